"""Decoded records, by column (`Table`) and by row (`Record`)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import accumulate
from typing import Any, NoReturn

import numpy as np

from scvdr.errors import bad_request, plural, unknown_name
from scvdr.table import convert
from scvdr.table.layout import Array, Field, conversions
from scvdr.table.ragged import Ragged
from scvdr.table.serialize import jsonable

Column = Array | Ragged
_ROWS_AT_ONCE = 256
_ROWS_SHOWN = 5

VALUES_SHOWN = 4


@dataclass(frozen=True)
class Losses:
    """What salvage left out.

    Attributes:
        ranges: The (start, stop) byte ranges of the file that gave no record.
        records: How many records were lost, if that is known.
        doubtful: The rows, from 0, that were kept though they hold what may be a rescue tool's
            fill. They count in the table as it was read, before any selection.
    """

    ranges: tuple[tuple[int, int], ...]
    records: int | None
    doubtful: tuple[int, ...] = ()

    def __str__(self) -> str:
        if self.records is None and not self.ranges:
            return "found no damaged bytes"
        lost = "an unknown number of records"
        if self.records is not None:
            lost = plural(self.records, "record")
        shown = ", ".join(f"{start:,}-{stop:,}" for start, stop in self.ranges[:8])
        more = f" and {len(self.ranges) - 8} more ranges" if len(self.ranges) > 8 else ""
        return f"lost {lost}" + (f" in bytes {shown}{more}" if shown else "")


def find_field(fields: Mapping[str, Field], name: str) -> Field | None:
    """Return the field with this name or alias, in any letter case."""
    if name in fields:
        return fields[name]
    wanted = str(name).upper()
    named = (field for field in fields.values() if field.name.upper() == wanted)
    aliased = (field for field in fields.values() if wanted in map(str.upper, field.aliases))
    return next(named, None) or next(aliased, None)


def get_field(fields: Mapping[str, Field], name: str, path: object) -> Field:
    """Return the field with this name or alias, or raise an error that suggests others."""
    field = find_field(fields, name)
    if field is None:
        raise unknown_name("column", name, fields, path)
    return field


class Record(dict[str, Any]):
    """One record as plain Python values. Look-up also takes aliases, in any letter case."""

    def __init__(self, values: Mapping[str, Any], fields: Mapping[str, Field], path: str) -> None:
        super().__init__(values)
        self.fields, self._path = fields, path

    def __missing__(self, name: str) -> Any:
        return dict(self)[get_field(self.fields, name, self._path).name]


class Table:
    """Columns of equal length: arrays whose first axis is the record, or `Ragged`.

    `table[name]` gives a column by its name or alias, in any letter case. polars, DuckDB and
    pyarrow take a table as it is; pandas and xarray through `to_pandas` and `to_xarray`.

    Args:
        columns: Each column by name, or a function that makes it when it is first used.
        fields: What the label says of each column, by name.
        length: The number of records.
        path: Where it came from, for messages.
        losses: What salvage left out; None if nothing was.
    """

    def __init__(
        self,
        columns: Mapping[str, Column | Callable[[], Column]],
        fields: Mapping[str, Field],
        length: int,
        path: str = "",
        losses: Losses | None = None,
    ) -> None:
        self._columns = dict(columns)
        self.fields = {name: fields[name] for name in columns}
        self._length = length
        self.path = path
        self.losses = losses

    @property
    def columns(self) -> list[str]:
        """The label's names, in the label's order."""
        return list(self._columns)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __contains__(self, name: str) -> bool:
        return find_field(self.fields, name) is not None

    def __getitem__(self, name: str) -> Any:
        """Return a column, by name or alias, in any letter case."""
        if not isinstance(name, str):
            raise TypeError("a table is indexed by a column's name; see its take() and select()")
        if name not in self._columns:
            name = self.field(name).name
        column = self._columns[name]
        if callable(column):  # a mapped table converts a column when it is first used
            column = self._columns[name] = column()
        return column

    def field(self, name: str) -> Field:
        """Return what the label says of a column: its `unit`, `description`, `scale` and more.

        Args:
            name: The column's name or alias, in any letter case.
        """
        return get_field(self.fields, name, self.path)

    def items(self) -> Iterator[tuple[str, Column]]:
        """Yield the name and the values of each column."""
        return ((name, self[name]) for name in self.columns)

    def select(self, columns: Iterable[str]) -> Table:
        """Return a table of some of the columns.

        Args:
            columns: Their names or aliases, in the order wanted.
        """
        names = [self.field(name).name for name in columns]
        chosen = {name: self._columns[name] for name in names}
        return Table(chosen, self.fields, len(self), self.path, self.losses)

    def take(self, rows: slice | Array | Sequence[int]) -> Table:
        """Return a table of some of the records.

        Args:
            rows: A slice, a truth value for each record, or the records' numbers from 0.
        """
        if isinstance(rows, Ragged):
            raise TypeError("a Ragged has several values for a record; pass its any(axis=1)")
        if isinstance(rows, np.ma.MaskedArray) and rows.dtype.kind == "b":
            rows = np.ma.filled(rows, False)  # a missing value meets no condition
        picked = range(len(self))[rows] if isinstance(rows, slice) else np.arange(len(self))[rows]
        columns = {name: column[rows] for name, column in self.items()}
        return Table(columns, self.fields, len(picked), self.path, self.losses)

    def head(self, n: int = _ROWS_SHOWN) -> Table:
        """Return a table of the first records.

        Args:
            n: How many.
        """
        return self.take(slice(n))

    def with_columns(self, added: Iterable[tuple[Field, Column]]) -> Table:
        """Return a table with more columns, or with others under the same names.

        Args:
            added: Each new column, after the field that names and describes it.
        """
        columns, fields = dict(self._columns), dict(self.fields)
        for field, column in added:
            columns[field.name], fields[field.name] = column, field
        return Table(columns, fields, len(self), self.path, self.losses)

    def records(self) -> Iterator[Record]:
        """Yield each record as plain Python values, for `scvdr.views`. A missing value is None."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            stop = min(start + _ROWS_AT_ONCE, len(self))
            lists = [column[start:stop].tolist() for _, column in self.items()]
            for _, *values in zip(range(start, stop), *lists, strict=True):
                yield Record(dict(zip(self._columns, values, strict=True)), self.fields, self.path)

    def rows(self) -> Iterator[Record]:
        """Yield each record; another name for `records`."""
        return self.records()

    def to_pandas(self) -> Any:
        """Return a DataFrame with an array in each cell of an array column.

        Its `attrs` hold the `units`, the `descriptions` and the `conversions` not yet applied.
        """
        return convert.to_pandas(dict(self.items()), self.fields, len(self))

    def to_arrow(self) -> Any:
        """Return a pyarrow Table, with units and conversions in each field's metadata."""
        return convert.to_arrow(dict(self.items()), self.fields)

    def to_xarray(self, *, padded: bool = False) -> Any:
        """Return an xarray Dataset along `record`, with units and conversions as CF attributes.

        Args:
            padded: Give each variable column a row for each record, filled out with NaN or "".
                Otherwise it is a CF contiguous ragged array, which takes less memory.
        """
        return convert.to_xarray(dict(self.items()), self.fields, padded=padded)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Export the table by Arrow's PyCapsule interface, which polars and DuckDB read."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        """Refuse to become one array.

        pandas asks this first. It would otherwise make a frame of the columns' names.
        """
        raise TypeError("a Table is not one array: use table.to_pandas(), or table[name]")

    def _ipython_key_completions_(self) -> list[str]:
        return [*self.columns, *(name for each in self.fields.values() for name in each.aliases)]

    @property
    def _size(self) -> str:
        return f"{plural(len(self), 'record')}, {plural(len(self.columns), 'column')}"

    def __repr__(self) -> str:
        names = ", ".join(self.columns[:4]) + (", ..." if len(self.columns) > 4 else "")
        return f"<Table {self.path}: {self._size} ({names})>"

    def _repr_html_(self) -> str:
        is_long = len(self) > 4 * _ROWS_SHOWN
        numbers = [*range(_ROWS_SHOWN), *range(len(self))[-_ROWS_SHOWN:]] if is_long else None
        shown = self if numbers is None else self.take(numbers)
        rows = zip(numbers or range(len(self)), brief_rows(shown), strict=True)
        body = [[number, *row] for number, row in rows]
        if is_long:
            body.insert(_ROWS_SHOWN, ["..."] * (len(self.columns) + 1))
        head = [["", *self.columns], ["", *map(unit_in_words, self.fields.values())]]
        losses = f"; salvage {self.losses}" if self.losses else ""
        return html_table(f"{self.path}: {self._size}{losses}", head, body)


def brief_rows(table: Table, most: int | None = VALUES_SHOWN) -> Iterator[list[Any]]:
    """Yield each record's values as they are shown, with long arrays cut to `most` values."""
    is_single = [column.dtype == "f4" for _, column in table.items()]
    for record in table.records():
        yield [brief(*pair, most) for pair in zip(record.values(), is_single, strict=True)]


