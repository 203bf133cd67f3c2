"""Choose and read what a plot shows."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from scvdr.batch.columns import comes_from_fit
from scvdr.batch.groups import By, Grouping, GroupKey
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import formerly, with_criteria
from scvdr.errors import bad_request, plural, warn
from scvdr.geo.areas import PLANET
from scvdr.plotting import figures
from scvdr.plotting.figures import Figure, PictureReport
from scvdr.plotting.product_plots import LOOKS, product_figure
from scvdr.plotting.region_plots import (
    AGAINST_ELEVATION,
    DISTANCE,
    ELEVATION,
    VALUE,
    Sample,
    absent_panels,
    coverage_figure,
    distances_along,
    middle_of,
    page_columns,
    profile_figure,
    region_figure,
    tally_of,
)
from scvdr.plotting.tracks import UNIT, DrawnTrack, unit_numbers, units_of
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.science.footprints import has_footprints
from scvdr.science.geometry import GeometryTally, mixed_geometry
from scvdr.science.quantities import caveat_of, quantity
from scvdr.science.scattering import LAWS, MeanScattering, mean_scattering
from scvdr.sources import Sources
from scvdr.storage.locate import locate
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

_MOST_POINTS = 300_000  # more take long to draw, and look no different
_MOST_GROUPS = 12
_ITEM = re.compile(r"(.+)\[\s*([0-9]{1,9})\s*\]")


@dataclass
class Plot(PictureReport):
    """A figure, and the number of `footprints` behind it."""

    figure: Figure = None
    footprints: int = 0

    _JSON_KEYS = ("footprints",)

    def _done(self) -> str:
        return plural(self.footprints, "footprint")


@formerly(subject="sources", path="out")
@with_criteria
def plot(
    sources: Sources,
    out: str | os.PathLike[str] | None = None,
    *,
    column: str | None = None,
    by: By = None,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Figure:
    """Draw a region, one product, or the coverage of many, as a matplotlib figure.

    With ``box``, ``near`` or ``region``, the figure is a page about that place: its footprints,
    emissivity against elevation, and the mean scattering function with the fitted laws. Without
    a place, one product gets the quick look that suits its kind, and anything else a chart of
    its coverage. A product that cannot be read is warned of, and counted in the caption.
    A place that was seen in several geometries gives a warning, unless ``by`` parts them.

    Args:
        sources: A path, URL, catalogue, `Volume` or `Product`, or a list of them.
        out: Where to save the picture too: a ``.png``, ``.svg`` or ``.pdf``.
        column: Draw this column or quantity instead, against the distance along each track.
            ``NAME[1]`` picks one value of an array.
        by: Draw each group apart: a column such as "look", its bins as in "incidence_deg:10", or
            a list of those.
        law: The only law to fit: "hagfors", "gaussian" or "exponential". By default, all are.
        salvage: Keep the whole records of damaged files.
        executor: Runs one task for each product; by default they run here, in turn.
        progress: Called with the number of products done, and their total.
        criteria: Any of ``kind``, ``orbits``, ``start``, ``stop``, ``box``, ``near``, ``region``,
            ``where``, ``flagged`` and ``frame``, as for `load`; but flagged records are dropped
            unless ``flagged="keep"``.
    """
    if out is not None:
        figures.check_picture_path(out)
    figure = draw(sources, criteria, law, salvage, executor, progress, column=column, by=by).figure
    if out is not None:
        figures.save(figure, out)
    return figure


def draw(
    subject: Sources,
    criteria: Criteria,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    *,
    column: str | None = None,
    by: By = None,
) -> Plot:
    """Return the figure of `plot`, with the account of what it leaves out."""
    if "columns" in criteria:
        raise TypeError("a plot chooses its own columns; column= draws any one")
    item = None
    if column and (match := _ITEM.fullmatch(column)):
        column, item = match[1], int(match[2])
    wanted = [] if column is None else [column]
    selection = Selection({**criteria, "columns": wanted}, "drop", law, Grouping.parse(by))
    result = Plot(frame=selection.frame)
    products = selection.products(subject, result, newest=True)
    is_named = len(products) == 1 and _names(subject, products[0])
    if is_named and not (selection.has_place or wanted or selection.by):
        _look(result, products[0], selection, salvage)
    else:
        products = _observations(products, selection, is_named or bool(selection.kinds))
        outcomes = run_tasks(
            _PlotTask(selection, salvage, column, item), products, executor, progress
        )
        _overview(result, _thinned(results_of(outcomes, result.failures)), selection, law)
    return result


def _overview(result: Plot, parts: list[_PlotPart], selection: Selection, law: str | None) -> None:
    """Draw a column's profile, a region's page, or else a chart of the coverage."""
    result.flags = sum((part.flags for part in parts), FlagCounts())
    result.unusable = sum(part.unusable for part in parts)
    parts = [part for part in parts if part.samples]
    result.conclude("plot", is_empty=not parts)
    groups = _groups(parts, selection.by)
    samples = [sample for own in groups.values() for sample in own]
    result.footprints = sum(sample.track.count for sample in samples)
    title = _title(parts, selection)
    notes = selection.captions({part.orbit for part in parts}) + result.omissions()
    for finding in mixed_geometry({name: tally_of(own) for name, own in groups.items()}):
        warn(finding)
        notes.append("places are shown as seen in several geometries")
    if selection.columns:
        result.figure = profile_figure(title, groups, selection, _axis_label(parts))
    elif selection.has_place:
        laws = [law.lower()] if law else list(LAWS)
        result.figure = region_figure(title, groups, selection, laws)
        notes += absent_panels(samples)
        if len(selection.areas) > 1 and any(sample.curve for sample in samples):
            notes.append("the ANF mean is of all polygons together")
    else:
        result.figure = coverage_figure(title, groups, selection.frame)
    if (shown := sum(len(sample.track) for sample in samples)) < result.footprints:
        notes.append(f"{shown:,} of the {result.footprints:,} footprints are drawn, evenly spaced")
    figures.add_caption(result.figure, notes)


def _groups(parts: list[_PlotPart], by: Grouping) -> dict[str, list[Sample]]:
    """Gather the samples under their groups' names, in order."""
    keys = sorted({key for part in parts for key in part.samples})
    if len(keys) > _MOST_GROUPS:
        message = f"{len(keys):,} groups are too many for one picture, which holds {_MOST_GROUPS}"
        raise bad_request(f"{message}. Use wider bins, or choose fewer footprints")
    groups: dict[GroupKey, list[Sample]] = {key: [] for key in keys}
    for part in parts:
        for key, sample in part.samples.items():
            groups[key].append(sample)
    return {by.label(key): samples for key, samples in groups.items()}


