"""SFDU framing: the labels, and what stands before and after a file's data records."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from scvdr.errors import Finding, ScvdrError, error
from scvdr.storage.flaws import Span
from scvdr.table.layout import Array, Buffer

TYPE_BYTES = 12
LABEL_BYTES = 20
PRIMARY = b"CCSD1Z000001"
KEYWORDS = b"NJPL1K00KL00"
MARKER = b"CCSD1R000003"
PADDING = b"^"
BLOCK_BYTES = 32500

MAX_PREAMBLE_BYTES = 65536

_LONGEST_MARKER = 2048
# Any control SFDU in plain text, or nothing at all, before the carets or the end of the file.
_OTHER_ENDING = re.compile(rb"(CCSD[ -\]_-~\r\n]{16,})?(?=\^|\Z)")

_FIRST_KEYWORD = re.compile(KEYWORDS + rb"[ -~]*([\r\n]+)[A-Z]")
_FIRST_LINE_BYTES = 512


@dataclass(frozen=True)
class Unit:
    """An SFDU's type, and the bytes that it takes, label included."""

    type: bytes
    start: int
    stop: int

    def body(self, data: Buffer) -> bytes:
        """Return the bytes after the label."""
        return bytes(data[self.start + LABEL_BYTES : self.stop])


def unit_at(data: Buffer, start: int) -> Unit | None:
    """Return the SFDU that starts here, whether or not its body is all there; None if none does."""
    label = bytes(data[start : start + LABEL_BYTES])
    if len(label) < LABEL_BYTES or not label[TYPE_BYTES:].isdigit():
        return None
    return Unit(label[:TYPE_BYTES], start, start + LABEL_BYTES + int(label[TYPE_BYTES:]))


def build_label(sfdu_type: bytes, length: int) -> bytes:
    """Return the 20 bytes that open an SFDU with a body of `length` bytes."""
    label = b"%b%08d" % (sfdu_type, length)
    if len(sfdu_type) != TYPE_BYTES or len(label) != LABEL_BYTES or length < 0:
        raise ValueError(f"{label!r} is no SFDU label")
    return label


def build_keywords(sfdu_type: bytes, keywords: Mapping[str, str]) -> bytes:
    """Return a keyword or marker SFDU, padded with a blank to an even length."""
    text = "\r\n".join(f"{key}={value}" for key, value in keywords.items())
    body = f"{text}{' ' * (len(text) % 2)}\r\n".encode("ascii")
    return build_label(sfdu_type, len(body)) + body


def parse_keywords(body: bytes) -> dict[str, str]:
    """Return the KEY=VALUE lines of a keyword or marker SFDU."""
    pairs = (line.decode("latin-1").partition("=") for line in body.splitlines())
    return {key.strip(): value.strip().strip('"').strip() for key, equals, value in pairs if equals}


@dataclass(frozen=True)
class Framing:
    """What a file is expected to hold. Offsets and `rows` come from its label, if it has one."""

    data_type: bytes
    header_type: bytes | None = None
    has_markers: bool = True
    header_offset: int | None = None
    data_offset: int | None = None
    rows: int | None = None


@dataclass(frozen=True)
class Preamble:
    """The SFDUs before a file's data records.

    `stop` is where the records start; `oddities` are lengths that had to be ignored.
    """

    keywords: dict[str, str]
    units: tuple[Unit, ...]
    stop: int
    oddities: tuple[Finding, ...]


def leading_units(data: bytes, limit: int = 4) -> list[Unit]:
    """Return the first SFDUs after the primary label, for as long as each leads to the next."""
    units: list[Unit] = []
    position = LABEL_BYTES
    while len(units) < limit and (unit := unit_at(data, position)):
        units.append(unit)
        position = unit.stop
    return units


