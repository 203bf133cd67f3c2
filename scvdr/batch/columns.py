"""The columns that a job gives, and the conditions that their values must meet."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from scvdr.catalogs.database import CatalogEntry
from scvdr.errors import Finding, ScvdrError, bad_request, unknown_name, warn
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.products.product import Product
from scvdr.records.decode import Rows, decode
from scvdr.science.fitting import FIT_FIELDS, FIT_INPUTS, FITTED_KIND, is_fitted
from scvdr.science.flags import with_fits
from scvdr.science.footprints import ADDED, ORBIT, TIME, place_fields
from scvdr.science.frames import Frame
from scvdr.table.layout import Array, Field, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table, find_field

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
class _Sort:
    """Products that share their columns: a kind in one standard, or a table that is of no kind."""

    kind: str | None
    name: str
    standard: str

    @classmethod
    def of(cls, product: Product) -> _Sort:
        return cls(product.kind, product.kind or product.path, product.standard)


@dataclass(frozen=True)
class Columns:
    """The columns `wanted` (None for all), those that `conditions` test, and the `law` to fit."""

    wanted: list[str] | None
    conditions: tuple[Condition, ...]
    law: str | None

    @property
    def named(self) -> list[str]:
        return [*(self.wanted or ()), *(condition.column for condition in self.conditions)]

    def adding(self, names: Iterable[str]) -> Columns:
        return self if self.wanted is None else replace(self, wanted=[*self.wanted, *names])

    def is_fitted(self, name: str, kind: str | None) -> bool:
        return self.law is not None and kind == FITTED_KIND and is_fitted(name)

    def needs_fit(self, kind: str | None) -> bool:
        names = FIT_FIELDS if self.wanted is None else self.named
        return any(self.is_fitted(name, kind) for name in names)

    def to_read(self, product: Product) -> list[str] | None:
        """The stored columns that are wanted, tested or fitted."""
        if self.wanted is None:
            return None
        fields = product.layout().fields
        names = [*self.named, *(FIT_INPUTS if self.needs_fit(product.kind) else ())]
        return [name for name in names if find_field(fields, name)]

    def given_out(self, table: Table) -> Table:
        """Without the columns that were read only to choose or to fit by."""
        if self.wanted is None:
            return table
        added = [name for name in ADDED if name in table.fields]
        wanted = [table.field(name).name for name in self.wanted if name in table]
        return table.select([*(name for name in wanted if name not in added), *added])

    def having(
        self, products: list[Product], ruled_out: list[CatalogEntry]
    ) -> tuple[list[Product], list[CatalogEntry]]:
        """Both without the kinds that lack a tested column, or all of the wanted ones.

        A column that no kind has is an error, and so is a condition that its column cannot meet.
        """
        if not self.named:
            return products, ruled_out
        layouts = _layouts(products, ruled_out)
        fields = {sort: self._fields(sort.kind, layout) for sort, layout in layouts.items()}
        known = [name for each in fields.values() for name in each]
        for name in self.named:
            is_known = name.lower() in ADDED or any(find_field(f, name) for f in fields.values())
            if fields and not is_known:
                raise unknown_name("column", name, known, "")
        lacking = {sort for sort in fields if not self._has_wanted(fields[sort])}
        lacking |= self._untestable({s: layouts[s] for s in layouts if s not in lacking})
        lacking_kinds = {sort.kind for sort in lacking}
        return (
            [product for product in products if _Sort.of(product) not in lacking],
            [entry for entry in ruled_out if entry.kind not in lacking_kinds],
        )

    def _fields(self, kind: str | None, layout: Layout) -> dict[str, Field]:
        added = {} if kind is None else {ORBIT.name: ORBIT} if kind == "OHF" else ADDED
        fitted = {name: field for name, field in FIT_FIELDS.items() if self.is_fitted(name, kind)}
        return {**layout.fields, **added, **fitted}

    def _has_wanted(self, fields: Mapping[str, Field]) -> bool:
        own = [name for name in self.wanted or () if name.lower() not in ADDED]
        return not own or any(find_field(fields, name) for name in own)

    def _untestable(self, layouts: Mapping[_Sort, Layout]) -> set[_Sort]:
        untestable = set()
        for condition in self.conditions:
            lacking = set()
            for sort, layout in layouts.items():
                if field := find_field(self._fields(sort.kind, layout), condition.column):
                    condition.check(field, sort.kind, is_variable=field.name in layout.variable)
                else:
                    lacking.add(sort)
            if names := ", ".join(sorted({sort.name for sort in lacking})):
                message = f"left out, for want of a column {condition.column}: {names}"
                warn(Finding("no-column", "", message))
            untestable |= lacking
        return untestable


def blank_table(kind: str, frame: Frame) -> Table:
    """The columns that `read_footprints` gives for a kind, without records."""
    layout = builtin_layout(KINDS[kind].data_format)
    counts = tuple(np.zeros(0, np.int64) for _ in layout.groups)
    stored = decode(Rows(kind, b"", layout, range(0), counts))
    added = zip([ORBIT, TIME, *place_fields(frame)], ("i4", "M8[us]", "f4", "f4"), strict=True)
    return stored.with_columns((field, np.zeros(0, dtype)) for field, dtype in added)


def _layouts(products: list[Product], ruled_out: list[CatalogEntry]) -> dict[_Sort, Layout]:
    """One for each sort. The built-in layout stands in for a kind that is wholly ruled out."""
    layouts: dict[_Sort, Layout] = {}
    for product in products:
        if _Sort.of(product) not in layouts:
            with suppress(ScvdrError):  # its own task will report it
                layouts[_Sort.of(product)] = product.layout()
    met = {sort.kind for sort in layouts}
    for kind in sorted({entry.kind for entry in ruled_out if entry.kind and entry.kind not in met}):
        layouts[_Sort(kind, kind, "built-in")] = builtin_layout(KINDS[kind].data_format)
    return layouts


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
