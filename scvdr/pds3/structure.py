"""From a table object's COLUMN and CONTAINER statements to fields."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, replace

from scvdr.errors import Finding, error
from scvdr.pds3 import columns
from scvdr.pds3.items import TEXT_SLACK, Member, is_open, item_habit, item_size, required
from scvdr.pds3.label import integer_of, is_block, text_of
from scvdr.pds3.sizes import count_of
from scvdr.pds3.splicing import FormatLoader as FormatLoader
from scvdr.pds3.splicing import Splicer
from scvdr.pds3.syntax import MAX_NESTING, Label
from scvdr.records.fixed_tables import binary_type_in_text, check_layout, doubting, overlaps
from scvdr.table.layout import Field, Layout, fixed_layout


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
    """What INTERCHANGE_FORMAT says, in the table or else of its whole file; None if nothing."""
    stated = text_of(table, "INTERCHANGE_FORMAT") or text_of(file, "INTERCHANGE_FORMAT") or ""
    return {"ASCII": True, "BINARY": False}.get(stated.upper())


def read_structure(block: Label, load: FormatLoader, path: str, is_text: bool = False) -> Structure:
    """The columns of a table object or format file, with every ^STRUCTURE spliced in."""
    reader = _Reader(load, is_text)
    fields, parts = reader.members(block, (path,), count_of(block, "ROW_BYTES"), depth=0)
    return Structure(tuple(fields), tuple(parts), reader.columns, path, is_text, (*reader.doubts,))


def table_layout(
    table: Label, structure: Structure, path: str, record_bytes: int | None = None
) -> Layout:
    """The layout of a table whose rows all have one length."""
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
    return doubting(layout, [*structure.doubts, *overlaps(layout, path)])


class _Reader:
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

    def _listed(self, block: Label, paths: tuple[str, ...], size: int | None) -> list[Member]:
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
            Member(name, child, within, room(start), self._is_text)
            for name, child, within, start in found
        ]

    def _container(self, member: Member, depth: int) -> list[Field] | OpenPart:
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

    def _column(self, member: Member, habits: set[str]) -> list[Field] | OpenPart:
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
        field, doubts = columns.described(block, Field(name, 0, encoding), path)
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
