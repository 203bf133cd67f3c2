"""The quick look that suits each kind."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np

from scvdr.batch.runner import results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, bad_request, plural, warn
from scvdr.magellan.kinds import KINDS
from scvdr.pictures import figures
from scvdr.pictures.figures import LATITUDE, LONGITUDE, Axes, Figure, new_figure, plain
from scvdr.products import opening
from scvdr.products.opening import Opened
from scvdr.products.product import Product
from scvdr.products.volume import Volume
from scvdr.science import views
from scvdr.science.footprints import has_footprints, read_footprints
from scvdr.storage.locate import Source
from scvdr.table.layout import Array
from scvdr.table.table import Record, Table

_ALONG_TRACK = {"EDF": "EMISSIVITY", "RDF": "SURFACE_EMISSIVITY", "ADF": "DERIVED_PLANETARY_RADIUS"}
_FUNCTIONS_SHOWN = 5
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
    if product.kind not in _PAINTERS:
        raise bad_request(f"there is a plot for {', '.join(sorted(_PAINTERS))} only", product.path)
    is_fits = product.kind == "NFF"
    table = (views.fits if is_fits else read_footprints)(product, salvage=salvage)
    if not len(table):
        raise bad_request("has no records to plot", product.path)
    paint, panels = _PAINTERS[product.kind]
    subject = f"{product.name}: Magellan {KINDS[product.kind].title}, orbit {product.orbit}"
    figure, axes = new_figure(figures.title_for(subject, product), panels)
    paint(product, table, *axes)
    return figure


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
    figure, (axes,) = new_figure(figures.title_for(subject, tracks[0][0]), height=5.6)
    # The map is cut at the meridian that has fewer footprints near it.
    from_zero = abs((np.concatenate([track[1] for track in tracks]) + 180) % 360 - 180)
    west = -180 if (from_zero < 20).sum() > (from_zero > 160).sum() else 0
    for kind in sorted({product.kind or "" for product, _, _ in tracks}):
        east, north = (np.concatenate([t[n] for t in tracks if t[0].kind == kind]) for n in (1, 2))
        axes.plot((east - west) % 360 + west, north, ".", markersize=1.5, label=kind)
    axes.set(
        xlim=(west, west + 360), ylim=(-90, 90), xlabel=LONGITUDE, ylabel=LATITUDE, aspect="equal"
    )
    axes.set(xticks=range(west, west + 361, 60), yticks=range(-90, 91, 30))
    axes.legend(markerscale=6, loc="lower center", ncols=6)
    axes.grid(alpha=0.3)
    return figure


def _spread(table: Table, count: int) -> list[Record]:
    """Records at even steps along the track."""
    steps = (np.arange(count) + 0.5) * len(table) / count
    return list(table.take(np.unique(steps.astype(int))).rows())


def _place(record: Record) -> str:
    return f"{record['latitude']:.1f}° N, {record['longitude']:.1f}° E"


def _along_track(product: Product, table: Table, axes: Axes) -> None:
    column = _ALONG_TRACK[product.kind or ""]
    axes.plot(table["latitude"], table[column], ".", markersize=3)
    axes.set(xlabel=LATITUDE, ylabel=figures.axis_label(table, column, product))
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)


def _scattering(product: Product, table: Table, axes: Axes) -> None:
    for record in _spread(table, _FUNCTIONS_SHOWN):
        curve = views.scattering_function(record)
        angles = np.degrees(curve.angles)
        axes.errorbar(
            angles, curve.sigma0, curve.errors, marker=".", capsize=2, label=_place(record)
        )
    axes.set(
        xlabel="Incidence angle (degrees)", ylabel="Sigma-zero, with one sigma (dimensionless)"
    )
    if (table["SCATTERING_FUNCTION"].values > 0).all():
        axes.set_yscale("log")
    axes.legend(title="Footprint")


def _slopes(product: Product, fits: Table, axes: Axes) -> None:
    is_placed = bool(np.isfinite(fits["latitude"]).any())
    along = fits["latitude" if is_placed else "FOOTPRINT_NUMBER"]
    for law in dict.fromkeys(fits["SCATTERING_LAW_ID"].tolist()):
        is_law = fits["SCATTERING_LAW_ID"] == law
        slopes = np.degrees(fits["RMS_SLOPE"][is_law])
        axes.plot(along[is_law], slopes, ".", markersize=3, label=f" {plain(law)}")
    axes.set(xlabel=LATITUDE if is_placed else "Footprint number", ylabel="RMS slope (degrees)")
    axes.legend(title="Law", markerscale=3)


def _image(product: Product, table: Table, track: Axes, levels: Axes) -> None:
    track.plot(table["latitude"], table["COEFFICIENTS_FOR_POLYNOMIAL_FIT"][:, 0], ".", markersize=3)
    track.set(xlabel=LATITUDE, ylabel="Fitted backscatter at mid-swath (units as stored)")
    pixels = table["HISTOGRAM_OF_PIXEL_VALUES"]
    shifts = table["LOWEST_VALID_INTENSITY_BIN"].astype(np.int64) - pixels.offsets[:-1]
    level = np.arange(len(pixels.values)) + shifts.repeat(pixels.counts)
    levels.stairs(np.bincount(level, pixels.values, minlength=256), fill=True)
    levels.set(xlabel="Intensity level (DN)", ylabel="Pixels in all footprints (count)")


def _matrices(product: Product, table: Table, by_range: Axes, by_doppler: Axes) -> None:
    (record,) = _spread(table, 1)
    matrix = views.g_matrix(record)
    angles = np.degrees(np.append(0, matrix.angles))
    centres = matrix.frequencies / 1e3
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    panels = (
        (by_range, matrix.angle_range, np.append(0, matrix.ranges) * 1e6, "Delay (µs)"),
        (
            by_doppler,
            matrix.angle_doppler,
            np.append(centres[:1] - half, centres + half),
            "Doppler (kHz)",
        ),
    )
    for axes, values, edges, label in panels:
        if not (values.size and np.isfinite(edges).all() and np.isfinite(angles).all()):
            raise bad_request(f"G-matrix {matrix.id} has no finite axes to plot on", product.path)
        mesh = axes.pcolormesh(angles, edges, values)
        axes.set(xlabel="Incidence angle (degrees)", ylabel=label)
        axes.set_title(f"G-matrix {matrix.id} at {_place(record)}", fontsize="medium")
        axes.figure.colorbar(mesh, label="Response (dimensionless)")


_PAINTERS: dict[str, tuple[Callable[..., None], int]] = {
    **dict.fromkeys(_ALONG_TRACK, (_along_track, 1)),
    **dict.fromkeys(("SIF", "OIF"), (_image, 2)),
    "ANF": (_scattering, 1),
    "NFF": (_slopes, 1),
    "GMF": (_matrices, 2),
}
