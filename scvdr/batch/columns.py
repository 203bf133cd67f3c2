"""The columns that a job gives, and the conditions that their values must meet."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from scvdr.batch.mapped_units import POLYGON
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
from scvdr.science.quantities import QUANTITIES, derivation_of, quantity_fields
from scvdr.science.scattering import DEFAULT_LAW
from scvdr.table.layout import Array, Field, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table, find_field
from scvdr.table.units import same_unit

Moment = str | date | np.datetime64

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt, "<=": operator.le, "==": operator.eq,
    "!=": operator.ne, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip
_CONDITION = re.compile(
    r"""(?P<column>[^<>=!\[\]]+?) (?:\[\s*(?P<item>[0-9]{1,9})\s*\]\s*)?
        (?:&\s*(?P<bits>0[xX][0-9a-fA-F]{1,16}|0[bB][01]{1,64}|[1-9][0-9]{0,19})\s*)?
        (?P<comparison><=|>=|==|!=|<|>|=) \s*
        (?P<value>"[^"]*"|'[^']*'|[^\s<>=!"']+)""",
    re.VERBOSE,
)
_TRUTHS = {"true": 1, "false": 0}
# A radian is 57 degrees, which is beyond any slope, and any angle of the altimeter.
_WORDS = {"look": ("left", "right"), "polarization": ("HH", "VV", "H", "V", "HV", "VH")}
_MOST_RADIANS = 1
# These say where or when a footprint is, so asking for them is no reason to take its kind.
_OF_ANY_KIND = (*ADDED, POLYGON, "cycle")


@dataclass(frozen=True)
class Columns:
    """The columns `wanted` (None for all stored ones), and those that `conditions` test.

    Those in `also` are given besides, where a product has them. `law` is fitted to ANFs.
    A name means a stored column if there is one, else a fitted column, else a quantity.
    """

    wanted: list[str] | None
    conditions: tuple[Condition, ...]
    law: str | None
    also: tuple[str, ...] = ()
    polygon: Field | None = None  # if there is a region, whose polygons can be named

    @property
    def named(self) -> list[str]:
        """Every column that is asked for by name."""
        return [*(self.wanted or ()), *self.also, *(each.column for each in self.conditions)]

    @property
    def names_polygon(self) -> bool:
        """Whether the column `polygon` is asked for, and can be given."""
        return self.polygon is not None and POLYGON in map(str.lower, self.named)

    def adding(self, names: Iterable[str]) -> Columns:
        """Return the same request with more columns in `also`."""
        also = (*self.also, *names)
        return replace(self, also=also, law=law_for(also, None, self.law))

    def is_fitted(self, name: str, kind: str | None) -> bool:
        """Return whether this column of this kind has to wait for the fit."""
        return self.law is not None and kind == FITTED_KIND and comes_from_fit(name)

    def needs_fit(self, kind: str | None) -> bool:
        """Return whether the law has to be fitted to a product of this kind."""
        names = FIT_FIELDS if self.wanted is None else self.named
        return any(self.is_fitted(name, kind) for name in names)

    def quantities(self, kind: str | None, stored: Mapping[str, Field]) -> list[Field]:
        """Return the fields of the named quantities that must be added to these stored ones."""
        named = {name.lower() for name in self.named}
        if named.isdisjoint(QUANTITIES):
            return []
        available = quantity_fields(kind, {**stored, **self._fitted_fields(kind)})
        return [field for name, field in available.items() if name in named]

    def to_read(self, product: Product) -> list[str] | None:
        """Return the stored columns that are named, or that a quantity or the fit needs."""
        if self.wanted is None:
            return None
        fields = product.layout().fields
        names = [*self.named, *(FIT_INPUTS if self.needs_fit(product.kind) else ())]
        for field in self.quantities(product.kind, fields):
            names += QUANTITIES[field.name].kinds[str(product.kind)].needs
        return [name for name in names if find_field(fields, name)]

    def given_out(self, table: Table, derived: Iterable[Field]) -> Table:
        """Drop the columns that were read or `derived` only to choose or to compute by."""
        if self.wanted is None:
            unasked = {field.name for field in derived} - {name.lower() for name in self.also}
            return table.select(name for name in table.columns if name not in unasked)
        added = [name for name in ADDED if name in table.fields]
        wanted = [table.field(name).name for name in (*self.wanted, *self.also) if name in table]
        return table.select([*(name for name in wanted if name not in added), *added])

    def fields_named(
        self, names: Iterable[str], products: list[Product], ruled_out: list[CatalogEntry]
    ) -> list[Field]:
        """Return each kind's fields of these names. A name that no kind has is an error."""
        return _find_all(names, self._fields_by_schema(products, ruled_out).values())

    def having(
        self, products: list[Product], ruled_out: list[CatalogEntry]
    ) -> tuple[list[Product], list[CatalogEntry]]:
        """Drop from both the kinds that lack a tested column, or all of the wanted ones.

        A column that no kind has is an error, and so is a condition that its column cannot meet.
        """
        if not self.named:
            return products, ruled_out
        fields = self._fields_by_schema(products, ruled_out)
        _find_all(self.named, fields.values())
        lacking = {each for each in fields if not self._has_wanted(fields[each])}
        lacking |= self._untestable({each: fields[each] for each in fields if each not in lacking})
        lacking_kinds = {each.kind for each in lacking}
        return (
            [product for product in products if _Schema.of(product) not in lacking],
            [entry for entry in ruled_out if entry.kind not in lacking_kinds],
        )

    def _fitted_fields(self, kind: str | None) -> dict[str, Field]:
        return FIT_FIELDS if self.law is not None and kind == FITTED_KIND else {}

    def _fields_by_schema(
        self, products: list[Product], ruled_out: list[CatalogEntry]
    ) -> dict[_Schema, dict[str, Field]]:
        """Return every column that each schema can give: stored, added, fitted or derived."""
        by_schema = {}
        for each, layout in _layouts(products, ruled_out).items():
            fields = dict(layout.fields)
            if each.kind is not None:
                fields |= {ORBIT.name: ORBIT} if each.kind == "OHF" else ADDED
            if self.polygon and TIME.name in fields:
                fields[POLYGON] = self.polygon
            fields |= self._fitted_fields(each.kind)
            by_schema[each] = fields | quantity_fields(each.kind, fields)
        return by_schema

    def _has_wanted(self, fields: Mapping[str, Field]) -> bool:
        own = [name for name in self.wanted or () if name.lower() not in _OF_ANY_KIND]
        return not own or any(find_field(fields, name) for name in own)

    def _untestable(self, by_schema: Mapping[_Schema, Mapping[str, Field]]) -> set[_Schema]:
        """Check each condition, and return the schemas that lack its column, with a warning."""
        untestable = set()
        for condition in self.conditions:
            lacking, with_unit, tested = set(), None, None
            for each, fields in by_schema.items():
                if field := find_field(fields, condition.column):
                    condition.check(field, each.kind)
                    tested = field if each.kind else tested
                    if each.kind and field.unit:
                        with_unit = field
                elif each.kind not in condition.exempt:
                    lacking.add(each)
            if tested:
                condition.warn_if_never_held(tested)
            if with_unit:
                condition.warn_if_in_degrees(with_unit)
            if names := ", ".join(sorted({each.name for each in lacking})):
                message = f"left out, for want of a column {condition.column}: {names}"
                warn(Finding("no-column", "", message))
            untestable |= lacking
        return untestable


