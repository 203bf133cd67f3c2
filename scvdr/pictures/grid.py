"""The cells of a map, and the statistics of the values that fall in them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scvdr.geo.areas import Box
from scvdr.table.layout import Array


class Binned(NamedTuple):
    """Statistics of only the `cells` that some values touch; `squares` are about the mean."""

    cells: Array
    counts: Array
    mean: Array
    squares: Array


@dataclass(frozen=True)
class Grid:
    """Square cells from a box's north-west corner; the last ones may reach past the box."""

    box: Box
    resolution: float

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = (
            max(math.ceil(span / self.resolution - 1e-9), 1)
            for span in (self.box.north - self.box.south, self.box.width)
        )
        return rows, columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north; east passes 180 where the box crosses that meridian."""
        (rows, columns), box, step = self.shape, self.box, self.resolution
        return box.west, box.north - rows * step, box.west + columns * step, box.north

    def cells(self, latitude: Array, longitude: Array) -> Array:
        """The flat index of each footprint, all of which lie in the box."""
        rows, columns = self.shape
        down = (self.box.north - latitude.astype(np.float64)) / self.resolution
        across = (self.box.wrap(longitude) - self.box.west) / self.resolution
        row, column = down.astype(np.int64), across.astype(np.int64)
        flat: Array = row.clip(0, rows - 1) * columns + column.clip(0, columns - 1)
        return flat

    def bin(self, latitude: Array, longitude: Array, values: Array) -> Binned:
        """The statistics of values at places in the box."""
        flat = self.cells(latitude, longitude)
        cells, which, counts = np.unique(flat, return_inverse=True, return_counts=True)
        mean = np.bincount(which, values) / counts
        return Binned(cells, counts, mean, np.bincount(which, (values - mean[which]) ** 2))


class Totals:
    """Every cell's statistics, added up product by product."""

    def __init__(self, grid: Grid) -> None:
        self._shape = grid.shape
        self._count, self._mean, self._squares = np.zeros((3, math.prod(grid.shape)))

    def add(self, part: Binned) -> None:
        """Chan's update: sums of squares about the mean keep their digits, as raw ones do not."""
        cells, before = part.cells, self._count[part.cells]
        total, shift = before + part.counts, part.mean - self._mean[cells]
        self._squares[cells] += part.squares + shift**2 * before * part.counts / total
        self._mean[cells] += shift * part.counts / total
        self._count[cells] = total

    def statistics(self) -> tuple[Array, Array, Array]:
        """Mean, population standard deviation and count; the first two NaN in an empty cell."""
        count = self._count.reshape(self._shape)
        mean = np.where(count > 0, self._mean.reshape(self._shape), np.nan)
        with np.errstate(invalid="ignore"):
            std = np.sqrt(self._squares.reshape(self._shape) / count)
        return mean, std, count.astype(np.int64)
