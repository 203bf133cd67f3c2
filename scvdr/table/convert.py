"""Columns as pandas, Arrow and xarray objects. Arrays stay arrays."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from scvdr.extras import require
from scvdr.table.layout import Array, Field, conversions, stored_constant
from scvdr.table.ragged import Ragged
from scvdr.table.units import udunits_spelling

Columns = Mapping[str, Array | Ragged]


def _notes(field: Field, dtype: np.dtype[Any]) -> dict[str, str]:
    """Return a column's unit, description and conversions as Arrow metadata.

    Arrow's metadata is text, so numbers and lists are written as JSON.
    """
    notes = {"unit": field.unit, "description": field.description, **conversions(field, dtype)}
    return {
        key: note if isinstance(note, str) else json.dumps(note)
        for key, note in notes.items()
        if note not in (None, "")
    }


def to_pandas(columns: Columns, fields: Mapping[str, Field], length: int) -> Any:
    """Return the columns as a DataFrame, with what the label says of them in its `attrs`."""
    pandas = require("pandas")
    series = {}
    for name, column in columns.items():
        if isinstance(column, Ragged) or column.ndim > 1 or column.dtype.kind == "V":
            cells = column.tolist() if column.dtype.kind == "V" else column
            series[name] = np.fromiter(cells, object, length)
        elif column.dtype.kind == "M":
            series[name] = pandas.Series(column).dt.tz_localize("UTC")
        elif column.dtype.kind in "iu" and np.ma.is_masked(column) and not _fits_a_double(column):
            series[name] = pandas.arrays.IntegerArray(column.data, np.ma.getmaskarray(column))
        else:
            series[name] = pandas.Series(column)
    frame = pandas.DataFrame(series, index=pandas.RangeIndex(length))
    frame.attrs["units"] = {name: fields[name].unit for name in columns if fields[name].unit}
    frame.attrs["descriptions"] = {name: fields[name].description for name in columns}
    stated = {name: conversions(fields[name], column.dtype) for name, column in columns.items()}
    frame.attrs["conversions"] = {name: each for name, each in stated.items() if each}
    return frame


def _fits_a_double(integers: Array) -> bool:
    """Return whether a float64 holds all these integers exactly.

    pandas turns masked integers into reals, which would round the largest.
    """
    present = np.ma.compressed(integers)
    return max(-int(present.min(initial=0)), int(present.max(initial=0))) <= 2**53


def to_arrow(columns: Columns, fields: Mapping[str, Field]) -> Any:
    """Return the columns as an Arrow table, with what the label says in each field's metadata."""
    arrow = require("pyarrow")
    arrays = [_arrow_array(arrow, column) for column in columns.values()]
    schema = arrow.schema(
        arrow.field(name, array.type, metadata=_notes(fields[name], columns[name].dtype))
        for name, array in zip(columns, arrays, strict=True)
    )
    return arrow.Table.from_arrays(arrays, schema=schema)


def _arrow_array(arrow: Any, column: Array | Ragged) -> Any:
    if isinstance(column, Ragged):
        offsets = arrow.array(column.offsets, arrow.int32())
        return arrow.ListArray.from_arrays(offsets, _arrow_array(arrow, column.values))
    if column.dtype.kind == "c":
        column = _parts(column)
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


def _parts(values: Array) -> Array:
    """Return complex numbers with one more axis, of the real and the imaginary part."""
    stack = np.ma.stack if np.ma.isMaskedArray(values) else np.stack
    parts: Array = stack([values.real, values.imag], axis=-1)
    return parts


def variable_name(column: str) -> str:
    """Return a column's name as xarray and netCDF know it."""
    return re.sub(r"\W", "_", column)


def to_xarray(columns: Columns, fields: Mapping[str, Field], *, padded: bool = False) -> Any:
    """Return the columns as a Dataset, with variable ones `padded` or as CF ragged arrays."""
    xarray = require("xarray")
    from scvdr.table.ragged_dataset import RaggedDataset

    variables: dict[str, tuple[Any, ...]] = {}
    sample_dimensions: dict[tuple[str, ...] | str, str] = {}
    for name, column in columns.items():
        field, variable = fields[name], variable_name(name)
        while variable in variables or (variable != name and variable in columns):
            variable += "_"  # "A B" must not replace "A_B"
        attributes, dimensions = _cf_attributes(field, column), ["record"]
        if isinstance(column, Ragged):
            # Columns share a dimension by their rule, not by chance, so that all orbits agree.
            sample = sample_dimensions.setdefault(field.counted_by or name, f"{variable}_sample")
            counter = {} if padded else {"sample_dimension": sample}
            counter["long_name"] = "values in each record"
            variables[f"{sample}_count"] = ("record", column.counts.astype(np.int32), counter)
            dimensions = ["record", sample] if padded else [sample]
            fill = None if column.dtype.kind == "U" else np.nan
            column = column.padded(fill) if padded else column.values
        values = _xarray_values(column)
        items = (f"{variable}_item{axis or ''}" for axis in range(values.ndim - len(dimensions)))
        variables[variable] = ((*dimensions, *items), values, attributes)
    return (RaggedDataset if sample_dimensions and not padded else xarray.Dataset)(variables)


def _xarray_values(values: Array) -> Array:
    if values.dtype.kind == "V":
        stored = np.frombuffer(np.ma.getdata(values).tobytes(), np.uint8)
        return stored.reshape(*values.shape, values.dtype.itemsize)
    if values.dtype.kind == "c":
        return _parts(values)
    if np.ma.isMaskedArray(values) and not np.ma.is_masked(values):
        values = np.ma.getdata(values)
    return values.astype(str) if values.dtype.kind == "O" else values


def _cf_attributes(field: Field, column: Array | Ragged) -> dict[str, Any]:
    """Return the attributes by which netCDF readers give a column's physical values."""
    attributes: dict[str, Any] = {"long_name": field.name}
    if field.description:
        attributes["description"] = field.description
    if field.unit:
        # xarray would turn a column in "seconds" into timedeltas.
        attributes["units"] = udunits_spelling(field.unit)
        attributes["label_unit"] = field.unit
    if stated := conversions(field, column.dtype):
        attributes["label_conversions"] = json.dumps(stated)
    if column.dtype.kind not in "iuf":
        return attributes  # CF has no words for the conversions of other types
    if field.is_scaled:
        attributes["scale_factor"] = np.float64(field.scale)
        attributes["add_offset"] = np.float64(field.value_offset)
    held = (stored_constant(each, column.dtype) for each in field.special_constants)
    constants = np.array([*dict.fromkeys(each for each in held if each is not None)], column.dtype)
    if isinstance(column, Ragged):
        # Padding that was trimmed away would only make readers turn integers into reals.
        constants = constants[np.isin(constants, column.values)]
    if constants.size:
        attributes["missing_value"] = constants if constants.size > 1 else constants[0]
    return attributes
