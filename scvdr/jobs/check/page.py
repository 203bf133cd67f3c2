"""The result of `check` product by product, and as a page."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from scvdr.jobs.check.report import CheckReport
from scvdr.plotting.html import CheckedProduct, Run, write_check_page
from scvdr.products.product import Product


def states_of(
    products: Iterable[Product], report: CheckReport, md5s: Mapping[str, str]
) -> list[CheckedProduct]:
    """Each product with the worst that was found in its label or its data file."""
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
    physics = list(report.physics.lines()) if report.physics else []
    write_check_page(
        path, run, report.verdict, report.ok, report.findings, report.results, report.left_out,
        physics,
    )  # fmt: skip


def _stem(path: str) -> str:
    """What the paths of a label and of its data file have in common."""
    return (path.rpartition(".")[0] or path).upper()
