"""PDS3 products other than Magellan's SFDU files: indexes, sister products, other missions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from weakref import ref

from scvdr.caching import Cache, cached_property
from scvdr.errors import Finding, ScvdrError, error
from scvdr.magellan.layouts import (
    INDEX_FORMAT,
    builtin_format,
    builtin_layout,
    has_builtin_format,
    parse_format,
)
from scvdr.magellan.rules import mend_index_field
from scvdr.pds3.label import integer_of, is_block, label_bytes, read_label, value_of
from scvdr.pds3.layout import FormatLoader, read_structure, says_text, table_layout, whole_table
from scvdr.pds3.parser import Label
from scvdr.pds3.pointers import (
    DataObject,
    count_of,
    data_objects,
    find_data,
    find_format,
    line_offset,
    named_files,
    other_pointers,
    size_of,
)
from scvdr.products.table_product import Extent, TableProduct
from scvdr.records.ascii_tables import text_rows
from scvdr.records.decode import decode
from scvdr.records.fixed_tables import Blocking, Placement
from scvdr.storage.downloads import wrong_content
from scvdr.storage.names import name_key
from scvdr.storage.node import Node, Parts, Store
from scvdr.table.layout import Layout
from scvdr.table.table import Table

# Like its folders' listings, a source's format files are read once after it is opened.
_format_files: Cache[tuple[ref[Store], Parts], tuple[Label, str]] = Cache(256)

MAX_INDEX_BYTES = 64 * 2**20
_EPHEMERIS_FILE = re.compile(r"EPF\d{5}\.\d+", re.IGNORECASE)


def format_loader(beside: Node) -> FormatLoader:
    """Load format files for a label or data file: the volume's own, or else the built-in ones."""

    def load(name: str) -> tuple[Label, str]:
        if file := find_format(beside, name):
            return _format_files.get_or_make((ref(file.store), file.parts), lambda: _read(file))
        if has_builtin_format(name):
            return builtin_format(name)
        message = f"needs the format file {name}, which is neither beside it nor in a LABEL folder"
        raise error("missing-file", beside, message)

    return load


def _read(format_file: Node) -> tuple[Label, str]:
    return parse_format(label_bytes(format_file), str(format_file)), str(format_file)


def _has_columns(table: Label) -> bool:
    return any(key in table for key in ("COLUMN", "CONTAINER", "^STRUCTURE"))


def label_facts(label: Label) -> dict[str, Any]:
    """Return a label's top-level statements, without pointers, objects and unknown values."""
    plain = (key for key, value in label.items() if not (key[0] == "^" or is_block(value)))
    return {key: value for key in plain if (value := value_of(label, key)) is not None}


