"""The two frames that turn with Venus: VBF85, which the discs use, and the IAU's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scvdr.errors import unknown_name
from scvdr.table.layout import Array

VENUS_RADIUS = 6051.0  # km: the sphere that Magellan's places and elevations refer to
_DAY = 86400.0


@dataclass(frozen=True)
class Frame:
    """A pole in J2000, and the prime meridian's angle at J2000 and its daily change, in degrees.

    Vectors are arrays of shape (records, 3), and times are TDB seconds since J2000.
    """

    name: str
    pole_right_ascension: float
    pole_declination: float
    meridian: float
    spin: float

    def from_j2000(self, vectors: Array, times: Array) -> Array:
        """Inertial vectors, as this frame has them at each time."""
        return _turn_about_pole(vectors @ self._tilt.T, self._meridian_at(times))

    def to_j2000(self, vectors: Array, times: Array) -> Array:
        """Turn vectors of this frame into J2000, the reverse of `from_j2000`."""
        inertial: Array = _turn_about_pole(vectors, -self._meridian_at(times)) @ self._tilt
        return inertial

    def _meridian_at(self, times: Array) -> Array:
        radians: Array = np.radians(self.meridian + self.spin * np.asarray(times, "f8") / _DAY)
        return radians

    @cached_property
    def _tilt(self) -> Array:
        """The rows are the node of Venus's equator, the axis that completes them, and the pole."""
        declination, ascension = self.pole_declination, self.pole_right_ascension
        node, pole = direction_of(np.array([0, declination]), np.array([ascension + 90, ascension]))
        return np.stack([node, np.cross(pole, node), pole])


VBF85 = Frame("VBF85", 272.69, 67.17, 160.39, -1.4813291)
IAU = Frame("IAU", 272.76, 67.16, 160.20, -1.4813688)
FRAMES = {frame.name.lower(): frame for frame in (VBF85, IAU)}


def frame_named(name: str | None) -> Frame:
    """Return the frame with this name, in any letter case; VBF85 for None."""
    if name is not None and str(name).lower() not in FRAMES:
        raise unknown_name("frame", name, FRAMES, "")
    return VBF85 if name is None else FRAMES[name.lower()]


def convert_place(
    latitude: Array, longitude: Array, times: Array, frame: Frame
) -> tuple[Array, Array]:
    """VBF85 degrees as `frame` has them, at the precision given; NaN where there is no time.

    The frames turn at different rates, so the shift of up to 3.7 km depends on the time.
    """
    if frame == VBF85:
        return latitude, longitude
    with np.errstate(invalid="ignore"):
        inertial = VBF85.to_j2000(direction_of(latitude, longitude), times)
        north, east = place_of(frame.from_j2000(inertial, times))
        # A latitude beyond a pole is no place, and must not become one.
        north[np.abs(latitude) > 90] = east[np.abs(latitude) > 90] = np.nan
        precision = np.promote_types(latitude.dtype, np.float32)
        return north.astype(precision), east.astype(precision) % 360


def direction_of(latitude: Array, longitude: Array) -> Array:
    """Return the unit vector to each place, which is given in degrees."""
    north, east = np.radians(latitude, dtype="f8"), np.radians(longitude, dtype="f8")
    level = np.cos(north)
    # Each component stays in one piece, along which numpy is quickest.
    return np.moveaxis(np.stack([level * np.cos(east), level * np.sin(east), np.sin(north)]), 0, -1)


def place_of(vectors: Array) -> tuple[Array, Array]:
    """Return each vector's latitude, and its longitude from 0 to 360 east, in degrees."""
    x, y, z = np.asarray(vectors, "f8").T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)) % 360


def _turn_about_pole(vectors: Array, radians: Array) -> Array:
    (x, y, z), cosine, sine = vectors.T, np.cos(radians), np.sin(radians)
    return np.stack([cosine * x + sine * y, cosine * y - sine * x, z], axis=-1)
