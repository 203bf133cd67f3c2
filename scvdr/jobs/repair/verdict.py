"""What a repaired volume still lacks, by the same tests as `check`."""

from __future__ import annotations

import os
from dataclasses import replace

from scvdr.errors import Finding, collect_warnings
from scvdr.jobs.repair.report import Loss, RepairReport
from scvdr.products.integrity import Assessment
from scvdr.storage.flaws import Span, merged
from scvdr.storage.node import Node
from scvdr.volumes.missing import missing_files
from scvdr.volumes.survey import inventories_of
from scvdr.volumes.volume import Volume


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
        for holding in inventories_of(Volume(root)):
            volume = holding.volume
            has_discs_files = any(p.kind and p.standard == "PDS3" for p in holding.products)
            if volume is not None and volume.indexed_products is None and has_discs_files:
                message = "has no usable index, so a file that every copy lacks may go unnoticed"
                report.findings.append(Finding("bad-index", str(report.output), message, "warning"))
