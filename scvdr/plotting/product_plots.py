"""Draw the quick look at one product of each kind, and charts of longitude and latitude."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from scvdr import views
from scvdr.errors import bad_request
from scvdr.extras import require
from scvdr.geo.areas import Area, Box, Line
from scvdr.magellan.kinds import KINDS
from scvdr.plotting import figures
from scvdr.plotting.figures import (
    COLOURS,
    Axes,
    Figure,
    dots,
    latitude_label,
    longitude_label,
    plain,
)
from scvdr.products.product import Product
from scvdr.science.quantities import quantity
from scvdr.science.scattering import LAW_ID
from scvdr.table.layout import Array
from scvdr.table.table import Record, Table

_ALONG_TRACK = {"EDF": "EMISSIVITY", "RDF": "SURFACE_EMISSIVITY", "ADF": "DERIVED_PLANETARY_RADIUS"}
_FUNCTIONS_SHOWN = 5
_INCIDENCE = "Incidence angle (degrees)"

_MARGIN = 0.06  # of the view's size, on each side
_NARROWEST = 0.75  # a view's width over its height
_MOST_NAMED = 12


@dataclass(frozen=True)
class _Plotted:
    product: Product
    table: Table
    frame: str


class QuickLook(NamedTuple):
    """How a kind is drawn, on how many panels, and from which `columns`; None for all."""

    paint: Callable[..., None]
    panels: int = 1
    columns: tuple[str, ...] | None = None


def product_figure(product: Product, table: Table, frame: str) -> Figure:
    """Draw a product's chosen footprints. `table` has the columns that its `QuickLook` names."""
    kind = KINDS[product.kind or ""]
    look = LOOKS[kind.name]
    subject = f"{product.name}: Magellan {kind.title}, orbit {product.orbit}"
    title = figures.title_for(subject, figures.is_synthetic(product))
    figure = figures.new_figure(title, width=8 if look.panels == 1 else 9)
    look.paint(_Plotted(product, table, frame), *figure.subplots(1, look.panels, squeeze=False)[0])
    return figure


def _spread(table: Table, count: int) -> list[Record]:
    """Return `count` records at even steps along the track."""
    steps = (np.arange(count) + 0.5) * len(table) / count
    return list(table.take(np.unique(steps.astype(int))).rows())


def _place(record: Record) -> str:
    return figures.place_label(record["latitude"], record["longitude"])


def _along_track(subject: _Plotted, axes: Axes) -> None:
    table, column = subject.table, _ALONG_TRACK[subject.product.kind or ""]
    dots(axes, table["latitude"], quantity(table, column), 2.2)
    label = figures.quantity_label(table, column, subject.product)
    axes.set(xlabel=latitude_label(subject.frame), ylabel=plain(label))
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)


def _scattering(subject: _Plotted, axes: Axes) -> None:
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


def _slopes(subject: _Plotted, axes: Axes) -> None:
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


def _image(subject: _Plotted, track: Axes, levels: Axes) -> None:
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


def _matrices(subject: _Plotted, by_range: Axes, by_doppler: Axes) -> None:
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
    **{kind: QuickLook(_along_track, 1, (column,)) for kind, column in _ALONG_TRACK.items()},
    **dict.fromkeys(("SIF", "OIF"), QuickLook(_image, 2)),
    "ANF": QuickLook(_scattering),
    "NFF": QuickLook(_slopes),
    "GMF": QuickLook(_matrices, 2),
}


def view_of(zoom: Box, bounds: Box) -> Box:
    """Return `zoom` with a margin, in the longitudes of `bounds`, as maps and layers have them."""
    height = zoom.north - zoom.south
    south, north = max(zoom.south - _MARGIN * height, -90), min(zoom.north + _MARGIN * height, 90)
    if zoom.width >= 360:
        return Box(bounds.west if bounds.width >= 360 else zoom.west, 360.0, south, north)
    least = _NARROWEST * (north - south) * _stretch(zoom)
    width = min(max(zoom.width * (1 + 2 * _MARGIN), least), 360)
    middle = float(bounds.wrap(np.array(zoom.west + zoom.width / 2)))
    return Box(middle - width / 2, width, south, north)


def is_polar(view: Box) -> bool:
    """Return whether a view is drawn round a pole."""
    return view.width >= 120 and (view.south >= 30 or view.north <= -30)


def shape_of(view: Box) -> float:
    """Return a chart's width over its height."""
    return 1 if is_polar(view) else view.width / (view.north - view.south) / _stretch(view)


def _stretch(view: Box) -> float:
    """Return how much longer a degree of latitude is drawn, so that a region keeps its shape."""
    is_small = view.north - view.south <= 90
    return 1 / math.cos(math.radians((view.south + view.north) / 2)) if is_small else 1


