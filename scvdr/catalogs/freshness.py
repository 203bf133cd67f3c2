"""Tell whether a source or a product has changed, without reading its data."""

from __future__ import annotations

import copy
import hashlib
import os
import stat
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from scvdr.catalogs.database import CatalogSource
from scvdr.errors import ScvdrError
from scvdr.magellan.kinds import KINDS
from scvdr.products.identify import anf_files
from scvdr.products.product import Product
from scvdr.storage.local import FolderStore, change_time
from scvdr.storage.names import is_litter, is_url
from scvdr.storage.node import Node
from scvdr.volumes.survey import VolumeInventory

_OTHERS = "others"  # the files that are not named for a kind
# What scvdr and GIS programs write may lie among the discs, and changes nothing in them.
_OUTPUTS = (
    ".gpkg", ".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".parquet", ".csv", ".json", ".nc",
    ".geojson", ".tif", ".tiff", ".png", ".svg", ".pdf", ".html", ".qgz", ".ipynb", ".py",
)  # fmt: skip


def is_unchanged(source: CatalogSource, kinds: list[str] | None = None) -> bool:
    """Return whether a survey would find what it found before, as far as these kinds go.

    A server is taken on trust, since asking it would cost a request for each file.
    """
    if not source.has_volumes or is_url(source.location):
        return source.has_volumes
    if any(stamp is None or stamp != _stamp_at(path) for path, stamp in source.watched.items()):
        return False
    now = fingerprints(source.location, kinds)
    return all(source.fingerprints.get(group) == now[group] for group in now)


def fingerprints(location: str, kinds: list[str] | None = None) -> dict[str, str]:
    """Return digests of the names and stamps in a local source: one a kind, and one for the rest.

    An image's files are those that share its stem, such as its cue sheet and its ddrescue map.
    """
    if is_url(location):
        return {}
    groups = {_OTHERS, *(KINDS if kinds is None else kinds)}
    walk = _StampWalk(groups | {"ANF"} if "NFF" in groups else groups)
    path = Path(location)
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        walk.enter(location, {os.path.realpath(location)})
    else:
        walk.enter(str(path.parent), set(), stem=path.name.partition(".")[0])
    return {group: _digest(sorted(walk.lines[group])) for group in walk.groups}


def watched_files(inventories: Iterable[VolumeInventory]) -> dict[str, str | None]:
    """Return the stamps of the local images behind these volumes, wherever those lie."""
    roots = (inventory.volume.root for inventory in inventories if inventory.volume is not None)
    files = (file for root in roots for file in root.outermost() if not file.is_folder)
    return {path: _stamp_at(path) for path in filter(None, map(local_path, files))}


def product_stamp(product: Product, formats: list[Node]) -> str | None:
    """Return a digest of all that its track depends on; None if a change could go unnoticed."""
    product = copy.copy(product)  # the label that is read here is not kept
    try:
        files = [product.file_of(), *product.files(), *formats, *anf_files(product)]
        outermost = dict.fromkeys(each for file in files for each in file.outermost())
        stamps = [_stamp_of(file) for file in outermost]
    except ScvdrError:
        return None
    return None if None in stamps else _digest(list(map(str, stamps)))


def formats_of(inventory: VolumeInventory) -> list[Node]:
    """Return a volume's format files, which say where its records keep their places."""
    return [file for file in inventory.other_files if file.suffix == ".FMT"]


class _StampWalk:
    """A walk that gathers files' stamps. It makes no `Node`, since a shelf has 50,000 files."""

    def __init__(self, groups: set[str]) -> None:
        self.groups = groups
        self.lines: defaultdict[str, list[str]] = defaultdict(list)

    def enter(self, folder: str, linked_from: set[str], stem: str = "") -> None:
        """Gather the stamps below a folder, or only those of its files that start with `stem`."""
        try:
            with os.scandir(folder) as listing:
                entries = [each for each in listing if each.name.startswith(stem)]
        except OSError as cause:
            self.lines[_OTHERS].append(f"{folder} {cause.errno}")
            return
        for entry in entries:
            kind = entry.name[:3].upper()
            group = kind if kind in KINDS and entry.name[3:8].isdigit() else _OTHERS
            if group == _OTHERS and (is_litter(entry.name) or entry.name.endswith(_OUTPUTS)):
                continue
            if _is_folder(entry):
                if not stem:
                    self._descend(entry, linked_from)
            elif group in self.groups:
                self.lines[group].append(f"{entry.path} {_stamp_at(entry.path)}")

    def _descend(self, folder: os.DirEntry[str], linked_from: set[str]) -> None:
        if not folder.is_symlink():
            self.enter(folder.path, linked_from)
        elif (target := os.path.realpath(folder)) not in linked_from:
            self.enter(folder.path, linked_from | {target})


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link that leads to itself
        return False


def local_path(file: Node) -> str | None:
    """Return the absolute path; None for what is on a server or inside another file."""
    return str(file.store.path(file.parts)) if isinstance(file.store, FolderStore) else None


def _stamp_of(file: Node) -> str | None:
    path = local_path(file)
    return _stamp_at(path) if path else file.stamp


def _stamp_at(path: str) -> str | None:
    """Return a file's size and times; None for a drive, whose times say nothing of its disc."""
    try:
        status = os.stat(path)  # noqa: PTH116 (twice as fast)
    except OSError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return f"{status.st_size} {status.st_mtime_ns} {change_time(path, status)}"


def _digest(lines: list[str]) -> str:
    return hashlib.sha256(os.fsencode("\0".join(lines))).hexdigest()[:32]
