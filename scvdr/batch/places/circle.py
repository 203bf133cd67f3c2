"""All that lies within a great-circle distance of a point."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scvdr.batch.places.area import Line
from scvdr.batch.places.box import Box, numbers_of
from scvdr.errors import bad_request
from scvdr.science.frames import VENUS_RADIUS, direction_of, place_of
from scvdr.table.layout import Array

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
        radius = math.degrees(self._radians) + _ROUNDING
        south, north = self.latitude - radius, self.latitude + radius
        reach = 180.0  # to each side, if it holds a pole
        if south > -90 and north < 90:
            sine = math.sin(math.radians(radius)) / math.cos(math.radians(self.latitude))
            reach = math.degrees(math.asin(min(sine, 1)))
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
        """The rim, a point for each degree of bearing. Round a pole, it spans a whole turn."""
        centre = direction_of(np.array(self.latitude), np.array(self.longitude))
        east = direction_of(np.array(0.0), np.array(self.longitude + 90))
        bearings = np.radians(np.arange(361))[:, np.newaxis]
        outward = np.cos(bearings) * np.cross(centre, east) + np.sin(bearings) * east
        rim = math.cos(self._radians) * centre + math.sin(self._radians) * outward
        latitudes, longitudes = place_of(rim)
        return [(np.unwrap(self.zoom.wrap(longitudes), period=360), latitudes)]

    @property
    def _radians(self) -> float:
        return min(self.kilometres / VENUS_RADIUS, math.pi)
