"""The small files that describe a rip: cue sheets, CloneCD's .ccd and Alcohol's .mds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from scvdr.errors import error
from scvdr.storage.disc.sectors import FORMS, FRAME, PLAIN, Form
from scvdr.storage.node import Node
from scvdr.storage.text import decoded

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
    """Where a data track lies, in bytes of its `image`. `others` are the rip's other files."""

    image: Node
    form: Form
    start: int = 0
    stop: int | None = None
    others: tuple[Node, ...] = ()


def read_sheet(file: Node, head: bytes) -> Sheet | None:
    """What a sheet says; None if this file, which starts with `head`, is none."""
    if head.startswith(b"MEDIA DESCRIPTOR"):
        return Sheet(_beside(file, f"{file.stem}.mdf"), Form(FRAME, 1))
    text = decoded(head).replace("\r\n", "\n").replace("\r", "\n")
    if text.lstrip().upper().startswith("[CLONECD]"):
        return Sheet(_beside(file, f"{file.stem}.img"), Form(FRAME, 1))
    return _read_cue(file, text) if _FILE.search(text) and _TRACK.search(text) else None


def _read_cue(cue: Node, text: str) -> Sheet | None:
    _, *sections = _FILE.split(text)
    names = sections[::2]
    for name, section in zip(names, sections[1::2], strict=True):
        _, *parts = _TRACK.split(section)
        tracks = list(zip(map(str.upper, parts[::2]), map(_indexes, parts[1::2]), strict=True))
        for number, (mode, indexes) in enumerate(tracks):
            if form := _MODES.get(mode):
                rest = tracks[number + 1 :]
                end = min(rest[0][1].values(), default=0) if _only_audio(rest) else 0
                start, stop = indexes.get(1, 0) * form.size, end * form.size or None
                others = filter(None, (_named(cue, other) for other in names if other != name))
                return Sheet(_beside(cue, name), form, start, stop, tuple(others))
    modes = ", ".join(dict.fromkeys(_TRACK.findall(text)))
    raise error("unsupported", cue, f"has no data track, only {modes}")


def _only_audio(tracks: list[tuple[str, dict[int, int]]]) -> bool:
    return bool(tracks) and all(mode == "AUDIO" for mode, _ in tracks)


def _indexes(text: str) -> dict[int, int]:
    """The sector of a track's pregap (0) and of its start (1)."""
    found = ([int(part) for part in match] for match in _INDEX.findall(text))
    return {index: (minutes * 60 + seconds) * 75 + rest for index, minutes, seconds, rest in found}


def _beside(sheet: Node, written: str) -> Node:
    """The file that a sheet names; or, where both were renamed since, the sheet's namesake."""
    name = _base_name(written)
    file = _named(sheet, written) or sheet.parent.find(f"{sheet.stem}.{name.rpartition('.')[2]}")
    if file is None or file == sheet:
        raise error("missing-file", sheet, f"names {name}, which is not beside it")
    return file


def _named(sheet: Node, written: str) -> Node | None:
    names = (_base_name(spelling) for spelling in _spellings(written))
    return next(filter(None, map(sheet.parent.find, names)), None)


def _base_name(written: str) -> str:
    """Rippers write their own machine's path; only a file beside the sheet is taken."""
    return re.split(r"[/\\]", written.strip('"'))[-1]


def _spellings(name: str) -> Iterator[str]:
    spellings = [name]
    for page in () if name.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            spellings.append(name.encode("utf-8", "surrogateescape").decode(page))
    for spelling in spellings:
        yield from dict.fromkeys([spelling, unicodedata.normalize("NFD", spelling)])
