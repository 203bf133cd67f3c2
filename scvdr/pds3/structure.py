"""From a table object's COLUMN, CONTAINER and ^STRUCTURE statements to fields."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from scvdr.errors import error
from scvdr.pds3.label import integer_of, objects, text_of, value_of
from scvdr.pds3.syntax import MAX_NESTING, Label
from scvdr.records.placement import check_layout
from scvdr.table.layout import Encoding, Field, Form, Layout, fixed_layout

MAX_STRUCTURE_DEPTH = 8
MAX_STATEMENTS = 10_000

# Takes a format file's name, and gives its statements and the path to show for it.
FormatLoader = Callable[[str], tuple[Label, str]]

_BINARY_TYPES: dict[str, tuple[Form, Literal["<", ">"]]] = {
    **{f"{host}INTEGER": ("int", ">") for host in ("", "MSB_", "SUN_", "MAC_")},
    **{f"{host}UNSIGNED_INTEGER": ("uint", ">") for host in ("", "MSB_", "SUN_", "MAC_")},
    **{f"{host}INTEGER": ("int", "<") for host in ("LSB_", "PC_", "VAX_")},
    **{f"{host}UNSIGNED_INTEGER": ("uint", "<") for host in ("LSB_", "PC_", "VAX_")},
    **dict.fromkeys(("IEEE_REAL", "REAL", "FLOAT", "SUN_REAL", "MAC_REAL"), ("float", ">")),
    **dict.fromkeys(("IEEE_COMPLEX", "COMPLEX"), ("complex", ">")),
    **dict.fromkeys(("VAX_REAL", "VAX_DOUBLE"), ("vax", "<")),
    "PC_REAL": ("float", "<"),
    "PC_COMPLEX": ("complex", "<"),
}
_TEXT_TYPES: dict[str, Form] = {
    **dict.fromkeys(("CHARACTER", "TIME", "DATE"), "text"),
    "ASCII_INTEGER": "ascii_int",
    "ASCII_REAL": "ascii_real",
}
_IN_TEXT_TABLES: dict[str, Form] = {
    **dict.fromkeys(("INTEGER", "UNSIGNED_INTEGER"), "ascii_int"),
    **dict.fromkeys(("REAL", "FLOAT"), "ascii_real"),
}
_CONSTANTS = ("MISSING", "INVALID", "NOT_APPLICABLE", "UNKNOWN", "NULL")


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

    @property
    def end(self) -> int:
        return max((field.end for field in self.fields), default=0)


def is_text_table(table: Label) -> bool:
    return str(table.get("INTERCHANGE_FORMAT", "")).upper() == "ASCII"


def read_structure(block: Label, load: FormatLoader, path: str, is_text: bool = False) -> Structure:
    """The columns of a table object or format file, with every ^STRUCTURE spliced in."""
    reader = _Reader(load, is_text)
    fields, open_parts = reader.members(block, (path,), depth=0)
    return Structure(tuple(fields), tuple(open_parts), reader.columns, path)


def table_layout(table: Label, structure: Structure, path: str) -> Layout:
    """The layout of a table whose rows all have one length."""
    if structure.open_parts:
        message = f"{structure.open_parts[0].name} has a length of 'UNK', which is not supported"
        raise error("unsupported", structure.path, message)
    if text_of(table, "TABLE_STORAGE_TYPE") in ("COLUMN MAJOR", "COLUMN_MAJOR"):
        raise error("unsupported", path, "TABLE_STORAGE_TYPE = COLUMN MAJOR is not supported")
    row_bytes = integer_of(table, "ROW_BYTES", path, least=1) or structure.end
    promised = integer_of(table, "COLUMNS", path) or 0
    slack = 3 if is_text_table(table) else 0  # a closing quote and the line end
    if structure.columns < promised and structure.end + slack < row_bytes:
        message = f"describes {structure.columns} of {promised} columns; is the format cut off?"
        raise error("bad-label", structure.path, message)
    check_layout(fixed_layout(row_bytes, structure.fields), structure.path)
    prefix = integer_of(table, "ROW_PREFIX_BYTES", path) or 0
    suffix = integer_of(table, "ROW_SUFFIX_BYTES", path) or 0
    shifted = (replace(field, offset=field.offset + prefix) for field in structure.fields)
    return check_layout(fixed_layout(prefix + row_bytes + suffix, shifted), path)


class _Reader:
    def __init__(self, load: FormatLoader, is_text: bool) -> None:
        self._load, self._is_text = load, is_text
        self._statements = self.columns = 0

    def members(
        self, block: Label, paths: tuple[str, ...], depth: int
    ) -> tuple[list[Field], list[OpenPart]]:
        fields: list[Field] = []
        open_parts: list[OpenPart] = []
        for name, child, within in self._spliced(block, paths):
            self.columns += 1
            if name == "COLUMN":
                part = self._column(child, within)
            elif name == "CONTAINER":
                part = self._container(child, within, depth + 1)
            else:
                raise error(
                    "unsupported", within[-1], f"OBJECT = {name} in a table is not supported"
                )
            if isinstance(part, OpenPart):
                open_parts.append(part)
            elif open_parts:
                message = f"a fixed column after {open_parts[-1].name} is not supported"
                raise error("unsupported", within[-1], message)
            else:
                fields += part
        return fields, open_parts

    def _spliced(
        self, block: Label, paths: tuple[str, ...]
    ) -> Iterator[tuple[str, Label, tuple[str, ...]]]:
        for name, value in block.items():
            self._statements += 1
            if self._statements > MAX_STATEMENTS:
                raise error("limit", paths[0], f"a table has over {MAX_STATEMENTS:,} statements")
            if name == "^STRUCTURE":
                included, path = self._load(str(value))
                if path in paths[1:]:
                    raise error("limit", path, "^STRUCTURE loops: this file includes itself")
                if len(paths) > MAX_STRUCTURE_DEPTH:
                    raise error("limit", path, f"^STRUCTURE is over {MAX_STRUCTURE_DEPTH} deep")
                yield from self._spliced(included, (*paths, path))
            elif isinstance(value, Mapping) and name != "ALIAS":
                yield name, value, paths

    def _container(
        self, block: Label, paths: tuple[str, ...], depth: int
    ) -> list[Field] | OpenPart:
        path, name = paths[-1], text_of(block, "NAME") or "CONTAINER"
        if depth > MAX_NESTING // 2:
            raise error("limit", path, f"containers are nested over {MAX_NESTING // 2} deep")
        size = _required(block, "BYTES", path)
        fields, open_parts = self.members(block, paths, depth)
        if open_parts:
            raise error("unsupported", path, f"a length of 'UNK' inside {name} is not supported")
        inner = check_layout(fixed_layout(size, fields), path)
        times = integer_of(block, "REPETITIONS", path, least=1)
        if times is None:
            return OpenPart(name, _offset(block, path), size, inner.fixed)
        offset = _required(block, "START_BYTE", path) - 1
        return [field.repeated(offset, times, size) for field in fields]

    def _column(self, block: Label, paths: tuple[str, ...]) -> list[Field] | OpenPart:
        path, name = paths[-1], text_of(block, "NAME")
        if name is None:
            raise error("bad-label", path, f"column {self.columns} has no NAME")
        for inner, _ in objects(block):
            if inner != "ALIAS":
                raise error("unsupported", path, f"{inner} (in column {name}) is not supported")
        if "BIT_MASK" in block:
            raise error("unsupported", path, f"BIT_MASK (in column {name}) is not supported")
        # Without ITEM_BYTES, BYTES is the size of one item, as it was before 1995.
        size = integer_of(block, "ITEM_BYTES", path, least=1) or _required(block, "BYTES", path)
        field = _described(block, Field(name, 0, self._encoding(block, name, size, path)))
        items = integer_of(block, "ITEMS", path, least=1)
        if items is None and "ITEMS" in block:
            return OpenPart(name, _offset(block, path), size, (field,))
        offset = _required(block, "START_BYTE", path) - 1
        if items is None:
            return [replace(field, offset=offset)]
        stride = integer_of(block, "ITEM_OFFSET", path, least=size) or size
        return [field.repeated(offset, items, stride)]

    def _encoding(self, block: Label, name: str, size: int, path: str) -> Encoding:
        data_type = str(block.get("DATA_TYPE", "")).upper().replace(" ", "_")
        if name.upper() == "SPARE":
            return Encoding("bytes", size)
        if data_type in _TEXT_TYPES:
            return Encoding(_TEXT_TYPES[data_type], size)
        if self._is_text and data_type in _IN_TEXT_TABLES:
            return Encoding(_IN_TEXT_TABLES[data_type], size)
        if not self._is_text and data_type in _BINARY_TYPES:
            form, order = _BINARY_TYPES[data_type]
            if (encoding := Encoding(form, size, order)).is_valid:
                return encoding
        message = f"DATA_TYPE = {data_type or '?'} of {size} bytes (column {name}) is not supported"
        raise error("unsupported", path, message)


def _described(block: Label, field: Field) -> Field:
    names = (text_of(alias, "ALIAS_NAME") or text_of(alias, "NAME") for _, alias in objects(block))
    constants = (value_of(block, f"{kind}_CONSTANT") for kind in _CONSTANTS)
    scale, offset = value_of(block, "SCALING_FACTOR"), value_of(block, "OFFSET")
    return replace(
        field,
        unit=text_of(block, "UNIT") or text_of(block, "UNITS"),
        description=text_of(block, "DESCRIPTION") or "",
        aliases=tuple(filter(None, names)),
        scale=scale if isinstance(scale, int | float) else 1,
        value_offset=offset if isinstance(offset, int | float) else 0,
        special_constants=tuple(each for each in constants if isinstance(each, int | float | str)),
    )


def _offset(block: Label, path: str) -> int | None:
    start = integer_of(block, "START_BYTE", path, least=1)
    return None if start is None else start - 1


def _required(block: Label, keyword: str, path: str) -> int:
    value = integer_of(block, keyword, path, least=1)
    if value is None:
        raise error("bad-label", path, f"{block.get('NAME', 'a container')} has no {keyword}")
    return value
