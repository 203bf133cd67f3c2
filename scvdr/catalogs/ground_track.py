"""Ground tracks as a catalogue keeps them, and the window of time and place they may cross."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scvdr.catalogs.database import Catalog, CatalogEntry
from scvdr.errors import ScvdrError, error
from scvdr.extras import require
from scvdr.geo.areas import PLANET, Area, Box
from scvdr.magellan.time import has_utc, tdb_to_utc
from scvdr.products.integrity import refuse_hidden_damage
from scvdr.products.product import Product
from scvdr.science.flags import flag_columns
from scvdr.science.footprints import _place_columns, _time_and_place
from scvdr.science.frames import FRAMES, Frame, convert_place
from scvdr.table.layout import Array

_BANDS, _BAND_DEGREES = 36, 5
_TURN = 36_000  # a band's longitudes are in hundredths of a degree
_POLAR_LATITUDE = 89.9
_LINE_TOLERANCE = 0.02  # degrees
_GAP_DEGREES = 5  # of latitude: a longer step between footprints is not drawn as covered


class GroundTrack(NamedTuple):
    """TDB seconds and VBF85 degrees, exactly as the product gives them; NaN where it does not."""

    times: Array
    latitude: Array
    longitude: Array

    @classmethod
    def of(cls, product: Product) -> GroundTrack:
        """Read the time and place of each of a product's footprints."""
        refuse_hidden_damage(product)
        keys = _place_columns(product) or ["FOOTPRINT_NUMBER"]
        table = product.read(columns=[*keys, *flag_columns(product.kind)], trim=True, masked=True)
        track = cls(*_time_and_place(product, table, False))
        if product.kind == "NFF" and len(track.times) and np.isnan(track.times).all():
            raise unplaced(product)
        return track

    @classmethod
    def unpack(cls, packed: bytes) -> GroundTrack:
        """Restore a track from the bytes of `pack`."""
        data = np.frombuffer(zlib.decompress(packed), np.uint8)
        sizes = data[:3].astype(int)
        planes = np.split(data[3:].reshape(sizes.sum(), -1), sizes.cumsum()[:-1])
        return cls(*map(_from_steps, planes))

    def pack(self) -> bytes:
        """Compress without loss, so that a catalogue chooses just what the product would."""
        planes = [_as_steps(values) for values in self]
        return zlib.compress(bytes(map(len, planes)) + np.concatenate(planes).tobytes())

    def period(self) -> tuple[str | None, str | None]:
        """Return the earliest and the latest time, UTC."""
        known = self.times[has_utc(self.times)]
        if not len(known):
            return None, None
        first, last = tdb_to_utc([known.min(), known.max()])
        return str(first), str(last)

    def bands(self) -> bytes:
        """Encode the track's western end and width in each band of latitude, over all frames."""
        places = [
            convert_place(self.latitude, self.longitude, self.times, f) for f in FRAMES.values()
        ]
        latitude, longitude = np.concatenate(places, axis=1, dtype=np.float64)
        is_placed = (np.abs(latitude) <= 90) & np.isfinite(longitude)
        latitude, longitude = latitude[is_placed], longitude[is_placed]
        band = _band_of(latitude)
        anchor, west, east = np.zeros((3, _BANDS))
        anchor[band] = longitude % 360  # any footprint of the band will do
        eastings = (longitude - anchor[band] + 180) % 360 - 180
        np.minimum.at(west, band, eastings)
        np.maximum.at(east, band, eastings)
        start = np.floor((anchor + west) * _TURN / 360) - 1
        width = np.where(np.isin(range(_BANDS), band), np.ceil((east - west) * _TURN / 360) + 3, 0)
        # A pole has every longitude, and a huge number has lost the digits of its own.
        width[band[(np.abs(latitude) > _POLAR_LATITUDE) | (np.abs(longitude) > 720)]] = _TURN
        return np.column_stack([start % _TURN, width]).astype("<u2").tobytes()

    def line(self) -> bytes | None:
        """Return WKB lines for a map from -180 to 180. They break at gaps and at its edge."""
        is_placed = (np.abs(self.latitude) <= 90) & (np.abs(self.longitude) <= 720)
        points = np.column_stack([PLANET.wrap(self.longitude), self.latitude])[is_placed]
        if not len(points):
            return None
        is_break = (np.abs(np.diff(points, axis=0)) > (180, _GAP_DEGREES)).any(axis=1)
        parts = np.split(points, np.flatnonzero(is_break) + 1)
        shapely = require("shapely")
        # A footprint on its own is a short dash, since a line needs two points.
        dash = np.array([[0, 0], [0, _LINE_TOLERANCE / 10]])
        lines = [
            part if np.ptp(part, axis=0).any() else part[:1] - np.copysign(dash, part[0, 1])
            for part in parts
        ]
        whole = [*map(shapely.linestrings, lines)]
        simplified = shapely.simplify(whole, _LINE_TOLERANCE, preserve_topology=False)
        return bytes(shapely.multilinestrings(simplified).wkb)


