"""Footprints as geometry in degrees: points, or ellipses that lie along the track."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.magellan.kinds import KINDS
from scvdr.science.frames import VBF85, VENUS_RADIUS, direction_of, place_of
from scvdr.science.quantities import quantity
from scvdr.table.layout import Array
from scvdr.table.table import Table

# The area of 48 corners is 0.3% short of the ellipse's. Near a pole a straight edge in degrees is
# a curve on the ground, so the edges there must be shorter.
_CORNERS, _CORNERS_NEAR_POLE = 48, 720
_NEAR_POLE = 5  # footprint diameters


@dataclass(frozen=True)
class Outline:
    """The columns that give a kind's footprints their full sizes in km, and their direction."""

    length: str
    width: str
    position: str
    velocity: str
    is_inertial: bool = True


def _outline(prefix: str = "", *, is_inertial: bool = True) -> Outline:
    return Outline(
        f"{prefix}ALONG_TRACK_FOOTPRINT_SIZE",
        f"{prefix}CROSS_TRACK_FOOTPRINT_SIZE",
        f"{prefix}SPACECRAFT_POSITION_VECTOR",
        f"{prefix}SPACECRAFT_VELOCITY_VECTOR",
        is_inertial,
    )


OUTLINES = {
    "ANF": replace(
        _outline(),
        length="ALONG_TRACK_ALTIMETRY_FOOTPRINT",
        width="CROSS_TRACK_ALTIMETRY_FOOTPRINT",
    ),
    "OIF": _outline(is_inertial=False),
    "SIF": _outline(is_inertial=False),
    "ADF": _outline("ALT_"),
    "RDF": _outline("RAD_"),
}


def outline_columns(kind: str) -> list[str]:
    """The stored columns that `footprint_ellipses` needs."""
    outline = OUTLINES[kind]
    return [
        outline.length,
        outline.width,
        outline.position,
        outline.velocity,
        str(KINDS[kind].time),
    ]


def points(latitude: Array, longitude: Array) -> Array:
    """A point for each place; None for no place."""
    shapes = np.full(len(latitude), None, object)
    known = _is_place(latitude, longitude)
    shapes[known] = require("shapely").points(longitude[known], latitude[known])
    return shapes


def footprint_ellipses(table: Table, kind: str, west: float) -> Array:
    """As `ellipses`, for a table of footprints that has the `outline_columns`."""
    outline = OUTLINES[kind]
    length, width = (quantity(table, name, "km") for name in (outline.length, outline.width))
    position, velocity, times = (quantity(table, name) for name in outline_columns(kind)[2:])
    with np.errstate(invalid="ignore", over="ignore"):
        # The velocity itself would not do: its vertical part points sideways from a footprint
        # that lies beside the ground track.
        axis = np.cross(position, velocity)
        axis = VBF85.from_j2000(axis, times) if outline.is_inertial else axis
    return ellipses(table["latitude"], table["longitude"], length, width, axis, west)


def ellipses(
    latitude: Array, longitude: Array, length: Array, width: Array, orbit_axis: Array, west: float
) -> Array:
    """A multipolygon for each footprint; None where it has no place, size or direction.

    `length` (km) lies along the motion about `orbit_axis`. The shapes are drawn on the sphere,
    and cut where they cross the meridian `west`.
    """
    shapes = np.full(len(latitude), None, object)
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        centre = direction_of(latitude, longitude)
        along = np.cross(orbit_axis, centre)
        along /= np.linalg.norm(along, axis=1, keepdims=True)
    radii = np.stack([length, width], axis=1) / 2 / VENUS_RADIUS
    is_sized = ((radii > 0) & (radii < np.pi / 2)).all(axis=1)
    is_directed = np.abs(np.linalg.norm(along, axis=1) - 1) < 1e-6
    known = _is_place(latitude, longitude) & is_sized & is_directed
    is_polar = np.radians(90 - np.abs(latitude)) < _NEAR_POLE * 2 * radii.max(axis=1)
    for rows, corners in ((known & ~is_polar, _CORNERS), (known & is_polar, _CORNERS_NEAR_POLE)):
        if rows.any():
            rings = _rings(centre[rows], along[rows], radii[rows], corners)
            shapes[rows] = _flattened(rings, west)
    return shapes


def _is_place(latitude: Array, longitude: Array) -> Array:
    known: Array = (np.abs(latitude) <= 90) & np.isfinite(longitude)
    return known


def _rings(centre: Array, along: Array, radii: Array, corners: int) -> Array:
    """Unit vectors of shape (footprints, corners, 3), anticlockwise as seen from above."""
    turn = np.linspace(0, 2 * np.pi, corners, endpoint=False)[:, None]
    forward, left = along * radii[:, :1], np.cross(centre, along) * radii[:, 1:]
    offsets = np.cos(turn) * forward[:, None] + np.sin(turn) * left[:, None]
    arcs = np.linalg.norm(offsets, axis=2, keepdims=True)
    rings: Array = np.cos(arcs) * centre[:, None] + np.sin(arcs) / arcs * offsets
    return rings


def _flattened(rings: Array, west: float) -> Array:
    shapely = require("shapely")
    north, east = (each.reshape(rings.shape[:2]) for each in place_of(rings.reshape(-1, 3)))
    east = west + (east - west) % 360
    polygons = shapely.polygons(np.stack([east, north], axis=-1))
    shapes: Array = shapely.multipolygons(polygons[:, None])
    # A ring leaps from one edge of the map to the other once if it holds a pole, else in pairs.
    leaps = (np.abs(east - np.roll(east, 1, axis=1)) > 180).sum(axis=1)
    for row in np.flatnonzero(leaps):
        mend = _polar_cap if leaps[row] % 2 else _cut_at_seam
        shapes[row] = shapely.MultiPolygon(mend(east[row], north[row], west))
    return shapes


def _polar_cap(east: Array, north: Array, west: float) -> list[Any]:
    """On the map, the ring runs from edge to edge, and the pole is the whole top or bottom."""
    pole = np.copysign(90, north.mean())
    at_seam = np.interp(west, east, north, period=360)
    rim = [(west, at_seam), *sorted(zip(east, north, strict=True)), (west + 360, at_seam)]
    corners = [*rim, (west + 360, pole), (west, pole)]
    return [require("shapely").Polygon(corners if pole > 0 else corners[::-1])]


def _cut_at_seam(east: Array, north: Array, west: float) -> list[Any]:
    shapely = require("shapely")
    unbroken, world = np.unwrap(east, period=360), shapely.box(west, -90, west + 360, 90)
    copies = [shapely.Polygon(np.stack([unbroken + turn, north], 1)) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.intersection(shapely.make_valid(copies), world))
    return [shapely.geometry.polygon.orient(part) for part in parts if part.area]
