"""Find the whole records of a damaged SFDU file, before and after the damage."""

import re
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from scvdr.records.bulk import Rows
from scvdr.records.sizing import best_sizing
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.preamble import MAX_PREAMBLE_BYTES, Framing
from scvdr.sfdu.units import LABEL_BYTES
from scvdr.storage import fill
from scvdr.storage.fill import Span
from scvdr.table.layout import Array, Layout
from scvdr.table.table import Losses

_END_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"\d{8}DELIMITER=EMARKER")
_START_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"(\d{8})DELIMITER=SMARKER")


def salvage(
    data: bytes, framing: Framing, layout: Layout, path: str, flaws: Sequence[Span] = ()
) -> Rows:
    """The records that show no sign of damage. `flaws` are bytes known to be bad."""
    bad = sorted([*flaws, *fill.zeroed_sectors(data)])
    labels, claimed = _candidates(data, framing.data_type)
    usable = (claimed >= layout.size) & (labels + claimed <= len(data))
    starts, lengths = labels[usable], claimed[usable]
    sizing = best_sizing(layout, data, starts, lengths)
    is_clean = np.ones(len(starts), bool)
    for start, stop in bad:
        is_clean &= (starts >= stop) | (starts + lengths <= start)
    # Surplus bytes are believed only if they are this file's habit, not one damaged count.
    spare = lengths - sizing.needed
    habit = int(np.median(spare)) if len(spare) > 2 and sizing.layout is layout else 0
    is_clean &= (spare == 0) | ((spare == habit) & (habit > 0))

    ends = [match.start() for match in _END_MARKER.finditer(data)]
    anchors = sorted([*labels.tolist(), *ends])
    kept, position = [], 0
    for index in np.flatnonzero(is_clean).tolist():
        start, stop = int(starts[index]), int(starts[index] + lengths[index])
        if start >= position and _ends_well(data, start, stop, framing, anchors, bad):
            kept.append(index)
            position = stop
    chosen = np.array(kept, np.int64)
    end = ends[-1] if ends and ends[-1] >= position else _end_of_data(data, framing, position)
    first = _first_record(data, framing, labels)
    losses = _losses(first, starts[chosen], (starts + lengths)[chosen], end, framing.rows)
    return Rows(path, data, sizing.layout, starts[chosen], sizing.take(chosen).counts, losses)


def _candidates(data: bytes, data_type: bytes) -> tuple[Array, Array]:
    """Everything that looks like a record's label, and the length that each claims."""
    matches = list(re.finditer(re.escape(data_type) + rb"(\d{8})", data))
    starts = np.array([match.start() for match in matches], np.int64)
    return starts, np.array([LABEL_BYTES + int(match[1]) for match in matches], np.int64)


def _ends_well(
    data: bytes, start: int, stop: int, framing: Framing, anchors: list[int], bad: list[Span]
) -> bool:
    """Whether what follows a record shows that any damage starts after its last byte."""
    after = data[stop : stop + LABEL_BYTES]
    index = bisect_right(anchors, stop)
    if anchors[index - 1] == stop:
        return True
    nearest = anchors[index] if index < len(anchors) else len(data) + LABEL_BYTES
    if anchors[index - 1] > start or nearest < stop + LABEL_BYTES:
        return False  # the next label comes too soon or a little late: bytes were lost or added
    if not after or any(stop <= flaw < stop + LABEL_BYTES for flaw, _ in bad):
        return True
    if not framing.has_markers and after.startswith(sfdu.PADDING):
        return True
    if len(after) == LABEL_BYTES and len(set(after)) == 1:
        return data[stop - 1] != after[0]  # filler, which may have started inside the record
    # A damaged label is still mostly a label.
    return any(
        after[:4] == sfdu_type[: len(after)][:4] or after[4:12] == sfdu_type[4:]
        for sfdu_type in (framing.data_type, sfdu.MARKER)
    ) or (len(after) == LABEL_BYTES and after[12:].isdigit())


def _first_record(data: bytes, framing: Framing, labels: Array) -> int:
    marker = _START_MARKER.search(data, 0, MAX_PREAMBLE_BYTES)
    guesses = [framing.data_offset, marker and marker.end(1) + int(marker[1])]
    known = [guess for guess in guesses if guess]
    return min([*known, *labels[:1].tolist()]) if known else 0


def _end_of_data(data: bytes, framing: Framing, position: int) -> int:
    return position if position and not framing.has_markers else len(data)


def _losses(first: int, starts: Array, stops: Array, end: int, promised: int | None) -> Losses:
    gaps = zip([first, *stops.tolist()], [*starts.tolist(), end], strict=True)
    ranges = tuple((start, stop) for start, stop in gaps if start < stop)
    if promised is None or promised < len(starts):
        return Losses(ranges, None)
    return Losses(ranges, promised - len(starts))
