"""Bin footprints into a latitude-longitude grid."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from scvdr.batch.columns import comes_from_fit
from scvdr.batch.groups import By, Grouping, GroupKey
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Moment, RegionSource, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, error, plural, unknown_name, warn
from scvdr.geo.areas import PLANET
from scvdr.geo.grid import Binned, MapGrid, Totals
from scvdr.magellan.kinds import Orbits, kind_named
from scvdr.plotting import figures
from scvdr.plotting.figures import PictureReport
from scvdr.plotting.maps import Map
from scvdr.plotting.product_plots import view_of
from scvdr.products.product import Product
from scvdr.science.extents import KINDS_WITH_EXTENTS, Extents, extent_columns, extents_of
from scvdr.science.fitting import FITTED_KIND
from scvdr.science.flags import FlagCounts
from scvdr.science.frames import VENUS_RADIUS
from scvdr.science.geometry import GeometryTally, mixed_geometry
from scvdr.science.quantities import caveat_of, quantity
from scvdr.science.scattering import LAW_ID, LAWS
from scvdr.sources import Sources
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

MAX_CELLS = 50_000_000
_TITLES = {"centre": "Mean", "footprint": "Weighted mean"}  # by the method


def bin_footprints(
    sources: Sources,
    *,
    kind: str,
    column: str,
    resolution: float = 0.5,
    method: str = "centre",
    by: By = None,
    item: int | None = None,
    law: str | None = None,
    box: Sequence[float] | None = None,
    orbits: Orbits | None = None,
    start: Moment | None = None,
    stop: Moment | None = None,
    near: Sequence[float] | None = None,
    region: RegionSource | None = None,
    touching: bool = False,
    where: str | Iterable[str] | None = None,
    flagged: str | None = None,
    frame: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Map:
    """Bin one column's finite values into a map.

    The map covers the place given, or else the planet. Of several versions of an orbit, the
    latest is used. A product that cannot be read is warned of, and listed in the map's `failures`.

    Args:
        sources: A path, URL, catalogue, `Volume` or `Product`, or a list of them.
        kind: The kind of product, such as "EDF".
        column: A stored column, a quantity such as "dielectric_smooth", or for ANFs one of
            `views.fit_law`'s columns.
        resolution: The size of a cell, in degrees.
        method: "centre" counts a footprint in the cell that holds its centre. "footprint" counts
            it in every cell that it covers, with a weight that falls from 1 at its centre to 0 at
            its rim.
        by: Keep groups of footprints apart, by a column such as "look", by its bins such as
            "incidence_deg:10", or by several.
        item: Of an array, the value with this index, from 0.
        law: For ANFs, the law to fit: "hagfors" (the default), "gaussian" or "exponential".
            For NFFs, the SCATTERING_LAW_ID of the fit to take.
        box: West, south, east and north, in degrees.
        orbits: A number, several, or a list such as "376-399,412".
        start: The first time, UTC.
        stop: The last time, UTC.
        near: Longitude and latitude in degrees, and a great-circle distance in km.
        region: A GeoJSON, GeoPackage or shapefile, or an object with ``__geo_interface__``.
        touching: Take each footprint that overlaps the place. The method "footprint" always does.
        where: A condition such as "EMISSIVITY<0.7", or several.
        flagged: "drop" (the default) or "keep" the records that the archive says not to use.
        frame: "vbf85" (the default) or "iau": the frame of the place given, and of the map.
        salvage: Keep the whole records of damaged files.
        executor: Runs one task for each product; by default they run here, in turn.
        progress: Called with the number of products done, and their total.
    """
    kind = kind_named(kind).name
    _check_method(method, kind, touching)
    has_place = any(place is not None for place in (box, near, region))
    criteria = Criteria(
        kind=kind, orbits=orbits, start=start, stop=stop, box=box, near=near, region=region,
        touching=method == "footprint" and has_place, where=where, flagged=flagged, frame=frame,
    )  # fmt: skip
    selection = _selection(criteria, kind, column, law, Grouping.parse(by))
    grid = MapGrid(selection.bounds, resolution)
    if not 1e-6 <= resolution <= 180 or math.prod(grid.shape) > MAX_CELLS:
        raise bad_request(f"the resolution must be positive and give at most {MAX_CELLS:,} cells")
    account = PictureReport(frame=selection.frame)
    products = selection.products(sources, account, newest=True)
    task = _MapTask(selection, grid, method, column, item, law if kind == "NFF" else None, salvage)
    builder = _MapBuilder(task, account)
    for part in results_of(run_tasks(task, products, executor, progress), account.failures):
        builder.add(part)
    return builder.finish(kind, selection.captions(product.orbit for product in products))


def _check_method(method: str, kind: str, touching: bool) -> None:
    if method not in _TITLES:
        raise unknown_name("method", method, _TITLES, "")
    if method == "footprint" and kind not in KINDS_WITH_EXTENTS:
        raise bad_request(f"{kind} records have no footprint sizes, which --method footprint needs")
    if method == "centre" and touching:
        raise bad_request(
            "a centre outside the map has no cell: --touching needs --method footprint"
        )


def _selection(
    criteria: Criteria, kind: str, column: str, law: str | None, by: Grouping
) -> Selection:
    if kind == "OHF":
        raise bad_request("an OHF has no footprints to map")
    if kind == "NFF":
        return Selection({**criteria, "columns": [column, LAW_ID]}, "drop", by=by)
    if law and kind != FITTED_KIND:
        raise bad_request(f"--law is for the kinds ANF and NFF, not for {kind}")
    selection = Selection({**criteria, "columns": [column]}, "drop", law or None, by)
    named = [column, *by.columns, *(each.column for each in selection.conditions)]
    if law and not any(map(comes_from_fit, named)):
        raise bad_request(f"--law is for fitted columns such as rms_slope, not for {column}")
    return selection


class _MapBuilder:
    """Adds up the products' parts, group by group."""

    def __init__(self, task: _MapTask, account: PictureReport) -> None:
        self._task, self._account = task, account
        self._totals: dict[GroupKey, Totals] = {}
        self._geometries: dict[GroupKey, GeometryTally] = defaultdict(GeometryTally)
        self._footprints: Counter[GroupKey] = Counter()
        self._laws, self._label, self._is_synthetic = _Laws(), task.column, False
        self._sizeless = self._larger_than_cell = 0

    def add(self, part: _MapPart) -> None:
        """Take in one product."""
        self._laws.add(part.laws)
        self._account.flags += part.flags
        self._account.unusable += part.unusable
        self._sizeless += part.sizeless
        self._larger_than_cell += part.larger_than_cell
        for key, group in part.groups.items():
            totals = self._totals_of(key)
            for binned in group.binned:
                totals.add(binned)
            self._footprints[key] += group.footprints
            self._geometries[key] += group.geometry
            self._label = part.label
            self._is_synthetic |= part.is_synthetic

    def finish(self, kind: str, conditions: list[str]) -> Map:
        """Warn of what may mislead, and return the map."""
        task, selection, laws = self._task, self._task.selection, self._laws
        laws.check(task)
        keys = sorted(key for key, totals in self._totals.items() if not totals.is_empty)
        self._account.conclude("map", is_empty=not keys)
        for finding in self._doubts():
            warn(finding)
        groups, statistics = [], [self._totals[key].finish() for key in keys]
        if task.method == "footprint":
            for each in statistics:
                _clear_outside(task.grid, selection, *each)
        if selection.by:
            mean, std, count = map(np.stack, zip(*statistics, strict=True))
            for key in keys:
                name, values = selection.by.label(key), selection.by.describe(key)
                groups.append({**values, "name": name, "footprints": self._footprints[key]})
        else:
            mean, std, count = statistics[0]
        subject = f"{_TITLES[task.method]} of {kind} footprints in {task.grid.resolution:g}° cells"
        title = figures.title_for(subject, self._is_synthetic)
        label = (
            f"{self._label}, law {' and '.join(sorted(laws.used))}" if laws.used else self._label
        )
        return Map(
            task.grid, title, label, mean, std, count, view_of(selection.zoom, selection.bounds),
            selection.areas, task.method, self._footprints.total(), groups, conditions,
            **vars(self._account),
        )  # fmt: skip

    def _totals_of(self, key: GroupKey) -> Totals:
        if key not in self._totals:
            if (len(self._totals) + 1) * math.prod(self._task.grid.shape) > MAX_CELLS:
                message = f"the groups have over {MAX_CELLS:,} cells together"
                raise bad_request(f"{message}. Take wider bins, larger cells or a smaller place")
            self._totals[key] = Totals(self._task.grid)
        return self._totals[key]

    def _doubts(self) -> Iterator[Finding]:
        task, total = self._task, self._footprints.total()
        label = task.selection.by.label
        yield from mixed_geometry({label(key): each for key, each in self._geometries.items()})
        if task.method == "footprint" and self._sizeless:
            sizeless = plural(self._sizeless, "footprint")
            yield Finding("no-shape", "", f"{sizeless} without a size: each counts in one cell")
        if task.method == "centre" and self._larger_than_cell > total / 2:
            message = (
                f"most footprints are larger than a cell of {task.cell_km:.3g} km, but each counts "
                "in one only. Use --method footprint (method='footprint')"
            )
            yield Finding("small-cells", "", message)


