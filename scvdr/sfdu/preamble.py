"""What precedes an SFDU file's data records: keywords, a header record and the start marker."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from scvdr.errors import Finding, error
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.units import LABEL_BYTES, Unit

MAX_PREAMBLE_BYTES = 65536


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
    """`stop` is where the data records start; `oddities` are lengths that had to be ignored."""

    keywords: dict[str, str]
    units: tuple[Unit, ...]
    stop: int
    oddities: tuple[Finding, ...]


def leading_units(data: bytes, limit: int = 4) -> list[Unit]:
    """The first SFDUs after the primary label, for as long as each leads to the next."""
    units: list[Unit] = []
    position = LABEL_BYTES
    while len(units) < limit and (unit := sfdu.unit_at(data, position)):
        units.append(unit)
        position = unit.stop
    return units


def read_preamble(data: bytes, framing: Framing, path: str) -> Preamble:
    """Walk the headers. Where a length leads astray, the label's pointers take over."""
    _expect(data, 0, sfdu.PRIMARY, "the primary label", path)
    parts: list[tuple[bytes, str, int | None]] = [(sfdu.KEYWORDS, "the keywords", LABEL_BYTES)]
    if framing.header_type:
        parts.append((framing.header_type, "the header record", framing.header_offset))
    if framing.has_markers:
        parts.append((sfdu.MARKER, "the start marker", _start_marker_offset(data, framing)))
    parts.append((framing.data_type, "the first data record", framing.data_offset))

    units, oddities, position = [], [], LABEL_BYTES
    for (own_type, what, _), (next_type, _, pointer) in pairwise(parts):
        _expect(data, position, own_type, what, path)
        unit = sfdu.unit_at(data, position)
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
    keywords = sfdu.parse_keywords(units[0].body(data))
    return Preamble(keywords, tuple(units), units[-1].stop, tuple(oddities))


def _start_marker_offset(data: bytes, framing: Framing) -> int | None:
    """No pointer names the start marker, but it ends where the table's pointer says."""
    if framing.data_offset is None:
        return None
    found = data.rfind(sfdu.MARKER, 0, min(framing.data_offset, MAX_PREAMBLE_BYTES))
    return found if found > 0 else None


def _opens(data: bytes, offset: int, sfdu_type: bytes, framing: Framing) -> bool:
    """Whether this type starts here; a file without records goes straight to its end marker."""
    is_empty = sfdu_type == framing.data_type and data.startswith(sfdu.MARKER, offset)
    return is_empty or data.startswith(sfdu_type, offset)


def _overrules(data: bytes, pointer: int, stop: int, next_type: bytes, leads_on: bool) -> bool:
    """Whether a pointer beats a length: it does unless the length finds the same type sooner."""
    return data.startswith(next_type, pointer) and (not leads_on or pointer < stop)


def _expect(data: bytes, offset: int, sfdu_type: bytes, what: str, path: str) -> None:
    found = data[offset : offset + sfdu.TYPE_BYTES]
    if found == sfdu_type:
        return
    if sfdu_type.startswith(found):
        raise error("cut-off", path, f"the file is cut off before {what}", byte=len(data))
    is_other_type = found.startswith(b"NJPL1I") and sfdu_type.startswith(b"NJPL1I")
    message = f"expected {what} ({sfdu_type.decode()}), but found {found.decode('latin-1')!r}"
    raise error("sfdu-type" if is_other_type else "broken-chain", path, message, byte=offset)
