"""A grid of latitude and longitude, and the statistics of footprints' values in its cells."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scvdr.geo.areas import Box
from scvdr.science.extents import Extents
from scvdr.science.frames import place_of
from scvdr.table.layout import Array

_BATCH = 60_000  # columns or cells at one time: arrays of this length stay in a processor's cache
_LEAST_WEIGHT = 1e-9  # a cell that a rim only grazes still has a mean


class Binned(NamedTuple):
    """Statistics of only the `cells` that some values touch; `squares` are about the mean."""

    cells: Array
    counts: Array
    weights: Array
    mean: Array
    squares: Array


@dataclass(frozen=True)
class MapGrid:
    """Square cells from a box's north-west corner; the last ones may reach past the box."""

    box: Box
    resolution: float

    @property
    def shape(self) -> tuple[int, int]:
        return self._cells_in(self.box.north - self.box.south), self._cells_in(self.box.width)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north; east passes 180 where the box crosses that meridian."""
        (rows, columns), box, step = self.shape, self.box, self.resolution
        return box.west, box.north - rows * step, box.west + columns * step, box.north

    def cells(self, latitude: Array, longitude: Array) -> Array:
        """Return the flat index of each footprint's cell. All footprints lie in the box."""
        rows, columns = self.shape
        down = (self.box.north - latitude.astype(np.float64)) / self.resolution
        across = (self.box.wrap(longitude) - self.box.west) / self.resolution
        row, column = down.astype(np.int64), across.astype(np.int64)
        flat: Array = row.clip(0, rows - 1) * columns + column.clip(0, columns - 1)
        return flat

    def bin(self, latitude: Array, longitude: Array, values: Array) -> Binned:
        """Count each value in the one cell that holds its place."""
        cells, which = np.unique(self.cells(latitude, longitude), return_inverse=True)
        return _statistics(cells, which, values, np.ones(len(values)))

    def spread(self, extents: Extents, values: Array) -> Iterator[Binned]:
        """Count each value in every cell that its ellipse, which must be known, reaches into.

        The weight is 1 - r², where r is the distance from the ellipse's centre in half axes. It
        is the least r in the cell along the cell's meridian that lies nearest to that centre.
        """
        latitude, longitude = place_of(extents.centre)
        forward, left = extents.gauges()
        footprints, firsts, widths = self._columns_near(latitude, longitude, extents.reach)
        for batch in _batches(widths):
            footprint = footprints[batch].repeat(widths[batch])
            column = _ranges(firsts[batch], widths[batch])
            meridian = self._nearest_meridian(column, longitude[footprint])
            chords = _Chords.across(
                meridian, np.radians(latitude[footprint]), forward[footprint], left[footprint]
            )
            yield from self._bin_chords(chords, column, values[footprint])

    def _cells_in(self, degrees: float) -> int:
        return max(math.ceil(degrees / self.resolution - 1e-9), 1)

    def _columns_near(
        self, latitude: Array, longitude: Array, reach: Array
    ) -> tuple[Array, Array, Array]:
        """Return spans of columns that hold the ellipses: each one's footprint, start and width.

        An ellipse that crosses the grid's western meridian has two.
        """
        columns, around = self.shape[1], self._cells_in(360)
        sine = np.sin(reach) / np.cos(np.radians(latitude))
        aside = np.degrees(np.arcsin(sine.clip(0, 1)))
        first, last = (
            (self.box.eastings(longitude + turn) / self.resolution).astype(np.int64)
            for turn in (-aside, aside)
        )
        first, last = np.minimum(first, around - 1), np.minimum(last, around - 1)
        holds_pole = sine >= 1
        stop = first + np.where(holds_pole, around, (last - first) % around + 1)
        starts = np.column_stack([first, np.zeros_like(first)]).ravel()
        widths = np.minimum(np.column_stack([stop, stop - around]), columns).ravel() - starts
        (spans,) = np.nonzero(widths > 0)
        return spans // 2, starts[spans], widths[spans]

    def _nearest_meridian(self, column: Array, longitude: Array) -> Array:
        """Return, in radians, the meridian in each column that is nearest to a longitude."""
        west = column * self.resolution
        half = np.minimum(self.resolution, 360 - west) / 2
        middle = self.box.west + west + half
        offset = longitude - middle
        offset -= 360 * np.rint(offset / 360)
        radians: Array = np.radians(middle + offset.clip(-half, half))
        return radians

    def _bin_chords(self, chords: _Chords, column: Array, values: Array) -> Iterator[Binned]:
        """Count each chord's value in the cells of its column that it runs through."""
        (rows, columns), step = self.shape, math.radians(self.resolution)
        north = math.radians(self.box.north)
        middle = (north - chords.middle) / step  # in rows
        half = chords.half_length / step
        top, bottom = np.maximum(middle - half, 0), middle + half
        pole = (self.box.north + 90) / self.resolution  # the last row may reach past it
        past_pole = (middle - pole).clip(0)
        (crossing,) = np.nonzero((top < min(rows, pole)) & (bottom > 0))
        # Numbered down each column, a chord's cells follow on each other.
        first = column[crossing] * rows + top[crossing].astype(np.int64)
        order = np.argsort(first)
        crossing, first = crossing[order], first[order]
        top_row = first % rows
        lengths = np.minimum(bottom[crossing].astype(np.int64) + 1, rows) - top_row
        for batch in _batches(lengths):
            chord, length = crossing[batch], lengths[batch]
            cells, starts = _union(first[batch], length)
            which = _ranges(starts, length)
            offset = which + (top_row[batch] + 0.5 - starts - middle[chord]).repeat(length)
            gap = np.maximum(np.abs(offset) - 0.5, past_pole[chord].repeat(length)) * step
            fall = np.sin(gap.astype(np.float32)) ** 2 * chords.steepness[chord].repeat(length)
            weights = np.maximum(chords.peak[chord].repeat(length) - fall, _LEAST_WEIGHT)
            across, down = np.divmod(cells, rows)
            yield _statistics(down * columns + across, which, values[chord].repeat(length), weights)


