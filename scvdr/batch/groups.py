"""Split footprints into groups by the values of their columns, as `--by` asks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np

from scvdr.errors import ScvdrError, bad_request
from scvdr.science.footprints import TIME
from scvdr.table.layout import Array, Field
from scvdr.table.scaling import interpret
from scvdr.table.table import Table

By = str | Iterable[str] | None


class GroupValue(NamedTuple):
    """A group's value in one column, or the start of its bin. A missing value sorts last."""

    is_missing: bool
    value: Any = None


GroupKey = tuple[GroupValue, ...]
_MISSING = GroupValue(is_missing=True)


@dataclass(frozen=True)
class Grouping:
    """The columns to group by. Without any, all records are one group, whose key is `()`."""

    terms: tuple[GroupTerm, ...] = ()

    @classmethod
    def parse(cls, by: By) -> Grouping:
        """Read None, one NAME[:WIDTH], or several."""
        texts = [by] if isinstance(by, str) else list(by or ())
        grouping = cls(tuple(map(GroupTerm.parse, texts)))
        if len({name.lower() for name in grouping.columns}) < len(texts):
            raise bad_request(f"cannot group by one column twice: {', '.join(texts)}")
        return grouping

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def columns(self) -> list[str]:
        """The columns that `split` looks at."""
        return [term.column for term in self.terms]

    @property
    def missing(self) -> GroupKey:
        """The key of the records that have no value in any of the columns."""
        return (_MISSING,) * len(self.terms)

    def split(self, table: Table) -> dict[GroupKey, Array]:
        """Return a mask of rows for each group, in the order of the keys.

        Every record is in one group. Those without a value, or without the column, have their own.
        """
        groups: dict[GroupKey, Array] = {(): np.ones(len(table), bool)}
        for term in self.terms:
            parts, finer = term.split(table), {}
            for key, rows in groups.items():
                for value, part in parts.items():
                    if (both := rows & part).any():
                        finer[*key, value] = both
            groups = finer
        return groups

    def label(self, key: GroupKey) -> str:
        """Name a group, as "incidence_deg 20 to 30, look left"."""
        return ", ".join(term.label(value) for term, value in zip(self.terms, key, strict=True))

    def describe(self, key: GroupKey) -> dict[str, Any]:
        """Return a group's value in each column, or a bin's `_from` and `_to`; None if missing."""
        described = {}
        for term, (is_missing, value) in zip(self.terms, key, strict=True):
            if term.width is None:
                described[term.column] = value
            else:
                described[f"{term.column}_from"] = value
                described[f"{term.column}_to"] = None if is_missing else term.end_of(value)
        return described


@dataclass(frozen=True)
class GroupTerm:
    """One column to group by: by its values, or in bins that start at multiples of `width`.

    A bin holds its start and not its end. The width is decimal, so that 3 times 0.1 is 0.3.
    """

    column: str
    width: Decimal | None

    @classmethod
    def parse(cls, text: str) -> GroupTerm:
        """Read NAME or NAME:WIDTH."""
        refusal = bad_request(
            f"cannot group by {text!r}: give a column, or a column and a positive width, such as "
            "look or incidence_deg:10"
        )
        column, colon, number = text.partition(":") if isinstance(text, str) else ("", "", "")
        try:
            width = Decimal(number) if colon else None
        except InvalidOperation:
            raise refusal from None
        is_usable = width is None or (width.is_finite() and 0 < float(width) < math.inf)
        if not (column.strip() and is_usable):
            raise refusal
        return cls(column.strip(), width)

    def check(self, field: Field) -> None:
        """Refuse a column that cannot be grouped in this way."""
        form = field.encoding.form
        if field.shape or field.counted_by:
            raise self._refusal(f"{field.name} is an array")
        if field.name == TIME.name:
            raise self._refusal("group by orbit or by cycle instead")
        if form in ("bytes", "complex"):
            raise self._refusal(f"{field.name} holds neither real numbers nor text")
        if self.width is not None and field.encoding.is_text:
            raise self._refusal(f"{field.name} holds text, so it takes no width")
        if self.width is None and form in ("float", "vax", "ibm", "ascii_real"):
            raise self._refusal(f"it holds real numbers, so give a width, as {self.column}:10")

    def split(self, table: Table) -> dict[GroupValue, Array]:
        """Return a mask of rows for each value or bin, in order."""
        if self.column not in table:
            return {_MISSING: np.ones(len(table), bool)}
        self.check(table.field(self.column))
        column = interpret(table.select([self.column]), masked=True, scaled=True)[self.column]
        values, is_known = np.ma.getdata(column), ~np.ma.getmaskarray(column)
        if values.dtype.kind == "U":
            values = np.strings.strip(values)
            is_known &= values != ""
        elif self.width is not None:
            values = self._bin_starts(values, self.width)
            is_known &= np.isfinite(values)
        parts = {}
        for value in np.unique(values[is_known]).tolist():
            parts[GroupValue(False, value)] = is_known & (values == value)
        return parts if is_known.all() else {**parts, _MISSING: ~is_known}

    def end_of(self, start: float) -> float:
        """Return where the bin that has this start ends."""
        return float(Decimal(repr(start)) + (self.width or 0))

    def label(self, group: GroupValue) -> str:
        """Name one value or bin."""
        if group.is_missing:
            return f"no {self.column}"
        if self.width is None:
            return f"{self.column} {group.value}"
        return f"{self.column} {group.value:.15g} to {self.end_of(group.value):.15g}"

    @staticmethod
    def _bin_starts(values: Array, width: Decimal) -> Array:
        """Return the start of each value's bin.

        Edges are compared in the column's own precision, as the limits of a condition are.
        """
        precision = values.dtype if values.dtype.kind == "f" else np.dtype(np.float64)
        starts = np.full(len(values), np.nan)
        with np.errstate(all="ignore"):
            nearest = np.rint(values.astype(np.float64) / float(width))
            for multiple in np.unique(nearest[np.isfinite(nearest)]).tolist():
                edge, before = float(int(multiple) * width), float((int(multiple) - 1) * width)
                rows = nearest == multiple
                starts[rows] = np.where(values[rows] >= precision.type(edge), edge, before)
        return starts

    def _refusal(self, reason: str) -> ScvdrError:
        return bad_request(f"cannot group by {self.column}: {reason}")
