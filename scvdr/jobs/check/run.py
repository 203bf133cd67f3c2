"""`scvdr.check`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from itertools import islice

from scvdr.batch.runner import Outcome, Progress, run_tasks
from scvdr.errors import Finding, Severity, collect_warnings
from scvdr.jobs.check.inspection import Inspection, inspect
from scvdr.jobs.check.relations import check_g_matrices, check_orbits
from scvdr.jobs.check.report import CheckReport
from scvdr.jobs.check.volumes import check_volume
from scvdr.products.product import Product
from scvdr.products.survey import Holding, Sources, survey


def check(
    sources: Sources, *, executor: Executor | None = None, progress: Progress | None = None
) -> CheckReport:
    """Check volumes and products, going on past each fault."""
    report = CheckReport()
    with collect_warnings() as warnings:
        found = survey(sources)
        for holding in found.holdings:
            report.findings += holding.unread
            if holding.volume is not None:
                report.findings += check_volume(holding, holding.volume)
    report.findings += warnings
    report.unread = list(dict.fromkeys(finding.path for finding in found.unread))
    report.passed_over = found.passed_over
    for volume in found.volumes:
        if volume.unfetched_products or (volume.subset and volume.indexed_products is None):
            report.subsets.append(volume.path)
            report.not_fetched += len(volume.unfetched_products)
    reached = [[p for p in each.products if p not in each.unreached] for each in found.holdings]
    outcomes = run_tasks(inspect, [p for each in reached for p in each], executor, progress)
    for holding, products in zip(found.holdings, reached, strict=True):
        report.unreached += (product.path for product in holding.unreached)
        inspected = zip(products, islice(outcomes, len(products)), strict=True)
        report.findings += (*_findings(holding, inspected, report), *holding.unreached.values())
    report.findings = _without_repeats(report.findings)
    return report


def _findings(
    holding: Holding, inspected: Iterable[tuple[Product, Outcome[Inspection]]], report: CheckReport
) -> Iterator[Finding]:
    volume = holding.volume
    index = None if volume is None or volume.indexed_products is None else volume.index
    readable, present = [], []
    for product, outcome in inspected:
        inspection = outcome.result or Inspection()
        findings = [*inspection.findings, *filter(None, [outcome.failure])]
        yield from (*findings, *outcome.warnings)
        if outcome.failure or any(_is_absence(finding, product) for finding in findings):
            report.unreached.append(product.path)
            continue
        report.products += 1
        present.append(product)
        if inspection.lacks_label:
            message = "no label beside it points to it"
            severity: Severity = "warning" if index is None else "error"
            yield Finding("missing-label", product.path, message, severity)
        if inspection.summary:
            readable.append((product, inspection.summary))
    yield from check_orbits(readable)
    if index is not None:
        yield from check_g_matrices(index, present, readable)


def _is_absence(finding: Finding, product: Product) -> bool:
    is_absent = finding.code in ("missing-file", "download-failed", "io-error")
    return is_absent and finding.path.upper() == product.path.upper()


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """A format file's fault is met by each product, and a bad sector by its image and its file."""
    first: dict[tuple[object, ...], Finding] = {}
    for each in findings:
        gist = re.split(r"[.?]( |$)", each.message)[0]
        first.setdefault((each.code, each.path.upper(), each.byte, each.record, gist), each)
    return list(first.values())