class _Chords(NamedTuple):
    """Where meridians cross ellipses.

    At `x` radians of latitude from the `middle`, the weight is `peak - steepness * sin(x) ** 2`.
    The `half_length`, in radians, is NaN where a meridian misses its ellipse.
    """

    middle: Array
    half_length: Array
    peak: Array
    steepness: Array

    @classmethod
    def across(cls, meridian: Array, latitude: Array, forward: Array, left: Array) -> _Chords:
        """Cut each ellipse, given by its centre's latitude and its gauges, with one meridian."""
        cosine, sine = np.cos(meridian), np.sin(meridian)
        # In the meridian's plane, x = a cos + b sin of the latitude, and y = c cos + d sin. So
        # x² + y² is a quadratic form, whose smaller eigenvalue is the least r².
        a, b = forward[:, 0] * cosine + forward[:, 1] * sine, forward[:, 2]
        c, d = left[:, 0] * cosine + left[:, 1] * sine, left[:, 2]
        level, polar, mixed = a * a + c * c, b * b + d * d, 2 * (a * b + c * d)
        steepness = np.sqrt((polar - level) ** 2 + mixed**2)
        peak = 1 - 2 * (a * d - b * c) ** 2 / (level + polar + steepness)
        middle = np.arctan2(-mixed, polar - level) / 2
        middle += np.pi * np.rint((latitude - middle) / np.pi)  # it may lie just past a pole
        with np.errstate(invalid="ignore", divide="ignore"):
            return cls(middle, np.arcsin(np.sqrt(peak / steepness)), peak, steepness)


def _statistics(cells: Array, which: Array, values: Array, weights: Array) -> Binned:
    """Weigh values together, each in the cell whose index among `cells` is `which`."""
    totals = np.bincount(which, weights)
    mean = np.bincount(which, weights * values) / totals
    squares = np.bincount(which, weights * (values - mean[which]) ** 2)
    return Binned(cells, np.bincount(which), totals, mean, squares)


def _batches(sizes: Array) -> Iterator[slice]:
    """Cut items into slices whose sizes add up to about `_BATCH`."""
    _, starts = np.unique((sizes.cumsum() - sizes) // _BATCH, return_index=True)
    return map(slice, starts, [*starts[1:], len(sizes)])


def _ranges(starts: Array, lengths: Array) -> Array:
    """Join ranges of integers into one array."""
    joined: Array = np.arange(lengths.sum()) + (starts - lengths.cumsum() + lengths).repeat(lengths)
    return joined


def _union(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """Return the integers in some ranges, whose starts are sorted, and the index of each start."""
    reached = np.maximum.accumulate(starts + lengths)
    fresh = np.maximum(starts, np.append(starts[0], reached[:-1]))
    added = reached - fresh
    return _ranges(fresh, added), added.cumsum() - (reached - starts)


class Totals:
    """Every cell's statistics, added up product by product."""

    def __init__(self, grid: MapGrid) -> None:
        self._shape = grid.shape
        self._count = np.zeros(math.prod(grid.shape), np.int64)
        self._weight, self._mean, self._squares = (np.zeros(len(self._count)) for _ in range(3))

    @property
    def is_empty(self) -> bool:
        return not self._count.any()

    def add(self, part: Binned) -> None:
        """Add by Chan's update: squares about the mean keep their digits, as raw ones do not."""
        cells, before, mean = part.cells, self._weight[part.cells], self._mean[part.cells]
        total, shift = before + part.weights, part.mean - mean
        self._squares[cells] += part.squares + shift**2 * before * part.weights / total
        self._mean[cells] = mean + shift * part.weights / total
        self._weight[cells] = total
        self._count[cells] += part.counts

    def finish(self) -> tuple[Array, Array, Array]:
        """Return the mean, the population standard deviation and the count, and add no more.

        The first two are NaN in an empty cell. They take the place of the sums, to save memory.
        """
        self._mean[self._count == 0] = np.nan
        with np.errstate(invalid="ignore"):
            self._squares /= self._weight
        std = np.sqrt(self._squares, out=self._squares)
        mean, std, count = (each.reshape(self._shape) for each in (self._mean, std, self._count))
        return mean, std, count
