"""The report of `check`."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from scvdr.errors import Finding
from scvdr.pictures.report.grid import Look, make_grid
from scvdr.pictures.report.page import Run, varied, write_page

_LOOKS: dict[str, Look] = {"clean": "good", "warnings": "doubt", "errors": "bad", "missing": "gone"}


@dataclass(frozen=True)
class CheckedProduct:
    """One product's result.

    Attributes:
        state: "clean", "warnings", "errors" or "missing".
        md5: The checksum of its data file; None if that was not asked for or could not be read.
    """

    name: str
    path: str
    kind: str | None
    orbit: int | None
    state: str
    md5: str | None = None


def write_check_page(
    path: str | os.PathLike[str],
    run: Run,
    verdict: str,
    ok: bool,
    findings: Sequence[Finding],
    products: Sequence[CheckedProduct],
    left_out: Sequence[str],
    physics: Sequence[str],
) -> None:
    """Write the page. `left_out` names whatever was not checked; `physics` is lines of text."""
    by_cause: defaultdict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        by_cause[finding.severity, finding.code].append(finding)
    causes = [
        (severity, code, len(found), varied(found, lambda f: re.sub(r"\d", "", f.message)))
        for (severity, code), found in sorted(by_cause.items())
    ]
    write_page(
        path,
        "check.html",
        run=run,
        headline="Clean" if ok else "Not clean",
        look="good" if ok else "bad",
        verdict=verdict,
        grid=make_grid(products, _LOOKS),
        causes=causes,
        left_out=left_out,
        products=products,
        physics=physics,
    )
