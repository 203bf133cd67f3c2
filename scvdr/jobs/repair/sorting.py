"""What each sector of an image appears to hold, where no directory says."""

from __future__ import annotations

import re
from enum import Enum, auto

from scvdr.sfdu.framing import PRIMARY
from scvdr.storage.disc.descriptor import is_descriptor
from scvdr.storage.disc.directory import Dialect, path_table_order
from scvdr.storage.disc.sectors import State
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR, ZEROS, pattern_of

_LABEL = re.compile(rb"\s*(CCSD3Z|PDS_VERSION_ID|NJPL1I00PDS)")
_TEXT = re.compile(rb"[ -~\s]+\x1a?\0*")


class Look(Enum):
    LOST = auto()
    BLANK = auto()
    DESCRIPTOR = auto()
    PATH_TABLE = auto()
    DIRECTORY = auto()
    SFDU_START = auto()
    LABEL_START = auto()
    TEXT = auto()
    BINARY = auto()


EMPTY = (Look.LOST, Look.BLANK)
STRUCTURE = (Look.DESCRIPTOR, Look.PATH_TABLE, Look.DIRECTORY)


def looks_of(medium: Medium) -> list[Look]:
    """For every sector."""
    return [
        Look.LOST if state < State.UNCHECKED else _look(row.tobytes())
        for _, chunk in medium.chunks(0, medium.size // SECTOR)
        for row, state in zip(chunk.data, chunk.states.tolist(), strict=True)
    ]


def _look(sector: bytes) -> Look:
    if pattern := pattern_of(sector):
        return Look.BLANK if pattern == ZEROS else Look.LOST
    if sector.startswith(PRIMARY):
        return Look.SFDU_START
    if _LABEL.match(sector):
        return Look.LABEL_START
    if is_descriptor(sector):
        return Look.DESCRIPTOR
    if _TEXT.fullmatch(sector) and not sector.startswith(b"^^^^"):
        return Look.TEXT
    if path_table_order(sector):
        return Look.PATH_TABLE
    is_numbered = any(sector[2:6]) and sector[2:6] == sector[9:5:-1]
    is_directory = (is_numbered or sector[32:34] == b"\1\0") and Dialect().entries(sector)
    return Look.DIRECTORY if is_directory else Look.BINARY
