"""Find the whole records of a damaged SFDU file, before and after the damage."""

import re
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from scvdr.codes import Trait
from scvdr.errors import Finding
from scvdr.records.decode import Rows, best_sizing
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.chain import fits_its_counts
from scvdr.sfdu.framing import LABEL_BYTES, MAX_PREAMBLE_BYTES, Framing
from scvdr.sfdu.zero_runs import (
    RecordBounds,
    classify_zero_runs,
    is_doubtful_fill,
    name_rows,
    zero_run_warnings,
)
from scvdr.storage.flaws import FileContents, Flaw, Span
from scvdr.table.layout import Array, Layout
from scvdr.table.table import Losses

_END_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"\d{8}(?!DELIMITER=SMARKER)")
_START_MARKER = re.compile(re.escape(sfdu.MARKER) + rb"(\d{8})DELIMITER=SMARKER")
_MOST_NUMBERED = 10**6  # beyond this, it is the promise that is damaged


@dataclass(frozen=True)
class Salvage:
    """The records kept, with their `losses`, and the file's flaws as its framing bears them out.

    `lost` numbers the other records from 1; it is None where the gaps leave that open.
    """

    rows: Rows
    losses: Losses
    frames: RecordBounds
    flaws: tuple[Flaw, ...]
    lost: tuple[int, ...] | None

    @property
    def warnings(self) -> list[Finding]:
        """The doubts about what was kept."""
        found = zero_run_warnings(self.rows.data, self.flaws, self.frames)
        advice = name_rows(self.losses.doubtful)
        return [
            each.adding(advice) if each.has(Trait.FILL) else each
            for each in found
            if self.losses.doubtful or not each.has(Trait.FILL)
        ]


def salvage(contents: FileContents, framing: Framing, layout: Layout, path: str) -> Salvage:
    """Return the records that show no sign of damage, and those whose zeros may be their own."""
    data = bytes(contents.data)
    labels, claimed = _candidates(data, framing.data_type)
    usable = (claimed >= layout.size) & (labels + claimed <= len(data))
    starts, stops = labels[usable], (labels + claimed)[usable]
    sizing = best_sizing(layout, data, starts, stops - starts)
    fitting = np.flatnonzero(fits_its_counts(sizing, stops - starts, layout))
    first = _first_record(data, framing, labels)
    ends = [match.start() for match in _END_MARKER.finditer(data, first)]
    framed = _in_turn(fitting.tolist(), starts, stops)
    end = _end_of_records(data, framing, ends, int(stops[framed].max(initial=0)))
    frames = RecordBounds(starts[framed], stops[framed], layout.size, first, end)

    flaws = classify_zero_runs(contents, frames)
    bad = [flaw.span for flaw in flaws if flaw.is_bad]
    anchors = sorted([*labels.tolist(), *ends])
    clean = fitting[~_touch(starts[fitting], stops[fitting], bad)].tolist()
    whole = [i for i in clean if _ends_well(data, starts[i], stops[i], framing, anchors, bad)]
    kept = _in_turn(whole, starts, stops)
    doubtful = [flaw.span for flaw in flaws if is_doubtful_fill(flaw)]
    in_doubt = np.flatnonzero(_touch(starts[kept], stops[kept], doubtful))
    losses = _losses(frames, starts[kept], stops[kept], framing.rows, in_doubt)
    rows = Rows(path, data, sizing.layout, starts[kept], sizing.take(kept).counts, losses)
    return Salvage(rows, losses, frames, flaws, _lost_numbers(frames, starts[kept], framing.rows))


def _in_turn(indexes: list[int], starts: Array, stops: Array) -> Array:
    """Drop the candidates that start inside an earlier one, as data that looks like a label do."""
    taken, position = [], 0
    for index in indexes:
        if starts[index] >= position:
            taken.append(index)
            position = stops[index]
    return np.array(taken, np.int64)


def _touch(starts: Array, stops: Array, spans: list[Span]) -> Array:
    touched = np.zeros(len(starts), bool)
    for start, stop in spans:
        touched |= (starts < stop) & (stops > start)
    return touched


def _candidates(data: bytes, data_type: bytes) -> tuple[Array, Array]:
    """Return everything that looks like a record's label, and the length that each claims."""
    matches = list(re.finditer(re.escape(data_type) + rb"(\d{8})", data))
    starts = np.array([match.start() for match in matches], np.int64)
    return starts, np.array([LABEL_BYTES + int(match[1]) for match in matches], np.int64)


def _ends_well(
    data: bytes, start: int, stop: int, framing: Framing, anchors: list[int], bad: list[Span]
) -> bool:
    """Return whether what follows a record shows that any damage starts after its last byte."""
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


def _end_of_records(data: bytes, framing: Framing, ends: list[int], last_stop: int) -> int:
    if ends and ends[-1] >= last_stop:
        return ends[-1]
    if last_stop and not framing.has_markers:
        return last_stop
    return max(len(data.rstrip(sfdu.PADDING)), last_stop)


def _losses(
    frames: RecordBounds, starts: Array, stops: Array, promised: int | None, in_doubt: Array
) -> Losses:
    gaps = zip([frames.first, *stops.tolist()], [*starts.tolist(), frames.end], strict=True)
    ranges = tuple((start, stop) for start, stop in gaps if start < stop)
    count = None if promised is None or promised < len(starts) else promised - len(starts)
    return Losses(ranges, count, tuple(in_doubt.tolist()))


def _lost_numbers(
    frames: RecordBounds, kept: Array, promised: int | None
) -> tuple[int, ...] | None:
    """Number the records, if there is only one way to share the unframed ones among the gaps."""
    if promised is None or promised < len(frames.starts):
        return None
    missing, lengths = promised - len(frames.starts), frames.stops - frames.starts
    gaps = np.append(frames.starts, frames.end) - np.append(frames.first, frames.stops)
    counts = np.zeros(len(gaps), np.int64)
    inner = np.flatnonzero(gaps[:-1] > 0)
    if inner.size:
        fewest, most = -(-gaps[inner] // lengths.max()), gaps[inner] // lengths.min()
        is_last_open = gaps[-1] > 0 or not missing
        if np.array_equal(fewest, most):
            counts[inner] = fewest
        elif inner.size == 1 and not is_last_open and missing <= max(most[0], fewest[0]):
            counts[inner] = missing
        elif not is_last_open and missing in (fewest.sum(), most.sum()):
            counts[inner] = fewest if missing == fewest.sum() else most
        else:
            return None
    if counts.sum() > missing:
        return None
    numbers = np.arange(1, len(lengths) + 1) + np.cumsum(counts[:-1])
    found = numbers[np.isin(frames.starts, kept)]
    if len(found) < len(kept) or promised > len(found) + _MOST_NUMBERED:
        return None
    return tuple(np.setdiff1d(np.arange(1, promised + 1), found).tolist())
