"""Lay polygons of longitude and latitude out flat, though they cross a meridian or ring a pole."""

from __future__ import annotations

import math

import numpy as np

from scvdr.batch.places.area import Geometry
from scvdr.extras import require
from scvdr.table.layout import Array


def polygons_in(geometry: Geometry) -> list[Geometry]:
    """The polygons of any geometry, without its points and lines."""
    if geometry is None or geometry.is_empty:
        return []
    if geometry.geom_type == "Polygon":
        return [geometry]
    return [polygon for part in getattr(geometry, "geoms", ()) for polygon in polygons_in(part)]


def rings_of(polygon: Geometry) -> list[Array]:
    """The vertices of its outer ring, and then of each hole."""
    return [np.array(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]


def filled(ring: Array) -> Geometry:
    """All that a ring encloses, even one that crosses itself."""
    shapely = require("shapely")
    return shapely.MultiPolygon(polygons_in(shapely.make_valid(shapely.Polygon(ring))))


def shifted(geometry: Geometry, east: float) -> Geometry:
    return require("shapely").transform(geometry, lambda vertices: vertices + np.array([east, 0]))


def turns_onto(geometry: Geometry, low: float, high: float) -> range:
    """Each number of whole turns east that makes a geometry meet the longitudes `low` to `high`."""
    west, _, east, _ = geometry.bounds
    return range(math.ceil((low - east) / 360), math.floor((high - west) / 360) + 1)


def laid_flat(rings: list[Array]) -> Geometry:
    """The polygon of these rings, with longitudes that run on past 180 or 360 where it does."""
    flat, *holes = (filled(_continuous(ring)) for ring in rings)
    for hole in holes:
        if not (flat.is_empty or hole.is_empty):
            for turns in turns_onto(hole, flat.bounds[0], flat.bounds[2]):
                flat = flat.difference(shifted(hole, 360 * turns))
    return flat


def edge_turns(ring: Array) -> Array:
    """For each edge, the whole turns to add to its end so that it goes the short way round."""
    steps, latitudes = np.diff(ring[:, 0]), ring[:, 1]
    turns: Array = np.where(np.abs(steps) > 180, -np.round(steps / 360), 0)
    # A band from -180 to 180 has a corner at such an edge; a ring that only passes the seam, none.
    rises = np.diff(latitudes) != 0
    is_meridian = (steps == 0) & rises
    is_corner = np.roll(is_meridian, 1) | np.roll(is_meridian, -1)
    turns[(np.abs(steps) == 360) & is_corner] = 0
    # An edge along a pole has no length, so it is as long as the other edges need it to be.
    along_pole = np.flatnonzero((np.abs(latitudes[1:]) == 90) & ~rises)
    if len(along_pole):
        turns[along_pole] = 0
        turns[along_pole[np.abs(steps[along_pole]).argmax()]] = -turns.sum()
    return turns


def _continuous(ring: Array) -> Array:
    """A ring without jumps. One that goes round the planet is closed through the nearer pole."""
    ring = ring.compress(np.append(True, np.diff(ring, axis=0).any(axis=1)), axis=0)
    if len(ring) < 4:
        return ring[:1].repeat(4, axis=0)
    turns = edge_turns(ring)
    if not turns.any():
        return ring
    east, north = ring[:, 0] + 360 * np.append(0, turns.cumsum()), ring[:, 1]
    if winding := 360 * turns.sum():
        pole = math.copysign(90, np.average(north[1:] + north[:-1], weights=np.diff(east)))
        start = int((north[:-1] * pole).argmax())  # no edge lies between this vertex and the pole
        east = np.concatenate([east[start:-1], east[: start + 1] + winding])
        north = np.concatenate([north[start:-1], north[: start + 1], [pole, pole]])
        east = np.append(east, east[[-1, 0]])
    return np.column_stack([east - 360 * ((east.min() + 180) // 360), north])
