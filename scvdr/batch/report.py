"""What every job returns: its findings, its verdict, and what it left undone."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from scvdr.errors import Finding, plural, warn
from scvdr.table.serialize import jsonable


class Result(ABC):
    """What all results share. A result prints as its verdict, and is true if it is `ok`.

    Attributes:
        findings: What is wrong, each with its code and place.
    """

    # The attributes that are released as JSON keys. A subclass lists only those that it adds.
    _JSON_KEYS: ClassVar[tuple[str, ...]] = ()

    if TYPE_CHECKING:  # a field in some results, and a property in others

        @property
        def findings(self) -> list[Finding]: ...

    @property
    def ok(self) -> bool:
        """Whether none of the findings is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    @property
    @abstractmethod
    def verdict(self) -> str:
        """One line that says how it went, and counts whatever was left out."""

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that ``--json`` prints, with their values as Python objects."""
        keys = ["ok", "verdict", "findings"]
        for base in reversed(type(self).__mro__):
            keys += vars(base).get("_JSON_KEYS", ())
        return {key: getattr(self, key) for key in keys}

    def to_json(self) -> str:
        """Return the text that ``--json`` prints."""
        return json.dumps(jsonable(self.to_dict()), allow_nan=False)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.verdict


@dataclass(kw_only=True)
class JobReport(Result):
    """The result of a job that goes on past what it cannot read.

    Attributes:
        failures: What looked like data or a disc, but was not read.
        passed_over: What is no table, or was not asked for. These are no faults.
    """

    failures: list[Finding] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

    _JSON_KEYS: ClassVar[tuple[str, ...]] = ("failures", "passed_over")

    @property
    def findings(self) -> list[Finding]:
        """The failures. Warnings have been issued as `ScvdrWarning`."""
        return self.failures

    @property
    def ok(self) -> bool:
        """Whether nothing failed."""
        return not self.failures

    @property
    def verdict(self) -> str:
        """One line that says what was done, and counts whatever was left out."""
        counts = [f"{len(items):,} {words}" for items, words in self._left_out() if items]
        return "; ".join([self._done(), *counts]) + "."

    def add_findings(self, findings: Iterable[Finding]) -> None:
        """Take the errors as failures, and warn of the rest."""
        for finding in findings:
            if finding.severity == "error":
                self.failures.append(finding)
            else:
                warn(finding)

    def _done(self) -> str:
        """Return the start of the verdict."""
        return "Done"

    def _left_out(self) -> list[tuple[list[Any], str]]:
        """Return each list that the verdict counts, with the words for it."""
        return [(self.passed_over, "passed over"), (self.failures, "failed")]


@dataclass
class OutputReport(JobReport):
    """The result of a job that fills a folder.

    Attributes:
        written: The files that were written.
        skipped: The files that were finished already.
        empty: The products in which no record was selected.
        output: The folder.
        unit: What each of the files is called in the verdict.
    """

    written: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)
    output: Path | None = field(default=None, kw_only=True, compare=False)
    unit: str = field(default="file", kw_only=True, compare=False, repr=False)

    _JSON_KEYS: ClassVar[tuple[str, ...]] = ("written", "skipped", "empty", "output")

    def _done(self) -> str:
        return f"Wrote {plural(len(self.written), self.unit)} to {self.output}"

    def _left_out(self) -> list[tuple[list[Any], str]]:
        return [
            (self.skipped, "already finished"),
            (self.empty, "with no record selected"),
            *super()._left_out(),
        ]
