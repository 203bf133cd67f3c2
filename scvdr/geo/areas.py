"""Places on Venus: what all have in common, a box and a circle."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from scvdr.errors import bad_request
from scvdr.extras import require
from scvdr.science.frames import VENUS_RADIUS, direction_of, place_of
from scvdr.table.layout import Array

Geometry = Any  # of shapely, which is an extra
Line = tuple[Array, Array]  # longitudes and latitudes

_ROUNDING = 1e-6  # degrees: keeps a footprint on the very edge inside the bounds


class Area(Protocol):
    """A part of Venus, with its edge. All angles are degrees north and east."""

    @property
    def name(self) -> str:
        """What to call it in a table or a picture."""

    @property
    def attributes(self) -> Mapping[str, Any]:
        """A polygon's fields, as its file gives them."""

    @property
    def bounds(self) -> Box:
        """The box around it, in the longitudes that it was drawn in."""

    @property
    def zoom(self) -> Box:
        """The narrowest box around it, which may cross any meridian."""

    def holds(self, latitude: Array, longitude: Array) -> Array:
        """Return which footprints' centres lie in it. One without a place does not."""

    def outline(self) -> list[Line]:
        """Return its edges, numbered as `zoom` is. They never jump at a meridian."""


@dataclass(frozen=True)
class Box:
    """From `west` eastward for `width` degrees."""

    west: float
    width: float
    south: float
    north: float

    @classmethod
    def from_edges(cls, edges: Sequence[float]) -> Box:
        """Make a box from (west, south, east, north), with longitudes in 0 to 360 or ±180."""
        advice = "a box is four numbers: WEST,SOUTH,EAST,NORTH"
        west, south, east, north = numbers_of(edges, 4, advice)
        if not -90 <= south < north <= 90:
            raise bad_request("a box needs -90 <= SOUTH < NORTH <= 90, as WEST,SOUTH,EAST,NORTH")
        if not (-180 <= west <= 360 and -180 <= east <= 360) or west == east:
            raise bad_request("a box needs two different longitudes from -180 to 360")
        width = (east - west) % 360 if abs(east - west) < 360 else 360.0
        return cls.spanning(west, width, south, north)

    @classmethod
    def spanning(cls, west: float, width: float, south: float, north: float) -> Box:
        """Make the box that starts in [-180, 180), and passes neither pole nor its own start."""
        west = -180.0 if width >= 360 else (west + 180) % 360 - 180
        return cls(west, min(width, 360.0), max(south, -90.0), min(north, 90.0))

    @classmethod
    def around(cls, edges: Array) -> Box:
        """Make the narrowest box around others, each a row of west, south, east and north."""
        edges = edges[np.argsort(edges[:, 0] % 360)]
        wests = edges[:, 0] % 360
        easts = wests + edges[:, 2] - edges[:, 0]
        reached = np.maximum.accumulate(np.append(easts.max() - 360, easts))[:-1]
        gaps = wests - reached
        width = 360 - max(float(gaps.max()), 0)
        south, north = float(edges[:, 1].min()), float(edges[:, 3].max())
        return cls.spanning(float(wests[gaps.argmax()]), width, south, north)

    @property
    def east(self) -> float:
        return self.west + self.width

    @property
    def name(self) -> str:
        return f"box {self.west:g},{self.south:g},{self.east:g},{self.north:g}"

    @property
    def attributes(self) -> Mapping[str, Any]:
        return {}

    @property
    def bounds(self) -> Box:
        return self

    @property
    def zoom(self) -> Box:
        return self

    def widened(self, degrees: float) -> Box:
        """Return a box that holds every place within so many degrees of arc from this one."""
        arc = degrees + _ROUNDING
        reach = _longitudes_spanned(arc, max(self.north, -self.south))
        return Box.spanning(
            self.west - reach, self.width + 2 * reach, self.south - arc, self.north + arc
        )

    def eastings(self, longitude: Array) -> Array:
        """Return the degrees east of the western edge."""
        with np.errstate(invalid="ignore"):
            return (longitude.astype(np.float64) - self.west) % 360

    def wrap(self, longitude: Array) -> Array:
        """Renumber longitudes to lie within 180 degrees of the box's middle."""
        degrees = np.asarray(longitude, np.float64)
        with np.errstate(invalid="ignore"):
            wrapped: Array = degrees - 360 * ((degrees - self.west - self.width / 2 + 180) // 360)
        return wrapped

    def holds(self, latitude: Array, longitude: Array) -> Array:
        latitude = latitude.astype(np.float64)
        is_between: Array = (latitude >= self.south) & (latitude <= self.north)
        return is_between & (self.eastings(longitude) <= self.width)

    def outline(self) -> list[Line]:
        longitudes = [self.west, self.east, self.east, self.west, self.west]
        latitudes = [self.south, self.south, self.north, self.north, self.south]
        return [(np.array(longitudes), np.array(latitudes))]

    def cover(self) -> Geometry:
        """Return the box as a polygon in degrees."""
        return require("shapely").box(self.west, self.south, self.east, self.north)


PLANET = Box(-180.0, 360.0, -90.0, 90.0)


def _longitudes_spanned(arc: float, latitude: float) -> float:
    """Return how far to each side a circle of this radius reaches; 180 if it holds a pole."""
    if latitude + arc >= 90:
        return 180.0
    sine = math.sin(math.radians(arc)) / math.cos(math.radians(latitude))
    return math.degrees(math.asin(min(sine, 1)))


def numbers_of(values: Sequence[float], count: int, advice: str) -> list[float]:
    """Return exactly `count` numbers, or else raise an error that gives the advice."""
    try:
        numbers = list(map(float, values.split(",") if isinstance(values, str) else values))
    except (TypeError, ValueError):
        raise bad_request(advice) from None
    if len(numbers) != count:
        raise bad_request(advice)
    return numbers


@dataclass(frozen=True)
class Circle:
    """A centre in degrees, and a radius in kilometres on the 6051 km sphere."""

    longitude: float
    latitude: float
    kilometres: float

    @classmethod
    def from_numbers(cls, near: Sequence[float]) -> Circle:
        """Make a circle from (longitude, latitude, kilometres)."""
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
        centre = Box(self.longitude, 0.0, self.latitude, self.latitude)
        return centre.widened(math.degrees(self._radians))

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
        """Return the rim, a point for each degree of bearing. Round a pole, it spans a turn."""
        latitudes, longitudes = place_of(self.rim(360))
        return [(np.unwrap(self.zoom.wrap(longitudes), period=360), latitudes)]

    def rim(self, steps: int) -> Array:
        """Return unit vectors that go once round the rim, from north to north."""
        centre = direction_of(np.array(self.latitude), np.array(self.longitude))
        east = direction_of(np.array(0.0), np.array(self.longitude + 90))
        bearings = np.radians(np.linspace(0, 360, steps + 1))[:, np.newaxis]
        outward = np.cos(bearings) * np.cross(centre, east) + np.sin(bearings) * east
        rim: Array = math.cos(self._radians) * centre + math.sin(self._radians) * outward
        return rim

    @property
    def _radians(self) -> float:
        return min(self.kilometres / VENUS_RADIUS, math.pi)
