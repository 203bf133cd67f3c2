"""What `repair` took from where, and what is still lost."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scvdr.batch.report import Result
from scvdr.errors import Finding, collect_warnings, plural
from scvdr.jobs.repair.vote import CONFLICT, LOST, VOTED, runs_of
from scvdr.products.integrity import Assessment
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Span, merged
from scvdr.storage.node import Node
from scvdr.volumes.missing import missing_files
from scvdr.volumes.survey import inventories_of
from scvdr.volumes.volume import Volume

MAJORITY = "a majority of the copies"
_SHOWN = 8


@dataclass(frozen=True)
class Stretch:
    """Bytes `start` to `stop` of a file that was written, and the `copy` that they came from."""

    file: str
    start: int
    stop: int
    copy: str | None = None


@dataclass(frozen=True)
class Loss:
    """A file that is missing or not whole.

    `ranges` are its lost bytes. `records` are numbered from 1; None where that cannot be told.
    """

    file: str
    cause: str
    ranges: tuple[Span, ...] = ()
    records: tuple[int, ...] | None = None

    def __str__(self) -> str:
        spans = [f"{start:,} to {stop:,}" for start, stop in self.ranges]
        parts = [f"bytes {_some(spans)}"] if spans else []
        if self.records:
            parts.append(f"{plural(len(self.records), 'record')} ({_numbers(self.records)})")
        return f"{self.file}: {'; '.join(parts) or self.cause}"


@dataclass
class RepairReport(Result):
    """The result of `repair`. It is true if no file and no record is lost.

    Attributes:
        output: The image or folder that was written.
        copies: The inputs.
        map_file: The ddrescue map beside an image.
        files: How many files the volume has now.
        taken: Which copy each stretch came from.
        conflicts: The sectors on which the copies differ without a majority. They count as lost.
        lost: The files that are missing or not whole.
        lost_sectors: The ranges of an image's sectors that its map marks as not finished.
        rebuilt: The folders whose directories were lost, and whose files were found by content.
        findings: Doubts, as warnings; and as errors, why further files may be missing.
    """

    output: Path
    copies: list[str]
    map_file: Path | None = None
    files: int = 0
    taken: list[Stretch] = field(default_factory=list, repr=False)
    conflicts: list[Stretch] = field(default_factory=list)
    lost: list[Loss] = field(default_factory=list)
    lost_sectors: list[Span] = field(default_factory=list)
    rebuilt: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    _JSON_KEYS = (
        "bytes_from",
        "output",
        "copies",
        "map_file",
        "files",
        "taken",
        "conflicts",
        "lost",
        "lost_sectors",
        "rebuilt",
    )

    @property
    def ok(self) -> bool:
        return super().ok and not (self.lost or self.conflicts)

    @property
    def bytes_from(self) -> dict[str, int]:
        """How much each copy gave. Where copies agree, the first is named."""
        totals = Counter(dict.fromkeys(self.copies, 0))
        for stretch in self.taken:
            totals[stretch.copy or ""] += stretch.stop - stretch.start
        return dict(totals)

    @property
    def verdict(self) -> str:
        wrote = f"Wrote {self.output} with {plural(self.files, 'file')}"
        sectors = sum(stop - start for start, stop in self.lost_sectors)
        if self.ok:
            parts = [f"{wrote}: no file or record is known to be lost"]
            parts += [f"{plural(sectors, 'sector')} outside the files lost"] if sectors else []
        else:
            records = sum(len(loss.records or ()) for loss in self.lost)
            losses = (
                f"{len(self.lost):,} damaged or missing" if self.lost else "some may be missing"
            )
            parts = [f"Not whole. {wrote}: {losses}"]
            parts += [f"at least {plural(records, 'record')} lost"] if records else []
            parts += [f"{plural(sectors, 'sector')} lost"] if sectors else []
            parts += [plural(len(self.conflicts), "conflict")] if self.conflicts else []
        for severity in ("error", "warning"):
            count = sum(finding.severity == severity for finding in self.findings)
            parts += [plural(count, severity)] if count else []
        return "; ".join(parts) + "."

    def note_origins(
        self, file: str, origins: NDArray[np.int16], size: int, copies: Sequence[str]
    ) -> None:
        """Account for each sector of a merged file."""
        for first, last, origin in runs_of(origins):
            start, stop = first * SECTOR, min(last * SECTOR, size)
            if origin == CONFLICT:
                self.conflicts.append(Stretch(file, start, stop))
            elif origin != LOST:
                copy = MAJORITY if origin == VOTED else copies[origin]
                self.taken.append(Stretch(file, start, stop, copy))

    def lines(self) -> Iterator[str]:
        """Yield the lines that the command prints."""
        for copy, size in self.bytes_from.items():
            yield f"from {copy}: {plural(size, 'byte')}"
        for folder in self.rebuilt:
            yield f"rebuilt: the directory of {folder}; its names and sizes are inferred"
        for each in self.conflicts:
            yield f"conflict: {each.file}: bytes {each.start:,} to {each.stop:,} have no majority"
        yield from (f"{each.severity} [{each.code}] {each}" for each in self.findings)
        yield from (f"lost: {loss}" for loss in self.lost)
        if self.lost_sectors:
            yield f"{self.map_file} tells ddrescue which sectors to try again."
        yield self.verdict


def _numbers(records: Sequence[int]) -> str:
    runs = merged((record, record + 1) for record in records)
    return _some([f"{a}-{b - 1}" if b - a > 1 else f"{a}" for a, b in runs])


def _some(items: list[str]) -> str:
    more = f" and {len(items) - _SHOWN:,} more" if items[_SHOWN:] else ""
    return ", ".join(items[:_SHOWN]) + more


def with_holes(found: Assessment, holes: list[Span]) -> Assessment:
    """Add the bytes that the merge lacked, which may be too few to show in the file."""
    if not holes:
        return found
    faults = found.faults or (
        Finding("filled-sector", "", "no copy has these bytes", byte=holes[0][0]),
    )
    return replace(found, faults=faults, lost=tuple(merged([*found.lost, *holes])))


def note_file(name: str, found: Assessment, report: RepairReport) -> None:
    """Enter one file of the result in the report."""
    report.files += 1
    if found.is_damaged:
        records = found.salvage.lost if found.salvage else None
        report.lost.append(Loss(name, found.faults[0].message, found.lost, records))
    else:
        report.findings += (replace(each, path=f"{report.output}/{name}") for each in found.doubts)


def note_missing(root: Node, report: RepairReport) -> None:
    """Enter what the volume as a whole should have, but has not."""
    for finding in missing_files(root):
        name = finding.path.replace(os.sep, "/").removeprefix(f"{root}/".replace(os.sep, "/"))
        if finding.path == str(root):
            message = finding.message.replace(str(root), str(report.output))
            report.findings.append(Finding(finding.code, str(report.output), message))
        elif all(loss.file.upper() != name.upper() for loss in report.lost):
            report.lost.append(Loss(name, finding.message))
    with collect_warnings():
        for inventory in inventories_of(Volume(root)):
            volume = inventory.volume
            has_discs_files = any(p.kind and p.standard == "PDS3" for p in inventory.products)
            if volume is not None and volume.indexed_products is None and has_discs_files:
                message = "has no usable index, so a file that every copy lacks may go unnoticed"
                report.findings.append(Finding("bad-index", str(report.output), message, "warning"))
