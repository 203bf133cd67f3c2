"""Bytes that are bad or doubtful, and what reading does about them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from scvdr.errors import Finding, ScvdrError, plural, warn

Buffer = bytes | memoryview
Span = tuple[int, int]


@dataclass(frozen=True)
class Flaw:
    """Bytes of a file that are bad, or only doubtful if the finding is a warning.

    Fill `is_certain` where it is a rescue tool's own words, which no kind of file holds.
    """

    start: int
    stop: int
    finding: Finding
    is_certain: bool = False

    @property
    def is_bad(self) -> bool:
        return self.finding.severity == "error"

    @property
    def span(self) -> Span:
        return self.start, self.stop

    def touches(self, start: int, stop: int) -> bool:
        """Return whether the flaw overlaps a range of bytes."""
        return self.start < stop and start < self.stop


@dataclass(frozen=True)
class FileContents:
    """What is left of a file or of a range in it. Flaws count from the start of the file."""

    data: Buffer
    flaws: tuple[Flaw, ...]

    @property
    def bad(self) -> list[Span]:
        return [flaw.span for flaw in self.flaws if flaw.is_bad]

    def trusted(self) -> Buffer:
        """Return the data, but raise for a bad flaw and warn of the doubtful ones."""
        raise_or_warn(self.flaws)
        return self.data


def raise_or_warn(flaws: Sequence[Flaw]) -> None:
    """Raise the first bad flaw; if there is none, warn of the doubtful ones."""
    for flaw in flaws:
        if flaw.is_bad:
            raise ScvdrError(flaw.finding)
    for doubt in doubts(flaws):
        warn(doubt)


def doubts(flaws: Iterable[Flaw]) -> list[Finding]:
    """Return one warning for each kind of doubt, since a sparse file can have hundreds."""
    by_code: dict[str, list[Finding]] = {}
    for flaw in flaws:
        if not flaw.is_bad:
            by_code.setdefault(flaw.finding.code, []).append(flaw.finding)
    return [
        replace(first, message=f"{first.message} ({plural(len(more) + 1, 'run')} in all)")
        if more
        else first
        for first, *more in by_code.values()
    ]


def merged(spans: Iterable[Span]) -> list[Span]:
    """Return the same bytes as sorted spans that neither touch nor overlap."""
    runs: list[Span] = []
    for start, stop in sorted(spans):
        if runs and start <= runs[-1][1]:
            runs[-1] = (runs[-1][0], max(stop, runs[-1][1]))
        elif start < stop:
            runs.append((start, stop))
    return runs


def without(spans: Iterable[Span], holes: Sequence[Span]) -> list[Span]:
    """Return what is left of spans outside `holes`, which are `merged`."""
    left = []
    for start, stop in spans:
        position = start
        for first, last in holes[bisect_right(holes, start, key=lambda hole: hole[1]) :]:
            if first >= stop:
                break
            left.append((position, first))
            position = last
        left.append((position, stop))
    return [(start, stop) for start, stop in left if start < stop]
