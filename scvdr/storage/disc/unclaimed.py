"""The sectors among an image's files that no directory accounts for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from scvdr.storage.disc.descriptor import Sessions, is_descriptor
from scvdr.storage.disc.directory import Dialect, Entry, path_table_order
from scvdr.storage.disc.sectors import State
from scvdr.storage.disc.track import SECTORS_AT_ONCE
from scvdr.storage.fill import SECTOR, ZEROS, pattern_of
from scvdr.storage.flaws import Span, merged, without

_ROCK_RIDGE = re.compile(rb"(ER|NM|PX|SL|TF).\x01", re.DOTALL)
_TEXT = re.compile(rb"[ -~\s]+\x1a?\0*")
_FEW = 2


def unclaimed_sectors(sessions: Sessions, entries: Sequence[Entry]) -> list[int]:
    """Give the sectors that hold, or may have held, files which are not among `entries`."""
    claimed = merged(span for entry in entries for span in _spans_of(entry))
    files = [entry for entry in entries if entry.size and not entry.is_folder]
    first_file = min((entry.sector for entry in files), default=claimed[-1][1])
    ends = [end for end in _directory_ends(sessions, entries) if end <= first_file] or [first_file]
    # `repair` gives its records no date, and cannot say whether a file has an XAR.
    undated = {entry.sector for entry in files if entry.modified is None}
    free = without(sessions.spans, merged([(0, min(ends)), *claimed]))
    data, lost, blank = set[int](), set[int](), set[int]()
    for number, sector, state in _sectors(sessions, free):
        pattern = pattern_of(sector)
        if state < State.UNCHECKED or pattern not in (None, ZEROS):
            lost.add(number)
        elif pattern == ZEROS:
            blank.update([number] if state == State.UNCHECKED else [])  # or else truly empty
        elif not _is_structure(sector) and (number + 1 not in undated or _TEXT.fullmatch(sector)):
            data.add(number)
    last = claimed[-1][1]
    while last in lost:  # further out is padding
        last += 1
    starts = {start for start, _ in claimed}
    lone = {number for number in blank if number + 1 in starts and number - 1 not in blank}
    if len(lone) > _FEW:  # many such are empty XARs
        blank -= lone
    return sorted(data | {number for number in lost | blank if max(ends) <= number < last})


def _directory_ends(sessions: Sessions, entries: Sequence[Entry]) -> list[int]:
    """Give the sector after each directory, except those for which `repair` chose any place."""
    head = sessions.medium.peek(0, min(sessions.last.root.sector, SECTORS_AT_ONCE))
    has_path_table = any(path_table_order(bytes(sector[:10])) for sector in head)
    placed = (entry for entry in entries if entry.is_folder and (has_path_table or entry.modified))
    return [_spans_of(entry)[0][1] for entry in placed]


def _spans_of(entry: Entry) -> list[Span]:
    return [
        ((start - entry.xar_bytes) // SECTOR, -(-(start + size) // SECTOR))
        for start, size in entry.extents
    ]


def _sectors(sessions: Sessions, spans: list[Span]) -> Iterator[tuple[int, bytes, int]]:
    for start, stop in spans:
        for first, found in sessions.medium.chunks(start, stop):
            for index, state in enumerate(found.states.tolist()):
                yield first + index, found.data[index].tobytes(), state


def _is_structure(sector: bytes) -> bool:
    """Say whether a sector serves the file system, as Joliet's second set of directories does."""
    if is_descriptor(sector) or path_table_order(sector) or _ROCK_RIDGE.match(sector):
        return True
    return any(sector[2:6]) and sector[2:6] == sector[9:5:-1] and bool(Dialect().entries(sector))
