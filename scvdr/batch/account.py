"""What a job says of its work."""

from dataclasses import dataclass, field
from pathlib import Path

from scvdr.errors import Finding


@dataclass
class OutputReport:
    """Files `written`, files `skipped` as finished, products left `empty`, and `failures`."""

    written: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)
    failures: list[Finding] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok
