"""Export a file for each table of each product: `OUT/<kind>/<product>.<ext>`."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from scvdr.batch.report import OutputReport
from scvdr.batch.runner import Progress, results_of, run_sharing_files
from scvdr.batch.selection import Chosen, Picked, Selection
from scvdr.errors import Finding, ScvdrError, warn
from scvdr.jobs.export.formats import FORMATS, Metadata
from scvdr.jobs.export.report import ExportReport
from scvdr.jobs.export.resume import (
    OTHER_KINDS,
    Target,
    agrees,
    cautions_of,
    checksums_of,
    distinct,
    noting_warnings,
    origin_of,
    recall_cautions,
    request_of,
)
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.storage.names import safe_name
from scvdr.table.layout import column_metadata
from scvdr.table.serialize import jsonable
from scvdr.table.table import Table


@dataclass(frozen=True)
class FileExport:
    """Fills the folder `out`. Its reports name files relative to that."""

    out: Path
    format: str
    selection: Selection
    salvage: bool

    def run(
        self,
        chosen: Chosen,
        report: ExportReport,
        executor: Executor | None,
        progress: Progress | None,
    ) -> FlagCounts:
        """Write or skip each product's files, note them in `report`, and return the flag counts."""
        flagged = FlagCounts()
        outcomes = run_sharing_files(self._export, chosen.products, executor, progress)
        for part, counts in results_of(iter(outcomes), report.failures):
            report.add(part)
            flagged += counts
        for product in chosen.ruled_out:
            self._target(product.kind, product.name).leave_empty()
        return flagged

    def _target(self, kind: str | None, name: str) -> Target:
        format = FORMATS[self.format]
        path = Path((kind or OTHER_KINDS).lower(), safe_name(name) + format.suffix)
        return Target(self.out, path, format.read_metadata)

    def _export(self, product: Product) -> tuple[OutputReport, FlagCounts]:
        product, report = product.for_salvage() if self.salvage else product, OutputReport()
        flagged = FlagCounts()
        for table, target in self._targets(product).items():
            try:
                flagged += self._export_table(product, table, target, report)
            except ScvdrError as fault:
                report.failures.append(fault.finding)
        return report, flagged

    def _targets(self, product: Product) -> dict[str | None, Target]:
        """Return the file of each table, with None for the main one.

        Further tables go to another folder, since they would spoil a kind's single schema.
        """
        main = product.main_table
        further = [name for name in product.tables if name not in (main, product.header_table)]
        selection = self.selection
        if further and (selection.columns or selection.conditions or selection.picks_footprints):
            message = f"the selection applies to {main}; not exported: {', '.join(further)}"
            warn(Finding("unsupported", product.path, message))
            further = []
        names = distinct(safe_name(f"{product.name}.{name}") for name in further)
        targets = [self._target(None, name) for name in names]
        main_target = self._target(product.kind, product.name)
        return dict(zip([None, *further], [main_target, *targets], strict=True))

    def _export_table(
        self, product: Product, name: str | None, target: Target, report: OutputReport
    ) -> FlagCounts:
        title = product.name if name is None else f"{product.name}:{name}"
        wanted = request_of(self.selection, self.salvage)
        wanted |= origin_of(product, name)
        if agrees(earlier := target.earlier(), wanted):
            if earlier["records"]:
                report.skipped.append(target.name)
            else:
                report.empty.append(title)
            return recall_cautions(earlier, target.path)

        with noting_warnings() as doubts:
            table, flagged = self._read(product, name)
        metadata = wanted | cautions_of(flagged, (each.code for each in doubts))
        if not len(table):
            target.leave_empty(metadata if wanted["source_stamp"] else None)
            report.empty.append(title)
            return flagged
        if wanted["source_stamp"]:
            metadata |= checksums_of(product, name)
        FORMATS[self.format].write(table, metadata | self._contents(product, table), target.path)
        report.written.append(target.name)
        return flagged

    def _read(self, product: Product, name: str | None) -> Picked:
        if name is None:
            return self.selection.pick(product, salvage=self.salvage)
        return Picked(product.read(name, salvage=self.salvage, masked=True), FlagCounts())

    def _contents(self, product: Product, table: Table) -> Metadata:
        try:
            header, keywords = product.header, product.keywords
        except ScvdrError as fault:
            if not self.salvage:
                raise
            warn(fault.finding.adding("The header is left out."))
            header, keywords = None, {}
        columns = {name: column_metadata(table.field(name), v.dtype) for name, v in table.items()}
        return {
            "frame": product.kind and self.selection.frame,
            "records": len(table),
            **jsonable({"header": header, "keywords": keywords, "losses": table.losses}),
            "columns": columns,
        }
