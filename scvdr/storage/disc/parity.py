"""The P and Q parity of a raw sector: the Reed-Solomon product code of ECMA-130, annex A.

The bytes after the sync form two planes, even and odd. Each is a grid whose columns (P) and
diagonals (Q) end in two parity bytes, which can correct one wrong byte there. A correction may
itself be wrong, so the caller must test the result with the EDC.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

PARITY_START = 2076
_FIRST_BYTE = 12
_FIELD_POLYNOMIAL = 0x11D
_COLUMNS, _ROWS = 43, 26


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
    """The places in a sector of each P vector's bytes, and of each Q vector's."""
    words, row, column = _COLUMNS * _ROWS, np.arange(_ROWS)[:, None], np.arange(_COLUMNS)
    columns = (_COLUMNS * row + column).T
    diagonals = ((_COLUMNS + 1) * column + _COLUMNS * row) % words
    diagonals = np.hstack([diagonals, words + row, words + _ROWS + row])

    def in_both_planes(places: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.vstack([_FIRST_BYTE + 2 * places + plane for plane in (0, 1)])

    return in_both_planes(columns), in_both_planes(diagonals)


@cache
def _field() -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """Each element of GF(256) times the generator, and each element's logarithm."""
    values = np.arange(256)
    doubled = ((values << 1) ^ (values >> 7) * _FIELD_POLYNOMIAL).astype(np.uint8)
    logarithm, power = np.zeros(256, np.intp), 1
    for exponent in range(255):
        logarithm[power], power = exponent, int(doubled[power])
    return doubled, logarithm
