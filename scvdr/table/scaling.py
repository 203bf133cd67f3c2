"""What a label asks to be done to stored values: masking and scaling."""

from dataclasses import replace

import numpy as np

from scvdr.errors import Finding, warn
from scvdr.table.layout import Array, Constant, Field, as_held, stored_constant
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Table


def is_special(values: Array, constants: tuple[Constant, ...], order: str = ">") -> Array:
    """Return a mask of the values that equal one of the constants.

    `order` is the byte order of a bit string.
    """
    found = np.zeros(values.shape, bool)
    stored = np.ma.getdata(values)
    for constant in constants:
        if stored.dtype.kind == "V" and isinstance(constant, int):
            bits = constant.to_bytes(stored.dtype.itemsize, "big" if order == ">" else "little")
            found |= stored == np.void(bits)
        elif (held := stored_constant(constant, stored.dtype)) is not None:
            found |= stored == held if held == held else stored != stored
    return found & ~np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else found


def interpret(table: Table, *, masked: bool, scaled: bool) -> Table:
    """Return the table with special constants masked, and scaling applied to all other values."""
    changed: list[tuple[Field, Column]] = []
    for name, field in table.fields.items():
        if scaled and not field.is_scaling_known:
            message = f"its label leaves the scaling of {name} unknown, so it stays as stored"
            warn(Finding("unknown-scaling", table.path, message))
        masks, scales = masked and bool(field.special_constants), scaled and field.is_scaled
        if masks or scales:
            column = table[name]
            is_ragged = isinstance(column, Ragged)
            values = column.values if is_ragged else column
            field, values = _interpreted(field, values, masks, scales)
            changed.append((field, Ragged(values, column.offsets) if is_ragged else values))
    return table.with_columns(changed)


def _interpreted(field: Field, values: Array, masks: bool, scales: bool) -> tuple[Field, Array]:
    stored, blank = np.ma.getdata(values), np.ma.getmaskarray(values)
    special = is_special(values, field.special_constants, field.encoding.order)
    if scales and stored.dtype.kind in "iufcO":
        # Constants keep their values. Once they are masked, a value that equals one is real.
        kept = () if masks else tuple(as_held(c, stored.dtype) for c in field.special_constants)
        stored = np.where(special, stored, _scale(stored, field))
        field = replace(field, scale=1, value_offset=0, special_constants=kept)
    if masks or np.ma.isMaskedArray(values):
        stored = np.ma.masked_array(stored, blank | special if masks else blank)
    return field, stored


def _scale(values: Array, field: Field) -> Array:
    """Apply a field's scaling factor and offset.

    Integers scaled by integers stay exact; all else is done in double precision.
    """
    scale, offset = field.scale, field.value_offset
    if values.dtype.kind in "iuO" and isinstance(scale, int) and isinstance(offset, int):
        largest = max(abs(int(values.min(initial=0))), int(values.max(initial=0)), 1)
        fits = largest * max(abs(scale), 1) + abs(offset) < 2**63
        exact: Array = values.astype(np.int64 if fits else object) * scale + offset
        return exact
    with np.errstate(over="ignore", invalid="ignore"):
        real: Array = values.astype("c16" if values.dtype.kind == "c" else "f8") * scale + offset
    return real
