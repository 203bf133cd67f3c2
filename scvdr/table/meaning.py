"""What a reader must know to make sense of a column's stored values, as plain data."""

from contextlib import suppress
from typing import Any

import numpy as np

from scvdr.table.jsonable import jsonable
from scvdr.table.layout import Constant, Field


def stored_constant(constant: Constant, dtype: np.dtype[Any]) -> Constant | None:
    """A constant exactly as a column of this type holds it; None if it can hold no such value."""
    if isinstance(constant, str) or dtype.kind not in "iufcbO":
        return constant if isinstance(constant, str) and dtype.kind == "U" else None
    with suppress(ArithmeticError, ValueError), np.errstate(over="raise"):
        stored: Constant = np.array(constant, dtype).item()
        return stored if dtype.kind in "fc" or stored == constant else None
    return None


def as_held(constant: Constant, dtype: np.dtype[Any]) -> Constant:
    """A constant as a column of this type holds it, or else as it is written."""
    stored = None if dtype.kind == "c" else stored_constant(constant, dtype)
    return constant if stored is None else stored


def conversions(field: Field, dtype: np.dtype[Any] | None = None) -> dict[str, Any]:
    """A column's scaling and special constants; nothing for a column that has neither.

    With `dtype`, constants are given as the column holds them: -1E32 is another number in 32 bits.
    """
    found: dict[str, Any] = {}
    if field.is_scaled:
        found |= {"scale_factor": field.scale, "add_offset": field.value_offset}
    if not field.is_scaling_known:
        found["scaling"] = "unknown"
    if field.special_constants:
        found["special_constants"] = [
            {"kind": kind, "value": _spelt(value, dtype)} for kind, value in field.named_constants
        ]
    return found


def _spelt(constant: Constant, dtype: np.dtype[Any] | None) -> Any:
    held = constant if dtype is None else as_held(constant, dtype)
    return "NaN" if held != held else jsonable(held)


def column_metadata(field: Field, dtype: np.dtype[Any]) -> dict[str, Any]:
    """All that an export says of a column, ready for JSON.

    The value in `unit` is stored * scale_factor + add_offset, unless it is a special constant.
    """
    described = {"type": str(dtype), "unit": field.unit, "description": field.description}
    return described | conversions(field, dtype)
