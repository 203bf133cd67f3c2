"""The small files that describe a rip: cue sheets, CloneCD's .ccd and Alcohol's .mds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from scvdr.errors import error
from scvdr.storage.disc.sectors import FORMS, FRAME, PLAIN, Form
from scvdr.storage.flaws import Span
from scvdr.storage.names import decoded
from scvdr.storage.node import Node, Parts, Store

SHEET_SUFFIXES = (".CUE", ".CCD", ".MDS")
# A sheet does not say which code page its writer used, so each is tried on the file's name.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp437", "cp850", "cp866", "mac-roman", "cp932", "gbk")
_FILE = re.compile(r'^[ \t]*FILE[ \t]+("[^"\n]*"|[^\n]*\S)[ \t]+\w+[ \t]*$', re.I | re.M)
_TRACK = re.compile(r"^[ \t]*TRACK[ \t]+\d+[ \t]+(\S+)", re.I | re.M)
_INDEX = re.compile(r"INDEX[ \t]+0?([01])[ \t]+(\d{1,3}):(\d\d):(\d\d)", re.I | re.A)
_MODES = {f"MODE{max(form.mode, 1)}/{form.size}": form for form in FORMS}
_MODES |= {"MODE2/2048": PLAIN, "CDI/2352": Form(FRAME, 2), "CDI/2336": Form(2336, 2)}


@dataclass(frozen=True)
class Sheet:
    """Where the data lie, in bytes of `image`. `others` are the rip's other files.

    Data tracks in several files, or with audio between them, are joined into one `image`.
    """

    image: Node
    form: Form
    start: int = 0
    stop: int | None = None
    others: tuple[Node, ...] = ()


def read_sheet(file: Node, head: bytes) -> Sheet | None:
    """Parse a sheet; return None if this file, which starts with `head`, is not one."""
    if head.startswith(b"MEDIA DESCRIPTOR"):
        return Sheet(_beside(file, f"{file.stem}.mdf"), Form(FRAME, 1))
    text = decoded(head).replace("\r\n", "\n").replace("\r", "\n")
    if text.lstrip().upper().startswith("[CLONECD]"):
        return Sheet(_beside(file, f"{file.stem}.img"), Form(FRAME, 1))
    return _read_cue(file, text) if _FILE.search(text) and _TRACK.search(text) else None


def _read_cue(cue: Node, text: str) -> Sheet | None:
    _, *sections = _FILE.split(text)
    names = sections[::2]
    modes = dict.fromkeys(mode.upper() for part in sections[1::2] for mode in _TRACK.findall(part))
    forms = {_MODES[mode] for mode in modes if mode in _MODES}
    if len(forms) != 1:
        fault = "data tracks of different forms:" if forms else "no data track, only"
        raise error("unsupported", cue, f"has {fault} {', '.join(modes or _TRACK.findall(text))}")
    form, segments = forms.pop(), list[Segment]()
    for name, section in zip(names, sections[1::2], strict=True):
        for start, stop in _data_runs(section):
            # The sheet's namesake can stand only for its first file.
            is_first = not segments or name == names[0]
            file = _beside(cue, name) if is_first else _required(cue, name, _named(cue, name))
            segments.append(Segment(file, start * form.size, stop * form.size or None))
    named, own = (_named(cue, name) for name in names), {each.file for each in segments}
    others = tuple(file for file in named if file and file not in own)
    first = segments[0]
    if not segments[1:]:
        return Sheet(first.file, form, first.start, first.stop, others)
    return Sheet(Node(JoinedStore(str(cue), segments), (cue.name,), False), form, others=others)


def _data_runs(section: str) -> Iterator[tuple[int, int]]:
    """Yield the sectors where each run of data tracks in a file starts and stops; 0 for its end."""
    _, *parts = _TRACK.split(section)
    start = None
    for mode, indexes in zip(map(str.upper, parts[::2]), map(_indexes, parts[1::2]), strict=True):
        if start is None and mode in _MODES:
            start = indexes.get(1, 0)
        elif start is not None and mode == "AUDIO":
            yield start, min(indexes.values(), default=0)
            start = None
    if start is not None:
        yield start, 0


def _indexes(text: str) -> dict[int, int]:
    """Return the sector of a track's pregap (0) and of its start (1)."""
    found = ([int(part) for part in match] for match in _INDEX.findall(text))
    return {index: (minutes * 60 + seconds) * 75 + rest for index, minutes, seconds, rest in found}


def _beside(sheet: Node, written: str) -> Node:
    """Return the file that a sheet names.

    Where both were renamed since, that is the sheet's namesake.
    """
    name = _base_name(written)
    file = _named(sheet, written) or sheet.parent.find(f"{sheet.stem}.{name.rpartition('.')[2]}")
    return _required(sheet, written, file)


def _required(sheet: Node, written: str, file: Node | None) -> Node:
    if file is None or file == sheet:
        raise error("missing-file", sheet, f"names {_base_name(written)}, which is not beside it")
    return file


def _named(sheet: Node, written: str) -> Node | None:
    names = (_base_name(spelling) for spelling in _spellings(written))
    return next(filter(None, map(sheet.parent.find, names)), None)


def _base_name(written: str) -> str:
    """Return a path's last name, since rippers write the path of their own machine."""
    return re.split(r"[/\\]", written.strip('"'))[-1]


def _spellings(name: str) -> Iterator[str]:
    spellings = [name]
    for page in () if name.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            spellings.append(name.encode("utf-8", "surrogateescape").decode(page))
    for spelling in spellings:
        yield from dict.fromkeys([spelling, unicodedata.normalize("NFD", spelling)])


@dataclass(frozen=True)
class Segment:
    """The bytes of a file from `start` to `stop`, or to its end."""

    file: Node
    start: int = 0
    stop: int | None = None

    @property
    def size(self) -> int:
        end = self.file.store.size(self.file.parts)
        return max(min(end, self.stop or end) - self.start, 0)


class JoinedStore(Store):
    """One file, made of `segments` end to end."""

    def __init__(self, location: str, segments: Sequence[Segment]) -> None:
        super().__init__(location, list(dict.fromkeys(each.file for each in segments)))
        self.segments = segments
        self._sizes = [each.size for each in segments]

    def describe(self, parts: Parts) -> str:
        return self.location

    def entries(self, parts: Parts) -> dict[str, bool]:
        return {}

    def size(self, parts: Parts) -> int:
        return sum(self._sizes)

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        stop = self.size(parts) if size is None else offset + size
        pieces, position = [], 0
        for segment, length in zip(self.segments, self._sizes, strict=True):
            first, last = max(offset - position, 0), min(stop - position, length)
            if first < last:
                file = segment.file
                pieces.append(file.store.read(file.parts, segment.start + first, last - first))
            position += length
        return b"".join(pieces)

    def expect_ranges(self, parts: Parts) -> None:
        for file in self.origins:
            file.store.expect_ranges(file.parts)

    def spans_of(self, file: Node, spans: Sequence[Span]) -> list[Span]:
        """Return where some bytes of one of the files lie in the joined one."""
        found, position = [], 0
        for segment, length in zip(self.segments, self._sizes, strict=True):
            for start, stop in spans if segment.file == file else ():
                first, last = max(start - segment.start, 0), min(stop - segment.start, length)
                if first < last:
                    found.append((position + first, position + last))
            position += length
        return found
