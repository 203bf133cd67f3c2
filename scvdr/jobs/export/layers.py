"""Export a GIS layer for each kind: `OUT/<kind>.<ext>`.

Each product's rows first go into a scratch file, a part, and the parts are then joined. So memory
holds one product at a time, and the layer's columns are known before it is begun, although a
disc's products and migrated ones differ in theirs.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scvdr.batch.duplicates import warn_of_versions
from scvdr.batch.runner import Outcome, Progress, results_of, run_sharing_files
from scvdr.batch.selection import Chosen, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, error, plural, warn
from scvdr.extras import require
from scvdr.geo.geopackage import GEOMETRY
from scvdr.jobs.export.ellipses import ellipses, points
from scvdr.jobs.export.formats import LAYER_FORMATS, METADATA_KEY, Metadata
from scvdr.jobs.export.report import ExportReport
from scvdr.jobs.export.resume import (
    Target,
    agrees,
    cautions_of,
    digest_of,
    distinct,
    noting_warnings,
    origin_of,
    recall_cautions,
    request_of,
)
from scvdr.jobs.export.spreading import spread_arrays
from scvdr.magellan.kinds import orbit_list
from scvdr.products.product import Product
from scvdr.science.extents import KINDS_WITH_EXTENTS, extent_columns, extents_of
from scvdr.science.flags import FlagCounts
from scvdr.science.footprints import ADDED, has_footprints
from scvdr.science.scattering import LAW_ID
from scvdr.storage.output import atomic, scratch_folder
from scvdr.table.layout import Array, Encoding, Field, column_metadata, conversions
from scvdr.table.scaling import interpret
from scvdr.table.table import Table
from scvdr.table.units import same_unit

_TEXT = Encoding("text", 1)
_PRODUCT = Field("product", 0, _TEXT, description="The product that holds the record.")
_VOLUME = Field("volume", 0, _TEXT, description="The volume that holds the product, if known.")
# A GeoPackage has the last two of its own, and tells no names apart by letter case.
_RESERVED = (_PRODUCT.name, _VOLUME.name, *ADDED, GEOMETRY, "fid", "geom")


@dataclass(frozen=True)
class _Layer:
    """A layer to write. `wanted` is as much of its metadata as is known without reading."""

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
        """Write or skip each kind's layer, note them in `report`, and return the flag counts."""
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
            task = partial(self._part_of, scratch)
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
        warn_of_versions(list(filter(has_footprints, chosen.products)))
        sizeless = sorted(by_kind.keys() - KINDS_WITH_EXTENTS)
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
        wanted = request_of(self.selection, self.salvage) | {
            "kind": kind,
            "shape": self._shape_of(kind),
            "frame": self.selection.frame,
            "west": self.selection.west,
            "names_sha256": digest_of(product.name for product in products),
        }
        if format.version > 1:  # the first did not state its version
            wanted["layer_version"] = format.version
        return _Layer(target, products, wanted, target.earlier())

    def _shape_of(self, kind: str | None) -> str:
        return self.shape if kind in KINDS_WITH_EXTENTS else "point"

    def _is_finished(
        self, layer: _Layer, executor: Executor | None, progress: Progress | None
    ) -> bool:
        if not agrees(layer.earlier, layer.wanted | {"failed": []}):
            return False
        outcomes = run_sharing_files(self._origin_of, layer.products, executor, progress)
        origins = digest_of(outcome.result for outcome in outcomes)
        return bool(origins == layer.earlier["sources_sha256"])

    def _origin_of(self, product: Product) -> Metadata:
        return origin_of(product.for_salvage() if self.salvage else product)

    def _part_of(self, scratch: Path, product: Product) -> LayerPart:
        return make_part(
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
        return recall_cautions(layer.earlier, layer.target.path)

    def _assemble(
        self, layer: _Layer, outcomes: list[Outcome[LayerPart]], report: ExportReport
    ) -> FlagCounts:
        parts = LayerParts()
        for part in results_of(iter(outcomes), report.failures):
            try:
                parts.add(part)
            except ScvdrError as fault:
                report.failures.append(fault.finding)
        report.empty += [part.name for part in parts.taken if not part.records]
        taken = {part.name for part in parts.taken}
        failed = [product.name for product in layer.products if product.name not in taken]
        flagged = sum((part.flagged for part in parts.taken), FlagCounts())
        codes = (code for part in parts.taken for code in part.warning_codes)
        metadata = layer.wanted | cautions_of(flagged, codes)
        metadata["sources_sha256"] = digest_of(part.origin for part in parts.taken)
        metadata["failed"] = failed
        if parts.filled:
            self._write(layer, parts, metadata)
            report.written.append(layer.target.name)
        elif not failed:
            if before := layer.target.path.exists() and layer.earlier.get("orbits"):
                message = f"held orbits {before}, and is removed, since no record is selected now"
                warn(Finding("replaced-layer", str(layer.target.path), message))
            is_remote = any(part.origin["source_stamp"] for part in parts.taken)
            layer.target.leave_empty(metadata if is_remote else None)
        return flagged

    def _write(self, layer: _Layer, parts: LayerParts, metadata: Metadata) -> None:
        path, filled = layer.target.path, parts.filled
        metadata = metadata | {
            "orbits": orbit_list(part.orbit for part in filled if part.orbit is not None),
            "records": sum(part.records for part in filled),
            "without_shape": sum(part.without_shape for part in filled),
            "salvaged": [part.name for part in filled if "salvaged" in part.warning_codes],
            "arrays_left_out": parts.left_out,
            "columns": parts.columns,
        }
        LAYER_FORMATS[self.format].write(parts.schema, parts.batches(), metadata, path)
        _warn_of_gaps(metadata, path)
        if (before := layer.earlier.get("orbits")) and before != metadata["orbits"]:
            message = f"held orbits {before}, and now holds {metadata['orbits']}"
            warn(Finding("replaced-layer", str(path), f"{message}: a layer is not added to"))


def _warn_of_gaps(metadata: Metadata, path: Path) -> None:
    if names := ", ".join(metadata["arrays_left_out"]):
        message = f"a GeoPackage holds no long arrays, so it leaves out {names}"
        warn(Finding("arrays-left-out", str(path), f"{message}. --format geoparquet keeps them"))
    if count := metadata["without_shape"]:
        lack = "place" if metadata["shape"] == "point" else "place, size or direction"
        message = f"no geometry for {plural(count, 'record')} without a {lack}"
        warn(Finding("no-shape", str(path), message))


@dataclass(frozen=True)
class LayerPart:
    """What one product gives to a layer. There is a `file` only if there are `records`."""

    name: str
    path: str
    orbit: int | None
    origin: Metadata
    file: Path
    records: int
    without_shape: int
    flagged: FlagCounts
    warning_codes: list[str]


def make_part(
    product: Product,
    selection: Selection,
    scratch: Path,
    *,
    shape: str,
    salvage: bool,
    with_arrays: bool,
) -> LayerPart:
    """Read one product's chosen records, and write them with their shapes into `scratch`."""
    origin, kind = origin_of(product), str(product.kind)
    needed = extent_columns(kind) if shape == "ellipse" else []
    naming = [LAW_ID] if kind == "NFF" and not with_arrays else []  # it names the fits' columns
    with noting_warnings() as doubts:
        table, flagged = selection.pick(product, salvage=salvage, also=[*needed, *naming])
    if needed:
        drawn = ellipses(extents_of(product, table, salvage=salvage), selection.west)
    else:
        drawn = points(table["latitude"], selection.longitudes(table["longitude"]))
    file = scratch / digest_of([product.path, product.name])
    if len(table):
        table = _without(table, needed, selection.columns)
        _write(features_of(product, table, drawn, with_arrays=with_arrays), file)
    shapeless = sum(shape is None for shape in drawn)
    codes = [finding.code for finding in doubts]
    about = product.name, product.path, product.orbit
    return LayerPart(*about, origin, file, len(table), shapeless, flagged, codes)


def _without(table: Table, needed: list[str], wanted: list[str] | None) -> Table:
    """Drop the columns that only the shapes needed."""
    if wanted is None:
        return table
    unwanted = {table.field(name).name for name in needed}
    unwanted -= {table.field(name).name for name in wanted if name in table}
    return table.select(name for name in table if name not in unwanted)


def _write(features: Features, target: Path) -> None:
    ipc = require("pyarrow.ipc")
    notes = json.dumps([features.columns, features.left_out])
    schema = features.rows.schema.with_metadata({METADATA_KEY: notes})
    with (
        atomic(target) as draft,
        draft.open("wb") as file,
        ipc.new_stream(file, schema, options=ipc.IpcWriteOptions(compression="lz4")) as writer,
    ):
        writer.write_table(features.rows)


@dataclass
class LayerParts:
    """The parts of one layer, under a `schema` that holds the columns of all."""

    taken: list[LayerPart] = field(default_factory=list)
    schema: Any = None
    columns: dict[str, Metadata] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @property
    def filled(self) -> list[LayerPart]:
        return [part for part in self.taken if part.records]

    def add(self, part: LayerPart) -> None:
        """Take in a part, or refuse it if its columns do not fit those before it."""
        if part.records:
            self._join_columns(part.file, part.path)
        self.taken.append(part)

    def _join_columns(self, file: Path, product_path: str) -> None:
        arrow = require("pyarrow")
        with file.open("rb") as opened:
            schema = require("pyarrow.ipc").open_stream(opened).schema
        columns, left_out = json.loads(schema.metadata[METADATA_KEY.encode()])
        schema = schema.remove_metadata()
        if self.schema and not schema.equals(self.schema):
            try:
                schema = arrow.unify_schemas([self.schema, schema], promote_options="permissive")
            except (arrow.ArrowInvalid, arrow.ArrowTypeError) as cause:
                message = f"is left out: its columns do not fit the layer's. {cause}"
                raise error("mixed-columns", product_path, message) from cause
        for name in columns.keys() & self.columns.keys():
            own, first = columns[name]["unit"], self.columns[name]["unit"]
            if own and first and not same_unit(own, first):
                message = f"gives {name} in {own}, but the layer says {first}; nothing is converted"
                warn(Finding("mixed-columns", product_path, message))
        if not self.schema or not schema.equals(self.schema):
            self.schema = arrow.schema(sorted(schema, key=lambda each: each.name == GEOMETRY))
        self.columns |= {name: each for name, each in columns.items() if name not in self.columns}
        self.left_out = list(dict.fromkeys([*self.left_out, *left_out]))

    def batches(self) -> Iterator[Any]:
        """Yield all rows, with nulls for columns that a part lacks. Each file is then removed."""
        arrow = require("pyarrow")
        for file in (part.file for part in self.filled):
            with file.open("rb") as opened:
                for batch in require("pyarrow.ipc").open_stream(opened):
                    own = dict(zip(batch.schema.names, batch.columns, strict=True))
                    arrays = [
                        _widened(own[each.name], each.type)
                        if each.name in own
                        else arrow.nulls(len(batch), each.type)
                        for each in self.schema
                    ]
                    yield arrow.RecordBatch.from_arrays(arrays, schema=self.schema)
            file.unlink()


def _widened(array: Any, arrow_type: Any) -> Any:
    try:
        return array.cast(arrow_type)
    except require("pyarrow").ArrowInvalid as cause:
        message = f"the products' types for one column cannot be joined exactly: {cause}"
        raise error("mixed-columns", "", message) from cause


@dataclass(frozen=True)
class Features:
    """An Arrow table, what is to be said of its `columns`, and the arrays that were `left_out`."""

    rows: Any
    columns: dict[str, Metadata]
    left_out: list[str]


def features_of(product: Product, table: Table, shapes: Array, *, with_arrays: bool) -> Features:
    """Return a table's rows with physical values, since a GIS knows no scaling."""
    arrow = require("pyarrow")
    left_out: list[str] = []
    if not with_arrays:
        table, left_out = spread_arrays(table)
    stored = [name for name in table if name not in ADDED]
    added = [name for name in table if name in ADDED]
    applied = [conversions(table.field(name), table[name].dtype) for name in (*added, *stored)]
    table = _physical(table.select([*added, *stored]))
    names = [*added, *distinct(stored, _RESERVED)]

    fields, arrays, columns = [], [], {}
    for source, text in ((_PRODUCT, product.name), (_VOLUME, product.volume_id)):
        fields.append(arrow.field(source.name, arrow.string()))
        arrays.append(arrow.repeat(arrow.scalar(text, arrow.string()), len(table)))
        columns[source.name] = column_metadata(source, np.dtype(str))
    rows = table.to_arrow()
    for name, stored, array, done in zip(names, rows.schema, rows.columns, applied, strict=True):
        fields.append(stored.with_name(name).with_type(_plain_type(stored.type)))
        arrays.append(array.cast(fields[-1].type))
        described = column_metadata(table.field(stored.name), table[stored.name].dtype)
        columns[name] = {**described, "applied": done} if done else described
    fields.append(arrow.field(GEOMETRY, arrow.binary()))
    arrays.append(arrow.array(shapes, arrow.binary()))
    return Features(arrow.Table.from_arrays(arrays, schema=arrow.schema(fields)), columns, left_out)


def _physical(table: Table) -> Table:
    """Apply scaling and special constants, and take both out of the fields."""
    table = interpret(table, masked=True, scaled=True)
    return table.with_columns(
        (replace(field, special_constants=(), constant_kinds=()), table[name])
        for name, field in table.fields.items()
        if field.special_constants
    )


def _plain_type(arrow_type: Any) -> Any:
    """Allow lists any length, since Parquet cannot hold a null among lists of a fixed one."""
    arrow = require("pyarrow")
    if arrow.types.is_fixed_size_list(arrow_type) or arrow.types.is_list(arrow_type):
        return arrow.list_(_plain_type(arrow_type.value_type))
    return arrow_type
