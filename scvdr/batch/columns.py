"""Which columns a job reads, computes and gives out, and which kinds have them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scvdr.batch.conditions import Condition
from scvdr.catalogs.database import CatalogEntry
from scvdr.errors import Finding, ScvdrError, unknown_name, warn
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.products.product import Product
from scvdr.records.decode import Rows, decode
from scvdr.science.fitting import FIT_FIELDS, FIT_INPUTS, FITTED_KIND, is_fitted
from scvdr.science.footprints import ADDED, ORBIT, TIME, place_fields
from scvdr.science.frames import Frame
from scvdr.table.layout import Field, Layout
from scvdr.table.table import Table, find_field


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
