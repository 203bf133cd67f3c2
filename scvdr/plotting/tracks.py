"""Footprints as a picture draws them: by kind, mapped unit or viewing geometry, on a chart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from scvdr.geo.areas import Area
from scvdr.magellan.kinds import KINDS
from scvdr.plotting import figures
from scvdr.plotting.figures import Axes, plain
from scvdr.plotting.product_plots import Chart
from scvdr.science.geometry import MOST_SPREAD, GeometryTally
from scvdr.science.quantities import caveat_of
from scvdr.table.layout import Array

UNIT = "unit"
# The first six suit any colour vision. More units or orbits than colours are not told apart.
PALETTE = (*figures.COLOURS, "black", "#8c510a", "#999999", "#5e3c99")
_SPARE_COLOURS = ("black", figures.ORANGE, figures.SKY, "#8c510a", "#5e3c99", "#999999")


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


@dataclass(frozen=True)
class DrawnTrack:
    """Footprints of one kind: all `count` of them, or evenly spaced ones.

    `columns` has their longitude and latitude, and whatever else the picture shows of them.
    """

    kind: str
    count: int
    columns: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.columns["latitude"])

    def taking(self, rows: Array) -> DrawnTrack:
        """Keep these rows to draw. The `count` stays."""
        return replace(self, columns={name: each[rows] for name, each in self.columns.items()})


def joined(tracks: Iterable[DrawnTrack]) -> list[DrawnTrack]:
    """Return one track for each kind, with the columns that all of that kind have."""
    by_kind: dict[str, list[DrawnTrack]] = {}
    for track in tracks:
        by_kind.setdefault(track.kind, []).append(track)
    whole = []
    for kind, own in sorted(by_kind.items()):
        names = set.intersection(*(set(track.columns) for track in own))
        columns = {name: np.concatenate([track.columns[name] for track in own]) for name in names}
        whole.append(DrawnTrack(kind, sum(track.count for track in own), columns))
    return whole


def units_of(areas: Sequence[Area]) -> list[str]:
    """Return the names of the mapped units to colour by: none if there is one, or too many."""
    names = list(dict.fromkeys(area.name for area in areas))
    return names if 1 < len(names) <= len(PALETTE) else []


def unit_numbers(areas: Sequence[Area], latitude: Array, longitude: Array) -> Array:
    """Return each footprint's index in `units_of`, or -1. Of two polygons, the first has it."""
    names, numbers = units_of(areas), np.full(len(latitude), -1, np.int8)
    for area in reversed(areas):
        numbers[area.holds(latitude, longitude)] = names.index(area.name)
    return numbers


