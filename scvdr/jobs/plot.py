"""Choose and read what a plot shows."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Unpack

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import formerly, with_criteria
from scvdr.errors import bad_request, plural
from scvdr.plotting import figures
from scvdr.plotting.figures import Figure, PictureReport
from scvdr.plotting.product_plots import LOOKS, product_figure
from scvdr.plotting.region_plots import (
    DrawnTrack,
    Sample,
    absent_panels,
    coverage_figure,
    page_columns,
    region_figure,
)
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.science.footprints import has_footprints
from scvdr.science.scattering import LAWS
from scvdr.sources import Sources
from scvdr.storage.locate import locate

_MOST_POINTS = 300_000  # more take long to draw, and look no different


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

    Args:
        sources: A path, URL, catalogue, `Volume` or `Product`, or a list of them.
        out: Where to save the picture too: a ``.png``, ``.svg`` or ``.pdf``.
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
    figure = draw(sources, criteria, law, salvage, executor, progress).figure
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
) -> Plot:
    """Return the figure of `plot`, with the account of what it leaves out."""
    if "columns" in criteria:
        raise TypeError("a plot chooses its own columns; bin_footprints maps any one column")
    selection = Selection({**criteria, "columns": []}, "drop", law)
    result = Plot(frame=selection.frame)
    products = selection.products(subject, result, newest=True)
    is_named = len(products) == 1 and _names(subject, products[0])
    if is_named and not selection.has_place:
        _look(result, products[0], selection, salvage)
    else:
        products = _observations(products, selection, is_named or bool(selection.kinds))
        outcomes = run_tasks(_PlotTask(selection, salvage), products, executor, progress)
        _overview(result, _thinned(results_of(outcomes, result.failures)), selection, law)
    return result


def _overview(result: Plot, parts: list[_PlotPart], selection: Selection, law: str | None) -> None:
    """Draw a region's page, or else a chart of the coverage."""
    result.flags = sum((part.flags for part in parts), FlagCounts())
    result.unusable = sum(part.unusable for part in parts)
    parts = [part for part in parts if part.sample.track.count]
    result.conclude("plot", is_empty=not parts)
    samples, tracks = [part.sample for part in parts], [part.sample.track for part in parts]
    result.footprints = sum(track.count for track in tracks)
    title, notes = _title(parts, selection), result.omissions()
    if selection.has_place:
        laws = [law.lower()] if law else list(LAWS)
        result.figure = region_figure(title, samples, selection, laws)
        notes += absent_panels(samples)
    else:
        result.figure = coverage_figure(title, tracks, selection.frame)
    if (shown := sum(len(track.latitude) for track in tracks)) < result.footprints:
        notes.append(f"{shown:,} of the {result.footprints:,} footprints are drawn, evenly spaced")
    figures.add_caption(result.figure, notes)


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
    figures.add_caption(result.figure, result.omissions())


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
    """What one product adds to a plot."""

    sample: Sample
    orbit: int | None
    volume: str | None
    is_synthetic: bool
    flags: FlagCounts
    unusable: int

    def thinned(self, step: int) -> _PlotPart:
        return replace(self, sample=self.sample.thinned(step))


@dataclass(frozen=True)
class _PlotTask:
    selection: Selection
    salvage: bool

    def __call__(self, product: Product) -> _PlotPart:
        product = product.for_salvage() if self.salvage else product
        kind, is_page = product.kind or "", self.selection.has_place
        columns = page_columns(kind) if is_page else []
        table, flags = self.selection.pick(product, salvage=self.salvage, also=columns)
        sample = Sample.of(kind, table) if is_page else Sample(DrawnTrack.of(kind, table))
        is_synthetic, unusable = figures.is_synthetic(product), len(table) - sample.track.count
        return _PlotPart(sample, product.orbit, product.volume_id, is_synthetic, flags, unusable)


def _thinned(parts: Iterable[_PlotPart]) -> list[_PlotPart]:
    """Gather the parts, and drop every other point whenever too many have come together."""
    kept: list[_PlotPart] = []
    step, points = 1, 0
    for part in parts:
        kept.append(part.thinned(step))
        points += part.sample.track.count
        if points > step * _MOST_POINTS:
            step, kept = 2 * step, [each.thinned(2) for each in kept]
    return kept


def _title(parts: list[_PlotPart], selection: Selection) -> str:
    orbits = plural(len({part.orbit for part in parts}), "orbit")
    if selection.has_place:
        subject = f"Magellan, {', '.join(place.name for place in selection.places)}: {orbits}"
    else:
        first, *others = {part.volume for part in parts}
        subject = f"{first if first and not others else 'Magellan'}: coverage of {orbits}"
    return figures.title_for(subject, any(part.is_synthetic for part in parts))
