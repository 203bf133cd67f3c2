"""What a repaired volume still lacks, by the same tests as `check`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scvdr.errors import Finding, ScvdrError, collect_warnings
from scvdr.jobs.repair.report import Loss, RepairReport
from scvdr.products.damage import Damage, damage_of
from scvdr.products.survey import holdings_of
from scvdr.products.volume import Volume
from scvdr.storage.base import Node
from scvdr.storage.flaws import Span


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


def missing_files(root: Node) -> Iterator[Loss]:
    """The data files and labels that the volume's index or labels name, but that are not there."""
    with collect_warnings():
        holdings = holdings_of(Volume(root))
    for holding in holdings:
        for product in holding.unreached:
            yield Loss(_within(root, product.path), "no copy has it, though the index lists it")
        for product in holding.unlabelled:
            label = f"{_within(root, product.path).rpartition('.')[0]}.LBL"
            yield Loss(label, "no copy has it, though the index lists its data file")
        for product in (p for p in holding.products if p.kind and p not in holding.unreached):
            try:
                product.file_of()
            except ScvdrError as fault:
                if fault.finding.code == "missing-file":
                    yield Loss(_within(root, product.path), "no copy has it, only its label")


def _within(root: Node, path: str) -> str:
    return path.removeprefix(f"{root}/")
