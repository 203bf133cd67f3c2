"""A CD sector: the forms in which rips store it, its EDC and its parity (ECMA-130).

The bytes after the sync form two planes, even and odd. Each is a grid whose columns (P) and
diagonals (Q) end in two parity bytes, which can correct one wrong byte there. A correction may
itself be wrong, so the caller must test the result with the EDC.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scvdr.storage.fill import SECTOR

Bytes = NDArray[np.uint8]

FRAME = 2352
SYNC = np.frombuffer(b"\x00" + b"\xff" * 10 + b"\x00", np.uint8)
PREGAP = 150  # two seconds precede a track, so its first sector has this address
_ADDRESS, _HEADER = slice(12, 15), slice(12, 16)
_ROUNDS = 4

_EDC_POLYNOMIAL = 0xD8018001  # with its bits reversed
_LONGEST_COVERED = 2064
_ROWS_AT_ONCE = 32  # so that the terms stay in the processor's cache

PARITY_START = 2076
_FIRST_BYTE = 12
_FIELD_POLYNOMIAL = 0x11D
_COLUMNS, _ROWS = 43, 26


class State(IntEnum):
    """What is known of a sector, from worst to best. Those from `UNCHECKED` on can be used."""

    ABSENT = 0
    UNREAD = 1
    NO_SYNC = 2
    MISPLACED = 3
    ADRIFT = 4  # near sectors that a plain rip left out
    FAILS_EDC = 5
    UNCHECKED = 6
    FINISHED = 7  # says a map file
    MENDED = 8
    VERIFIED = 9


class Sectors(NamedTuple):
    """A row of 2048 bytes and a `State` for each of some sectors."""

    data: Bytes
    states: Bytes


@dataclass(frozen=True)
class Form:
    """`size` bytes for each sector. Mode 0 stands for a plain image, which holds only the data."""

    size: int
    mode: int

    @property
    def lead(self) -> int:
        """How many bytes at the front of a whole sector are left out."""
        return 16 if self.size < FRAME else 0

    @property
    def data_start(self) -> int:
        """Where the data start in a stored sector. Mode 2 Form 1 has a subheader before them."""
        return (24 if self.mode == 2 else 16) - self.lead

    def data_of(self, stored: Bytes) -> Bytes:
        """Return the 2048 data bytes of each stored sector."""
        return stored[:, self.data_start : self.data_start + SECTOR]

    def rows_of(self, stored: bytes | memoryview) -> Bytes:
        """Return a row for each whole sector."""
        count = len(stored) // self.size
        return np.frombuffer(stored, np.uint8, count * self.size).reshape(count, self.size)


PLAIN = Form(SECTOR, 0)
# Sectors of more than 2352 bytes end in subchannel data.
FORMS = (PLAIN, *(Form(size, mode) for size in (FRAME, 2336, 2448, 2368) for mode in (1, 2)))


@dataclass(frozen=True)
class Checks:
    """Which of a raw sector's checks a rip has kept. That is decided once for a whole track.

    Otherwise a zeroed sector would pass as one that was saved without them.
    """

    form: Form
    has_sync: bool
    has_edc: bool
    first_address: int | None

    @classmethod
    def kept_in(cls, form: Form, stored: Bytes, numbers: NDArray[np.intp]) -> Checks:
        """Decide from a sample of sectors which checks a rip has kept."""
        frames = cls(form, False, False, None)._frames(stored, numbers)
        is_synced = _is_synced(frames)
        shifts = Counter((_addresses(frames) - numbers)[is_synced].tolist())
        first, votes = max(shifts.items(), key=lambda item: item[1], default=(None, 0))
        has_edc = (_holds(frames, form.mode) & frames[:, 16:].any(axis=1)).any()
        return cls(form, bool(is_synced.any()), bool(has_edc), first if votes > 1 else None)

    def applied_to(self, stored: Bytes, first: int) -> Sectors:
        """Return the data of raw sectors, mended where that is needed and possible."""
        numbers = np.arange(first, first + len(stored))
        frames = self._frames(stored, numbers)
        states = np.full(len(frames), State.UNCHECKED, np.uint8)
        if self.has_edc:
            states[:] = np.where(_holds(frames, self.form.mode), State.VERIFIED, State.FAILS_EDC)
            if self.form.mode == 2:  # its EDC leaves the header out, so zeros prove nothing
                states[~frames[:, 16:].any(axis=1)] = State.UNCHECKED
        states[(states != State.FAILS_EDC) & ~self._is_in_place(frames, numbers)] = State.MISPLACED
        if self.has_sync:
            states[~_is_synced(frames)] = State.NO_SYNC
        broken = np.flatnonzero((states == State.FAILS_EDC) | (states == State.NO_SYNC))
        if self.has_edc and broken.size:
            mended, is_whole = self._mended(frames[broken], numbers[broken])
            frames = frames.copy()
            frames[broken[is_whole]], states[broken[is_whole]] = mended[is_whole], State.MENDED
        return Sectors(Form(FRAME, self.form.mode).data_of(frames), states)

    def _frames(self, stored: Bytes, numbers: NDArray[np.intp]) -> Bytes:
        """Return whole sectors, with the sync and header put back where the form lacks them."""
        if not self.form.lead:
            return stored[:, :FRAME]
        minutes, rest = np.divmod(numbers + PREGAP, 60 * 75)
        parts = np.stack([minutes, rest // 75, rest % 75], axis=1)
        frames = np.empty((len(stored), FRAME), np.uint8)
        frames[:, :12], frames[:, _ADDRESS] = SYNC, parts // 10 * 16 + parts % 10
        frames[:, 15], frames[:, 16:] = self.form.mode, stored
        return frames

    def _is_in_place(self, frames: Bytes, numbers: NDArray[np.intp]) -> NDArray[np.bool_]:
        if self.first_address is None:
            return np.ones(len(frames), bool)
        return np.equal(_addresses(frames), numbers + self.first_address)

    def _mended(self, frames: Bytes, numbers: NDArray[np.intp]) -> tuple[Bytes, NDArray[np.bool_]]:
        """Return the corrected sectors, and which of them can be believed."""
        mode, headers = self.form.mode, frames[:, _HEADER].copy()
        frames[:, :12] = SYNC
        if mode == 2:  # its parity takes the header for zeros
            frames[:, _HEADER] = 0
        is_whole = _holds(frames, mode)
        has_parity = frames[:, PARITY_START:].any(axis=1)
        for correct in (correct_columns, correct_diagonals) * _ROUNDS:
            left = np.flatnonzero(has_parity & ~is_whole)
            if not left.size:
                break
            correct(tried := frames[left])
            frames[left], is_whole[left] = tried, _holds(tried, mode)
        if mode == 2:
            frames[:, _HEADER] = headers
        is_blank = ~frames[:, 16:PARITY_START].any(axis=1)
        return frames, is_whole & ~is_blank & self._is_in_place(frames, numbers)


def _is_synced(frames: Bytes) -> NDArray[np.bool_]:
    return np.asarray((frames[:, :12] == SYNC).all(axis=1))


def _addresses(frames: Bytes) -> NDArray[np.intp]:
    """Return each sector's address, from its minutes, seconds and 75ths in decimal digits."""
    digits = frames[:, _ADDRESS].astype(np.intp)
    return np.asarray(((digits >> 4) * 10 + (digits & 15)) @ [60 * 75, 75, 1])


