"""How far apart a table's rows are, and how many, where the label and the file disagree."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scvdr.errors import Finding, error, plural, warn
from scvdr.records.placement import Blocking, Placement, doubting, runs_into_next
from scvdr.storage.node import Node

_FILL = b"\0 \r\n\x1a^"
_SFDU_MARKER = b"CCSD"
_SAMPLE_BYTES = 2**16


def settle_spacing(place: Placement, file: Node, path: str) -> Placement:
    """The placement that the file's size bears out, where rows and PDS3 records differ in length.

    The standard packs such rows end to end. Many files give each row a record instead.
    """
    blocking, size = place.blocking, place.layout.size
    if blocking and blocking.size != size and place.rows:
        # A ROW_BYTES that equals RECORD_BYTES may wrongly count the prefix and the suffix.
        may_count_twice = size == blocking.prefix + blocking.size + blocking.suffix
        if place.is_text and _has_lines(place, file):
            is_a_row_each = blocking.file_size == place.offset + place.rows * blocking.size
            if may_count_twice or is_a_row_each or abs(blocking.size - size) <= 2:
                return _doubting(place, blocking, path, "the file's lines decide")
        elif place.rows > 1 or size > blocking.size:
            place = _binary_spacing(place, blocking, file, path, may_count_twice)
    if not place.is_text and place.limit is not None and place.end > place.limit:
        raise runs_into_next(place, str(file))
    return place


def _has_lines(place: Placement, file: Node) -> bool:
    most = place.layout.size + _SAMPLE_BYTES
    rows = file.read(place.offset, min(most, place.limit - place.offset) if place.limit else most)
    return not rows or b"\n" in rows or b"\r" in rows


def _binary_spacing(
    place: Placement, blocking: Blocking, file: Node, path: str, may_count_twice: bool
) -> Placement:
    layout, record = place.layout, blocking.size
    before, by_size = blocking.before, "by the file's size, rows are"
    is_counted = before is not None and blocking.count == before + place.rows
    if before and is_counted and file.size == (before + place.rows) * layout.size:
        moved = replace(place, offset=before * layout.size)
        return _doubting(moved, blocking, path, f"{by_size} as long as records")
    # If ROW_BYTES wrongly counts the prefix, START_BYTE may count it too.
    first = min(field.offset for field in (*layout.fixed, *layout.spares))
    is_prefix_unclear = layout.size > record and 0 < 2 * blocking.prefix <= first
    can_spread = layout.end <= record and not is_prefix_unclear
    spread = replace(place, layout=replace(layout, size=record))
    ends = [end for end in (place.limit or file.size, place.limit or blocking.file_size) if end]
    has_room = max(ends, default=0) >= spread.end
    is_in_doubt = may_count_twice or spread.end in ends or (layout.size < record and has_room)
    for end in ends:
        is_packed = end in (place.end, -(-place.end // record) * record)
        is_spread = can_spread and end == spread.end
        if is_packed and is_spread:
            break
        if is_spread:
            return _doubting(spread, blocking, path, f"{by_size} {record:,} bytes apart", place)
        if is_packed and is_in_doubt:
            return _doubting(place, blocking, path, f"{by_size} {layout.size:,} bytes apart")
        if is_packed:
            return place
    if layout.size > record:
        if may_count_twice and can_spread and _fills_records(spread, place, blocking, file):
            return _doubting(spread, blocking, path, f"{by_size} {record:,} bytes apart", place)
        if is_in_doubt or can_spread:
            verdict = f"rows are taken to be {layout.size:,} bytes apart, as the standard has it"
            return _doubting(place, blocking, path, verdict)
        return place
    if not has_room:
        return place
    chosen = _by_padding(place, spread, file)
    if chosen is None:
        raise error("row-length", path, f"{_both(place, blocking)}, and the file could hold either")
    verdict = f"by their padding, rows are {chosen.layout.size:,} bytes apart"
    return _doubting(chosen, blocking, path, verdict, place)


def _fills_records(spread: Placement, longer: Placement, blocking: Blocking, file: Node) -> bool:
    """Whether there is room for a record to each row, but no room or no data for longer rows."""
    end = min(longer.limit or file.size, file.size)
    if end <= spread.end:
        return False
    is_uncut = end in (longer.limit, blocking.file_size)
    if end < longer.end and is_uncut:
        return True
    return not file.read(spread.end, min(end - spread.end, _SAMPLE_BYTES)).strip(_FILL)


def _by_padding(packed: Placement, spread: Placement, file: Node) -> Placement | None:
    """Whichever of the two leaves only padding undescribed, if just one does."""
    record = spread.layout.size
    data = file.read(spread.offset, min(spread.rows, _SAMPLE_BYTES // record + 2) * record)
    grid = np.frombuffer(data, np.uint8, len(data) // record * record).reshape(-1, record)
    is_spread = not grid[:, packed.layout.size :].tobytes().strip(_FILL)
    is_packed = not file.read(packed.end, min(spread.end - packed.end, _SAMPLE_BYTES)).strip(_FILL)
    return None if is_packed == is_spread else packed if is_packed else spread


def _both(stated: Placement, blocking: Blocking) -> str:
    size = stated.layout.size
    return (
        f"ROW_BYTES, with any prefix and suffix, is {size:,}, but RECORD_BYTES is {blocking.size:,}"
    )


def _doubting(
    place: Placement, blocking: Blocking, path: str, verdict: str, stated: Placement | None = None
) -> Placement:
    doubt = Finding("row-length", path, f"{_both(stated or place, blocking)}; {verdict}")
    return replace(place, layout=doubting(place.layout, [doubt]))


def check_surplus(place: Placement, file: Node) -> None:
    """Warn of bytes after a binary table that no object holds; refuse if they lengthen its rows."""
    most = _SAMPLE_BYTES if place.limit is None else min(place.limit - place.end, _SAMPLE_BYTES)
    tail = file.read(place.end, most) if most > 0 else b""
    if not tail or tail.startswith(_SFDU_MARKER):
        return
    surplus, size = min(place.limit or file.size, file.size) - place.end, place.layout.size
    more, rest = divmod(surplus, size)
    is_in_record = place.blocking is not None and surplus < place.blocking.size
    if not tail.strip(_FILL) and (is_in_record or rest or place.limit or tail.strip(b"\0")):
        return  # padding; but whole rows of zeros at the end may be data
    if not is_in_record and place.rows > 1 and rest and surplus < place.size:
        longer, left = divmod(surplus, place.rows)
        if not left:
            message = (
                f"has room for exactly {place.rows:,} rows of {size + longer:,} bytes, "
                f"but the label says that they have {size:,}"
            )
            raise error("row-length", file, message, byte=place.end)
    if more and not rest:
        message = (
            f"holds {plural(more, 'more row')} than the {place.rows:,} that the label describes; "
            "only those are read"
        )
        if place.rows > 1 and not surplus % place.rows:
            message += (
                f". Or else its rows are {size + surplus // place.rows:,} bytes, not {size:,}"
            )
        warn(Finding("more-rows", str(file), message, record=place.rows + 1, byte=place.end))
    elif more or not (is_in_record or place.limit):
        message = f"{plural(surplus, 'byte')} that the label does not describe follow the table"
        warn(Finding("surplus-bytes", str(file), message, byte=place.end))
