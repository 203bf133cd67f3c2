"""A column as plain numbers in a known unit, for whoever computes with it."""

from __future__ import annotations

import math

import numpy as np

from scvdr.errors import error
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table

# Each spelling, with the unit that we compute in and how many of that it is.
_UNITS = {
    **dict.fromkeys(("km", "kilometer", "kilometre"), ("km", 1.0)),
    **dict.fromkeys(("m", "meter", "metre"), ("km", 0.001)),
    **dict.fromkeys(("deg", "degree"), ("degree", 1.0)),
    **dict.fromkeys(("rad", "radian"), ("degree", math.degrees(1))),
}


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
    unit, factor = _UNITS.get(stated.strip().lower().removesuffix("s"), (None, 1.0))
    if unit != _UNITS[usual_unit][0]:
        message = f"{name} is in {stated!r}, which cannot be converted to {_UNITS[usual_unit][0]}"
        raise error("bad-label", table.path, message)
    return values * factor


def _values_of(table: Table, name: str) -> Array:
    column = table[name]
    values: Array = column.values if isinstance(column, Ragged) else column
    return values
