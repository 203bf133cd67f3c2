"""ISO 9660 images, read in place through their primary directory tree."""

from __future__ import annotations

import struct
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.storage.base import MAX_FOLDER_DEPTH, Flaw, Parts, Store
from scvdr.storage.disc.sectors import FIRST_DESCRIPTOR, SECTOR, Track

MAX_DIRECTORY_BYTES = 8 * 2**20
_MAX_DESCRIPTORS = 64
_PRIMARY = b"\x01CD001"
_ROOT_RECORD = slice(156, 190)
# Of each both-byte-order number we read the little-endian half.
_RECORD = struct.Struct("<xBI4xI4x6BbBBB4xB")
_FOLDER, _ASSOCIATED, _CONTINUES = 0x02, 0x04, 0x80


@dataclass
class Entry:
    """A file or folder, with its (offset, length) pieces in the track."""

    name: str
    flags: int
    modified: datetime | None
    is_interleaved: bool
    extents: list[tuple[int, int]] = field(default_factory=list)

    @property
    def is_folder(self) -> bool:
        return bool(self.flags & _FOLDER)

    @property
    def size(self) -> int:
        return sum(length for _, length in self.extents)


class IsoStore(Store):
    """Joliet and Rock Ridge only add other names for the same files, so they are passed over."""

    def __init__(self, track: Track, location: str) -> None:
        super().__init__(location, [track.file])
        self.track = track
        descriptor = self._primary_descriptor()
        block = int.from_bytes(descriptor[128:130], "little")
        self._block = block if block in (512, 1024) else SECTOR
        self._root = self._parse(descriptor[_ROOT_RECORD])
        self._folders: dict[Parts, dict[str, Entry]] = {}
        self._owners: dict[int, Parts] = {}

    def entries(self, parts: Parts) -> dict[str, bool]:
        return {name: entry.is_folder for name, entry in self._folder(parts).items()}

    def entry(self, parts: Parts) -> Entry:
        return self._folder(parts[:-1])[parts[-1]] if parts else self._root

    def size(self, parts: Parts) -> int:
        return self.entry(parts).size

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        data, flaws = self._gather(parts, offset, size)
        if flaws:
            raise ScvdrError(flaws[0].finding)
        return data

    def recover(self, parts: Parts) -> tuple[bytes, list[Flaw]]:
        return self._gather(parts, 0, None)

    def walk(self, parts: Parts = ()) -> Iterator[Parts | Finding]:
        """Every entry below a folder, litter included; a finding for each unreadable folder."""
        try:
            folder = self._folder(parts)
        except ScvdrError as fault:
            yield fault.finding
            return
        for name, entry in folder.items():
            yield (*parts, name)
            if entry.is_folder:
                yield from self.walk((*parts, name))

    def verify(self) -> list[Finding]:
        """Faults of the medium: unreadable folders, files past its end, and bad sectors."""
        bad, end = self.track.bad_sectors(), self.track.size
        unclaimed, findings = set(bad), []
        for parts in ((), *self.walk()):
            if isinstance(parts, Finding):
                findings.append(parts)
                continue
            position = 0
            for start, length in self.entry(parts).extents:
                stop = -(-(start + length) // SECTOR) if length else 0
                hit = bad[bisect_left(bad, start // SECTOR) : bisect_left(bad, stop)]
                unclaimed.difference_update(hit)
                found = min(length, max(end - start, 0))
                flaws = self._flaws(parts, position, start, length, found, hit)
                findings += [flaw.finding for flaw in flaws]
                position += length
        if unclaimed:
            message = (
                f"the EDC fails in {plural(len(unclaimed), 'sector')} outside any file "
                f"(first: sector {min(unclaimed):,})"
            )
            findings.append(Finding("bad-sector", self.location, message))
        return findings

    def _primary_descriptor(self) -> bytes:
        for sector in range(FIRST_DESCRIPTOR, FIRST_DESCRIPTOR + _MAX_DESCRIPTORS):
            descriptor, _ = self.track.read(sector * SECTOR, SECTOR)
            if len(descriptor) < SECTOR:
                message = "the image is truncated: it ends before its volume descriptor does"
                raise error("truncated-image", self.location, message, byte=self.track.size)
            if descriptor.startswith(_PRIMARY):
                return descriptor
            if descriptor[1:6] != _PRIMARY[1:]:
                break
        raise error("bad-image", self.location, "has no ISO 9660 primary volume descriptor")

    def _parse(self, record: bytes) -> Entry:
        xar_blocks, block, length, *date, zone, flags, unit, gap, name_length = _RECORD.unpack_from(
            record
        )
        name = record[_RECORD.size : _RECORD.size + name_length].decode("latin-1")
        # The extended attribute record takes the extent's first blocks (ISO 9660, 9.1.2).
        extent = ((block + xar_blocks) * self._block, length)
        return Entry(name, flags, _date(date, zone), bool(unit and gap), [extent])

    def _folder(self, parts: Parts) -> dict[str, Entry]:
        if parts not in self._folders:
            folder: dict[str, Entry] = {}
            for entry in self._records(parts):
                earlier = folder.get(entry.name)
                if earlier is None:
                    folder[entry.name] = entry
                elif earlier.flags & _CONTINUES:
                    earlier.extents += entry.extents
                    earlier.flags = entry.flags
                else:
                    raise error("bad-image", self.describe(parts), f"lists {entry.name} twice")
            self._folders[parts] = folder
        return self._folders[parts]

    def _records(self, parts: Parts) -> Iterator[Entry]:
        data = self._directory_bytes(parts)
        position = 0
        while position < len(data):
            record = data[position : position + data[position]]
            if not record and position:  # records never cross a sector, so zeros fill it up
                position = (position // SECTOR + 1) * SECTOR
                continue
            is_whole = len(record) > _RECORD.size and len(record) >= _RECORD.size + record[32]
            if not is_whole or (position == 0 and record[32:34] != b"\x01\x00"):
                message = "this folder's directory is damaged or zeroed"
                raise error("bad-image", self.describe(parts), message, byte=position)
            position += len(record)
            entry = self._parse(record)
            if entry.name not in ("\0", "\1") and not entry.flags & _ASSOCIATED:
                yield entry

    def _directory_bytes(self, parts: Parts) -> bytes:
        entry, path = self.entry(parts), self.describe(parts)
        if len(parts) > MAX_FOLDER_DEPTH:
            raise error("limit", path, f"folders are nested more than {MAX_FOLDER_DEPTH} deep")
        if not 0 < entry.size <= MAX_DIRECTORY_BYTES:
            message = f"its directory claims {entry.size:,} bytes, not 1 to {MAX_DIRECTORY_BYTES:,}"
            raise error("limit", path, message)
        owner = self._owners.setdefault(entry.extents[0][0], parts)
        if owner != parts:
            raise error("bad-image", path, f"this folder loops back to {self.describe(owner)}")
        return self.read(parts, 0, None)

    def _gather(self, parts: Parts, offset: int, size: int | None) -> tuple[bytes, list[Flaw]]:
        entry = self.entry(parts)
        if entry.is_interleaved:
            raise error("unsupported", self.describe(parts), "interleaved files are not supported")
        if len(entry.extents) > 1 and entry.size > self.track.size:
            message = f"its extents claim {entry.size:,} bytes, more than the image holds"
            raise error("truncated-image", self.describe(parts), message)
        stop = entry.size if size is None else offset + size
        pieces, flaws, position = [], [], 0
        for start, length in entry.extents:
            first, last = max(offset, position), min(stop, position + length)
            if first < last:
                source = start + first - position
                data, bad = self.track.read(source, last - first)
                pieces.append(data)
                flaws += self._flaws(parts, first, source, last - first, len(data), bad)
                if len(data) < last - first:
                    break
            position += length
        return b"".join(pieces), flaws

    def _flaws(
        self, parts: Parts, position: int, source: int, wanted: int, found: int, bad: list[int]
    ) -> list[Flaw]:
        """Flaws in `wanted` bytes that lie at `position` in a file and `source` in the track."""
        if not bad and found == wanted:
            return []
        path, flaws = self.describe(parts), []
        for sector in bad:
            start = position + sector * SECTOR - source
            message = f"sector {sector:,} of the image fails its EDC, so these bytes are not right"
            finding = Finding("bad-sector", path, message, byte=max(start, 0))
            flaws.append(Flaw(start, start + SECTOR, finding))
        if found < wanted:
            start = position + found
            message = f"the image is truncated: it ends before these {self.size(parts):,} bytes do"
            finding = Finding("truncated-image", path, message, byte=start)
            flaws.append(Flaw(start, position + wanted, finding))
        return flaws


def _date(fields: list[int], quarter_hours: int) -> datetime | None:
    year, month, day, hour, minute, second = fields
    try:
        zone = timezone(timedelta(minutes=15 * quarter_hours))
        return datetime(1900 + year, month, day, hour, minute, second, tzinfo=zone)
    except ValueError:
        return None
