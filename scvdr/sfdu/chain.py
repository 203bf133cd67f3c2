"""Find an intact file's data records by following their SFDU lengths."""

from __future__ import annotations

import struct
from dataclasses import dataclass, replace
from math import gcd

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.records.decode import Rows, Sizing, best_sizing, gather, gather_spans
from scvdr.records.migrated import FILL
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.framing import (
    LABEL_BYTES,
    MAX_PREAMBLE_BYTES,
    TYPE_BYTES,
    Framing,
    Preamble,
    has_swapped_line_ends,
    read_ending,
    read_preamble,
    text_mode_transfer,
    unit_at,
)
from scvdr.sfdu.zero_runs import (
    RecordBounds,
    classify_zero_runs,
    with_record_numbers,
    zero_run_warnings,
)
from scvdr.storage.downloads import wrong_content
from scvdr.storage.fill import SECTOR, as_error, find_fill, with_fill
from scvdr.storage.flaws import FileContents, Flaw, Span, merged, raise_or_warn, without
from scvdr.table.layout import Array, Buffer, Layout

# Fill that starts this far after a record's first byte can still wipe out its label or counts.
_REACH = 256

_WORD = 4
_LONG_RECORD = 8192  # a step over one costs less than a search through it
_FEW_RECORDS, _SAMPLED = 4, 64
_CACHED_WORDS = 2**18
_LABEL = np.dtype([("type", "<u8"), ("type_end", "<u4"), ("digits", "<u8")])
_PLACE_VALUES = 10 ** np.arange(LABEL_BYTES - TYPE_BYTES)[::-1]


@dataclass(frozen=True)
class Chain:
    """A whole SFDU file: `trailer` is its end marker, after which only padding belongs.

    `oddities` are what reading warns of, and `doubts` are the doubtful bytes among them.
    """

    preamble: Preamble
    rows: Rows
    frames: RecordBounds
    trailer: Span
    oddities: tuple[Finding, ...]
    doubts: tuple[Flaw, ...] = ()


def follow(stored: FileContents, framing: Framing, layout: Layout, path: str) -> Chain:
    """Find every record of a file, or raise an error that names the first damage and its cause."""
    data = stored.data
    raise_or_warn([flaw for flaw in stored.flaws if flaw.is_bad])
    try:
        chain = _follow(data, framing, layout, path)
    except ScvdrError as fault:
        raise ScvdrError(diagnose(fault.finding, data)) from None
    if has_swapped_line_ends(data) and (cause := text_mode_transfer(bytes(data), path)):
        raise ScvdrError(cause)
    if not (stored.flaws or _could_hide_fill(chain)):
        return chain
    flaws = classify_zero_runs(with_fill(stored, path), chain.frames)
    # Fill in the padding changes no value, and is left to `padding_flaws`.
    flaws = tuple(f for f in flaws if f.start < chain.trailer[1] or not f.is_bad)
    if len(chain.frames.starts) == len(chain.rows):
        flaws = tuple(with_record_numbers(flaws, chain.frames))
    raise_or_warn([flaw for flaw in flaws if flaw.is_bad])
    oddities = (*chain.oddities, *zero_run_warnings(data, flaws, chain.frames))
    return replace(chain, oddities=oddities, doubts=flaws)


def warnings_of(chain: Chain) -> list[Finding]:
    """Return what reading warns of. Damaged padding spoils no value, but is never silent."""
    padding = [flaw.finding.adding("The records are whole.") for flaw in padding_flaws(chain)]
    return [*chain.oddities, *padding[:1]]


def padding_flaws(chain: Chain) -> list[Flaw]:
    """Return the damage after a file's records, where only carets belong."""
    data, end, path = chain.rows.data, chain.trailer[1], chain.rows.path
    padding = bytes(data[end:])
    if padding == sfdu.PADDING * len(padding):
        return []
    stray = padding.lstrip(sfdu.PADDING)
    start, stop = len(data) - len(stray), end + len(padding.rstrip(sfdu.PADDING))
    flaws = [as_error(flaw, data) for flaw in find_fill(data, path, (end, len(data)))]
    unexplained = without([(start, stop)], merged(flaw.span for flaw in flaws))
    for first, last in unexplained:
        found = bytes(data[first:last]).lstrip(sfdu.PADDING)
        if found:
            message = (
                f"only carets should follow the data, but {found[:20].decode('latin-1')!r} does"
            )
            finding = Finding("padding", path, message, byte=last - len(found))
            flaws.append(Flaw(last - len(found), last, diagnose(finding, data)))
    return sorted(flaws, key=lambda flaw: flaw.start)


