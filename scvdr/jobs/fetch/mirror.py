"""One folder that mirrors a volume or a bundle: what it has, and what it still lacks."""

from __future__ import annotations

import os
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from scvdr.batch.outputs import holds_sound_file
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, bad_request, error, warn
from scvdr.products.checksums import ChecksumLine, ChecksumList, find_list
from scvdr.products.integrity import assess
from scvdr.products.product import Product
from scvdr.products.subset import SUBSET_FILE, Subset
from scvdr.storage.fill import with_lost_marked
from scvdr.storage.local import local_node, local_paths
from scvdr.storage.names import clean_name, safe_name
from scvdr.storage.node import Node, Parts
from scvdr.storage.output import lies_in, scratch_folder, write_bytes
from scvdr.volumes.volume import Volume

_CHUNK_BYTES = 16 * 2**20


class Download(NamedTuple):
    """A file and its place in the mirror. `file` is None where it is there already."""

    file: Node | None
    target: Path
    size: int
    checksum: ChecksumLine | None = None


@dataclass
class DownloadGroup:
    """Files that are verified together and then named; a product's label comes first."""

    copies: list[Download]
    is_product: bool = True
    faults: list[Finding] = field(default_factory=list)

    @property
    def wanted(self) -> list[Download]:
        return [copy for copy in self.copies if copy.file]


class Mirror:
    """Makes the parcel for each wish. That asks the server for sizes, so threads call it."""

    def __init__(self, volume: Volume, folder: Path) -> None:
        self._root, self.folder = volume.root, folder
        self._present: dict[Path, dict[str, str]] = {}
        self._refuse_own_source()
        self.checksums = _list_of(volume)
        self._note = Subset(volume.path, volume.id)
        if folder.is_dir():
            self._go_on_from(Volume(local_node(folder)))
        self._spellings = {path.upper(): path for path in self._note.sizes}

    def parcel(self, wish: Parts | Product | Node) -> DownloadGroup:
        if isinstance(wish, Node):
            return DownloadGroup([self._copy(wish)], is_product=False)
        if isinstance(wish, Product):
            _ = wish.label  # a label that cannot be read would hide its data file
            for table in wish.tables:
                wish.file_of(table)  # which says so if it is not there
            return DownloadGroup([self._copy(file) for file in wish.files()])
        data = self._ask_for(wish)
        if data is None:
            path = "/".join((str(self._root), *wish))
            raise error("missing-file", path, "is not there, though the index lists it")
        label_path = (*wish[:-1], f"{wish[-1].rpartition('.')[0]}.LBL")
        if label := self._ask_for(label_path):
            return DownloadGroup([label, data])
        path = "/".join((str(self._root), *label_path))
        return DownloadGroup([data], faults=[Finding("missing-label", path, "is not there")])

    def write_note(
        self, indexed: list[Parts], found: list[Product], parcels: list[DownloadGroup]
    ) -> None:
        """Write the subset's note. It comes first, so that a killed fetch checks as incomplete."""
        if earlier := Volume(local_node(self.folder)).subset:  # another run may just have ended
            self._note.products += earlier.products
            self._note.sizes |= earlier.sizes
        products = ["/".join(path) for path in indexed]
        files = (file for product in found for file in product.files()[:1])  # its label, if sound
        products += (self._path_of(self._target(file)) for file in files)
        self._note.products = sorted({*self._note.products, *products})
        for copy in (copy for parcel in parcels for copy in parcel.copies):
            size = _size_of(copy.target)
            is_kept = size != copy.size and holds_sound_file(copy.target)
            self._note.sizes[self._path_of(copy.target)] = size if size and is_kept else copy.size
        write_bytes(self.folder / SUBSET_FILE, self._note.to_bytes())

    def note_arrivals(self, parcels: list[DownloadGroup], written: set[Path]) -> None:
        """Enter the sizes of the files that replaced sound ones, which `write_note` held back."""
        sizes = {
            self._path_of(c.target): c.size
            for p in parcels
            for c in p.wanted
            if c.target in written
        }
        if any(self._note.sizes[path] != size for path, size in sizes.items()):
            self._note.sizes.update(sizes)
            write_bytes(self.folder / SUBSET_FILE, self._note.to_bytes())

    def _go_on_from(self, here: Volume) -> None:
        earlier = here.subset
        held = earlier.volume_id if earlier else here.id if here.label else None
        if held and held != self._note.volume_id:
            advice = "give each volume a folder of its own, or fetch from the archive's root"
            raise bad_request(f"holds {held}, not {self._root}; {advice}", self.folder)
        if earlier:
            self._note.products, self._note.sizes = earlier.products, earlier.sizes
        elif here.indexed_products:  # a whole volume must not turn into a subset of itself
            paths = (product.path.replace(os.sep, "/") for product in here.indexed_products)
            self._note.products = ["/".join(path.split("/")[-2:]) for path in paths]

    def _refuse_own_source(self) -> None:
        if any(lies_in(self.folder, source) for source in local_paths(self._root)):
            raise bad_request("lies in the source, which is never written to", self.folder)

    def _ask_for(self, path: Parts) -> Download | None:
        if spelling := self._spellings.get("/".join(path).upper()):
            target, size = self._inside(tuple(spelling.split("/"))), self._note.sizes[spelling]
            if _size_of(target) == size and holds_sound_file(target):
                return Download(None, target, size)
        file = self._root.store.guess(self._root.parts, path)
        return self._copy(file) if file else None

    def _copy(self, file: Node) -> Download:
        target = self._target(file)
        size = self._note.sizes.get(self._path_of(target))
        if size is None or size != _size_of(target):
            size = file.store.size(file.parts)
        is_there = size == _size_of(target) and holds_sound_file(target)
        path = target.relative_to(self.folder).parts
        line = self.checksums.line_for(path) if self.checksums else None
        if is_there and line and line.mismatch(local_node(target)):
            is_there = False
        return Download(None if is_there else file, target, size, line)

    def _target(self, file: Node) -> Path:
        depth = len(self._root.parts)
        is_beside = file.store is not self._root.store or file.parts[:depth] != self._root.parts
        if is_beside and self.checksums and file == self.checksums.file:
            return self._inside((file.name,))
        if is_beside:
            raise error("unsupported", file, f"lies outside {self._root}; fetch it by itself")
        return self._inside(file.parts[depth:])

    def _inside(self, names: Parts) -> Path:
        """Return a file's place in the mirror, spelt as any file or folder that is there."""
        path = self.folder
        for name in (safe_name(clean_name(name)) for name in names):
            if path not in self._present:
                there = sorted(path.iterdir()) if path.is_dir() else []
                self._present[path] = {each.name.upper(): each.name for each in there}
            path /= name if (path / name).exists() else self._present[path].get(name.upper(), name)
        return path

    def _path_of(self, target: Path) -> str:
        return target.relative_to(self.folder).as_posix()


