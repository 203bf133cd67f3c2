"""A column whose records hold different numbers of values."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any, SupportsIndex, overload

import numpy as np

from scvdr.table.layout import Array


class Ragged:
    """All `values` end to end; record `i` has `values[offsets[i]:offsets[i + 1]]`."""

    __slots__ = ("offsets", "values")

    def __init__(self, values: Array, offsets: Array) -> None:
        self.values = values
        self.offsets = offsets

    @classmethod
    def from_counts(cls, values: Array, counts: Array) -> Ragged:
        offsets = np.zeros(len(counts) + 1, np.int64)
        np.cumsum(counts, out=offsets[1:])
        return cls(values, offsets)

    @classmethod
    def from_padded(cls, padded: Array, counts: Array) -> Ragged:
        """The first `counts[i]` values of each row of a 2-D array."""
        return cls.from_counts(padded[leading(counts, padded.shape[1])], counts)

    @property
    def counts(self) -> Array:
        """The number of values in each record."""
        return np.diff(self.offsets)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.values.dtype

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Array]:
        bounds = self.offsets.tolist()
        return map(self.values.__getitem__, map(slice, bounds, bounds[1:]))

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Array: ...
    @overload
    def __getitem__(self, key: slice | Array | Sequence[int]) -> Ragged: ...
    def __getitem__(self, key: Any) -> Array | Ragged:
        """One record's values; or, for a slice, mask or index array, those records."""
        if isinstance(key, SupportsIndex) and np.ndim(key) == 0:  # type: ignore[arg-type]
            index = range(len(self))[operator.index(key)]
            return self.values[self.offsets[index] : self.offsets[index + 1]]
        counts = self.counts[key]
        chosen = Ragged.from_counts(self.values, counts)
        shifts = np.repeat(self.offsets[:-1][key] - chosen.offsets[:-1], counts)
        return Ragged(self.values[shifts + np.arange(len(shifts))], chosen.offsets)

    def padded(self, fill: Any = None, width: int | None = None) -> Array:
        """A 2-D array, filled out with NaN for reals, 0 for integers and "" for text."""
        counts = self.counts
        longest = int(counts.max(initial=0))
        width = longest if width is None else width
        if width < longest:
            raise ValueError(f"a width of {width} would cut a record of {longest} values")
        grid = np.zeros((len(self), width), self.dtype)
        if fill is not None or self.dtype.kind in "fc":
            fill = np.nan if fill is None else fill
            grid = np.full(grid.shape, fill, _holding(self.dtype, fill))
        if np.ma.isMaskedArray(self.values):
            grid = np.ma.asarray(grid)
        grid[leading(counts, width)] = self.values
        return grid

    def tolist(self) -> list[list[Any]]:
        return [row.tolist() for row in self]

    def __repr__(self) -> str:
        counts = self.counts
        span = f", {counts.min()} to {counts.max()} values each" if len(self) else ""
        return f"<Ragged {self.dtype}: {len(self):,} records{span}>"


def _holding(dtype: np.dtype[Any], fill: Any) -> np.dtype[Any]:
    """A dtype for both the values and the fill, so that NaN among integers stays NaN."""
    return np.result_type(dtype, np.asarray(fill) if isinstance(fill, str) else fill)


def leading(counts: Array, width: int) -> Array:
    """A 2-D mask of the first `counts[i]` places of each row."""
    lengths = np.stack([counts, width - counts], axis=1).reshape(-1)
    return np.repeat(np.tile([True, False], len(counts)), lengths).reshape(len(counts), width)