def concatenate(tables: Sequence[Table]) -> Table:
    """Join the records of several tables with the same columns, end to end."""
    first = tables[0]
    for table in tables:
        if table.columns != first.columns:
            raise bad_request(f"its columns differ from those of {first.path}", table.path)
        for name, field in table.fields.items():
            other = first.fields[name]
            if (field.scale, field.value_offset) != (other.scale, other.value_offset):
                raise bad_request(
                    f"its {name} is scaled otherwise than in {first.path}", table.path
                )
    columns: dict[str, Column] = {}
    for name in first.columns:
        pieces = [table[name] for table in tables]
        if isinstance(pieces[0], Ragged):
            counts = np.concatenate([piece.counts for piece in pieces])
            columns[name] = Ragged.from_counts(_join([piece.values for piece in pieces]), counts)
        else:
            columns[name] = _join(pieces)
    path = first.path if len(tables) == 1 else plural(len(tables), "product")
    return Table(columns, first.fields, sum(map(len, tables)), path, _total_losses(tables))


def _total_losses(tables: Sequence[Table]) -> Losses | None:
    """Return the ranges of each damaged file in turn, and the sum of their lost records."""
    losses = [table.losses for table in tables if table.losses]
    if not losses:
        return None
    ranges = tuple(span for each in losses for span in each.ranges)
    counts = [each.records for each in losses if each.records is not None]
    firsts = accumulate(map(len, tables), initial=0)
    doubtful = tuple(
        first + row
        for first, table in zip(firsts, tables, strict=False)
        for row in (table.losses.doubtful if table.losses else ())
    )
    return Losses(ranges, sum(counts) if len(counts) == len(losses) else None, doubtful)


