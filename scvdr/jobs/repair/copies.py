"""The inputs of a repair: what each holds, and whether they are all of one disc."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, zip_longest
from pathlib import Path

from scvdr.errors import ScvdrError, bad_request, error
from scvdr.jobs.repair.report import MAJORITY
from scvdr.jobs.repair.rips import VotedTrack, with_gaps
from scvdr.storage.disc.descriptor import read_sessions
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.track import Medium, Track
from scvdr.storage.local import local_paths
from scvdr.storage.locate import Source, locate, open_medium
from scvdr.storage.node import Node
from scvdr.volumes.survey import name_of
from scvdr.volumes.volume import Volume
from scvdr.volumes.walk import volume_root_in


@dataclass(frozen=True)
class Copy:
    """Either a `rip`, or the `root` of some files. `paths` are what it is on this computer."""

    name: str
    paths: list[Path]
    rip: Medium | None = None
    root: Node | None = None


def open_copy(source: Source) -> Copy:
    node, name = locate(source), name_of(source)
    if node.is_folder:
        return Copy(name, local_paths(node), root=volume_root_in(node))
    found = open_medium(node, guesses=True)
    if found is None:
        raise bad_request("is not a folder, a disc image or an archive", node)
    if not isinstance(found, Track):
        return Copy(name, local_paths(node), root=volume_root_in(Node(found, (), True)))
    paths = [path for file in (node, found.file, *found.others) for path in local_paths(file)]
    return Copy(name, paths, rip=with_gaps(found))


def with_vote(copies: list[Copy]) -> list[Copy]:
    """Three raw rips may each fail a sector's EDC, and yet agree on bits that pass it."""
    tracks = (copy.rip for copy in copies if isinstance(copy.rip, Track))
    raw = [track for track in tracks if track.checks and track.checks.has_edc]
    for trio in combinations(raw, 3):
        if len({(rip.form, rip.checks) for rip in trio}) == 1:
            return [*copies, Copy(MAJORITY, [], VotedTrack.of(trio))]
    return copies


def refuse_repeats(copies: Sequence[Copy]) -> None:
    """A copy that is named twice would outvote the others."""
    for one, other in combinations(copies, 2):
        images = [copy.rip.file for copy in (one, other) if isinstance(copy.rip, Track)]
        own = [local_paths(image) for image in images] if images[1:] else [one.paths, other.paths]
        if one.name == other.name or (all(own) and own[0][0].samefile(own[1][0])):
            raise bad_request(f"is the same copy as {one.name}; name each once", other.name)


def refuse_other_volumes(copies: Sequence[Copy]) -> None:
    """By the volume's id, and by an image's own name. One wrong bit may be damage."""
    for name_in in (_volume_id, _disc_label):
        named = [(copy, name) for copy in copies if (name := name_in(copy))]
        for (one, first), (other, second) in combinations(named, 2):
            if _bits_apart(first.upper(), second.upper()) > 1:
                raise other_disc(one.name, other.name, f"it is {second}, and not {first}")


def other_disc(one: str, other: str, evidence: str) -> ScvdrError:
    return error("different-discs", other, f"is not the same disc as {one}: {evidence}")


def _bits_apart(one: str, other: str) -> int:
    return sum((ord(a) ^ ord(b)).bit_count() for a, b in zip_longest(one, other, fillvalue="\0"))


def _volume_id(copy: Copy) -> str | None:
    with suppress(ScvdrError):
        root = Node(IsoStore(copy.rip, copy.name), (), True) if copy.rip else copy.root
        return Volume(root).id if root else None
    return None


def _disc_label(copy: Copy) -> str | None:
    with suppress(ScvdrError):
        return read_sessions(copy.rip, copy.name).last.label if copy.rip else None
    return None
