"""Which record became which, where some were lost, added or moved."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from scvdr.jobs.compare.report import Difference
from scvdr.records.decode import Rows
from scvdr.table.layout import Array

Pair = tuple[int, int]

_UNKNOWN = -1


@dataclass(frozen=True)
class Alignment:
    """Indexes of old and new records. The `moved` pairs are among the `pairs`."""

    pairs: list[Pair]
    moved: list[Pair]
    lost: list[int]
    extra: list[int]


def align(old: Sequence[Hashable], new: Sequence[Hashable], *, pairs_the_rest: bool) -> Alignment:
    """Match equal keys. The records that are left between two matches may pair up in order."""
    stayed = {i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a == b}
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for j, key in enumerate(new):
        if j not in stayed:
            waiting[key].append(j)
    matches = [
        (i, i if i in stayed else waiting[key].popleft())
        for i, key in enumerate(old)
        if i in stayed or waiting[key]
    ]
    in_order = _longest_rising(matches)
    matched_old, matched_new = {i for i, _ in matches}, {j for _, j in matches}
    pairs, lost, extra = list(matches), [], []
    for (i0, j0), (i1, j1) in pairwise([(-1, -1), *in_order, (len(old), len(new))]):
        left = [i for i in range(i0 + 1, i1) if i not in matched_old]
        right = [j for j in range(j0 + 1, j1) if j not in matched_new]
        paired = min(len(left), len(right)) if pairs_the_rest else 0
        pairs += zip(left[:paired], right[:paired], strict=True)
        lost += left[paired:]
        extra += right[paired:]
    return Alignment(sorted(pairs), sorted(set(matches) - set(in_order)), lost, extra)


def _longest_rising(matches: list[Pair]) -> list[Pair]:
    """Return the most matches that keep their order on both sides."""
    tails: list[int] = []
    lengths = []
    for _, j in matches:
        length = bisect_left(tails, j)
        tails[length : length + 1] = [j]
        lengths.append(length)
    chain: list[Pair] = []
    for match, length in zip(reversed(matches), reversed(lengths), strict=True):
        if length == len(tails) - len(chain) - 1:
            chain.append(match)
    return chain[::-1]


@dataclass
class RecordPositions:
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
        """Return a difference placed at a record: by its number, or else by its first byte."""
        number = int(self.numbers[index]) if self.is_damaged else int(index)
        if number == _UNKNOWN:
            return replace(difference, byte=int(self.offsets[index]))
        return replace(difference, record=number + 1)


def by_position(old: RecordPositions, new: RecordPositions) -> Alignment | None:
    """Pair the records that have the same number, or else offset; None if neither is known."""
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
