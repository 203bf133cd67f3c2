"""A toy Venus and a Keplerian orbit like Magellan's, for synthetic records."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scvdr.magellan.rules import ANTENNA_OFFSET
from scvdr.science.frames import VBF85, VENUS_RADIUS, place_of
from scvdr.table.layout import Array

FIRST_ORBIT = 376
SEMI_MAJOR_AXIS, ECCENTRICITY = 10424.6, 0.39177
PASS_SECONDS = 2226.0
RIGHT_LOOKING_ORBIT = 378

_GM = 324858.6
_MOTION = math.sqrt(_GM / SEMI_MAJOR_AXIS**3)
_FIRST_PERIAPSIS = -293311088.0
# The orbit's plane, in degrees, as VBF85 has it at the first periapsis.
_INCLINATION, _NODE, _PERIAPSIS_ARGUMENT = 85.5, 178.8, 170.3
# The right-looking orbit keeps one incidence angle. Its plane is turned east by so many degrees
# that, near periapsis, it sees the same ground as the orbits before it.
_RIGHT_INCIDENCE, _RIGHT_NODE_SHIFT = 25.0, 3.8


@dataclass(frozen=True)
class OrbitTrack:
    """The spacecraft at each time, in the J2000 frame."""

    time: Array
    position: Array
    velocity: Array
    looks_right: bool

    @cached_property
    def altitude(self) -> Array:
        distance: Array = np.linalg.norm(self.position, axis=1)
        return distance - VENUS_RADIUS

    @cached_property
    def up(self) -> Array:
        return _unit(self.position)

    @cached_property
    def incidence(self) -> Array:
        """The SAR beam's incidence angle in degrees: smaller from high up, as in the mission."""
        if self.looks_right:
            return np.full(len(self.time), _RIGHT_INCIDENCE)
        degrees: Array = 17 + 28 * np.exp(-(self.altitude - 290) / 900)
        return degrees

    @cached_property
    def target(self) -> Array:
        """Where the SAR beam meets the 6051 km sphere, to one side of the track."""
        incidence = np.radians(self.incidence)
        arc = incidence - np.arcsin(
            np.sin(incidence) * VENUS_RADIUS / (VENUS_RADIUS + self.altitude)
        )
        left = _unit(np.cross(self.position, self.velocity))
        return VENUS_RADIUS * _turned(self.up, -left if self.looks_right else left, arc)

    @cached_property
    def beam(self) -> Array:
        return _unit(self.target - self.position)

    @cached_property
    def altimeter_beam(self) -> Array:
        """Where the altimeter's antenna points: it is fixed to the SAR's, nearer to the nadir."""
        downward = _unit(np.cross(self.beam, np.cross(self.beam, self.up)))
        return _turned(self.beam, downward, np.full(len(self.time), math.radians(ANTENNA_OFFSET)))

    @cached_property
    def azimuth(self) -> Array:
        """The spacecraft's bearing from the target, in degrees clockwise from north."""
        up, back = _unit(self.body_fixed(self.target)), self.body_fixed(-self.beam)
        east = _unit(np.cross([0, 0, 1], up))
        bearing = np.arctan2((back * east).sum(axis=1), (back * np.cross(up, east)).sum(axis=1))
        degrees: Array = np.degrees(bearing) % 360
        return degrees

    def body_fixed(self, vectors: Array) -> Array:
        """Turn a J2000 vector for each time into VBF85."""
        return VBF85.from_j2000(vectors, self.time)

    def place(self, vectors: Array) -> tuple[Array, Array]:
        """Return the latitude and longitude below a J2000 vector for each time, in degrees."""
        return place_of(self.body_fixed(vectors))


def orbit_angles(orbit: int) -> dict[str, float]:
    """Return the orbit's plane and periapsis in J2000 degrees, by their names in an OHF."""
    periapsis, ahead = _unit(_in_space(orbit, np.array([1, 1j])))
    normal = np.cross(periapsis, ahead)
    node = np.cross([0, 0, 1], normal)
    radians = {
        "INCLINATION": math.acos(normal[2]),
        "ASCENDING_NODE_LONGITUDE": math.atan2(node[1], node[0]),
        "ARGUMENT_OF_PERIAPSIS": math.atan2(np.cross(node, periapsis) @ normal, node @ periapsis),
    }
    return {name: round(math.degrees(angle) % 360, 4) for name, angle in radians.items()}


