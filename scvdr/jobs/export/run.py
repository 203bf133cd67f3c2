"""`scvdr.export`."""

from __future__ import annotations

import hashlib
import os
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Unpack

from scvdr.batch.account import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, unknown_name, warn
from scvdr.extras import require
from scvdr.jobs.export.formats import FORMATS, Metadata, sidecar
from scvdr.products.discovery import companion
from scvdr.products.opening import Sources
from scvdr.products.product import Product
from scvdr.storage.base import os_error
from scvdr.storage.names import safe_name
from scvdr.storage.output import prepare_folder
from scvdr.table.jsonable import jsonable
from scvdr.table.table import Table
from scvdr.version import VERSION

METADATA_VERSION = 1


def export(
    sources: Sources,
    out: str | os.PathLike[str],
    *,
    format: str = "parquet",
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> OutputReport:
    """Write `out/<kind>/<product>.<ext>` for each selected product that has records left.

    A file that is finished, from the same bytes and options, is skipped; any other is replaced.
    """
    if format not in FORMATS:
        raise unknown_name("format", format, FORMATS, "")
    if Path(out).suffix in (each.suffix for each in FORMATS.values()) and not Path(out).is_dir():
        raise bad_request("is named like a file, but the output is a folder of files", out)
    for library in FORMATS[format].libraries:
        require(library)
    task, report = _Task(Path(out).absolute(), format, Selection(criteria), salvage), OutputReport()
    products = task.selection.products(sources, report)
    if products:
        prepare_folder(Path(out))
    outcomes = run_tasks(task, products, executor, progress)
    for status, name, path in results_of(outcomes, report.failures):
        if status == "empty":
            report.empty.append(name)
        else:
            (report.written if status == "written" else report.skipped).append(Path(out, path))
    return report


@dataclass(frozen=True)
class _Task:
    out: Path
    format: str
    selection: Selection
    salvage: bool

    def __call__(
        self, product: Product
    ) -> tuple[Literal["written", "skipped", "empty"], str, Path]:
        writer = FORMATS[self.format]
        path = Path((product.kind or "other").lower(), safe_name(product.name) + writer.suffix)
        target = self.out / path
        product = product.for_salvage() if self.salvage else product
        if others := set(product.tables) - {product.main_table, product.header_table}:
            message = f"only {product.main_table} is exported, not {', '.join(sorted(others))}"
            warn(Finding("unsupported", product.path, message))
        provenance, earlier = self._provenance(product), self._earlier(target)
        if all(earlier.get(key) == value for key, value in provenance.items()):
            if earlier.get("losses"):
                warn(Finding("salvaged", str(target), "is finished, but from a damaged file"))
            return "skipped", product.name, path
        table = self.selection.read(product, salvage=self.salvage)
        if len(table):
            writer.write(table, {**provenance, **self._contents(product, table)}, target)
            return "written", product.name, path
        if earlier:  # ours, from other options: left in place, it would join the new data set
            _remove(target)
        return "empty", product.name, path

    def _earlier(self, target: Path) -> Metadata:
        """The metadata of what is there; none if that is missing, damaged or not ours."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            metadata = FORMATS[self.format].read_metadata(target) if target.exists() else None
            if isinstance(metadata, dict):
                return metadata
        return {}

    def _provenance(self, product: Product) -> Metadata:
        """Everything that the output depends on."""
        anf = companion(product, "ANF") if product.kind == "NFF" else None
        layouts = repr([product.layout(product.header_table), product.layout()])
        return {
            "metadata_version": METADATA_VERSION,
            "scvdr_version": VERSION,
            "volume": product.volume_id,
            "product": product.name,
            "source_sha256": product.sha256(),
            "anf_sha256": anf and anf.sha256(),
            "layout_sha256": hashlib.sha256(layouts.encode()).hexdigest(),
            "options": {**self.selection.describe(), "salvage": self.salvage},
        }

    def _contents(self, product: Product, table: Table) -> Metadata:
        try:
            header, keywords = product.header, product.keywords
        except ScvdrError as fault:
            if not self.salvage:
                raise
            warn(fault.finding.adding("The header is left out."))
            header, keywords = None, {}
        columns = {
            name: {"type": str(table[name].dtype), "unit": f.unit, "description": f.description}
            for name, f in table.fields.items()
        }
        contents = {"header": header, "keywords": keywords, "losses": table.losses}
        return {**jsonable(contents), "columns": columns}


def _remove(target: Path) -> None:
    try:
        target.unlink()
        sidecar(target).unlink(missing_ok=True)
    except OSError as cause:
        raise os_error(target, cause) from cause
