"""ISO 9660 and High Sierra images, read in place through their primary directory tree."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

from scvdr.caching import cached_property
from scvdr.errors import Finding, ScvdrError, Severity, error, plural, warn
from scvdr.storage.disc import directory
from scvdr.storage.disc.descriptor import Sessions, is_descriptor, read_sessions
from scvdr.storage.disc.directory import Dialect, DirectoryEntry, path_table_order
from scvdr.storage.disc.sectors import State
from scvdr.storage.disc.track import SECTORS_AT_ONCE, Medium, Track
from scvdr.storage.fill import SECTOR, ZEROS, pattern_of
from scvdr.storage.flaws import Buffer, Flaw, Span, doubts, merged, raise_or_warn, without
from scvdr.storage.node import MAX_FOLDER_DEPTH, Node, Parts, Store

MAX_DIRECTORY_BYTES = 8 * 2**20
_SYMPTOMS = {
    State.ABSENT: "is not there",
    State.UNREAD: "could not be read from the disc",
    State.NO_SYNC: "has no sync pattern",
    State.MISPLACED: "has another sector's address",
    State.ADRIFT: "is at or near sectors that were left out of the rip, as `dd conv=noerror` does",
    State.FAILS_EDC: "fails its EDC",
}
_MENDED = "was damaged, and has been mended by its own error correction"
_DAMAGED = "this folder's directory is damaged or zeroed"
_ADVICE = "`scvdr repair` can look for this folder's files."
_REREAD = "Once they have been read from the disc, run `scvdr repair` on this image."
_REBUILT = "was lost, and `scvdr repair` has rebuilt it; names and sizes are inferred"

_ROCK_RIDGE = re.compile(rb"(ER|NM|PX|SL|TF).\x01", re.DOTALL)
_TEXT = re.compile(rb"[ -~\s]+\x1a?\0*")
_FEW = 2


@dataclass
class _Directory:
    """A folder's entries, and why some may be missing."""

    entries: dict[str, DirectoryEntry] = field(default_factory=dict)
    loss: Finding | None = None
    is_rebuilt: bool = False

    def add(self, entry: DirectoryEntry) -> None:
        """Add a record, which may continue an earlier one of its name."""
        if entry.name in (directory.SELF, directory.PARENT) or entry.flags & directory.ASSOCIATED:
            return
        earlier = self.entries.setdefault(entry.name, entry)
        if earlier is not entry and earlier.flags & directory.CONTINUES:
            earlier.extents += entry.extents
            earlier.flags = entry.flags
        elif earlier.extents != entry.extents:
            earlier.fault = "its directory lists this name twice, with different contents"


