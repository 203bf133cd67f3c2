"""Find the sectors that a plain rip left out, as `dd conv=noerror` does without `sync`.

All later sectors then come too soon. Landmarks show by how much: a directory states its own sector,
and a file's last sector has data up to a known byte and only zeros after it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scvdr.storage.disc.directory import Dialect, DirectoryEntry, own_block
from scvdr.storage.disc.track import SECTORS_AT_ONCE, Track
from scvdr.storage.fill import SECTOR

_WITNESSES = 3  # of the landmarks after an early one, one of so many must be just as early
_FURTHEST_DIRECTORY = 4096  # sectors


class _Landmark(NamedTuple):
    """A sector of the disc, and the `sign` by which it is known.

    That is the count of its bytes in use, or for a directory minus its own number.
    """

    sector: int
    sign: int


class _Signs:
    """The signs of a rip's sectors, each read when it is first needed."""

    def __init__(self, track: Track) -> None:
        self._track, self.count = track, track.size // SECTOR
        self._signs, self._is_read = np.zeros(self.count, np.int64), np.zeros(self.count, bool)

    def shows(self, mark: _Landmark, shift: int) -> bool:
        """Return whether a landmark lies `shift` sectors early."""
        return bool(self.shifts_of(mark, shift, shift))

    def shifts_of(self, mark: _Landmark, least: int, most: int) -> list[int]:
        """Return the shifts in a range by which a landmark could be early, least first."""
        start, stop = max(mark.sector - most, 0), min(mark.sector - least + 1, self.count)
        if start >= stop:
            return []
        for first in range(start, stop, SECTORS_AT_ONCE):
            self._read(first, min(first + SECTORS_AT_ONCE, stop))
        places = start + np.flatnonzero(self._signs[start:stop] == mark.sign)
        return [mark.sector - int(place) for place in places[::-1]]

    def _read(self, start: int, stop: int) -> None:
        if self._is_read[start:stop].all():
            return
        rows = self._track.peek(start, stop - start)
        for number, sector in enumerate(map(bytes, rows), start):
            own = own_block(sector)
            self._signs[number] = -own if own else len(sector.rstrip(b"\0"))
        self._is_read[start:stop] = True


def realigned(
    track: Track, folders: list[DirectoryEntry], dialect: Dialect, descriptor: int, end: int
) -> Track:
    """Put back what is left out between a session's `descriptor` and its `end`.

    Only landmarks are sure, so all sectors between the two around a drop are `adrift`. A rip that
    is merely cut off comes back as it is. `folders` are those known without any directory.
    """
    signs = _Signs(track)
    lacking = end - signs.count
    found = _landmarks(track, signs, folders, dialect, lacking)
    marks = sorted({mark for mark in found if descriptor < mark.sector < end})
    known = set(marks)
    placed, shift = [(_Landmark(descriptor, 0), 0)], 0
    for index, mark in enumerate(marks):
        if signs.shows(mark, shift):
            placed.append((mark, shift))
            continue
        most = min(lacking, shift + mark.sector - placed[-1][0].sector - 1)
        later = marks[index + 1 : index + 1 + _WITNESSES]
        shifts = signs.shifts_of(mark, shift + 1, most)
        borne_out = (n for n in shifts if _is_borne_out(signs, mark, n, later, shift, lacking))
        if (greater := next(borne_out, None)) is None:
            continue
        # A file only seems to be in place if another of its size has moved up to there.
        while placed[1:] and _moved(*placed[-1], greater) in known:
            placed.pop()
        placed.append((mark, shift := greater))
    return _with_drops(track, placed)


def _moved(mark: _Landmark, shift: int, greater: int) -> _Landmark:
    return _Landmark(mark.sector - shift + greater, mark.sign)


def _is_borne_out(
    signs: _Signs, mark: _Landmark, shift: int, later: list[_Landmark], before: int, lacking: int
) -> bool:
    """Return whether more than chance puts a landmark `shift` sectors early, and not `before`."""
    if mark.sign < 0 or shift == lacking or any(signs.shows(each, shift) for each in later):
        return True
    return not later and mark.sector - before < signs.count


def _with_drops(track: Track, placed: list[tuple[_Landmark, int]]) -> Track:
    gaps, adrift = list(track.gaps), []
    for (last, before), (mark, shift) in pairwise(placed):
        if shift > before:
            gaps.append((mark.sector - (shift - before), mark.sector))
            adrift.append((last.sector + 1, mark.sector))
    return replace(track, gaps=tuple(gaps), adrift=tuple(adrift)) if adrift else track


def _landmarks(
    track: Track, signs: _Signs, folders: list[DirectoryEntry], dialect: Dialect, lacking: int
) -> Iterator[_Landmark]:
    """Yield the directories that can be found, even too early, and the ends of their files."""
    waiting, seen = list(folders), set[tuple[int, int]]()
    while waiting:
        folder = waiting.pop()
        mark = _Landmark(folder.sector, -folder.sector)
        furthest = 0 if signs.shows(mark, 0) else min(lacking, _FURTHEST_DIRECTORY)
        shifts = signs.shifts_of(mark, 0, furthest)
        yield from [mark] if shifts else []
        count = min(-(-folder.size // SECTOR), SECTORS_AT_ONCE)
        for sector in track.peek(folder.sector - min(shifts, default=0), count):
            for entry in dialect.entries(bytes(sector)) or ():
                if not entry.is_folder and entry.size % SECTOR:
                    yield _Landmark(entry.sector + entry.size // SECTOR, entry.size % SECTOR)
                elif entry.is_folder and (entry.sector, entry.size) not in seen:
                    seen.add((entry.sector, entry.size))
                    waiting.append(entry)
