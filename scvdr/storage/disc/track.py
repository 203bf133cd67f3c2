"""A data track as numbered sectors, each with what is known of its health."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from scvdr.caching import cached_property
from scvdr.errors import ScvdrError
from scvdr.storage.disc.cue_sheets import JoinedStore
from scvdr.storage.disc.sectors import PLAIN, Bytes, Checks, Form, Sectors, State
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Buffer, Span
from scvdr.storage.node import Node

SECTORS_AT_ONCE = 512
_SAMPLED = 32
_READ_FAULTS = ("io-error", "bad-sector")


class Medium(ABC):
    """The sectors of one disc."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The data bytes that exist."""

    @abstractmethod
    def sectors(self, first: int, count: int) -> Sectors:
        """Return exactly `count` sectors; those past the end are `ABSENT`."""

    def peek(self, first: int, count: int) -> Bytes:
        """Return the data of the sectors that exist in a range, perhaps unchecked."""
        return self.sectors(first, max(min(count, self.size // SECTOR - first), 0)).data

    def read(self, offset: int, size: int) -> tuple[Buffer, dict[int, State]]:
        """Return the bytes that exist in a range, and its bad or mended sectors."""
        size = max(min(size, self.size - offset), 0)
        pieces, odd = [], dict[int, State]()
        for first, found in self.chunks(offset // SECTOR, -(-(offset + size) // SECTOR)):
            pieces.append(found.data.tobytes())
            odd |= odd_states(first, found.states)
        return b"".join(pieces)[offset % SECTOR :][:size], odd if size else {}

    def chunks(self, start: int, stop: int) -> Iterator[tuple[int, Sectors]]:
        """Yield a range of sectors, a few at a time, each time with the number of the first."""
        for first in range(start, stop, SECTORS_AT_ONCE):
            yield first, self.sectors(first, min(SECTORS_AT_ONCE, stop - first))

    def odd_sectors(self, start: int, stop: int) -> dict[int, State]:
        """Return the sectors that exist in a range and are bad or were mended."""
        odd: dict[int, State] = {}
        for first, found in self.chunks(start, min(stop, self.size // SECTOR)):
            odd |= odd_states(first, found.states)
        return odd


@dataclass(frozen=True)
class Track(Medium):
    """A data track from byte `start` to `stop` of `file`.

    `unread` are the bytes of the file that its map does not mark as finished; None without a
    map. `gaps` are the sectors that the rip left out, as between two sessions. Where the place of
    a gap is not known exactly, the sectors around it are `adrift`. `others` are the rip's other
    files, such as its map.
    """

    file: Node
    form: Form = PLAIN
    start: int = 0
    stop: int | None = None
    unread: list[Span] | None = field(default=None, compare=False)
    gaps: tuple[Span, ...] = ()
    others: tuple[Node, ...] = ()
    adrift: tuple[Span, ...] = ()

    @property
    def files(self) -> tuple[Node, ...]:
        """All of the rip's files, those with the sectors first."""
        store = self.file.store
        return (*(store.origins if isinstance(store, JoinedStore) else [self.file]), *self.others)

    @cached_property
    def size(self) -> int:
        end = self.file.store.size(self.file.parts)
        stored = max(min(end, self.stop or end) - self.start, 0)
        data = stored if self.form == PLAIN else stored // self.form.size * SECTOR
        return data + sum(stop - start for start, stop in self.gaps) * SECTOR

    @cached_property
    def checks(self) -> Checks | None:
        """None for a plain image. Where the track's start is lost, later sectors decide."""
        if self.form == PLAIN:
            return None
        count, found = self.size // SECTOR, []
        for first in dict.fromkeys(count * eighths // 8 for eighths in range(8)):
            rows = self.stored_rows(first, _SAMPLED)[0]
            found.append(Checks.kept_in(self.form, rows, np.arange(first, first + len(rows))))
            if found[-1].has_edc:
                break
        return max(found, key=lambda checks: (checks.has_edc, checks.has_sync))

    def sectors(self, first: int, count: int) -> Sectors:
        rows, unread = self.stored_rows(first, count)
        if self.checks is None:
            data, states = rows, np.full(len(rows), State.UNCHECKED, np.uint8)
        else:
            data, states = self.checks.applied_to(rows, first)
        if self.unread is not None:
            states[states == State.UNCHECKED] = State.FINISHED
        for start, stop in unread:
            states[start - first : stop - first] = State.UNREAD
        for number in self._adrift_in(first, first + len(rows)):
            states[number - first] = State.ADRIFT
        if missing := count - len(rows):
            data, states = np.pad(data, ((0, missing), (0, 0))), np.pad(states, (0, missing))
        return Sectors(data, states)

    def peek(self, first: int, count: int) -> Bytes:
        return self.form.data_of(self.stored_rows(first, count)[0])

    def read(self, offset: int, size: int) -> tuple[Buffer, dict[int, State]]:
        if self.form != PLAIN:
            return super().read(offset, size)
        data, unread = self._stored(offset, max(min(size, self.size - offset), 0))
        odd = {sector: State.UNREAD for span in unread for sector in range(*span)}
        if len(data):
            odd |= self._adrift_in(offset // SECTOR, -(-(offset + len(data)) // SECTOR))
        return data, odd

    def odd_sectors(self, start: int, stop: int) -> dict[int, State]:
        if self.form != PLAIN:
            return super().odd_sectors(start, stop)
        # A plain image has nothing to test, so it is not read.
        size = min(stop * SECTOR, self.size) - start * SECTOR
        unread = self._unread_in(start * SECTOR, self._place(start * SECTOR), size)
        odd = {sector: State.UNREAD for span in unread for sector in range(*span)}
        return odd | self._adrift_in(start, stop)

    def stored_rows(self, first: int, count: int) -> tuple[Bytes, list[Span]]:
        """Return the sectors that exist in a range, as the rip has them.

        Those that were not read are returned beside them.
        """
        count = max(min(count, self.size // SECTOR - first), 0)
        stored, unread = self._stored(first * self.form.size, count * self.form.size)
        return self.form.rows_of(stored), unread

    def _adrift_in(self, start: int, stop: int) -> dict[int, State]:
        runs = (range(max(first, start), min(last, stop)) for first, last in self.adrift)
        return {sector: State.ADRIFT for run in runs for sector in run}

    def _stored(self, offset: int, size: int) -> tuple[Buffer, list[Span]]:
        """Return a range of the track, with zeros for its gaps, and its unread sectors."""
        if size <= 0:
            return b"", []
        step, stop = self.form.size, offset + size
        for first, last in ((start * step, end * step) for start, end in self.gaps):
            if first < stop and offset < last:
                before, early = self._stored(offset, first - offset)
                after, late = self._stored(last, stop - last)
                return bytes(before).ljust(size - len(after), b"\0") + after, early + late
        place = self._place(offset)
        try:
            data = self.file.store.load_range(self.file.parts, place, size)
        except ScvdrError as fault:
            if fault.finding.code not in _READ_FAULTS:
                raise
            self.file.store.read(self.file.parts, 0, 0)  # a file that is gone has no bad sectors
            return self._one_by_one(offset, size)
        return data, self._unread_in(offset, place, len(data))

    def _one_by_one(self, offset: int, size: int) -> tuple[Buffer, list[Span]]:
        """Read a range by single sectors, since a drive refuses a whole request for one bad one."""
        step, stop = self.form.size, offset + size
        edges = [offset, *range((offset // step + 1) * step, stop, step), stop]
        if len(edges) == 2:
            return bytes(size), [(offset // step, offset // step + 1)]
        found = [self._stored(start, end - start) for start, end in pairwise(edges)]
        return b"".join(data for data, _ in found), [span for _, bad in found for span in bad]

    def _place(self, offset: int) -> int:
        step = self.form.size
        skipped = sum(stop - start for start, stop in self.gaps if stop * step <= offset)
        return self.start + offset - skipped * step

    def _unread_in(self, offset: int, place: int, size: int) -> list[Span]:
        """Return the sectors that the map doubts, in `size` bytes from `place` in the file."""
        step, spans, found = self.form.size, self.unread or [], []
        for start, stop in spans[bisect_right(spans, place, key=lambda span: span[1]) :]:
            if max(start, place) >= place + size:
                break
            first, last = max(start - place, 0) + offset, min(stop - place, size) + offset
            found.append((first // step, -(-last // step)))
        return found


def read_past_faults(file: Node, offset: int, size: int) -> tuple[bytes, ScvdrError | None]:
    """Read a range with zeros for the sectors that a drive refuses, and give its refusal too."""
    try:
        return file.store.read(file.parts, offset, size), None
    except ScvdrError as fault:
        if fault.finding.code not in _READ_FAULTS:
            raise
        return bytes(Track(file).read(offset, size)[0]), fault


def odd_states(first: int, states: Bytes) -> dict[int, State]:
    """Return the states of the sectors that are bad or were mended, by their numbers."""
    odd = np.flatnonzero((states < State.UNCHECKED) | (states == State.MENDED))
    return {first + index: State(states[index]) for index in odd.tolist()}