class Pds3Product(TableProduct):
    standard = "PDS3"

    def __init__(self, label_file: Node) -> None:
        super().__init__(label_file, None)

    @cached_property
    def label(self) -> Label:
        return read_label(self.label_file)

    @cached_property
    def _objects(self) -> dict[str, DataObject]:
        found = data_objects(self.label, self.path)
        # The label of an ARCDR orbit's ephemeris has a TABLE, but describes no rows or columns.
        table = found.get("TABLE")
        if (
            table
            and _EPHEMERIS_FILE.fullmatch(table.pointer.file_name or "")
            and not _has_columns(table.block)
        ):
            found["EPHEMERIS"] = replace(found.pop("TABLE"), name="EPHEMERIS", kind="EPHEMERIS")
        return found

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
        pointed = self._objects[self.table_name(table)]
        return self._require(self._file(pointed), pointed.pointer.file or "")

    def _named_files(self) -> Iterable[Node | None]:
        return (find_data(self.label_file, name) for name in named_files(self.label))

    def record_count(self, table: str | None = None) -> int:
        name = self.table_name(table)
        rows = integer_of(self._objects[name].block, "ROWS", self.path)
        rows = integer_of(self._table(name), "ROWS", self.path) if rows is None else rows
        if rows is None:
            raise error("bad-label", self.path, f"{name} has no number of ROWS")
        return rows

    @cached_property
    def _whole_tables(self) -> dict[str, Label]:
        return {}

    def _table(self, name: str) -> Label:
        """Return a table's object, with what its format files say of the table as a whole."""
        if name not in self._whole_tables:
            table, load = self._objects[name], format_loader(self.label_file)
            self._whole_tables[name] = whole_table(table, load, self.path)
        return self._whole_tables[name]

    def _says_text(self, name: str) -> bool | None:
        return says_text(self._table(name), self._objects[name].scope)

    def _describe(self, name: str, as_text: bool) -> Layout:
        table, load = self._table(name), format_loader(self.label_file)
        structure = read_structure(table, load, self.path, as_text)
        blocking = self._blocking_of(name)
        return table_layout(table, structure, self.path, blocking.size if blocking else None)

    def _offset(self, name: str) -> int:
        return self._start(self._objects[name])

    def _start(self, pointed: DataObject) -> int:
        if not pointed.counts_lines:
            return pointed.offset(self.path)
        file = self._file(pointed)
        return line_offset(file, pointed.pointer.position) if file else 0

    def _file(self, pointed: DataObject) -> Node | None:
        name = pointed.pointer.file
        return self.label_file if name is None else find_data(self.label_file, name)

    def _stated(self, name: str, layout: Layout) -> Placement:
        table, blocking = self._objects[name], self._blocking_of(name)
        if blocking:
            prefix = integer_of(self._table(name), "ROW_PREFIX_BYTES", self.path) or 0
            suffix = integer_of(self._table(name), "ROW_SUFFIX_BYTES", self.path) or 0
            before = None if table.pointer.in_bytes else table.pointer.position - 1
            blocking = replace(blocking, before=before, prefix=prefix, suffix=suffix)
        offset, rows = self._offset(name), self.record_count(name)
        return Placement(offset, rows, layout, blocking=blocking, is_by_lines=table.counts_lines)

    def _blocking_of(self, name: str) -> Blocking | None:
        pointed = self._objects.get(name)
        if pointed is None or pointed.record_type not in ("FIXED_LENGTH", ""):
            return None
        size, count = (count_of(pointed.scope, key) for key in ("RECORD_BYTES", "FILE_RECORDS"))
        # One count of records cannot describe two files; we cannot tell which it is meant for.
        sharing = (each for each in self._objects.values() if each.scope is pointed.scope)
        is_alone = len({name_key(each.pointer.file or "") for each in sharing}) == 1
        return Blocking(size, count if is_alone else None) if size else None

    def _find_extents(self) -> Iterator[Extent | Finding]:
        table_files = {self._objects[name].pointer.file for name in self.tables}
        for pointed in (*self._objects.values(), *other_pointers(self.label, self._objects)):
            is_data = self._objects.get(pointed.name) is pointed
            with suppress(ScvdrError):  # an object without a place bounds no other
                if file := self._file(pointed):
                    size = size_of(pointed) if is_data else 0
                    yield Extent(pointed.name, file, self._start(pointed), size)
                elif is_data and pointed.pointer.file not in table_files:
                    yield self._missing(pointed.pointer.file or "")


def read_index(root: Node, stem: str, *, with_label: bool = True) -> Table | None:
    """Read a volume's index table; None if there is none.

    Where its label is absent, the built-in format is used.
    """
    file = root.find("INDEX", f"{stem}.TAB")
    if file is None:
        return None
    data = file.read(0, MAX_INDEX_BYTES).rstrip(b"\0\x1a")
    if accident := wrong_content(data, str(file)):
        raise ScvdrError(accident)
    lines = len(data.rstrip().splitlines())
    if with_label and (label_file := root.find("INDEX", f"{stem}.LBL")):
        place = Pds3Product(label_file).placement()
        place = replace(place, layout=place.layout.map(mend_index_field))
        if lines > place.rows and not place.offset:
            message = f"has {lines:,} lines, but its label says ROWS = {place.rows:,}"
            raise error("row-count", file, message)
    else:
        layout = builtin_layout(INDEX_FORMAT)
        place = Placement(0, lines, replace(layout, size=layout.size + len('"\r\n')))
    return decode(text_rows(data, place, str(file)))
