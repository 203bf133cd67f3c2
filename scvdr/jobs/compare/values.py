"""Compare one field of two tables whose records are already paired."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scvdr.errors import Finding
from scvdr.jobs.compare.align import RecordPositions
from scvdr.jobs.compare.fields import type_changes, type_name
from scvdr.jobs.compare.report import SHOWN_OF_A_KIND, Comparison, Difference
from scvdr.records.migrated import FILL, fill_value
from scvdr.records.values import to_native
from scvdr.sfdu import framing as sfdu
from scvdr.table.layout import Array, Constant, Field, stored_constant
from scvdr.table.ragged import Ragged, leading
from scvdr.table.scaling import is_special
from scvdr.table.table import Column


@dataclass(frozen=True)
class Side:
    """A field's values: decoded, or as stored where that is stricter.

    `padded_length` is the length of a table's records, where only the other side's vary.
    """

    field: Field
    column: Column
    padded_length: int | None
    is_stored: bool

    @property
    def is_ragged(self) -> bool:
        return isinstance(self.column, Ragged)

    @property
    def counts(self) -> Array:
        if isinstance(self.column, Ragged):
            return self.column.counts
        return np.broadcast_to(self.field.items, len(self.column))

    @property
    def grid(self) -> Array:
        if isinstance(self.column, Ragged):
            return self.column.padded()
        return self.column.reshape(len(self.column), self.field.items)

    def first(self, counts: Array) -> Array:
        """Return the first `counts[i]` values of each record, end to end."""
        if not np.array_equal(counts, self.counts):
            return Ragged.from_padded(self.grid, counts).values
        return self.column.values if isinstance(self.column, Ragged) else self.column.reshape(-1)

    def shown(self, value: Any) -> Any:
        """Return one value as the report shows it."""
        if value is np.ma.masked:
            return None
        if not isinstance(value, np.void):
            return value.item() if isinstance(value, np.generic) else value
        if self.field.encoding.form == "vax":
            return to_native(np.array([value]), self.field.encoding).item()
        stored = value.tobytes()
        return stored.hex() if self.field.encoding.form == "bytes" else stored.decode("latin-1")

    def as_fill(self, constant: Constant) -> Array | None:
        """Return a constant as one of this side's values; None if its type cannot hold it."""
        dtype = self.column.dtype
        if isinstance(constant, str) != (dtype.kind in "UV"):
            return None
        if isinstance(constant, str) and dtype.kind == "V":
            stored = constant.encode("latin-1", "replace").ljust(dtype.itemsize)
            return np.frombuffer(stored, dtype, 1)
        try:
            with np.errstate(over="raise"):
                return np.array([constant], dtype)
        except (OverflowError, ValueError, FloatingPointError):
            return None


