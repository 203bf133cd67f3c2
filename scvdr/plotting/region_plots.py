"""The page of a region, and the map of what many products cover."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from scvdr.batch.selection import Selection
from scvdr.errors import plural
from scvdr.geo.areas import PLANET, Box
from scvdr.magellan.kinds import KINDS
from scvdr.plotting import figures
from scvdr.plotting.figures import Axes, Figure, plain
from scvdr.plotting.product_plots import Chart, view_of
from scvdr.science.fitting import fit_mean
from scvdr.science.frames import VENUS_RADIUS
from scvdr.science.quantities import quantity
from scvdr.science.scattering import CURVE_COLUMNS, LAWS, MeanScattering, combined, mean_scattering
from scvdr.table.layout import Array
from scvdr.table.table import Table


class _Relation(NamedTuple):
    """A quantity to draw against elevation, and the columns that hold both."""

    quantity: str
    column: str
    radius: str


_RELATIONS = {
    "EDF": _Relation("Emissivity", "EMISSIVITY", "FOOTPRINT_PLANETARY_RADIUS"),
    "RDF": _Relation("Emissivity", "SURFACE_EMISSIVITY", "AVERAGE_PLANETARY_RADIUS"),
    "ADF": _Relation("Reflectivity", "DERIVED_FRESNEL_REFLECTIVITY", "DERIVED_PLANETARY_RADIUS"),
}
_ELEVATION_IS = {"Emissivity": "Assumed", "Reflectivity": "Measured"}
_POLARIZATION = "POLARIZATION"
_LAW_STYLES = {
    "hagfors": (figures.VERMILION, "-"),
    "gaussian": (figures.GREEN, "--"),
    "exponential": (figures.PURPLE, "-."),
}


@dataclass(frozen=True)
class Cloud:
    """Values of one quantity, kind and polarization, with their elevations in km."""

    quantity: str
    label: str
    elevation: Array
    values: Array

    def thinned(self, step: int) -> Cloud:
        elevation, values = self.elevation[::step].copy(), self.values[::step].copy()
        return Cloud(self.quantity, self.label, elevation, values)


@dataclass(frozen=True)
class Sample:
    """What the page shows of one product."""

    track: DrawnTrack
    clouds: Sequence[Cloud] = ()
    curve: MeanScattering | None = None

    @classmethod
    def of(cls, kind: str, table: Table) -> Sample:
        """Take what the page shows from a table that has the `page_columns` of its kind."""
        clouds = _clouds(kind, table) if kind in _RELATIONS else []
        curve = mean_scattering(table) if kind == "ANF" else None
        return cls(
            DrawnTrack.of(kind, table), clouds, curve if curve and len(curve.angles) else None
        )

    def thinned(self, step: int) -> Sample:
        """Keep every `step`th point. The mean curve stays that of all footprints."""
        clouds = [cloud.thinned(step) for cloud in self.clouds]
        return Sample(self.track.thinned(step), clouds, self.curve)


def page_columns(kind: str) -> list[str]:
    """Return the columns that the page needs of a kind, if it has them."""
    if relation := _RELATIONS.get(kind):
        return [relation.column, relation.radius, _POLARIZATION]
    return list(CURVE_COLUMNS) if kind == "ANF" else []


def region_figure(
    title: str, samples: Sequence[Sample], selection: Selection, laws: Sequence[str]
) -> Figure:
    """Draw the footprints, and beside them a panel for each thing that these kinds measure."""
    clouds = [cloud for sample in samples for cloud in sample.clouds]
    panels = [
        partial(_against_elevation, name, own)
        for name in _ELEVATION_IS
        if (own := [cloud for cloud in clouds if cloud.quantity == name])
    ]
    if curves := [sample.curve for sample in samples if sample.curve]:
        panels.append(partial(_mean_curve, combined(curves), laws))
    rows = max(len(panels), 1)
    figure = figures.new_figure(title, 10.5 if panels else 7, max(5.9, 2.6 * rows))
    grid = figure.add_gridspec(rows, 2 if panels else 1, wspace=0.05)
    chart = Chart(figure, grid[:, 0], view_of(selection.zoom, selection.bounds), selection.frame)
    tracks = [sample.track for sample in samples]
    points = sum(len(track.latitude) for track in tracks)
    draw_tracks(chart, tracks, float(np.clip(60 / np.sqrt(points), 1, 3.2)), legend_columns=2)
    chart.outline(selection.areas)
    for row, paint in enumerate(panels):
        axes = figure.add_subplot(grid[row, 1])
        paint(axes)
        axes.grid(alpha=0.3)
    return figure


def absent_panels(samples: Sequence[Sample]) -> list[str]:
    """Say, for the caption, why the page lacks a panel that it could have."""
    quantities = {cloud.quantity for sample in samples for cloud in sample.clouds}
    notes = [] if "Emissivity" in quantities else ["no EDF or RDF emissivities to draw"]
    return notes if any(sample.curve for sample in samples) else [*notes, "no ANF curves to draw"]


def _clouds(kind: str, table: Table) -> list[Cloud]:
    relation = _RELATIONS[kind]
    values = quantity(table, relation.column)
    elevation = quantity(table, relation.radius, "km") - VENUS_RADIUS
    labels = np.full(len(table), kind)
    if _POLARIZATION in table:
        labels = np.strings.add(f"{kind}, ", np.ma.filled(table[_POLARIZATION], "").astype(str))
    is_known = np.isfinite(values) & np.isfinite(elevation)
    chosen = ((str(label), is_known & (labels == label)) for label in np.unique(labels[is_known]))
    return [
        Cloud(relation.quantity, label, elevation[each], values[each]) for label, each in chosen
    ]


def _against_elevation(name: str, clouds: Sequence[Cloud], axes: Axes) -> None:
    labels = sorted({cloud.label for cloud in clouds})
    spare, seen = cycle((figures.ORANGE, figures.SKY, "black")), set()
    for label in labels:
        kind = label.partition(",")[0]  # its first polarization has the colour of its footprints
        colour = next(spare) if kind in seen else colour_of(kind)
        seen.add(kind)
        own = [cloud for cloud in clouds if cloud.label == label]
        elevation = np.concatenate([cloud.elevation for cloud in own])
        values = np.concatenate([cloud.values for cloud in own])
        size = float(np.clip(80 / np.sqrt(len(values)), 1.5, 5))
        figures.dots(axes, elevation, values, size, color=colour, alpha=0.7, label=plain(label))
    axes.set(xlabel=f"{_ELEVATION_IS[name]} elevation above 6051 km (km)", ylabel=name)
    axes.ticklabel_format(useOffset=False)
    for handle in axes.legend(fontsize=9, handletextpad=0.1).legend_handles:
        handle.set_markersize(6)


def _mean_curve(curve: MeanScattering, laws: Sequence[str], axes: Axes) -> None:
    """Draw the ANF's mean sigma-zero and the laws. A SIF's, in unstated units, is left out."""
    degrees, mean = np.degrees(curve.angles), _decibels(curve.sigma0)
    label = f"ANF mean of {plural(int(curve.counts.max()), 'footprint')}, and spread"
    figures.dots(axes, degrees, mean, 4, color="black", label=label, zorder=3)
    axes.set(xlabel="Incidence angle (degrees)", ylabel="Sigma-zero (dB)", xlim=(0, None))
    if np.isfinite(mean).any():
        upper, lower = (_decibels(curve.sigma0 + sign * curve.spread) for sign in (1, -1))
        floor = np.nanmin(mean) - 5
        axes.set_ylim(floor, np.nanmax(upper) + 4)
        axes.fill_between(degrees, np.fmax(lower, floor), upper, color="0.85", linewidth=0)
    figures.mark_not_positive(axes, degrees[curve.sigma0 <= 0], "black", "Mean not above zero")
    angles = np.linspace(0, curve.angles.max(), 200)
    for name in laws:
        law, (colour, dashes) = LAWS[name], _LAW_STYLES[name]
        reflectivity, roughness = fit_mean(curve, name)
        result = f"R {reflectivity:.3f}, slope {np.degrees(roughness**-0.5):.1f}°"
        label = f"{law.title}: {result if np.isfinite(roughness) else 'no fit'}"
        fitted = _decibels(law.sigma0(angles, reflectivity, roughness))
        axes.plot(np.degrees(angles), fitted, dashes, color=colour, linewidth=1.4, label=label)
    axes.legend(fontsize=8, loc="upper right")


def _decibels(values: Array) -> Array:
    decibels: Array = 10 * np.log10(np.where(values > 0, values, np.nan))
    return decibels


class _Marker(NamedTuple):
    colour: str
    size: float


# Images and radiometry come from one antenna, and lie on one track. Smaller markers are drawn
# over larger ones, so that no kind hides another.
_MARKERS = {
    "GMF": _Marker("0.5", 3.2),
    "SIF": _Marker("0.76", 2.8),
    "OIF": _Marker(figures.SKY, 2.4),
    "NFF": _Marker(figures.ORANGE, 2.0),
    "RDF": _Marker(figures.PURPLE, 1.7),
    "ADF": _Marker(figures.GREEN, 1.6),
    "EDF": _Marker(figures.VERMILION, 1.1),
    "ANF": _Marker(figures.BLUE, 1.0),
}


def colour_of(kind: str) -> str:
    return _MARKERS[kind].colour


@dataclass(frozen=True)
class DrawnTrack:
    """The places of one product's footprints: all `count` of them, or evenly spaced ones."""

    kind: str
    count: int
    longitude: Array
    latitude: Array

    @classmethod
    def of(cls, kind: str, table: Table) -> DrawnTrack:
        is_placed = PLANET.holds(table["latitude"], table["longitude"])
        place = (table[name][is_placed] for name in ("longitude", "latitude"))
        return cls(kind, int(is_placed.sum()), *place)

    def thinned(self, step: int) -> DrawnTrack:
        longitude, latitude = self.longitude[::step].copy(), self.latitude[::step].copy()
        return DrawnTrack(self.kind, self.count, longitude, latitude)


