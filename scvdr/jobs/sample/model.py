"""A toy Venus and a Keplerian orbit like Magellan's, for synthetic records."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from scvdr.table.layout import Array

FIRST_ORBIT = 376
RADIUS = 6051.0
SEMI_MAJOR_AXIS, ECCENTRICITY = 10424.6, 0.39177
INCLINATION, NODE, PERIAPSIS_ARGUMENT = 85.5, 178.8, 170.3
PASS_SECONDS = 2226.0

_GM = 324858.6
_MOTION = math.sqrt(_GM / SEMI_MAJOR_AXIS**3)
_FIRST_PERIAPSIS = -293311088.0
_SPIN = math.radians(-1.4814) / 86400


@dataclass(frozen=True)
class Track:
    """The spacecraft at each time, in an inertial frame that shares Venus's pole."""

    time: Array
    position: Array
    velocity: Array

    @property
    def altitude(self) -> Array:
        distance: Array = np.linalg.norm(self.position, axis=1)
        return distance - RADIUS

    @property
    def up(self) -> Array:
        return _unit(self.position)

    @property
    def incidence(self) -> Array:
        """Of the SAR beam, in degrees: steep from high up, as in the mission."""
        degrees: Array = 17 + 28 * np.exp(-(self.altitude - 290) / 900)
        return degrees

    @property
    def target(self) -> Array:
        """Where the SAR beam meets the ground, to the left of the track."""
        incidence = np.radians(self.incidence)
        arc = incidence - np.arcsin(np.sin(incidence) * RADIUS / (RADIUS + self.altitude))
        left = _unit(np.cross(self.position, self.velocity))
        target: Array = RADIUS * (np.cos(arc)[:, None] * self.up + np.sin(arc)[:, None] * left)
        return target

    @property
    def beam(self) -> Array:
        return _unit(self.target - self.position)

    def body_fixed(self, vectors: Array) -> Array:
        turned = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(
            -1j * _SPIN * (self.time - _FIRST_PERIAPSIS)
        )
        return np.stack([turned.real, turned.imag, vectors[:, 2]], axis=1)

    def place(self, vectors: Array) -> tuple[Array, Array]:
        """Latitude and longitude, in degrees."""
        x, y, z = _unit(self.body_fixed(vectors)).T
        return np.degrees(np.arcsin(z)), np.degrees(np.arctan2(y, x)) % 360


def track(orbit: int, count: int, first: float = 0.0, last: float = 1.0) -> Track:
    """Even steps through a part of an orbit's mapping pass, which runs from north to south."""
    since = (np.linspace(first, last, count) - 0.5) * PASS_SECONDS
    anomaly = mean = _MOTION * since
    for _ in range(40):
        anomaly = mean + ECCENTRICITY * np.sin(anomaly)
    minor = math.sqrt(1 - ECCENTRICITY**2)
    rate = _MOTION / (1 - ECCENTRICITY * np.cos(anomaly))
    position = np.cos(anomaly) - ECCENTRICITY + 1j * minor * np.sin(anomaly)
    velocity = (-np.sin(anomaly) + 1j * minor * np.cos(anomaly)) * rate
    periapsis = _FIRST_PERIAPSIS + (orbit - FIRST_ORBIT) * round(2 * math.pi / _MOTION)
    return Track(np.round(periapsis + since, 3), _in_space(position), _in_space(velocity))


class Surface:
    """Smooth random relief, from which the radar properties follow."""

    def __init__(self, seed: int) -> None:
        random = np.random.RandomState(seed)  # unlike a Generator's, its stream is frozen
        self._waves = random.normal(0, 1, (2, 3, 32)) * np.geomspace(3, 60, 32)
        self._phases = random.uniform(0, 2 * math.pi, (2, 32))

    def height(self, points: Array) -> Array:
        """In km."""
        return 0.9 * self._field(0, points)

    def emissivity(self, points: Array) -> Array:
        return 0.85 - 0.018 * self._field(0, points)

    def slope(self, points: Array) -> Array:
        """RMS, in radians."""
        slope: Array = math.radians(2.6) * np.exp(0.3 * self._field(1, points))
        return slope

    def _field(self, which: int, points: Array) -> Array:
        phases = (_unit(points)[:, :, None] * self._waves[which]).sum(axis=1) + self._phases[which]
        field: Array = np.cos(phases).sum(axis=1) / 4
        return field


def hagfors(angles: Array, reflectivity: float, roughness: float) -> Array:
    sigma0: Array = (np.cos(angles) ** 4 + roughness * np.sin(angles) ** 2) ** -1.5
    return reflectivity * roughness / 2 * sigma0


def _in_space(in_plane: Array) -> Array:
    along = SEMI_MAJOR_AXIS * in_plane * np.exp(1j * math.radians(PERIAPSIS_ARGUMENT))
    tilt = math.radians(INCLINATION)
    flat = (along.real + 1j * along.imag * math.cos(tilt)) * np.exp(1j * math.radians(NODE))
    return np.stack([flat.real, flat.imag, along.imag * math.sin(tilt)], axis=1)


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit
