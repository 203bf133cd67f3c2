"""Bin footprints into a latitude-longitude grid, and save it as a GeoTIFF or a picture."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from scvdr.batch.account import Account
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Box, Criteria, Moment, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, warn
from scvdr.extras import require
from scvdr.magellan.kinds import Orbits
from scvdr.pictures import figures
from scvdr.products.opening import Sources
from scvdr.products.product import Product
from scvdr.storage.output import write_bytes
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

VENUS_CRS = "IAU_2015:29900"
MAX_CELLS = 50_000_000
_LAW = "SCATTERING_LAW_ID"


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


def bin_footprints(
    sources: Sources,
    *,
    kind: str,
    column: str,
    resolution: float = 0.5,
    item: int | None = None,
    law: str | None = None,
    box: Sequence[float] | None = None,
    orbits: Orbits | None = None,
    start: Moment | None = None,
    stop: Moment | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Map:
    """Bin one column's finite values. For an array, `item` or an NFF's `law` picks the value."""
    columns = [column, _LAW] if law else [column]
    edges = (-180, -90, 180, 90) if box is None else box
    selection = Selection(
        Criteria(kind=kind, orbits=orbits, columns=columns, start=start, stop=stop, box=edges)
    )
    grid = Grid(Box.from_edges(edges), resolution)
    if not 1e-6 <= resolution <= 180 or math.prod(grid.shape) > MAX_CELLS:
        raise bad_request(f"the resolution must be positive and give at most {MAX_CELLS:,} cells")
    account = Account()
    products, failures = selection.products(sources, account), account.failures
    task = _Task(selection, grid, column, item, law, salvage)
    count, mean, squares = (np.zeros(math.prod(grid.shape)) for _ in range(3))
    quantity = column
    for part in results_of(run_tasks(task, products, executor, progress), failures):
        # Chan's update: sums of squares about the mean keep their digits, as raw ones do not.
        cells, quantity = part.cells, part.quantity
        total, shift = count[cells] + part.count, part.mean - mean[cells]
        squares[cells] += part.squares + shift**2 * count[cells] * part.count / total
        mean[cells] += shift * part.count / total
        count[cells] = total
    if not count.any():
        raise ScvdrError(failures[0]) if failures else bad_request("the selection is empty")
    for failure in failures:
        warn(failure.adding("It is left out of the map."))
    mean[count == 0] = squares[count == 0] = np.nan
    title = figures.title_for(f"{kind.upper()} footprints in {resolution:g}° cells", products[0])
    std = np.sqrt(squares / np.maximum(count, 1))
    counts = count.astype(np.int64).reshape(grid.shape)
    return Map(
        grid, title, quantity, mean.reshape(grid.shape), std.reshape(grid.shape), counts, failures
    )


@dataclass(frozen=True)
class _Part:
    """One product's statistics, for only the cells that it touches."""

    quantity: str
    cells: Array
    count: Array
    mean: Array
    squares: Array


@dataclass(frozen=True)
class _Task:
    selection: Selection
    grid: Grid
    column: str
    item: int | None
    law: str | None
    salvage: bool

    def __call__(self, product: Product) -> _Part:
        product = product.for_salvage() if self.salvage else product
        table = self.selection.read(product, salvage=self.salvage)
        records, values = self._values(table)
        values = np.ma.filled(values.astype(np.float64), np.nan)
        records, values = records[np.isfinite(values)], values[np.isfinite(values)]
        flat = self.grid.cells(table["latitude"][records], table["longitude"][records])
        cells, which, count = np.unique(flat, return_inverse=True, return_counts=True)
        mean = np.bincount(which, values) / count
        squares = np.bincount(which, (values - mean[which]) ** 2)
        picked = self.law or ("" if self.item is None else f"item {self.item}")
        quantity = f"{figures.axis_label(table, self.column, product)} {picked}".strip()
        return _Part(quantity, cells, count, mean, squares)

    def _values(self, table: Table) -> tuple[Array, Array]:
        """The values to bin, and the record of each."""
        column, records = table[self.column], np.arange(len(table))
        if column.dtype.kind not in "iuf":
            raise bad_request(f"{self.column} does not hold numbers", table.path)
        if not isinstance(column, Ragged) and column.ndim == 1:
            return records, column
        if not isinstance(column, Ragged):
            width = table.field(self.column).items
            column = Ragged.from_counts(column.reshape(-1), np.full(len(table), width))
        if self.law:
            is_law = table[_LAW].values == self.law
            return records.repeat(column.counts)[is_law], column.values[is_law]
        if self.item is None or self.item < 0:
            message = (
                f"{self.column} is an array; choose a value with --item N, or --law ID for NFF"
            )
            raise bad_request(message, table.path)
        has_item = column.counts > self.item
        return records[has_item], column.values[column.offsets[:-1][has_item] + self.item]


def _coarsened(mean: Array, count: Array) -> Array:
    """No finer than the picture, whose own resampling would drop tracks one cell wide."""
    factor = math.ceil(max(mean.shape) / 900)
    starts = [np.arange(0, length, factor) for length in mean.shape]

    def pooled(values: Array) -> Array:
        return np.add.reduceat(np.add.reduceat(values, starts[0], 0), starts[1], 1)

    with np.errstate(invalid="ignore"):
        coarse: Array = pooled(np.nan_to_num(mean) * count) / pooled(count)
    return coarse
