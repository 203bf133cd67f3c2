"""Pointers such as `^TABLE = ('ANF03353.1', 555)`, and the files that they name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from scvdr.errors import ScvdrError, error, plural
from scvdr.pds3.label import integer_of, is_block, objects, text_of
from scvdr.pds3.parser import Label
from scvdr.records.values import NOT_GIVEN
from scvdr.storage.node import Node

_FOLDERS_UP = 4
TABLE_CLASSES = ("TABLE", "SERIES", "SPECTRUM")
_DATA_CLASSES = (*TABLE_CLASSES, "ARRAY", "HISTOGRAM", "IMAGE", "QUBE", "SPREADSHEET")
_DOCUMENT_CLASSES = ("DESCRIPTION", "DESC", "TEXT", "DOCUMENT", "CATALOG", "STRUCTURE", "NOTE")
_VOLUME_MARKS = ("VOLDESC.CAT", "VOLDESC.TXT", "VOLDESC.SFD")

_BLOCK_BYTES = 2**20


@dataclass(frozen=True)
class Pointer:
    """`file` is None in an attached label. `position` counts from 1, in bytes or records."""

    file: str | None
    position: int = 1
    in_bytes: bool = False

    @property
    def file_name(self) -> str | None:
        return None if self.file is None else _split(self.file)[-1]


@dataclass(frozen=True)
class DataObject:
    """An object that a label points to. `scope` is the block that describes its file.

    `kind` is its class, such as TABLE or IMAGE. `block` is empty if nothing describes it.
    """

    name: str
    pointer: Pointer
    block: Label
    scope: Label
    kind: str

    @property
    def is_table(self) -> bool:
        return self.kind in TABLE_CLASSES

    @property
    def record_type(self) -> str:
        return (text_of(self.scope, "RECORD_TYPE") or "").upper().replace(" ", "_")

    @property
    def counts_lines(self) -> bool:
        """The records of a STREAM file are its lines, and RECORD_BYTES is only the longest."""
        return self.record_type == "STREAM" and not self.pointer.in_bytes

    def offset(self, path: str) -> int:
        """Return its first byte, taking a bare number for a record, as the standard does."""
        if self.pointer.in_bytes or self.pointer.position == 1:
            return self.pointer.position - 1
        record_bytes = integer_of(self.scope, "RECORD_BYTES", path, least=1)
        if record_bytes is None or self.record_type == "VARIABLE_LENGTH":
            message = f"^{self.name} counts records of no fixed length, which is not supported"
            raise error("unsupported", path, message)
        return (self.pointer.position - 1) * record_bytes


class _Stated(NamedTuple):
    """A pointer or an object, with the label or FILE object that holds it."""

    name: str
    value: Any
    scope: Label


def parse_pointer(name: str, value: Any, path: str) -> Pointer:
    """Parse a pointer: n, n <BYTES>, "file", ("file", n) or ("file", n <BYTES>)."""
    parts = list(value) if isinstance(value, list) else [value]
    file = parts.pop(0) if parts and isinstance(parts[0], str) else None
    if file and not parts:
        return Pointer(file)
    position = getattr(parts[0], "value", parts[0]) if len(parts) == 1 else None
    if file == "" or not isinstance(position, int) or not 1 <= position < 2**62:
        raise error("bad-label", path, f"^{name} = {str(value)[:60]} is not a pointer")
    return Pointer(file, position, getattr(parts[0], "units", "").upper().startswith("BYTE"))


def class_of(name: str) -> str:
    """Return the class in an object's name: INDEX_TABLE is a TABLE, and so is TABLE_2."""
    return name.rstrip("0123456789_").rpartition("_")[2]


