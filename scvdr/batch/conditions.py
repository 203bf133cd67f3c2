"""`--where`: a column, a comparison and a value. The text is parsed, and never evaluated."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from scvdr.errors import ScvdrError, bad_request
from scvdr.science.flags import with_fits
from scvdr.science.footprints import TIME
from scvdr.table.layout import Array, Field
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table

Moment = str | date | np.datetime64

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt, "<=": operator.le, "==": operator.eq,
    "!=": operator.ne, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip
_CONDITION = re.compile(
    r"""(?P<column>[^<>=!\[\]]+) (?:\[\s*(?P<item>[0-9]{1,9})\s*\]\s*)?
        (?P<comparison><=|>=|==|!=|<|>|=) \s*
        (?P<value>"[^"]*"|'[^']*'|[^\s<>=!"']+)""",
    re.VERBOSE,
)
_TRUTHS = {"true": 1, "false": 0}


@dataclass(frozen=True)
class Condition:
    """`item` picks one value of an array, from 0. `value` is the text, without its quotes."""

    column: str
    item: int | None
    comparison: str
    value: str

    @classmethod
    def parse(cls, text: str) -> Condition:
        match = _CONDITION.fullmatch(text.strip()) if isinstance(text, str) else None
        if match is None:
            raise bad_request(
                f"{text!r} is not a column, one of {' '.join(_COMPARISONS)}, and a value, such as "
                '"EMISSIVITY<0.7". For several conditions, repeat --where (where=[...])'
            )
        item, value = match["item"], match["value"]
        return cls(
            match["column"].strip(),
            None if item is None else int(item),
            "==" if match["comparison"] == "=" else match["comparison"],
            value[1:-1] if value[0] in "\"'" else value,
        )

    def __str__(self) -> str:
        item = "" if self.item is None else f"[{self.item}]"
        return f"{self.column}{item}{self.comparison}{self.value}"

    def check(self, field: Field, kind: str | None, *, is_variable: bool) -> None:
        """Refuse what cannot be asked of this column, before any record is read."""
        is_array = is_variable or bool(field.shape)
        if self.item is None and is_array and kind != "NFF":
            raise self._refusal(f"{field.name} is an array; name one value, as {field.name}[0]")
        if self.item is not None and not is_array:
            raise self._refusal(f"{field.name} is no array")
        if self.item is not None and not is_variable and self.item >= field.items:
            raise self._refusal(f"the last value of {field.name} is [{field.items - 1}]")
        self._operand(field)

    def test(self, table: Table) -> Array:
        """For each record, or each fit, whether it holds. For a missing value it never does.

        The value is in the column's unit, so the label's scaling is applied first.
        """
        if table.field(self.column).is_scaled:
            table = interpret(table.select([self.column]), masked=True, scaled=True)
        column, field = table[self.column], table.field(self.column)
        if self.item is None:
            return self._test_values(column.values if isinstance(column, Ragged) else column, field)
        if not isinstance(column, Ragged):
            width = math.prod(column.shape[1:])
            column = Ragged.from_counts(column.reshape(-1), np.full(len(table), width))
        holds = column.counts > self.item
        holds[holds] = self._test_values(
            column.values[column.offsets[:-1][holds] + self.item], field
        )
        return holds

    def _test_values(self, column: Array, field: Field) -> Array:
        values, operand = np.ma.getdata(column), self._operand(field)
        if values.ndim != 1:
            raise self._refusal(f"{field.name} is an array; name one value, as {field.name}[0]")
        if values.dtype.kind == "U":
            values = np.char.strip(values)
        elif values.dtype.kind == "f" and abs(operand) <= float(np.finfo(values.dtype).max):
            # In the column's own precision, a value equals the number that is printed for it.
            operand = values.dtype.type(operand)
        elif values.dtype.kind == "f":
            values = values.astype(np.float64)
        is_known = (values == values) & ~np.ma.getmaskarray(column)
        holds: Array = _COMPARISONS[self.comparison](values, operand) & is_known
        return holds

    def _operand(self, field: Field) -> Any:
        if field.name == TIME.name:
            return moment_of(self.value)
        if field.encoding.is_text:
            return self.value.strip()
        if field.encoding.form in ("bytes", "complex"):
            raise self._refusal(f"{field.name} holds neither real numbers nor text")
        if field.encoding.form == "ascii_bool" and self.value.lower() in _TRUTHS:
            return _TRUTHS[self.value.lower()]
        with suppress(ValueError):
            if abs(integer := int(self.value, 0)) <= 2**64:  # exact, and also as 0x20
                return integer
        with suppress(ValueError):
            if not math.isnan(real := float(self.value)):
                return real
        raise self._refusal(f"{field.name} holds numbers, and {self.value!r} is none")

    def _refusal(self, reason: str) -> ScvdrError:
        return bad_request(f"cannot choose by {self}: {reason}")


def meeting(table: Table, conditions: Iterable[Condition]) -> Table:
    """The records that meet every condition. Of an NFF's fits, only those that do are kept."""
    records, of_fits = np.ones(len(table), bool), []
    for condition in conditions:
        if condition.item is None and isinstance(table[condition.column], Ragged):
            of_fits.append(condition)
        else:
            records &= condition.test(table)
    if of_fits:
        fits = np.all([condition.test(table) for condition in of_fits], axis=0)
        table = with_fits(table, table[of_fits[0].column], fits)
        records &= table[of_fits[0].column].counts > 0
    return table if records.all() else table.take(records)


def moment_of(moment: Moment | None) -> np.datetime64 | None:
    """A time in UTC, to the microsecond."""
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(moment)
        except ValueError:
            raise bad_request(f"{moment!r} is not a time such as 1990-09-15T16:30:00") from None
    if isinstance(moment, datetime) and moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return None if moment is None else np.datetime64(str(moment), "us")
