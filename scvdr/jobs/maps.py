"""Bin footprints into a latitude-longitude grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from scvdr.batch.account import Account
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Box, Criteria, Moment, Selection
from scvdr.errors import ScvdrError, bad_request, warn
from scvdr.magellan.kinds import Orbits
from scvdr.pictures import figures
from scvdr.pictures.maps import Grid, Map
from scvdr.products.opening import Sources
from scvdr.products.product import Product
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

MAX_CELLS = 50_000_000
_LAW = "SCATTERING_LAW_ID"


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
