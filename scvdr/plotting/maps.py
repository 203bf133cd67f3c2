"""A grid of binned footprints, as a picture or a GeoTIFF."""

from __future__ import annotations

import math
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scvdr.batch.outputs import new_result
from scvdr.errors import bad_request, plural
from scvdr.extras import require
from scvdr.geo.areas import PLANET, Area, Box
from scvdr.geo.geopackage import VENUS_CRS
from scvdr.geo.grid import MapGrid
from scvdr.plotting import figures
from scvdr.plotting.figures import PictureReport
from scvdr.plotting.product_plots import Chart, shape_of
from scvdr.plotting.qgis_style import write_style
from scvdr.table.layout import Array

_GEOTIFF = (".tif", ".tiff")
_MOST_PANELS = 12
_LONGEST_NAME = 100  # of a group, within a file's name
_MOST_CELLS_PER_INCH = 120  # a finer cell could fall between two pixels, and a track vanish
_FEW_CELLS, _DOTS_PER_INCH = 5000, 26  # so few cells are drawn large enough to see their colour


class _Raster(NamedTuple):
    """The cells of one group. The only raster of a map without groups has no name."""

    name: str
    mean: Array
    std: Array
    counts: Array


@dataclass(repr=False)
class Map(PictureReport):
    """One column's values in the cells of a grid. Arrays have north up.

    In a map made with ``by``, the arrays have a first axis more, with an entry for each group.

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
        method: "centre" or "footprint". With the second, the mean and the deviation are weighted.
        footprints: How many footprints were binned.
        groups: For each group of ``by``, its ``name``, its values and its number of ``footprints``.
        conditions: What else chose the footprints, in words.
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
    method: str = "centre"
    footprints: int = 0
    groups: Sequence[Mapping[str, Any]] = ()
    conditions: Sequence[str] = ()

    _JSON_KEYS = ("footprints", "cells", "method", "groups")

    @property
    def cells(self) -> int:
        """How many cells have a value, in any group."""
        return int(np.count_nonzero(self.count.any(axis=0) if self.groups else self.count))

    def _done(self) -> str:
        done = f"{plural(self.footprints, 'footprint')} in {plural(self.cells, 'cell')}"
        return f"{done} and {plural(len(self.groups), 'group')}" if self.groups else done

    def __repr__(self) -> str:
        (rows, columns), total = self.grid.shape, plural(self.footprints, "footprint")
        cells = f"{rows:,} x {columns:,} cells of {self.grid.resolution:g}°, {self.frame}"
        failed = f"; {len(self.failures):,} failed" if self.failures else ""
        return f"<Map of {self.quantity}: {total} in {cells}{failed}>"

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the map to a file.

        Args:
            path: A ``.tif`` gets a GeoTIFF with the bands mean, standard deviation and count, and
                beside it a ``.qml`` that makes QGIS show the mean. Each group gets its own, with
                its name added to the file's. A ``.png``, ``.svg`` or ``.pdf`` gets a picture of
                the mean, with a panel for each group.

        Returns:
            The GeoTIFFs, or the picture.
        """
        if check_map_path(path) not in _GEOTIFF:
            figures.save(self.figure(), path)
            return [Path(path)]
        rasters, limits = self._rasters(), self._colour_limits()
        paths = _paths_for(Path(path), [raster.name for raster in rasters])
        for raster, target in zip(rasters, paths, strict=True):
            with new_result(target) as draft:
                draft.write_bytes(self._geotiff(raster))
            write_style(target, *limits)
        return paths

    def figure(self) -> figures.Figure:
        """Draw the mean as a matplotlib figure, coloured from its 1st to its 99th percentile."""
        rasters, shape = self._rasters(), shape_of(self.view)
        if len(rasters) > _MOST_PANELS:
            message = f"{len(rasters):,} groups are too many for a picture of {_MOST_PANELS} panels"
            raise bad_request(f"{message}. Take wider bins, or save a .tif")
        across = min(max(round(math.sqrt(1.5 * len(rasters) / shape)), 1), len(rasters), 4)
        down = math.ceil(len(rasters) / across)
        widest = 6.4 if across == 1 else 9.6 / across
        height = min(max(widest / shape, 1.5), 4.4 if down == 1 else 3.2)
        width = min(height * shape, widest)
        size = max(across * (width + 0.8) + 1.2, 5.5), down * (height + 0.8) + 0.5
        figure = figures.new_figure(self.title, *size)
        colours = require("matplotlib.cm").ScalarMappable()
        colours.set_clim(*self._colour_limits())
        degrees_per_inch = max(
            self.view.width / width, (self.view.north - self.view.south) / height
        )
        slots, charts, notes = figure.add_gridspec(down, across), [], []
        for slot, raster in zip(slots, rasters, strict=False):
            chart = Chart(figure, slot, self.view, self.frame)
            chart.axes.set_facecolor("0.93")
            chart.axes.set_title(figures.plain(raster.name), fontsize=10)
            notes += self._paint(chart, raster, colours.norm, degrees_per_inch)
            chart.outline(self.areas)
            charts.append(chart)
        beside = charts[across - 1]
        scale = beside.axes.inset_axes((beside.right, 0, 0.16 / width, 1))
        label = textwrap.fill(figures.plain(self.quantity), max(int(height * 13), 30))
        figure.colorbar(colours, cax=scale, label=label, extend="both")
        scale.ticklabel_format(useOffset=False)
        figures.add_caption(figure, [*self.conditions, *self.omissions(), *dict.fromkeys(notes)])
        return figure

    def _rasters(self) -> list[_Raster]:
        if not self.groups:
            return [_Raster("", self.mean, self.std, self.count)]
        names = [group["name"] for group in self.groups]
        return list(map(_Raster, names, self.mean, self.std, self.count))

    def _colour_limits(self) -> tuple[float, float]:
        """Return the ends of the one colour scale that all groups share."""
        low, high = np.percentile(self.mean[self.count > 0], (1, 99))
        return float(low), float(high)

    def _paint(
        self, chart: Chart, raster: _Raster, norm: object, degrees_per_inch: float
    ) -> list[str]:
        """Colour the cells. Where they are too small to show as they are, return a note."""
        step, (west, _, _, north) = self.grid.resolution, self.grid.bounds
        cells_per_inch = degrees_per_inch / step
        # Cells that a footprint covers lie side by side, and show well at a smaller size.
        finest = _MOST_CELLS_PER_INCH if self.method == "footprint" else _DOTS_PER_INCH
        if cells_per_inch > finest and np.count_nonzero(raster.counts) <= _FEW_CELLS:
            rows, columns = np.nonzero(raster.counts)
            longitudes = self.view.wrap(west + (columns + 0.5) * step)
            centres = chart.project(longitudes, north - (rows + 0.5) * step)
            style = {"s": (72 / _DOTS_PER_INCH) ** 2, "marker": "s", "linewidths": 0, "zorder": 2}
            chart.axes.scatter(*centres, c=raster.mean[rows, columns], norm=norm, **style)
            return ["cells are drawn larger than they are"]
        factor = math.ceil(cells_per_inch / _MOST_CELLS_PER_INCH)
        for longitudes, latitudes, mean in self._pieces_in_view(raster, factor):
            corners = chart.project(longitudes, latitudes)
            chart.axes.pcolormesh(*corners, mean, norm=norm, rasterized=True, zorder=2)
        return [f"drawn in {factor * step:g}° cells"] if factor > 1 else []

    def _pieces_in_view(self, raster: _Raster, factor: int) -> Iterator[tuple[Array, Array, Array]]:
        """Yield edges and means of `factor` by `factor` cells; twice, across the grid's cut."""
        (rows, columns), step, view = self.grid.shape, self.grid.resolution, self.view
        west, _, _, north = self.grid.bounds
        down = _edges((north - view.north) / step, (north - view.south) / step, rows, factor)
        for start in (west - 360, west, west + 360):
            across = _edges((view.west - start) / step, (view.east - start) / step, columns, factor)
            if len(across) > 1 and len(down) > 1:
                window = np.s_[down[0] : down[-1], across[0] : across[-1]]
                count = raster.counts[window]
                with np.errstate(invalid="ignore"):
                    total = _pooled(np.nan_to_num(raster.mean[window]) * count, factor)
                    mean = total / _pooled(count, factor)
                yield start + across * step, np.maximum(north - down * step, -90), mean

    def _geotiff(self, raster: _Raster) -> bytes:
        rasterio, (rows, columns), step = require("rasterio"), self.grid.shape, self.grid.resolution
        west, _, _, north = self.grid.bounds
        place = rasterio.Affine(step, 0, west, 0, -step, north)
        bands = {"mean": raster.mean, "standard deviation": raster.std, "count": raster.counts}
        tags = {
            "TITLE": self.title, "QUANTITY": self.quantity, "FRAME": self.frame,
            "METHOD": self.method, "GROUP": raster.name, "NOTES": "; ".join(self.omissions()),
            "CONDITIONS": "; ".join(self.conditions),
        }  # fmt: skip
        with rasterio.MemoryFile() as memory:
            with memory.open(
                driver="GTiff", width=columns, height=rows, count=len(bands), dtype="float64",
                crs=VENUS_CRS, transform=place, nodata=np.nan, compress="deflate",
                interleave="band",
            ) as file:  # fmt: skip
                file.update_tags(**{name: text for name, text in tags.items() if text})
                for number, (name, band) in enumerate(bands.items(), 1):
                    file.write(band.astype(np.float64, copy=False), number)
                    file.set_band_description(number, name)
            return bytes(memory.read())


