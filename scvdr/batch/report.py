"""What a job says of its work, and of what it left undone."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from scvdr.errors import Finding, warn


@dataclass(kw_only=True)
class JobReport:
    """What a job did not take in.

    `failures` looked like data or a disc, but were not read. `passed_over` names the labelled
    objects that are no tables; they are no fault.
    """

    failures: list[Finding] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.failures

    def add_findings(self, findings: Iterable[Finding]) -> None:
        """Take the errors as failures, and warn of the rest."""
        for finding in findings:
            if finding.severity == "error":
                self.failures.append(finding)
            else:
                warn(finding)

    def __bool__(self) -> bool:
        return self.ok


@dataclass
class OutputReport(JobReport):
    """Files `written`, files `skipped` as finished, and products left `empty`."""

    written: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)
