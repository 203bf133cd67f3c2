"""Columns as pandas, Arrow and xarray objects. Arrays stay arrays."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.table.layout import Array, Field
from scvdr.table.ragged import Ragged

Columns = Mapping[str, Array | Ragged]

# CF wants UDUNITS spellings; xarray would also turn a column in "seconds" into timedeltas.
_UDUNITS = {
    "DEGREES": "degree",
    "HZ": "Hz",
    "KM": "km",
    "KM/SECOND": "km/s",
    "RADIANS": "radian",
    "SECOND": "s",
    "SECONDS": "s",
    "WATTS": "W",
}


def _notes(field: Field) -> dict[str, str]:
    notes = {"unit": field.unit, "description": field.description}
    return {key: text for key, text in notes.items() if text}


def to_pandas(columns: Columns, fields: Mapping[str, Field], length: int) -> Any:
    pandas = require("pandas")
    series = {}
    for name, column in columns.items():
        if isinstance(column, Ragged) or column.ndim > 1 or column.dtype.kind == "V":
            cells = column.tolist() if column.dtype.kind == "V" else column
            series[name] = np.fromiter(cells, object, length)
        elif column.dtype.kind == "M":
            series[name] = pandas.Series(column).dt.tz_localize("UTC")
        else:
            series[name] = pandas.Series(column)
    frame = pandas.DataFrame(series, index=pandas.RangeIndex(length))
    frame.attrs["units"] = {name: fields[name].unit for name in columns if fields[name].unit}
    frame.attrs["descriptions"] = {name: fields[name].description for name in columns}
    return frame


def to_arrow(columns: Columns, fields: Mapping[str, Field]) -> Any:
    arrow = require("pyarrow")
    arrays = [_arrow_array(arrow, column) for column in columns.values()]
    schema = arrow.schema(
        arrow.field(name, array.type, metadata=_notes(fields[name]))
        for name, array in zip(columns, arrays, strict=True)
    )
    return arrow.Table.from_arrays(arrays, schema=schema)


def _arrow_array(arrow: Any, column: Array | Ragged) -> Any:
    if isinstance(column, Ragged):
        offsets = arrow.array(column.offsets, arrow.int32())
        return arrow.ListArray.from_arrays(offsets, _arrow_array(arrow, column.values))
    if column.dtype.kind == "c":
        column = np.stack([column.real, column.imag], axis=-1)
    if column.ndim > 1:
        inner = _arrow_array(arrow, column.reshape(-1, *column.shape[2:]))
        return arrow.FixedSizeListArray.from_arrays(inner, column.shape[1])
    if column.dtype.kind == "M":
        return arrow.array(column, arrow.timestamp("us", "UTC"))
    if column.dtype.kind == "V":
        return arrow.array(column.tolist(), arrow.binary())
    if column.dtype.kind in "UO":
        # By way of Python: Arrow's own path from numpy ends a string at an inner NUL.
        texts = column if column.dtype.kind == "U" else column.astype(str)
        return arrow.array(texts.tolist(), arrow.string())
    return arrow.array(column)


def to_xarray(columns: Columns, fields: Mapping[str, Field]) -> Any:
    xarray = require("xarray")
    variables: dict[str, tuple[Any, ...]] = {}
    sample_dimensions: dict[tuple[str, ...] | str, str] = {}
    for name, column in columns.items():
        field, variable = fields[name], re.sub(r"\W", "_", name)
        dimension = "record"
        if isinstance(column, Ragged):
            # Columns share a dimension by their rule, not by chance, so that all orbits agree.
            dimension = sample_dimensions.setdefault(field.counted_by or name, f"{variable}_sample")
            counter = {"sample_dimension": dimension, "long_name": "values in each record"}
            counts = column.counts.astype(np.int32)
            variables[f"{dimension}_count"] = ("record", counts, counter)
        values = _xarray_values(column.values if isinstance(column, Ragged) else column)
        items = (f"{variable}_item{axis or ''}" for axis in range(values.ndim - 1))
        variables[variable] = ((dimension, *items), values, _cf_attributes(field))
    return xarray.Dataset(variables)


def _xarray_values(values: Array) -> Array:
    if values.dtype.kind == "V":
        stored = np.frombuffer(values.tobytes(), np.uint8)
        return stored.reshape(*values.shape, values.dtype.itemsize)
    if values.dtype.kind == "c":
        return np.stack([values.real, values.imag], axis=-1)
    if np.ma.isMaskedArray(values) and not np.ma.is_masked(values):
        values = np.ma.getdata(values)
    return values.astype(str) if values.dtype.kind == "O" else values


def _cf_attributes(field: Field) -> dict[str, str]:
    attributes = {"long_name": field.name}
    if field.description:
        attributes["description"] = field.description
    if field.unit:
        attributes["units"] = _UDUNITS.get(field.unit.upper(), field.unit)
        attributes["label_unit"] = field.unit
    return attributes
