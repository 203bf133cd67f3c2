"""Find an intact file's data records by following their SFDU lengths."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.records.bulk import Rows
from scvdr.records.sizing import Sizing, best_sizing
from scvdr.sfdu import text_mode
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.preamble import MAX_PREAMBLE_BYTES, Framing, Preamble, read_preamble
from scvdr.sfdu.units import LABEL_BYTES
from scvdr.sfdu.walking import walk
from scvdr.storage import fill
from scvdr.storage.downloads import wrong_content
from scvdr.table.layout import Array, Buffer, Layout

# Zeros that start this far after a record's first byte can still wipe out its label or counts.
_REACH = 256


@dataclass(frozen=True)
class Chain:
    """A whole SFDU file: `trailer` is its end marker, after which only padding belongs."""

    preamble: Preamble
    rows: Rows
    trailer: fill.Span
    oddities: tuple[Finding, ...]


def follow(data: Buffer, framing: Framing, layout: Layout, path: str) -> Chain:
    """Every record of a file, or an error that names the first damage and its likely cause."""
    try:
        chain = _follow(data, framing, layout, path)
    except ScvdrError as fault:
        raise ScvdrError(diagnose(fault.finding, bytes(data))) from None
    for run in fill.zeroed_sectors(data):
        if run[0] < chain.trailer[1] and fill.has_sharp_edges(data, run):
            raise ScvdrError(fill.describe_zeros(run, path))
    if text_mode.has_swapped_line_ends(data) and (
        cause := text_mode.text_mode_transfer(bytes(data), path)
    ):
        raise ScvdrError(cause)
    return chain


def diagnose(symptom: Finding, data: bytes) -> Finding:
    """The accident behind a symptom, if the bytes show one."""
    path = symptom.path
    cause = wrong_content(data, path) or text_mode.text_mode_transfer(data, path)
    if cause:
        return cause
    for start, stop in fill.zeroed_sectors(data):
        if symptom.byte is not None and start - _REACH <= symptom.byte < stop:
            return replace(fill.describe_zeros((start, stop), path), record=symptom.record)
    return symptom


def _follow(data: Buffer, framing: Framing, layout: Layout, path: str) -> Chain:
    preamble = read_preamble(bytes(data[:MAX_PREAMBLE_BYTES]), framing, path)
    if framing.data_offset not in (None, preamble.stop):
        message = f"its records start here, but its label says byte {framing.data_offset:,}"
        raise error("label-pointer", path, message, byte=preamble.stop)
    bounds = walk(data, preamble.stop, framing.data_type)
    whole = bounds if bounds[-1] <= len(data) else bounds[:-1]
    starts, lengths = whole[:-1], np.diff(whole)
    sizing = _size(data, layout, starts, lengths, path)
    surplus = np.flatnonzero(lengths > sizing.needed)
    try:
        trailer = _trailer(data, framing, bounds, path)
    except ScvdrError:
        if surplus.size == 1 and surplus[0] == len(starts) - 1:
            raise _misfit(starts, lengths, sizing.needed, int(surplus[0]), path) from None
        raise
    if framing.rows not in (None, len(starts)):
        message = f"holds {plural(len(starts), 'record')}, but {framing.rows:,} are promised"
        raise error("row-count", path, message, byte=trailer[0])
    oddities = [*preamble.oddities, *_primary_length(data, preamble, trailer, path)]
    if surplus.size:
        oddities.append(_surplus(sizing, starts, lengths, surplus, path))
    rows = Rows(path, data, sizing.layout, starts, sizing.counts)
    return Chain(preamble, rows, trailer, tuple(oddities))


def _size(data: Buffer, layout: Layout, starts: Array, lengths: Array, path: str) -> Sizing:
    stunted = np.flatnonzero(lengths < layout.size)
    if stunted.size:
        needed = np.full(len(starts), layout.size)
        raise _misfit(starts, lengths, needed, int(stunted[0]), path)
    sizing = best_sizing(layout, data, starts, lengths)
    # The fallback reading is only believed where it fits exactly.
    is_fallback = sizing.layout is not layout
    short = np.flatnonzero(lengths != sizing.needed if is_fallback else lengths < sizing.needed)
    if short.size:
        raise _misfit(starts, lengths, sizing.needed, int(short[0]), path)
    return sizing


def _misfit(starts: Array, lengths: Array, needed: Array, index: int, path: str) -> ScvdrError:
    length, need = int(lengths[index]), int(needed[index])
    claim = f"{need:,} bytes" if need < 10**8 else "an impossible number of bytes"
    message = f"its layout and counts need {claim}, but its SFDU length gives it {length:,}"
    code = "short-record" if length < need else "broken-chain"
    return error(code, path, message, record=index + 1, byte=int(starts[index]))


def _trailer(data: Buffer, framing: Framing, bounds: Array, path: str) -> fill.Span:
    """The end marker after the last record; an empty span in a file that has no markers."""
    position, records = int(bounds[-1]), len(bounds) - 1
    if position > len(data):
        start = int(bounds[-2])
        message = f"needs {position - start:,} bytes, but the file ends after {len(data) - start:,}"
        rest = bytes(data[start:])
        if sfdu.MARKER in rest and b"EMARKER" in rest:
            message += "; its SFDU length is wrong"
            raise error("broken-chain", path, message, record=records, byte=start)
        raise error("cut-off", path, f"{message}: it is cut off", record=records, byte=start)
    if not framing.has_markers and records:
        return position, position
    unit = sfdu.unit_at(data, position)
    if unit and unit.type == sfdu.MARKER and unit.stop <= len(data):
        if b"EMARKER" not in unit.body(data):
            raise error("marker", path, "the end marker lacks DELIMITER=EMARKER", byte=position)
        return position, unit.stop
    raise _broken_end(data, framing, position, records, path)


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


def _primary_length(
    data: Buffer, preamble: Preamble, trailer: fill.Span, path: str
) -> list[Finding]:
    """What the primary label covers is not specified, so any SFDU boundary will do."""
    primary = sfdu.unit_at(data, 0)
    boundaries = {*(unit.stop for unit in preamble.units), *trailer, len(data)}
    if primary and primary.stop in boundaries:
        return []
    message = "the SFDU length of the primary label is wrong; it is not needed for reading"
    return [Finding("header-length", path, message, "warning", byte=0)]


def _surplus(sizing: Sizing, starts: Array, lengths: Array, surplus: Array, path: str) -> Finding:
    first = int(surplus[0])
    message = (
        f"{plural(int(lengths[first] - sizing.needed[first]), 'surplus byte')} beyond what its "
        f"counts need, not decoded ({plural(len(surplus), 'record')} in all with a surplus)"
    )
    return Finding("surplus-bytes", path, message, "warning", first + 1, int(starts[first]))
