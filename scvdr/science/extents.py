"""The ellipse that a footprint covers on the ground, for each kind of product."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from scvdr.errors import collect_warnings
from scvdr.magellan.kinds import KINDS
from scvdr.products.identify import companion
from scvdr.products.product import Product
from scvdr.science.frames import VBF85, VENUS_RADIUS, direction_of
from scvdr.science.quantities import quantity
from scvdr.table.layout import Array
from scvdr.table.table import Table

# A longer half axis is taken for a wrong number. So no footprint reaches further from its centre,
# which is all that a catalogue knows of it.
MAX_REACH_KM = 500.0
MAX_REACH_DEGREES = math.degrees(MAX_REACH_KM / VENUS_RADIUS)

# The high-gain antenna's beam, across and in the plane of incidence. Real RDFs state sizes that
# follow from these two widths.
_BEAM_ALONG_TRACK, _BEAM_CROSS_TRACK = math.radians(2.13), math.radians(2.40)
_FOOTPRINT = "FOOTPRINT_NUMBER"


@dataclass(frozen=True)
class Extents:
    """An ellipse on the sphere for each footprint, as seen from straight above its centre.

    Attributes:
        centre: Unit vectors to the centres.
        along: Unit vectors along the track, level at the centres.
        half_length: The half axis along the track in km; NaN if the ellipse is not known.
        half_width: The half axis across the track, likewise.
    """

    centre: Array
    along: Array
    half_length: Array
    half_width: Array

    @classmethod
    def from_sizes(
        cls, latitude: Array, longitude: Array, length: Array, width: Array, sideways: Array
    ) -> Extents:
        """Make ellipses from their full sizes in km, and any vectors square to their lengths."""
        with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
            centre = direction_of(latitude, longitude)
            along = np.cross(sideways, centre)
            along /= np.linalg.norm(along, axis=1, keepdims=True)
            is_directed = np.abs(np.linalg.norm(along, axis=1) - 1) < 1e-6
        halves = np.stack([length, width]) / 2
        is_sized = ((halves > 0) & (halves <= MAX_REACH_KM)).all(axis=0)
        is_known = (np.abs(latitude) <= 90) & is_directed & is_sized
        return cls(centre, along, *np.where(is_known, halves, np.nan))

    @classmethod
    def unknown(cls, latitude: Array, longitude: Array) -> Extents:
        """Make the extents of footprints that have a place and no more."""
        return cls.from_sizes(latitude, longitude, *_no_sizes(len(latitude)))

    def __len__(self) -> int:
        return len(self.centre)

    @property
    def is_known(self) -> Array:
        """Which footprints have a place, a size and a direction."""
        known: Array = np.isfinite(self.half_length)
        return known

    @property
    def reach(self) -> Array:
        """The radians from each centre to the furthest point of its ellipse."""
        radians: Array = np.maximum(self.half_length, self.half_width) / VENUS_RADIUS
        return radians

    def take(self, rows: Array | slice) -> Extents:
        """Return the ellipses of some of the footprints."""
        halves = self.half_length[rows], self.half_width[rows]
        return Extents(self.centre[rows], self.along[rows], *halves)

    def gauges(self) -> tuple[Array, Array]:
        """Return the vectors that measure a place in half axes, along the track and to its left.

        With x and y their dot products with a unit vector near the centre, the ellipse is
        x² + y² <= 1.
        """
        forward, left = self._half_axes()
        return forward / (forward**2).sum(1)[:, None], left / (left**2).sum(1)[:, None]

    def rims(self, corners: int) -> Array:
        """Return unit vectors of shape (footprints, 3, corners), anticlockwise from above."""
        turn = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        level = np.stack(self._half_axes(), axis=2) @ np.stack([np.cos(turn), np.sin(turn)])
        upward = np.sqrt(1 - (level**2).sum(axis=1, keepdims=True))
        rims: Array = level + upward * self.centre[:, :, None]
        return rims

    def _half_axes(self) -> tuple[Array, Array]:
        forward = self.along * np.sin(self.half_length / VENUS_RADIUS)[:, None]
        left = np.cross(self.centre, self.along) * np.sin(self.half_width / VENUS_RADIUS)[:, None]
        return forward, left


@dataclass(frozen=True)
class StatedSize:
    """The columns of a kind whose records state their footprints' full sizes."""

    length: str
    width: str
    position: str
    velocity: str
    time: str | None  # None where the vectors are body-fixed already

    @classmethod
    def named(cls, prefix: str, time: str | None, size: str = "FOOTPRINT_SIZE") -> StatedSize:
        """Spell out the columns' names, which follow one pattern in all kinds."""
        sizes = (f"{prefix}{way}_TRACK_{size}" for way in ("ALONG", "CROSS"))
        vectors = (f"{prefix}SPACECRAFT_{what}_VECTOR" for what in ("POSITION", "VELOCITY"))
        length, width, position, velocity = *sizes, *vectors
        return cls(length, width, position, velocity, time)

    @property
    def columns(self) -> list[str]:
        names = (self.length, self.width, self.position, self.velocity, self.time)
        return [name for name in names if name]

    def measure(self, table: Table) -> tuple[Array, Array, Array]:
        """Return the lengths, the widths and the orbit's axis."""
        # The velocity itself would not do: its vertical part points sideways from a footprint
        # that lies beside the ground track.
        axis = np.cross(quantity(table, self.position), quantity(table, self.velocity))
        if self.time:
            axis = VBF85.from_j2000(axis, quantity(table, self.time))
        return quantity(table, self.length, "km"), quantity(table, self.width, "km"), axis


