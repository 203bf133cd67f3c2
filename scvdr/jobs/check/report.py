"""What `check` found, and its verdict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scvdr.batch.report import Result
from scvdr.errors import Finding, plural
from scvdr.jobs.check.manifest import ManifestResult
from scvdr.jobs.check.physics import IdentityResult, Physics
from scvdr.plotting.html import CheckedProduct, Run, write_check_page
from scvdr.products.product import Product


@dataclass
class CheckReport(Result):
    """Every finding, and what the verdict covers.

    Attributes:
        findings: The errors and the warnings.
        products: How many products were looked at.
        unreached: The paths of products that an index or a label names, but that could not be
            reached.
        unread: The paths that look like data or a disc, but could not be read.
        passed_over: The labelled objects that are no tables, and so were not looked at.
        subsets: The folders that `fetch` made of part of a volume or a bundle.
        not_fetched: How many products their indexes list that were not asked for.
        physics: What the identities showed; None unless they were asked for.
        manifest: How the files agree with the list of checksums, if one was given or found.
        results: Each product's state and checksum, if checksums or a report were asked for.
        run: The sources, the date, the release and the command.
        verified: The products' files that have the checksum which a list or a label gives.
    """

    findings: list[Finding] = field(default_factory=list)
    products: int = 0
    unreached: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    subsets: list[str] = field(default_factory=list)
    not_fetched: int = 0
    physics: Physics | None = field(default=None, compare=False)
    manifest: ManifestResult | None = None
    results: list[CheckedProduct] = field(default_factory=list, repr=False)
    run: Run | None = field(default=None, compare=False, repr=False)
    verified: set[str] = field(default_factory=set, repr=False)

    _JSON_KEYS = (
        "advice",
        "products",
        "unreached",
        "unread",
        "passed_over",
        "subsets",
        "not_fetched",
        "manifest",
        "results",
        "run",
    )

    @property
    def identities(self) -> list[IdentityResult]:
        """How each identity fared in each kind of file."""
        return self.physics.identities if self.physics else []

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def verdict(self) -> str:
        """One line, which counts whatever was not looked at."""
        errors = plural(len(self.errors), "error")
        warnings = plural(len(self.findings) - len(self.errors), "warning")
        parts = [f"Checked {plural(self.products, 'product')}: {errors}, {warnings}"]
        if self.unreached or self.unread:
            total = plural(self.products + len(self.unreached), "product")
            parts = [f"Not clean: checked {self.products:,} of {total}: {errors}, {warnings}"]
        if self.unreached:
            parts.append(f"{len(self.unreached):,} could not be reached")
        if self.unread:
            what = "file or folder" if len(self.unread) == 1 else "files or folders"
            parts.append(f"{len(self.unread):,} {what} could not be read")
        if self.passed_over:
            parts.append(f"{len(self.passed_over):,} passed over")
        if self.manifest:
            parts.append(str(self.manifest))
        if self.not_fetched:
            parts.append(f"this is a subset: {self.not_fetched:,} more were not fetched")
        elif self.subsets:
            parts.append("this is a subset: only what was fetched is covered")
        verdict = "; ".join(parts) + "."
        if self.manifest:
            return verdict
        if self.verified:
            return f"{verdict} The checksums of {plural(len(self.verified), 'file')} were verified."
        return f"{verdict} No checksums were verified."

    @property
    def advice(self) -> dict[str, str]:
        """What to do next about each code that was found, errors first."""
        return {finding.code: finding.advice for finding in (*self.errors, *self.findings)}

    @property
    def left_out(self) -> list[str]:
        """Whatever was not checked, each with its reason."""
        return [
            *(f"{path} could not be reached" for path in self.unreached),
            *(f"{path} could not be read" for path in self.unread),
            *self.passed_over,
            *(f"{path} is a subset: the rest was not fetched" for path in self.subsets),
        ]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | (self.physics.as_json() if self.physics else {})


def states_of(
    products: Iterable[Product], report: CheckReport, md5s: Mapping[str, str]
) -> list[CheckedProduct]:
    """Return each product with the worst that was found in its label or its data file."""
    states = {_stem(finding.path): "warnings" for finding in report.findings}
    states |= {_stem(finding.path): "errors" for finding in report.errors}
    missing = set(report.unreached)
    return [
        CheckedProduct(
            each.name,
            each.path,
            each.kind,
            each.orbit,
            "missing" if each.path in missing else states.get(_stem(each.path), "clean"),
            md5s.get(each.path),
        )
        for each in products
    ]


def write_report(report: CheckReport, run: Run, path: Path) -> None:
    """Write the result as one HTML page."""
    physics = list(report.physics.lines()) if report.physics else []
    write_check_page(
        path, run, report.verdict, report.ok, report.findings, report.results, report.left_out,
        physics,
    )  # fmt: skip


def _stem(path: str) -> str:
    """Return what the paths of a label and of its data file have in common."""
    return (path.rpartition(".")[0] or path).upper()
