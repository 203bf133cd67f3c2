"""The quick look that suits each kind of product."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from scvdr import views
from scvdr.errors import bad_request
from scvdr.magellan.kinds import KINDS
from scvdr.pictures import figures
from scvdr.pictures.figures import COLOURS, Axes, Figure, dots, latitude_label, plain
from scvdr.products.product import Product
from scvdr.science.quantities import quantity
from scvdr.science.scattering import LAW_ID
from scvdr.table.table import Record, Table

_ALONG_TRACK = {"EDF": "EMISSIVITY", "RDF": "SURFACE_EMISSIVITY", "ADF": "DERIVED_PLANETARY_RADIUS"}
_FUNCTIONS_SHOWN = 5
_INCIDENCE = "Incidence angle (degrees)"


@dataclass(frozen=True)
class _Subject:
    product: Product
    table: Table
    frame: str


class Look(NamedTuple):
    """How a kind is drawn, on how many panels, and from which `columns`; None for all."""

    paint: Callable[..., None]
    panels: int = 1
    columns: tuple[str, ...] | None = None


def product_figure(product: Product, table: Table, frame: str) -> Figure:
    """`table` has the product's chosen footprints, with the columns that its `Look` names."""
    kind = KINDS[product.kind or ""]
    look = LOOKS[kind.name]
    subject = f"{product.name}: Magellan {kind.title}, orbit {product.orbit}"
    title = figures.title_for(subject, figures.is_synthetic(product))
    figure = figures.new_figure(title, width=8 if look.panels == 1 else 9)
    look.paint(_Subject(product, table, frame), *figure.subplots(1, look.panels, squeeze=False)[0])
    return figure


def _spread(table: Table, count: int) -> list[Record]:
    """Records at even steps along the track."""
    steps = (np.arange(count) + 0.5) * len(table) / count
    return list(table.take(np.unique(steps.astype(int))).rows())


def _place(record: Record) -> str:
    north, east = record["latitude"], record["longitude"]
    return f"{abs(north):.1f}° {'S' if north < 0 else 'N'}, {east:.1f}° E"


def _along_track(subject: _Subject, axes: Axes) -> None:
    table, column = subject.table, _ALONG_TRACK[subject.product.kind or ""]
    dots(axes, table["latitude"], quantity(table, column), 2.2)
    label = figures.quantity_label(table, column, subject.product)
    axes.set(xlabel=latitude_label(subject.frame), ylabel=plain(label))
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)


def _scattering(subject: _Subject, axes: Axes) -> None:
    records = _spread(subject.table, _FUNCTIONS_SHOWN)
    curves = [views.scattering_function(record) for record in records]
    values = np.concatenate([curve.sigma0 for curve in curves])
    shown = values[np.isfinite(values) & (values > 0)]
    # Limits come first: an error bar that reaches below zero must not set them.
    limits = (shown.min() / 2, shown.max() * 2) if shown.size else (0.1, 10)
    axes.set(ylim=limits, yscale="log", xlabel=_INCIDENCE, ylabel="Sigma-zero (with one sigma)")
    for record, curve, colour in zip(records, curves, cycle(COLOURS)):
        degrees, positive = np.degrees(curve.angles), curve.sigma0 > 0
        sigma0 = np.where(positive & np.isfinite(curve.sigma0), curve.sigma0, np.nan)
        style = {"color": colour, "marker": ".", "capsize": 2, "elinewidth": 0.8}
        axes.errorbar(degrees, sigma0, curve.errors, label=_place(record), **style)
        figures.mark_not_positive(axes, degrees[curve.sigma0 <= 0], colour)
    if (values <= 0).any():
        axes.plot([], [], "v", color="black", fillstyle="none", label="Not above zero")
    axes.legend(title=f"Footprint ({subject.frame})", fontsize=9)
    axes.grid(alpha=0.3)


def _slopes(subject: _Subject, axes: Axes) -> None:
    fits = views.fits(subject.table)
    if not len(fits):
        raise bad_request("has no fits to plot", subject.product.path)
    is_placed = bool(np.isfinite(fits["latitude"]).any())
    along = fits["latitude" if is_placed else "FOOTPRINT_NUMBER"]
    slopes = quantity(fits, "RMS_SLOPE", "radian")
    for law, colour in zip(dict.fromkeys(fits[LAW_ID].tolist()), cycle(COLOURS)):
        is_law = fits[LAW_ID] == law
        # The blank keeps matplotlib from hiding a label that starts with an underscore.
        dots(axes, along[is_law], slopes[is_law], color=colour, label=f" {plain(str(law))}")
    place = latitude_label(subject.frame) if is_placed else "Footprint number"
    axes.set(xlabel=place, ylabel="RMS slope (degrees)")
    axes.legend(title="Law", markerscale=2.5, loc="upper left", bbox_to_anchor=(1, 1))
    axes.grid(alpha=0.3)


def _image(subject: _Subject, track: Axes, levels: Axes) -> None:
    table = subject.table
    dots(track, table["latitude"], table["COEFFICIENTS_FOR_POLYNOMIAL_FIT"][:, 0])
    label = "Fitted backscatter at mid-swath (as stored)"
    track.set(xlabel=latitude_label(subject.frame), ylabel=label)
    track.grid(alpha=0.3)
    pixels = table["HISTOGRAM_OF_PIXEL_VALUES"]
    shifts = table["LOWEST_VALID_INTENSITY_BIN"].astype(np.int64) - pixels.offsets[:-1]
    level = np.arange(len(pixels.values)) + shifts.repeat(pixels.counts)
    levels.stairs(np.bincount(level, pixels.values, minlength=256), fill=True, color=figures.BLUE)
    levels.set(xlabel="Intensity level (DN)", ylabel="Pixels in all footprints (count)")


def _matrices(subject: _Subject, by_range: Axes, by_doppler: Axes) -> None:
    (record,) = _spread(subject.table, 1)
    matrix = views.g_matrix(record)
    angles = np.degrees(np.append(0, matrix.angles))
    centres = matrix.frequencies / 1e3
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    frequencies = np.append(centres[:1] - half, centres + half)
    panels = (
        (by_range, matrix.angle_range, np.append(0, matrix.ranges) * 1e6, "Delay (µs)"),
        (by_doppler, matrix.angle_doppler, frequencies, "Doppler (kHz)"),
    )
    for axes, values, edges, label in panels:
        if not (values.size and np.isfinite(edges).all() and np.isfinite(angles).all()):
            message = f"G-matrix {matrix.id} has no finite axes to plot on"
            raise bad_request(message, subject.product.path)
        mesh = axes.pcolormesh(angles, edges, values, rasterized=True)
        axes.set(xlabel=_INCIDENCE, ylabel=label)
        axes.set_title(f"G-matrix {matrix.id} at {_place(record)} ({subject.frame})", fontsize=9)
        axes.figure.colorbar(mesh, label="Response")


LOOKS = {
    **{kind: Look(_along_track, 1, (column,)) for kind, column in _ALONG_TRACK.items()},
    **dict.fromkeys(("SIF", "OIF"), Look(_image, 2)),
    "ANF": Look(_scattering),
    "NFF": Look(_slopes),
    "GMF": Look(_matrices, 2),
}
