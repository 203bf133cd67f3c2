"""PDS3 products other than Magellan's SFDU files: indexes, sister products, other missions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from scvdr.caching import cached_property
from scvdr.errors import error
from scvdr.magellan.layouts import builtin_format, has_builtin_format, parse_format
from scvdr.pds3.label import integer_of, label_bytes, read_label, value_of
from scvdr.pds3.pointers import DataObject, data_objects, find_data, find_format, named_files
from scvdr.pds3.structure import FormatLoader, is_text_table, read_structure, table_layout
from scvdr.pds3.syntax import Label
from scvdr.products.placed import PlacedProduct
from scvdr.records.placement import Placement
from scvdr.storage.base import Node


def format_loader(beside: Node) -> FormatLoader:
    """Load format files for a label or data file: the volume's own, or else the built-in ones."""

    def load(name: str) -> tuple[Label, str]:
        if file := find_format(beside, name):
            return parse_format(label_bytes(file), str(file)), str(file)
        if has_builtin_format(name):
            return builtin_format(name)
        message = f"needs the format file {name}, which is neither beside it nor in a LABEL folder"
        raise error("missing-file", beside, message)

    return load


def label_facts(label: Label) -> dict[str, Any]:
    """A label's top-level statements, without pointers, objects and unknown values."""
    plain = (k for k, v in label.items() if not k.startswith("^") and not isinstance(v, Mapping))
    return {key: value for key in plain if (value := value_of(label, key)) is not None}


def rows_of(table: DataObject, path: str) -> int:
    rows = integer_of(table.block, "ROWS", path)
    if rows is None:
        raise error("bad-label", path, f"{table.name} has no number of ROWS")
    return rows


class Pds3Product(PlacedProduct):
    standard = "PDS3"

    def __init__(self, label_file: Node) -> None:
        super().__init__(label_file, None)

    @cached_property
    def label(self) -> Label:
        return read_label(self.label_file)

    @cached_property
    def _objects(self) -> dict[str, DataObject]:
        return data_objects(self.label, self.path)

    @property
    def facts(self) -> dict[str, Any]:
        return label_facts(self.label)

    @property
    def objects(self) -> dict[str, str]:
        return {name: each.kind for name, each in self._objects.items()}

    @property
    def tables(self) -> list[str]:
        return [name for name, each in self._objects.items() if each.is_table]

    def file_of(self, table: str | None = None) -> Node:
        name = self._objects[self.table_name(table)].pointer.file
        if name is None:
            return self.label_file
        return self._require(find_data(self.label_file, name), name)

    def _named_files(self) -> Iterable[Node | None]:
        return (find_data(self.label_file, name) for name in named_files(self.label))

    def record_count(self, table: str | None = None) -> int:
        return rows_of(self._objects[self.table_name(table)], self.path)

    def _is_text(self, name: str) -> bool:
        return is_text_table(self._objects[name].block)

    def _place(self, name: str) -> Placement:
        table, load = self._objects[name], format_loader(self.label_file)
        structure = read_structure(table.block, load, self.path, self._is_text(name))
        layout = table_layout(table.block, structure, self.path)
        return Placement(table.offset(self.path), self.record_count(name), layout)
