"""Choose and read what a plot shows."""

from __future__ import annotations

import os

from scvdr.batch.runner import results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, bad_request, plural, warn
from scvdr.pictures import figures
from scvdr.pictures.coverage import coverage_figure
from scvdr.pictures.figures import Figure
from scvdr.pictures.looks import PAINTERS, product_figure
from scvdr.products import opening
from scvdr.products.opening import Opened
from scvdr.products.product import Product
from scvdr.products.volume import Volume
from scvdr.science import views
from scvdr.science.footprints import has_footprints, read_footprints
from scvdr.storage.locate import Source
from scvdr.table.layout import Array

_TRACK_POINTS = 200


def plot(
    subject: Source | Opened, path: str | os.PathLike[str] | None = None, *, salvage: bool = False
) -> Figure:
    """A matplotlib figure of a volume's coverage or of a product; `path` also saves it as PNG."""
    subject = subject if isinstance(subject, Opened) else opening.open(subject)
    if isinstance(subject, Volume):
        figure = _coverage(subject, salvage)
    else:
        figure = _product_figure(subject.for_salvage() if salvage else subject, salvage)
    if path is not None:
        figures.save(figure, path)
    return figure


def _product_figure(product: Product, salvage: bool) -> Figure:
    if product.kind not in PAINTERS:
        raise bad_request(f"there is a plot for {', '.join(sorted(PAINTERS))} only", product.path)
    is_fits = product.kind == "NFF"
    table = (views.fits if is_fits else read_footprints)(product, salvage=salvage)
    if not len(table):
        raise bad_request("has no records to plot", product.path)
    return product_figure(product, table)


def _coverage(volume: Volume, salvage: bool) -> Figure:
    def track(product: Product) -> tuple[Product, Array, Array]:
        table = read_footprints(product, [], salvage=salvage)
        step = max(len(table) // _TRACK_POINTS, 1)
        return product, table["longitude"][::step].copy(), table["latitude"][::step].copy()

    # An NFF lies on its ANF, and a GMF is no observation.
    placed = [product for product in volume if has_footprints(product)]
    products = [product for product in placed if product.kind not in ("NFF", "GMF")] or placed
    failures: list[Finding] = []
    tracks = list(results_of(run_tasks(track, products), failures))
    if not tracks:
        raise ScvdrError(failures[0]) if failures else bad_request("has no footprints", volume.path)
    for failure in failures:
        warn(failure.adding("It is left out of the plot."))
    subject = f"{volume.id or volume.path}: coverage of {plural(len(volume.orbits), 'orbit')}"
    return coverage_figure(subject, tracks)
