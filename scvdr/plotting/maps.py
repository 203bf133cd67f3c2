"""A grid of binned footprints, as a picture or a GeoTIFF."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scvdr.batch.outputs import new_result
from scvdr.errors import bad_request, plural
from scvdr.extras import require
from scvdr.geo.areas import PLANET, Area, Box
from scvdr.geo.geopackage import VENUS_CRS
from scvdr.plotting import figures
from scvdr.plotting.figures import PictureReport
from scvdr.plotting.product_plots import Chart, shape_of
from scvdr.table.layout import Array

_GEOTIFF = (".tif", ".tiff")
_MOST_CELLS_PER_INCH = 120  # a finer cell could fall between two pixels, and a track vanish
_FEW_CELLS, _DOTS_PER_INCH = 5000, 26  # so few cells are drawn large enough to see their colour


@dataclass(repr=False)
class Map(PictureReport):
    """One column's values in the cells of a grid. Arrays have north up.

    Attributes:
        grid: Its ``resolution`` in degrees, its ``shape``, and its ``bounds``: west, south, east
            and north.
        title: The picture's title.
        quantity: What was binned, with its unit.
        mean: Each cell's mean; NaN where no footprint fell.
        std: Each cell's population standard deviation; NaN likewise.
        count: Each cell's number of footprints.
        view: The part of the planet that the picture shows.
        areas: The places that the picture outlines.
        frame: "VBF85" or "IAU".
        failures: A finding for each file that could not be read.
    """

    grid: MapGrid
    title: str
    quantity: str
    mean: Array
    std: Array
    count: Array
    view: Box = PLANET
    areas: Sequence[Area] = field(default_factory=list)

    _JSON_KEYS = ("footprints", "cells")

    @property
    def footprints(self) -> int:
        """How many footprints were binned."""
        return int(self.count.sum())

    @property
    def cells(self) -> int:
        """How many cells have a value."""
        return int((self.count > 0).sum())

    def _done(self) -> str:
        return f"{plural(self.footprints, 'footprint')} in {plural(self.cells, 'cell')}"

    def __repr__(self) -> str:
        (rows, columns), total = self.grid.shape, plural(int(self.count.sum()), "footprint")
        cells = f"{rows:,} x {columns:,} cells of {self.grid.resolution:g}°, {self.frame}"
        failed = f"; {len(self.failures):,} failed" if self.failures else ""
        return f"<Map of {self.quantity}: {total} in {cells}{failed}>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the map to a file.

        Args:
            path: A ``.tif`` gets a GeoTIFF with the bands mean, standard deviation and count.
                A ``.png``, ``.svg`` or ``.pdf`` gets a picture of the mean.
        """
        if check_map_path(path) in _GEOTIFF:
            with new_result(Path(path)) as draft:
                draft.write_bytes(self._geotiff())
        else:
            figures.save(self.figure(), path)

    def figure(self) -> figures.Figure:
        """Draw the mean as a matplotlib figure, coloured from its 1st to its 99th percentile."""
        shape = shape_of(self.view)
        height = min(max(6.4 / shape, 1.5), 4.4)
        width = min(height * shape, 6.4)
        figure = figures.new_figure(self.title, max(width + 2, 5.5), height + 1.3)
        chart = Chart(figure, 111, self.view, self.frame)
        chart.axes.set_facecolor("0.93")
        colours = require("matplotlib.cm").ScalarMappable()
        colours.set_clim(*np.percentile(self.mean[self.count > 0], (1, 99)))
        degrees_per_inch = max(
            self.view.width / width, (self.view.north - self.view.south) / height
        )
        notes = self._paint(chart, colours.norm, degrees_per_inch / self.grid.resolution)
        chart.outline(self.areas)
        scale = chart.axes.inset_axes((chart.right, 0, 0.16 / width, 1))
        figure.colorbar(colours, cax=scale, label=figures.plain(self.quantity), extend="both")
        scale.ticklabel_format(useOffset=False)
        figures.add_caption(figure, [*self.omissions(), *notes])
        return figure

    def _paint(self, chart: Chart, norm: object, cells_per_inch: float) -> list[str]:
        """Colour the cells. Where they are too small to show as they are, a note says so."""
        step, (west, _, _, north) = self.grid.resolution, self.grid.bounds
        if cells_per_inch > _DOTS_PER_INCH and np.count_nonzero(self.count) <= _FEW_CELLS:
            rows, columns = np.nonzero(self.count)
            longitudes = self.view.wrap(west + (columns + 0.5) * step)
            centres = chart.project(longitudes, north - (rows + 0.5) * step)
            style = {"s": (72 / _DOTS_PER_INCH) ** 2, "marker": "s", "linewidths": 0, "zorder": 2}
            chart.axes.scatter(*centres, c=self.mean[rows, columns], norm=norm, **style)
            return ["cells are drawn larger than they are"]
        factor = math.ceil(cells_per_inch / _MOST_CELLS_PER_INCH)
        for longitudes, latitudes, mean in self._pieces_in_view(factor):
            corners = chart.project(longitudes, latitudes)
            chart.axes.pcolormesh(*corners, mean, norm=norm, rasterized=True, zorder=2)
        return [f"drawn in {factor * step:g}° cells"] if factor > 1 else []

    def _pieces_in_view(self, factor: int) -> Iterator[tuple[Array, Array, Array]]:
        """Edges and means of `factor` by `factor` cells. A view across the grid's cut has two."""
        (rows, columns), step, view = self.grid.shape, self.grid.resolution, self.view
        west, _, _, north = self.grid.bounds
        down = _edges((north - view.north) / step, (north - view.south) / step, rows, factor)
        for start in (west - 360, west, west + 360):
            across = _edges((view.west - start) / step, (view.east - start) / step, columns, factor)
            if len(across) > 1 and len(down) > 1:
                window = np.s_[down[0] : down[-1], across[0] : across[-1]]
                count = self.count[window]
                with np.errstate(invalid="ignore"):
                    total = _pooled(np.nan_to_num(self.mean[window]) * count, factor)
                    mean = total / _pooled(count, factor)
                yield start + across * step, np.maximum(north - down * step, -90), mean

    def _geotiff(self) -> bytes:
        rasterio, (rows, columns), step = require("rasterio"), self.grid.shape, self.grid.resolution
        west, _, _, north = self.grid.bounds
        place = rasterio.Affine(step, 0, west, 0, -step, north)
        bands = {"mean": self.mean, "standard deviation": self.std, "count": self.count}
        with rasterio.MemoryFile() as memory:
            with memory.open(
                driver="GTiff", width=columns, height=rows, count=len(bands), dtype="float64",
                crs=VENUS_CRS, transform=place, nodata=np.nan, compress="deflate",
            ) as raster:  # fmt: skip
                raster.update_tags(TITLE=self.title, QUANTITY=self.quantity, FRAME=self.frame)
                if omissions := self.omissions():
                    raster.update_tags(NOTES="; ".join(omissions))
                for number, (name, band) in enumerate(bands.items(), 1):
                    raster.write(band.astype(np.float64, copy=False), number)
                    raster.set_band_description(number, name)
            return bytes(memory.read())


def check_map_path(path: str | os.PathLike[str]) -> str:
    """Return the path's suffix, provided that a map can be saved under it here."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*_GEOTIFF, *figures.SUFFIXES):
        raise bad_request("a map is saved as .tif, .png, .svg or .pdf", path)
    require("rasterio" if suffix in _GEOTIFF else "matplotlib")
    return suffix


def _edges(first: float, last: float, cells: int, factor: int) -> Array:
    """Return every `factor`th edge of those of the `cells` that lie between two positions."""
    start, stop = max(math.floor(first), 0), min(math.ceil(last), cells)
    return np.append(np.arange(start, stop, factor), stop)


def _pooled(values: Array, factor: int) -> Array:
    """Add up each block of `factor` by `factor` cells."""
    down, across = (np.arange(0, length, factor) for length in values.shape)
    return np.add.reduceat(np.add.reduceat(values, down, 0), across, 1)


class Binned(NamedTuple):
    """Statistics of only the `cells` that some values touch; `squares` are about the mean."""

    cells: Array
    counts: Array
    mean: Array
    squares: Array


@dataclass(frozen=True)
class MapGrid:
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

    def __init__(self, grid: MapGrid) -> None:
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
