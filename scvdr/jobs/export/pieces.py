"""A layer's rows on their way from the workers: a scratch file for each product.

So memory holds one product at a time, and the layer's columns are known before it is begun,
although a disc's products and migrated ones differ in theirs.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scvdr.batch.selection import Selection
from scvdr.errors import Finding, error, warn
from scvdr.extras import require
from scvdr.geo.geopackage import GEOMETRY
from scvdr.jobs.export import provenance, shapes
from scvdr.jobs.export.features import Features, features_of
from scvdr.jobs.export.formats import METADATA_KEY, Metadata
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.storage.output import atomic
from scvdr.table.table import Table


@dataclass(frozen=True)
class Piece:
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


def make_piece(
    product: Product,
    selection: Selection,
    scratch: Path,
    *,
    shape: str,
    salvage: bool,
    with_arrays: bool,
) -> Piece:
    origin, kind = provenance.origin_of(product), str(product.kind)
    needed = shapes.outline_columns(kind) if shape == "ellipse" else []
    with provenance.noting_warnings() as doubts:
        table, flagged = selection.pick(product, salvage=salvage, also=needed)
    if needed:
        drawn = shapes.footprint_ellipses(table, kind, selection.west)
    else:
        drawn = shapes.points(table["latitude"], selection.longitudes(table["longitude"]))
    file = scratch / provenance.digest_of([product.path, product.name])
    if len(table):
        table = _without(table, needed, selection.columns)
        _write(features_of(product, table, drawn, with_arrays=with_arrays), file)
    shapeless = int(require("shapely").is_missing(drawn).sum())
    codes = [finding.code for finding in doubts]
    about = product.name, product.path, product.orbit
    return Piece(*about, origin, file, len(table), shapeless, flagged, codes)


def _without(table: Table, needed: list[str], wanted: list[str] | None) -> Table:
    """Without the columns that only the shapes needed."""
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
class Pieces:
    """The pieces of one layer, under a `schema` that holds the columns of all."""

    taken: list[Piece] = field(default_factory=list)
    schema: Any = None
    columns: dict[str, Metadata] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @property
    def filled(self) -> list[Piece]:
        return [piece for piece in self.taken if piece.records]

    def add(self, piece: Piece) -> None:
        """Refuses a piece whose columns cannot share a layer with those before it."""
        if piece.records:
            self._join_columns(piece.file, piece.path)
        self.taken.append(piece)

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
            if own and first and _spelling(own) != _spelling(first):
                message = f"gives {name} in {own}, but the layer says {first}; nothing is converted"
                warn(Finding("mixed-columns", product_path, message))
        if not self.schema or not schema.equals(self.schema):
            self.schema = arrow.schema(sorted(schema, key=lambda each: each.name == GEOMETRY))
        self.columns |= {name: each for name, each in columns.items() if name not in self.columns}
        self.left_out = list(dict.fromkeys([*self.left_out, *left_out]))

    def batches(self) -> Iterator[Any]:
        """With nulls for the columns that a piece lacks. Each file is removed once it is read."""
        arrow = require("pyarrow")
        for file in (piece.file for piece in self.filled):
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


def _spelling(unit: str) -> str:
    """What "KM/SECOND" has in common with "km/s", and "DEGREES" with "degree"."""
    return unit.lower().replace("second", "s").replace("kelvin", "k").rstrip("s")
