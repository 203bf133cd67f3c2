"""Several rips of one disc, read as one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from scvdr.errors import ScvdrError, collect_warnings
from scvdr.jobs.repair.merging import Merged, disagreement, merge
from scvdr.storage.disc.descriptor import FIRST_DESCRIPTOR, is_rebuilt_descriptor, read_sessions
from scvdr.storage.disc.directory import DATE, REBUILT_DATE, Dialect
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.sectors import Bytes, Sectors, State
from scvdr.storage.disc.track import Medium, Track
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Span
from scvdr.storage.node import Node, Parts

_WINDOWS, _WINDOW_SECTORS = 32, 16


@dataclass
class MergedRips(Medium):
    """`patches` are the sectors that were rebuilt. They still count as unread."""

    rips: Sequence[Medium]
    patches: dict[int, bytes] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return max(rip.size for rip in self.rips)

    def merged(self, first: int, count: int) -> Merged:
        return merge([_as_ripped(rip, first, count) for rip in self.rips])

    def sectors(self, first: int, count: int) -> Sectors:
        found = self.merged(first, count)
        data, states = found.data.copy(), np.full(count, State.UNCHECKED, np.uint8)
        states[found.is_missing] = State.UNREAD
        for number in self.patches.keys() & range(first, first + count):
            data[number - first] = np.frombuffer(self.patches[number], np.uint8)
        return Sectors(data, states)


@dataclass(frozen=True)
class VotedTrack(Track):
    """Each bit as two of three raw rips have it. Its sectors are checked like any others."""

    voters: tuple[Track, ...] = ()

    @classmethod
    def of(cls, voters: tuple[Track, ...]) -> VotedTrack:
        lead = min(voters, key=lambda track: track.size)
        return cls(lead.file, lead.form, lead.start, lead.stop, gaps=lead.gaps, voters=voters)

    def stored_rows(self, first: int, count: int) -> tuple[Bytes, list[Span]]:
        count = min(count, self.size // SECTOR - first)
        a, b, c = (voter.stored_rows(first, count)[0] for voter in self.voters)
        return (a & b) | (a & c) | (b & c), []


def with_gaps(rip: Medium) -> Medium:
    """A rip whose sectors lie where they do on the disc, even if it left some out."""
    with suppress(ScvdrError):
        return read_sessions(rip, "").medium
    return rip


def have_one_layout(one: Medium, other: Medium) -> bool:
    """Return whether two rips put their files in the same places, and mostly hold the same."""
    ours, theirs = _places(one), _places(other)
    if any(ours[path] != theirs[path] for path in ours.keys() & theirs.keys()):
        return False
    count = min(one.size, other.size) // SECTOR
    firsts = range(0, count, max(count // _WINDOWS, _WINDOW_SECTORS))
    tallies = [
        disagreement(one.sectors(first, _WINDOW_SECTORS), other.sectors(first, _WINDOW_SECTORS))
        for first in firsts
    ]
    return 2 * sum(differ for differ, _ in tallies) <= sum(among for _, among in tallies)


def _places(rip: Medium) -> dict[Parts, object]:
    """Return each file's extents and each folder's count of names, where those are beyond doubt."""
    places: dict[Parts, object] = {}
    with suppress(ScvdrError), collect_warnings() as doubts:
        store = IsoStore(rip, "")
        root = Node(store, (), True)
        for node in (each for each in (root, *root.walk()) if isinstance(each, Node)):
            with suppress(ScvdrError):
                if node.is_folder and not store.refusal_to_list(node.parts):
                    places[node.parts] = len(store.entries(node.parts))
                elif not (node.is_folder or store.entry(node.parts).fault):
                    places[node.parts] = store.entry(node.parts).extents
        if any(doubt.code == "rebuilt-directory" for doubt in doubts):
            return {}
    return places


def _as_ripped(rip: Medium, first: int, count: int) -> Sectors:
    """What an earlier repair made up has no say, even if its map file was lost since."""
    data, states = found = rip.sectors(first, count)
    has_mark = data[:, DATE].view(f"V{len(REBUILT_DATE)}")[:, 0] == np.void(REBUILT_DATE)
    for index in np.flatnonzero(has_mark).tolist():
        if Dialect().entries(data[index].tobytes()):
            states[index] = State.UNREAD
    index = FIRST_DESCRIPTOR - first
    if 0 <= index < count and is_rebuilt_descriptor(data[index].tobytes()):
        states[index] = State.UNREAD
    return found
