"""What a repaired volume still lacks, by the same tests as `check`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from scvdr.errors import Finding, ScvdrError, collect_warnings
from scvdr.jobs.repair.report import Loss, RepairReport
from scvdr.products.damage import Damage, damage_of
from scvdr.products.expected import missing_own_files
from scvdr.products.survey import Holding, holdings_of
from scvdr.products.volume import Volume
from scvdr.storage.flaws import Span
from scvdr.storage.node import Node


def damage_in(file: Node) -> Damage:
    with collect_warnings():  # the damage has its own list of doubts
        try:
            return damage_of(file)
        except ScvdrError as fault:
            return Damage((fault.finding,))


def with_holes(damage: Damage, holes: list[Span]) -> Damage:
    """The merge knows what it lacked, even where that is too short to show in the file."""
    if not holes:
        return damage
    faults = damage.faults or (Finding("filled-sector", "", "no copy has these bytes"),)
    return replace(damage, faults=faults, bad=(*damage.bad, *holes))


def note_damage(name: str, damage: Damage, report: RepairReport) -> None:
    """Enter one file of the result in the report."""
    report.files += 1
    if damage.faults or damage.likely:
        cause = (*damage.faults, *damage.doubts)[0].message
        records = damage.salvage.lost if damage.salvage else None
        report.lost.append(Loss(name, cause, tuple(damage.lost), records))
    else:
        report.findings += (replace(each, path=f"{report.output}/{name}") for each in damage.doubts)


def note_missing(root: Node, report: RepairReport) -> None:
    """Enter what the volume as a whole should have, but has not."""
    with collect_warnings():
        for holding in holdings_of(Volume(root)):
            for finding in _lacks(holding):
                name = _within(root, finding.path)
                if all(loss.file.upper() != name.upper() for loss in report.lost):
                    report.lost.append(Loss(name, finding.message))
            volume, kinds = holding.volume, {product.kind for product in holding.products}
            if volume is not None and volume.indexed_products is None and kinds - {None}:
                message = "has no usable index, so a file that every copy lacks may go unnoticed"
                report.findings.append(Finding("bad-index", str(report.output), message, "warning"))


def _lacks(holding: Holding) -> Iterator[Finding]:
    yield from holding.unreached.values()
    yield from (each for each in holding.unread if each.code == "missing-file")
    for product in holding.unlabelled:
        label = f"{product.path.rpartition('.')[0]}.LBL"
        yield Finding("missing-label", label, "is not there, though its data file is")
    for product in (p for p in holding.products if p.kind and p not in holding.unreached):
        try:
            product.file_of()
        except ScvdrError as fault:
            yield fault.finding
    with suppress(ScvdrError):  # the survey has noted a folder that cannot be listed
        yield from (
            missing_own_files(holding.volume.root, holding.products)
            if holding.volume is not None
            else ()
        )


def _within(root: Node, path: str) -> str:
    return path.removeprefix(f"{root}/")
