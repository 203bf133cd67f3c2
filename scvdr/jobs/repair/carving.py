"""Find files that no directory lists. Each starts on a sector, and most carry their own name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import resources

from scvdr.jobs.repair.sorting import EMPTY, STRUCTURE, Look
from scvdr.magellan.kinds import KINDS, identify
from scvdr.sfdu import framing as sfdu
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR

_STARTS = (Look.SFDU_START, Look.LABEL_START, *STRUCTURE)
_MOST_SECTORS_READ = 32_768  # of one file; Magellan's largest has a few thousand
_NAME = rb"([A-Za-z0-9_]{1,30}\.[A-Za-z0-9]{1,3})\b"
_FILE_NAME = re.compile(rb"PRODUCT_FILE_NAME\s*=\s*\"?" + _NAME)
_POINTER = re.compile(rb"^\s*\^(?!STRUCTURE|\w*CATALOG)\w+\s*=\s*\(?\s*[\"']" + _NAME, re.M)
_VOLUME = re.compile(rb"^\s*OBJECT\s*=\s*VOLUME\s", re.M)
_COLUMN_NAME = re.compile(rb"^\s*NAME\s*=\s*[\"']?([^\s\"']+)", re.M)
_END_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"(\d{8})(?!DELIMITER=SMARKER)")


@dataclass(frozen=True)
class Piece:
    """A file, or without a `name`, a stretch that may be part of one.

    A label also says which file it `describes`, and perhaps that file's size.
    """

    sector: int
    size: int
    look: Look
    name: str | None = None
    describes: str | None = None
    described_size: int | None = None

    @property
    def sectors(self) -> range:
        return range(self.sector, self.sector + -(-self.size // SECTOR))


def carve(medium: Medium, looks: list[Look], owned: set[int]) -> list[Piece]:
    """The files among the sectors that are not `owned`, in the order of the disc."""
    carver = _Carver(medium, looks, owned)
    pieces = list(carver.pieces())
    for label in [piece for piece in pieces if piece.describes]:
        pieces = carver.with_file_of(label, pieces)
    starts = {piece.sector for piece in pieces if piece.name}
    # One stray sector in front of a file is its extended attribute record.
    strays = [p for p in pieces if not p.name and p.look == Look.BINARY and p.size <= SECTOR]
    attributes = {piece for piece in strays if {piece.sector + 1} & (starts | owned)}
    return sorted(set(pieces) - attributes, key=lambda piece: piece.sector)


class _Carver:
    def __init__(self, medium: Medium, looks: list[Look], owned: set[int]) -> None:
        self._medium, self._looks, self._owned = medium, looks, owned

    def pieces(self) -> Iterator[Piece]:
        sector = 0
        while sector < len(self._looks):
            look = self._looks[sector]
            if sector in self._owned or look in (*EMPTY, *STRUCTURE):
                sector += 1
                continue
            if look == Look.SFDU_START:
                piece = self._data_file(sector)
            elif look == Look.BINARY:
                stop = self._end_of(sector, (*_STARTS, *EMPTY))
                piece = Piece(sector, (stop - sector) * SECTOR, look)
            else:
                piece = self._text(sector)
            yield piece
            sector = max(piece.sectors.stop, sector + 1)

    def with_file_of(self, label: Piece, pieces: list[Piece]) -> list[Piece]:
        """Let a label name or size its file: text of just that size, or else its neighbour."""
        name, size = label.describes or "", label.described_size
        named = [piece for piece in pieces if piece.name and piece.name != name]
        taken = self._owned.union(*(piece.sectors for piece in named))
        own = [piece for piece in pieces if piece.name == name]
        texts = [p for p in pieces if not p.name and p.look == Look.TEXT and p.size == size]
        texts.sort(key=lambda piece: abs(piece.sector - label.sectors.stop))
        starts = [piece.sector for piece in own or texts] or self._beside(label)
        for found in (Piece(start, size, Look.BINARY, name) for start in starts if size):
            span = found.sectors
            fits = span.start > 0 and span.stop <= len(self._looks) and taken.isdisjoint(span)
            if fits and (own or texts or self._could_be(found)):
                return [found, *(piece for piece in pieces if piece.sector not in span)]
        return pieces

    def _beside(self, label: Piece) -> list[int]:
        """Discs keep a folder's files in the order of their names, perhaps with an XAR between."""
        count = -(-(label.described_size or 0) // SECTOR)
        is_before = (label.describes or "") < (label.name or "")
        return [label.sector - n - count if is_before else label.sectors.stop + n for n in (0, 1)]

    def _could_be(self, piece: Piece) -> bool:
        looks = [self._looks[sector] for sector in piece.sectors]
        data = self._read(piece.sector, piece.sectors.stop)
        has_clean_end = looks[-1] == Look.LOST or not any(data[piece.size :])
        identity = identify(piece.name or "")
        is_its_kind = identity is None or KINDS[identity.kind].data_type in data
        is_there = not all(look in EMPTY for look in looks) and not set(looks) & set(_STARTS)
        return is_there and has_clean_end and is_its_kind

    def _data_file(self, sector: int) -> Piece:
        """It fills whole blocks, up to the one that holds its end marker."""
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
        return Piece(sector, size, Look.SFDU_START, name)

    def _text(self, sector: int) -> Piece:
        """It goes on to the zeros after it. Lost sectors on the way are part of it."""
        stop, limit = sector + 1, self._end_of(sector, (*_STARTS, Look.BINARY))
        while stop < limit and (self._looks[stop - 1] in EMPTY or self._read(stop - 1, stop)[-1]):
            stop += 1
        data = self._read(sector, stop)
        size = len(data) if self._looks[stop - 1] in EMPTY else len(data.rstrip(b"\0"))
        piece = Piece(sector, size, self._looks[sector])
        if piece.look == Look.LABEL_START and _VOLUME.search(data):
            return replace(piece, name="VOLDESC.CAT")
        if piece.look == Look.TEXT or not (pointer := _POINTER.search(data)):
            has_start = piece.look == Look.LABEL_START or data.lstrip().startswith(b"/*")
            return replace(piece, name=_format_name(data, has_start or self._follows_data(sector)))
        file = pointer[1].decode().upper()
        records, length = (_number(data, key) for key in (b"FILE_RECORDS", b"RECORD_BYTES"))
        name = f"{file.partition('.')[0]}.LBL"
        return replace(piece, name=name, describes=file, described_size=records * length or None)

    def _follows_data(self, sector: int) -> bool:
        return self._looks[sector - 1] not in EMPTY

    def _end_of(self, start: int, ends: tuple[Look, ...]) -> int:
        limit = min(len(self._looks), start + _MOST_SECTORS_READ)
        later = range(start + 1, limit)
        return next((n for n in later if n in self._owned or self._looks[n] in ends), limit)

    def _read(self, start: int, stop: int) -> bytes:
        return bytes(self._medium.read(start * SECTOR, (stop - start) * SECTOR)[0])


def _number(label: bytes, keyword: bytes) -> int:
    found = re.search(rb"^\s*%b\s*=\s*(\d{1,9})\b" % keyword, label, re.M)
    return int(found[1]) if found else 0


def _format_name(text: bytes, has_its_start: bool) -> str | None:
    """A format file is known by its columns."""
    columns, likeness = set(_COLUMN_NAME.findall(text.upper())), {}
    for file in (resources.files("scvdr.magellan") / "formats").iterdir() if columns else ():
        ours = set(_COLUMN_NAME.findall(file.read_bytes().upper()))
        likeness[file.name] = len(columns & ours) / len(columns | ours)
    best = max(likeness, key=likeness.__getitem__, default="")
    return best if likeness.get(best, 0) >= (0.6 if has_its_start else 1) else None
