"""All that lies within a great-circle distance of a point."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scvdr.batch.places.area import Geometry, Line
from scvdr.batch.places.box import Box, numbers_of
from scvdr.errors import bad_request
from scvdr.extras import require
from scvdr.science.frames import VENUS_RADIUS, direction_of
from scvdr.table.layout import Array

_BANDS = 256
_ROUNDING = 1e-6  # degrees: keeps a footprint on the very edge inside the bounds


@dataclass(frozen=True)
class Circle:
    """A centre in degrees, and a radius in kilometres on the 6051 km sphere."""

    longitude: float
    latitude: float
    kilometres: float

    @classmethod
    def from_numbers(cls, near: Sequence[float]) -> Circle:
        longitude, latitude, kilometres = numbers_of(near, 3, "near is three numbers: LON,LAT,KM")
        if not (-180 <= longitude <= 360 and -90 <= latitude <= 90):
            raise bad_request("near needs -180 <= LON <= 360 and -90 <= LAT <= 90, as LON,LAT,KM")
        if not 0 < kilometres < math.inf:
            raise bad_request("near needs a distance above 0 km, as LON,LAT,KM")
        return cls(longitude, latitude, kilometres)

    @property
    def name(self) -> str:
        return f"within {self.kilometres:g} km of {self.longitude:g},{self.latitude:g}"

    @property
    def attributes(self) -> Mapping[str, Any]:
        return {}

    @property
    def bounds(self) -> Box:
        south, north = self._latitudes
        reach = float(self._widest(np.array([south]), np.array([north]))[0])
        return Box.spanning(self.longitude - reach, 2 * reach, south, north)

    @property
    def zoom(self) -> Box:
        return self.bounds

    def holds(self, latitude: Array, longitude: Array) -> Array:
        centre = direction_of(np.array(self.latitude), np.array(self.longitude))
        with np.errstate(invalid="ignore"):
            places = direction_of(latitude, longitude)
            # Unlike an arc cosine, this keeps its digits at every distance.
            apart, together = (np.linalg.norm(places + each, axis=-1) for each in (-centre, centre))
            is_near: Array = 2 * np.arctan2(apart, together) <= self._radians
            return is_near & (np.abs(latitude) <= 90)

    def outline(self) -> list[Line]:
        latitudes = np.linspace(*self._latitudes, _BANDS)
        reach, zoom = self._reach(latitudes), self.zoom
        on_edge = np.convolve(reach < 180, np.ones(3), "same") > 0
        latitudes, reach, middle = latitudes[on_edge], reach[on_edge], zoom.wrap(self._centre)
        longitudes = np.concatenate([middle - reach, middle + reach[::-1]])
        latitudes = np.concatenate([latitudes, latitudes[::-1]])
        if zoom.width < 360:
            return [(longitudes, latitudes)]
        longitudes = zoom.wrap(longitudes)
        jumps = np.flatnonzero(np.abs(np.diff(longitudes)) > 180) + 1
        return list(zip(np.split(longitudes, jumps), np.split(latitudes, jumps), strict=True))

    def cover(self) -> Geometry:
        """A staircase of latitude bands, each as wide as the circle gets in it."""
        steps = np.linspace(*self._latitudes, _BANDS + 1)
        reach = self._widest(steps[:-1], steps[1:]).repeat(2)
        latitudes = steps.repeat(2)[1:-1]
        east_side = np.column_stack([self.longitude + reach, latitudes])
        west_side = np.column_stack([self.longitude - reach, latitudes])
        return require("shapely").polygons(np.concatenate([east_side, west_side[::-1]]))

    @property
    def _centre(self) -> Array:
        return np.array(self.longitude)

    @property
    def _radians(self) -> float:
        return min(self.kilometres / VENUS_RADIUS, math.pi)

    @property
    def _latitudes(self) -> tuple[float, float]:
        radius = math.degrees(self._radians) + _ROUNDING
        return max(self.latitude - radius, -90), min(self.latitude + radius, 90)

    def _reach(self, latitudes: Array) -> Array:
        """How many degrees of longitude it spans to each side, at these latitudes."""
        here, centre = np.radians(latitudes), math.radians(self.latitude)
        spare = math.sin(self._radians / 2) ** 2 - np.sin((here - centre) / 2) ** 2
        haversine = np.clip(spare / (np.cos(here) * math.cos(centre)), 0, 1)
        reach: Array = np.degrees(2 * np.arcsin(np.sqrt(haversine)))
        return reach

    def _widest(self, souths: Array, norths: Array) -> Array:
        """The greatest reach in each band: at one of its edges, or where a meridian touches."""
        sine = math.sin(math.radians(self.latitude)) / math.cos(self._radians)
        touching = np.clip(math.degrees(math.asin(min(max(sine, -1), 1))), souths, norths)
        widest: Array = np.max([self._reach(each) for each in (souths, touching, norths)], axis=0)
        return widest + _ROUNDING