@dataclass(frozen=True)
class SightLine:
    """The columns that give a radiometer's line of sight, and so the patch that its beam meets."""

    kind: str
    position: str  # of the spacecraft, in J2000
    radius: str  # of the ground
    incidence: str

    @property
    def columns(self) -> list[str]:
        kind = KINDS[self.kind]
        place = map(str, (kind.time, kind.latitude, kind.longitude))
        return [self.position, self.radius, self.incidence, *place]

    def measure(self, table: Table) -> tuple[Array, Array, Array]:
        """Return the lengths, the widths and the line of sight, along which the widths lie."""
        time, latitude, longitude = (quantity(table, name) for name in self.columns[3:])
        ground = direction_of(latitude, longitude) * quantity(table, self.radius, "km")[:, None]
        sight = VBF85.from_j2000(quantity(table, self.position), time) - ground
        slant_range = np.linalg.norm(sight, axis=1)
        slant = np.cos(np.radians(quantity(table, self.incidence, "degree")))
        return slant_range * _BEAM_ALONG_TRACK, slant_range * _BEAM_CROSS_TRACK / slant, sight


SIGHT_LINES = {
    "EDF": SightLine(
        "EDF", "S_C_POSITION_VECTOR", "FOOTPRINT_PLANETARY_RADIUS", "FOOTPRINT_INCIDENCE_ANGLE"
    ),
    "RDF": SightLine(
        "RDF", "RAD_SPACECRAFT_POSITION_VECTOR", "AVERAGE_PLANETARY_RADIUS", "INCIDENCE_ANGLE"
    ),
}
_SIZES: dict[str, StatedSize | SightLine] = {
    "ADF": StatedSize.named("ALT_", KINDS["ADF"].time),
    "ANF": StatedSize.named("", KINDS["ANF"].time, "ALTIMETRY_FOOTPRINT"),
    "EDF": SIGHT_LINES["EDF"],
    "OIF": StatedSize.named("", None),
    "RDF": StatedSize.named("RAD_", KINDS["RDF"].time),
    "SIF": StatedSize.named("", None),
}
KINDS_WITH_EXTENTS = frozenset({*_SIZES, "NFF"})


def extent_columns(kind: str | None) -> list[str]:
    """Name the stored columns that `extents_of` needs."""
    if kind == "NFF":
        return [_FOOTPRINT]
    return _SIZES[kind].columns if kind in _SIZES else []


def extents_of(product: Product, table: Table, *, salvage: bool = False) -> Extents:
    """Return the ellipses of a table of the product's footprints that has its `extent_columns`."""
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        if product.kind == "NFF":
            sizes = _sizes_from_anf(product, table[_FOOTPRINT], salvage)
        elif product.kind in _SIZES:
            sizes = _SIZES[product.kind].measure(table)
        else:
            sizes = _no_sizes(len(table))
    return Extents.from_sizes(table["latitude"], table["longitude"], *sizes)


def _no_sizes(count: int) -> tuple[Array, Array, Array]:
    return np.full(count, np.nan), np.full(count, np.nan), np.full((count, 3), np.nan)


def _sizes_from_anf(nff: Product, numbers: Array, salvage: bool) -> tuple[Array, Array, Array]:
    """Give each fit the size of the ANF footprint that has its number, if just one has."""
    sizes = _no_sizes(len(numbers))
    with collect_warnings():  # they were given when the NFF got its places from this ANF
        anf = companion(nff, "ANF")
        if anf is None:
            return sizes
        table = anf.read(columns=[_FOOTPRINT, *extent_columns("ANF")], salvage=salvage, masked=True)
    known, first, copies = np.unique(table[_FOOTPRINT], return_index=True, return_counts=True)
    is_joined = np.isin(numbers, known[copies == 1])
    rows = first[np.searchsorted(known, numbers[is_joined])]
    for joined, stated in zip(sizes, _SIZES["ANF"].measure(table), strict=True):
        joined[is_joined] = stated[rows]
    return sizes