class IsoStore(Store):
    """The files of an ISO 9660 or High Sierra image.

    Joliet and Rock Ridge only add other names for the same files, so they are passed over. With
    a `guide`, the directories are read from that medium, and only the files from `track`.
    """

    def __init__(self, track: Medium, location: str, guide: Medium | None = None) -> None:
        origins: Sequence[Node] = track.files if isinstance(track, Track) else ()
        super().__init__(location, origins)
        self.sessions = read_sessions(guide or track, location)
        self.track = track if guide else self.sessions.medium
        self._folders: dict[Parts, _Directory] = {}
        self._owners: dict[int, Parts] = {}
        self._rebuilt: set[int] = set()
        for fault in self.sessions.faults:
            warn(fault)
        if self.sessions.last.is_rebuilt:
            self._note_rebuilt(self.sessions.last.sector, location, "its volume descriptor")

    def entries(self, parts: Parts) -> dict[str, bool]:
        return {name: entry.is_folder for name, entry in self._folder(parts).entries.items()}

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        listing = self._folder(parts)
        if listing.loss or not (listing.is_rebuilt and self._unclaimed):
            return listing.loss
        message = (
            f"its rebuilt directory may lack files: no file claims "
            f"{plural(len(self._unclaimed), 'sector')} (first: sector {self._unclaimed[0]:,})"
        )
        return Finding("unnamed", self.describe(parts), message).adding(_REREAD)

    def entry(self, parts: Parts) -> DirectoryEntry:
        """Return the directory record of a file or folder."""
        return self._folder(parts[:-1]).entries[parts[-1]] if parts else self.sessions.last.root

    def size(self, parts: Parts) -> int:
        return self.entry(parts).size

    def modified(self, parts: Parts) -> float | None:
        date = self.entry(parts).modified
        return date.timestamp() if date else None

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        data, flaws = self._gather(parts, offset, size)
        raise_or_warn(flaws)
        return bytes(data)

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        return self._gather(parts, 0, None)

    def verify(self) -> list[Finding]:
        """Return the medium's faults: unreadable folders, files past its end, and bad sectors."""
        odd: dict[int, State] = {}
        for span in self.sessions.spans:
            odd |= self.track.odd_sectors(*span)
        numbers, unclaimed, findings = sorted(odd), dict(odd), list(self.sessions.faults)
        root = Node(self, (), True)
        for node in (root, *root.walk()):
            if isinstance(node, Finding):
                findings.append(node)
                continue
            if node.is_litter:  # its sectors are judged as those outside any file are
                continue
            entry, position, flaws = self.entry(node.parts), 0, []
            for start, length in entry.extents:
                stop = -(-(start + length) // SECTOR) if length else 0
                hit = numbers[bisect_left(numbers, start // SECTOR) : bisect_left(numbers, stop)]
                states = {sector: odd[sector] for sector in hit}
                found = min(length, max(self.track.size - start, 0))
                flaws += self._flaws(node.parts, position, start, length, found, states)
                for sector in hit:
                    unclaimed.pop(sector, None)
                position += length
            if not node.is_folder:  # listing a folder has told of its sectors
                findings += [*(flaw.finding for flaw in flaws if flaw.is_bad), *doubts(flaws)]
                findings += [Finding("bad-image", str(node), entry.fault)] if entry.fault else []
        return [*findings, *self._outside_files(unclaimed)]

    @cached_property
    def _unclaimed(self) -> list[int]:
        entries, waiting = [self.entry(())], list[Parts]([()])
        while waiting:
            parts = waiting.pop()
            with suppress(ScvdrError):  # listing that folder reports it
                for name, entry in self._folder(parts).entries.items():
                    entries.append(entry)
                    waiting += [(*parts, name)] if entry.is_folder else []
        return unclaimed_sectors(self.sessions, entries)

    def _outside_files(self, odd: dict[int, State]) -> Iterator[Finding]:
        """Report odd sectors that no file holds.

        Unread ones only warn: a disc's end often fails.
        """
        for state in sorted(set(odd.values())):
            hit = [n for n, each in odd.items() if each == state and n not in self._rebuilt]
            if not hit:
                continue
            more = f" ({plural(len(hit), 'such sector')} in all)" if hit[1:] else ""
            place = f"sector {min(hit):,} of the image, outside any file,"
            if state == State.MENDED:
                message = f"{place} {_MENDED}{more}"
                yield Finding("repaired-sector", self.location, message, "warning")
            else:
                severity: Severity = "warning" if state == State.UNREAD else "error"
                message = f"{place} {_SYMPTOMS[state]}{more}"
                yield Finding("bad-sector", self.location, message, severity)

    def _folder(self, parts: Parts) -> _Directory:
        """List a folder. Records never cross a sector, so a lost one costs only the names in it."""
        if parts in self._folders:
            return self._folders[parts]
        listing, (data, flaws) = _Directory(), self._directory(parts)
        for start in range(0, self.size(parts), SECTOR):
            sector, before = data[start : start + SECTOR], data[max(start - SECTOR, 0) : start]
            entries = self.sessions.last.dialect.entries(sector)
            bad = [f.finding for f in flaws if f.is_bad and f.touches(start, start + SECTOR)]
            if entries and directory.is_rebuilt(sector):
                number = self.entry(parts).sector + start // SECTOR
                self._note_rebuilt(number, self.describe(parts), "this folder's directory")
                listing.is_rebuilt = True
            elif bad or self._is_anothers(parts, sector) or not directory.is_sound(entries, before):
                damaged = Finding("bad-image", self.describe(parts), _DAMAGED, byte=start)
                listing.loss = listing.loss or (bad[0] if bad else damaged).adding(_ADVICE)
                continue
            for entry in entries or ():
                listing.add(entry)
        if listing.loss and not listing.entries:
            raise ScvdrError(listing.loss)
        raise_or_warn([flaw for flaw in flaws if not flaw.is_bad])
        return self._folders.setdefault(parts, listing)

    def _is_anothers(self, parts: Parts, sector: bytes) -> bool:
        """Return whether another folder's directory has moved up to here in a short rip."""
        own = directory.own_block(sector)
        if not (own and self.sessions.is_short):
            return False
        return own * self.sessions.last.dialect.block != self.entry(parts).extents[0][0]

    def _directory(self, parts: Parts) -> tuple[bytes, list[Flaw]]:
        entry, path = self.entry(parts), self.describe(parts)
        if len(parts) > MAX_FOLDER_DEPTH:
            raise error("limit", path, f"folders are nested more than {MAX_FOLDER_DEPTH} deep")
        if not 0 < entry.size <= MAX_DIRECTORY_BYTES:
            message = f"its directory claims {entry.size:,} bytes, not 1 to {MAX_DIRECTORY_BYTES:,}"
            raise error("limit", path, message)
        owner = self._owners.setdefault(entry.extents[0][0], parts)
        if owner != parts:
            raise error("bad-image", path, f"this folder loops back to {self.describe(owner)}")
        data, flaws = self._gather(parts, 0, None)
        return bytes(data), flaws

    def _note_rebuilt(self, sector: int, path: str, what: str) -> None:
        self._rebuilt.add(sector)
        warn(Finding("rebuilt-directory", path, f"{what} {_REBUILT}"))

    def _gather(self, parts: Parts, offset: int, size: int | None) -> tuple[Buffer, list[Flaw]]:
        entry = self.entry(parts)
        medium = self.sessions.medium if entry.is_folder else self.track
        if entry.fault:
            raise error("bad-image", self.describe(parts), entry.fault)
        if entry.is_interleaved:
            raise error("unsupported", self.describe(parts), "interleaved files are not supported")
        if len(entry.extents) > 1 and entry.size > self.sessions.medium.size:
            message = f"its extents claim {entry.size:,} bytes, more than the image holds"
            raise error("truncated-image", self.describe(parts), message)
        stop = entry.size if size is None else offset + size
        pieces, flaws, position = [], [], 0
        for start, length in entry.extents:
            first, last = max(offset, position), min(stop, position + length)
            if first < last:
                source = start + first - position
                data, odd = medium.read(source, last - first)
                pieces.append(data)
                flaws += self._flaws(parts, first, source, last - first, len(data), odd)
                if len(data) < last - first:
                    break
            position += length
        return pieces[0] if len(pieces) == 1 else b"".join(pieces), flaws

    def _flaws(
        self,
        parts: Parts,
        position: int,
        source: int,
        wanted: int,
        found: int,
        odd: Mapping[int, State],
    ) -> list[Flaw]:
        """Return the flaws in `wanted` bytes, at `position` in a file and `source` in the track."""
        if not odd and found == wanted:
            return []
        path, flaws = self.describe(parts), []
        for first, count, state in _runs(odd):
            start = position + first * SECTOR - source
            place = f"sector {first:,} of the image"
            if state == State.MENDED:
                finding = Finding("repaired-sector", path, f"{place} {_MENDED}", "warning")
            else:
                more = f". The same goes for the next {count - 1:,}" if count > 1 else ""
                message = f"{place} {_SYMPTOMS[state]}, so these bytes are not right{more}"
                finding = Finding("bad-sector", path, message)
            stop = min(start + count * SECTOR, self.size(parts))
            flaws.append(Flaw(start, stop, replace(finding, byte=max(start, 0))))
        if found < wanted:
            start = position + found
            message = f"the image is truncated: it ends before these {self.size(parts):,} bytes do"
            finding = Finding("truncated-image", path, message, byte=start)
            flaws.append(Flaw(start, position + wanted, finding))
        return flaws


def _runs(odd: Mapping[int, State]) -> Iterator[tuple[int, int, State]]:
    """Yield the first sector, the length and the state of each stretch of like sectors."""
    numbered = enumerate(sorted(odd.items()))
    for (_, state), run in groupby(numbered, lambda each: (each[1][0] - each[0], each[1][1])):
        sectors = [sector for _, (sector, _) in run]
        yield sectors[0], len(sectors), state


def unclaimed_sectors(sessions: Sessions, entries: Sequence[DirectoryEntry]) -> list[int]:
    """Return the sectors that hold, or may have held, files which are not among `entries`."""
    claimed = merged(span for entry in entries for span in _spans_of(entry))
    files = [entry for entry in entries if entry.size and not entry.is_folder]
    first_file = min((entry.sector for entry in files), default=claimed[-1][1])
    ends = [end for end in _directory_ends(sessions, entries) if end <= first_file] or [first_file]
    # `repair` gives its records no date, and cannot say whether a file has an XAR.
    undated = {entry.sector for entry in files if entry.modified is None}
    free = without(sessions.spans, merged([(0, min(ends)), *claimed]))
    data, lost, blank = set[int](), set[int](), set[int]()
    for number, sector, state in _sectors(sessions, free):
        pattern = pattern_of(sector)
        if state < State.UNCHECKED or pattern not in (None, ZEROS):
            lost.add(number)
        elif pattern == ZEROS:
            blank.update([number] if state == State.UNCHECKED else [])  # or else truly empty
        elif not _is_structure(sector) and (number + 1 not in undated or _TEXT.fullmatch(sector)):
            data.add(number)
    last = claimed[-1][1]
    while last in lost:  # further out is padding
        last += 1
    starts = {start for start, _ in claimed}
    lone = {number for number in blank if number + 1 in starts and number - 1 not in blank}
    if len(lone) > _FEW:  # many such are empty XARs
        blank -= lone
    return sorted(data | {number for number in lost | blank if max(ends) <= number < last})


def _directory_ends(sessions: Sessions, entries: Sequence[DirectoryEntry]) -> list[int]:
    """Return the sector after each directory, except those for which `repair` chose any place."""
    head = sessions.medium.peek(0, min(sessions.last.root.sector, SECTORS_AT_ONCE))
    has_path_table = any(path_table_order(bytes(sector[:10])) for sector in head)
    placed = (entry for entry in entries if entry.is_folder and (has_path_table or entry.modified))
    return [_spans_of(entry)[0][1] for entry in placed]


def _spans_of(entry: DirectoryEntry) -> list[Span]:
    return [
        ((start - entry.xar_bytes) // SECTOR, -(-(start + size) // SECTOR))
        for start, size in entry.extents
    ]


def _sectors(sessions: Sessions, spans: list[Span]) -> Iterator[tuple[int, bytes, int]]:
    for start, stop in spans:
        for first, found in sessions.medium.chunks(start, stop):
            for index, state in enumerate(found.states.tolist()):
                yield first + index, found.data[index].tobytes(), state


def _is_structure(sector: bytes) -> bool:
    """Return whether a sector serves the file system, as Joliet's own directories do."""
    if is_descriptor(sector) or path_table_order(sector) or _ROCK_RIDGE.match(sector):
        return True
    return any(sector[2:6]) and sector[2:6] == sector[9:5:-1] and bool(Dialect().entries(sector))
