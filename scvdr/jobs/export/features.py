"""One product's footprints as the rows of a layer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.geo.geopackage import GEOMETRY
from scvdr.jobs.export.formats import Metadata
from scvdr.jobs.export.targets import distinct
from scvdr.products.product import Product
from scvdr.science.footprints import ADDED
from scvdr.table.layout import Array, Encoding, Field, column_metadata, conversions
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Column, Table

_TEXT = Encoding("text", 1)
_PRODUCT = Field("product", 0, _TEXT, description="The product that holds the record.")
_VOLUME = Field("volume", 0, _TEXT, description="The volume that holds the product, if known.")
# A GeoPackage has the last two of its own, and tells no names apart by letter case.
_RESERVED = (_PRODUCT.name, _VOLUME.name, *ADDED, GEOMETRY, "fid", "geom")


@dataclass(frozen=True)
class Features:
    """An Arrow table, what is to be said of its `columns`, and the arrays that were `left_out`."""

    rows: Any
    columns: dict[str, Metadata]
    left_out: list[str]


def features_of(product: Product, table: Table, shapes: Array, *, with_arrays: bool) -> Features:
    """A GIS knows no scaling, and labels may differ in it, so a layer holds physical values."""
    arrow = require("pyarrow")
    left_out = [] if with_arrays else [name for name, each in table.items() if _is_array(each)]
    stored = [name for name in table if name not in ADDED and name not in left_out]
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
    for name, field, array, done in zip(names, rows.schema, rows.columns, applied, strict=True):
        fields.append(field.with_name(name).with_type(_plain_type(field.type)))
        arrays.append(array.cast(fields[-1].type))
        described = column_metadata(table.field(field.name), table[field.name].dtype)
        columns[name] = {**described, "applied": done} if done else described
    fields.append(arrow.field(GEOMETRY, arrow.binary()))
    arrays.append(arrow.array(require("shapely").to_wkb(shapes), arrow.binary()))
    return Features(arrow.Table.from_arrays(arrays, schema=arrow.schema(fields)), columns, left_out)


def _is_array(column: Column) -> bool:
    return isinstance(column, Ragged) or column.ndim > 1 or column.dtype.kind == "c"


def _physical(table: Table) -> Table:
    """Scaled, with nulls for special constants, and with fields that declare neither any more."""
    table = interpret(table, masked=True, scaled=True)
    return table.with_columns(
        (replace(field, special_constants=(), constant_kinds=()), table[name])
        for name, field in table.fields.items()
        if field.special_constants
    )


def _plain_type(arrow_type: Any) -> Any:
    """Lists of any length, since Parquet cannot hold a null among lists of a fixed one."""
    arrow = require("pyarrow")
    if arrow.types.is_fixed_size_list(arrow_type) or arrow.types.is_list(arrow_type):
        return arrow.list_(_plain_type(arrow_type.value_type))
    return arrow_type