def _list_of(volume: Volume) -> ChecksumList | None:
    try:
        return find_list(volume.root)
    except ScvdrError as fault:
        warn(fault.finding.adding("No checksum is verified."))
        return None


def _size_of(path: Path) -> int | None:
    try:
        return path.stat().st_size
    except OSError:
        return None


def deliver(parcel: DownloadGroup, *, salvage: bool) -> tuple[list[Path], list[Finding]]:
    """Return the files that were named, and what is wrong with those that `salvage` let through."""
    with scratch_folder(parcel.copies[0].target.parent) as stage:
        drafts = {copy: stage / copy.target.name for copy in parcel.copies}
        for copy, draft in drafts.items():
            _download(copy, draft)
        faults = {copy: _faults_of(copy, drafts[copy], parcel) for copy in parcel.wanted}
        first = next((found[0] for found in faults.values() if found), None)
        if first and not salvage:
            raise ScvdrError(first.adding("It was not kept; --salvage would keep it."))
        wanted = [c for c in parcel.wanted if not (faults[c] and holds_sound_file(c.target))]
        for copy in wanted:
            if copy.target.exists():
                message = "was replaced, since it was damaged or its size was not the source's"
                warn(Finding("file-size", str(copy.target), message))
            drafts[copy].replace(copy.target)
    outcome = "It was kept." if wanted == parcel.wanted else "The mirror's sound file stays."
    return [copy.target for copy in wanted], [first.adding(outcome)] if first else []


def _faults_of(copy: Download, draft: Path, parcel: DownloadGroup) -> list[Finding]:
    """Judge a product where it has arrived, which spares the server a listing of its folder.

    Any other file is judged at its source, since its place there says what it should be.
    """
    file = local_node(draft) if parcel.is_product or not copy.file else copy.file
    found = assess(file, checksum=lambda _: copy.checksum)
    return [replace(fault, path=str(copy.file)) for fault in found.faults]


def _download(copy: Download, draft: Path) -> None:
    file = copy.file
    if file is None:
        shutil.copyfile(copy.target, draft)
        return
    with draft.open("wb") as out:
        try:
            for offset in range(0, copy.size, _CHUNK_BYTES):
                out.write(file.store.read(file.parts, offset, _CHUNK_BYTES))
        except ScvdrError as fault:
            if not fault.finding.has(Trait.MEDIUM):
                raise
            out.seek(0)
            out.write(with_lost_marked(file.as_stored()))
            return
        if out.tell() != copy.size:
            message = f"only {out.tell():,} of its {copy.size:,} bytes arrived"
            raise error("download-failed", file, message)