def _axis_label(parts: list[_PlotPart]) -> str:
    """Return a profile's label. Where the kinds differ in their caveats, each is named."""
    caveats = {part.kind: part.caveat for part in parts}
    if len(set(caveats.values())) == 1:
        return figures.with_caveat(parts[0].label, parts[0].caveat)
    named = [f"{kind}: {caveat}" for kind, caveat in sorted(caveats.items()) if caveat]
    return figures.with_caveat(parts[0].label, "\n".join(named))


def _names(subject: Sources, product: Product) -> bool:
    """Return whether the subject is this very product, and not a folder or disc that holds it."""
    if isinstance(subject, str | os.PathLike):
        return str(locate(subject)).upper() in (str(file).upper() for file in product.files())
    return isinstance(subject, Product)


def _look(result: Plot, product: Product, selection: Selection, salvage: bool) -> None:
    look = LOOKS.get(product.kind or "")
    if look is None:
        raise bad_request(f"there is a plot for {', '.join(sorted(LOOKS))} only", product.path)
    product = product.for_salvage() if salvage else product
    columns = look.columns or product.layout().fields
    table, result.flags = selection.pick(product, salvage=salvage, also=columns)
    result.footprints = len(table)
    result.conclude("plot", is_empty=not len(table))
    result.figure = product_figure(product, table, selection.frame)
    figures.add_caption(result.figure, selection.captions([product.orbit]) + result.omissions())


def _observations(products: list[Product], selection: Selection, is_asked: bool) -> list[Product]:
    """Choose the products to draw. An NFF repeats its ANF's places, and a GMF observes nothing.

    So they are drawn only if asked for, or if there is nothing else; and a GMF never for a place.
    """
    placed = [product for product in products if has_footprints(product)]
    if is_asked:
        return placed
    observed = [product for product in placed if product.kind not in ("NFF", "GMF")]
    return observed or [p for p in placed if p.kind == "NFF" or not selection.picks_footprints]


@dataclass(frozen=True)
class _PlotPart:
    """What one product adds to a plot: a sample for each group. `label` is a profile's."""

    samples: dict[GroupKey, Sample]
    kind: str
    orbit: int | None
    volume: str | None
    is_synthetic: bool
    flags: FlagCounts
    unusable: int
    label: str
    caveat: str

    def thinned(self, step: int) -> _PlotPart:
        return replace(
            self, samples={key: each.thinned(step) for key, each in self.samples.items()}
        )


