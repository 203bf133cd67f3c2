"""Volume descriptors, and the sessions of a disc that was written more than once."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scvdr.errors import Finding, error
from scvdr.storage.disc.directory import (
    FOLDER,
    Dialect,
    DirectoryEntry,
    both_orders,
    own_block,
    path_table,
    rebuilt_record,
)
from scvdr.storage.disc.drops import realigned
from scvdr.storage.disc.sectors import PLAIN
from scvdr.storage.disc.track import SECTORS_AT_ONCE, Medium, Track
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Span

FIRST_DESCRIPTOR = 16
TERMINATOR = b"\xffCD001\x01".ljust(SECTOR, b"\0")
_MAX_DESCRIPTORS, _MAX_SESSIONS = 64, 99
_MAX_SECTORS = 2**20  # three times a CD; a larger claim is junk
_LONGEST_GAP = 12_000  # a lead-out, a lead-in and a pregap take 11,400 sectors
_SHORTEST_TRACK = 300  # sectors, which is four seconds
_PATH_TABLE_SECTORS = 8
_PRIMARY, _LAST = 1, 255
_MAKER, _REBUILT = slice(574, 589), b"SCVDR REBUILT 1"


@dataclass(frozen=True)
class Descriptor:
    """A session's primary volume descriptor. `end` is None where it states no sensible size."""

    sector: int
    label: str
    end: int | None
    root: DirectoryEntry
    dialect: Dialect
    path_tables: tuple[int, ...]
    is_rebuilt: bool


@dataclass(frozen=True)
class Sessions:
    """The `last` session's descriptor, the sectors of each session, and any fault between them.

    `medium` is the one given, with the sectors that the rip left out put back.
    """

    medium: Medium
    last: Descriptor
    spans: list[Span]
    faults: list[Finding]

    @property
    def is_short(self) -> bool:
        """Whether the medium ends before its last session does."""
        return self.medium.size // SECTOR < (self.last.end or 0)


def is_descriptor(head: bytes) -> bool:
    """Return whether a sector starts as a volume descriptor of ISO 9660 or High Sierra."""
    return head[1:6] == b"CD001" or head[9:14] == b"CDROM"


def is_rebuilt_descriptor(sector: bytes) -> bool:
    """Return whether `repair` made up this volume descriptor."""
    return sector[_MAKER] == _REBUILT and is_descriptor(sector)