def _join(arrays: list[Array]) -> Array:
    is_masked = any(np.ma.isMaskedArray(array) for array in arrays)
    joined: Array = (np.ma.concatenate if is_masked else np.concatenate)(arrays)
    return joined


def brief(value: Any, is_single: bool = False, most: int | None = VALUES_SHOWN) -> Any:
    """Shorten a value for display: a real to the digits that it has, an array to `most` values."""
    if isinstance(value, list):
        shown = value[: most - 1] if most and len(value) > most else value
        items = [brief(item, is_single, most) for item in shown]
        words = ["-" if item is None else str(_plain(item)) for item in items]
        more = [f"... {len(value)} values"] if len(shown) < len(value) else []
        return f"[{' '.join(words + more)}]"
    return float(str(np.float32(value))) if is_single and value is not None else value


def _plain(value: Any) -> Any:
    return value if isinstance(value, float) else jsonable(value)


def type_in_words(field: Field) -> str:
    """Return a field's type and shape as text, such as float32[3]."""
    sizes = ["variable"] if field.counted_by else field.shape
    return f"{field.encoding}{''.join(f'[{size}]' for size in sizes)}"


def conversions_in_words(stated: dict[str, Any]) -> str:
    """Return a column's `conversions` as text, such as "x 0.5 + 100; missing -999"."""
    words = []
    if "scale_factor" in stated:
        offset = stated["add_offset"]
        words.append(f"x {stated['scale_factor']} {'-' if offset < 0 else '+'} {abs(offset)}")
    if "scaling" in stated:
        words.append("scaling unknown")
    for each in stated.get("special_constants", ()):
        words.append(
            f"{each['kind'].removesuffix('_constant').replace('_', ' ')} {each['value']!r}"
        )
    return "; ".join(words)


def unit_in_words(field: Field) -> str:
    """Return the unit, after what must be done to a stored value to reach it."""
    stated = conversions_in_words(conversions(field))
    return " ".join(filter(None, (stated and f"({stated})", field.unit)))


def html_table(caption: str, head: Sequence[Sequence[Any]], body: Iterable[Sequence[Any]]) -> str:
    """Return a table for a notebook. All text is escaped, since it comes from files."""

    def lines(rows: Iterable[Sequence[Any]], tag: str) -> str:
        cells = ("".join(f"<{tag}>{_html(value)}</{tag}>" for value in row) for row in rows)
        return "".join(f"<tr>{row}</tr>" for row in cells)

    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(caption)}</p>'
        '<div style="overflow-x: auto"><table style="white-space: nowrap">'
        f"<thead>{lines(head, 'th')}</thead><tbody>{lines(body, 'td')}</tbody></table></div></div>"
    )


def _html(value: Any) -> str:
    return "-" if value is None else escape(str(_plain(value)))
