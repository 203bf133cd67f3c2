"""Find the footprints whose ellipses overlap an area."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scvdr.errors import bad_request
from scvdr.geo.areas import PLANET, Area, Circle, Line
from scvdr.geo.polygons import Projection, Region
from scvdr.science.extents import Extents
from scvdr.science.frames import direction_of
from scvdr.table.layout import Array

_STEP_DEGREES = 0.1  # so short a chord strays by some metres from an edge that is straight on a map
_RIM_STEPS = 3600
_STEPS_IN_A_PIECE = 16
_MOST_PAIRS = 20_000  # of a footprint and a piece of edge, at one time


@dataclass(frozen=True)
class Overlap:
    """Tests footprints against one area.

    An ellipse overlaps an area if its centre lies inside, or else the area's edge passes
    through it.
    """

    area: Area

    def __post_init__(self) -> None:
        planes = self.area.shapes if isinstance(self.area, Region) else ()
        if any(isinstance(plane, Projection) for plane in planes) and self.area.zoom == PLANET:
            message = f"--touching cannot follow the edge of {self.area.name}, which leaves its map"
            raise bad_request(f"{message}. Save it in degrees")

    def touches(self, latitude: Array, longitude: Array, extents: Extents) -> Array:
        """Return which footprints overlap the area. One of unknown size counts by its centre."""
        found = self.area.holds(latitude, longitude)
        is_near = extents.is_known & ~found
        if is_near.any():
            surroundings = self.area.zoom.widened(math.degrees(extents.reach[is_near].max()))
            is_near &= surroundings.holds(latitude, longitude)
        if is_near.any():
            found[is_near] = self._edge_crosses(extents.take(is_near))
        return found

    def _edge_crosses(self, extents: Extents) -> Array:
        """Return which ellipses the edge passes through, trying only the pieces near to each."""
        crosses = np.zeros(len(extents), bool)
        pieces, middles, radii = self._pieces
        forward, left = extents.gauges()
        step = max(_MOST_PAIRS // max(len(pieces), 1), 1)
        for start in range(0, len(extents), step):
            some = extents.take(slice(start, start + step))
            apart = np.arccos((some.centre @ middles.T).clip(-1, 1))
            rows, near = np.nonzero(apart <= some.reach[:, None] + radii)
            rows += start
            x, y = (np.einsum("ijk,ik->ij", pieces[near], each[rows]) for each in (forward, left))
            crosses[rows[_passes_unit_circle(x + 1j * y)]] = True
        return crosses

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """The edge in short lines of unit vectors, with the middle and the radians around each."""
        if isinstance(self.area, Circle):
            lines = [self.area.rim(_RIM_STEPS)]
        else:
            lines = [_in_short_steps(line) for line in self.area.outline()]
        pieces = np.concatenate([np.empty((0, _STEPS_IN_A_PIECE + 1, 3)), *map(_cut_up, lines)])
        middles = pieces[:, _STEPS_IN_A_PIECE // 2]
        chords = np.linalg.norm(pieces - middles[:, None], axis=2).max(axis=1)
        return pieces, middles, 2 * np.arcsin(chords / 2) + 1e-6


def _in_short_steps(line: Line) -> Array:
    """Return unit vectors along a line whose edges are straight in degrees."""
    steps = np.ceil(np.abs(np.diff(line)).max(axis=0) / _STEP_DEGREES).clip(1)
    reached = np.append(0, steps.cumsum())
    longitude, latitude = (np.interp(np.arange(reached[-1] + 1), reached, each) for each in line)
    return direction_of(latitude, longitude)


def _cut_up(line: Array) -> Array:
    """Cut a line into pieces of one length. The last is filled up with the line's end."""
    starts = np.arange(0, len(line) - 1, _STEPS_IN_A_PIECE)
    pieces: Array = line[np.minimum(starts[:, None] + range(_STEPS_IN_A_PIECE + 1), len(line) - 1)]
    return pieces


def _passes_unit_circle(lines: Array) -> Array:
    """Return which lines, each a row of complex numbers, come within 1 of zero."""
    starts, steps = lines[:, :-1], np.diff(lines)
    squares = np.maximum(np.abs(steps) ** 2, np.finfo(float).tiny)
    share = (-(starts * steps.conj()).real).clip(0, squares) / squares
    passes: Array = (np.abs(starts + share * steps) <= 1).any(axis=1)
    return passes