@dataclass
class Colouring:
    """The colours of one page. They tell `units` apart if there are any, and else geometries.

    `tally` says in which ways a place was seen more than once; only those ways are named.
    """

    units: Sequence[str] = ()
    tally: GeometryTally = field(default_factory=GeometryTally)
    _colours: dict[str, str] = field(default_factory=dict)

    def geometries(self, track: DrawnTrack) -> list[tuple[str, str, Array]]:
        """Return the name, the colour and the mask of each way in which a track was seen."""
        names = self._geometry_names(track)
        found = np.unique(names).tolist()
        for name in found:
            if name not in self._colours:
                self._colours[name] = self._next_colour(track.kind)
        return [(name, self._colours[name], names == name) for name in found]

    @property
    def is_mixed(self) -> bool:
        return bool(self.tally.findings())

    def _next_colour(self, kind: str) -> str:
        """Give a kind's first geometry the colour of its footprints, and the others spare ones."""
        taken = list(self._colours.values())
        if _MARKERS[kind].colour not in taken:
            return _MARKERS[kind].colour
        return min(_SPARE_COLOURS, key=taken.count)

    def _geometry_names(self, track: DrawnTrack) -> Array:
        columns, words = track.columns, []
        if "polarization" in columns and not caveat_of(track.kind, "polarization"):
            words.append(columns["polarization"])
        if self.is_mixed and len(set(columns.get("look", ()))) > 1:
            words.append(columns["look"])
        if "incidence_deg" in columns and (width := self._bin_width()):
            starts, bins = np.unique(columns["incidence_deg"] // width * width, return_inverse=True)
            ranges = [f"{s:g} to {s + width:g}°" if np.isfinite(s) else "" for s in starts]
            words.append(np.array(ranges, str)[bins])
        names = np.full(len(track), track.kind)
        for word in words:
            names = np.where(word == "", names, names + ", " + word)
        return names

    def _bin_width(self) -> float | None:
        """Return bins of incidence that part the angles at which one place was seen, if any."""
        is_spread = self.tally.highest - self.tally.lowest > MOST_SPREAD
        if not is_spread.any():
            return None
        is_parted = self.tally.lowest[is_spread] // 10 != self.tally.highest[is_spread] // 10
        return 10 if is_parted.all() else MOST_SPREAD


def draw_tracks(
    chart: Chart, tracks: Sequence[DrawnTrack], colouring: Colouring, scale: float, columns: int
) -> None:
    """Draw each kind's footprints, under a legend of so many `columns`. `scale` enlarges them."""
    entries = {}
    for track in tracks:
        marker = _MARKERS[track.kind]
        x, y = chart.project(chart.view.wrap(track.columns["longitude"]), track.columns["latitude"])
        for name, colour, rows in _series(track, colouring):
            style = {"color": colour, "zorder": 10 - marker.size, "label": plain(name)}
            figures.dots(chart.axes, x[rows], y[rows], scale * marker.size, **style)
            if name == track.kind:
                name = f"{name}, {_about(name)}: {track.count:,}"
            entries[name] = chart.axes.lines[-1]
    legend_above(chart.axes, entries, columns, chart.top)


def legend_above(axes: Axes, entries: Mapping[str, object], columns: int, top: float = 1) -> None:
    """Put a legend of named lines above the axes, where it hides no data."""
    legend = axes.legend(
        list(entries.values()), list(map(plain, entries)), loc="lower center",
        bbox_to_anchor=(0.5, top), ncols=columns, frameon=False, fontsize=9, handletextpad=0.3,
        columnspacing=0.8, borderaxespad=0.1,
    )  # fmt: skip
    for handle in legend.legend_handles:
        handle.set(markersize=6, alpha=1)


def draw_values(axes: Axes, tracks: Sequence[DrawnTrack], colouring: Colouring, *xy: str) -> None:
    """Draw one column against another. Where colours show the units, shapes show the geometry."""
    entries, shapes = {}, cycle("o^sDvP")
    size = float(np.clip(80 / np.sqrt(sum(map(len, tracks))), 1.8, 5))
    for track in tracks:
        x, y = (track.columns[name] for name in xy)
        is_known = np.isfinite(x) & np.isfinite(y)
        for name, colour, seen in colouring.geometries(track):
            if not (rows := seen & is_known).any():
                continue
            style: dict[str, Any] = {"alpha": 0.7, "label": plain(name)}
            if colouring.units:
                style["marker"] = next(shapes)
                for _, unit_colour, own in _by_unit(track, colouring.units):
                    figures.dots(
                        axes, x[rows & own], y[rows & own], size, color=unit_colour, **style
                    )
                figures.dots(axes, [], [], color="0.3", **style)
            else:
                figures.dots(axes, x[rows], y[rows], size, color=colour, **style)
            entries[name] = axes.lines[-1]
    axes.ticklabel_format(useOffset=False)
    legend_above(axes, entries, columns=2)


def _series(track: DrawnTrack, colouring: Colouring) -> list[tuple[str, str, Array]]:
    """Return the name, the colour and the mask of each part of a track on a chart."""
    if colouring.units:
        return _by_unit(track, colouring.units)
    if colouring.is_mixed and "incidence_deg" in track.columns:
        return colouring.geometries(track)
    return [(track.kind, _MARKERS[track.kind].colour, np.ones(len(track), bool))]


def _by_unit(track: DrawnTrack, units: Sequence[str]) -> list[tuple[str, str, Array]]:
    parts = []
    for number in np.unique(track.columns[UNIT]).tolist():
        name, colour = (units[number], PALETTE[number]) if number >= 0 else ("at the edge", "0.8")
        parts.append((name, colour, track.columns[UNIT] == number))
    return parts


def _about(kind: str) -> str:
    short = {"ANF": "altimetry", "NFF": "fits", "SIF": "image", "OIF": "polar image"}
    return short.get(kind, KINDS[kind].title)
