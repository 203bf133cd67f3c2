"""What a comparison found."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from scvdr.errors import plural

SHOWN_OF_A_KIND = 5


@dataclass(frozen=True)
class Difference:
    """One difference and its place. Records and elements count from 1."""

    code: str
    product: str
    message: str
    table: str | None = None
    field: str | None = None
    record: int | None = None
    element: int | None = None
    old: Any = None
    new: Any = None

    def __str__(self) -> str:
        numbers = (("record", self.record), ("element", self.element))
        places = [self.product, self.table, self.field, *(f"{w} {n:,}" for w, n in numbers if n)]
        values = "" if self.old is self.new is None else f" (old {self.old!r}, new {self.new!r})"
        return f"{', '.join(filter(None, places))}: {self.message}{values}"


@dataclass
class Comparison:
    """`differences` has the first few of each field; `counts` counts all of them, by code.

    `explained` counts what a migration may do, by reason.
    """

    products: int = 0
    values_compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    explained: Counter[str] = field(default_factory=Counter)

    @property
    def faithful(self) -> bool:
        """Comparing nothing is no pass."""
        return self.values_compared > 0 and not self.counts

    def __bool__(self) -> bool:
        return self.faithful

    def add(self, *shown: Difference, total: int | None = None) -> None:
        """Differences of one code, which stand for `total` of them."""
        if shown:
            self.differences += shown[:SHOWN_OF_A_KIND]
            self.counts[shown[0].code] += len(shown) if total is None else total

    def explain(self, reason: str, count: int = 1) -> None:
        if count:
            self.explained[reason] += int(count)

    def merge(self, other: Comparison) -> None:
        self.products += other.products
        self.values_compared += other.values_compared
        self.differences += other.differences
        self.counts += other.counts
        self.explained += other.explained

    def __str__(self) -> str:
        verdict = "Faithful" if self.faithful else "Not faithful"
        compared = f"{plural(self.values_compared, 'value')} of {plural(self.products, 'product')}"
        return f"{verdict}: {compared} compared, {plural(self.counts.total(), 'difference')}."
