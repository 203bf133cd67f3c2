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
# Work is done in pieces that stay in the processor's cache.
_CACHED_BYTES = 2**19
_GATHERED_BYTES = 2**18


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
    if not rows.is_mapped:
        return {field.name: _convert(rows, field, _view(block, field, start)) for field in fields}
    return {f.name: partial(_convert_mapped, rows, f, _view(block, f, start)) for f in fields}


def _variable_columns(rows: Rows, wanted: dict[str, Field]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for group, first, counts in rows.group_spans():
        fields = [field for field in group.fields if field.name in wanted]
        if fields:
            found = _group_values(rows, group, fields, first, counts)
            for field, values in zip(fields, found, strict=True):
                columns[field.name] = Ragged.from_counts(values, counts)
    return columns


def _group_values(
    rows: Rows, group: Group, fields: list[Field], first: Array, counts: Array
) -> list[Array]:
    """Decode some fields of a variable group, each as one flat array.

    Plain numbers are taken a few records at a time, and swapped while still in the cache.
    """
    total = int(counts.sum())
    if total * group.size <= _CACHED_BYTES or not all(f.encoding.is_plain for f in fields):
        block = rows.group_bytes(group, first, counts)
        return [to_native(_view(block, field, 0), field.encoding) for field in fields]
    columns = [np.empty((total, *f.shape), f.encoding.stored.newbyteorder("=")) for f in fields]
    step, done = max(len(counts) * _CACHED_BYTES // (total * group.size), 1), 0
    for at in range(0, len(counts), step):
        block = rows.group_bytes(group, first[at : at + step], counts[at : at + step])
        for field, column in zip(fields, columns, strict=True):
            column[done : done + len(block)] = _view(block, field, 0)
        done += len(block)
    return columns


def _view(block: Array, field: Field, start: int) -> Array:
    """View a field's stored values in a 2-D array of each record's bytes from `start` on."""
    offset = field.offset - start
    first = block[:, offset : offset + field.encoding.size].view(field.encoding.stored)[:, 0]
    if not field.shape:
        return first
    shape, strides = (len(block), *field.shape), (block.strides[0], *field.strides)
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
    """Return the bytes of spans of any lengths, end to end.

    numpy copies only pieces of one size at a time. But a piece of n bytes from the front and one
    of up to n from the back cover any span of n to 2n bytes, so a few rounds take all spans.
    """
    joined = np.empty(int(lengths.sum()), np.uint8)
    places, left = np.cumsum(lengths) - lengths, np.flatnonzero(lengths)
    while left.size:
        size = int(lengths[left].min())
        is_covered = lengths[left] <= 2 * size
        spans, left = left[is_covered], left[~is_covered]
        sources, targets, ends = starts[spans], places[spans], lengths[spans]
        _copy(data, sources, joined.data, targets, size)
        if rest := int(ends.max()) - size:
            _copy(data, sources + ends - rest, joined.data, targets + ends - rest, rest)
    return joined


def _copy(source: Buffer, sources: Array, target: Buffer, targets: Array, size: int) -> None:
    old, new, step = _windows(source, size), _windows(target, size), max(_GATHERED_BYTES // size, 1)
    for at in range(0, len(sources), step):
        new[targets[at : at + step]] = old[sources[at : at + step]]


def _windows(data: Buffer, size: int) -> Array:
    """Return the `size` bytes from each offset.

    As raw bytes, unaligned items need no conversion.
    """
    return np.ndarray((max(len(data) - size + 1, 0),), f"V{size}", data, strides=(1,))