def diagnose(symptom: Finding, data: Buffer) -> Finding:
    """Return the accident that explains a symptom, if the bytes show one."""
    path, whole = symptom.path, bytes(data)
    cause = wrong_content(whole, path) or text_mode_transfer(whole, path)
    if cause or symptom.byte is None:
        return cause or symptom
    for flaw in with_fill(FileContents(whole, ()), path).flaws:
        is_own = symptom.code == "cut-off" and not flaw.is_bad and flaw.start > symptom.byte
        if flaw.start - _REACH <= symptom.byte < flaw.stop and not is_own:
            return replace(as_error(flaw, whole).finding, record=symptom.record)
    return symptom


def _could_hide_fill(chain: Chain) -> bool:
    """Return whether fill could lie between the labels, which takes a sector that has none."""
    frames, units = chain.frames, chain.preamble.units
    others = [unit.stop - unit.start for unit in units] + [chain.trailer[1] - chain.trailer[0]]
    longest = max(int((frames.stops - frames.starts).max(initial=0)), *others)
    is_closed = chain.trailer[0] < chain.trailer[1] and not chain.oddities
    return longest >= SECTOR or not is_closed


def _follow(data: Buffer, framing: Framing, layout: Layout, path: str) -> Chain:
    preamble = read_preamble(bytes(data[:MAX_PREAMBLE_BYTES]), framing, path)
    if framing.data_offset not in (None, preamble.stop):
        message = f"its records start here, but its label says byte {framing.data_offset:,}"
        raise error("label-pointer", path, message, byte=preamble.stop)
    bounds = walk(data, preamble.stop, framing.data_type)
    whole = bounds if bounds[-1] <= len(data) else bounds[:-1]
    starts, stops = whole[:-1], whole[1:]
    lengths = stops - starts
    sizing = _size(data, layout, starts, lengths, path)
    surplus = np.flatnonzero(lengths > sizing.needed)
    try:
        trailer, odd_ending = read_ending(data, framing, bounds, path)
    except ScvdrError:
        if surplus.size == 1 and surplus[0] == len(starts) - 1:
            raise _misfit(starts, lengths, sizing.needed, int(surplus[0]), path) from None
        raise
    if framing.rows not in (None, len(starts)):
        message = f"holds {plural(len(starts), 'record')}, but {framing.rows:,} are promised"
        raise error("row-count", path, message, byte=trailer[0])
    oddities = [*preamble.oddities, *_primary_length(data, preamble, trailer, path)]
    oddities += [odd_ending] if odd_ending else []
    frames = RecordBounds(starts, stops, layout.size, preamble.stop, trailer[0])
    if surplus.size:
        _refuse_pds4_padding(data, sizing, starts, lengths, path)
        oddities.append(_surplus(sizing, starts, lengths, surplus, path))
        is_framed = fits_its_counts(sizing, lengths, layout)
        frames = replace(frames, starts=starts[is_framed], stops=stops[is_framed])
    rows = Rows(path, data, sizing.layout, starts, sizing.counts)
    return Chain(preamble, rows, frames, trailer, tuple(oddities))


def fits_its_counts(sizing: Sizing, lengths: Array, layout: Layout) -> Array:
    """Return which records are as long as their counts say, or longer as this file's are."""
    spare = lengths - sizing.needed
    habit = int(np.median(spare)) if len(spare) > 2 and sizing.layout is layout else 0
    fits: Array = (spare == 0) | ((spare == habit) & (habit > 0))
    return fits


