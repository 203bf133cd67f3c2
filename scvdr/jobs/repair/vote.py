"""Choose each sector from several copies. Images and files are merged by the same rules.

1. A sector that is known to be bad has no say, and nor has fill where another copy holds data.
2. A sector whose EDC holds beats those that nothing confirms.
3. Among equals that differ, a majority decides each byte. Without one, the sector is in conflict.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scvdr.storage.disc.sectors import Bytes, Sectors, State
from scvdr.storage.fill import (
    LOST_SECTOR,
    SECTOR,
    ZEROS,
    filled_sectors,
    pattern_of,
    says_it_is_fill,
)

# What stands in `Merged.origins` in place of a copy's number.
VOTED, LOST, CONFLICT = -1, -2, -3
_EDGE, _SHORTEST_HOLE = 8, 256


class Merged(NamedTuple):
    """`suspects` are the sectors that repeat a pattern which nothing but their file can excuse."""

    data: Bytes
    origins: NDArray[np.int16]
    suspects: list[int]

    @property
    def is_missing(self) -> NDArray[np.bool_]:
        return self.origins <= LOST


def merge(copies: Sequence[Sectors], last_size: int = SECTOR) -> Merged:
    """Return the best of the same sectors of each copy.

    Of the last, only `last_size` bytes count.
    """
    usable = np.array([copy.states >= State.UNCHECKED for copy in copies])
    origins = np.where(usable.any(axis=0), usable.argmax(axis=0), LOST).astype(np.int16)
    data, differs = np.ascontiguousarray(copies[0].data), np.zeros(len(origins), bool)
    if origins.any():
        data = data.copy()
    for number, copy in enumerate(copies[1:], 1):
        if (is_taken := origins == number).any():
            data[is_taken] = copy.data[is_taken]
        differs |= usable[number] & (copy.data.view(np.uint64) != data.view(np.uint64)).any(axis=1)
    patterned = [n for n, fill in filled_sectors(data.ravel().data).items() if fill != ZEROS]
    differs[patterned] = True
    open_questions, suspects = np.flatnonzero(differs & (origins != LOST)).tolist(), []
    data = data.copy() if open_questions else data
    for index in open_questions:
        size = last_size if index == len(origins) - 1 else SECTOR
        origins[index], data[index], is_suspect = _decide(copies, index, size)
        suspects += [index] if is_suspect else []
    if (origins <= LOST).any():
        data[origins <= LOST] = np.frombuffer(LOST_SECTOR, np.uint8)
    return Merged(data, origins, suspects)


class _Rank(NamedTuple):
    """Compared field by field. Most fields only tell one kind of fill from another."""

    is_data: bool
    is_confirmed: bool
    blends_in: bool = False
    is_zeros: bool = False


def _decide(copies: Sequence[Sectors], index: int, size: int) -> tuple[int, Bytes, bool]:
    """Return a sector's origin and its bytes, and whether it is a suspect."""
    ranks = {n: rank for n, copy in enumerate(copies) if (rank := _rank(copy, index, size))}
    if not ranks:
        return LOST, copies[0].data[index], False
    best = max(ranks.values())
    voters = [number for number, rank in ranks.items() if rank == best]
    rows = np.array([copies[number].data[index] for number in voters])
    if (rows == rows[0]).all():
        return voters[0], rows[0], not any(best)
    if not any(best):  # fill that the copies do not even agree on
        return LOST, rows[0], False
    # A value that more than half of the copies have lies in the middle of their sorted values.
    middle = np.sort(rows, axis=0)[len(rows) // 2]
    agrees = rows == middle
    if (2 * agrees.sum(axis=0) <= len(rows)).any():
        full = [n for n, row in enumerate(rows) if not any(_has_hole(row, other) for other in rows)]
        is_settled = bool(full) and (rows[full] == rows[full[0]]).all()
        return (voters[full[0]], rows[full[0]], False) if is_settled else (CONFLICT, middle, False)
    whole = [number for number, row in zip(voters, agrees, strict=True) if row.all()]
    return whole[0] if whole else VOTED, middle, False


def _has_hole(row: Bytes, other: Bytes) -> bool:
    """Return whether a sector is another but for a stretch of zeros, as a bad hard disk leaves."""
    places = np.flatnonzero(row != other)
    return len(places) >= _SHORTEST_HOLE and not row[places[0] : places[-1] + 1].any()


def _rank(copy: Sectors, index: int, size: int) -> _Rank | None:
    state, sector = copy.states[index], copy.data[index, :size].tobytes()
    if state < State.UNCHECKED:
        return None
    # Zeros with one flipped bit must not beat the true zeros of another copy.
    is_empty = sector.count(0) >= size - 1 and int.from_bytes(sector).bit_count() <= 1
    pattern = ZEROS if is_empty else pattern_of(sector)
    if pattern is None:
        return _Rank(True, bool(state >= State.MENDED))
    if says_it_is_fill(pattern):
        return None
    is_zeros = pattern == ZEROS
    blends_in = not is_zeros and _blends_in(copy.data, index)
    return _Rank(False, bool(state >= State.FINISHED), blends_in, is_zeros)


def _blends_in(rows: Bytes, index: int) -> bool:
    """Return whether a pattern carries on into the sectors around it, as no rescue tool's does."""
    own = rows[index]
    others = np.flatnonzero((rows[:, ::127] != own[::127]).any(axis=1))
    before, after = rows[others[others < index][-1:]], rows[others[others > index][:1]]
    starts_early = (before[:, -_EDGE:] == own[-_EDGE:]).all(axis=1).any()
    return bool(starts_early or (after[:, :_EDGE] == own[:_EDGE]).all(axis=1).any())


def disagreement(one: Sectors, other: Sectors) -> tuple[int, int]:
    """Return how many sectors differ, among how many that hold data in both copies."""
    shared = np.flatnonzero((one.states >= State.UNCHECKED) & (other.states >= State.UNCHECKED))
    pairs = [(one.data[index].tobytes(), other.data[index].tobytes()) for index in shared]
    telling = [pair for pair in pairs if not any(map(_is_monotonous, pair))]
    return sum(first != second for first, second in telling), len(telling)


def _is_monotonous(sector: bytes) -> bool:
    return not sector.strip(b"^\0") or pattern_of(sector) is not None


def runs_of(values: NDArray[np.int16] | NDArray[np.bool_]) -> list[tuple[int, int, int]]:
    """Return the start, the stop and the value of each stretch of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [(start, stop, int(values[start])) for start, stop in pairwise(edges) if start < stop]
