"""A GIS layer for each kind: `OUT/<kind>.<ext>`."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from scvdr.batch.runner import Outcome, Progress, results_of, run_sharing_files
from scvdr.batch.selection import Chosen, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, plural, warn
from scvdr.jobs.export import provenance, shapes
from scvdr.jobs.export.formats import Metadata
from scvdr.jobs.export.layer_formats import LAYER_FORMATS
from scvdr.jobs.export.pieces import Piece, Pieces, make_piece
from scvdr.jobs.export.report import ExportReport
from scvdr.jobs.export.targets import Target, agrees
from scvdr.magellan.kinds import orbit_list
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.science.footprints import has_footprints
from scvdr.storage.output import scratch_folder


@dataclass(frozen=True)
class _Layer:
    """`wanted` is what the layer must say of itself, as far as that is known without reading."""

    target: Target
    products: list[Product]
    wanted: Metadata
    earlier: Metadata


@dataclass(frozen=True)
class LayerExport:
    """Fills the folder `out`. Its reports name files relative to that."""

    out: Path
    format: str
    selection: Selection
    salvage: bool
    shape: str

    def run(
        self,
        chosen: Chosen,
        report: ExportReport,
        executor: Executor | None,
        progress: Progress | None,
    ) -> FlagCounts:
        flagged, unfinished = FlagCounts(), []
        for layer in self._plan(chosen, report):
            if self._is_finished(layer, executor, progress):
                flagged += self._skip(layer, report)
            else:
                unfinished.append(layer)
        if not unfinished:
            return flagged
        products = [product for layer in unfinished for product in layer.products]
        with scratch_folder(self.out) as scratch:
            task = partial(self._piece_of, scratch)
            outcomes = iter(run_sharing_files(task, products, executor, progress))
            for layer in unfinished:
                own = [next(outcomes) for _ in layer.products]
                try:
                    flagged += self._assemble(layer, own, report)
                except ScvdrError as fault:
                    report.failures.append(fault.finding)
        return flagged

    def _plan(self, chosen: Chosen, report: ExportReport) -> list[_Layer]:
        by_kind: dict[str, list[Product]] = {str(each.kind): [] for each in chosen.ruled_out}
        placeless = [product for product in chosen.products if not has_footprints(product)]
        for product in filter(has_footprints, chosen.products):
            by_kind.setdefault(str(product.kind), []).append(product)
        if names := ", ".join(sorted({product.kind or product.name for product in placeless})):
            message = f"no layer for {names}: no footprints there. --format parquet exports all"
            if not (by_kind or report.failures):
                raise bad_request(message)
            warn(Finding("no-place", "", message))
        sizeless = sorted(by_kind.keys() - shapes.OUTLINES.keys())
        if sizeless and self.shape == "ellipse":
            message = f"{', '.join(sizeless)} records state no footprint sizes, so they are points"
            warn(Finding("no-shape", "", message))
        return [self._layer(kind, by_kind[kind]) for kind in sorted(by_kind)]

    def _layer(self, kind: str, products: list[Product]) -> _Layer:
        format = LAYER_FORMATS[self.format]
        target = Target(self.out, Path(kind.lower() + format.suffix), format.read_metadata)
        if target.is_foreign():
            message = "is not a layer that scvdr wrote, so it is not replaced; move it away"
            raise bad_request(message, target.path)
        wanted = provenance.request_of(self.selection, self.salvage) | {
            "kind": kind,
            "shape": self._shape_of(kind),
            "frame": self.selection.frame,
            "west": self.selection.west,
            "names_sha256": provenance.digest_of(product.name for product in products),
        }
        return _Layer(target, products, wanted, target.earlier())

    def _shape_of(self, kind: str | None) -> str:
        return self.shape if kind in shapes.OUTLINES else "point"

    def _is_finished(
        self, layer: _Layer, executor: Executor | None, progress: Progress | None
    ) -> bool:
        if not agrees(layer.earlier, layer.wanted | {"failed": []}):
            return False
        outcomes = run_sharing_files(self._origin_of, layer.products, executor, progress)
        origins = provenance.digest_of(outcome.result for outcome in outcomes)
        return bool(origins == layer.earlier["sources_sha256"])

    def _origin_of(self, product: Product) -> Metadata:
        return provenance.origin_of(product.for_salvage() if self.salvage else product)

    def _piece_of(self, scratch: Path, product: Product) -> Piece:
        return make_piece(
            product.for_salvage() if self.salvage else product,
            self.selection,
            scratch,
            shape=self._shape_of(product.kind),
            salvage=self.salvage,
            with_arrays=LAYER_FORMATS[self.format].holds_arrays,
        )

    def _skip(self, layer: _Layer, report: ExportReport) -> FlagCounts:
        if layer.earlier["records"]:
            report.skipped.append(layer.target.name)
            _warn_of_gaps(layer.earlier, layer.target.path)
        else:
            report.empty += [product.name for product in layer.products]
        return provenance.recall_cautions(layer.earlier, layer.target.path)

    def _assemble(
        self, layer: _Layer, outcomes: list[Outcome[Piece]], report: ExportReport
    ) -> FlagCounts:
        pieces = Pieces()
        for piece in results_of(iter(outcomes), report.failures):
            try:
                pieces.add(piece)
            except ScvdrError as fault:
                report.failures.append(fault.finding)
        report.empty += [piece.name for piece in pieces.taken if not piece.records]
        taken = {piece.name for piece in pieces.taken}
        failed = [product.name for product in layer.products if product.name not in taken]
        flagged = sum((piece.flagged for piece in pieces.taken), FlagCounts())
        codes = (code for piece in pieces.taken for code in piece.warning_codes)
        metadata = layer.wanted | provenance.cautions_of(flagged, codes)
        metadata["sources_sha256"] = provenance.digest_of(piece.origin for piece in pieces.taken)
        metadata["failed"] = failed
        if pieces.filled:
            self._write(layer, pieces, metadata)
            report.written.append(layer.target.name)
        elif not failed:
            is_remote = any(piece.origin["source_stamp"] for piece in pieces.taken)
            layer.target.leave_empty(metadata if is_remote else None)
        return flagged

    def _write(self, layer: _Layer, pieces: Pieces, metadata: Metadata) -> None:
        path, filled = layer.target.path, pieces.filled
        metadata = metadata | {
            "orbits": orbit_list(piece.orbit for piece in filled if piece.orbit is not None),
            "records": sum(piece.records for piece in filled),
            "without_shape": sum(piece.without_shape for piece in filled),
            "salvaged": [piece.name for piece in filled if "salvaged" in piece.warning_codes],
            "arrays_left_out": pieces.left_out,
            "columns": pieces.columns,
        }
        LAYER_FORMATS[self.format].write(pieces.schema, pieces.batches(), metadata, path)
        _warn_of_gaps(metadata, path)
        if (before := layer.earlier.get("orbits")) and before != metadata["orbits"]:
            message = f"held orbits {before}, and now holds {metadata['orbits']}"
            warn(Finding("replaced-layer", str(path), f"{message}: a layer is not added to"))


def _warn_of_gaps(metadata: Metadata, path: Path) -> None:
    if names := ", ".join(metadata["arrays_left_out"]):
        message = f"a GeoPackage holds no arrays, so it leaves out {names}"
        warn(Finding("arrays-left-out", str(path), f"{message}. --format geoparquet keeps them"))
    if count := metadata["without_shape"]:
        lack = "place" if metadata["shape"] == "point" else "place, size or direction"
        message = f"no geometry for {plural(count, 'record')} without a {lack}"
        warn(Finding("no-shape", str(path), message))
