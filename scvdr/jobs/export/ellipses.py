"""Footprints as WKB geometry in degrees: points, or ellipses that lie along the track."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.science.extents import Extents
from scvdr.table.layout import Array

# The area of 48 corners is 0.3% short of the ellipse's. Near a pole a straight edge in degrees is
# a curve on the ground, so the edges there must be shorter.
_CORNERS, _CORNERS_NEAR_POLE = 48, 720
_NEAR_POLE = 5  # footprint diameters
_BATCH = 500  # footprints at one time, whose corners then stay in a processor's cache


def points(latitude: Array, longitude: Array) -> Array:
    """Return a point for each place, and None where there is no place."""
    shapes = np.full(len(latitude), None, object)
    known = (np.abs(latitude) <= 90) & np.isfinite(longitude)
    shapely = require("shapely")
    shapes[known] = shapely.to_wkb(shapely.points(longitude[known], latitude[known]))
    return shapes


def ellipses(extents: Extents, west: float) -> Array:
    """Return a multipolygon for each footprint, and None where its ellipse is not known.

    The shapes are drawn on the sphere, and cut where they cross the meridian `west`.
    """
    shapes = np.full(len(extents), None, object)
    is_polar = np.arccos(np.abs(extents.centre[:, 2])) < _NEAR_POLE * 2 * extents.reach
    for chosen, corners in ((~is_polar, _CORNERS), (is_polar, _CORNERS_NEAR_POLE)):
        (rows,) = np.nonzero(chosen & extents.is_known)
        for start in range(0, len(rows), _BATCH):
            batch = rows[start : start + _BATCH]
            shapes[batch] = _flattened(extents.take(batch).rims(corners), west)
    return shapes


def _flattened(rims: Array, west: float) -> Array:
    """Turn rings of unit vectors into multipolygons of longitudes from `west` on."""
    shapely = require("shapely")
    x, y, z = rims.swapaxes(0, 1)
    east, north = np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z.clip(-1, 1)))
    east -= 360 * np.floor((east - west) / 360)
    shapes = _single_rings(east, north)
    # A ring leaps from one edge of the map to the other once if it holds a pole, else in pairs.
    leaps = (np.abs(east - np.roll(east, 1, axis=1)) > 180).sum(axis=1)
    for row in np.flatnonzero(leaps):
        mend = _polar_cap if leaps[row] % 2 else _cut_at_seam
        shapes[row] = shapely.MultiPolygon(mend(east[row], north[row], west)).wkb
    return shapes


def _single_rings(east: Array, north: Array) -> Array:
    """Return a multipolygon of one ring for each row of corners.

    All have one length, so numpy writes them. By way of shapely, this took a quarter of an export.
    """
    corners = np.stack([east, north], -1)
    closed = np.concatenate([corners, corners[:, :1]], axis=1).astype("<f8")
    # Little-endian, a multipolygon of one part; little-endian, a polygon of one ring; its length.
    head = struct.pack("<BIIBIII", 1, 6, 1, 1, 3, 1, closed.shape[1])
    return np.array([head + ring.tobytes() for ring in closed], object)


def _polar_cap(east: Array, north: Array, west: float) -> list[Any]:
    """Close a ring that runs from edge to edge of the map along the map's top or bottom."""
    pole = np.copysign(90, north.mean())
    at_seam = np.interp(west, east, north, period=360)
    rim = [(west, at_seam), *sorted(zip(east, north, strict=True)), (west + 360, at_seam)]
    corners = [*rim, (west + 360, pole), (west, pole)]
    return [require("shapely").Polygon(corners if pole > 0 else corners[::-1])]


def _cut_at_seam(east: Array, north: Array, west: float) -> list[Any]:
    """Return the parts of a ring on either side of the map's edge."""
    shapely = require("shapely")
    unbroken, world = np.unwrap(east, period=360), shapely.box(west, -90, west + 360, 90)
    copies = [shapely.Polygon(np.stack([unbroken + turn, north], 1)) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.intersection(shapely.make_valid(copies), world))
    return [shapely.geometry.polygon.orient(part) for part in parts if part.area]
