"""The 2048 data bytes of each CD sector, from plain images and from raw rips."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from scvdr.errors import error
from scvdr.storage.base import Node

SECTOR = 2048
RAW_SECTOR = 2352
FIRST_DESCRIPTOR = 16
_SYNC = b"\x00" + b"\xff" * 10 + b"\x00"
_DATA_START, _EDC_START = 16, 16 + SECTOR
_EDC_POLYNOMIAL = 0xD8018001  # ECMA-130, with its bits reversed
_SECTORS_AT_ONCE = 256


@dataclass(frozen=True)
class Track:
    """A data track that begins at byte `start` of `file`."""

    file: Node
    is_raw: bool
    start: int = 0

    @property
    def size(self) -> int:
        """The data bytes that exist."""
        stored = max(self.file.store.size(self.file.parts) - self.start, 0)
        return stored // RAW_SECTOR * SECTOR if self.is_raw else stored

    def read(self, offset: int, size: int) -> tuple[bytes, list[int]]:
        """The data bytes that exist in a range, and the sectors there that fail their EDC."""
        if not self.is_raw:
            return self._stored(offset, size), []
        stop = -(-min(offset + size, self.size) // SECTOR)
        pieces, bad = [], []
        for first, sectors in self._raw_sectors(offset // SECTOR, stop):
            pieces.append(sectors[:, _DATA_START:_EDC_START].tobytes())
            bad += [first + index for index in _failing(sectors)]
        skip = offset % SECTOR
        return b"".join(pieces)[skip : skip + size], bad

    def bad_sectors(self) -> list[int]:
        """Every sector that fails its EDC."""
        chunks = self._raw_sectors(0, self.size // SECTOR if self.is_raw else 0)
        return [first + index for first, sectors in chunks for index in _failing(sectors)]

    def _stored(self, offset: int, size: int) -> bytes:
        return self.file.store.read(self.file.parts, self.start + offset, size)

    def _raw_sectors(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        for first in range(start, stop, _SECTORS_AT_ONCE):
            count = min(_SECTORS_AT_ONCE, stop - first)
            stored = self._stored(first * RAW_SECTOR, count * RAW_SECTOR)
            whole = np.frombuffer(stored, np.uint8, len(stored) - len(stored) % RAW_SECTOR)
            yield first, whole.reshape(-1, RAW_SECTOR)


@cache
def _edc_terms() -> NDArray[np.uint32]:
    """What each byte value adds to the EDC at each position; a CRC is linear, so they XOR."""
    last = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        last = (last >> 1) ^ ((last & 1) * np.uint32(_EDC_POLYNOMIAL))
    rows = [last]
    for _ in range(_EDC_START - 1):
        rows.append((rows[-1] >> 8) ^ last[rows[-1] & 0xFF])
    return np.concatenate(rows[::-1])


def _failing(sectors: NDArray[np.uint8]) -> list[int]:
    stored = np.ascontiguousarray(sectors[:, _EDC_START : _EDC_START + 4]).view("<u4")[:, 0]
    if not stored.any():  # all zeros means that the rip kept no EDC
        return []
    terms = _edc_terms().take(sectors[:, :_EDC_START] + np.arange(_EDC_START) * 256)
    computed = np.bitwise_xor.reduce(terms, axis=1)
    return [int(index) for index in np.flatnonzero((stored != 0) & (stored != computed))]


def find_track(file: Node) -> Track | None:
    """The ISO 9660 track that a file holds or, as a cue sheet, names. Content decides."""
    head = file.store.read(file.parts, 0, (FIRST_DESCRIPTOR + 1) * RAW_SECTOR)
    if head.startswith(b"CD001", FIRST_DESCRIPTOR * SECTOR + 1):
        return Track(file, is_raw=False)
    descriptor = head[FIRST_DESCRIPTOR * RAW_SECTOR :]
    if descriptor.startswith(b"CD001", _DATA_START + 1):
        return Track(file, is_raw=True)
    if descriptor.startswith(_SYNC) and descriptor[15:16] == b"\x02":
        raise error("unsupported", file, "is a Mode 2 rip; only Mode 1 sectors are supported")
    return _cue_track(file, head)


def _cue_track(cue: Node, head: bytes) -> Track | None:
    text = head.decode("utf-16" if head[:2] == b"\xff\xfe" else "utf-8-sig", "replace")
    named = re.search(r'^[ \t]*FILE +("[^"\n]*"|\S+) +BINARY', text, re.I | re.M)
    track = re.search(r"^[ \t]*TRACK +\d+ +(\S+)", text, re.I | re.M)
    if named is None or track is None:
        return None
    mode = track[1].upper()
    if mode not in ("MODE1/2352", "MODE1/2048"):
        raise error("unsupported", cue, f"its first track is {mode}; only MODE1 is supported")
    # Rippers write their own machine's path; only a file beside the sheet is taken.
    name = re.split(r"[/\\]", named[1].strip('"'))[-1]
    file = cue.parent.find(name)
    if file is None:
        raise error("missing-file", cue, f"names {name}, which is not beside it")
    index = re.search(r"INDEX +0?1 +(\d{1,3}):(\d\d):(\d\d)", text, re.I)
    minutes, seconds, frames = map(int, index.groups()) if index else (0, 0, 0)
    pregap = (minutes * 60 + seconds) * 75 + frames
    return Track(file, mode == "MODE1/2352", pregap * int(mode[-4:]))
