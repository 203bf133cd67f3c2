"""Pointers such as `^TABLE = ('ANF03353.1', 555)`, and the files that they name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scvdr.errors import error
from scvdr.pds3.label import integer_of, objects
from scvdr.pds3.syntax import Label
from scvdr.storage.base import Node

_FOLDERS_UP = 4
_TABLE_CLASSES = ("TABLE", "SERIES", "SPECTRUM")
_DOCUMENT_CLASSES = ("DESCRIPTION", "DESC", "TEXT", "DOCUMENT", "CATALOG", "STRUCTURE", "NOTE")
_VOLUME_MARKS = ("VOLDESC.CAT", "VOLDESC.TXT", "VOLDESC.SFD")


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
    """An object that a label points to. `scope` is the block that describes its file."""

    name: str
    pointer: Pointer
    block: Label
    scope: Label

    @property
    def is_table(self) -> bool:
        return self.name.rpartition("_")[2] in _TABLE_CLASSES

    def offset(self, path: str) -> int:
        """Its first byte, taking a bare number for a record, as the standard does."""
        if self.pointer.in_bytes or self.pointer.position == 1:
            return self.pointer.position - 1
        record_bytes = integer_of(self.scope, "RECORD_BYTES", path, least=1)
        if record_bytes is None or self.scope.get("RECORD_TYPE") == "VARIABLE_LENGTH":
            message = f"^{self.name} counts records of no fixed length, which is not supported"
            raise error("unsupported", path, message)
        return (self.pointer.position - 1) * record_bytes


def parse_pointer(name: str, value: Any, path: str) -> Pointer:
    """Any of the standard's forms: n, n <BYTES>, "file", ("file", n), ("file", n <BYTES>)."""
    parts = list(value) if isinstance(value, list) else [value]
    file = parts.pop(0) if parts and isinstance(parts[0], str) else None
    if file and not parts:
        return Pointer(file)
    position = getattr(parts[0], "value", parts[0]) if len(parts) == 1 else None
    if file == "" or not isinstance(position, int) or not 1 <= position < 2**62:
        raise error("bad-label", path, f"^{name} = {str(value)[:60]} is not a pointer")
    return Pointer(file, position, getattr(parts[0], "units", "").upper().startswith("BYTE"))


def data_objects(label: Label, path: str) -> dict[str, DataObject]:
    """The objects that a label both points to and describes; documents are not among them."""
    found = {}
    files = [block for name, block in objects(label) if name.rpartition("_")[2] == "FILE"]
    for scope in (label, *files):
        for name, block in objects(scope):
            if f"^{name}" in scope and name.rpartition("_")[2] not in _DOCUMENT_CLASSES:
                if name in found:
                    raise error("unsupported", path, f"two objects are both named {name}")
                pointer = parse_pointer(name, scope[f"^{name}"], path)
                found[name] = DataObject(name, pointer, block, scope)
    return found


def is_volume_root(folder: Node) -> bool:
    return bool(folder.find("INDEX", "INDEX.TAB") or find_volume_description(folder))


def find_volume_description(folder: Node) -> Node | None:
    return next(filter(None, map(folder.find, _VOLUME_MARKS)), None)


def folders_up(folder: Node) -> Iterator[Node]:
    """A folder and those above it, as far as its volume's root or a few levels."""
    for _ in range(_FOLDERS_UP):
        yield folder
        if not folder.parts or is_volume_root(folder) or not folder.parent.can_list():
            return
        folder = folder.parent


def find_data(label_file: Node, name: str) -> Node | None:
    """A file beside the label or, for `[DIR.SUB]FILE.EXT`, below the volume's root."""
    *folders, file = _split(name)
    if folders:
        for root in folders_up(label_file.parent):
            if found := root.find(*folders, file):
                return found
    return None if {"..", ""} & set(folders) else label_file.parent.find(file)


def find_format(label_file: Node, name: str) -> Node | None:
    """A format file beside the label, or else in the volume's LABEL folder."""
    in_label_folder = (up.find("LABEL", _split(name)[-1]) for up in folders_up(label_file.parent))
    return find_data(label_file, name) or next(filter(None, in_label_folder), None)


def _split(name: str) -> list[str]:
    vms = re.fullmatch(r"\[([^\]]*)\](.*)", name)
    return [*filter(None, vms[1].split(".")), vms[2]] if vms else re.split(r"[/\\]", name)
