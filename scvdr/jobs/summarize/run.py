"""`scvdr.summarize`: the surface's physical properties in each polygon."""

from __future__ import annotations

from collections import Counter, defaultdict
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from scvdr.batch.groups import By, Grouping, GroupKey
from scvdr.batch.mapped_units import AreaIndex
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Chosen, Criteria, Selection
from scvdr.batch.signatures import with_criteria
from scvdr.errors import Finding, ScvdrError, bad_request, warn
from scvdr.geo.areas import Area
from scvdr.jobs.summarize.summary import KindColumns, Row, Summary
from scvdr.jobs.summarize.tally import (
    Pool,
    Series,
    Spread,
    Tally,
    check_numeric,
    note_on,
    series_in,
)
from scvdr.magellan.kinds import orbit_list
from scvdr.products.product import Product
from scvdr.science.extents import extent_columns
from scvdr.science.flags import FlagCounts
from scvdr.science.geometry import GeometryTally, mixed_geometry
from scvdr.science.quantities import derivation_of
from scvdr.science.scattering import DEFAULT_LAW, LAW_ID
from scvdr.sources import Sources
from scvdr.table.layout import Array
from scvdr.table.serialize import jsonable
from scvdr.table.table import Table

# What every summary gives, of each kind that has it.
_STANDARD = (
    "incidence_deg", "elevation_km", "rms_slope_deg", "reflectivity", "emissivity",
    "dielectric_smooth", "dielectric_rough",
)  # fmt: skip
# The kinds that are summarized, and where their numbers come from.
_ABOUT = {
    "ADF": "the ARCDR's altimetry. Elevation is measured; the reflectivity is without its "
    "corrections",
    "ANF": "scvdr's own fit to the SCVDR's altimetry. Elevation is from Pioneer Venus",
    "NFF": "Stanford's fits to the SCVDR's altimetry",
    "EDF": "the SCVDR's radiometry. Elevation is assumed, not measured",
    "RDF": "the ARCDR's radiometry. It states no polarization, so the usual horizontal one is "
    "assumed. Elevation is assumed, not measured",
    "SIF": "the SCVDR's image strips. Elevation is assumed, not measured",
    "OIF": "the SCVDR's polar image strips. Elevation is assumed, not measured",
}
_ALTIMETRY = ("ADF", "ANF", "NFF")