def coverage_figure(title: str, tracks: Sequence[DrawnTrack], frame: str) -> Figure:
    """Draw the planet, cut open at whichever of 0° and 180° has fewer footprints near it."""
    from_zero = abs(PLANET.wrap(np.concatenate([track.longitude for track in tracks])))
    view = PLANET if (from_zero < 20).sum() > (from_zero > 160).sum() else Box(0, 360, -90, 90)
    figure = figures.new_figure(title, height=5)
    draw_tracks(Chart(figure, 111, view, frame), tracks, 1.3, legend_columns=4)
    return figure


def draw_tracks(
    chart: Chart, tracks: Sequence[DrawnTrack], scale: float, legend_columns: int
) -> None:
    """Draw each kind's footprints, with a legend above. `scale` enlarges the markers."""
    counts = {}
    for kind in sorted({track.kind for track in tracks}):
        own, marker = [track for track in tracks if track.kind == kind], _MARKERS[kind]
        longitude = chart.view.wrap(np.concatenate([track.longitude for track in own]))
        x, y = chart.project(longitude, np.concatenate([track.latitude for track in own]))
        style = {"color": marker.colour, "zorder": 10 - marker.size, "label": kind}
        figures.dots(chart.axes, x, y, scale * marker.size, **style)
        counts[kind] = sum(track.count for track in own)
    labels = [f"{kind}, {_about(kind)}: {count:,}" for kind, count in counts.items()]
    legend = chart.axes.legend(
        chart.axes.lines, labels, loc="lower center", bbox_to_anchor=(0.5, chart.top),
        ncols=legend_columns, frameon=False, fontsize=9, handletextpad=0.1, columnspacing=0.8,
    )  # fmt: skip
    for handle in legend.legend_handles:
        handle.set_markersize(7)


def _about(kind: str) -> str:
    short = {"ANF": "altimetry", "NFF": "fits", "SIF": "image", "OIF": "polar image"}
    return short.get(kind, KINDS[kind].title)
