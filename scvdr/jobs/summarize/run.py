"""`scvdr.summarize`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import with_criteria
from scvdr.errors import Finding, ScvdrError, bad_request, warn
from scvdr.geo.areas import PLANET, Area
from scvdr.jobs.summarize.measures import INSTRUMENTS, series_in
from scvdr.jobs.summarize.summary import KindColumns, Row, Summary
from scvdr.magellan.kinds import orbit_list
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.science.scattering import DEFAULT_LAW
from scvdr.sources import Sources
from scvdr.table.layout import Array
from scvdr.table.serialize import jsonable

STATISTICS = ("count", "mean", "std", "min", "max")


@with_criteria
def summarize(
    sources: Sources,
    *,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Summary:
    """Give the physical properties of the surface in each polygon of a region.

    A footprint counts for each polygon that holds its centre. Kinds and polarizations are kept
    apart, only the latest version of an orbit is used, and records that the archive has flagged
    are dropped unless ``flagged="keep"``.

    Args:
        sources: Folders, images, archives, URLs, catalogues or products.
        law: The scattering law whose fit gives an ANF's rms slope and reflectivity: "hagfors"
            (the default), "gaussian" or "exponential".
        salvage: Use the whole records of damaged files too.
        executor: Runs the work on each product; by default this process does.
        progress: Called with the number of products done and their total.

    Returns:
        The rows. A product that cannot be read is warned of, and listed in ``failures``.
    """
    if criteria.get("columns") is not None:
        raise bad_request("a summary chooses its own columns")
    selection = Selection({**criteria, "columns": []}, "drop", law or DEFAULT_LAW)
    summary = Summary(selection.frame)
    products = _measuring_products(selection, sources, summary)
    areas = selection.areas or [PLANET]
    task = _SummaryTask(selection, areas, _boxes_of(areas), salvage)
    tallies: list[_Tallies] = [defaultdict(Tally) for _ in areas]
    flagged, outcomes = FlagCounts(), run_tasks(task, products, executor, progress)
    for by_area, counts in results_of(outcomes, summary.failures):
        flagged += counts
        for number, part in by_area.items():
            for key, tally in part.items():
                tallies[number][key].add(tally)

    if summary.failures and not any(tallies):
        raise ScvdrError(summary.failures[0])
    for failure in summary.failures:
        warn(failure.adding("It is left out of the summary."))
    if not any(tallies):
        warn(Finding("empty-selection", "", "the selection is empty: no footprint matches"))
    selection.report(flagged)
    summary.flagged = flagged.total
    groups = {key for each in tallies for key in each if isinstance(key, KindColumns)}
    summary.groups = sorted(groups, key=lambda group: group.name)
    fields = list(dict.fromkeys(name for area in areas for name in area.attributes))
    for area, own in zip(areas, tallies, strict=True):
        name = area.name if selection.has_place else "everywhere"
        summary.rows.append(_row(name, area, fields, _numbers(own, summary)))
    return summary


def _measuring_products(selection: Selection, sources: Sources, summary: Summary) -> list[Product]:
    chosen = selection.choose(sources, summary, newest=True)
    products = [product for product in chosen.products if product.kind in INSTRUMENTS]
    strangers = (product for product in chosen.products if product.kind is None)
    summary.passed_over += [f"{product.path} has no time or place" for product in strangers]
    is_elsewhere = any(product.kind in INSTRUMENTS for product in chosen.ruled_out)
    if not (products or is_elsewhere or summary.failures):
        raise bad_request(f"no product of a kind to summarize: {', '.join(sorted(INSTRUMENTS))}")
    return products


def _boxes_of(areas: list[Area]) -> Array:
    """West, width, south and north of each area, a degree wider on every side."""
    boxes = (area.zoom for area in areas)
    return np.array([(b.west - 1, b.width + 2, b.south - 1, b.north + 1) for b in boxes]).T


@dataclass(frozen=True)
class _SummaryTask:
    selection: Selection
    areas: list[Area]
    boxes: Array
    salvage: bool

    def __call__(self, product: Product) -> tuple[dict[int, _Tallies], FlagCounts]:
        product, kind = product.for_salvage() if self.salvage else product, str(product.kind)
        wanted = INSTRUMENTS[kind].columns
        table, flagged = self.selection.pick(product, salvage=self.salvage, also=wanted)
        all_series = list(series_in(table, kind, str(self.selection.law)))
        orbits = set() if product.orbit is None else {product.orbit}
        by_area: dict[int, _Tallies] = {}
        for number, inside in self._members(table["latitude"], table["longitude"]):
            tallies = by_area[number] = {kind: Tally(int(inside.sum()), orbits)}
            for series in all_series:
                if (chosen := inside[series.records]).any():
                    spreads = {name: Spread.of(v[chosen]) for name, v in series.values.items()}
                    footprints = len(np.unique(series.records[chosen]))
                    tallies[series.group] = Tally(footprints, orbits, spreads)
        return by_area, flagged

    def _members(self, latitude: Array, longitude: Array) -> Iterator[tuple[int, Array]]:
        """Each area that holds footprints, and which. A track passes few of a map's polygons."""
        places = np.stack([latitude, longitude], axis=1)
        north, east = np.unique(places[np.isfinite(places).all(axis=1)].round(), axis=0).T[
            ..., None
        ]
        west, width, lowest, highest = self.boxes
        is_near = ((east - west) % 360 <= width) & (north >= lowest) & (north <= highest)
        for number in np.flatnonzero(is_near.any(axis=0)).tolist():
            if (inside := self.areas[number].holds(latitude, longitude)).any():
                yield number, inside