def track(orbit: int, count: int, first: float = 0.0, last: float = 1.0) -> OrbitTrack:
    """Take even steps through a part of an orbit's mapping pass, which runs north to south."""
    since = (np.linspace(first, last, count) - 0.5) * PASS_SECONDS
    anomaly = mean = _MOTION * since
    for _ in range(40):
        anomaly = mean + ECCENTRICITY * np.sin(anomaly)
    minor = math.sqrt(1 - ECCENTRICITY**2)
    rate = _MOTION / (1 - ECCENTRICITY * np.cos(anomaly))
    position = np.cos(anomaly) - ECCENTRICITY + 1j * minor * np.sin(anomaly)
    velocity = (-np.sin(anomaly) + 1j * minor * np.cos(anomaly)) * rate
    periapsis = _FIRST_PERIAPSIS + (orbit - FIRST_ORBIT) * round(2 * math.pi / _MOTION)
    return OrbitTrack(
        time=np.round(periapsis + since, 3),
        position=_in_space(orbit, position),
        velocity=_in_space(orbit, velocity),
        looks_right=orbit == RIGHT_LOOKING_ORBIT,
    )


class Surface:
    """Smooth random relief, from which the radar properties follow."""

    def __init__(self, seed: int) -> None:
        random = np.random.RandomState(seed)  # unlike a Generator's, its stream is frozen
        self._waves = random.normal(0, 1, (2, 3, 32)) * np.geomspace(3, 60, 32)
        self._phases = random.uniform(0, 2 * math.pi, (2, 32))

    def height(self, points: Array) -> Array:
        """Return the height of each point in km."""
        return 0.9 * self._field(0, points)

    def dielectric(self, points: Array) -> Array:
        """Return the dielectric constant, which rises with height, as on Venus."""
        constant: Array = 4.0 * np.exp(0.1 * self._field(0, points))
        return constant

    def reflectivity(self, points: Array) -> Array:
        """Return the Fresnel reflectivity at normal incidence."""
        return _fresnel(self.dielectric(points), np.zeros(len(points)))[0]

    def emissivity(self, points: Array, incidence: Array) -> Array:
        """Return the horizontal emissivity, half way between a smooth and a rough surface's."""
        horizontal, vertical = _fresnel(self.dielectric(points), np.radians(incidence))
        emissivity: Array = 1 - (0.75 * horizontal + 0.25 * vertical)
        return emissivity

    def slope(self, points: Array) -> Array:
        """Return the rms slope in radians."""
        slope: Array = math.radians(2.6) * np.exp(0.3 * self._field(1, points))
        return slope

    def doppler_centroid(self, points: Array) -> Array:
        """Return the hertz by which the ground shifts the middle of the echo's spectrum."""
        hertz: Array = 150 + 200 * self._field(1, -points)
        return hertz

    def _field(self, which: int, points: Array) -> Array:
        phases = (_unit(points)[:, :, None] * self._waves[which]).sum(axis=1) + self._phases[which]
        field: Array = np.cos(phases).sum(axis=1) / 4
        return field


def hagfors(angles: Array, reflectivity: float, roughness: float) -> Array:
    """Return sigma-zero by Hagfors's law, at angles in radians."""
    sigma0: Array = (np.cos(angles) ** 4 + roughness * np.sin(angles) ** 2) ** -1.5
    return reflectivity * roughness / 2 * sigma0


def _fresnel(dielectric: Array, incidence: Array) -> list[Array]:
    """Return the horizontal and the vertical reflectivity."""
    root, cosine = np.sqrt(dielectric - np.sin(incidence) ** 2), np.cos(incidence)
    return [((term - root) / (term + root)) ** 2 for term in (cosine, dielectric * cosine)]


def _in_space(orbit: int, in_plane: Array) -> Array:
    """Turn complex numbers in the orbit's plane, in semi-major axes, into J2000 vectors."""
    along = SEMI_MAJOR_AXIS * in_plane * np.exp(1j * math.radians(_PERIAPSIS_ARGUMENT))
    tilt = math.radians(_INCLINATION)
    node = _NODE + _RIGHT_NODE_SHIFT if orbit == RIGHT_LOOKING_ORBIT else _NODE
    flat = (along.real + 1j * along.imag * math.cos(tilt)) * np.exp(1j * math.radians(node))
    vectors = np.stack([flat.real, flat.imag, along.imag * math.sin(tilt)], axis=1)
    return VBF85.to_j2000(vectors, np.full(len(vectors), _FIRST_PERIAPSIS))


def _turned(start: Array, toward: Array, radians: Array) -> Array:
    """Turn unit vectors toward others that stand at right angles to them."""
    turned: Array = np.cos(radians)[:, None] * start + np.sin(radians)[:, None] * toward
    return turned


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit
