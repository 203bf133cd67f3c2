"""A grid of binned footprints, as a picture or a GeoTIFF."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from scvdr.batch.selection import Box
from scvdr.errors import Finding, bad_request
from scvdr.extras import require
from scvdr.pictures import figures
from scvdr.storage.geopackage import VENUS_CRS
from scvdr.storage.output import write_bytes
from scvdr.table.layout import Array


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
        across = self.box.eastings(longitude) / self.resolution
        row, column = down.astype(np.int64), across.astype(np.int64)
        flat: Array = np.minimum(row, rows - 1) * columns + np.minimum(column, columns - 1)
        return flat


@dataclass
class Map:
    """Each cell's `mean`, population `std` and `count`, north up; NaN where no footprint fell."""

    grid: Grid
    title: str
    quantity: str
    mean: Array
    std: Array
    count: Array
    failures: list[Finding] = field(default_factory=list)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a GeoTIFF or a PNG picture, by the suffix."""
        if check_map_path(path) == ".png":
            figures.save(self.figure(), path)
        else:
            write_bytes(Path(path), self._geotiff())

    def figure(self) -> figures.Figure:
        """A matplotlib figure of the mean."""
        west, south, east, north = self.grid.bounds
        height = min(max(7.5 * (north - south) / (east - west), 2), 7)
        figure, (axes,) = figures.new_figure(self.title, height=height + 1.2)
        mean = _coarsened(self.mean, self.count)
        low, high = np.nanpercentile(mean, (1, 99))
        extent = (west, east, south, north)
        image = axes.imshow(mean, extent=extent, vmin=low, vmax=high, interpolation="nearest")
        axes.set(xlabel=figures.LONGITUDE, ylabel=figures.LATITUDE, facecolor="0.92")
        scale = axes.inset_axes((1.03, 0, 0.2 / (height * (east - west) / (north - south)), 1))
        figure.colorbar(image, cax=scale, label=f"Mean {self.quantity}", extend="both")
        return figure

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
                raster.update_tags(TITLE=self.title, QUANTITY=self.quantity, FRAME="VBF85")
                for number, (name, band) in enumerate(bands.items(), 1):
                    raster.write(band.astype(np.float64, copy=False), number)
                    raster.set_band_description(number, name)
            return bytes(memory.read())


def check_map_path(path: str | os.PathLike[str]) -> str:
    """The suffix, provided that a map can be saved under it here."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".tif", ".tiff", ".png"):
        raise bad_request("a map is saved as .tif or .png", path)
    require("matplotlib" if suffix == ".png" else "rasterio")
    return suffix


def _coarsened(mean: Array, count: Array) -> Array:
    """No finer than the picture, whose own resampling would drop tracks one cell wide."""
    factor = math.ceil(max(mean.shape) / 900)
    starts = [np.arange(0, length, factor) for length in mean.shape]

    def pooled(values: Array) -> Array:
        return np.add.reduceat(np.add.reduceat(values, starts[0], 0), starts[1], 1)

    with np.errstate(invalid="ignore"):
        coarse: Array = pooled(np.nan_to_num(mean) * count) / pooled(count)
    return coarse