class Chart:
    """Axes at `position` in a figure, which show `view` and name the `frame`."""

    def __init__(self, figure: Figure, position: Any, view: Box, frame: str) -> None:
        self.view = view
        self._pole = math.copysign(90, view.north) if is_polar(view) else None
        self.axes = figure.add_subplot(position, polar=self._pole is not None)
        self.axes.set_xlabel(longitude_label(frame))
        self.axes.grid(color="0.5", alpha=0.3, linewidth=0.6)
        if self._pole is None:
            self._lay_flat(frame)
        else:
            self._lay_round(self._pole)

    @property
    def top(self) -> float:
        """The height, as a share of the axes' own, above which nothing of the chart lies."""
        return 1.0 if self._pole is None else 1.08

    @property
    def right(self) -> float:
        """The share of the axes' width to the right of which there is room for a colour bar."""
        return 1.03 if self._pole is None else 1.15

    def project(self, longitude: Array, latitude: Array) -> Line:
        """Return the axes' coordinates of places whose longitudes are those of the view."""
        if self._pole is None:
            return longitude, latitude
        return np.radians(longitude), np.abs(self._pole - latitude)

    def outline(self, areas: Sequence[Area], *, with_names: bool = True) -> None:
        """Draw the areas' edges; and their names, if those are wanted and few."""
        lines = [self._in_view(area) for area in areas]
        edges = [np.column_stack(self.project(*line)) for each in lines for line in each]
        collection = require("matplotlib.collections").LineCollection
        self.axes.add_collection(collection(edges, color="black", lw=0.9, zorder=20), autolim=False)
        if with_names and 1 < len(areas) <= _MOST_NAMED:
            for area in areas:
                self._name(area)

    def _in_view(self, area: Area) -> list[Line]:
        lines = [_without_seam(*_in_short_steps(*line), area.zoom) for line in area.outline()]
        if self._pole is not None:
            return lines
        return [(east + turn, north) for east, north in lines for turn in (-360, 0, 360)]

    def _name(self, area: Area) -> None:
        """Write an area's name near its middle. An area too thin to have one stays unnamed."""
        zoom = area.zoom
        steps = np.linspace(zoom.west, zoom.east, 25), np.linspace(zoom.south, zoom.north, 25)
        east, north = (each.ravel() for each in np.meshgrid(*steps))
        is_inside = area.holds(north, east)
        east, north = east[is_inside], north[is_inside]
        if len(east):
            middle = np.hypot(east - east.mean(), north - north.mean()).argmin()
            place = self.project(self.view.wrap(east[middle]), north[middle])
            box = {"boxstyle": "round,pad=0.2", "color": "white", "alpha": 0.75}
            self.axes.annotate(plain(area.name), place, ha="center", size=9, bbox=box, zorder=21)

    def _lay_flat(self, frame: str) -> None:
        view, axes = self.view, self.axes
        axes.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=_stretch(view))
        axes.set_ylabel(latitude_label(frame))
        axes.ticklabel_format(useOffset=False)
        steps = [1, 2, 3, 5, 6, 10] if view.width > 60 else [1, 2, 5, 10]
        axes.locator_params(steps=steps, nbins="auto")
        if view.width == 360 and view.north - view.south == 180:
            first = math.ceil(view.west / 60) * 60
            axes.set(xticks=range(first, int(view.east) + 1, 60), yticks=range(-90, 91, 30))

    def _lay_round(self, pole: float) -> None:
        """Lay the axes out as seen from above the pole, with longitude 0 where atlases have it."""
        view, axes, is_north = self.view, self.axes, pole > 0
        axes.set_theta_zero_location("S" if is_north else "N")
        axes.set_theta_direction(1 if is_north else -1)
        meridians = np.arange(0, 360, 45)
        numbered = meridians if view.west >= 0 else 180 - (180 - meridians) % 360
        axes.set_thetagrids(
            meridians, [f"{each}°".replace("-", "\N{MINUS SIGN}") for each in numbered]
        )
        rim = 90 - view.south if is_north else 90 + view.north
        rings = require("matplotlib.ticker").MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, rim)
        rings = rings[(rings > 0) & (rings < 0.93 * rim)]
        names = [f"{90 - ring:g}° {'N' if is_north else 'S'}" for ring in rings]
        axes.set_rgrids(rings, names, angle=112.5, fontsize=8)
        axes.set_ylim(0, rim)


def _in_short_steps(longitude: Array, latitude: Array) -> Line:
    """Split a line into steps of at most a degree of longitude, so that it bends round a pole."""
    reached = np.append(0, np.cumsum(np.maximum(np.ceil(abs(np.diff(longitude))), 1)))
    steps = np.arange(reached[-1] + 1)
    return np.interp(steps, reached, longitude), np.interp(steps, reached, latitude)


def _without_seam(longitude: Array, latitude: Array, zoom: Box) -> Line:
    """Remove the edge at the meridian where an area that circles the planet was cut open."""
    if zoom.width < 360:
        return longitude, latitude
    is_on_seam = np.isin(longitude, (zoom.west, zoom.east))
    gaps = np.flatnonzero(is_on_seam[:-1] & is_on_seam[1:]) + 1
    return np.insert(longitude, gaps, np.nan), np.insert(latitude, gaps, np.nan)
