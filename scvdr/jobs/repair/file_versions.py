"""Merge the copies of one file, range by range."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scvdr.caching import cached_property
from scvdr.codes import Trait
from scvdr.errors import Finding
from scvdr.jobs.repair.vote import CONFLICT, Merged, disagreement, merge
from scvdr.products.integrity import Assessment
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.sectors import Sectors, State
from scvdr.storage.disc.track import Track
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import FileContents
from scvdr.storage.node import Node

_LAST_COMPARED = 4
_FEWEST_SIGNS = 4  # blanks and line ends repeat by themselves


@dataclass(frozen=True, eq=False)
class Version:
    """A file as one `copy` has it."""

    copy: str
    file: Node
    judge: Callable[[Node], Assessment]

    @cached_property
    def _stored(self) -> FileContents:
        return self.file.as_stored()

    @cached_property
    def data(self) -> bytes:
        return bytes(self._stored.data)

    @property
    def size(self) -> int:
        """With the bytes that a cut image lacks."""
        return max([len(self.data), *(stop for _, stop in self._stored.bad)])

    @cached_property
    def assessment(self) -> Assessment:
        return self.judge(self.file)

    @property
    def is_damaged(self) -> bool:
        return self.assessment.is_damaged

    @property
    def accident(self) -> Finding | None:
        """The fault that has spoilt all its bytes, if one has."""
        return next((f for f in self.assessment.faults if f.has(Trait.WHOLE_FILE)), None)

    def sectors(self, size: int) -> Sectors:
        """Return its bytes as the first sectors of a file of `size` bytes."""
        count, data = -(-size // SECTOR), self.data[:size]
        rows = np.frombuffer(data.ljust(count * SECTOR, b"\0"), np.uint8).reshape(count, SECTOR)
        states = np.full(count, self._trust(), np.uint8)
        if len(data) < size:
            states[len(data) // SECTOR :] = State.ABSENT
        for start, stop in self._stored.bad:
            states[max(start, 0) // SECTOR : -(-stop // SECTOR)] = State.UNREAD
        return Sectors(rows, states)

    def _trust(self) -> State:
        track = self.file.store.track if isinstance(self.file.store, IsoStore) else None
        if not isinstance(track, Track):
            return State.UNCHECKED
        if track.checks and track.checks.has_edc:
            return State.VERIFIED
        return State.UNCHECKED if track.unread is None else State.FINISHED


@dataclass(frozen=True)
class MergedFile:
    """`merged.origins` count within `used`. `set_aside` says why the other versions are not."""

    merged: Merged
    size: int
    used: list[Version]
    set_aside: list[Finding]


def merge_versions(versions: Sequence[Version]) -> MergedFile:
    """Merge the versions whose bytes line up, and set the others aside."""
    if all(version.data == versions[0].data for version in versions):
        used, is_settled = list(versions), True  # so that the usual case costs no judging
    else:
        usable = [version for version in versions if not version.accident] or list(versions[:1])
        used, is_settled = _in_step(_without_overlong(usable))
    size = max(version.size for version in used)
    merged = merge([version.sectors(size) for version in used], size % SECTOR or SECTOR)
    if not is_settled:
        merged.origins[:] = CONFLICT
    message = f"its {{:,}} bytes do not line up with the {size:,} of the other copies"
    set_aside = [
        each.accident or Finding("file-size", str(each.file), message.format(each.size))
        for each in versions
        if each not in used and _plain_text(each) != _plain_text(used[0])
    ]
    return MergedFile(merged, size, used, set_aside)


def fallbacks(versions: Sequence[Version]) -> list[list[Version]]:
    """Return what to merge instead, where all versions together give a damaged file.

    That is the sound ones, if there are any. Else it is those of each size, and each by itself,
    since one whose bytes have moved can spoil another's. Sound ones that differ stay in conflict.
    """
    if sound := [version for version in versions if not version.is_damaged]:
        return [sound]
    sizes = dict.fromkeys(version.size for version in versions)
    alike = ([version for version in versions if version.size == size] for size in sizes)
    groups = [group for group in alike if 1 < len(group) < len(versions)]
    return groups + [[version] for version in versions]


def difference(versions: Sequence[Version]) -> tuple[Version, Version] | None:
    """Return two versions that are each sound but have next to nothing in common, if any are."""
    for one, other in combinations(versions, 2):
        if one.data != other.data:
            size = min(one.size, other.size)
            differing, among = disagreement(one.sectors(size), other.sectors(size))
            is_unlike = among >= _LAST_COMPARED and differing > 0.9 * among
            if is_unlike and not (one.is_damaged or other.is_damaged):
                return one, other
    return None


def _without_overlong(versions: list[Version]) -> list[Version]:
    """Leave out the versions that go on after a sound one's end, with bytes not the file's."""
    sound = [version for version in versions if version.size and not version.is_damaged]
    kept = []
    for version in versions:
        shorter = [each for each in sound if each.size < version.size]
        if not any(_is_overlong(version, each) for each in shorter):
            kept.append(version)
    return kept


def _is_overlong(version: Version, sound: Version) -> bool:
    surplus = version.data[sound.size :]
    if surplus and not surplus.strip(b"\0") and len(surplus) < SECTOR:
        return True  # rounded up to whole sectors
    is_repeat = version.data.startswith(sound.data) and sound.data.endswith(surplus)
    if is_repeat and len(set(surplus)) > _FEWEST_SIGNS:
        return True  # resumed from too early a place
    # A hole does not make a file longer. Then it is the other that is cut off, unnoticed.
    has_other_fault = not all(fault.has(Trait.GAP) for fault in version.assessment.faults)
    return has_other_fault and not sound.assessment.doubts


def _in_step(versions: list[Version]) -> tuple[list[Version], bool]:
    """Return the versions whose bytes lie in the same places, and whether they beat the others."""
    if len({version.size for version in versions}) == 1:
        return versions, True
    groups = [[each for each in versions if _line_up(each, lead)] for lead in versions]

    def merit(group: list[Version]) -> tuple[bool, int]:
        return not all(each.is_damaged for each in group), len(group)

    if len({_plain_text(version) for version in versions}) == 1:  # the discs' lines end in CRLF
        return max(groups, key=lambda group: (merit(group), group[0].data.count(b"\r\n"))), True
    best = max(groups, key=lambda group: (merit(group), max(each.size for each in group)))
    rivals = [group for group in groups if not set(group) & set(best)]
    return best, all(merit(group) < merit(best) for group in rivals)


def _line_up(one: Version, other: Version) -> bool:
    """Return whether the shorter is only cut off.

    Had it lost or gained bytes, its end would differ.
    """
    size = min(one.size, other.size)
    if one.size == other.size or not size:
        return True
    ours, theirs = one.sectors(size), other.sectors(size)
    verdicts = []
    for index in reversed(range(len(ours.states))):
        pair = (Sectors(each.data[index:][:1], each.states[index:][:1]) for each in (ours, theirs))
        differing, among = disagreement(*pair)
        verdicts += [not differing] if among else []
        if len(verdicts) == _LAST_COMPARED:
            break
    return not verdicts or verdicts[0] or 2 * sum(verdicts) > len(verdicts)


def _plain_text(version: Version) -> bytes:
    return version.data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
