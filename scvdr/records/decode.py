"""The numpy decoder: every record at once, with no Python per value."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from scvdr.caching import cached_property
from scvdr.errors import error
from scvdr.records.values import BadValueError, to_native
from scvdr.table.layout import Array, Buffer, Count, Field, Group, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Losses, Table, get_field

WRAPPED_COUNT = 256
# Far beyond what an SFDU's eight digits allow, and small enough that no product overflows.
_ABSURD = 2**30
_PIECE_BYTES = 2**18  # gathered at a time, so that they stay in the processor's cache
_ALIGNMENT = 64


@dataclass(frozen=True)
class Rows:
    """Whole records, found in `data` and ready to decode.

    `starts` is a range where they are evenly spaced, and `counts` has one array for each of the
    layout's groups. `origin` is where `data` starts in the file at `path`. Of a table that
    `is_mapped`, a column is converted only when it is used. The `data` of one that `is_repacked`
    has the file's values, but not their places and widths.
    """

    path: str
    data: Buffer
    layout: Layout
    starts: Array | range
    counts: tuple[Array, ...] = ()
    losses: Losses | None = None
    origin: int = 0
    is_mapped: bool = False
    is_repacked: bool = False

    def __len__(self) -> int:
        return len(self.starts)

    def fixed_bytes(self, start: int, stop: int) -> Array:
        """Return bytes `start` to `stop` of every record, as a 2-D array."""
        if isinstance(self.starts, range):
            first = self.starts.start + start if self.starts else 0
            shape, strides = (len(self), stop - start), (self.starts.step, 1)
            return np.ndarray(shape, np.uint8, self.data, first, strides)
        block = gather(self.data, self.starts, start, np.dtype(f"V{stop - start}"))
        return block.view(np.uint8).reshape(len(self), stop - start)

    @cached_property
    def fixed_part(self) -> Array:
        """All of every record before its variable arrays, gathered once."""
        return self.fixed_bytes(0, self.layout.size)

    def group_spans(self) -> Iterator[tuple[Group, Array, Array]]:
        """Yield each group with, for every record, its first byte and its repetitions."""
        if not self.counts:
            return
        position = np.asarray(self.starts, np.int64) + self.layout.size
        for group, counts in zip(self.layout.groups, self.counts, strict=True):
            yield group, position, counts
            position = position + counts * group.size

    def group_bytes(self, group: Group, first: Array, counts: Array) -> Array:
        """Return one group of every record end to end, as a 2-D array with a row a repetition."""
        return gather_spans(self.data, first, counts * group.size).reshape(-1, group.size)


def decode(rows: Rows, columns: Iterable[str] | None = None) -> Table:
    """Decode the columns asked for, in that order; all of them for None."""
    fields = rows.layout.fields
    if columns is not None:
        chosen = (get_field(fields, name, rows.path) for name in columns)
        fields = {field.name: field for field in chosen}
    decoded = {**_fixed_columns(rows, fields), **_variable_columns(rows, fields)}
    ordered = {name: decoded[name] for name in fields}
    return Table(ordered, fields, len(rows), rows.path, rows.losses)


def lazy_table(rows: Rows) -> Table:
    """Return a table that decodes a column when it is first used."""
    fields = rows.layout.fields
    variable: dict[str, Column] = {}

    def column(field: Field) -> Column:
        if field.name not in rows.layout.variable:
            return _convert(rows, field, _view(rows.fixed_part, field, 0))
        if field.name not in variable:  # a group's columns are gathered together
            group = next(group for group in rows.layout.groups if field in group.fields)
            variable.update(_variable_columns(rows, {each.name: each for each in group.fields}))
        return variable[field.name]

    columns = {name: partial(column, field) for name, field in fields.items()}
    return Table(columns, fields, len(rows), rows.path)


def _fixed_columns(
    rows: Rows, wanted: dict[str, Field]
) -> dict[str, Column | Callable[[], Column]]:
    fields = [field for field in rows.layout.fixed if field.name in wanted]
    if not fields:
        return {}
    start = min(field.offset for field in fields)
    block = rows.fixed_bytes(start, max(field.end for field in fields))
    if rows.is_mapped:
        return {f.name: partial(_convert_mapped, rows, f, _view(block, f, start)) for f in fields}
    columns: dict[str, Column | Callable[[], Column]] = {}
    for field in fields:
        columns[field.name] = _convert(rows, field, _view(block, field, start))
    return columns


def _variable_columns(rows: Rows, wanted: dict[str, Field]) -> dict[str, Column]:
    if not rows.counts:
        return {}
    numbers = _room_for_numbers(rows, wanted)
    columns: dict[str, Column] = {}
    for group, first, counts in rows.group_spans():
        fields = [field for field in group.fields if field.name in wanted]
        if not fields:
            continue
        if fields[0].name in numbers:
            found = [numbers[field.name] for field in fields]
            _gather_numbers(rows.data, group, first, counts, list(zip(fields, found, strict=True)))
        else:
            block = rows.group_bytes(group, first, counts)
            found = [to_native(_view(block, field, 0), field.encoding) for field in fields]
        for field, values in zip(fields, found, strict=True):
            columns[field.name] = Ragged.from_counts(values, counts)
    return columns


def _room_for_numbers(rows: Rows, wanted: dict[str, Field]) -> dict[str, Array]:
    """Return an empty column for each wanted field of the groups that hold only plain numbers.

    They are parts of one allocation. The system gives a large one in large pages, while getting
    small ones takes longer than decoding into them.
    """
    places, size = [], 0
    for group, counts in zip(rows.layout.groups, rows.counts, strict=True):
        if all(field.encoding.is_plain and not field.shape for field in group.fields):
            total = int(counts.sum())
            for field in group.fields:
                if field.name in wanted:
                    places.append((field, total, size))
                    size += total * field.encoding.size + _ALIGNMENT
                    size -= size % _ALIGNMENT
    room = np.empty(size, np.uint8)
    return {f.name: np.ndarray(total, f.encoding.native, room, at) for f, total, at in places}


def _gather_numbers(
    data: Buffer, group: Group, first: Array, counts: Array, columns: list[tuple[Field, Array]]
) -> None:
    """Fill some of a group's columns, swapping each piece's bytes while it is in the cache."""
    for pieces, places, times in _pieces(data, first, counts, group.size):
        for field, column in columns:
            size, stored = field.encoding.size, field.encoding.stored
            values = np.ndarray(len(pieces) * times, stored, pieces, field.offset, (group.size,))
            shape, piece = len(column) - times + 1, f"V{times * size}"
            targets = np.ndarray(shape, piece, column, 0, (size,))
            targets[places] = values.astype(column.dtype).view(piece)


def _view(block: Array, field: Field, start: int) -> Array:
    """View a field's stored values in a 2-D array of each record's bytes from `start` on."""
    offset, stored = field.offset - start, field.encoding.stored
    shape, strides = (len(block), *field.shape), (block.strides[0], *field.strides)
    if block.size and block.flags.c_contiguous:  # the quick way, which numpy allows only then
        return np.ndarray(shape, stored, block, offset, strides)
    first = block[:, offset : offset + field.encoding.size].view(stored)[:, 0]
    if not field.shape:
        return first
    return np.lib.stride_tricks.as_strided(first, shape, strides, writeable=False)


def _convert(rows: Rows, field: Field, stored: Array) -> Array:
    try:
        return to_native(stored, field.encoding, field.special_constants)
    except BadValueError as cause:
        index = cause.index // field.items
        byte = rows.origin + int(rows.starts[index]) + field.offset
        message = f"{field.name} {cause}"
        raise error("bad-value", rows.path, message, record=index + 1, byte=byte) from None


def _convert_mapped(rows: Rows, field: Field, stored: Array) -> Array:
    is_usable = field.encoding.is_plain and stored.dtype.isnative
    return stored if is_usable else _convert(rows, field, stored)


@dataclass(frozen=True)
class Sizing:
    """For each record, the repetitions of each group and the bytes that they call for."""

    layout: Layout
    counts: tuple[Array, ...]
    needed: Array

    def take(self, rows: Array) -> Sizing:
        """Return the sizing of some of the records."""
        return Sizing(self.layout, tuple(each[rows] for each in self.counts), self.needed[rows])


def repetitions(count: Count, column: Callable[[str], Array], records: int) -> Array:
    """Return the product of a count's columns; absurdly large where one of them is negative."""
    total = np.ones(records, np.int64)
    for name in count.factors:
        factor = column(name).astype(np.int64)
        factor[(factor < 0) | (factor > _ABSURD)] = _ABSURD
        total = np.minimum(total * factor, _ABSURD)
    return total


