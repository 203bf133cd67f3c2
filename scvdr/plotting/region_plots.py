"""Draw the page of a region, a profile across it, and the chart of what many products cover."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from scvdr.batch.selection import Selection
from scvdr.geo.areas import PLANET, Box, Circle
from scvdr.plotting import figures
from scvdr.plotting.figures import Axes, Figure, plain
from scvdr.plotting.product_plots import Chart, view_of
from scvdr.plotting.tracks import (
    PALETTE,
    UNIT,
    Colouring,
    DrawnTrack,
    draw_tracks,
    draw_values,
    joined,
    legend_above,
    units_of,
)
from scvdr.science.fitting import fit_mean
from scvdr.science.frames import VENUS_RADIUS, direction_of
from scvdr.science.geometry import GeometryTally
from scvdr.science.quantities import caveat_of
from scvdr.science.scattering import CURVE_COLUMNS, LAWS, MeanScattering, combined
from scvdr.table.layout import Array

ELEVATION, DISTANCE, VALUE = "elevation_km", "distance", "value"
# What the page draws against elevation. An ANF's reflectivity is that of its mean curve.
AGAINST_ELEVATION = {"EDF": "emissivity", "RDF": "emissivity", "ADF": "reflectivity"}
_LAW_STYLES = {
    "hagfors": (figures.VERMILION, "-"),
    "gaussian": (figures.GREEN, "--"),
    "exponential": (figures.PURPLE, "-."),
}


@dataclass(frozen=True)
class Sample:
    """What a picture shows of one product, or of its footprints in one group."""

    track: DrawnTrack
    curve: MeanScattering | None = None
    tally: GeometryTally = field(default_factory=GeometryTally)

    def thinned(self, step: int) -> Sample:
        """Keep every `step`th point. The mean curve and the tally stay those of all footprints."""
        return replace(self, track=self.track.taking(np.arange(0, len(self.track), step)))


# The samples under each group's name. Without groups, the one name is empty.
Groups = Mapping[str, Sequence[Sample]]
_Panels = dict[str, Callable[[Axes], None]]


def page_columns(kind: str) -> list[str]:
    """Return the columns that the page needs of a kind, if it has them."""
    if kind in AGAINST_ELEVATION:
        return [AGAINST_ELEVATION[kind], ELEVATION, *GeometryTally.columns]
    return list(CURVE_COLUMNS) if kind == "ANF" else []


def tally_of(samples: Sequence[Sample]) -> GeometryTally:
    """Add up the ways in which these samples saw the surface."""
    return sum((sample.tally for sample in samples), GeometryTally())


def region_figure(title: str, groups: Groups, selection: Selection, laws: Sequence[str]) -> Figure:
    """Draw the footprints, and beside them a panel for each thing that these kinds measure."""

    def panels_of(samples: Sequence[Sample], colouring: Colouring) -> _Panels:
        tracks, panels = joined(sample.track for sample in samples), _Panels()
        for name in dict.fromkeys(AGAINST_ELEVATION.values()):
            if own := [track for track in tracks if _has_values(track, name)]:
                panels[name] = partial(_against_elevation, name, own, colouring)
        if curves := [sample.curve for sample in samples if sample.curve]:
            panels["curve"] = partial(_mean_curve, combined(curves), laws)
        return panels

    return _page(title, groups, selection, units_of(selection.areas), panels_of)


def absent_panels(samples: Sequence[Sample]) -> list[str]:
    """Say, for the caption, why the page lacks a panel that it could have."""
    notes = []
    if not any(_has_values(sample.track, "emissivity") for sample in samples):
        notes.append("no EDF or RDF emissivities to draw")
    if not any(sample.curve for sample in samples):
        notes.append("no ANF curves to draw")
    return notes


def profile_figure(title: str, groups: Groups, selection: Selection, label: str) -> Figure:
    """Draw the footprints, and beside them their `VALUE` against their `DISTANCE`."""
    origin = "its first footprint"
    if middle := middle_of(selection):
        origin = f"its closest approach to {figures.place_label(*middle)}"

    def paint(samples: Sequence[Sample], colouring: Colouring, axes: Axes) -> None:
        draw_values(axes, joined(sample.track for sample in samples), colouring, DISTANCE, VALUE)
        axes.set(xlabel=f"Distance flown along each track (km),\nfrom {origin}", ylabel=label)

    units = units_of(selection.areas)
    if not units:
        groups, units = _with_orbits_as_units(groups)
    return _page(title, groups, selection, units, lambda *shown: {VALUE: partial(paint, *shown)})


def _with_orbits_as_units(groups: Groups) -> tuple[Groups, list[str]]:
    """Give each orbit a colour, as a mapped unit has, if there are several and not too many."""
    tracks = [sample.track for samples in groups.values() for sample in samples]
    orbits = np.unique(np.concatenate([track.columns["orbit"] for track in tracks]))
    if not 1 < len(orbits) <= len(PALETTE):
        return groups, []

    def numbered(sample: Sample) -> Sample:
        columns = {**sample.track.columns, UNIT: orbits.searchsorted(sample.track.columns["orbit"])}
        return replace(sample, track=replace(sample.track, columns=columns))

    renumbered = {name: list(map(numbered, samples)) for name, samples in groups.items()}
    return renumbered, [f"orbit {orbit}" for orbit in orbits]


def middle_of(selection: Selection) -> tuple[float, float] | None:
    """Return the latitude and longitude from which a profile's distances count, if any."""
    if not selection.places:
        return None
    if isinstance(place := selection.places[-1], Circle):
        return place.latitude, place.longitude
    zoom = selection.zoom
    if zoom.width >= 360 and (zoom.north == 90) != (zoom.south == -90):
        return math.copysign(90, zoom.north + zoom.south), 0.0
    return (zoom.south + zoom.north) / 2, (zoom.west + zoom.width / 2) % 360


