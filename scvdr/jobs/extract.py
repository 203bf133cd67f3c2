"""Copy the files out of an ISO 9660 image."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from scvdr.batch.account import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, bad_request
from scvdr.storage.base import Parts
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.folder import FolderStore
from scvdr.storage.locate import Source, locate, unpack
from scvdr.storage.names import clean_name, safe_name
from scvdr.storage.output import atomic, prepare_folder

_CHUNK_BYTES = 16 * 2**20


def extract(
    image: Source,
    folder: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> OutputReport:
    """Copy every file, with a clean name and its date. A damaged file is listed, not written."""
    file = locate(image)
    root = None if file.is_folder else unpack(file)
    if root is None or not isinstance(root.store, IsoStore):
        raise bad_request("is not an ISO 9660 image, a raw rip of one, or a cue sheet", file)
    store, out, report = root.store, Path(folder), OutputReport()
    targets = _plan(store, out, report.failures)
    files = [(parts, path) for parts, path in targets.items() if not store.entry(parts).is_folder]
    _check_targets(store, out, [path for _, path in files], list(targets.values()), overwrite)
    prepare_folder(out)
    for parts, path in targets.items():
        if store.entry(parts).is_folder:
            prepare_folder(path)
    outcomes = run_tasks(partial(_copy, store), files, progress=progress)
    report.written += results_of(outcomes, report.failures)
    for parts, path in targets.items():
        if store.entry(parts).is_folder:
            _set_date(store, parts, path)
    return report


def _plan(store: IsoStore, out: Path, failures: list[Finding]) -> dict[Parts, Path]:
    """A path for each entry. Names that cleaning makes equal are told apart by a number."""
    targets: dict[Parts, Path] = {}
    taken = set()
    for parts in store.walk():
        if isinstance(parts, Finding):
            failures.append(parts)
            continue
        parent, name = targets.get(parts[:-1], out), safe_name(clean_name(parts[-1]))
        path, number = parent / name, 1
        while str(path).upper() in taken:
            number += 1
            path = parent / f"{name}~{number}"
        taken.add(str(path).upper())
        targets[parts] = path
    return targets


def _check_targets(
    store: IsoStore, out: Path, files: list[Path], paths: list[Path], overwrite: bool
) -> None:
    inside, image = os.path.realpath(out), store.track.file
    for path in paths:
        if not Path(os.path.realpath(path)).is_relative_to(inside):
            raise bad_request("is a link that leads out of the output folder", path)
    for path in filter(os.path.lexists, files):
        if not overwrite:
            raise bad_request("exists already; use --force (overwrite=True) to replace it", path)
        is_local = isinstance(image.store, FolderStore) and path.exists()
        if is_local and path.samefile(Path(image.store.location, *image.parts)):
            raise bad_request("is the image itself, and is not replaced", path)


def _copy(store: IsoStore, item: tuple[Parts, Path]) -> Path:
    parts, target = item
    with atomic(target) as draft:
        with draft.open("wb") as file:
            for offset in range(0, store.size(parts), _CHUNK_BYTES):
                file.write(store.read(parts, offset, _CHUNK_BYTES))
        _set_date(store, parts, draft)
    return target


def _set_date(store: IsoStore, parts: Parts, path: Path) -> None:
    if modified := store.entry(parts).modified:
        os.utime(path, (modified.timestamp(), modified.timestamp()))
