"""Whether the special constants of two labels hide the same values."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scvdr.errors import Finding
from scvdr.jobs.compare.positions import Places
from scvdr.jobs.compare.report import Comparison, Difference
from scvdr.table.layout import Array, Constant, Field, stored_constant
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import is_special
from scvdr.table.table import Column


def compare_constants(
    fields: tuple[Field, Field],
    columns: tuple[Column, Column],
    places: Places,
    place: Difference,
    tally: Comparison,
) -> None:
    """Judge by the old side's values: whether the new side has the same is asked elsewhere.

    `places` are those of the old records, and `place` names the field.
    """
    old, column = fields[0], columns[0]
    was, now = (_constants(field, column) for field in fields)
    values = column.values if isinstance(column, Ragged) else column.reshape(-1)

    def differ(code: str, message: str, is_hit: Array) -> bool:
        found = np.flatnonzero(is_hit)
        if found.size:
            index, element = _record_and_element(column, int(found[0]))
            stated = (_stated(field) for field in fields)
            first = replace(place, code=code, message=message.format(f"{found.size:,}"))
            tally.add(
                replace(
                    places.of(index, first), element=element, old=next(stated), new=next(stated)
                )
            )
        return bool(found.size)

    for key in now.keys() - was.keys():
        is_hidden = is_special(values, (now[key],))
        differ("constant-hides-data", "a new special constant hides real values: {}", is_hidden)
    is_valid = ~(_is_outside(values, old) | is_special(values, old.special_constants))
    is_hidden = is_valid & _is_outside(values, fields[1])
    differ("constant-hides-data", "a new valid range hides real values: {}", is_hidden)
    if isinstance(columns[1], Ragged) and not isinstance(column, Ragged):
        return  # the padding is gone, and its constant with it
    for key in was.keys() - now.keys():
        is_bared = is_special(values, (was[key],))
        if not differ("lost-constant", "special values now pass as data: {}", is_bared):
            message = f"{old.name} has lost its special constant {was[key]!r}, which no value has"
            tally.warnings.append(Finding("dropped-constant", place.product, message, "warning"))


def marks_saturation(kind: str) -> bool:
    """A saturated value was measured; all other constants mean that there is no value."""
    return "saturation" in kind


def _constants(field: Field, column: Column) -> dict[tuple[str, bool], Constant]:
    """Keyed so that -1E32 and its nearest 32-bit real are one constant, and NaN is itself."""
    keyed = {}
    for kind, constant in field.named_constants:
        held = stored_constant(constant, column.dtype)
        keyed[repr(constant if held is None else held), marks_saturation(kind)] = constant
    return keyed


def _stated(field: Field) -> str | None:
    bounds = zip(("valid_minimum", "valid_maximum"), field.valid_range, strict=True)
    stated = [*field.named_constants, *(each for each in bounds if each[1] is not None)]
    return ", ".join(f"{kind} {value}" for kind, value in stated) or None


def _is_outside(values: Array, field: Field) -> Array:
    low, high = field.valid_range
    outside = np.zeros(values.shape, bool)
    for bound, is_beyond in ((low, np.less), (high, np.greater)):
        if bound is not None and values.dtype.kind in "iuf":
            held = stored_constant(bound, values.dtype)
            outside |= np.ma.filled(is_beyond(values, bound if held is None else held), False)
    return outside


def _record_and_element(column: Array | Ragged, flat: int) -> tuple[int, int | None]:
    if isinstance(column, Ragged):
        index = int(np.searchsorted(column.offsets, flat, "right")) - 1
        return index, flat - int(column.offsets[index]) + 1
    index, element = divmod(flat, column.size // len(column))
    return index, element + 1 if column.ndim > 1 else None