@with_criteria
def summarize(
    sources: Sources,
    *,
    by: By = None,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Summary:
    """Give the physical properties of the surface in each polygon of a region.

    A footprint counts for each polygon that holds its centre, or with ``touching`` for each that
    it overlaps. Kinds and polarizations are kept apart, only the latest version of an orbit is
    used, and records that the archive has flagged are dropped unless ``flagged="keep"``.
    ``columns`` adds numeric columns to the usual quantities. A condition on the viewing
    geometry does not apply to the altimetry.

    Args:
        sources: Folders, images, archives, URLs, catalogues or products.
        by: A column such as "look", or its bins, as "incidence_deg:10"; or several. Each polygon
            then has a row for each group, and one for the footprints that lack the value.
        law: The scattering law whose fit gives an ANF's rms slope and reflectivity: "hagfors"
            (the default), "gaussian" or "exponential".
        salvage: Use the whole records of damaged files too.
        executor: Runs the work on each product; by default this process does.
        progress: Called with the number of products done and their total.

    Returns:
        The rows. A product that cannot be read is warned of, and listed in ``failures``.
    """
    selection = Selection(
        {**criteria, "columns": []}, "drop", law or DEFAULT_LAW, Grouping.parse(by)
    ).sparing((*_ALTIMETRY, "GMF", "OHF"))  # the last two are in no summary, so nobody misses them
    summary, asked = (
        Summary(selection.frame, by=selection.by.columns),
        criteria.get("columns") or [],
    )
    extra = list(dict.fromkeys([asked] if isinstance(asked, str) else asked))
    products = _measuring_products(selection, sources, summary, extra)
    total = _Tallies()
    task = _SummaryTask(selection, selection.area_index, extra, salvage)
    for part in results_of(run_tasks(task, products, executor, progress), summary.failures):
        total.add(part)

    if summary.failures and not total.rows:
        raise ScvdrError(summary.failures[0])
    for failure in summary.failures:
        warn(failure.adding("It is left out of the summary."))
    if not total.rows:
        warn(Finding("empty-selection", "", "the selection is empty: no footprint matches"))
    selection.report(total.flagged)
    for finding in mixed_geometry(_geometries(total, selection)):
        warn(finding)
    groups = _kind_columns(total)
    summary.flagged, summary.groups = total.flagged.total, list(groups.values())
    summary.rows = _rows(total, groups, selection)
    return summary


def _measuring_products(
    selection: Selection, sources: Sources, summary: Summary, extra: list[str]
) -> list[Product]:
    """Choose the products to summarize, and check the `extra` columns against them."""
    chosen = selection.choose(sources, summary, newest=True)
    products = [product for product in chosen.products if product.kind in _ABOUT]
    elsewhere = [entry for entry in chosen.ruled_out if entry.kind in _ABOUT]
    strangers = (product for product in chosen.products if product.kind is None)
    summary.passed_over += [f"{product.path} has no time or place" for product in strangers]
    if not (products or elsewhere or summary.failures):
        raise bad_request(f"no product of a kind to summarize: {', '.join(sorted(_ABOUT))}")
    if extra:
        for column in selection.fields_named(extra, Chosen(products, elsewhere)):
            check_numeric(column)
    return products


# A row's tallies: one for each pool, and under a kind's name one of all its footprints.
_RowTallies = dict[Pool | str, Tally]


@dataclass
class _Tallies:
    """What one product gives, or several.

    `rows` is keyed by an area's number and a group. `notes` explain each kind's extra columns.
    """

    rows: dict[tuple[int, GroupKey], _RowTallies] = field(default_factory=dict)
    notes: dict[tuple[str, str], str] = field(default_factory=dict)
    flagged: FlagCounts = field(default_factory=FlagCounts)

    def add(self, other: _Tallies) -> None:
        self.flagged += other.flagged
        self.notes |= other.notes
        for row, tallies in other.rows.items():
            for pool, tally in tallies.items():
                self.rows.setdefault(row, {}).setdefault(pool, Tally()).add(tally)


@dataclass(frozen=True)
class _SummaryTask:
    """Tallies one product."""

    selection: Selection
    index: AreaIndex
    extra: list[str]
    salvage: bool

    def __call__(self, product: Product) -> _Tallies:
        product, kind = product.for_salvage() if self.salvage else product, str(product.kind)
        standard = [name for name in _STANDARD if derivation_of(name, kind)]
        also = [*standard, *self.extra, *GeometryTally.columns, LAW_ID]
        if self.selection.touching:
            also += extent_columns(kind)
        table, flagged = self.selection.pick(product, salvage=self.salvage, also=also)
        extra = [name for name in self.extra if name in table and name.lower() not in standard]
        all_series = series_in(table, kind, str(self.selection.law), [*standard, *extra])
        notes = {(kind, name): note_on(table, kind, name) for name in extra}

        orbits = set() if product.orbit is None else {product.orbit}
        groups = self.selection.by.split(table)
        rows: dict[tuple[int, GroupKey], _RowTallies] = {}
        extents = self.selection.extents(product, table, self.salvage)
        for number, in_area in self.index.members(table, extents):
            for key, in_group in groups.items():
                if (inside := in_area & in_group).any():
                    rows[number, key] = {kind: Tally(int(inside.sum()), orbits)}
                    rows[number, key].update(_by_pool(table, all_series, inside, orbits))
        return _Tallies(rows, notes, flagged)


def _by_pool(table: Table, all_series: list[Series], rows: Array, orbits: set[int]) -> _RowTallies:
    """Tally the records in the mask `rows`, for each pool that has any of them."""
    tallies: _RowTallies = {}
    for series in all_series:
        chosen = rows[series.records]
        if chosen.any():
            records = np.unique(series.records[chosen])
            spreads = {name: Spread.of(each[chosen]) for name, each in series.values.items()}
            geometry = GeometryTally.of(table, records)
            tallies[series.pool] = Tally(len(records), orbits, spreads, geometry)
    return tallies


def _geometries(total: _Tallies, selection: Selection) -> dict[str, GeometryTally]:
    """Return how the footprints behind each mean looked, under a name for its row and pool."""
    geometries = {}
    areas = selection.area_index.areas
    namesakes = Counter(area.name for area in areas)
    for number, key in sorted(total.rows):
        name = areas[number].name if selection.region else ""
        if namesakes[name] > 1:
            name += f" (polygon {number + 1})"
        for pool, tally in total.rows[number, key].items():
            if isinstance(pool, Pool):
                words = filter(None, (pool.name, name, selection.by.label(key)))
                geometries[" of ".join(words)] = tally.geometry
    return geometries


def _kind_columns(total: _Tallies) -> dict[Pool, KindColumns]:
    """Describe the columns of each pool that was met, in the order of their names."""
    quantities: dict[Pool, dict[str, Spread]] = defaultdict(dict)
    for tallies in total.rows.values():
        for pool, tally in tallies.items():
            if isinstance(pool, Pool):
                quantities[pool] |= tally.spreads
    groups = {}
    for pool in sorted(quantities, key=lambda each: each.name):
        notes = [note for (kind, _), note in total.notes.items() if note and kind == pool.kind]
        about = ". ".join([_ABOUT[pool.kind], *notes])
        groups[pool] = KindColumns(pool.name, *pool, tuple(quantities[pool]), about)
    return groups


def _rows(total: _Tallies, groups: dict[Pool, KindColumns], selection: Selection) -> list[Row]:
    """Make a row for each group in each area, and one for an area without footprints."""
    areas, grouping = selection.area_index.areas, selection.by
    fields = list(dict.fromkeys(name for area in areas for name in area.attributes))
    keys: dict[int, list[GroupKey]] = defaultdict(list)
    for number, key in sorted(total.rows):
        keys[number].append(key)
    rows = []
    for number, area in enumerate(areas):
        name = area.name if selection.has_place else "everywhere"
        for key in keys[number] or [grouping.missing]:
            group = {"by": grouping.label(key), **grouping.describe(key)} if grouping else {}
            numbers = _numbers(total.rows.get((number, key), {}), groups, selection.frame)
            rows.append(_row(name, area, fields, group | numbers))
    return rows


def _numbers(tallies: _RowTallies, groups: dict[Pool, KindColumns], frame: str) -> Row:
    counts = {kind: tallies.get(kind, Tally()).footprints for kind in _ABOUT}
    orbits = {orbit for tally in tallies.values() for orbit in tally.orbits}
    row: Row = {
        "frame": frame,
        # An NFF's records are the footprints of its ANF over again.
        "footprints": sum(counts.values()) - min(counts["ANF"], counts["NFF"]),
        "orbits": len(orbits),
        "orbit_list": orbit_list(orbits),
    }
    for pool, group in groups.items():
        tally = tallies.get(pool, Tally())
        row[f"{group.name}_footprints"] = tally.footprints
        row[f"{group.name}_orbits"] = len(tally.orbits)
        for quantity in group.quantities:
            statistics = tally.spreads.get(quantity, Spread()).statistics()
            row |= {f"{group.name}_{quantity}_{key}": each for key, each in statistics.items()}
    return row


def _row(name: str, area: Area, fields: list[str], numbers: Row) -> Row:
    """Put a polygon's own fields before its numbers. One named like those gets a prefix."""
    row: Row = {"name": name}
    for own in fields:
        if own != "name":
            key = f"attribute_{own}" if own in numbers else own
            row[key] = jsonable(area.attributes.get(own))
    return row | numbers
