"""From a table object, with its format files spliced in, to a `Layout`."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from scvdr.errors import Finding, error
from scvdr.pds3 import columns
from scvdr.pds3.columns import TEXT_SLACK, TableMember, is_open, item_habit, item_size, required
from scvdr.pds3.label import integer_of, is_block, text_of, value_of
from scvdr.pds3.parser import MAX_NESTING, Label, PVLObject
from scvdr.pds3.pointers import TABLE_CLASSES, DataObject, class_of, count_of
from scvdr.records.fixed_tables import binary_type_in_text, check_layout, overlaps, with_doubts
from scvdr.table.layout import Field, Layout, fixed_layout

MAX_STRUCTURE_DEPTH = 8
MAX_STATEMENTS = 10_000

# Takes a format file's name, and gives its statements and the path to show for it.
FormatLoader = Callable[[str], tuple[Label, str]]

# These describe the bytes around a row, from another origin than its columns'.
_BESIDE_THE_ROW = ("^ROW_PREFIX_STRUCTURE", "^ROW_SUFFIX_STRUCTURE")
_OF_THE_TABLE = (
    "INTERCHANGE_FORMAT", "ROWS", "COLUMNS", "ROW_BYTES", "ROW_PREFIX_BYTES", "ROW_SUFFIX_BYTES",
    "TABLE_STORAGE_TYPE",
)  # fmt: skip


@dataclass(frozen=True)
class OpenPart:
    """An array or container whose length the label gives as 'UNK', with one repetition's size."""

    name: str
    offset: int | None
    size: int
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class Structure:
    """A row as its label describes it. `columns` counts the objects, spares too."""

    fields: tuple[Field, ...]
    open_parts: tuple[OpenPart, ...]
    columns: int
    path: str
    is_text: bool = False
    doubts: tuple[Finding, ...] = ()

    @property
    def end(self) -> int:
        return max((field.end for field in self.fields), default=0)


def says_text(table: Label, file: Label) -> bool | None:
    """Return what INTERCHANGE_FORMAT says, in the table or else of its whole file.

    The result is None if nothing.
    """
    stated = text_of(table, "INTERCHANGE_FORMAT") or text_of(file, "INTERCHANGE_FORMAT") or ""
    return {"ASCII": True, "BINARY": False}.get(stated.upper())


def read_structure(block: Label, load: FormatLoader, path: str, is_text: bool = False) -> Structure:
    """Return the columns of a table object or format file, with every ^STRUCTURE spliced in."""
    reader = _StructureReader(load, is_text)
    fields, parts = reader.members(block, (path,), count_of(block, "ROW_BYTES"), depth=0)
    return Structure(tuple(fields), tuple(parts), reader.columns, path, is_text, (*reader.doubts,))


def table_layout(
    table: Label, structure: Structure, path: str, record_bytes: int | None = None
) -> Layout:
    """Return the layout of a table whose rows all have one length."""
    if structure.open_parts:
        message = f"{structure.open_parts[0].name} has a length of 'UNK', which is not supported"
        raise error("unsupported", structure.path, message)
    if (text_of(table, "TABLE_STORAGE_TYPE") or "").upper() in ("COLUMN MAJOR", "COLUMN_MAJOR"):
        raise error("unsupported", path, "TABLE_STORAGE_TYPE = COLUMN MAJOR is not supported")
    prefix = integer_of(table, "ROW_PREFIX_BYTES", path) or 0
    suffix = integer_of(table, "ROW_SUFFIX_BYTES", path) or 0
    row_bytes = integer_of(table, "ROW_BYTES", path, least=1) or structure.end
    if "ROW_BYTES" not in table and structure.is_text and record_bytes:
        row_bytes = max(record_bytes - prefix - suffix, row_bytes)
    promised = integer_of(table, "COLUMNS", path) or 0
    slack = TEXT_SLACK if structure.is_text else 0
    if structure.columns < promised and structure.end + slack < row_bytes:
        message = f"describes {structure.columns} of {promised} columns; is the format cut off?"
        raise error("bad-label", structure.path, message)
    check_layout(fixed_layout(row_bytes, structure.fields), structure.path)
    shifted = (replace(field, offset=field.offset + prefix) for field in structure.fields)
    layout = check_layout(fixed_layout(prefix + row_bytes + suffix, shifted), path)
    return with_doubts(layout, [*structure.doubts, *overlaps(layout, path)])