def data_objects(label: Label, path: str) -> dict[str, DataObject]:
    """Return the objects that a label points to, but no documents.

    A repeated name gets a number.
    """
    pointers, blocks = _pointers_and_blocks(label)
    found: dict[str, DataObject] = {}
    for pointer, block in _paired(pointers, blocks):
        name = (block or pointer).name
        if class_of(name) in _DOCUMENT_CLASSES:
            continue
        unique = name if name not in found else f"{name}_{len(found) + 1}"
        while unique in found:
            unique += "_"
        scope = block.scope if block and block.scope is not label else pointer.scope
        place = parse_pointer(pointer.name, pointer.value, path)
        if scope is not label and place.file is None:
            place = replace(place, file=text_of(scope, "FILE_NAME"))
        if scope is not label and "RECORD_BYTES" not in scope and "RECORD_TYPE" not in scope:
            scope = label
        found[unique] = DataObject(
            unique, place, block.value if block else {}, scope, class_of(name)
        )
    return found


def other_pointers(label: Label, known: dict[str, DataObject]) -> Iterator[DataObject]:
    """Yield the documents and undescribed objects inside a file, which may follow a table."""
    places = {each.pointer for each in known.values()}
    for stated in _pointers_and_blocks(label)[0]:
        with suppress(ScvdrError):
            place = parse_pointer(stated.name, stated.value, "")
            if place.position > 1 and place not in places:
                yield DataObject(f"^{stated.name}", place, {}, stated.scope, class_of(stated.name))


def named_files(label: Label) -> list[str]:
    """Return the names of the files that a label points to or describes, documents too."""
    pointers, _ = _pointers_and_blocks(label)
    values = [pointer.value for pointer in pointers]
    values += [block.get("FILE_NAME") for _, block in objects(label)]
    parts = (each if isinstance(each, list | frozenset) else [each] for each in values)
    return [name for part in parts for name in sorted(part, key=str) if isinstance(name, str)]


def _pointers_and_blocks(scope: Label) -> tuple[list[_Stated], list[_Stated]]:
    pointers, blocks = [], []
    for name, value in scope.items():
        if name[0] == "^":
            if not isinstance(value, str) or value.upper() not in NOT_GIVEN:
                pointers.append(_Stated(name[1:], value, scope))
        elif is_block(value) and class_of(name) == "FILE":
            inner_pointers, inner_blocks = _pointers_and_blocks(value)
            if "FILE_NAME" in value and len(inner_blocks) == 1 and not inner_pointers:
                # A file that holds one object needs no pointer to it.
                only = inner_blocks[0].name
                if f"^{only}" not in scope and isinstance(value["FILE_NAME"], str):
                    inner_pointers = [_Stated(only, value["FILE_NAME"], value)]
            pointers += inner_pointers
            blocks += inner_blocks
        elif is_block(value):
            blocks.append(_Stated(name, value, scope))
    return pointers, blocks


def _paired(pointers: list[_Stated], blocks: list[_Stated]) -> list[tuple[_Stated, _Stated | None]]:
    """Return each pointer with the object that it leads to, in the order of the objects."""
    left = dict(enumerate(pointers))
    leads: dict[int, _Stated] = {}
    for key in (lambda each: (each.name, id(each.scope)), lambda each: each.name):
        waiting: dict[object, list[int]] = {}
        for number, pointer in left.items():
            waiting.setdefault(key(pointer), []).append(number)
        for index, block in enumerate(blocks):
            if index not in leads and (numbers := waiting.get(key(block))):
                leads[index] = left.pop(numbers.pop(0))
    # ^TABLE for OBJECT = INDEX_TABLE: beyond doubt only where one of each is left over.
    tables = [n for n, b in enumerate(blocks) if n not in leads and _is_table(b)]
    spare = [number for number, pointer in left.items() if _is_table(pointer)]
    if len(tables) == len(spare) == 1:
        leads[tables[0]] = left.pop(spare[0])
    undescribed = (p for p in left.values() if class_of(p.name) in _DATA_CLASSES)
    return [*((leads[n], blocks[n]) for n in sorted(leads)), *((p, None) for p in undescribed)]


def _is_table(stated: _Stated) -> bool:
    return class_of(stated.name) in TABLE_CLASSES


def is_volume_root(folder: Node) -> bool:
    """Return whether a folder has a volume's index or its description."""
    index = folder.store.find(folder.parts, ["INDEX"]) if folder.store.origins else None
    if index and index.is_folder and not index.can_list():
        return True  # its directory is lost
    return bool(folder.find("INDEX", "INDEX.TAB") or find_volume_description(folder))


