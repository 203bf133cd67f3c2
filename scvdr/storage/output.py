"""The one way that anything is written: whole, or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scvdr.errors import os_error

# The leading dot hides a half-written file from pandas, DuckDB and our own walker.
_PREFIX, _SUFFIX = ".scvdr-", ".part"


@contextmanager
def atomic(target: Path) -> Iterator[Path]:
    """Yield a temporary path for a file or folder, and rename it to `target` on success."""
    draft = _draft_in(target.parent)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as cause:
        raise os_error(target, cause) from cause
    finally:
        _discard(draft)


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder for drafts, from which they can be renamed into `parent`."""
    folder = _draft_in(parent)
    try:
        folder.mkdir(parents=True)
        yield folder
    except OSError as cause:
        raise os_error(parent, cause) from cause
    finally:
        _discard(folder)


def write_bytes(target: Path, *pieces: bytes | memoryview) -> None:
    """Write a whole file."""
    with atomic(target) as draft, draft.open("wb") as file:
        file.writelines(pieces)


def move_into(draft: Path, folder: Path) -> None:
    """Rename a finished folder; or, if `folder` is there already, each of its files."""
    if not folder.exists():
        draft.replace(folder)
        return
    for file in [path for path in draft.rglob("*") if path.is_file()]:
        target = folder / file.relative_to(draft)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(file, target)


def set_date(path: Path, seconds: float | None) -> None:
    if seconds is not None:
        with suppress(OverflowError):  # a damaged date costs no file
            os.utime(path, (seconds, seconds))


def prepare_folder(folder: Path) -> None:
    """Make an output folder, and clear it of the drafts that a killed run left."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise os_error(folder, cause) from cause
    for draft in list(folder.rglob(f"{_PREFIX}*{_SUFFIX}")):
        _discard(draft)


def _draft_in(folder: Path) -> Path:
    return folder / f"{_PREFIX}{os.urandom(8).hex()}{_SUFFIX}"


def _discard(draft: Path) -> None:
    with suppress(OSError):
        if draft.is_dir():
            shutil.rmtree(draft)
        else:
            draft.unlink()
