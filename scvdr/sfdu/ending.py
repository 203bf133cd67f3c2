"""What follows an SFDU file's last record: an end marker as a rule, and then carets."""

from __future__ import annotations

import re
from typing import NamedTuple

from scvdr.errors import Finding, ScvdrError, error
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.preamble import Framing
from scvdr.sfdu.units import LABEL_BYTES
from scvdr.storage.flaws import Span
from scvdr.table.layout import Array, Buffer

_LONGEST_MARKER = 2048
# Any control SFDU in plain text, or nothing at all, before the carets or the end of the file.
_OTHER_ENDING = re.compile(rb"(CCSD[ -\]_-~\r\n]{16,})?(?=\^|\Z)")


class Ending(NamedTuple):
    """The bytes of the end marker, which are none if it is absent, and what is odd about it."""

    span: Span
    oddity: Finding | None = None


def read_ending(data: Buffer, framing: Framing, bounds: Array, path: str) -> Ending:
    """What stands after the records that start at `bounds`; an error if they end badly."""
    position, records = int(bounds[-1]), len(bounds) - 1
    if position > len(data):
        raise _overlong(data, int(bounds[-2]), position, records, path)
    if not framing.has_markers and records:
        return Ending((position, position))
    unit = sfdu.unit_at(data, position)
    marker = unit if unit and unit.type == sfdu.MARKER else None
    if marker and marker.stop <= len(data) and b"EMARKER" in marker.body(data):
        return Ending((position, marker.stop))
    is_cut = marker is not None and marker.stop > len(data)
    if records == framing.rows and not is_cut and (other := _other_ending(data, bounds, path)):
        return other
    if marker and not is_cut:
        raise error("marker", path, "the end marker lacks DELIMITER=EMARKER", byte=position)
    raise _broken_end(data, framing, position, records, path)


def _other_ending(data: Buffer, bounds: Array, path: str) -> Ending | None:
    """The specification does not word the marker, and the count of records can stand for it."""
    position = int(bounds[-1])
    found = _OTHER_ENDING.match(bytes(data[position : position + _LONGEST_MARKER]))
    last = bytes(data[int(bounds[-2]) : position]) if len(bounds) > 1 else b""
    # Had the last record lost bytes, the marker or the carets would have slid into it.
    if found is None or sfdu.MARKER in last or last.endswith(sfdu.PADDING * 4):
        return None
    what = "the end marker is worded differently" if found[0] else "there is no end marker"
    message = f"{what}, but the records are as many as promised"
    oddity = Finding("marker", path, message, "warning", byte=position)
    return Ending((position, position + found.end()), oddity)


def _overlong(data: Buffer, start: int, stop: int, record: int, path: str) -> ScvdrError:
    message = f"needs {stop - start:,} bytes, but the file ends after {len(data) - start:,}"
    rest = bytes(data[start:])
    if sfdu.MARKER in rest and b"EMARKER" in rest:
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
    if len(found) < LABEL_BYTES or (found.startswith(sfdu.MARKER) and found[-8:].isdigit()):
        message = f"the file is cut off where {what} should be"
        return error("cut-off", path, message, record=record, byte=position)
    code = "marker" if is_complete else "broken-chain"
    if found.startswith(b"NJPL1I") and not found.startswith(framing.data_type) and not records:
        code = "sfdu-type"
    message = f"expected {what}, but found {found.decode('latin-1')!r}"
    return error(code, path, message, record=record, byte=position)