@dataclass(frozen=True)
class _PlotTask:
    """Reads one product. `column`, or its value number `item`, is what a profile draws."""

    selection: Selection
    salvage: bool
    column: str | None
    item: int | None

    def __call__(self, product: Product) -> _PlotPart:
        product = product.for_salvage() if self.salvage else product
        kind, selection = product.kind or "", self.selection
        needed = page_columns(kind) if selection.has_place else []
        if self.column:
            needed = list(GeometryTally.columns)
        table, flags = selection.pick(product, salvage=self.salvage, also=needed)
        chosen = len(table)
        table = table.take(PLANET.holds(table["latitude"], table["longitude"]))
        columns = self._drawn_columns(table, needed)
        is_usable = np.ones(len(table), bool)
        if self.column:
            is_usable = np.isfinite(columns[VALUE]) & np.isfinite(columns[DISTANCE])

        samples = {}
        for key, rows in selection.by.split(table).items():
            if (rows := rows & is_usable).any():
                track = DrawnTrack(kind, int(rows.sum()), columns).taking(rows)
                curve = self._curve(table.take(rows)) if kind == "ANF" else None
                tally = GeometryTally.of(table, rows) if needed else GeometryTally()
                samples[key] = Sample(track, curve, tally)
        return _PlotPart(
            samples, kind, product.orbit, product.volume_id, figures.is_synthetic(product), flags,
            chosen - int(is_usable.sum()), *self._label(table, product),
        )  # fmt: skip

    def _drawn_columns(self, table: Table, needed: list[str]) -> dict[str, Array]:
        """Return the places, and whatever else the picture shows of each footprint."""
        latitude, longitude = table["latitude"], table["longitude"]
        columns = {"latitude": latitude, "longitude": longitude}
        for name in filter(table.__contains__, needed):
            if name in ("look", "polarization"):
                columns[name] = np.ma.filled(table[name].astype(str), "")
            elif name in (*AGAINST_ELEVATION.values(), ELEVATION, "incidence_deg"):
                columns[name] = quantity(table, name)
        if units_of(self.selection.areas):
            columns[UNIT] = unit_numbers(self.selection.areas, latitude, longitude)
        if self.column:
            columns["orbit"] = np.ma.filled(table["orbit"], 0)
            columns[VALUE] = self._values(table, self.column)
            columns[DISTANCE] = distances_along(latitude, longitude, middle_of(self.selection))
        return columns

    def _values(self, table: Table, name: str) -> Array:
        """Return one number for each footprint."""
        column = table[name]
        if column.dtype.kind not in "biuf":
            raise bad_request(f"{name} does not hold numbers", table.path)
        if isinstance(column, Ragged):
            message = f"{name} has a varying number of values, and a profile draws one"
            raise bad_request(message, table.path)
        values: Array = column * 1.0 if column.dtype.kind == "b" else quantity(table, name)
        if column.ndim == 1 and self.item is None:
            return values
        count = math.prod(column.shape[1:])
        if self.item is None or self.item >= count:
            message = f"{name} has {plural(count, 'value')}; choose one, as in {name}[0]"
            raise bad_request(message, table.path)
        return values.reshape(len(table), count)[:, self.item]

    def _curve(self, anf: Table) -> MeanScattering | None:
        if self.column or not self.selection.has_place:
            return None
        curve = mean_scattering(anf)
        return curve if len(curve.angles) else None

    def _label(self, table: Table, product: Product) -> tuple[str, str]:
        """Return the name of a profile's values, and their caveat."""
        if not self.column:
            return "", ""
        label = figures.plain(figures.quantity_label(table, self.column, product))
        if self.item is not None:
            label += f", value {self.item}"
        if self.selection.law and product.kind == "ANF" and comes_from_fit(self.column):
            label += f", {LAWS[self.selection.law].title} law"
        return label, caveat_of(product.kind, self.column)


def _thinned(parts: Iterable[_PlotPart]) -> list[_PlotPart]:
    """Gather the parts, and drop every other point whenever too many have come together."""
    kept: list[_PlotPart] = []
    step, points = 1, 0
    for part in parts:
        kept.append(part.thinned(step))
        points += sum(sample.track.count for sample in part.samples.values())
        if points > step * _MOST_POINTS:
            step, kept = 2 * step, [each.thinned(2) for each in kept]
    return kept


def _title(parts: list[_PlotPart], selection: Selection) -> str:
    orbits = plural(len({part.orbit for part in parts}), "orbit")
    if selection.has_place:
        subject = f"Magellan, {', '.join(place.name for place in selection.places)}: {orbits}"
    else:
        first, *others = {part.volume for part in parts}
        shown = orbits if selection.columns else f"coverage of {orbits}"
        subject = f"{first if first and not others else 'Magellan'}: {shown}"
    return figures.title_for(subject, any(part.is_synthetic for part in parts))