@dataclass(frozen=True)
class _Schema:
    """Products that share their columns: a kind in one standard, or a table that is of no kind."""

    kind: str | None
    name: str
    standard: str

    @classmethod
    def of(cls, product: Product) -> _Schema:
        return cls(product.kind, product.kind or product.path, product.standard)


def law_for(columns: Iterable[str], kinds: Iterable[str] | None, law: str | None) -> str | None:
    """Return the law to fit to ANFs for a request, or None if it asks for no fit.

    Names match in any letter case, and the NFF stores an RMS_SLOPE. So that name alone asks for a
    fit only where ANFs are chosen by kind.
    """
    if law is not None:
        return law.lower()
    names = {name.lower() for name in columns if comes_from_fit(name)}
    if kinds:
        return DEFAULT_LAW if names and FITTED_KIND in kinds else None
    return DEFAULT_LAW if names - {"rms_slope"} else None


def comes_from_fit(name: str) -> bool:
    """Return whether an ANF's column of this name is fitted, or derived from a fitted one."""
    derivation = derivation_of(name, FITTED_KIND)
    return is_fitted(name) or (derivation is not None and any(map(is_fitted, derivation.needs)))


def _find_all(names: Iterable[str], formats: Collection[Mapping[str, Field]]) -> list[Field]:
    found = []
    for name in names:
        fields = [field for each in formats if (field := find_field(each, name))]
        if formats and not fields and name.lower() == POLYGON:
            raise bad_request("the column polygon needs footprints, and a --region (region=)")
        if formats and not fields and name.lower() not in ADDED:
            raise unknown_name("column", name, [known for each in formats for known in each], "")
        found += fields
    return found


def blank_table(kind: str, frame: Frame) -> Table:
    """Return the columns that `read_footprints` gives for a kind, without records."""
    layout = builtin_layout(KINDS[kind].data_format)
    counts = tuple(np.zeros(0, np.int64) for _ in layout.groups)
    stored = decode(Rows(kind, b"", layout, range(0), counts))
    added = zip([ORBIT, TIME, *place_fields(frame)], ("i4", "M8[us]", "f4", "f4"), strict=True)
    return stored.with_columns((field, np.zeros(0, dtype)) for field, dtype in added)


