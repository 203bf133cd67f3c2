"""The one walk below a folder, which gives each file its place."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from scvdr.errors import Finding, ScvdrError, warn
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.file_types import (
    is_document,
    is_root,
    is_volumes_own,
    is_worth_opening,
    looks_like_data,
)
from scvdr.products.identify import (
    LABEL_SUFFIXES,
    named_products,
    product_at,
    product_by_content,
    unknown_file,
)
from scvdr.products.product import Product
from scvdr.storage.disc.cue_sheets import SHEET_SUFFIXES
from scvdr.storage.downloads import first_download_name
from scvdr.storage.locate import unpack
from scvdr.storage.node import Node

# One orbit on the discs, and a range of them in the PDS4 bundle.
ORBIT_FOLDER = re.compile(r"S(\d{4})_\d\d|(\d{4})_(\d{4})", re.IGNORECASE)
_UNREAD_TABLES = ("Table_Delimited", "SPREADSHEET")
# These belong to a table or to a bundle, and are no data of their own.
_NO_DATA = ("HEADER", "Header", "Inventory")


@dataclass
class FolderContents:
    """The place of every file below a folder.

    `discs` are the roots of the volumes and images there, which have contents of their own.
    `unread` looks like data or a disc, but could not be read. `passed_over` names the labelled
    objects that are no tables. `other_files` are documents, formats, indexes and software.
    """

    products: list[Product] = field(default_factory=list)
    discs: list[Node] = field(default_factory=list)
    unread: list[Finding] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    other_files: list[Node] = field(default_factory=list)

    def note_objects(self, product: Product) -> None:
        """Account for those objects of a product that are not read."""
        for name, kind in product.objects.items():
            if name in product.tables or kind in _NO_DATA:
                continue
            if kind in _UNREAD_TABLES:
                message = f"{name} is a table of class {kind}, which is not supported"
                self.unread.append(Finding("unsupported", product.path, message))
            else:
                self.passed_over.append(f"{product.path}: {name} is no table")


def contents_below(
    root: Node, *, is_shallow: bool = False, orbits: Container[int] | None = None
) -> FolderContents:
    """Sort the files below a folder. `orbits` saves looking into the folders of other orbits.

    A file with a Magellan name is known by that name, and is not opened.
    """
    walk = _FolderWalk(root, is_shallow, orbits)
    walk.enter(root)
    walk.sniff_unclaimed_files()
    walk.contents.products.sort(key=lambda product: (product.orbit or 0, product.name))
    return walk.contents


def is_for_other_orbits(folder_name: str, orbits: Container[int] | None) -> bool:
    """Return whether a folder's name says that it holds none of these orbits."""
    named = ORBIT_FOLDER.fullmatch(folder_name)
    if named is None or orbits is None:
        return False
    first, last = (int(named[1] or each) for each in named.groups()[1:])
    return not any(orbit in orbits for orbit in range(first, last + 1))