class _StructureReader:
    def __init__(self, load: FormatLoader, is_text: bool) -> None:
        self._splicer, self._is_text = Splicer(load), is_text
        self.doubts, self.columns = self._splicer.doubts, 0

    def members(
        self, block: Label, paths: tuple[str, ...], size: int | None, depth: int
    ) -> tuple[list[Field], list[OpenPart]]:
        fields: list[Field] = []
        open_parts: list[OpenPart] = []
        members = self._listed(block, paths, size)
        habits = {habit for member in members if (habit := item_habit(member))}
        for member in members:
            self.columns += 1
            if member.kind == "COLUMN":
                part = self._column(member, habits)
            elif member.kind == "CONTAINER":
                part = self._container(member, depth + 1)
            else:
                message = f"OBJECT = {member.kind} in a table is not supported"
                raise error("unsupported", member.path, message)
            if isinstance(part, OpenPart):
                open_parts.append(part)
            elif open_parts:
                message = f"a fixed column after {open_parts[-1].name} is not supported"
                raise error("unsupported", member.path, message)
            else:
                fields += part
        return fields, open_parts

    def _listed(self, block: Label, paths: tuple[str, ...], size: int | None) -> list[TableMember]:
        found = [
            (name, child, within, count_of(child, "START_BYTE"))
            for name, child, within in self._splicer.statements(block, paths)
            if is_block(child) and name != "ALIAS"
        ]
        edges = sorted({start for *_, start in found if start} | ({size + 1} if size else set()))

        def room(start: int | None) -> int | None:
            following = bisect_right(edges, start or 0)
            return edges[following] - start if start and following < len(edges) else None

        return [
            TableMember(name, child, within, room(start), self._is_text)
            for name, child, within, start in found
        ]

    def _container(self, member: TableMember, depth: int) -> list[Field] | OpenPart:
        block, path = member.block, member.path
        name = text_of(block, "NAME") or "CONTAINER"
        if depth > MAX_NESTING // 2:
            raise error("limit", path, f"containers are nested over {MAX_NESTING // 2} deep")
        size = required(block, "BYTES", path)
        fields, open_parts = self.members(block, member.paths, size, depth)
        if open_parts:
            raise error("unsupported", path, f"a length of 'UNK' inside {name} is not supported")
        inner = check_layout(fixed_layout(size, fields), path)
        times = integer_of(block, "REPETITIONS", path, least=1)
        if times is None:
            return OpenPart(name, _offset(block, path), size, inner.fixed)
        if times > 1 and size == member.room and not size % times and inner.end <= size // times:
            message = f"BYTES of {name} has room only as the size of all its {times:,} repetitions"
            self.doubts.append(Finding("item-size", path, f"{message}, and is read so"))
            size //= times
        offset = required(block, "START_BYTE", path) - 1
        return [field.repeated(offset, times, size) for field in fields]

    def _column(self, member: TableMember, habits: set[str]) -> list[Field] | OpenPart:
        block, path = member.block, member.path
        name = text_of(block, "NAME")
        if name is None:
            raise error("bad-label", path, f"column {self.columns} has no NAME")
        items = integer_of(block, "ITEMS", path, least=1)
        size = item_size(member, name, habits, self.doubts)
        encoding = columns.encoding_of(block, size, self._is_text)
        if encoding is None:
            stated = columns.data_type(block) or "?"
            message = f"DATA_TYPE = {stated} of {size} bytes (column {name}) is not supported"
            raise error("unsupported", path, message)
        field, doubts = columns.describe_field(block, Field(name, 0, encoding), path)
        self.doubts += doubts
        if encoding.is_numeral and columns.is_binary_only(block):
            self.doubts.append(binary_type_in_text(name, columns.data_type(block), path))
        if items is None and is_open(block):
            return OpenPart(name, _offset(block, path), size, (field,))
        offset = required(block, "START_BYTE", path) - 1
        if items is None:
            return [replace(field, offset=offset)]
        stride = integer_of(block, "ITEM_OFFSET", path, least=size) or size
        return [field.repeated(offset, items, stride)]


def _offset(block: Label, path: str) -> int | None:
    start = integer_of(block, "START_BYTE", path, least=1)
    return None if start is None else start - 1


class Splicer:
    """Follows ^STRUCTURE and its named forms, such as ^HEADER_STRUCTURE."""

    def __init__(self, load: FormatLoader) -> None:
        self._load, self._count = load, 0
        self.doubts: list[Finding] = []

    def statements(
        self, block: Label, paths: tuple[str, ...], is_included: bool = False
    ) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
        """Yield each keyword and value, with the chain of files that led to it."""
        for name, value in block.items():
            self._count += 1
            if self._count > MAX_STATEMENTS:
                raise error("limit", paths[0], f"a table has over {MAX_STATEMENTS:,} statements")
            if _is_format(name):
                for file in value if isinstance(value, list) else [value]:
                    yield from self._included(str(file), paths)
            elif is_included and is_block(value) and class_of(name) in TABLE_CLASSES:
                yield from self.statements(value, paths)  # the format repeats the table's object
            else:
                yield name, value, paths

    def _included(
        self, name: str, paths: tuple[str, ...]
    ) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
        included, path = self._load(name)
        if path in paths[1:]:
            raise error("limit", path, "^STRUCTURE loops: this file includes itself")
        if len(paths) > MAX_STRUCTURE_DEPTH:
            raise error("limit", path, f"^STRUCTURE is over {MAX_STRUCTURE_DEPTH} deep")
        self.doubts += included.doubts
        yield from self.statements(included, (*paths, path), is_included=True)


def _is_format(keyword: str) -> bool:
    return keyword[0] == "^" and keyword.endswith("STRUCTURE") and keyword not in _BESIDE_THE_ROW


def whole_table(pointed: DataObject, load: FormatLoader, path: str) -> Label:
    """Return a table's object with the keywords, such as ROW_BYTES, that its format files add."""
    # A label may leave the whole object to a format file.
    formats = (each for each in pointed.scope.items() if _is_format(each[0]))
    table = pointed.block or PVLObject(list(formats))
    whole = PVLObject(list(table.items()))
    for name, value, paths in Splicer(load).statements(table, (path,)):
        theirs = value_of({name: value}, name) if paths[1:] and name in _OF_THE_TABLE else None
        ours = value_of(whole, name) if theirs is not None else None
        if theirs is not None and ours is None:
            whole[name] = value
        # A format serves many products, each with its own number of ROWS.
        elif name.endswith("_BYTES") and str(ours) != str(theirs):
            message = f"gives {name} as {ours}, but {paths[-1]} gives it as {theirs}"
            raise error("row-length", path, message)
    return whole
