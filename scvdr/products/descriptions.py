"""Detect damage in the files that describe a volume: labels, format files and indexes.

Magellan's are well formed, so one that cannot be used has suffered. Other discs keep theirs in any
style, and those can only be seen to be cut off.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, error
from scvdr.magellan.kinds import identify
from scvdr.magellan.layouts import INDEX_FORMAT, builtin_layout, has_builtin_format, record_layout
from scvdr.pds3.label import has_end, label_bytes, read_label
from scvdr.pds4 import label as pds4_label
from scvdr.products.discovery import XML_SUFFIXES
from scvdr.products.index import read_index
from scvdr.products.magellan import MagellanProduct
from scvdr.products.pds3 import format_loader
from scvdr.products.product import Product
from scvdr.storage.node import Node

_NAMES_MAGELLAN = re.compile(rb"MGN-V-|MG_\d{4}|SCVDR")


def description_faults(file: Node, product: Product | None) -> Iterator[Finding]:
    """Yield the damage of a label, format file or index; nothing for any other file."""
    try:
        _use(file, product)
    except ScvdrError as fault:
        if fault.finding.has(Trait.DAMAGE) and fault.finding.path == str(file):
            yield fault.finding


def _use(file: Node, product: Product | None) -> None:
    """Read a file as reading a product would."""
    name = file.name.upper()
    if isinstance(product, MagellanProduct):
        if fault := product.description_fault():
            raise ScvdrError(fault)
    elif file.suffix in XML_SUFFIXES:
        _ = product.label if product else pds4_label.read_label(file)
    elif file.suffix in (".LBL", ".CAT"):
        _use_label(file)
    elif file.suffix == ".FMT" and has_builtin_format(name) and name != INDEX_FORMAT:
        _use_format(file, name)
    elif name in ("INDEX.TAB", "CUMINDEX.TAB") and file.parent.name.upper() == "INDEX":
        _use_index(file)


def _use_label(file: Node) -> None:
    try:
        read_label(file)
    except ScvdrError:
        data = label_bytes(file)
        if identify(file.name) or _NAMES_MAGELLAN.search(data) or not has_end(data):
            raise


def _use_format(file: Node, name: str) -> None:
    """A format file needs no END, so only its columns can show that it is cut off."""
    size = record_layout(name, {"^STRUCTURE": file.name}, format_loader(file), str(file)).size
    usual = builtin_layout(name).size
    if size < usual:
        message = f"describes {size:,} of a record's {usual:,} bytes: it is cut off"
        raise error("cut-off", file, message)


def _use_index(file: Node) -> None:
    root, stem = file.parent.parent, file.stem.upper()
    is_ours = _NAMES_MAGELLAN.search(file.read(0, 4096))
    try:
        read_index(root, stem)
    except ScvdrError as fault:
        if is_ours and fault.finding.path != str(file):  # its label is of no use
            read_index(root, stem, with_label=False)
        elif is_ours or fault.finding.has(Trait.GAP | Trait.WHOLE_FILE):
            raise