def read_preamble(data: bytes, framing: Framing, path: str) -> Preamble:
    """Walk the headers. Where a length leads astray, the label's pointers take over."""
    _expect(data, 0, PRIMARY, "the primary label", path)
    parts: list[tuple[bytes, str, int | None]] = [(KEYWORDS, "the keywords", LABEL_BYTES)]
    if framing.header_type:
        parts.append((framing.header_type, "the header record", framing.header_offset))
    if framing.has_markers:
        parts.append((MARKER, "the start marker", _start_marker_offset(data, framing)))
    parts.append((framing.data_type, "the first data record", framing.data_offset))

    units, oddities, position = [], [], LABEL_BYTES
    for (own_type, what, _), (next_type, _, pointer) in pairwise(parts):
        _expect(data, position, own_type, what, path)
        unit = unit_at(data, position)
        stop = unit.stop if unit else position
        leads_on = stop > position and _opens(data, stop, next_type, framing)
        pointer = pointer if pointer and pointer > position and pointer != stop else None
        if pointer and _overrules(data, pointer, stop, next_type, leads_on):
            message = f"the SFDU length of {what} is wrong; the label's pointers were followed"
            oddities.append(Finding("header-length", path, message, "warning", byte=position))
            stop = pointer
        elif unit is None or stop > len(data):
            code = "cut-off" if unit or position + LABEL_BYTES > len(data) else "broken-chain"
            message = f"the file is cut off inside {what}, or its SFDU length is wrong"
            raise error(code, path, message, byte=position)
        units.append(Unit(own_type, position, stop))
        position = stop
    return _assemble(data, framing, units, oddities, path)


def _assemble(
    data: bytes, framing: Framing, units: list[Unit], oddities: list[Finding], path: str
) -> Preamble:
    if framing.has_markers and b"SMARKER" not in units[-1].body(data):
        message = "the start marker does not say DELIMITER=SMARKER"
        raise error("marker", path, message, byte=units[-1].start)
    keywords = parse_keywords(units[0].body(data))
    return Preamble(keywords, tuple(units), units[-1].stop, tuple(oddities))


def _start_marker_offset(data: bytes, framing: Framing) -> int | None:
    """Find the start marker, which no pointer names, by where the table's pointer says it ends."""
    if framing.data_offset is None:
        return None
    found = data.rfind(MARKER, 0, min(framing.data_offset, MAX_PREAMBLE_BYTES))
    return found if found > 0 else None


def _opens(data: bytes, offset: int, sfdu_type: bytes, framing: Framing) -> bool:
    """Return whether this type starts here.

    A file without records goes straight to its end marker.
    """
    is_empty = sfdu_type == framing.data_type and data.startswith(MARKER, offset)
    return is_empty or data.startswith(sfdu_type, offset)


def _overrules(data: bytes, pointer: int, stop: int, next_type: bytes, leads_on: bool) -> bool:
    """Return whether a pointer beats a length: yes, unless that finds the same type sooner."""
    return data.startswith(next_type, pointer) and (not leads_on or pointer < stop)


def _expect(data: bytes, offset: int, sfdu_type: bytes, what: str, path: str) -> None:
    found = data[offset : offset + TYPE_BYTES]
    if found == sfdu_type:
        return
    if sfdu_type.startswith(found):
        raise error("cut-off", path, f"the file is cut off before {what}", byte=len(data))
    is_other_type = found.startswith(b"NJPL1I") and sfdu_type.startswith(b"NJPL1I")
    message = f"expected {what} ({sfdu_type.decode()}), but found {found.decode('latin-1')!r}"
    raise error("sfdu-type" if is_other_type else "broken-chain", path, message, byte=offset)


class Ending(NamedTuple):
    """The bytes of the end marker, which are none if it is absent, and what is odd about it."""

    span: Span
    oddity: Finding | None = None


