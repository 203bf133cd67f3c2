"""The directory records and path tables of ISO 9660, and of High Sierra before it."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, timezone
from typing import Literal, NamedTuple

from scvdr.storage.fill import SECTOR

FOLDER, ASSOCIATED, CONTINUES = 0x02, 0x04, 0x80
SELF, PARENT = "\0", "\1"
# The date of the records that `repair` makes up, in version 1 of its rebuilding. No disc has it.
REBUILT_DATE = bytes([0, 1, 1, 0, 0, 1, 0])
_LONGEST_RECORD = 255
_TWO_MINDS = "its directory record is damaged: it gives two different places or sizes"
DATE = slice(18, 25)
# Of each both-byte-order number we read the little-endian half.
_RECORD = struct.Struct("<xBI4xI4x6BbBBB4xB")


@dataclass
class DirectoryEntry:
    """A file or folder, with its (offset, length) pieces. With a `fault`, it cannot be read."""

    name: str
    flags: int = 0
    extents: list[tuple[int, int]] = field(default_factory=list)
    modified: datetime | None = None
    is_interleaved: bool = False
    fault: str | None = None
    xar_bytes: int = 0

    @property
    def is_folder(self) -> bool:
        return bool(self.flags & FOLDER)

    @property
    def size(self) -> int:
        return sum(length for _, length in self.extents)

    @property
    def sector(self) -> int:
        """The sector in which it starts."""
        return self.extents[0][0] // SECTOR


@dataclass(frozen=True)
class Dialect:
    """How one volume writes its records."""

    block: int = SECTOR
    is_high_sierra: bool = False

    def entry(self, record: bytes) -> DirectoryEntry:
        """Parse one directory record."""
        xar, block, length, *date, zone, flags, unit, gap, letters = _RECORD.unpack_from(record)
        if self.is_high_sierra:  # its dates have no zone, so its flags come a byte sooner
            zone, flags = 0, zone & 0xFF
        name = record[_RECORD.size : _RECORD.size + letters].decode("latin-1")
        # The extended attribute record takes the extent's first blocks (ISO 9660, 9.1.2).
        extent = ((block + xar) * self.block, length)
        modified = None if record[DATE] == REBUILT_DATE else _date(date, zone)
        return DirectoryEntry(
            name, flags, [extent], modified, bool(unit and gap), xar_bytes=xar * self.block
        )

    def entries(self, sector: bytes) -> list[DirectoryEntry] | None:
        """Return the records in one sector of a directory; None if it is not one."""
        found, position = [], 0
        while position < len(sector) and sector[position]:
            record = sector[position : position + sector[position]]
            is_whole = len(record) > _RECORD.size and len(record) >= _RECORD.size + record[32]
            agreeing = _agrees(record[2:10]) + _agrees(record[10:18])
            # Fill can have a record's shape, but not both byte orders of a number.
            if not is_whole or len(set(record)) == 1 or not agreeing:
                return None
            found.append(self.entry(record))
            found[-1].fault = None if agreeing == 2 else _TWO_MINDS
            position += len(record)
        if all(entry.fault for entry in found if entry.size) and found[1:]:  # the writer's habit
            return [replace(entry, fault=None) for entry in found]
        return found


class Branch(NamedTuple):
    """A folder in a path table. `parent` counts the table's folders from 1."""

    name: str
    sector: int
    parent: int


def own_block(sector: bytes) -> int | None:
    """Return the block that a directory's first record gives as its own; None for other sectors."""
    opens = len(sector) > _RECORD.size and sector[0] > _RECORD.size and sector[32:34] == b"\1\0"
    return int.from_bytes(sector[2:6], "little") + sector[1] if opens else None


def is_sound(entries: list[DirectoryEntry] | None, before: bytes) -> bool:
    """Return whether a directory's sector holds what it should, after the sector `before`, if any.

    An empty one is spare room, unless the one before is so full that more must have followed.
    """
    if not before:
        return bool(entries and entries[0].name == SELF)
    is_more_expected = len(before.rstrip(b"\0")) > SECTOR - _LONGEST_RECORD
    return entries is not None and bool(entries or not is_more_expected)


def is_rebuilt(sector: bytes) -> bool:
    """Return whether `repair` made up this sector of a directory."""
    return sector[DATE] == REBUILT_DATE


def rebuilt_record(entry: DirectoryEntry) -> bytes:
    """Build a directory record, with the date that marks it as rebuilt."""
    name = entry.name.encode("latin-1")
    body = b"\0" + both_orders("I", entry.sector) + both_orders("I", entry.size) + REBUILT_DATE
    body += bytes([entry.flags, 0, 0]) + both_orders("H", 1) + bytes([len(name)]) + name
    body += bytes(1 - len(name) % 2)
    return bytes([len(body) + 1]) + body


def both_orders(code: str, number: int) -> bytes:
    """Pack a number in both byte orders, as ISO 9660 stores it."""
    return struct.pack(f"<{code}", number) + struct.pack(f">{code}", number)


def path_table_order(sector: bytes) -> Literal["little", "big"] | None:
    """Return the byte order of the path table that starts here, with the root, if one does."""
    if sector[:1] != b"\1" or sector[8:10] != b"\0\0" or not any(sector[2:6]):
        return None
    return "little" if sector[6:8] == b"\1\0" else "big" if sector[6:8] == b"\0\1" else None


def path_table(data: bytes) -> list[Branch]:
    """Return the folders of a path table, for as long as it makes sense."""
    order, position = path_table_order(data), 0
    found: list[Branch] = []
    while order and len(head := data[position : position + 8]) == 8 and head[0]:
        name = data[position + 8 : position + 8 + head[0]].decode("latin-1")
        branch = Branch(
            name, int.from_bytes(head[2:6], order) + head[1], int.from_bytes(head[6:], order)
        )
        if found and not (0 < branch.parent <= len(found) and name.isprintable()):
            break
        found.append(branch)
        position += 8 + head[0] + head[0] % 2
    return found


def _agrees(number: bytes) -> bool:
    """Return whether a number's halves agree.

    Some writers left one empty, or in the wrong order.
    """
    return number[4:] in (number[3::-1], bytes(4), number[:4])


def _date(fields: list[int], quarter_hours: int) -> datetime | None:
    year, month, day, hour, minute, second = fields
    try:
        zone = timezone(timedelta(minutes=15 * quarter_hours))
        return datetime(1900 + year, month, day, hour, minute, second, tzinfo=zone)
    except ValueError:
        return None