def spans_all_levels(count: Count, column: Callable[[str], Array]) -> Array:
    """Return whether the lowest and highest level say that a wrapped count means 256."""
    lowest, highest = (column(name).astype(np.int64) for name in count.wraps or ())
    spans: Array = highest - lowest + 1 == WRAPPED_COUNT
    return spans


def size_records(layout: Layout, data: Buffer, starts: Array, lengths: Array) -> Sizing:
    """Size records whose fixed parts all lie within `data`."""

    def column(name: str) -> Array:
        field: Field = layout.fields[name]
        return gather(data, starts, field.offset, field.encoding.stored)

    needed = np.full(len(starts), layout.size, np.int64)
    counts = []
    for group in layout.groups:
        times = repetitions(group.count, column, len(starts))
        if group.count.wraps and not times.all():
            # The record's length decides; the levels only help where it fits neither reading.
            room = lengths - needed
            hinted = (room != 0) & spans_all_levels(group.count, column)
            times[(times == 0) & ((room == WRAPPED_COUNT * group.size) | hinted)] = WRAPPED_COUNT
        needed += times * group.size
        counts.append(times)
    return Sizing(layout, tuple(counts), needed)


def best_sizing(layout: Layout, data: Buffer, starts: Array, lengths: Array) -> Sizing:
    """Size records by whichever reading of the label fits more of them exactly.

    The choice is made for the file: record by record, a damaged count could pass as the fallback.
    """
    sizing = size_records(layout, data, starts, lengths)
    fits = np.count_nonzero(sizing.needed == lengths)
    if layout.fallback is None or fits == len(starts):
        return sizing
    other = size_records(layout.fallback, data, starts, lengths)
    return other if np.count_nonzero(other.needed == lengths) > fits else sizing