def distances_along(latitude: Array, longitude: Array, middle: tuple[float, float] | None) -> Array:
    """Return the km flown along one track, since it passed `middle` or since its first footprint.

    The track is taken for a great circle, so that gaps and jitter add nothing. With fewer than two
    places it has no direction, and the result is NaN.
    """
    places = direction_of(latitude.astype(np.float64), longitude.astype(np.float64))
    normal = np.cross(places[:-1], places[1:]).sum(axis=0)
    if not (length := np.linalg.norm(normal)):
        return np.full(len(places), np.nan)
    origin = places[0] if middle is None else direction_of(*np.array([middle]).T)[0]
    ahead = np.cross(normal / length, origin)
    below = np.cross(ahead, normal / length)
    distances: Array = VENUS_RADIUS * np.arctan2(places @ ahead, places @ below)
    return distances


def coverage_figure(title: str, groups: Groups, frame: str) -> Figure:
    """Draw the planet, cut open at whichever of 0° and 180° has fewer footprints near it."""
    tracks = {name: joined(each.track for each in samples) for name, samples in groups.items()}
    longitudes = [track.columns["longitude"] for own in tracks.values() for track in own]
    from_zero = abs(PLANET.wrap(np.concatenate(longitudes)))
    view = PLANET if (from_zero < 20).sum() > (from_zero > 160).sum() else Box(0, 360, -90, 90)
    figure = figures.new_figure(title, height=0.6 + 4.4 * len(groups))
    for row, name in zip(_rows(figure, list(groups)), groups, strict=True):
        draw_tracks(Chart(row, 111, view, frame), tracks[name], Colouring(), 1.3, columns=4)
    return figure


def _page(
    title: str,
    groups: Groups,
    selection: Selection,
    units: Sequence[str],
    panels_of: Callable[[Sequence[Sample], Colouring], _Panels],
) -> Figure:
    """Draw each group's chart and panels. Like panels share their scales, to be compared."""
    colourings = {name: Colouring(units, tally_of(samples)) for name, samples in groups.items()}
    panels = {name: panels_of(samples, colourings[name]) for name, samples in groups.items()}
    least = 5.9 if len(groups) == 1 else 4.2
    heights = [max(least, 3.1 * len(own)) for own in panels.values()]
    figure = figures.new_figure(title, 10.5 if any(panels.values()) else 7, sum(heights))
    view = view_of(selection.zoom, selection.bounds)
    first: dict[str, Axes] = {}
    for row, name in zip(_rows(figure, list(groups), heights), groups, strict=True):
        grid = row.add_gridspec(max(len(panels[name]), 1), 1 + any(panels.values()), wspace=0.05)
        chart = Chart(row, grid[:, 0], view, selection.frame)
        tracks = joined(sample.track for sample in groups[name])
        scale = float(np.clip(60 / np.sqrt(sum(map(len, tracks))), 1, 3.2))
        draw_tracks(chart, tracks, colourings[name], scale, columns=2)
        chart.outline(selection.areas, with_names=False)
        for number, (key, paint) in enumerate(panels[name].items()):
            like = None if key == "curve" else first.get(key)  # a curve sets its own limits
            axes = row.add_subplot(grid[number, 1], sharex=like, sharey=like)
            first.setdefault(key, axes)
            paint(axes)
            axes.grid(alpha=0.3)
    return figure


def _rows(figure: Figure, names: list[str], heights: list[float] | None = None) -> list[Figure]:
    """Return a part of the figure for each group, under its name; or else the figure itself."""
    if names == [""]:
        return [figure]
    rows = list(figure.subfigures(len(names), squeeze=False, height_ratios=heights)[:, 0])
    for row, name in zip(rows, names, strict=True):
        row.suptitle(plain(name), fontsize=11, fontweight="bold")
    return rows


def _has_values(track: DrawnTrack, name: str) -> bool:
    if not {name, ELEVATION} <= track.columns.keys():
        return False
    return bool(np.isfinite(track.columns[name] + track.columns[ELEVATION]).any())


def _against_elevation(
    name: str, tracks: Sequence[DrawnTrack], colouring: Colouring, axes: Axes
) -> None:
    draw_values(axes, tracks, colouring, ELEVATION, name)
    kind = tracks[0].kind  # the kinds of one panel have the same caveats
    xlabel = figures.with_caveat("Elevation above 6051 km (km)", caveat_of(kind, ELEVATION))
    axes.set(xlabel=xlabel, ylabel=figures.with_caveat(name.capitalize(), caveat_of(kind, name)))


def _mean_curve(curve: MeanScattering, laws: Sequence[str], axes: Axes) -> None:
    """Draw the ANF's mean sigma-zero and the laws. A SIF's, in unstated units, is left out."""
    degrees, mean = np.degrees(curve.angles), _decibels(curve.sigma0)
    label = f"ANF mean and spread of {int(curve.counts.max()):,}"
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
    named = [line for line in axes.lines if not line.get_label().startswith("_")]
    legend_above(axes, {line.get_label(): line for line in named}, columns=2)


def _decibels(values: Array) -> Array:
    decibels: Array = 10 * np.log10(np.where(values > 0, values, np.nan))
    return decibels
