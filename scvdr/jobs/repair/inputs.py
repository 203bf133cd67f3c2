"""The inputs of a repair: what each holds, and several rips of one disc read as one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, zip_longest
from pathlib import Path

import numpy as np

from scvdr.errors import ScvdrError, bad_request, collect_warnings, error
from scvdr.jobs.repair.report import MAJORITY
from scvdr.jobs.repair.vote import Merged, disagreement, merge
from scvdr.products.checksums import ChecksumList, find_list
from scvdr.products.integrity import Assessment, assess
from scvdr.sources import name_of
from scvdr.storage.disc.descriptor import FIRST_DESCRIPTOR, is_rebuilt_descriptor, read_sessions
from scvdr.storage.disc.directory import DATE, REBUILT_DATE, Dialect
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.sectors import Bytes, Sectors, State
from scvdr.storage.disc.track import Medium, Track
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Span
from scvdr.storage.local import local_paths
from scvdr.storage.locate import Source, locate, open_medium
from scvdr.storage.node import Node, Parts
from scvdr.volumes.volume import Volume
from scvdr.volumes.walk import volume_root_in

_WINDOWS, _WINDOW_SECTORS = 32, 16


@dataclass(frozen=True)
class DiscCopy:
    """Either a `rip`, or the `root` of some files. `paths` are what it is on this computer."""

    name: str
    paths: list[Path]
    rip: Medium | None = None
    root: Node | None = None


def open_copy(source: Source) -> DiscCopy:
    """Open one input, as a rip or as a tree of files."""
    node, name = locate(source), name_of(source)
    if node.is_folder:
        return DiscCopy(name, local_paths(node), root=volume_root_in(node))
    found = open_medium(node, guesses=True)
    if found is None:
        raise bad_request("is not a folder, a disc image or an archive", node)
    if not isinstance(found, Track):
        return DiscCopy(name, local_paths(node), root=volume_root_in(Node(found, (), True)))
    paths = [path for file in (node, found.file, *found.others) for path in local_paths(file)]
    return DiscCopy(name, paths, rip=with_gaps(found))


def with_vote(copies: list[DiscCopy]) -> list[DiscCopy]:
    """Return the copies, and the bitwise majority of three raw rips as one more.

    Each of them may fail a sector's EDC, and yet they may agree on bits that pass it.
    """
    tracks = (copy.rip for copy in copies if isinstance(copy.rip, Track))
    raw = [track for track in tracks if track.checks and track.checks.has_edc]
    for trio in combinations(raw, 3):
        if len({(rip.form, rip.checks) for rip in trio}) == 1:
            return [*copies, DiscCopy(MAJORITY, [], VotedTrack.of(trio))]
    return copies


def own_list(copies: Sequence[DiscCopy]) -> ChecksumList | None:
    """Return the first list of checksums that lies in a copy, or beside it under its name."""
    for copy in copies:
        with suppress(ScvdrError):
            root = Node(IsoStore(copy.rip, copy.name), (), True) if copy.rip else copy.root
            listed = root and find_list(root)
            if listed and not assess(listed.file).is_damaged:
                return listed
    return None


def judge(file: Node, path: Parts, checksums: ChecksumList | None) -> Assessment:
    """Judge any version of the file at `path` in the volume, by the repair's one list."""
    line = checksums.line_for(path) if checksums else None
    return assess(file, checksum=lambda _: line)


def refuse_repeats(copies: Sequence[DiscCopy]) -> None:
    """Refuse a copy that is named twice, which would outvote the others."""
    for one, other in combinations(copies, 2):
        images = [copy.rip.file for copy in (one, other) if isinstance(copy.rip, Track)]
        own = [local_paths(image) for image in images] if images[1:] else [one.paths, other.paths]
        if one.name == other.name or (all(own) and own[0][0].samefile(own[1][0])):
            raise bad_request(f"is the same copy as {one.name}; name each once", other.name)


def refuse_other_volumes(copies: Sequence[DiscCopy]) -> None:
    """Refuse copies whose volume ids or image names differ by more than one bit."""
    for name_in in (_volume_id, _disc_label):
        named = [(copy, name) for copy in copies if (name := name_in(copy))]
        for (one, first), (other, second) in combinations(named, 2):
            if _bits_apart(first.upper(), second.upper()) > 1:
                raise other_disc(one.name, other.name, f"it is {second}, and not {first}")


def other_disc(one: str, other: str, evidence: str) -> ScvdrError:
    """Return the error for two copies that are not of one disc."""
    return error("different-discs", other, f"is not the same disc as {one}: {evidence}")


def _bits_apart(one: str, other: str) -> int:
    return sum((ord(a) ^ ord(b)).bit_count() for a, b in zip_longest(one, other, fillvalue="\0"))


def _volume_id(copy: DiscCopy) -> str | None:
    with suppress(ScvdrError):
        root = Node(IsoStore(copy.rip, copy.name), (), True) if copy.rip else copy.root
        return Volume(root).id if root else None
    return None


def _disc_label(copy: DiscCopy) -> str | None:
    with suppress(ScvdrError):
        return read_sessions(copy.rip, copy.name).last.label if copy.rip else None
    return None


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
    """Return a rip whose sectors lie where they do on the disc, even if it left some out."""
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
    """Return a rip's sectors, with those that an earlier repair made up marked as unread."""
    data, states = found = rip.sectors(first, count)
    has_mark = data[:, DATE].view(f"V{len(REBUILT_DATE)}")[:, 0] == np.void(REBUILT_DATE)
    for index in np.flatnonzero(has_mark).tolist():
        if Dialect().entries(data[index].tobytes()):
            states[index] = State.UNREAD
    index = FIRST_DESCRIPTOR - first
    if 0 <= index < count and is_rebuilt_descriptor(data[index].tobytes()):
        states[index] = State.UNREAD
    return found
