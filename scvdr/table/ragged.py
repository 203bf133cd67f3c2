"""A column whose records hold different numbers of values."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, SupportsIndex, overload

import numpy as np

from scvdr.table.layout import Array


def _by_value(operation: Callable[[Any, Any], Any]) -> Callable[[Ragged, Any], Ragged]:
    def apply(ragged: Ragged, other: Any) -> Ragged:
        return Ragged(operation(ragged.values, ragged._matched(other)), ragged.offsets)

    return apply


class Ragged:
    """A column whose records hold different numbers of values.

    A comparison such as `ragged == "SYN1"` is made value by value, and gives a `Ragged` of truth
    values. Use that as an index to keep those values, or ask `any(axis=1)` which records have one.

    Args:
        values: The values of all records, end to end.
        offsets: Where each record starts in `values`, and then where the last one ends.
    """

    __slots__ = ("offsets", "values")

    def __init__(self, values: Array, offsets: Array) -> None:
        self.values = values
        self.offsets = offsets

    @classmethod
    def from_counts(cls, values: Array, counts: Array) -> Ragged:
        """Cut `values` into records of `counts[i]` values each."""
        offsets = np.zeros(len(counts) + 1, np.int64)
        np.cumsum(counts, out=offsets[1:])
        return cls(values, offsets)

    @classmethod
    def from_padded(cls, padded: Array, counts: Array) -> Ragged:
        """Return the first `counts[i]` values of each row of the 2-D array `padded`."""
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
    def __getitem__(self, key: slice | Array | Sequence[int] | Ragged) -> Ragged: ...
    def __getitem__(self, key: Any) -> Array | Ragged:
        """Return one record's values; or, for a slice, mask or index array, those records."""
        if isinstance(key, Ragged):
            if key.dtype.kind != "b":
                raise TypeError("only a Ragged of truth values can be an index")
            kept = np.ma.filled(self._matched(key), False)
            return Ragged.from_counts(self.values[kept], key._true_counts())
        if isinstance(key, SupportsIndex) and np.ndim(key) == 0:  # type: ignore[arg-type]
            index = range(len(self))[operator.index(key)]
            return self.values[self.offsets[index] : self.offsets[index + 1]]
        counts = self.counts[key]
        chosen = Ragged.from_counts(self.values, counts)
        shifts = np.repeat(self.offsets[:-1][key] - chosen.offsets[:-1], counts)
        return Ragged(self.values[shifts + np.arange(len(shifts))], chosen.offsets)

    def padded(self, fill: Any = None, width: int | None = None) -> Array:
        """Return a 2-D array with a row for each record.

        Args:
            fill: What follows a record's values; by default NaN for reals, 0 for integers and
                "" for text.
            width: The number of columns; by default that of the longest record.
        """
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
        """Return a list of plain Python values for each record."""
        return [row.tolist() for row in self]

    def any(self, axis: int | None = None) -> Any:
        """Return whether any value is true: in the column, or with `axis=1` in each record."""
        return self._reduced(self._true_counts() > 0, axis, np.any)

    def all(self, axis: int | None = None) -> Any:
        """Return whether all values are true: in the column, or with `axis=1` in each record."""
        return self._reduced(self._true_counts() == self.counts, axis, np.all)

    def _true_counts(self) -> Array:
        is_true = np.ma.filled(self.values.astype(bool), False)
        return np.diff(np.concatenate([[0], np.cumsum(is_true)])[self.offsets])

    @staticmethod
    def _reduced(by_record: Array, axis: int | None, overall: Callable[[Array], Any]) -> Any:
        if axis not in (None, 1, -1):
            raise ValueError("the axis of a Ragged is 1, for each record, or None")
        return bool(overall(by_record)) if axis is None else by_record

    def _matched(self, other: Any) -> Any:
        """Return the other side of an operation: one value, or one for each of ours."""
        if isinstance(other, Ragged):
            if not np.array_equal(self.offsets, other.offsets):
                raise ValueError("the two columns have different numbers of values in a record")
            return other.values
        if np.ndim(other):
            raise TypeError("compare a Ragged with one value or with a Ragged; or use its tolist()")
        return other

    __eq__ = _by_value(operator.eq)  # type: ignore[assignment]
    __ne__ = _by_value(operator.ne)  # type: ignore[assignment]
    __lt__, __le__ = _by_value(operator.lt), _by_value(operator.le)
    __gt__, __ge__ = _by_value(operator.gt), _by_value(operator.ge)
    __and__, __or__ = _by_value(operator.and_), _by_value(operator.or_)
    __hash__ = object.__hash__

    def __invert__(self) -> Ragged:
        return Ragged(~self.values, self.offsets)

    def __bool__(self) -> bool:
        if self.dtype.kind == "b":
            raise ValueError(
                "a Ragged of truth values is neither true nor false; use any() or all()"
            )
        return len(self) > 0

    def __repr__(self) -> str:
        counts = self.counts
        span = f", {counts.min()} to {counts.max()} values each" if len(self) else ""
        return f"<Ragged {self.dtype}: {len(self):,} records{span}>"


def _holding(dtype: np.dtype[Any], fill: Any) -> np.dtype[Any]:
    """Return a dtype for both the values and the fill, so that NaN among integers stays NaN."""
    return np.result_type(dtype, np.asarray(fill) if isinstance(fill, str) else fill)


def leading(counts: Array, width: int) -> Array:
    """Return a 2-D mask of the first `counts[i]` places of each row."""
    lengths = np.stack([counts, width - counts], axis=1).reshape(-1)
    return np.repeat(np.tile([True, False], len(counts)), lengths).reshape(len(counts), width)
