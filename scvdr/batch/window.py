"""The time and the places that a footprint must lie in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scvdr.batch.places.area import Area
from scvdr.batch.tracks import Track, may_cross
from scvdr.magellan.time import tdb_to_utc
from scvdr.products.catalog.entries import Entry
from scvdr.products.catalog.file import Catalog
from scvdr.science.frames import Frame, convert_place
from scvdr.table.layout import Array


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
        """Which footprints lie in it. Their degrees are already those of its frame."""
        inside = self._overlaps(utc, utc)
        for place in self.places:
            inside[inside] = place.holds(latitude[inside], longitude[inside])
        return inside

    def count(self, track: Track) -> int:
        """How many of a track's footprints lie in it."""
        utc = tdb_to_utc(track.times) if self.has_period else track.times  # else it is not used
        place = convert_place(track.latitude, track.longitude, track.times, self.frame)
        return int(self.holds(utc, *place).sum())

    def counts(self, catalog: Catalog, entries: list[Entry]) -> dict[int, int]:
        """By their `row`, the counts of those entries that have footprints in it."""
        tracked = [entry for entry in entries if entry.bands is not None]
        with catalog.faults():
            periods = [(entry.start, entry.stop) for entry in tracked] if self.has_period else None
            times = np.array(periods or np.zeros((len(tracked), 2), int), "M8[us]")
            is_near = self._overlaps(times[:, 0], times[:, 1])
            for place in self.places:
                is_near &= may_cross([entry.bands or b"" for entry in tracked], place.zoom)
            counts = {
                tracked[each].row: self.count(
                    Track.unpack(catalog.track(tracked[each]).packed or b"")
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
