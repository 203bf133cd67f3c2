"""Where footprints lie on the planet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scvdr.geo.areas import PLANET, Box
from scvdr.magellan.kinds import KINDS
from scvdr.pictures import figures
from scvdr.pictures.charts import Chart
from scvdr.pictures.figures import Figure
from scvdr.table.layout import Array
from scvdr.table.table import Table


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
class Track:
    """The places of one product's footprints: all `count` of them, or evenly spaced ones."""

    kind: str
    count: int
    longitude: Array
    latitude: Array

    @classmethod
    def of(cls, kind: str, table: Table) -> Track:
        is_placed = PLANET.holds(table["latitude"], table["longitude"])
        place = (table[name][is_placed] for name in ("longitude", "latitude"))
        return cls(kind, int(is_placed.sum()), *place)

    def thinned(self, step: int) -> Track:
        longitude, latitude = self.longitude[::step].copy(), self.latitude[::step].copy()
        return Track(self.kind, self.count, longitude, latitude)


def coverage_figure(title: str, tracks: Sequence[Track], frame: str) -> Figure:
    """The whole planet, cut open at whichever of 0° and 180° has fewer footprints near it."""
    from_zero = abs(PLANET.wrap(np.concatenate([track.longitude for track in tracks])))
    view = PLANET if (from_zero < 20).sum() > (from_zero > 160).sum() else Box(0, 360, -90, 90)
    figure = figures.new_figure(title, height=5)
    draw_tracks(Chart(figure, 111, view, frame), tracks, 1.3, legend_columns=4)
    return figure


def draw_tracks(chart: Chart, tracks: Sequence[Track], scale: float, legend_columns: int) -> None:
    """Each kind's footprints, with a legend above the chart. `scale` enlarges the markers."""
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
