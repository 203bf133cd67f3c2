"""What a map or a plot leaves out, for its caption and for the command's last line."""

from __future__ import annotations

from dataclasses import dataclass, field

from scvdr.batch.report import JobReport
from scvdr.errors import ScvdrError, bad_request, plural, warn
from scvdr.science.flags import FlagCounts


@dataclass(kw_only=True)
class PictureAccount(JobReport):
    """An account of a picture whose places are in `frame`.

    `unusable` counts the chosen footprints that had no place, or no number to show.
    """

    frame: str = "VBF85"
    flags: FlagCounts = field(default_factory=FlagCounts)
    unusable: int = 0

    def flagged(self, action: str) -> int:
        """The number of flagged records to which `action`, "keep" or "drop", was applied."""
        return sum(count for (_, done), count in self.flags.totals.items() if done == action)

    def conclude(self, picture: str, *, is_empty: bool) -> None:
        """Warn of what the `picture` lacks. With nothing to show, raise the likeliest reason."""
        for finding in self.flags.findings():
            warn(finding)
        if is_empty and self.failures:
            first, *others = self.failures
            more = f"{plural(len(others), 'other file')} failed too."
            raise ScvdrError(first.adding(more) if others else first)
        if is_empty:
            reasons = "; ".join(self.omissions()) or "no footprint matches"
            raise bad_request(f"the selection is empty: {reasons}")
        for failure in self.failures:
            warn(failure.adding(f"It is left out of the {picture}."))

    def omissions(self) -> list[str]:
        """A phrase for each thing that whoever reads the picture should know."""
        counted = (
            (self.flagged("drop"), "flagged record", "dropped, whole or in part"),
            (self.flagged("keep"), "flagged record", "kept"),
            (self.unusable, "footprint", "without a place or a value"),
        )
        phrases = [f"{plural(count, noun)} {words}" for count, noun, words in counted if count]
        return [*phrases, f"{len(self.failures):,} failed to be read"] if self.failures else phrases
