"""GNU ddrescue's map files, which say what parts of an image were really read."""

from __future__ import annotations

import re
from collections.abc import Sequence

from scvdr.errors import error
from scvdr.storage.flaws import Span, merged, without
from scvdr.storage.names import decoded, lines_of
from scvdr.storage.node import Node

MAX_MAP_BYTES = 64 * 2**20
_SUFFIXES = ("map", "mapfile", "log")
_SNIFF_BYTES = 16384
_NO_END = 2**62
_NUMBER = r"(0[xX][0-9a-fA-F]{1,16}|0[0-7]{0,21}|[1-9][0-9]{0,18})"
_STATUS_LINE = re.compile(rf"{_NUMBER}\s+[-?*/FG+](\s+[0-9]+)?")
_BLOCK_LINE = re.compile(rf"{_NUMBER}\s+{_NUMBER}\s+([-?*/+])")
_HEADING = re.compile(r"#\s*(Mapfile|Rescue Logfile)\. Created by")
_COMMAND = re.compile(r"^#\s*Command line:(.*)", re.MULTILINE)
# ddrescue's -i and -o, alone, after other letters, or by the start of their long names.
_INPUT_POSITION = re.compile(r"\s(?:-[a-zA-Z]*i|--input[a-z-]*)[=\s]*([0-9]\w*)")
_OUTPUT_POSITION = re.compile(r"\s(?:-[a-zA-Z]*o|--output[a-z-]*)[=\s]*([0-9]\w*)")
_ZERO = re.compile(r"(0[xX])?0+([skMGT]i?B?|KiB?|B)?")


def find_map(folder: Node, image_name: str, *, by_stem: bool) -> Node | None:
    """Return an image's map: `X.iso.map` or else `X.map`, also as `.mapfile` or `.log`."""
    stems = [image_name, image_name.rpartition(".")[0]] if by_stem else [image_name]
    for name in (f"{stem}.{suffix}" for stem in stems if stem for suffix in _SUFFIXES):
        file = folder.find(name)
        if file is not None and is_map(file.store.read(file.parts, 0, _SNIFF_BYTES)):
            return file
    return None


def is_map(head: bytes) -> bool:
    """Return whether a file that starts with these bytes is a map file."""
    first = next((line for _, line in _statements(head)), "")
    fits = _STATUS_LINE.fullmatch(first) or _BLOCK_LINE.fullmatch(first)
    return bool(fits or _HEADING.match(decoded(head)))


def read_map(file: Node) -> list[Span]:
    """Return the bytes that are not marked as finished, with all that lies beyond the map's end."""
    data = file.store.read(file.parts, 0, MAX_MAP_BYTES + 1)
    if len(data) > MAX_MAP_BYTES:
        raise error("limit", file, f"is larger than {MAX_MAP_BYTES:,} bytes, a map file's limit")
    _refuse_offset(file, decoded(data[:_SNIFF_BYTES]))
    finished: list[Span] = []
    bad: list[Span] = []
    for index, (number, line) in enumerate(_statements(data)):
        if block := _BLOCK_LINE.fullmatch(line):
            start = _integer(block[1])
            (finished if block[3] == "+" else bad).append((start, start + _integer(block[2])))
        elif index or not _STATUS_LINE.fullmatch(line):
            message = f"{line[:40]!r} is not a position, a size and a status; mend or move the map"
            raise error("bad-map", file, message, line=number)
    return merged([*without([(0, _NO_END)], merged(finished)), *bad])


def map_text(size: int, lost: Sequence[Span], maker: str) -> str:
    """Return a map of `size` bytes, with the `lost` spans marked for ddrescue to try."""
    blocks = [(span, "?") for span in lost] + [(span, "+") for span in without([(0, size)], lost)]
    lines = [
        f"# Mapfile. Created by {maker}",
        "# current_pos  current_status  current_pass",
        f"0x00000000     {'?' if lost else '+'}               1",
        "#      pos        size  status",
        *(f"0x{start:08X}  0x{stop - start:08X}  {mark}" for (start, stop), mark in sorted(blocks)),
    ]
    return "\n".join(lines) + "\n"


def _refuse_offset(file: Node, heading: str) -> None:
    """Raise if the map's positions, which are the input's, are not those of the image."""
    command = " ".join(_COMMAND.findall(heading))
    read_from = ["0", *_INPUT_POSITION.findall(command)][-1]
    written_at = [read_from, *_OUTPUT_POSITION.findall(command)][-1]
    if read_from != written_at and not (_ZERO.fullmatch(read_from) and _ZERO.fullmatch(written_at)):
        message = (
            f"is a ddrescue map with an offset (-i {read_from} -o {written_at}), which is not "
            "supported; shift it with `ddrescuelog --shift`, or move it away"
        )
        raise error("unsupported", file, message)


def _statements(data: bytes) -> list[tuple[int, str]]:
    lines = (line.partition("#")[0].strip() for line in lines_of(data))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def _integer(text: str) -> int:
    """Parse a number as C does, which is how ddrescue reads them."""
    return int(text, 16 if text[:2].lower() == "0x" else 8 if text.startswith("0") else 10)
