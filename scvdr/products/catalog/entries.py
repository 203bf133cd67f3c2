"""What a catalogue keeps of each source and of each product."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from scvdr.errors import Finding


@dataclass
class Catalogued:
    """A source, by its absolute path or its address, and what its survey left aside.

    `fingerprints` and `watched` tell whether it has changed: see `stamps`. A source that
    `has_volumes` is a folder or an image; any other is a single product.
    """

    location: str
    has_volumes: bool = True
    fingerprints: dict[str, str] = field(default_factory=dict)
    watched: dict[str, str | None] = field(default_factory=dict)
    unread: list[Finding] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


class Entry(NamedTuple):
    """One copy of a product.

    Attributes:
        disc: The path of the volume or folder that holds it.
        stamp: Changes when one of its files does; None if that cannot be told.
        start: The time of its first footprint, UTC, to the microsecond.
        bands: The rough extent of its track; None if it has no track.
        fault: Why it could not be read.
        is_reached: False if an index lists it, but its file was not there.
        is_away: Whether another disc has since taken its disc's place, as in a drive.
        row: Where the catalogue keeps its track.
    """

    path: str
    name: str
    disc: str
    volume_id: str | None
    kind: str | None
    orbit: int | None
    version: int | None
    stamp: str | None = None
    sha256: str | None = None
    start: str | None = None
    stop: str | None = None
    bands: bytes | None = None
    fault: Finding | None = None
    is_reached: bool = True
    is_away: bool = False
    row: int = 0

    @property
    def key(self) -> tuple[str, str | None]:
        """Discs that take turns in one drive share their paths, but not their ids."""
        return self.path, self.volume_id


class StoredTrack(NamedTuple):
    """A product's number of `footprints`, all of them `packed`, and the `line` to draw, as WKB."""

    footprints: int = 0
    packed: bytes | None = None
    line: bytes | None = None


def orbits_in_words(orbits: Iterable[int]) -> str:
    """'orbit 376' or 'orbits 376-399,412', as --orbits takes them; empty for none."""
    numbers = sorted(set(orbits))
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    spans = ([orbit for _, orbit in run] for _, run in runs)
    listed = ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
    return listed and f"{'orbits' if numbers[1:] else 'orbit'} {listed}"
