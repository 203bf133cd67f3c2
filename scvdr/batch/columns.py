"""Which columns a job reads, computes and gives out, and which kinds have them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from scvdr.batch.conditions import Condition
from scvdr.errors import Finding, ScvdrError, unknown_name, warn
from scvdr.products.product import Product
from scvdr.science.derived import FIT_INPUTS, FITTED_KIND, is_fitted
from scvdr.science.fitting import FIT_FIELDS
from scvdr.science.footprints import ADDED, ORBIT, has_footprints
from scvdr.table.layout import Field
from scvdr.table.table import Table, find_field


@dataclass(frozen=True)
class Columns:
    """The columns `wanted` (None for all), those that `conditions` test, and the `law` to fit."""

    wanted: list[str] | None
    conditions: tuple[Condition, ...]
    law: str | None

    @property
    def named(self) -> list[str]:
        return [*(self.wanted or ()), *(condition.column for condition in self.conditions)]

    def is_fitted(self, name: str, product: Product) -> bool:
        return self.law is not None and product.kind == FITTED_KIND and is_fitted(name)

    def needs_fit(self, product: Product) -> bool:
        names = FIT_FIELDS if self.wanted is None else self.named
        return any(self.is_fitted(name, product) for name in names)

    def to_read(self, product: Product) -> list[str] | None:
        """The stored columns that are wanted, tested or fitted."""
        if self.wanted is None:
            return None
        fields = product.layout().fields
        names = [*self.named, *(FIT_INPUTS if self.needs_fit(product) else ())]
        return [name for name in names if find_field(fields, name)]

    def given_out(self, table: Table) -> Table:
        """Without the columns that were read only to choose or to fit by."""
        if self.wanted is None:
            return table
        added = [name for name in ADDED if name in table.fields]
        wanted = [table.field(name).name for name in self.wanted if name in table]
        return table.select([*(name for name in wanted if name not in added), *added])

    def having(self, products: list[Product]) -> list[Product]:
        """Without the kinds that lack a tested column, or all of the wanted ones.

        A column that no kind has is an error, and so is a condition that its column cannot meet.
        """
        if not self.named:
            return products
        examples: dict[tuple[str, str], Product] = {}
        for product in products:
            if _sort_of(product) not in examples:
                with suppress(ScvdrError):  # its own task will report it
                    product.layout()
                    examples[_sort_of(product)] = product
        fields = {sort: self._fields(product) for sort, product in examples.items()}
        known = [name for each in fields.values() for name in each]
        for name in self.named:
            is_known = name.lower() in ADDED or any(find_field(f, name) for f in fields.values())
            if fields and not is_known:
                raise unknown_name("column", name, known, "")
        lacking = {sort for sort in fields if not self._has_wanted(fields[sort])}
        lacking |= self._untestable({s: examples[s] for s in fields if s not in lacking})
        return [product for product in products if _sort_of(product) not in lacking]

    def _fields(self, product: Product) -> dict[str, Field]:
        added = ADDED if has_footprints(product) else {ORBIT.name: ORBIT} if product.orbit else {}
        fitted = {
            name: field for name, field in FIT_FIELDS.items() if self.is_fitted(name, product)
        }
        return {**product.layout().fields, **added, **fitted}

    def _has_wanted(self, fields: Mapping[str, Field]) -> bool:
        own = [name for name in self.wanted or () if name.lower() not in ADDED]
        return not own or any(find_field(fields, name) for name in own)

    def _untestable(self, examples: Mapping[tuple[str, str], Product]) -> set[tuple[str, str]]:
        untestable = set()
        for condition in self.conditions:
            lacking = set()
            for sort, product in examples.items():
                if field := find_field(self._fields(product), condition.column):
                    is_variable = field.name in product.layout().variable
                    condition.check(field, product.kind, is_variable=is_variable)
                else:
                    lacking.add(sort)
            if names := ", ".join(sorted({kind for kind, _ in lacking})):
                message = f"left out, for want of a column {condition.column}: {names}"
                warn(Finding("no-column", "", message))
            untestable |= lacking
        return untestable


def _sort_of(product: Product) -> tuple[str, str]:
    return product.kind or product.path, product.standard