def _numbers(tallies: _Tallies, summary: Summary) -> Row:
    counts = {kind: tallies[kind].footprints for kind in INSTRUMENTS}
    orbits = {orbit for tally in tallies.values() for orbit in tally.orbits}
    row: Row = {
        "frame": summary.frame,
        # An NFF's records are the footprints of its ANF over again.
        "footprints": sum(counts.values()) - min(counts["ANF"], counts["NFF"]),
        "orbits": len(orbits),
        "orbit_list": orbit_list(orbits),
    }
    for group in summary.groups:
        tally = tallies[group]
        row[f"{group.name}_footprints"] = tally.footprints
        row[f"{group.name}_orbits"] = len(tally.orbits)
        for quantity in group.quantities:
            statistics = tally.spreads.get(quantity, Spread()).statistics()
            row |= {f"{group.name}_{quantity}_{key}": each for key, each in statistics.items()}
    return row


def _row(name: str, area: Area, fields: list[str], numbers: Row) -> Row:
    """A polygon's own field that is named like one of our columns gets a prefix."""
    row: Row = {"name": name}
    for own in fields:
        if own != "name":
            key = f"attribute_{own}" if own in numbers else own
            row[key] = jsonable(area.attributes.get(own))
    return row | numbers


@dataclass(frozen=True)
class Spread:
    """Of finite values. `squares` is the sum of their squared distances from their mean."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    @classmethod
    def of(cls, values: Array) -> Spread:
        values = values[np.isfinite(values)]
        if not len(values):
            return cls()
        mean = float(values.mean())
        squares = float(np.square(values - mean).sum())
        return cls(len(values), mean, squares, float(values.min()), float(values.max()))

    def __add__(self, other: Spread) -> Spread:
        if not (self.count and other.count):
            return self if self.count else other
        count, shift = self.count + other.count, other.mean - self.mean
        return Spread(
            count,
            self.mean + shift * other.count / count,
            self.squares + other.squares + shift * shift * self.count * other.count / count,
            min(self.least, other.least),
            max(self.most, other.most),
        )

    def statistics(self) -> dict[str, float | None]:
        """Under the names in `STATISTICS`; the deviation is the population's, as in maps."""
        if not self.count:
            return {**dict.fromkeys(STATISTICS), "count": 0}
        deviation = math.sqrt(self.squares / self.count)
        values = self.count, self.mean, deviation, self.least, self.most
        return dict(zip(STATISTICS, values, strict=True))


@dataclass
class Tally:
    """Some footprints: how many, from which orbits, and the spread of each quantity."""

    footprints: int = 0
    orbits: set[int] = field(default_factory=set)
    spreads: dict[str, Spread] = field(default_factory=dict)

    def add(self, other: Tally) -> None:
        self.footprints += other.footprints
        self.orbits |= other.orbits
        for name, spread in other.spreads.items():
            self.spreads[name] = self.spreads.get(name, Spread()) + spread


# An area's tallies: one for each group, and under a kind's name one of all its footprints.
_Tallies = dict[KindColumns | str, Tally]