def read_sessions(medium: Medium, location: str) -> Sessions:
    """Find a disc's sessions. Only the last is read, since it also lists the earlier files."""
    last = _primary(medium, FIRST_DESCRIPTOR)
    if last is None:
        if medium.size < (FIRST_DESCRIPTOR + 1) * SECTOR:
            message = "the image is truncated: it ends before its volume descriptor does"
            raise error("truncated-image", location, message, byte=medium.size)
        message = "its volume descriptor (sector 16) is lost; `scvdr repair` can find the files"
        raise error("bad-image", location, message)
    spans, faults = [(0, last.end or medium.size // SECTOR)], []
    while last.end and len(spans) < _MAX_SESSIONS and (at := _next_descriptor(medium, last.end)):
        later = _primary(medium, at - 1)  # the first may need mending before it shows
        if later is None:
            message = f"a later session has lost its descriptor, before sector {at:,}"
            faults.append(Finding("bad-image", location, f"{message}; an earlier one is read"))
        if later is None or later.root.sector < later.sector:  # another image, stuck on
            break
        medium, last = _without_gap(medium, later)
        spans.append((last.sector - FIRST_DESCRIPTOR, last.end or medium.size // SECTOR))
    return _without_drops(Sessions(medium, last, spans, faults))


def stated_start(medium: Medium) -> int:
    """Return the sector of the disc at which a track starts, going by its own directories.

    That is 0 unless another track came before it.
    """
    first = _primary(medium, FIRST_DESCRIPTOR)
    if first is None or first.root.sector < _SHORTEST_TRACK:
        return 0
    shift = _root_shift(medium, first)
    return shift if shift >= _SHORTEST_TRACK else 0


def rebuilt_descriptor(root: DirectoryEntry, sectors: int) -> bytes:
    """Build as much of a primary descriptor as reading needs."""
    sector = bytearray(b"\x01CD001\x01\0".ljust(72, b" ").ljust(SECTOR, b"\0"))
    sector[80:88], sector[120:128] = both_orders("I", sectors), both_orders("H", 1) * 2
    sector[128:132], sector[156:190] = both_orders("H", SECTOR), rebuilt_record(root)
    sector[190:813], sector[881] = b" " * 623, 1
    sector[_MAKER] = _REBUILT
    return bytes(sector)


def _without_drops(sessions: Sessions) -> Sessions:
    """Put back the sectors that a short rip left out, unless a map or addresses place them."""
    track, last = sessions.medium, sessions.last
    if not (isinstance(track, Track) and sessions.is_short and last.dialect.block == SECTOR):
        return sessions
    if track.form != PLAIN or track.unread is not None or track.adrift:
        return sessions
    folders = [last.root]
    for table in last.path_tables[:1]:  # which finds the folders even if the root is lost
        for branch in path_table(track.peek(table, _PATH_TABLE_SECTORS).tobytes())[1:]:
            folders.append(DirectoryEntry(branch.name, FOLDER, [(branch.sector * SECTOR, SECTOR)]))
    whole = realigned(track, folders, last.dialect, last.sector, last.end or 0)
    return replace(sessions, medium=whole)


def _primary(medium: Medium, first: int) -> Descriptor | None:
    for number in range(first, first + _MAX_DESCRIPTORS):
        sector = bytes(medium.read(number * SECTOR, SECTOR)[0])
        is_high_sierra = sector[1:6] != b"CD001"
        if len(sector) < SECTOR or not is_descriptor(sector):
            if number > first:
                break
        elif (kind := sector[8 * is_high_sierra]) == _PRIMARY:
            return _parse(sector, number, is_high_sierra)
        elif kind == _LAST:
            break
    return None


def _parse(sector: bytes, number: int, is_high_sierra: bool) -> Descriptor:
    fields, root = (sector[8:], sector[180:214]) if is_high_sierra else (sector, sector[156:190])
    block = int.from_bytes(fields[128:130], "little")
    dialect = Dialect(block if block in (512, 1024) else SECTOR, is_high_sierra)
    size = -(-int.from_bytes(fields[80:84], "little") * dialect.block // SECTOR)
    is_sensible = FIRST_DESCRIPTOR < size <= _MAX_SECTORS and fields[80:84] == fields[87:83:-1]
    # A later session counts its size from the disc's start or from its own, as its writer chose.
    end = size if size > number else number - FIRST_DESCRIPTOR + size
    tables = int.from_bytes(sector[140:144], "little"), int.from_bytes(sector[148:152], "big")
    label = fields[40:72].decode("latin-1").strip(" \0")
    return Descriptor(
        number,
        label if label.isascii() and label.isprintable() else "",
        end if is_sensible else None,
        dialect.entry(root),
        dialect,
        tuple(table * dialect.block // SECTOR for table in tables if table and not is_high_sierra),
        is_rebuilt_descriptor(sector),
    )


def _next_descriptor(medium: Medium, end: int) -> int | None:
    start, signature = end + FIRST_DESCRIPTOR, np.frombuffer(b"CD001", np.uint8)
    for first in range(start, min(start + _LONGEST_GAP, medium.size // SECTOR), SECTORS_AT_ONCE):
        found = (medium.peek(first, SECTORS_AT_ONCE)[:, 1:6] == signature).all(axis=1)
        if found.any():
            return first + int(found.argmax())
    return None


def _root_shift(medium: Medium, descriptor: Descriptor) -> int:
    """Return by how many sectors a session's root directory comes sooner than it says."""
    root, first = descriptor.root.sector, descriptor.sector
    near = enumerate(medium.peek(first, SECTORS_AT_ONCE)[:, :34], first)
    return next((root - at for at, head in near if own_block(bytes(head)) == root), 0)


def _without_gap(medium: Medium, later: Descriptor) -> tuple[Medium, Descriptor]:
    """Put back the gap before a later session, if its root directory comes too soon."""
    start, gap = later.sector - FIRST_DESCRIPTOR, _root_shift(medium, later)
    if gap <= 0 or not isinstance(medium, Track):
        return medium, later
    whole = replace(medium, gaps=(*medium.gaps, (start, start + gap)))
    return whole, _primary(whole, later.sector + gap) or later
