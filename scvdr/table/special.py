"""What a label asks to be done to stored values: masking and scaling."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from scvdr.table.layout import Array, Constant, Field
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Table


def is_special(values: Array, constants: tuple[Constant, ...]) -> Array:
    """Where values equal one of the constants."""
    found = np.zeros(values.shape, bool)
    for constant in constants:
        if isinstance(constant, str) == (values.dtype.kind == "U") and values.dtype.kind != "V":
            with suppress(OverflowError), np.errstate(over="ignore"):
                found |= values == constant if constant == constant else values != values
    return found


def interpret(table: Table, *, masked: bool, scaled: bool) -> Table:
    """The table with special constants masked, and scaling applied to all other values."""
    changed: list[tuple[Field, Column]] = []
    for name, field in table.fields.items():
        masks = masked and bool(field.special_constants)
        scales = scaled and (field.scale, field.value_offset) != (1, 0)
        if not (masks or scales):
            continue
        column = table[name]
        values = column.values if isinstance(column, Ragged) else column
        special = is_special(values, field.special_constants)
        if scales and values.dtype.kind in "iufcO":
            values = np.where(special, values, _scale(values, field))
            field = replace(field, scale=1, value_offset=0)
        if masks:
            values = np.ma.masked_array(values, special)
        is_ragged = isinstance(column, Ragged)
        changed.append((field, Ragged(values, column.offsets) if is_ragged else values))
    return table.with_columns(changed)


def _scale(values: Array, field: Field) -> Array:
    """Integers scaled by integers stay exact; all else is done in double precision."""
    scale, offset = field.scale, field.value_offset
    if values.dtype.kind in "iuO" and isinstance(scale, int) and isinstance(offset, int):
        largest = max(abs(int(values.min(initial=0))), int(values.max(initial=0)), 1)
        fits = largest * max(abs(scale), 1) + abs(offset) < 2**63
        exact: Array = values.astype(np.int64 if fits else object) * scale + offset
        return exact
    with np.errstate(over="ignore", invalid="ignore"):
        real: Array = values.astype("c16" if values.dtype.kind == "c" else "f8") * scale + offset
    return real
