"""Axes that show a part of Venus: flat, or round where the part surrounds a pole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.geo.areas import Area, Box, Line
from scvdr.pictures.figures import Figure, latitude_label, longitude_label, plain
from scvdr.table.layout import Array

_MARGIN = 0.06  # of the view's size, on each side
_NARROWEST = 0.75  # a view's width over its height
_MOST_NAMED = 12


def view_of(zoom: Box, bounds: Box) -> Box:
    """`zoom` with a margin, in the longitudes of `bounds`, which are those of maps and layers."""
    height = zoom.north - zoom.south
    south, north = max(zoom.south - _MARGIN * height, -90), min(zoom.north + _MARGIN * height, 90)
    if zoom.width >= 360:
        return Box(bounds.west if bounds.width >= 360 else zoom.west, 360.0, south, north)
    least = _NARROWEST * (north - south) * _stretch(zoom)
    width = min(max(zoom.width * (1 + 2 * _MARGIN), least), 360)
    middle = float(bounds.wrap(np.array(zoom.west + zoom.width / 2)))
    return Box(middle - width / 2, width, south, north)


def is_polar(view: Box) -> bool:
    return view.width >= 120 and (view.south >= 30 or view.north <= -30)


def shape_of(view: Box) -> float:
    """A chart's width over its height."""
    return 1 if is_polar(view) else view.width / (view.north - view.south) / _stretch(view)


def _stretch(view: Box) -> float:
    """How much longer a degree of latitude is drawn, so that a small region keeps its shape."""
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
        """Likewise to the right, with a gap."""
        return 1.03 if self._pole is None else 1.15

    def project(self, longitude: Array, latitude: Array) -> Line:
        """The axes' coordinates of places whose longitudes are those of the view."""
        if self._pole is None:
            return longitude, latitude
        return np.radians(longitude), np.abs(self._pole - latitude)

    def outline(self, areas: Sequence[Area]) -> None:
        """Draw the areas' edges; and, where there are a few, their names."""
        lines = [self._in_view(area) for area in areas]
        edges = [np.column_stack(self.project(*line)) for each in lines for line in each]
        collection = require("matplotlib.collections").LineCollection
        self.axes.add_collection(collection(edges, color="black", lw=0.9, zorder=20), autolim=False)
        if 1 < len(areas) <= _MOST_NAMED:
            for area in areas:
                self._name(area)

    def _in_view(self, area: Area) -> list[Line]:
        lines = [_without_seam(*_in_short_steps(*line), area.zoom) for line in area.outline()]
        if self._pole is not None:
            return lines
        return [(east + turn, north) for east, north in lines for turn in (-360, 0, 360)]

    def _name(self, area: Area) -> None:
        """At a point inside it, near its middle. An area too thin to have one stays unnamed."""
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
        """As seen from above the pole, with longitude 0 where atlases have it."""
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
    """The same line in steps of at most a degree of longitude, so that it bends around a pole."""
    reached = np.append(0, np.cumsum(np.maximum(np.ceil(abs(np.diff(longitude))), 1)))
    steps = np.arange(reached[-1] + 1)
    return np.interp(steps, reached, longitude), np.interp(steps, reached, latitude)


def _without_seam(longitude: Array, latitude: Array, zoom: Box) -> Line:
    """An area that circles the planet has no edge at the meridian where it was cut open."""
    if zoom.width < 360:
        return longitude, latitude
    is_on_seam = np.isin(longitude, (zoom.west, zoom.east))
    gaps = np.flatnonzero(is_on_seam[:-1] & is_on_seam[1:]) + 1
    return np.insert(longitude, gaps, np.nan), np.insert(latitude, gaps, np.nan)
