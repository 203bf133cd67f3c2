"""The one way that anything is written: whole or not at all, and never by two runs at once.

Each draft has a lock beside it, which the system lets go when the run ends, however it ends. So a
later run can tell what a killed one left from what a living one is still writing.
"""

import errno
import hashlib
import os
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scvdr.errors import bad_request, error, os_error

# The leading dot hides a half-written file from pandas, DuckDB and our own walker.
_PREFIX, _DRAFT, _LOCK = ".scvdr-", ".part", ".lock"
WAIT_SECONDS = 5.0


@contextmanager
def atomic(target: Path) -> Iterator[Path]:
    """Yield a temporary path for a file or folder, and rename it to `target` on success."""
    try:
        with _draft_in(target.parent) as draft:
            yield draft
            if draft.is_dir() and target.is_dir():
                _replace_empty_folder(draft, target)
            else:
                draft.replace(target)
    except OSError as cause:
        raise os_error(target, cause) from cause


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Yield a hidden folder for drafts, from which they can be renamed into `parent`."""
    try:
        with _draft_in(parent) as folder:
            folder.mkdir()
            yield folder
    except OSError as cause:
        raise os_error(parent, cause) from cause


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
    """Return a file or folder the date of its original, if that is known."""
    if seconds is not None:
        with suppress(OverflowError):  # a damaged date costs no file
            os.utime(path, (seconds, seconds))


@contextmanager
def claim_file(target: Path) -> Iterator[None]:
    """Keep other runs from writing `target`, and clear the drafts that killed runs left by it."""
    key = hashlib.sha256(os.fsencode(_folded(target.name))).hexdigest()[:16]
    with _claim(target, target.absolute().with_name(f"{_PREFIX}{key}{_LOCK}")):
        _clear_drafts(target.absolute().parent.glob(f"{_PREFIX}*"))
        yield


@contextmanager
def claim_folder(folder: Path) -> Iterator[None]:
    """Make a folder, keep other runs out of it, and clear the drafts that killed runs left."""
    with _claim(folder, folder.absolute() / f"{_PREFIX}folder{_LOCK}"):
        _clear_drafts(folder.rglob(f"{_PREFIX}*"))
        yield


def refuse_inputs(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, lies inside one, or holds one."""
    for given in inputs:
        if lies_in(target, given) or lies_in(given, target):
            raise bad_request(f"would overlap {given}, which is never written to", target)


def lies_in(path: Path, place: Path) -> bool:
    """Return whether a path is `place` or lies below it, however either is spelt or linked."""
    path, place = (spelt_as_stored(Path(os.path.realpath(each))) for each in (path, place))
    if path.is_relative_to(place):
        return True
    for each in (path, *path.parents):
        with suppress(OSError):
            if each.stat().st_ino and each.samefile(place):  # some network disks number no file
                return True
    return False


def spelt_as_stored(path: Path) -> Path:
    """Return an absolute path in the letter case in which a disk that ignores case stores it."""
    true = Path(path.anchor.upper() if path.drive[1:] == ":" else path.anchor)
    for name in path.parts[1:]:
        with suppress(OSError):
            # Where a disk minds case, a name with another case does not exist.
            if os.path.lexists(true / name.swapcase()) or not name.isascii():
                name = _stored_name(true, name)
        true /= name
    return true


def _stored_name(folder: Path, name: str) -> str:
    names = [entry.name for entry in folder.iterdir()]
    if name in names or not os.path.lexists(folder / name):
        return name
    return next((each for each in names if _folded(each) == _folded(name)), name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _replace_empty_folder(draft: Path, folder: Path) -> None:
    """Put a finished folder in the place of an empty one; or fill that one, if it is in use."""
    if any(not path.name.startswith(_PREFIX) for path in folder.iterdir()):
        raise OSError(errno.ENOTEMPTY, os.strerror(errno.ENOTEMPTY))
    if not folder.samefile(os.curdir):
        with suppress(OSError):
            folder.rmdir()  # Windows renames onto no folder, not even an empty one
    move_into(draft, folder)


@contextmanager
def _claim(output: Path, lock: Path) -> Iterator[None]:
    deadline = time.monotonic() + WAIT_SECONDS
    try:
        lock.parent.mkdir(parents=True, exist_ok=True)
        while (handle := _acquire(lock)) is None:
            if time.monotonic() > deadline:
                raise error("output-busy", output, "another run is writing it; wait for that one")
            time.sleep(0.05)
    except OSError as cause:
        raise os_error(output, cause) from cause
    try:
        yield
    finally:
        _release(lock, handle)


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    handle = None
    while handle is None:  # a run that is clearing up may have taken the new lock first
        lock = folder / f"{_PREFIX}{os.urandom(8).hex()}{_LOCK}"
        handle = _acquire(lock)
    try:
        yield lock.with_suffix(_DRAFT)
    finally:
        _discard(lock.with_suffix(_DRAFT))
        _release(lock, handle)


def _clear_drafts(paths: Iterable[Path]) -> None:
    """Remove those drafts and locks that no living run holds."""
    for lock in {path.with_suffix(_LOCK) for path in paths if path.suffix in (_DRAFT, _LOCK)}:
        with suppress(OSError):
            if (handle := _acquire(lock)) is not None:
                _discard(lock.with_suffix(_DRAFT))
                _release(lock, handle)


def _acquire(lock: Path) -> int | None:
    """Lock a file, and return its handle; None if someone else holds it."""
    handle = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
    try:
        _lock(handle)
        # Its last holder may have removed it while we were opening it.
        if os.path.samestat(os.fstat(handle), lock.stat()):
            return handle
    except OSError as cause:
        if cause.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK, errno.ENOENT):
            return handle  # this disk has no locks, which must not keep us from writing to it
    os.close(handle)
    return None


def _lock(handle: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(lock: Path, handle: int) -> None:
    if sys.platform == "win32":  # which removes no file that is open
        os.close(handle)
        _discard(lock)
    else:
        _discard(lock)
        os.close(handle)


def _discard(draft: Path) -> None:
    with suppress(OSError):
        if draft.is_dir():
            shutil.rmtree(draft)
        else:
            draft.unlink()
