"""A column as plain numbers in a known unit, for whoever computes with it."""

from __future__ import annotations

import numpy as np

from scvdr.errors import error
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table
from scvdr.table.units import conversion_factor

_KM, _DEGREE = "km", "degree"  # the units that we compute in


def quantity(table: Table, name: str, usual_unit: str | None = None) -> Array:
    """A column as doubles, scaled as its label says, with NaN for what is missing.

    With a `usual_unit`, which applies where the label gives none, lengths come in km and angles
    in degrees.
    """
    column = interpret(table.select([name]), masked=False, scaled=True)[name]
    stored = column.values if isinstance(column, Ragged) else column
    if stored.dtype.kind not in "iuf":
        raise error("bad-label", table.path, f"{name} is not declared as numbers")
    with np.errstate(invalid="ignore"):  # a signalling NaN
        values: Array = np.ma.filled(stored.astype(np.float64), np.nan)
    values[np.ma.getmaskarray(_values_of(table, name))] = np.nan
    if usual_unit is None:
        return values
    stated = table.field(name).unit or usual_unit
    wanted = _KM if conversion_factor(usual_unit, _KM) else _DEGREE
    factor = conversion_factor(stated, wanted)
    if factor is None:
        message = f"{name} is in {stated!r}, which cannot be converted to {wanted}"
        raise error("bad-label", table.path, message)
    return values * factor


def _values_of(table: Table, name: str) -> Array:
    column = table[name]
    values: Array = column.values if isinstance(column, Ragged) else column
    return values
