"""Find files that no directory lists. Each starts on a sector, and most carry their own name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from importlib import resources

from scvdr.magellan.kinds import KINDS, identify
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.framing import PRIMARY
from scvdr.storage.disc.descriptor import is_descriptor
from scvdr.storage.disc.directory import Dialect, path_table_order
from scvdr.storage.disc.sectors import State
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR, ZEROS, pattern_of

_MOST_SECTORS_READ = 32_768  # of one file; Magellan's largest has a few thousand
_NAME = rb"([A-Za-z0-9_]{1,30}\.[A-Za-z0-9]{1,3})\b"
_FILE_NAME = re.compile(rb"PRODUCT_FILE_NAME\s*=\s*\"?" + _NAME)
_POINTER = re.compile(rb"^\s*\^(?!STRUCTURE|\w*CATALOG)\w+\s*=\s*\(?\s*[\"']" + _NAME, re.M)
_VOLUME = re.compile(rb"^\s*OBJECT\s*=\s*VOLUME\s", re.M)
_COLUMN_NAME = re.compile(rb"^\s*NAME\s*=\s*[\"']?([^\s\"']+)", re.M)
_END_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"(\d{8})(?!DELIMITER=SMARKER)")

_LABEL = re.compile(rb"\s*(CCSD3Z|PDS_VERSION_ID|NJPL1I00PDS)")
_TEXT = re.compile(rb"[ -~\s]+\x1a?\0*")


@dataclass(frozen=True)
class CarvedFile:
    """A file, or without a `name`, a stretch that may be part of one.

    A label also says which file it `describes`, and perhaps that file's size.
    """

    sector: int
    size: int
    look: SectorType
    name: str | None = None
    describes: str | None = None
    described_size: int | None = None

    @property
    def sectors(self) -> range:
        return range(self.sector, self.sector + -(-self.size // SECTOR))


def carve(medium: Medium, looks: list[SectorType], owned: set[int]) -> list[CarvedFile]:
    """Return the files among the sectors that are not `owned`, in the order of the disc."""
    carver = _Carver(medium, looks, owned)
    pieces = list(carver.pieces())
    for label in [piece for piece in pieces if piece.describes]:
        pieces = carver.with_file_of(label, pieces)
    starts = {piece.sector for piece in pieces if piece.name}
    # One stray sector in front of a file is its extended attribute record.
    strays = [p for p in pieces if not p.name and p.look == SectorType.BINARY and p.size <= SECTOR]
    attributes = {piece for piece in strays if {piece.sector + 1} & (starts | owned)}
    return sorted(set(pieces) - attributes, key=lambda piece: piece.sector)


class _Carver:
    def __init__(self, medium: Medium, looks: list[SectorType], owned: set[int]) -> None:
        self._medium, self._looks, self._owned = medium, looks, owned

    def pieces(self) -> Iterator[CarvedFile]:
        sector = 0
        while sector < len(self._looks):
            look = self._looks[sector]
            if sector in self._owned or look in (*EMPTY, *STRUCTURE):
                sector += 1
                continue
            if look == SectorType.SFDU_START:
                piece = self._data_file(sector)
            elif look == SectorType.BINARY:
                stop = self._end_of(sector, (*_STARTS, *EMPTY))
                piece = CarvedFile(sector, (stop - sector) * SECTOR, look)
            else:
                piece = self._text(sector)
            yield piece
            sector = max(piece.sectors.stop, sector + 1)

    def with_file_of(self, label: CarvedFile, pieces: list[CarvedFile]) -> list[CarvedFile]:
        """Let a label name or size its file: text of just that size, or else its neighbour."""
        name, size = label.describes or "", label.described_size
        named = [piece for piece in pieces if piece.name and piece.name != name]
        taken = self._owned.union(*(piece.sectors for piece in named))
        own = [piece for piece in pieces if piece.name == name]
        texts = [p for p in pieces if not p.name and p.look == SectorType.TEXT and p.size == size]
        texts.sort(key=lambda piece: abs(piece.sector - label.sectors.stop))
        starts = [piece.sector for piece in own or texts] or self._beside(label)
        for found in (CarvedFile(start, size, SectorType.BINARY, name) for start in starts if size):
            span = found.sectors
            fits = span.start > 0 and span.stop <= len(self._looks) and taken.isdisjoint(span)
            if fits and (own or texts or self._could_be(found)):
                return [found, *(piece for piece in pieces if piece.sector not in span)]
        return pieces

    def _beside(self, label: CarvedFile) -> list[int]:
        """Return the sectors beside a label at which its file could start.

        Discs keep a folder's files in the order of their names, perhaps with an XAR between.
        """
        count = -(-(label.described_size or 0) // SECTOR)
        is_before = (label.describes or "") < (label.name or "")
        return [label.sector - n - count if is_before else label.sectors.stop + n for n in (0, 1)]

    def _could_be(self, piece: CarvedFile) -> bool:
        looks = [self._looks[sector] for sector in piece.sectors]
        data = self._read(piece.sector, piece.sectors.stop)
        has_clean_end = looks[-1] == SectorType.LOST or not any(data[piece.size :])
        identity = identify(piece.name or "")
        is_its_kind = identity is None or KINDS[identity.kind].data_type in data
        is_there = not all(look in EMPTY for look in looks) and not set(looks) & set(_STARTS)
        return is_there and has_clean_end and is_its_kind

    def _data_file(self, sector: int) -> CarvedFile:
        """Carve an SFDU file, which fills whole blocks up to the one that holds its end marker."""
        data = self._read(sector, self._end_of(sector, _STARTS))
        named = _FILE_NAME.search(data, 0, SECTOR)
        name = named[1].decode().upper() if named else None
        identity = identify(name or "")
        if identity and not KINDS[identity.kind].has_markers:
            end = 1
        elif marker := _END_MARKER.search(data):
            end = marker.end() + int(marker[1])
        else:
            end = len(data) // sfdu.BLOCK_BYTES * sfdu.BLOCK_BYTES or len(data)
        size = min(-(-end // sfdu.BLOCK_BYTES) * sfdu.BLOCK_BYTES, len(data))
        return CarvedFile(sector, size, SectorType.SFDU_START, name)

    def _text(self, sector: int) -> CarvedFile:
        """Carve a text file, up to the zeros after it. Lost sectors on the way are part of it."""
        stop, limit = sector + 1, self._end_of(sector, (*_STARTS, SectorType.BINARY))
        while stop < limit and (self._looks[stop - 1] in EMPTY or self._read(stop - 1, stop)[-1]):
            stop += 1
        data = self._read(sector, stop)
        size = len(data) if self._looks[stop - 1] in EMPTY else len(data.rstrip(b"\0"))
        piece = CarvedFile(sector, size, self._looks[sector])
        if piece.look == SectorType.LABEL_START and _VOLUME.search(data):
            return replace(piece, name="VOLDESC.CAT")
        if piece.look == SectorType.TEXT or not (pointer := _POINTER.search(data)):
            has_start = piece.look == SectorType.LABEL_START or data.lstrip().startswith(b"/*")
            return replace(piece, name=_format_name(data, has_start or self._follows_data(sector)))
        file = pointer[1].decode().upper()
        records, length = (_number(data, key) for key in (b"FILE_RECORDS", b"RECORD_BYTES"))
        name = f"{file.partition('.')[0]}.LBL"
        return replace(piece, name=name, describes=file, described_size=records * length or None)

    def _follows_data(self, sector: int) -> bool:
        return self._looks[sector - 1] not in EMPTY

    def _end_of(self, start: int, ends: tuple[SectorType, ...]) -> int:
        limit = min(len(self._looks), start + _MOST_SECTORS_READ)
        later = range(start + 1, limit)
        return next((n for n in later if n in self._owned or self._looks[n] in ends), limit)

    def _read(self, start: int, stop: int) -> bytes:
        return bytes(self._medium.read(start * SECTOR, (stop - start) * SECTOR)[0])


def _number(label: bytes, keyword: bytes) -> int:
    found = re.search(rb"^\s*%b\s*=\s*(\d{1,9})\b" % keyword, label, re.M)
    return int(found[1]) if found else 0


def _format_name(text: bytes, has_its_start: bool) -> str | None:
    """Return the name of the format file that has most of this text's columns, if any has."""
    columns, likeness = set(_COLUMN_NAME.findall(text.upper())), {}
    for file in (resources.files("scvdr.magellan") / "formats").iterdir() if columns else ():
        ours = set(_COLUMN_NAME.findall(file.read_bytes().upper()))
        likeness[file.name] = len(columns & ours) / len(columns | ours)
    best = max(likeness, key=likeness.__getitem__, default="")
    return best if likeness.get(best, 0) >= (0.6 if has_its_start else 1) else None


