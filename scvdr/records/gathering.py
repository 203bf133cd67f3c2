"""Copy scattered pieces of a buffer at the speed of memory, with no Python per piece."""

from __future__ import annotations

from typing import Any

import numpy as np

from scvdr.table.layout import Array, Buffer

_CACHED_BYTES = 2**18


def gather(data: Buffer, starts: Array, offset: int, dtype: np.dtype[Any]) -> Array:
    """One item of `dtype` from `offset` bytes after each start."""
    items: Array = _windows(data, dtype.itemsize)[starts + offset].view(dtype)
    return items


def gather_spans(data: Buffer, starts: Array, lengths: Array) -> Array:
    """The bytes of spans of any lengths, end to end.

    numpy copies only pieces of one size at a time. But two pieces of n bytes, one from each end,
    cover any span of n to 2n bytes, so a few rounds take all spans.
    """
    joined = np.empty(int(lengths.sum()), np.uint8)
    places, left = np.cumsum(lengths) - lengths, np.flatnonzero(lengths)
    while left.size:
        size = int(lengths[left].min())
        is_covered = lengths[left] <= 2 * size
        spans, left = left[is_covered], left[~is_covered]
        shifts = lengths[spans, None] - size
        ends = shifts * (0, 1) if shifts.any() else shifts
        sources, targets = (
            (starts[spans, None] + ends).ravel(),
            (places[spans, None] + ends).ravel(),
        )
        source, target = _windows(data, size), _windows(joined.data, size)
        step = max(_CACHED_BYTES // size, 1)
        for at in range(0, len(sources), step):
            target[targets[at : at + step]] = source[sources[at : at + step]]
    return joined


def _windows(data: Buffer, size: int) -> Array:
    """The `size` bytes from each offset. As raw bytes, unaligned items need no conversion."""
    return np.ndarray((max(len(data) - size + 1, 0),), f"V{size}", data, strides=(1,))