class _FolderWalk:
    def __init__(self, root: Node, is_shallow: bool, orbits: Container[int] | None) -> None:
        self.contents = FolderContents()
        self._root, self._is_shallow, self._orbits = root, is_shallow, orbits
        self._is_volume = is_volume_root(root)
        self._unclaimed: list[Node] = []
        self._claimed: set[Node] = set()
        self._described: set[tuple[Node, str]] = set()

    def enter(self, folder: Node) -> None:
        with self._noting_faults():
            children = folder.children()
            self._sort(folder, [child for child in children if not child.is_folder])
            if refusal := folder.store.refusal_to_list(folder.parts):
                self.contents.unread.append(refusal)
            below = [child for child in children if child.is_folder and self._is_wanted(child)]
            folder.store.expect_listings([child.parts for child in below])
            for child in below:
                with self._noting_faults():
                    if not ORBIT_FOLDER.fullmatch(child.name) and is_root(child):
                        self.contents.discs.append(child)
                    else:
                        self.enter(child)

    def sniff_unclaimed_files(self) -> None:
        """Open the files that no label claims. They may be discs, or have a label inside."""
        unknown = []
        # A sheet goes before its rip, since only the sheet says where the track starts.
        for file in sorted(self._unclaimed, key=lambda file: file.suffix not in SHEET_SUFFIXES):
            if file not in self._claimed:
                with self._noting_faults():
                    unknown += [] if self._recognise(file) else [file]
        for file in unknown:
            if file not in self._claimed:
                with self._noting_faults():
                    self._judge(file)

    def _is_wanted(self, folder: Node) -> bool:
        return not (self._is_shallow or is_for_other_orbits(folder.name, self._orbits))

    def _sort(self, folder: Node, files: list[Node]) -> None:
        repeats = [file for file in files if _is_second_download(file)]
        for file in repeats:
            warn(Finding("second-download", str(file), "repeats a file beside it, and is left out"))
        products, rest = named_products(folder, [file for file in files if file not in repeats])
        self.contents.products += products
        within = folder.parts[len(self._root.parts) :] if self._is_volume else None
        for file in rest:
            if is_volumes_own(file, within):
                self.contents.other_files.append(file)
            elif file.suffix in LABEL_SUFFIXES:
                self._read_label(file)
            else:
                self._unclaimed.append(file)

    def _read_label(self, file: Node) -> None:
        self._described.add((file.parent, file.stem.upper()))
        try:
            self._take(product_at(file), file)
        except ScvdrError as fault:
            if fault.finding.code == "unknown-format":  # XML, but no PDS4 label
                self._unclaimed.append(file)
            else:
                self.contents.unread.append(fault.finding)

    def _take(self, product: Product, file: Node) -> None:
        self.contents.note_objects(product)
        files = [file]
        with suppress(ScvdrError):  # reading the product reports what is wrong with its files
            files = product.files()
        self._claimed.update(files)
        if not product.tables:
            self.contents.other_files += files
        elif not (product.kind and any(_is_same(product, p) for p in self.contents.products)):
            self.contents.products.append(product)

    def _recognise(self, file: Node) -> bool:
        if not is_worth_opening(file):
            return False
        if root := unpack(file):
            if root.store.origins[0] not in self._claimed:  # a rip may have two sheets
                self.contents.discs.append(root)
            self._claimed.update([file, *root.store.origins])
            return True
        try:
            product = product_by_content(file)
        except ScvdrError as fault:
            if is_document(file) and fault.finding.code == "label-syntax":
                return False  # the labels at the head of old documents follow no grammar
            raise
        if product:
            self._take(product, file)
        return product is not None

    def _judge(self, file: Node) -> None:
        if not looks_like_data(file):
            self.contents.other_files.append(file)
        elif not ((file.parent, file.stem.upper()) in self._described or self._has_owner(file)):
            raise unknown_file(file)

    def _has_owner(self, file: Node) -> bool:
        """Return whether one of the PDS4 labels that the walk did not open points to a file."""
        for product in self.contents.products:
            with suppress(ScvdrError):
                is_near = product.standard == "PDS4" and product.folder == file.parent
                if is_near and file in product.files():
                    return True
        return False

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except ScvdrError as fault:
            if fault.finding.code == "missing-extra":
                raise
            self.contents.unread.append(fault.finding)


def _is_second_download(file: Node) -> bool:
    """Return whether a file has the name of a repeated download, and the bytes of the first."""
    name = first_download_name(file.name)
    with suppress(ScvdrError):  # whoever reads the file reports it
        if name and (first := file.parent.find(name)):
            return first.size == file.size and first.digest("md5") == file.digest("md5")
    return False


def _is_same(one: Product, other: Product) -> bool:
    return one.path.upper() == other.path.upper()


def volume_root_in(folder: Node) -> Node:
    """Return the one volume or bundle that a folder wraps, as archives do; else the folder."""
    below = folder
    with suppress(ScvdrError):
        while not is_root(below):
            inner = [child for child in below.children() if child.is_folder]
            inner = list(filter(is_root, inner)) or inner
            if len(inner) != 1:
                return folder
            below = inner[0]
        return below
    return folder
