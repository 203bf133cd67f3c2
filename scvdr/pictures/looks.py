"""The quick look that suits each kind of product."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from scvdr.errors import bad_request
from scvdr.magellan.kinds import KINDS
from scvdr.pictures import figures
from scvdr.pictures.figures import LATITUDE, Axes, Figure, new_figure, plain
from scvdr.products.product import Product
from scvdr.science import views
from scvdr.table.table import Record, Table

_ALONG_TRACK = {"EDF": "EMISSIVITY", "RDF": "SURFACE_EMISSIVITY", "ADF": "DERIVED_PLANETARY_RADIUS"}
_FUNCTIONS_SHOWN = 5


def product_figure(product: Product, table: Table) -> Figure:
    kind = KINDS[product.kind or ""]
    paint, panels = PAINTERS[kind.name]
    subject = f"{product.name}: Magellan {kind.title}, orbit {product.orbit}"
    figure, axes = new_figure(figures.title_for(subject, product), panels)
    paint(product, table, *axes)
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


PAINTERS: dict[str, tuple[Callable[..., None], int]] = {
    **dict.fromkeys(_ALONG_TRACK, (_along_track, 1)),
    **dict.fromkeys(("SIF", "OIF"), (_image, 2)),
    "ANF": (_scattering, 1),
    "NFF": (_slopes, 1),
    "GMF": (_matrices, 2),
}
