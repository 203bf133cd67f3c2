"""What an export did."""

from __future__ import annotations

from dataclasses import dataclass

from scvdr.batch.report import OutputReport
from scvdr.science.frames import VBF85


@dataclass
class ExportReport(OutputReport):
    """What an export did. It is true if nothing failed.

    Attributes:
        written: The files that were written.
        skipped: The files that were finished already.
        empty: The names of the products in which no record was selected.
        failures: A finding for everything that looked like data but was not exported.
        passed_over: The labelled objects that are no tables.
        frame: The frame of the latitudes and longitudes: "VBF85" or "IAU".
        flagged: How many of the selected records, or NFF fits, the archive has flagged.
    """

    frame: str = VBF85.name
    flagged: int = 0

    _JSON_KEYS = ("frame", "flagged")

    def add(self, part: OutputReport) -> None:
        """Take in the files and failures of one task."""
        self.written += part.written
        self.skipped += part.skipped
        self.empty += part.empty
        self.failures += part.failures
