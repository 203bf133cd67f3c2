"""Tell a sparse array's own zeros from a rescue tool's, by the records around them.

The medium can only doubt such zeros. But they cannot be data where an SFDU label belongs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scvdr.codes import Trait
from scvdr.errors import Finding, plural
from scvdr.sfdu.framing import LABEL_BYTES
from scvdr.storage.fill import SECTOR, as_error
from scvdr.storage.flaws import FileContents, Flaw, doubts
from scvdr.table.layout import Array, Buffer

_WORD = 4
_PARTS = 256  # records differ in length, so places in them are compared as shares
_RECORDS_NAMED = 8

# What `out_of_place` goes by. These are judgements, not measurements of real discs. They choose
# only which zeros a warning names first, and whether it calls them probably lost.
_LEAST_OTHERS = 0.5  # of the records: fewer without doubtful zeros cannot show what is usual
_LONG_RUN = 0.75 * SECTOR  # a run over this size could fill a sector in a slightly longer record
_MOST_EMPTY = 0.5  # of a record's parts: if long runs cover more, no place is unusual
_USUAL_OVERLAP = 0.75  # of a flaw: with this much where others have long runs, it is one of them
_RUN_GROWTH = 1.25  # the run that a lost sector adjoins may be a little longer than any other
_CHANCE_ZEROS = 2 * _WORD  # and a value or two beside it may be zero by chance


@dataclass(frozen=True)
class RecordBounds:
    """The records whose labels and counts are intact, among those from byte `first` to `end`.

    `fixed` is the size of the part that every record has, its counts included.
    """

    starts: Array
    stops: Array
    fixed: int
    first: int
    end: int

    def holder(self, flaw: Flaw) -> int | None:
        """Return the index of the record whose body holds all of a flaw."""
        index = int(np.searchsorted(self.starts, flaw.start - LABEL_BYTES, "right")) - 1
        return index if index >= 0 and flaw.stop <= self.stops[index] else None

    def has_room_for(self, flaw: Flaw) -> bool:
        """Return whether a flaw could lie among one record's values, framed or not."""
        if self.holder(flaw) is not None:
            return True
        index = int(np.searchsorted(self.starts, flaw.start, "right"))
        gap_start = self.stops[index - 1] if index else self.first
        gap_stop = self.starts[index] if index < len(self.starts) else self.end
        longest = (self.stops - self.starts).max(initial=0)
        is_inside = gap_start + self.fixed <= flaw.start and flaw.stop <= gap_stop
        return bool(is_inside and flaw.stop - flaw.start < longest)


def is_doubtful_fill(flaw: Flaw) -> bool:
    """Return whether a flaw is fill that could also be data."""
    return not flaw.is_bad and flaw.finding.has(Trait.FILL)


def classify_zero_runs(contents: FileContents, records: RecordBounds) -> tuple[Flaw, ...]:
    """Return a file's flaws, with doubtful fill turned bad wherever no record can own it."""
    return tuple(
        as_error(flaw, contents.data)
        if is_doubtful_fill(flaw) and not records.has_room_for(flaw)
        else flaw
        for flaw in contents.flaws
    )


def out_of_place(data: Buffer, flaws: Sequence[Flaw], records: RecordBounds) -> list[Flaw]:
    """Return the doubtful zeros that are probably lost sectors, though they could be data.

    Most records have no such zeros. Their long runs of zeros, if any, keep to one part of the
    record, and these lie elsewhere. And past their sectors, these run no further than theirs do.
    """
    held = {f: records.holder(f) for f in flaws if f.finding.code == "zero-run"}
    zeros = {flaw: index for flaw, index in held.items() if index is not None}
    is_other = np.ones(len(records.starts), bool)
    is_other[list(zeros.values())] = False
    if not zeros or is_other.mean() < _LEAST_OTHERS:
        return []
    values = _WORD * np.flatnonzero(np.frombuffer(data, np.uint32, len(data) // _WORD))
    starts, stops = values[:-1] + _WORD, values[1:]  # of each run of zeros
    owners = np.searchsorted(records.starts, starts, "right") - 1
    is_usual = (owners >= 0) & is_other[owners] & (stops <= records.stops[owners])
    longest = (stops - starts)[is_usual].max(initial=0)

    def part(byte: int, record: int) -> int:
        length = records.stops[record] - records.starts[record]
        return int(_PARTS * (byte - records.starts[record]) // length)

    is_empty_part = np.zeros(_PARTS + 1, bool)
    for run in np.flatnonzero(is_usual & (stops - starts > _LONG_RUN)):
        is_empty_part[part(starts[run], owners[run]) : part(stops[run], owners[run]) + 1] = True

    def is_unusual(flaw: Flaw, record: int) -> bool:
        run = min(int(np.searchsorted(stops, flaw.stop)), len(stops) - 1)
        overhang = max(flaw.start - starts[run], stops[run] - flaw.stop)
        parts = is_empty_part[part(flaw.start, record) : part(flaw.stop, record) + 1]
        ends_with_sectors = overhang <= _RUN_GROWTH * longest + _CHANCE_ZEROS
        return bool(ends_with_sectors and parts.mean() < _USUAL_OVERLAP)

    if is_empty_part.mean() > _MOST_EMPTY:
        return []
    return [flaw for flaw, record in zeros.items() if is_unusual(flaw, record)]


def zero_run_warnings(data: Buffer, flaws: Sequence[Flaw], records: RecordBounds) -> list[Finding]:
    """Return at most one warning of each kind for a file.

    Zeros that are out of place are named first.
    """
    likely = out_of_place(data, flaws, records)
    found = doubts([*likely, *(flaw for flaw in flaws if flaw not in likely)])
    advice = "But other records hold values there, so it is probably lost."
    return [each.adding(advice) if likely and each.code == "zero-run" else each for each in found]


def with_record_numbers(flaws: Sequence[Flaw], records: RecordBounds) -> list[Flaw]:
    """Return the flaws with the numbers of their records, in a file whose framing is whole."""
    holders = map(records.holder, flaws)
    return [
        flaw if index is None else replace(flaw, finding=replace(flaw.finding, record=index + 1))
        for flaw, index in zip(flaws, holders, strict=True)
    ]


def name_rows(rows: Sequence[int]) -> str:
    """Return a sentence that names the salvaged records in doubt, counted from 1."""
    shown = ", ".join(f"{row + 1:,}" for row in rows[:_RECORDS_NAMED])
    more = ", ..." if len(rows) > _RECORDS_NAMED else ""
    return f"Salvage keeps {plural(len(rows), 'record')} with such bytes (rows {shown}{more})."