def check_map_path(path: str | os.PathLike[str]) -> str:
    """Return the path's suffix, provided that a map can be saved under it here."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*_GEOTIFF, *figures.SUFFIXES):
        raise bad_request("a map is saved as .tif, .png, .svg or .pdf", path)
    require("rasterio" if suffix in _GEOTIFF else "matplotlib")
    return suffix


def _paths_for(path: Path, names: list[str]) -> list[Path]:
    """Add each group's name to a file's, in characters that are safe on any file system."""
    if names == [""]:
        return [path]
    words = [re.sub(r"[^A-Za-z0-9.-]+", "_", name)[:_LONGEST_NAME].strip("_") for name in names]
    if len({word.lower() for word in words}) < len(words):
        words = [f"{number}_{word}" for number, word in enumerate(words, 1)]
    return [path.with_name(f"{path.stem}_{word}{path.suffix}") for word in words]


def _edges(first: float, last: float, cells: int, factor: int) -> Array:
    """Return every `factor`th edge of those of the `cells` that lie between two positions."""
    start, stop = max(math.floor(first), 0), min(math.ceil(last), cells)
    return np.append(np.arange(start, stop, factor), stop)


def _pooled(values: Array, factor: int) -> Array:
    """Add up each block of `factor` by `factor` cells."""
    down, across = (np.arange(0, length, factor) for length in values.shape)
    return np.add.reduceat(np.add.reduceat(values, down, 0), across, 1)
