"""`check --physics`: test the identities in one product, and add up what all products show."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from scvdr.errors import Finding, plural
from scvdr.jobs.check.image_bins import BinEvidence, weigh_bins
from scvdr.jobs.check.values_met import ValuesMet
from scvdr.science.invariants import IDENTITIES, PIXEL_SUM, FieldIdentity, Subject, UntestableError
from scvdr.table.layout import Array

_ORDER = {identity.name: number for number, identity in enumerate(IDENTITIES)}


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
        """As the command prints it."""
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
        """The same facts as plain data. A miss that is no number becomes None."""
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
    """What there is to say of a Magellan product that could not be read."""
    physics = Physics()
    physics.untested["any identity", kind, "the records could not be read"] += 1
    physics._bins = BinEvidence(files_unread=kind in PIXEL_SUM.kinds)
    return physics


def examine(subject: Subject) -> tuple[Physics, list[Finding]]:
    """What one Magellan product shows, and a warning for each identity that it breaks."""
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
    """At the first record that fails."""
    record, where = None, ""
    if identity.is_about_records:
        record = int(np.argmin(misses <= identity.tolerance)) + 1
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
