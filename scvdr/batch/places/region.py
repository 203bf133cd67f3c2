"""A user's polygons, each with its name, and all of them as one place."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scvdr.batch.places import planes
from scvdr.batch.places.area import Geometry, Line
from scvdr.batch.places.box import Box
from scvdr.batch.places.planes import Degrees, Plane
from scvdr.batch.places.rings import polygons_in, rings_of, shifted, turns_onto
from scvdr.extras import require
from scvdr.table.layout import Array


@dataclass(frozen=True, eq=False)
class Region:
    """Geometries, each under the plane that it was drawn in.

    A file's region has `features`: a smaller region for each of its rows.
    """

    name: str
    attributes: Mapping[str, Any]
    shapes: Mapping[Plane, Geometry]
    features: tuple[Region, ...] = ()

    @classmethod
    def of_features(cls, name: str, features: list[Region]) -> Region:
        grouped: dict[Plane, list[Geometry]] = {}
        for feature in features:
            for plane, geometry in feature.shapes.items():
                grouped.setdefault(plane, []).append(geometry)
        union = require("shapely").union_all
        shapes = {plane: union(geometries) for plane, geometries in grouped.items()}
        return cls(name, {}, shapes, tuple(features))

    @cached_property
    def digest(self) -> str:
        """Tells this place from any other, whatever file it came from."""
        digest = hashlib.sha256()
        for plane, geometry in self.shapes.items():
            digest.update(_plane_text(plane).encode() + geometry.normalize().wkb)
        return digest.hexdigest()

    @cached_property
    def bounds(self) -> Box:
        if not all(isinstance(plane, Degrees) for plane in self.shapes):
            return self.zoom
        west, south, east, north = map(float, require("shapely").total_bounds(self.cover()))
        if east - west >= 360:
            return Box(0.0 if west == 0 else -180.0, 360.0, south, north)
        return Box(west, east - west, south, north)

    @cached_property
    def zoom(self) -> Box:
        return Box.around(require("shapely").bounds(polygons_in(self.cover())))

    def holds(self, latitude: Array, longitude: Array) -> Array:
        found = np.zeros(len(latitude), bool)
        for plane, geometry in self.shapes.items():
            found |= planes.holds(geometry, plane, latitude, longitude)
        return found

    def outline(self) -> list[Line]:
        shapely, zoom = require("shapely"), self.zoom
        copies = [
            shifted(polygon, 360 * turns)
            for geometry in self._in_degrees.values()
            for polygon in polygons_in(geometry)
            for turns in turns_onto(polygon, zoom.west, zoom.east)
        ]
        shown = polygons_in(shapely.union_all(copies).intersection(zoom.cover()))
        return [(ring[:, 0], ring[:, 1]) for polygon in shown for ring in rings_of(polygon)]

    def cover(self) -> Geometry:
        """Polygons of longitude and latitude that hold all of it, and little more."""
        parts = [
            geometry.buffer(plane.margin) if plane.margin else geometry
            for plane, geometry in self._in_degrees.items()
        ]
        return parts[0] if len(parts) == 1 else require("shapely").union_all(parts)

    @cached_property
    def _in_degrees(self) -> dict[Plane, Geometry]:
        return {plane: plane.in_degrees(geometry) for plane, geometry in self.shapes.items()}


def _plane_text(plane: Plane) -> str:
    """Spell a plane for the digest that exports store, whatever its class is called."""
    if isinstance(plane, Degrees):
        return f"Degrees(east={plane.east})"
    return f"Projection(definition={plane.definition!r})"