class SectorType(Enum):
    LOST = auto()
    BLANK = auto()
    DESCRIPTOR = auto()
    PATH_TABLE = auto()
    DIRECTORY = auto()
    SFDU_START = auto()
    LABEL_START = auto()
    TEXT = auto()
    BINARY = auto()


EMPTY = (SectorType.LOST, SectorType.BLANK)
STRUCTURE = (SectorType.DESCRIPTOR, SectorType.PATH_TABLE, SectorType.DIRECTORY)

_STARTS = (SectorType.SFDU_START, SectorType.LABEL_START, *STRUCTURE)


def sector_types(medium: Medium) -> list[SectorType]:
    """Return what each sector of an image appears to hold."""
    return [
        SectorType.LOST if state < State.UNCHECKED else _sector_type(row.tobytes())
        for _, chunk in medium.chunks(0, medium.size // SECTOR)
        for row, state in zip(chunk.data, chunk.states.tolist(), strict=True)
    ]


def _sector_type(sector: bytes) -> SectorType:
    if pattern := pattern_of(sector):
        return SectorType.BLANK if pattern == ZEROS else SectorType.LOST
    if sector.startswith(PRIMARY):
        return SectorType.SFDU_START
    if _LABEL.match(sector):
        return SectorType.LABEL_START
    if is_descriptor(sector):
        return SectorType.DESCRIPTOR
    if _TEXT.fullmatch(sector) and not sector.startswith(b"^^^^"):
        return SectorType.TEXT
    if path_table_order(sector):
        return SectorType.PATH_TABLE
    is_numbered = any(sector[2:6]) and sector[2:6] == sector[9:5:-1]
    is_directory = (is_numbered or sector[32:34] == b"\1\0") and Dialect().entries(sector)
    return SectorType.DIRECTORY if is_directory else SectorType.BINARY
