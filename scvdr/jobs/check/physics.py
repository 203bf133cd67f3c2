"""`check --physics`: test the identities in one product, and add up what all products show."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from scvdr.errors import Finding, plural
from scvdr.magellan.rules import BIN_COLUMNS, FLAG_COLUMNS, LAW_ID
from scvdr.science.invariants import (
    IDENTITIES,
    PIXEL_SUM,
    FieldIdentity,
    Subject,
    UntestableError,
    sums,
)
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

_ORDER = {identity.name: number for number, identity in enumerate(IDENTITIES)}

# Real data may break an identity now and then, but a wrong layout breaks it nearly always.
_STRAY_SHARE = 0.05
_COLUMNS = f"{', '.join(BIN_COLUMNS[:-1])} and {BIN_COLUMNS[-1]}"

# A misread column can have another value in every record of the archive.
_MOST_KEPT, _MOST_SHOWN = 256, 8
_OTHERS = "others"


@dataclass(frozen=True)
class IdentityResult:
    """How the records of one kind kept one identity.

    Attributes:
        name: The identity's short name, such as ``nadir``.
        kind: The kind of file, such as ``ANF``.
        tested: How many records were tested.
        failed: How many of them missed by more than ``tolerance``.
        worst_miss: The largest miss, in ``unit``; infinite where a value was no number.
        worst_path: The file that has it.
        tolerance: The largest miss that passes, in ``unit``.
        unit: Empty for a count or a ratio.
        statement: The identity in words.
    """

    name: str
    kind: str
    tested: int
    failed: int
    worst_miss: float
    worst_path: str
    tolerance: float
    unit: str
    statement: str

    def __add__(self, other: IdentityResult) -> IdentityResult:
        worse = other if other.worst_miss > self.worst_miss else self
        return replace(worse, tested=self.tested + other.tested, failed=self.failed + other.failed)


class Physics:
    """What ``check(..., physics=True)`` learnt from the values of the records.

    Attributes:
        untested: How many files went without a test, by (identity, kind, reason).
        met: The scattering law ids and the flag values that the records hold.
    """

    def __init__(self) -> None:
        self.untested: Counter[tuple[str, str, str]] = Counter()
        self.met = ValuesMet()
        self._results: dict[tuple[int, str], IdentityResult] = {}
        self._bins = BinEvidence()

    @property
    def identities(self) -> list[IdentityResult]:
        """One result for each identity and kind of which any record was tested."""
        return [self._results[key] for key in sorted(self._results)]

    @property
    def layout_confirmed(self) -> bool | None:
        """Whether the records bear out the inferred SIF layout; None if none could tell."""
        return self._bins.is_confirmed

    def add(self, other: Physics) -> None:
        """Take in what other products showed."""
        for result in other._results.values():
            self._note(result)
        self.untested.update(other.untested)
        self.met.add(other.met)
        self._bins += other._bins

    def lines(self) -> Iterator[str]:
        """Yield the lines that the command prints."""
        if self._results:
            yield _row("identity", "kind", "tested", "failed", "worst miss", "allowed")
        else:
            yield "No identity was tested: they are about the records of Magellan files."
        for each in self.identities:
            misses = (_amount(miss, each.unit) for miss in (each.worst_miss, each.tolerance))
            yield _row(each.name, each.kind, f"{each.tested:,}", f"{each.failed:,}", *misses)
        for (name, kind, reason), files in sorted(self.untested.items()):
            yield f"Not tested: {name} in {plural(files, f'{kind} file')}, as {reason}."
        yield from self.met.lines()
        yield from self._bins.verdict

    def as_json(self) -> dict[str, Any]:
        """Return the results as plain data. A miss that is no number becomes None."""
        return {
            "identities": [
                asdict(each) | ({"worst_miss": None} if math.isinf(each.worst_miss) else {})
                for each in self.identities
            ],
            "untested": [
                {"name": name, "kind": kind, "reason": reason, "files": files}
                for (name, kind, reason), files in sorted(self.untested.items())
            ],
            "sif_layout": {
                "confirmed": self.layout_confirmed,
                "verdict": " ".join(self._bins.verdict),
            },
            **self.met.as_json(),
        }

    def _note(self, result: IdentityResult) -> None:
        key = _ORDER[result.name], result.kind
        self._results[key] = self._results[key] + result if key in self._results else result

    def __repr__(self) -> str:
        failing = sum(each.failed > 0 for each in self.identities)
        return f"<Physics: {plural(len(self._results), 'result')}, {failing} with failures>"


def unexamined(kind: str) -> Physics:
    """Return the result for a Magellan product that could not be read."""
    physics = Physics()
    physics.untested["any identity", kind, "the records could not be read"] += 1
    physics._bins = BinEvidence(files_unread=kind in PIXEL_SUM.kinds)
    return physics


def examine(subject: Subject) -> tuple[Physics, list[Finding]]:
    """Test one Magellan product, and return its result with a warning for each broken identity."""
    physics, findings = Physics(), []
    kind, table = subject.kind.name, subject.table
    for identity in (each for each in IDENTITIES if kind in each.kinds and len(table)):
        try:
            with np.errstate(all="ignore"):  # wild values are what we look for
                misses = identity.miss(subject)
        except UntestableError as reason:
            physics.untested[identity.name, kind, str(reason)] += 1
            continue
        result = _result(identity, subject.table.path, kind, misses)
        physics._note(result)
        if result.failed:
            findings.append(_warning(identity, result, misses))
    if kind in PIXEL_SUM.kinds:
        with suppress(UntestableError), np.errstate(all="ignore"):  # named under pixel-sum
            physics._bins = weigh_bins(subject)
    physics.met.note(kind, table)
    return physics, findings


def _result(identity: FieldIdentity, path: str, kind: str, misses: Array) -> IdentityResult:
    misses = np.ma.compressed(misses)
    worst = float(misses.max())
    return IdentityResult(
        name=identity.name,
        kind=kind,
        tested=len(misses),
        failed=len(misses) - int(np.count_nonzero(misses <= identity.tolerance)),
        worst_miss=math.inf if math.isnan(worst) else worst,
        worst_path=path,
        tolerance=identity.tolerance,
        unit=identity.unit,
        statement=identity.statement,
    )


def _warning(identity: FieldIdentity, result: IdentityResult, misses: Array) -> Finding:
    """Return the warning for a broken identity, at the first record that fails it."""
    record, where = None, ""
    if identity.is_about_records:
        record = int(np.argmin(np.ma.filled(misses, 0) <= identity.tolerance)) + 1
        where = f" in {result.failed:,} of {plural(result.tested, 'record')}"
    message = (
        f"{identity.name} fails{where} (worst miss: {_amount(result.worst_miss, result.unit)}); "
        f"it says that {identity.statement}"
    )
    return Finding("identity", result.worst_path, message, "warning", record)


def _amount(miss: float, unit: str) -> str:
    if math.isinf(miss):
        return "no number"
    return f"{miss:{',.0f' if 1000 <= miss < 1e10 else '.3g'}} {unit}".rstrip()


def _row(name: str, kind: str, tested: str, failed: str, worst: str, allowed: str) -> str:
    return f"{name:21}  {kind:4}  {tested:>10}  {failed:>10}  {worst:>13}  {allowed:>7}"


@dataclass(frozen=True)
class BinEvidence:
    """Counts of records and of files, which add up with `+`.

    Only a record with pixels in two or more bins can tell one layout from another.
    """

    records: int = 0
    agreeing: int = 0
    synthetic: int = 0
    files_against: int = 0
    files_parallel: int = 0
    files_literal: int = 0
    files_unread: int = 0

    def __add__(self, other: BinEvidence) -> BinEvidence:
        return BinEvidence(*map(sum, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def is_confirmed(self) -> bool | None:
        """None if no record could tell."""
        if not self.records:
            return None
        return not self.files_against and self.agreeing >= (1 - _STRAY_SHARE) * self.records

    @property
    def verdict(self) -> list[str]:
        """In plain sentences."""
        count = f"{self.agreeing:,} of {plural(self.records, 'SIF and OIF record')}"
        evidence = f"the pixels of the angle bins add up to the histogram's in {count}"
        if self.is_confirmed is None:
            sentences = [
                "The inferred SIF layout was not tested: "
                "no SIF or OIF record with pixels in several angle bins was read."
            ]
        elif self.is_confirmed:
            sentences = [f"The inferred SIF layout is confirmed: {evidence}."]
        else:
            sentences = [f"The inferred SIF layout is not confirmed: {evidence}.", *self._doubts()]
        if self.is_confirmed and self.synthetic == self.records:
            sentences.append("These records are synthetic, so this says nothing of the real discs.")
        if self.files_unread:
            unread = plural(self.files_unread, "SIF or OIF file")
            sentences.append(f"This leaves out {unread} that could not be read.")
        return sentences

    def _doubts(self) -> list[str]:
        doubts = []
        if self.files_parallel:
            files = plural(self.files_parallel, "file")
            doubts.append(f"In {files} they add up if the bins are read as three parallel arrays.")
        if self.files_literal:
            files = plural(self.files_literal, "file")
            doubts.append(f"In {files} the records have room for one bin only.")
        return [*doubts, f"Do not trust {_COLUMNS} in the files that fail pixel-sum."]


def weigh_bins(subject: Subject) -> BinEvidence:
    """Count the records of one SIF or OIF that bear out the inferred layout."""
    pixels, stated = subject.arrays(BIN_COLUMNS[1]), subject.numbers("NUMBER_OF_ANGLES_IN_IR_BINS")
    total = subject.totals("HISTOGRAM_OF_PIXEL_VALUES")
    can_tell, has_all_bins = (stated > 1) & (total > 0), pixels.counts == stated
    records = int(can_tell.sum())

    def agreeing(counted: Array) -> int:
        return int((can_tell & has_all_bins & (counted == total)).sum())

    agreed = agreeing(subject.totals(BIN_COLUMNS[1]))
    is_against = agreed < records / 2
    is_literal = is_against and not has_all_bins.all()
    is_parallel = (
        is_against and not is_literal and agreeing(sums(_as_parallel(subject))) > records / 2
    )
    is_synthetic = subject.product.keywords.get("DATA_ORIGIN") == "SYNTHETIC"
    return BinEvidence(records, agreed, records * is_synthetic, is_against, is_parallel, is_literal)


def _as_parallel(subject: Subject) -> Ragged:
    """Return NUMBER_OF_PIXELS as it would be if each of the three columns were in one piece."""
    columns = [subject.arrays(name) for name in BIN_COLUMNS]
    offsets, counts = columns[0].offsets, columns[0].counts
    if any(column.dtype.itemsize != 4 for column in columns):
        return columns[1]
    words = np.stack([column.values.view(np.uint32) for column in columns], axis=1).reshape(-1)
    middle_thirds: Array = np.repeat(2 * offsets[:-1] + counts, counts) + np.arange(offsets[-1])
    return Ragged(words[middle_thirds], offsets)


class ValuesMet:
    """How often each value was met. Beyond 256 values of a column, the rest count as "others"."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    @property
    def law_ids(self) -> dict[str, int]:
        """The number of fits under each ``SCATTERING_LAW_ID``."""
        return dict(self._counts.get(("NFF", LAW_ID), Counter()).most_common())

    @property
    def flag_values(self) -> dict[str, dict[str, int]]:
        """For each column, as in ``"ANF FLAG_FIELDS"``, the count of each hexadecimal value."""
        return {
            f"{kind} {column}": dict(counts.most_common())
            for (kind, column), counts in sorted(self._counts.items())
            if column != LAW_ID and counts
        }

    def note(self, kind: str, table: Table) -> None:
        """Count the values of one table."""
        laws = (LAW_ID,) if kind == "NFF" else ()
        for name in filter(table.__contains__, (*laws, *FLAG_COLUMNS.get(kind, ()))):
            column = table[name]
            values = column.values if isinstance(column, Ragged) else column
            values = values.compressed() if np.ma.isMaskedArray(values) else values
            distinct, counts = (each.tolist() for each in np.unique(values, return_counts=True))
            self._count((kind, name), zip(map(_spelt, distinct), counts, strict=True))

    def add(self, other: ValuesMet) -> None:
        """Take in the counts of other tables."""
        for key, counts in other._counts.items():
            self._count(key, counts.items())

    def lines(self) -> Iterator[str]:
        """Yield the commonest values of each column."""
        if self.law_ids:
            yield f"Law ids met: {_listed({repr(k): n for k, n in self.law_ids.items()})}"
        for column, counts in self.flag_values.items():
            yield f"Flag values met in {column}: {_listed(counts)}"

    def as_json(self) -> dict[str, Any]:
        """Return all the counts, as plain data."""
        return {"law_ids": self.law_ids, "flag_values": self.flag_values}

    def _count(self, key: tuple[str, str], found: Iterable[tuple[str, int]]) -> None:
        counts = self._counts[key]
        for value, count in found:
            counts[value if value in counts or len(counts) < _MOST_KEPT else _OTHERS] += count


def _spelt(value: object) -> str:
    return f"0x{value % 2**32:02X}" if isinstance(value, int) else str(value)


def _listed(counts: Mapping[str, int]) -> str:
    shown = [f"{value} ({count:,})" for value, count in counts.items()]
    more = len(shown) - _MOST_SHOWN
    return ", ".join(shown[:_MOST_SHOWN]) + (f" and {more:,} more (see --json)" if more > 0 else "")