def _refuse_pds4_padding(
    data: Buffer, sizing: Sizing, starts: Array, lengths: Array, path: str
) -> None:
    """Raise if the records are padded to one length with 999999, as in a migrated file."""
    layout, spare = sizing.layout, lengths - sizing.needed
    if (
        not layout.groups
        or np.ptp(lengths)
        or (spare % gcd(*(g.size for g in layout.groups))).any()
    ):
        return
    arrays = gather_spans(data, starts + layout.size, lengths - layout.size).tobytes()
    fills = arrays.count(struct.pack(">f", FILL)) + arrays.count(struct.pack(">I", int(FILL)))
    if 2 * 4 * fills >= spare.sum():  # at least half of the surplus, since text has its own fill
        message = "its arrays are padded with 999999.0, as in PDS4; open it by its XML label"
        raise error("unsupported", path, message)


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


def _primary_length(data: Buffer, preamble: Preamble, trailer: Span, path: str) -> list[Finding]:
    """Check the primary label's length.

    What it covers is not specified, so any boundary will do.
    """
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


def walk(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """Return where each SFDU starts, and where the last one claims to end."""
    known = _bulk_start(data, position, sfdu_type)
    position = int(known[-1])
    rest: list[int] = []
    while True:
        label = bytes(data[position : position + LABEL_BYTES])
        digits = label[TYPE_BYTES:]
        if not (label.startswith(sfdu_type) and len(label) == LABEL_BYTES and digits.isdigit()):
            return np.append(known, np.array(rest, np.int64))
        position += LABEL_BYTES + int(digits)
        rest.append(position)


def _bulk_start(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """Return as much of the walk as is quicker in bulk than step by step.

    As a rule that is all of it, or none.
    """
    first = unit_at(data, position)
    if first is None or first.type != sfdu_type:
        return np.array([position], np.int64)
    length = first.stop - position
    if length > _LONG_RECORD or len(data) - position < _FEW_RECORDS * length:
        return np.array([position], np.int64)
    count = (len(data) - position - LABEL_BYTES) // length + 1
    labels = np.ndarray(count, f"S{LABEL_BYTES}", data, position, (length,))
    if (labels[:_SAMPLED] != labels[0]).any():  # a look at the rest would be in vain
        labels = labels[:_SAMPLED]
    alike = int(np.argmin(np.append(labels == labels[0], False)))
    bounds = position + length * np.arange(alike + 1)
    following = unit_at(data, int(bounds[-1]))
    if following is None or following.type != sfdu_type:
        return bounds
    return np.append(bounds[:-1], _confirmed_guesses(data, following.start, sfdu_type))


def _confirmed_guesses(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """Return the start of a walk over records of many lengths, by a search for their labels.

    Data can look like a label, so what a search finds is only a guess. A guess counts for as
    long as each length leads exactly to the next one.
    """
    places = (len(data) - position - LABEL_BYTES) // _WORD + 1
    wanted = np.frombuffer(sfdu_type.ljust(LABEL_BYTES), _LABEL)[0]
    skip = -position % _WORD  # aligned words compare three times as fast
    words = np.frombuffer(data, np.uint32, places, position + skip)
    word = np.frombuffer(sfdu_type, np.uint32, 1, skip)[0]
    chunks = ((at, words[at : at + _CACHED_WORDS]) for at in range(0, places, _CACHED_WORDS))
    found = [at + np.flatnonzero(chunk == word) for at, chunk in chunks]
    starts = position + _WORD * np.concatenate(found)
    labels = gather(data, starts, 0, _LABEL)
    digits = labels["digits"].copy().view(np.uint8).reshape(-1, len(_PLACE_VALUES)) - ord("0")
    is_label = (labels["type"] == wanted["type"]) & (labels["type_end"] == wanted["type_end"])
    is_label &= (digits > 9).view(np.uint64)[:, 0] == 0
    starts, lengths = starts[is_label], (digits @ _PLACE_VALUES)[is_label]
    bounds = np.append(position, starts + LABEL_BYTES + lengths)
    confirmed = np.argmin(np.append(bounds[:-1] == starts, False))
    return bounds[: confirmed + 1]