class FieldComparer:
    """`place` has the product and table; `at` places a difference at the nth pair of records."""

    def __init__(
        self,
        old: Side,
        new: Side,
        place: Difference,
        at: Callable[[int, Difference], Difference],
        tally: Comparison,
    ) -> None:
        self._old, self._new = old, new
        self._place, self._at_record, self._tally = place, at, tally

    def compare(self) -> None:
        """Note each difference in the field's values, lengths and padding."""
        old, new = self._old, self._new
        fixed = not (old.is_ragged or new.is_ragged) and old.field.items == new.field.items
        common = old.counts if fixed else np.minimum(old.counts, new.counts)
        self._compare_values(old.first(common), new.first(common), common)
        if fixed:
            return
        is_uneven = old.counts != new.counts
        for padded, ragged in ((new, old), (old, new)):
            if ragged.is_ragged and not padded.is_ragged:
                self._check_padding(padded, common)
                is_uneven = ragged.counts > common
        uneven = np.flatnonzero(is_uneven)
        message = "holds another number of values"
        shown = (
            self._at("length", message, i, None, old.counts[i].item(), new.counts[i].item())
            for i in uneven[:SHOWN_OF_A_KIND]
        )
        self._tally.add(*shown, total=len(uneven))

    def _at(
        self, code: str, message: str, index: int, element: int | None, old: Any, new: Any
    ) -> Difference:
        found = replace(self._place, code=code, message=message, field=self._old.field.name)
        return self._at_record(index, replace(found, element=element, old=old, new=new))

    def _compare_values(self, old: Array, new: Array, counts: Array) -> None:
        self._tally.values_compared += len(old)
        unequal = np.flatnonzero(self._unequal(old, new))
        fields = self._old.field, self._new.field
        changes = type_changes(*fields)
        if not unequal.size:
            for change in changes:
                self._tally.explain(change)
            return
        cause = f"; {type_name(fields[0])} became {type_name(fields[1])}" if changes else ""
        is_fill = _is_any(new[unequal], self._fills(self._new)) & self._old.is_ragged
        offsets = Ragged.from_counts(old, counts).offsets
        is_array = self._old.is_ragged or self._new.is_ragged or bool(self._old.field.shape)
        kinds = (
            ("value", f"the values differ{cause}", unequal[~is_fill]),
            ("padding-for-data", "padding stands where data should", unequal[is_fill]),
        )
        for code, message, places in kinds:
            shown = []
            for flat in places[:SHOWN_OF_A_KIND]:
                index = int(np.searchsorted(offsets, flat, "right")) - 1
                element = int(flat - offsets[index]) + 1 if is_array else None
                values = self._old.shown(old[flat]), self._new.shown(new[flat])
                shown.append(self._at(code, message, index, element, *values))
            self._tally.add(*shown, total=len(places))

    def _unequal(self, old: Array, new: Array) -> Array:
        unequal = _differ(old, new)
        forms = {side.field.encoding.form for side in (self._old, self._new)}
        if not unequal.any():
            return unequal
        if forms == {"vax", "float"} and old.dtype == new.dtype:
            with np.errstate(invalid="ignore", over="ignore"):
                is_near = (np.nextafter(old, new) == new) | (np.isnan(old) & np.isnan(new))
            self._tally.explain(
                "VAX to IEEE, within one unit in the last place", (unequal & is_near).sum()
            )
            unequal &= ~is_near
        elif (
            forms == {"bytes"}
            and self._old.field.name.startswith("SPARE")
            and not any(new.tobytes())
        ):
            self._tally.explain("dropped spares")
            unequal[:] = False
        elif self._old.field.offset == 0 and old.dtype == new.dtype == f"V{sfdu.LABEL_BYTES}":
            unequal = self._unequal_labels(old, new, unequal)
        return unequal

    def _unequal_labels(self, old: Array, new: Array, unequal: Array) -> Array:
        """Return a mask of the SFDU labels that differ by more than a rewritten length.

        A migration gives every record its padded length, or leaves all lengths alone.
        """
        for padded, labels, others in ((self._new, new, old), (self._old, old, new)):
            if padded.padded_length is None:
                continue
            expected = others.copy().view(np.uint8).reshape(-1, sfdu.LABEL_BYTES)
            length = sfdu.build_label(
                bytes(sfdu.TYPE_BYTES), padded.padded_length - sfdu.LABEL_BYTES
            )
            expected[:, sfdu.TYPE_BYTES :] = np.frombuffer(length, np.uint8, offset=sfdu.TYPE_BYTES)
            wrong = _differ(expected.view(labels.dtype)[:, 0], labels)
            if wrong.sum() <= unequal.sum():
                self._tally.explain("rewritten SFDU lengths", (unequal & ~wrong).sum())
                return wrong
        return unequal

    def _fills(self, side: Side) -> list[Array]:
        fills = map(side.as_fill, side.field.special_constants or (FILL,))
        return [fill for fill in fills if fill is not None]

    def _check_padding(self, padded: Side, counts: Array) -> None:
        grid = padded.grid
        is_padding = ~leading(counts, grid.shape[1])
        padding = grid[is_padding]
        stated = (c for kind, c in padded.field.named_constants if not marks_saturation(kind))
        is_fill = _is_any(padding, [f for f in map(padded.as_fill, stated) if f is not None])
        is_declared = is_fill.any() or not padding.size
        if not is_declared:
            is_fill = max((_is_any(padding, [fill]) for fill in _usual_fills(padded)), key=np.sum)
        filled = int(np.count_nonzero(is_fill))
        if is_declared or padded is self._old:
            self._tally.explain("padding past a record's count", filled)
        elif filled:
            index, element = divmod(int(np.flatnonzero(is_padding)[is_fill][0]), grid.shape[1])
            message = f"the label does not declare its padding, which passes as data: {filled:,}"
            value = padded.shown(grid[index, element])
            self._tally.add(
                self._at("undeclared-padding", message, index, element + 1, None, value)
            )
        if filled == len(padding):
            return
        stray = np.flatnonzero(is_padding)[~is_fill]
        shown = []
        for flat in stray[:SHOWN_OF_A_KIND].tolist():
            index, element = divmod(flat, grid.shape[1])
            value = padded.shown(grid[index, element])
            values = (None, value) if padded is self._new else (value, None)
            message = "data stands where padding should"
            shown.append(self._at("data-in-padding", message, index, element + 1, *values))
        self._tally.add(*shown, total=len(stray))