def _holds(frames: Bytes, mode: int) -> NDArray[np.bool_]:
    """Return whether each sector's EDC is right."""
    start, stop = (16, 24 + SECTOR) if mode == 2 else (0, 16 + SECTOR)
    stored = np.ascontiguousarray(frames[:, stop : stop + 4]).view("<u4")[:, 0]
    return np.asarray(stored == edc_of(frames[:, start:stop]))


def edc_of(rows: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """Return the EDC of each row of bytes."""
    places = np.arange(_LONGEST_COVERED - rows.shape[1], _LONGEST_COVERED) * 256
    codes = np.empty(len(rows), np.uint32)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        terms = _terms().take(rows[first : first + _ROWS_AT_ONCE] + places)
        codes[first : first + _ROWS_AT_ONCE] = np.bitwise_xor.reduce(terms, axis=1)
    return codes


@cache
def _terms() -> NDArray[np.uint32]:
    """Return what each byte value adds to the EDC at each position.

    A CRC is linear, so these terms are joined by XOR.
    """
    last = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        last = (last >> 1) ^ ((last & 1) * np.uint32(_EDC_POLYNOMIAL))
    rows = [last]
    for _ in range(_LONGEST_COVERED - 1):
        rows.append((rows[-1] >> 8) ^ last[rows[-1] & 0xFF])
    return np.concatenate(rows[::-1])


def correct_columns(frames: NDArray[np.uint8]) -> None:
    """Apply the P parity to 2352-byte sectors, in place."""
    _correct(frames, _vectors()[0])


def correct_diagonals(frames: NDArray[np.uint8]) -> None:
    """Apply the Q parity to 2352-byte sectors, in place."""
    _correct(frames, _vectors()[1])


def _correct(frames: NDArray[np.uint8], vectors: NDArray[np.intp]) -> None:
    doubled, logarithm = _field()
    values, length = frames[:, vectors], vectors.shape[1]
    plain = np.bitwise_xor.reduce(values, axis=2)
    weighted = np.zeros_like(plain)
    for place in range(length):
        weighted = doubled[weighted] ^ values[:, :, place]
    # With one wrong byte, the plain sum is the error and the ratio of the sums gives its place.
    from_end = (logarithm[weighted] - logarithm[plain]) % 255
    frame, vector = np.nonzero((plain != 0) & (weighted != 0) & (from_end < length))
    frames[frame, vectors[vector, length - 1 - from_end[frame, vector]]] ^= plain[frame, vector]


@cache
def _vectors() -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the places in a sector of each P vector's bytes, and of each Q vector's."""
    words, row, column = _COLUMNS * _ROWS, np.arange(_ROWS)[:, None], np.arange(_COLUMNS)
    columns = (_COLUMNS * row + column).T
    diagonals = ((_COLUMNS + 1) * column + _COLUMNS * row) % words
    diagonals = np.hstack([diagonals, words + row, words + _ROWS + row])

    def in_both_planes(places: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.vstack([_FIRST_BYTE + 2 * places + plane for plane in (0, 1)])

    return in_both_planes(columns), in_both_planes(diagonals)


@cache
def _field() -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """Return each element of GF(256) times the generator, and each element's logarithm."""
    values = np.arange(256)
    doubled = ((values << 1) ^ (values >> 7) * _FIELD_POLYNOMIAL).astype(np.uint8)
    logarithm, power = np.zeros(256, np.intp), 1
    for exponent in range(255):
        logarithm[power], power = exponent, int(doubled[power])
    return doubled, logarithm
