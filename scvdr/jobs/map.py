"""Bin footprints into a latitude-longitude grid."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Moment, RegionSource, Selection
from scvdr.errors import Finding, bad_request, error, warn
from scvdr.geo.areas import PLANET
from scvdr.magellan.kinds import Orbits, kind_named
from scvdr.plotting import figures
from scvdr.plotting.figures import PictureReport
from scvdr.plotting.maps import Binned, Map, MapGrid, Totals
from scvdr.plotting.product_plots import view_of
from scvdr.products.product import Product
from scvdr.science.fitting import FITTED_KIND, is_fitted
from scvdr.science.flags import FlagCounts
from scvdr.science.quantities import quantity
from scvdr.science.scattering import LAW_ID, LAWS
from scvdr.sources import Sources
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

MAX_CELLS = 50_000_000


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
    near: Sequence[float] | None = None,
    region: RegionSource | None = None,
    where: str | Iterable[str] | None = None,
    flagged: str | None = None,
    frame: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Map:
    """Bin one column's finite values into a map, by the centres of their footprints.

    The map covers the place given, or else the planet. Of several versions of an orbit, the
    latest is used. A product that cannot be read is warned of, and listed in the map's `failures`.

    Args:
        sources: A path, URL, catalogue, `Volume` or `Product`, or a list of them.
        kind: The kind of product, such as "EDF".
        column: A stored column; or for ANFs one of `views.fit_law`'s, such as "rms_slope".
        resolution: The size of a cell, in degrees.
        item: Of an array, the value with this index, from 0.
        law: For ANFs, the law to fit: "hagfors" (the default), "gaussian" or "exponential".
            For NFFs, the SCATTERING_LAW_ID of the fit to take.
        box: West, south, east and north, in degrees.
        orbits: A number, several, or a list such as "376-399,412".
        start: The first time, UTC.
        stop: The last time, UTC.
        near: Longitude and latitude in degrees, and a great-circle distance in km.
        region: A GeoJSON, GeoPackage or shapefile, or an object with ``__geo_interface__``.
        where: A condition such as "EMISSIVITY<0.7", or several.
        flagged: "drop" (the default) or "keep" the records that the archive says not to use.
        frame: "vbf85" (the default) or "iau": the frame of the place given, and of the map.
        salvage: Keep the whole records of damaged files.
        executor: Runs one task for each product; by default they run here, in turn.
        progress: Called with the number of products done, and their total.
    """
    kind = kind_named(kind).name
    criteria = Criteria(
        kind=kind, orbits=orbits, start=start, stop=stop, box=box, near=near, region=region,
        where=where, flagged=flagged, frame=frame,
    )  # fmt: skip
    selection = _selection(criteria, kind, column, law)
    grid = MapGrid(selection.bounds, resolution)
    if not 1e-6 <= resolution <= 180 or math.prod(grid.shape) > MAX_CELLS:
        raise bad_request(f"the resolution must be positive and give at most {MAX_CELLS:,} cells")
    account, totals, laws = PictureReport(frame=selection.frame), Totals(grid), _Laws()
    products = selection.products(sources, account, newest=True)
    task = _MapTask(selection, grid, column, item, law if kind == "NFF" else None, salvage)
    label, is_synthetic = column, False
    for part in results_of(run_tasks(task, products, executor, progress), account.failures):
        totals.add(part.binned)
        laws.add(part.laws)
        account.flags += part.flags
        account.unusable += part.unusable
        if len(part.binned.cells):
            label, is_synthetic = part.label, is_synthetic or part.is_synthetic
    laws.check(task)
    mean, std, count = totals.statistics()
    account.conclude("map", is_empty=not count.any())
    title = figures.title_for(f"Mean of {kind} footprints in {resolution:g}° cells", is_synthetic)
    label = f"{label}, law {' and '.join(sorted(laws.used))}" if laws.used else label
    view = view_of(selection.zoom, selection.bounds)
    return Map(grid, title, label, mean, std, count, view, selection.areas, **vars(account))


def _selection(criteria: Criteria, kind: str, column: str, law: str | None) -> Selection:
    if kind == "OHF":
        raise bad_request("an OHF has no footprints to map")
    if kind == "NFF":
        return Selection({**criteria, "columns": [column, LAW_ID]}, "drop")
    if law and kind != FITTED_KIND:
        raise bad_request(f"--law is for the kinds ANF and NFF, not for {kind}")
    selection = Selection({**criteria, "columns": [column]}, "drop", law or None)
    if law and not any(map(is_fitted, [column, *(each.column for each in selection.conditions)])):
        raise bad_request(f"--law is for fitted columns such as rms_slope, not for {column}")
    return selection


@dataclass
class _Laws:
    """The ids of the NFF fits that were `met`, and of those whose values were `used`."""

    met: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)

    def add(self, other: _Laws) -> None:
        self.met |= other.met
        self.used |= other.used

    def check(self, task: _MapTask) -> None:
        """Refuse a law that no NFF has, and a map that would mix several laws unasked."""
        if task.law and self.met and task.law.upper() not in map(str.upper, self.met):
            message = f"no law named {task.law!r}. These NFFs have {', '.join(sorted(self.met))}."
            advice = " For scvdr's own fits, use --kind ANF." if task.law.lower() in LAWS else ""
            raise error("unknown-name", "", message + advice)
        if len(self.used) > 1:
            advice = f"choose one with --law: {', '.join(sorted(self.used))}"
            if task.item is None:
                raise bad_request(f"{task.column} is an array; give --item N, or {advice}")
            warn(Finding("mixed-laws", "", f"item {task.item} mixes several laws; {advice}"))


@dataclass(frozen=True)
class _MapPart:
    """What one product adds to a map."""

    binned: Binned
    label: str
    is_synthetic: bool
    laws: _Laws
    flags: FlagCounts
    unusable: int


@dataclass(frozen=True)
class _MapTask:
    """Bins one product. `law` is an NFF's; an ANF's is the selection's."""

    selection: Selection
    grid: MapGrid
    column: str
    item: int | None
    law: str | None
    salvage: bool

    def __call__(self, product: Product) -> _MapPart:
        product = product.for_salvage() if self.salvage else product
        table, flags = self.selection.pick(product, salvage=self.salvage)
        latitude, longitude = table["latitude"], table["longitude"]
        is_placed = PLANET.holds(latitude, longitude)
        if product.kind == "NFF" and len(table) and not is_placed.any():
            raise error("no-place", product.path, "needs its ANF to be mapped")
        records, values, laws = self._values(table)
        is_usable = np.isfinite(values) & is_placed[records]
        records, values = records[is_usable], values[is_usable]
        binned = self.grid.bin(latitude[records], longitude[records], values)
        label, unusable = self._label(table, product), len(table) - len(np.unique(records))
        return _MapPart(binned, label, figures.is_synthetic(product), laws, flags, unusable)

    def _values(self, table: Table) -> tuple[Array, Array, _Laws]:
        """Return the record of each value to bin, the values, and the laws among them."""
        column = table[self.column]
        if column.dtype.kind not in "biuf":
            raise bad_request(f"{self.column} does not hold numbers", table.path)
        values = column * 1.0 if column.dtype.kind == "b" else quantity(table, self.column)
        ids = np.ma.filled(table[LAW_ID].values, "").astype(str) if LAW_ID in table else None
        laws = _Laws(set() if ids is None else set(ids.tolist()))
        if not _is_array(column):
            return np.arange(len(table)), values, laws
        is_ragged = isinstance(column, Ragged)
        counts = column.counts if is_ragged else np.full(len(table), math.prod(column.shape[1:]))
        records = np.arange(len(table)).repeat(counts)
        ids = ids if is_ragged else None
        if ids is not None and self.law:
            is_taken = np.strings.upper(ids) == self.law.upper()
        elif ids is not None and self.item is None:
            is_taken = np.ones(len(ids), bool)  # right only if --where has left one law
        elif self.item is None or self.item < 0:
            raise bad_request(
                f"{self.column} is an array; choose a value with --item N", table.path
            )
        else:
            is_taken = np.arange(len(records)) - (np.cumsum(counts) - counts)[records] == self.item
        laws.used = set() if ids is None else set(ids[is_taken].tolist())
        return records[is_taken], values.reshape(-1)[is_taken], laws

    def _label(self, table: Table, product: Product) -> str:
        label = figures.quantity_label(table, self.column, product)
        if self.selection.law and is_fitted(self.column):
            return f"{label}, {LAWS[self.selection.law].title} fit"
        is_item = self.item is not None and not self.law and _is_array(table[self.column])
        return f"{label} item {self.item}" if is_item else label


def _is_array(column: Array | Ragged) -> bool:
    return isinstance(column, Ragged) or column.ndim > 1
