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

    numpy copies only pieces of one size at a time. But a piece of n bytes from the front and one
    of up to n from the back cover any span of n to 2n bytes, so a few rounds take all spans.
    """
    joined = np.empty(int(lengths.sum()), np.uint8)
    places, left = np.cumsum(lengths) - lengths, np.flatnonzero(lengths)
    while left.size:
        size = int(lengths[left].min())
        is_covered = lengths[left] <= 2 * size
        spans, left = left[is_covered], left[~is_covered]
        sources, targets, ends = starts[spans], places[spans], lengths[spans]
        _copy(data, sources, joined.data, targets, size)
        if rest := int(ends.max()) - size:
            _copy(data, sources + ends - rest, joined.data, targets + ends - rest, rest)
    return joined


def _copy(source: Buffer, sources: Array, target: Buffer, targets: Array, size: int) -> None:
    old, new, step = _windows(source, size), _windows(target, size), max(_CACHED_BYTES // size, 1)
    for at in range(0, len(sources), step):
        new[targets[at : at + step]] = old[sources[at : at + step]]


def _windows(data: Buffer, size: int) -> Array:
    """The `size` bytes from each offset. As raw bytes, unaligned items need no conversion."""
    return np.ndarray((max(len(data) - size + 1, 0),), f"V{size}", data, strides=(1,))
