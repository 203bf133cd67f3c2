"""How long each record's variable groups are, from its counts and its length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scvdr.records.gathering import gather
from scvdr.table.layout import Array, Buffer, Count, Field, Layout

WRAPPED_COUNT = 256
# Far beyond what an SFDU's eight digits allow, and small enough that no product overflows.
_ABSURD = 2**30


@dataclass(frozen=True)
class Sizing:
    """For each record, the repetitions of each group and the bytes that they call for."""

    layout: Layout
    counts: tuple[Array, ...]
    needed: Array

    def take(self, rows: Array) -> "Sizing":
        return Sizing(self.layout, tuple(each[rows] for each in self.counts), self.needed[rows])


def repetitions(count: Count, column: Callable[[str], Array], records: int) -> Array:
    """The product of a count's columns; absurdly large where one of them is negative."""
    total = np.ones(records, np.int64)
    for name in count.factors:
        factor = column(name).astype(np.int64)
        factor[(factor < 0) | (factor > _ABSURD)] = _ABSURD
        total = np.minimum(total * factor, _ABSURD)
    return total


def spans_all_levels(count: Count, column: Callable[[str], Array]) -> Array:
    """Whether the lowest and highest level say that a wrapped count means 256."""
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
