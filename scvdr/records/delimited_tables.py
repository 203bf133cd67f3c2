"""Tables whose values are parted by a delimiter, repacked as rows of one length.

The layout of such a table counts cells where others count bytes. `delimited_rows` gives each column
the width of its longest value, and from there on the table is read like any other.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from scvdr.errors import Finding, error, plural, warn
from scvdr.records.decode import Rows
from scvdr.records.fixed_tables import item_offsets
from scvdr.records.values import BadValueError, to_native
from scvdr.table.layout import Array, Field, Layout

MAX_DELIMITED_BYTES = 2**28
_MAX_REPACKED_BYTES = 2**30
_LINE_ENDS = b"\r\n"


@dataclass(frozen=True)
class DelimitedTable:
    """`rows` lines from byte `offset` of a file, each with `cells.size` values.

    `limit` is where the label puts the file's next object.
    """

    offset: int
    rows: int
    cells: Layout
    delimiter: bytes
    limit: int | None = None


def delimited_rows(data: bytes, table: DelimitedTable, path: str) -> Rows:
    """Split a table's lines into records. `data` is its whole file."""
    first, lines = _table_lines(data, table, path)
    splitter = _Splitter(table, path)
    cells = [splitter.split(line, number) for number, line in enumerate(lines, first)]
    grid = np.array(cells, object).reshape(len(lines), table.cells.size)
    columns = [grid[:, item_offsets(field)].reshape(-1).tolist() for field in table.cells.fixed]
    widths = [max(map(len, column), default=0) or 1 for column in columns]
    layout = side_by_side(table.cells, widths)
    if len(lines) * layout.size > _MAX_REPACKED_BYTES:
        raise error("limit", path, f"its columns would take over {_MAX_REPACKED_BYTES:,} bytes")
    records = np.empty((len(lines), layout.size), np.uint8)
    for field, column in zip(layout.fixed, columns, strict=True):
        records[:, field.offset : field.end] = _stored(field, column, first, path)
    starts = range(0, records.size, layout.size)
    return Rows(path, records.tobytes(), layout, starts, is_repacked=True)


def side_by_side(cells: Layout, widths: Sequence[int]) -> Layout:
    """Return a layout in bytes, in which each column's values have its width and lie together."""
    fields, offset = [], 0
    for field, width in zip(cells.fixed, widths, strict=True):
        strides: list[int] = []
        size = width
        for times in reversed(field.shape):
            strides.insert(0, size)
            size *= times
        encoding = replace(field.encoding, size=width)
        fields.append(replace(field, offset=offset, encoding=encoding, strides=tuple(strides)))
        offset += size
    return Layout(offset, tuple(fields), doubts=cells.doubts)


def _stored(field: Field, values: list[bytes], first_line: int, path: str) -> Array:
    """Return a column's bytes, a row for each record. Only here is a bad number's line known."""
    width = field.encoding.size
    stored = np.frombuffer(b"".join(value.ljust(width) for value in values), np.uint8)
    if field.encoding.is_numeral:
        try:
            to_native(stored.view(field.encoding.stored), field.encoding, field.special_constants)
        except BadValueError as cause:
            index, message = cause.index // field.items, f"{field.name} {cause}"
            raise error(
                "bad-value", path, message, record=index + 1, line=first_line + index
            ) from None
    return stored.reshape(-1, field.items * width)


def _table_lines(data: bytes, table: DelimitedTable, path: str) -> tuple[int, list[bytes]]:
    """Return the number of the table's first line, from 1, and its lines without their ends."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise error("unsupported", path, "is in UTF-16, but PDS4 asks for ASCII or UTF-8")
    lines = data.rstrip(b"\0\x1a").splitlines(keepends=True)
    first = _line_at(lines, table.offset)
    if first is None:
        message = "the label's offset is not the start of a line; was the file edited or cut off?"
        raise error("label-pointer", path, message, byte=table.offset)
    stop = None if table.limit is None else _line_at(lines, table.limit)
    own, rest = lines[first:stop][: table.rows], lines[first:stop][table.rows :]
    if len(own) < table.rows:
        message = f"has {plural(len(own), 'row')}, but {table.rows:,} are promised: cut off?"
        raise error("cut-off", path, message, line=first + len(own) + 1)
    more = sum(bool(line.strip()) for line in rest)
    if more and (table.limit is None or stop is not None):
        message = (
            f"holds {plural(more, 'more row')} than the {table.rows:,} that the label describes; "
            "only those are read"
        )
        warn(Finding("more-rows", path, message, line=first + table.rows + 1))
    if own and not own[-1].endswith((b"\r", b"\n", b'"')):
        message = "the last row has no line end, so its last value may be cut short"
        warn(Finding("row-length", path, message, line=first + table.rows))
    if own and not first:
        own[0] = own[0].removeprefix(codecs.BOM_UTF8)
    return first + 1, [line.rstrip(_LINE_ENDS) for line in own]


def _line_at(lines: list[bytes], offset: int) -> int | None:
    """Return the index of the line at an offset, even if the line ends or a BOM have changed."""
    if not offset:
        return 0
    widths = [len(line.removeprefix(codecs.BOM_UTF8).rstrip(_LINE_ENDS)) for line in lines]
    as_it_is, with_crlf, with_lf = map(len, lines), (n + 2 for n in widths), (n + 1 for n in widths)
    for lengths in (as_it_is, with_crlf, with_lf):
        starts = list(accumulate(lengths, initial=0))
        if offset in starts:
            return starts.index(offset)
    return None


class _Splitter:
    """Splits lines by PDS DSV 1, which has blanks around quotes and no line end inside them.

    The csv module would either refuse those blanks, or else read "1"2 as 12.
    """

    def __init__(self, table: DelimitedTable, path: str) -> None:
        self._delimiter, self._count, self._path = table.delimiter, table.cells.size, path
        mark = re.escape(table.delimiter)
        quoted, plain = rb'"((?:[^"]|"")*+)" *', rb'(?!")([^%b]*)' % mark
        self._cell = re.compile(rb" *+(?:%b|%b)%b" % (quoted, plain, mark))

    def split(self, line: bytes, number: int) -> list[bytes]:
        """Return a line's values, without their quotes and outer blanks."""
        if b"\0" in line:
            raise error("bad-value", self._path, "holds a NUL, which is no text", line=number)
        values = self._unquoted(line, number) if b'"' in line else line.split(self._delimiter)
        if len(values) != self._count:
            message = (
                f"has {plural(len(values), 'field')} between {self._delimiter.decode()!r}, "
                f"but the label describes {self._count:,}"
            )
            raise error("bad-value", self._path, message, line=number)
        return [value.strip(b" ") for value in values]

    def _unquoted(self, line: bytes, number: int) -> list[bytes]:
        text, position = line + self._delimiter, 0
        values: list[bytes] = []
        while position < len(text):
            cell = self._cell.match(text, position)
            if cell is None:
                message = f"field {len(values) + 1:,} opens with a quote, but does not end with one"
                raise error("bad-value", self._path, message, line=number)
            values.append(cell[2] if cell[1] is None else cell[1].replace(b'""', b'"'))
            position = cell.end()
        return values
