"""A range of longitudes and latitudes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scvdr.batch.places.area import Geometry, Line
from scvdr.errors import bad_request
from scvdr.extras import require
from scvdr.table.layout import Array


@dataclass(frozen=True)
class Box:
    """From `west` eastward for `width` degrees."""

    west: float
    width: float
    south: float
    north: float

    @classmethod
    def from_edges(cls, edges: Sequence[float]) -> Box:
        """From (west, south, east, north), with longitudes in 0 to 360 or ±180."""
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
        """The box that starts in [-180, 180), and passes neither pole nor its own start."""
        west = -180.0 if width >= 360 else (west + 180) % 360 - 180
        return cls(west, min(width, 360.0), max(south, -90.0), min(north, 90.0))

    @classmethod
    def around(cls, edges: Array) -> Box:
        """The narrowest box around others, each a row of west, south, east and north."""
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

    def eastings(self, longitude: Array) -> Array:
        """Degrees east of the western edge."""
        with np.errstate(invalid="ignore"):
            return (longitude.astype(np.float64) - self.west) % 360

    def wrap(self, longitude: Array) -> Array:
        """The same meridians, numbered within 180 degrees of the box's middle."""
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
        return require("shapely").box(self.west, self.south, self.east, self.north)


PLANET = Box(-180.0, 360.0, -90.0, 90.0)


def numbers_of(values: Sequence[float], count: int, advice: str) -> list[float]:
    """Exactly `count` numbers, or else an error that gives the advice."""
    try:
        numbers = list(map(float, values.split(",") if isinstance(values, str) else values))
    except (TypeError, ValueError):
        raise bad_request(advice) from None
    if len(numbers) != count:
        raise bad_request(advice)
    return numbers