def _clear_outside(
    grid: MapGrid, selection: Selection, mean: Array, std: Array, count: Array
) -> None:
    """Empty the cells whose middles lie outside a circle or a region, unless that leaves none.

    Only the rims of the chosen footprints reach them, so their means would be of a few.
    """
    rows, columns = np.nonzero(count)
    west, _, _, north = grid.bounds
    latitude = np.maximum(north - (rows + 0.5) * grid.resolution, -90)
    longitude, is_inside = west + (columns + 0.5) * grid.resolution, np.ones(len(rows), bool)
    for place in (each for each in selection.places if each is not selection.box):
        is_inside &= place.holds(latitude, longitude)
    if is_inside.any():
        cells = rows[~is_inside], columns[~is_inside]
        mean[cells], std[cells], count[cells] = np.nan, np.nan, 0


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
class _GroupPart:
    """What one product adds to one group."""

    binned: list[Binned]
    footprints: int
    geometry: GeometryTally


@dataclass(frozen=True)
class _MapPart:
    """What one product adds to a map. The last three are counts of footprints."""

    groups: dict[GroupKey, _GroupPart]
    label: str
    is_synthetic: bool
    laws: _Laws
    flags: FlagCounts
    unusable: int
    sizeless: int
    larger_than_cell: int


@dataclass(frozen=True)
class _MapTask:
    """Bins one product. `law` is an NFF's; an ANF's is the selection's."""

    selection: Selection
    grid: MapGrid
    method: str
    column: str
    item: int | None
    law: str | None
    salvage: bool

    @property
    def cell_km(self) -> float:
        """A cell's size from north to south."""
        return math.radians(self.grid.resolution) * VENUS_RADIUS

    def __call__(self, product: Product) -> _MapPart:
        product = product.for_salvage() if self.salvage else product
        also = [*GeometryTally.columns, *extent_columns(product.kind)]
        table, flags = self.selection.pick(product, salvage=self.salvage, also=also)
        is_placed = PLANET.holds(table["latitude"], table["longitude"])
        if product.kind == "NFF" and len(table) and not is_placed.any():
            raise error("no-place", product.path, "needs its ANF to be mapped")
        records, values, laws = self._values(table)
        is_usable = np.isfinite(values) & is_placed[records]
        records, values = records[is_usable], values[is_usable]
        extents, groups = self._extents(product, table), {}
        for key, is_member in self.selection.by.split(table).items():
            if (chosen := is_member[records]).any():
                groups[key] = self._bin(table, extents, records[chosen], values[chosen])
        diameters = 2 * VENUS_RADIUS * extents.reach[records]
        return _MapPart(
            groups, self._label(table, product), figures.is_synthetic(product), laws, flags,
            unusable=len(table) - len(np.unique(records)),
            sizeless=int(np.isnan(diameters).sum()),
            larger_than_cell=int((diameters > self.cell_km).sum()),
        )  # fmt: skip

    def _extents(self, product: Product, table: Table) -> Extents:
        """Return the footprints' ellipses. A map by centres is made even if they cannot be read."""
        try:
            return extents_of(product, table, salvage=self.salvage)
        except ScvdrError:
            if self.method == "footprint":
                raise
            return Extents.unknown(table["latitude"], table["longitude"])

    def _bin(self, table: Table, extents: Extents, records: Array, values: Array) -> _GroupPart:
        is_spread = extents.is_known[records] & (self.method == "footprint")
        binned = list(self.grid.spread(extents.take(records[is_spread]), values[is_spread]))
        if not is_spread.all():
            rest = records[~is_spread]
            place = table["latitude"][rest], table["longitude"][rest]
            binned.append(self.grid.bin(*place, values[~is_spread]))
        return _GroupPart(binned, len(records), GeometryTally.of(table, records))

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
        if self.selection.law and comes_from_fit(self.column):
            return f"{label}, {LAWS[self.selection.law].title} fit"
        if self.item is not None and not self.law and _is_array(table[self.column]):
            label = f"{label} item {self.item}"
        caveat = caveat_of(product.kind, table.field(self.column).name)
        return f"{label}, {caveat}" if caveat not in label else label


def _is_array(column: Array | Ragged) -> bool:
    return isinstance(column, Ragged) or column.ndim > 1