def gather(data: Buffer, starts: Array, offset: int, dtype: np.dtype[Any]) -> Array:
    """Return one item of `dtype` from `offset` bytes after each start."""
    items: Array = _windows(data, dtype.itemsize)[starts + offset].view(dtype)
    return items


def gather_spans(data: Buffer, starts: Array, lengths: Array) -> Array:
    """Return the bytes of spans of any lengths, end to end."""
    joined = np.empty(int(lengths.sum()), np.uint8)
    for pieces, places, size in _pieces(data, starts, lengths, 1):
        _windows(joined.data, size)[places] = pieces
    return joined


def _pieces(
    data: Buffer, starts: Array, counts: Array, size: int
) -> Iterator[tuple[Array, Array, int]]:
    """Cut spans of `counts` items of `size` bytes into pieces, and yield them in batches.

    With each batch come the pieces' places among all the items, and the items in a piece.
    numpy copies only pieces of one size at a time. But a piece of n items from the front and one
    of up to n from the back cover any span of n to 2n items, so a few rounds take all spans.
    """

    def batches(starts: Array, places: Array, times: int) -> Iterator[tuple[Array, Array, int]]:
        windows, step = _windows(data, times * size), max(_PIECE_BYTES // (times * size), 1)
        for at in range(0, len(starts), step):
            yield windows[starts[at : at + step]], places[at : at + step], times

    places, left = counts.cumsum() - counts, counts.nonzero()[0]
    while left.size:
        lengths = counts[left]
        front = int(lengths.min())
        is_covered = lengths <= 2 * front
        spans, lengths, left = left[is_covered], lengths[is_covered], left[~is_covered]
        sources, targets = starts[spans], places[spans]
        yield from batches(sources, targets, front)
        if back := int(lengths.max()) - front:
            skipped = lengths - back
            yield from batches(sources + skipped * size, targets + skipped, back)


def _windows(data: Buffer, size: int) -> Array:
    """Return the `size` bytes from each offset.

    As raw bytes, unaligned items need no conversion.
    """
    return np.ndarray((max(len(data) - size + 1, 0),), f"V{size}", data, strides=(1,))