def read_ending(data: Buffer, framing: Framing, bounds: Array, path: str) -> Ending:
    """Return what stands after the records that start at `bounds`; an error if they end badly."""
    position, records = int(bounds[-1]), len(bounds) - 1
    if position > len(data):
        raise _overlong(data, int(bounds[-2]), position, records, path)
    if not framing.has_markers and records:
        return Ending((position, position))
    unit = unit_at(data, position)
    marker = unit if unit and unit.type == MARKER else None
    if marker and marker.stop <= len(data) and b"EMARKER" in marker.body(data):
        return Ending((position, marker.stop))
    is_cut = marker is not None and marker.stop > len(data)
    if records == framing.rows and not is_cut and (other := _other_ending(data, bounds, path)):
        return other
    if marker and not is_cut:
        raise error("marker", path, "the end marker lacks DELIMITER=EMARKER", byte=position)
    raise _broken_end(data, framing, position, records, path)


def _other_ending(data: Buffer, bounds: Array, path: str) -> Ending | None:
    """Accept an end marker in other words, or none: the specification does not word it."""
    position = int(bounds[-1])
    found = _OTHER_ENDING.match(bytes(data[position : position + _LONGEST_MARKER]))
    last = bytes(data[int(bounds[-2]) : position]) if len(bounds) > 1 else b""
    # Had the last record lost bytes, the marker or the carets would have slid into it.
    if found is None or MARKER in last or last.endswith(PADDING * 4):
        return None
    what = "the end marker is worded differently" if found[0] else "there is no end marker"
    message = f"{what}, but the records are as many as promised"
    oddity = Finding("marker", path, message, "warning", byte=position)
    return Ending((position, position + found.end()), oddity)


def _overlong(data: Buffer, start: int, stop: int, record: int, path: str) -> ScvdrError:
    message = f"needs {stop - start:,} bytes, but the file ends after {len(data) - start:,}"
    rest = bytes(data[start:])
    if MARKER in rest and b"EMARKER" in rest:
        message += "; its SFDU length is wrong"
        return error("broken-chain", path, message, record=record, byte=start)
    return error("cut-off", path, f"{message}: it is cut off", record=record, byte=start)


def _broken_end(
    data: Buffer, framing: Framing, position: int, records: int, path: str
) -> ScvdrError:
    found = bytes(data[position : position + LABEL_BYTES])
    is_complete = records == framing.rows
    record = None if is_complete else records + 1
    what = "the end marker" if is_complete else f"a record ({framing.data_type.decode()})"
    if len(found) < LABEL_BYTES or (found.startswith(MARKER) and found[-8:].isdigit()):
        message = f"the file is cut off where {what} should be"
        return error("cut-off", path, message, record=record, byte=position)
    code = "marker" if is_complete else "broken-chain"
    if found.startswith(b"NJPL1I") and not found.startswith(framing.data_type) and not records:
        code = "sfdu-type"
    message = f"expected {what}, but found {found.decode('latin-1')!r}"
    return error(code, path, message, record=record, byte=position)


def _line_end(data: Buffer) -> bytes | None:
    """Return how the first keyword line of an SFDU file ends."""
    ending = _FIRST_KEYWORD.match(bytes(data[:_FIRST_LINE_BYTES]), LABEL_BYTES)
    return ending[1] if ending else None


def has_swapped_line_ends(data: Buffer) -> bool:
    """Return whether CR became LF or LF became CR, which changes values without moving a byte."""
    return _line_end(data) in (b"\n\n", b"\r\r", b"\n\r")


def text_mode_transfer(data: bytes, path: str) -> Finding | None:
    """Return a finding if the line ends in an SFDU file show that it was copied as text."""
    was_changed = _line_end(data) not in (None, b"\r\n")
    # A careful converter leaves CRLF alone, but still turns each lone LF in the data into one.
    growth = len(data) % BLOCK_BYTES
    has_grown = data.endswith(PADDING * 8) and 0 < growth <= data.count(b"\r\n") - 8
    if was_changed or (has_grown and data.count(b"\n") == data.count(b"\r\n")):
        message = "a text-mode transfer has changed its line-end bytes; copy it again as binary"
        return Finding("text-mode", path, message)
    return None