def may_cross(bands: Sequence[bytes], box: Box) -> Array:
    """Return, for each track's `bands`, False if it surely has no footprint in the box."""
    south, north = _band_of(np.array([box.south, box.north]))
    stored = np.frombuffer(b"".join(bands), "<u2").reshape(len(bands), _BANDS, 2)
    west, width = np.moveaxis(stored[:, south : north + 1], 2, 0) * (360 / _TURN)
    overlaps = ((box.west - west) % 360 <= width) | ((west - box.west) % 360 <= box.width)
    crosses: Array = np.any(overlaps & (width > 0), axis=1)
    return crosses


def unplaced(nff: Product) -> ScvdrError:
    """Return the error for an NFF that has no times or places, for lack of its ANF."""
    return error("no-place", nff.path, "needs its ANF to be selected by time or place")


def _band_of(latitude: Array) -> Array:
    bands: Array = np.minimum((latitude + 90) // _BAND_DEGREES, _BANDS - 1).astype(int)
    return bands


def _as_steps(values: Array) -> Array:
    """Return second differences of the numbers' bits, a row for each byte. They are small."""
    size = 4 if values.dtype == np.float32 else 8
    bits = values.astype(f"<f{size}").view(f"<u{size}")
    steps = np.diff(np.concatenate([np.zeros(2, bits.dtype), bits]), 2)
    planes: Array = steps.astype(bits.dtype).view(np.uint8).reshape(-1, size).T
    return planes


def _from_steps(planes: Array) -> Array:
    """Undo `_as_steps`."""
    size = len(planes)
    steps = np.ascontiguousarray(planes.T).reshape(-1).view(f"<u{size}")
    values: Array = steps.cumsum(dtype=f"u{size}").cumsum(dtype=f"u{size}").view(f"f{size}")
    return values


@dataclass(frozen=True)
class Window:
    """Limits are inclusive, times are UTC, and the places are in `frame`."""

    start: np.datetime64 | None
    stop: np.datetime64 | None
    places: list[Area]
    frame: Frame

    @property
    def has_period(self) -> bool:
        return self.start is not None or self.stop is not None

    @property
    def is_open(self) -> bool:
        """Whether it has no limits, so that even a product without footprints is taken."""
        return not (self.places or self.has_period)

    def holds(self, utc: Array, latitude: Array, longitude: Array) -> Array:
        """Return which footprints lie in it. Their degrees are already those of its frame."""
        inside = self._overlaps(utc, utc)
        for place in self.places:
            inside[inside] = place.holds(latitude[inside], longitude[inside])
        return inside

    def count(self, track: GroundTrack) -> int:
        """Count the footprints of a track that lie in it."""
        utc = tdb_to_utc(track.times) if self.has_period else track.times  # else it is not used
        place = convert_place(track.latitude, track.longitude, track.times, self.frame)
        return int(self.holds(utc, *place).sum())

    def counts(self, catalog: Catalog, entries: list[CatalogEntry]) -> dict[int, int]:
        """Count the footprints in it for each entry that has any, by the entry's `row`."""
        tracked = [entry for entry in entries if entry.bands is not None]
        with catalog.faults():
            periods = [(entry.start, entry.stop) for entry in tracked] if self.has_period else None
            times = np.array(periods or np.zeros((len(tracked), 2), int), "M8[us]")
            is_near = self._overlaps(times[:, 0], times[:, 1])
            for place in self.places:
                is_near &= may_cross([entry.bands or b"" for entry in tracked], place.zoom)
            counts = {
                tracked[each].row: self.count(
                    GroundTrack.unpack(catalog.track(tracked[each]).packed or b"")
                )
                for each in np.flatnonzero(is_near)
            }
        return {row: count for row, count in counts.items() if count}

    def _overlaps(self, firsts: Array, lasts: Array) -> Array:
        overlaps = np.ones(len(firsts), bool)
        if self.start is not None:
            overlaps &= lasts >= self.start
        if self.stop is not None:
            overlaps &= firsts <= self.stop
        return overlaps
