"""Where records lie in their file, which still holds when damage has taken some away."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scvdr.jobs.compare.alignment import Alignment
from scvdr.jobs.compare.report import Difference
from scvdr.records.decode import Rows
from scvdr.table.layout import Array

_UNKNOWN = -1


@dataclass
class Places:
    """The positions of a table's records, whole or salvaged."""

    rows: Rows

    @property
    def is_damaged(self) -> bool:
        return self.rows.losses is not None and bool(self.rows.losses.ranges)

    @cached_property
    def offsets(self) -> Array:
        """Of each record, in its file."""
        return np.asarray(self.rows.starts, np.int64) + self.rows.origin

    @cached_property
    def numbers(self) -> Array:
        """Each record's index in the undamaged file. Between two holes it may be unknown."""
        numbers, losses = np.arange(len(self.rows)), self.rows.losses
        if losses is None or not losses.ranges or not len(numbers):
            return numbers
        holes = np.searchsorted(sorted(start for start, _ in losses.ranges), self.offsets, "right")
        if not self.rows.layout.groups:
            first = min(int(self.offsets[0]), *(start for start, _ in losses.ranges))
            even, rest = np.divmod(self.offsets - first, self.rows.layout.size)
            if not rest.any():
                return np.asarray(even)
        is_last = (holes == len(losses.ranges)) & (losses.records is not None)
        from_the_end = np.where(is_last, numbers + (losses.records or 0), _UNKNOWN)
        return np.where(holes == 0, numbers, from_the_end)

    def of(self, index: int, difference: Difference) -> Difference:
        """A difference placed at a record: by its number, or else by its first byte."""
        number = int(self.numbers[index]) if self.is_damaged else int(index)
        if number == _UNKNOWN:
            return replace(difference, byte=int(self.offsets[index]))
        return replace(difference, record=number + 1)


def by_position(old: Places, new: Places) -> Alignment | None:
    """Pair the records that have one number, or else one offset; None if neither is known."""
    if _UNKNOWN not in old.numbers and _UNKNOWN not in new.numbers:
        left, right = old.numbers, new.numbers
    elif bool(old.rows.layout.groups) == bool(new.rows.layout.groups):
        left, right = old.offsets, new.offsets
    else:
        return None
    _, i, j = np.intersect1d(left, right, return_indices=True)
    lost, extra = np.delete(np.arange(len(left)), i), np.delete(np.arange(len(right)), j)
    pairs = list(zip(i.tolist(), j.tolist(), strict=True))
    return Alignment(pairs, [], lost.tolist(), extra.tolist())
