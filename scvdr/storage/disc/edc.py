"""The error detection code (EDC) of a raw sector: the 32-bit CRC of ECMA-130, section 14.3."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

_POLYNOMIAL = 0xD8018001  # with its bits reversed
_LONGEST = 2064
_ROWS_AT_ONCE = 32  # so that the terms stay in the processor's cache


def edc_of(rows: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """The EDC of each row of bytes."""
    places = np.arange(_LONGEST - rows.shape[1], _LONGEST) * 256
    codes = np.empty(len(rows), np.uint32)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        terms = _terms().take(rows[first : first + _ROWS_AT_ONCE] + places)
        codes[first : first + _ROWS_AT_ONCE] = np.bitwise_xor.reduce(terms, axis=1)
    return codes


@cache
def _terms() -> NDArray[np.uint32]:
    """What each byte value adds to the EDC at each position; a CRC is linear, so they XOR."""
    last = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        last = (last >> 1) ^ ((last & 1) * np.uint32(_POLYNOMIAL))
    rows = [last]
    for _ in range(_LONGEST - 1):
        rows.append((rows[-1] >> 8) ^ last[rows[-1] & 0xFF])
    return np.concatenate(rows[::-1])
