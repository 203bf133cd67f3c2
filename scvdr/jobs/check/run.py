"""`scvdr.check`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import islice

from scvdr.batch.runner import Outcome, Progress, run_tasks
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, Severity, collect_warnings
from scvdr.jobs.check.manifest import ManifestCheck
from scvdr.jobs.check.physics import Physics
from scvdr.jobs.check.product import Inspection, inspect
from scvdr.jobs.check.report import CheckReport, states_of, write_report
from scvdr.jobs.check.volume import check_g_matrices, check_orbits, check_volume
from scvdr.plotting.html import Run, check_target
from scvdr.products.checksums import ChecksumList, find_list
from scvdr.products.product import Product
from scvdr.sources import Sources, listed, name_of, survey
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import path_key
from scvdr.volumes.bundle import check_bundle
from scvdr.volumes.survey import Opened, Survey, VolumeInventory


def check(
    sources: Sources,
    *,
    physics: bool = False,
    manifest: Source | None = None,
    report: str | os.PathLike[str] | None = None,
    checksums: bool = False,
    command: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> CheckReport:
    """Check volumes, bundles and products, going on past each fault.

    Args:
        sources: A path, URL, `Volume` or `Product`, or a list of them.
        physics: Also test the identities between a record's fields. Failures are warnings.
        manifest: A list of checksums, as md5sum or sha256sum writes it, to verify the files by.
            One that lies in a volume, or beside it under its name, is used without being named.
        report: A file, ending in .html, to write the result to as one page. Implies `checksums`.
        checksums: Give each product's state and the MD5 of its data file in `results`.
        command: The command that the report names; by default, this call.
        executor: Checks the products side by side.
        progress: Called with the number of products done and their total.

    Returns:
        A `CheckReport`, which is true if there is no error.
    """
    target = None if report is None else check_target(report)
    against = (
        None if manifest is None else ChecksumList(locate(manifest))
    )  # a fault in it stops the job early
    checksums = checksums or target is not None
    sources = listed(sources)
    names = list(map(name_of, sources))
    run = Run.now({"checked": names}, command or f"scvdr.check({names}, physics={physics})")
    result = CheckReport(physics=Physics() if physics else None, run=run)
    with collect_warnings() as warnings:
        found = survey(sources)
        _check_inventories(found, result)
    result.findings += warnings

    md5s: dict[str, str] = {}
    reached = [[p for p in each.products if p not in each.unreached] for each in found.inventories]
    task = partial(inspect, physics=physics, checksum=checksums)
    outcomes = run_tasks(task, [p for each in reached for p in each], executor, progress)
    for inventory, products in zip(found.inventories, reached, strict=True):
        result.unreached += (product.path for product in inventory.unreached)
        inspected = zip(products, islice(outcomes, len(products)), strict=True)
        result.findings += _findings(inventory, inspected, result, md5s)
        result.findings += inventory.unreached.values()
    if against:
        paths = [each.path if isinstance(each, Opened) else each for each in sources]
        asked = ManifestCheck(against, asked_for=True)
        asked.verify(asked.add_sources(paths), executor, progress)
        result.findings += asked.findings
        result.manifest = asked.result
    else:
        _check_own_lists(found, result, executor)
    result.findings = _without_repeats(result.findings)
    if checksums:
        result.results = states_of(found.products, result, md5s)
    if target is not None:
        write_report(result, run, target)
    return result


def _check_inventories(found: Survey, report: CheckReport) -> None:
    """Check all that concerns no single product."""
    for inventory in found.inventories:
        report.findings += inventory.unread
        if inventory.volume is not None:
            report.findings += check_volume(inventory, inventory.volume)
        report.findings += check_bundle(inventory)
    report.unread = list(dict.fromkeys(finding.path for finding in found.unread))
    report.passed_over = found.passed_over
    for volume in found.volumes:
        if volume.unfetched_products or (volume.subset and volume.indexed_products is None):
            report.subsets.append(volume.path)
            report.not_fetched += len(volume.unfetched_products)


def _check_own_lists(found: Survey, report: CheckReport, executor: Executor | None) -> None:
    """Account for the lists that lie in or beside the volumes. The judge has used most lines."""
    damaged = {finding.path for finding in report.errors}
    changed = {finding.path for finding in report.errors if finding.code == "checksum"}
    for volume in found.volumes:
        try:
            listed = find_list(volume.root)
        except ScvdrError as fault:
            report.findings.append(
                replace(fault.finding.adding("It is not used."), severity="warning")
            )
            continue
        if listed is None:
            continue
        own, left = ManifestCheck(listed, asked_for=False), []
        for file, line in own.add_volume(volume.root):
            if str(file) in report.verified:
                own.result.verified += 1
            elif str(file) in changed:
                own.result.changed.append(str(file))
            elif str(file) not in damaged:
                left.append((file, line))
        own.verify(left, executor, None)
        known = {path_key(finding.path) for finding in report.errors}
        report.findings += (each for each in own.findings if path_key(each.path) not in known)
        if report.manifest is None:
            report.manifest = own.result
        else:
            report.manifest.add(own.result)


def _findings(
    inventory: VolumeInventory,
    inspected: Iterable[tuple[Product, Outcome[Inspection]]],
    report: CheckReport,
    md5s: dict[str, str],
) -> Iterator[Finding]:
    volume = inventory.volume
    index = None if volume is None or volume.indexed_products is None else volume.index
    readable, present = [], []
    for product, outcome in inspected:
        inspection = outcome.result or Inspection()
        findings = [*inspection.findings, *filter(None, [outcome.failure])]
        yield from (*findings, *outcome.warnings)
        if report.physics and inspection.physics:
            report.physics.add(inspection.physics)
        if outcome.failure or any(_is_absence(finding, product) for finding in findings):
            report.unreached.append(product.path)
            continue
        report.products += 1
        report.verified.update(inspection.verified)
        present.append(product)
        if inspection.md5:
            md5s[product.path] = inspection.md5
        if inspection.lacks_label:
            message = f"no label {product.name.rpartition('.')[0]}.LBL beside it points to it"
            severity: Severity = "warning" if index is None else "error"
            yield Finding("missing-label", product.path, message, severity)
        if inspection.summary:
            readable.append((product, inspection.summary))
    yield from check_orbits(readable)
    if index is not None:
        yield from check_g_matrices(index, present, readable)


def _is_absence(finding: Finding, product: Product) -> bool:
    return finding.has(Trait.UNREACHED) and path_key(finding.path) == path_key(product.path)


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """Return each finding once.

    A format file's fault is met by each product, and a bad sector by its image and its file.
    """
    first: dict[tuple[object, ...], Finding] = {}
    for each in findings:
        gist = re.split(r"[.?]( |$)", each.message)[0]
        place = (each.record,) if each.byte is None else each.byte
        first.setdefault((each.code, path_key(each.path), place, gist), each)
    return list(first.values())