def _usual_fills(side: Side) -> list[Array]:
    """Return what an array may be padded with, where its label does not say."""
    encoding = side.field.encoding
    ours = [fill_value(side.field)] if encoding.is_text or encoding.form in ("int", "uint") else []
    fills = map(side.as_fill, (FILL, "", math.nan, *ours))
    return [*(fill for fill in fills if fill is not None), np.zeros(1, side.column.dtype)]


def _is_any(values: Array, fills: list[Array]) -> Array:
    found = np.zeros(len(values), bool)
    for fill in fills:
        found |= ~_differ(np.ma.getdata(values), fill)
    return found


def _differ(old: Array, new: Array) -> Array:
    """Return a mask of the values that differ.

    Bit for bit between reals, NaN and signed zero too; by value between other numbers.
    """
    kinds = {old.dtype.kind, new.dtype.kind}
    unequal: Array
    if np.ma.isMaskedArray(old) or np.ma.isMaskedArray(new):  # a number that was left blank
        was, now = np.ma.getmaskarray(old), np.ma.getmaskarray(new)
        unequal = np.where(was | now, was != now, _differ(np.ma.getdata(old), np.ma.getdata(new)))
    elif kinds in ({"f"}, {"c"}):
        wider = np.result_type(old, new)
        bits = f"u{wider.itemsize}" if wider.itemsize <= 8 else f"V{wider.itemsize}"
        unequal = old.astype(wider, copy=False).view(bits) != new.astype(wider, copy=False).view(
            bits
        )
    elif kinds <= set("iub") or kinds == {"U"} or old.dtype == new.dtype:
        unequal = old != new
    elif kinds <= set("iubfcO"):
        unequal = old.astype(object) != new.astype(object)  # Python compares these exactly
    else:
        unequal = np.ones(len(old), bool)
    return unequal


def compare_constants(
    fields: tuple[Field, Field],
    columns: tuple[Column, Column],
    places: RecordPositions,
    place: Difference,
    tally: Comparison,
) -> None:
    """Note where changed special constants or valid ranges hide or expose the old values.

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
    """Return whether a kind of special constant marks a saturated value.

    A saturated value was measured; all other constants mean that there is no value.
    """
    return "saturation" in kind


def _constants(field: Field, column: Column) -> dict[tuple[str, bool], Constant]:
    """Return a field's special constants by a key that two labels can share.

    Keyed so that -1E32 and its nearest 32-bit real are one constant, and NaN is itself.
    """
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