def _layouts(products: list[Product], ruled_out: list[CatalogEntry]) -> dict[_Schema, Layout]:
    """Return each format's layout. The built-in one stands in for a kind wholly ruled out."""
    layouts: dict[_Schema, Layout] = {}
    for product in products:
        if _Schema.of(product) not in layouts:
            with suppress(ScvdrError):  # its own task will report it
                layouts[_Schema.of(product)] = product.layout()
    met = {each.kind for each in layouts}
    for kind in sorted({entry.kind for entry in ruled_out if entry.kind and entry.kind not in met}):
        layouts[_Schema(kind, kind, "built-in")] = builtin_layout(KINDS[kind].data_format)
    return layouts


@dataclass(frozen=True)
class Condition:
    """A test of a column's values, or of the `bits` of them. `item` picks one value of an array.

    `value` is the text, without its quotes. Kinds that are `exempt` need not meet it.
    """

    column: str
    item: int | None
    comparison: str
    value: str
    bits: int | None = None
    exempt: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Condition:
        """Read a text such as "EMISSIVITY<0.7" or "ALT_FLAG_GROUP&0x4000==0"."""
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
            int(match["bits"], 0) if match["bits"] else None,
        )

    def __str__(self) -> str:
        item = "" if self.item is None else f"[{self.item}]"
        bits = "" if self.bits is None else f"&{self.bits:#x}"
        return f"{self.column}{item}{bits}{self.comparison}{self.value}"

    def check(self, field: Field, kind: str | None) -> None:
        """Refuse what cannot be asked of this column, before any record is read."""
        is_variable = bool(field.counted_by)
        is_array = is_variable or bool(field.shape)
        if self.item is None and is_array and kind != "NFF":
            raise self._refusal(f"{field.name} is an array; name one value, as {field.name}[0]")
        if self.item is not None and not is_array:
            raise self._refusal(f"{field.name} is no array")
        if self.item is not None and not is_variable and self.item >= field.items:
            raise self._refusal(f"the last value of {field.name} is [{field.items - 1}]")
        operand = self._operand(field)
        if self.bits is not None:
            self._check_bits(field, self.bits, operand)

    def warn_if_in_degrees(self, field: Field) -> None:
        """Warn if the column is an angle in radians, and the limit can only be meant in degrees."""
        if not same_unit(field.unit or "", "radians") or field.name.startswith("SOLID_ANGLE"):
            return
        limit = self._operand(field)
        if not isinstance(limit, str) and _MOST_RADIANS <= limit < math.inf:
            other = ", or use rms_slope_deg" if field.name.lower() == "rms_slope" else ""
            message = (
                f"{self.column} is in radians, so the limit in {self} is "
                f"{math.degrees(limit):.0f} degrees. If you mean {self.value} degrees, write "
                f"{math.radians(limit):.4g}{other}"
            )
            warn(Finding("in-radians", "", message))

    def warn_if_never_held(self, field: Field) -> None:
        """Warn if the value is one that the column never has, so that the test decides nothing."""
        name, value = field.name.lower(), self._operand(field)
        if name == "longitude" and value < 0:
            reason = "longitudes run from 0 to 360 here; --box takes negative ones too"
        elif name in _WORDS and value not in _WORDS[name]:
            reason = f"its values are {' and '.join(_WORDS[name][:2])}"
        else:
            return
        warn(Finding("odd-condition", "", f"{self} compares with what never occurs: {reason}"))

    def test(self, table: Table) -> Array:
        """Return whether each record, or each fit, meets it. A missing value never does.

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
        if self.bits is not None:
            self._check_bits(field, self.bits, operand)
            values = values.astype(np.uint64) & np.uint64(self.bits)
        elif values.dtype.kind == "U":
            values = np.char.strip(values)
        elif values.dtype.kind == "f" and abs(operand) <= float(np.finfo(values.dtype).max):
            # In the column's own precision, a value equals the number that is printed for it.
            operand = values.dtype.type(operand)
        elif values.dtype.kind == "f":
            values = values.astype(np.float64)
        is_known = (values == values) & ~np.ma.getmaskarray(column)
        holds: Array = _COMPARISONS[self.comparison](values, operand) & is_known
        return holds

    def _check_bits(self, field: Field, bits: int, operand: Any) -> None:
        if field.encoding.form not in ("int", "uint") or field.is_scaled or field.name == TIME.name:
            raise self._refusal(f"{field.name} holds no flags, so it has no bits to test")
        if bits.bit_length() > 8 * field.encoding.size:
            raise self._refusal(f"{field.name} has only {8 * field.encoding.size} bits")
        if self.comparison in ("==", "!=") and (not isinstance(operand, int) or operand & ~bits):
            raise self._refusal(f"these bits never give {self.value}; compare them with 0")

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
    """Keep the records that meet every condition, and of an NFF's fits those that do."""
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
    """Parse a time as UTC, to the microsecond."""
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(moment)
        except ValueError:
            raise bad_request(f"{moment!r} is not a time such as 1990-09-15T16:30:00") from None
    if isinstance(moment, datetime) and moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return None if moment is None else np.datetime64(str(moment), "us")