def find_volume_description(folder: Node) -> Node | None:
    """Find a folder's VOLDESC file."""
    return next(filter(None, map(folder.find, _VOLUME_MARKS)), None)


def folders_up(folder: Node) -> Iterator[Node]:
    """Yield a folder and those above it, as far as its volume's root or a few levels."""
    for _ in range(_FOLDERS_UP):
        yield folder
        if not folder.parts or is_volume_root(folder) or not folder.parent.can_list():
            return
        folder = folder.parent


def find_data(label_file: Node, name: str) -> Node | None:
    """Find a file beside the label or, for `[DIR.SUB]FILE.EXT`, below the volume's root."""
    *folders, file = _split(name)
    if folders:
        for root in folders_up(label_file.parent):
            if found := root.find(*folders, file):
                return found
    return None if {"..", ""} & set(folders) else label_file.parent.find(file)


def find_format(label_file: Node, name: str) -> Node | None:
    """Find a format file beside the label, or else in the volume's LABEL folder."""
    in_label_folder = (up.find("LABEL", _split(name)[-1]) for up in folders_up(label_file.parent))
    return find_data(label_file, name) or next(filter(None, in_label_folder), None)


def _split(name: str) -> list[str]:
    vms = re.fullmatch(r"\[([^\]]*)\](.*)", name)
    return [*filter(None, vms[1].split(".")), vms[2]] if vms else re.split(r"[/\\]", name)


def line_offset(file: Node, number: int) -> int:
    """Return where a line starts; lines count from 1."""
    offset, left, ending = 0, number - 1, b""
    while left and (block := file.read(offset, _BLOCK_BYTES)):
        ending = ending or (b"\n" if b"\n" in block else b"\r")
        if block.count(ending) >= left:
            return offset + next(islice(re.finditer(ending, block), left - 1, None)).end()
        offset, left = offset + len(block), left - block.count(ending)
    if left:
        message = (
            f"has {plural(number - 1 - left, 'line')}, but its label points to line {number:,}"
        )
        raise error("label-pointer", file, message)
    return 0


def count_of(block: Label, keyword: str) -> int | None:
    """Return a keyword's whole number; None if it is absent or is something else."""
    with suppress(ScvdrError):
        return integer_of(block, keyword, "")
    return None


def size_of(pointed: DataObject) -> int | None:
    """Return the bytes of an image, header, histogram, array or qube.

    The result is None if its label does not say.
    """
    block = pointed.block
    if (text_of(block, "ENCODING_TYPE") or "NONE").upper() != "NONE":
        return None
    if pointed.kind == "IMAGE":
        return _image_size(block)
    if pointed.kind == "QUBE":  # without its suffix planes, so at least this
        return _product(block.get("CORE_ITEMS"), count_of(block, "CORE_ITEM_BYTES"))
    if pointed.kind == "ARRAY":
        return _product(block.get("AXIS_ITEMS"), count_of(block.get("ELEMENT", {}), "BYTES"))
    if "ITEMS" in block and "ITEM_BYTES" in block:
        return _product(count_of(block, "ITEMS"), count_of(block, "ITEM_BYTES"))
    # In a file of lines, a header's BYTES depends on the line ends.
    return None if pointed.record_type == "STREAM" else count_of(block, "BYTES")


def _image_size(block: Label) -> int | None:
    bits = _product(count_of(block, "LINE_SAMPLES"), count_of(block, "SAMPLE_BITS"))
    if bits is None:
        return None
    line = bits * (count_of(block, "BANDS") or 1) // 8
    margins = sum(count_of(block, f"LINE_{side}_BYTES") or 0 for side in ("PREFIX", "SUFFIX"))
    return _product(count_of(block, "LINES"), line + margins)


def _product(items: object, item_bytes: int | None) -> int | None:
    factors = [*(items if isinstance(items, list) else [items]), item_bytes]
    numbers = [each for each in factors if isinstance(each, int) and 0 <= each < 2**62]
    return math.prod(numbers) if len(numbers) == len(factors) <= 17 else None
