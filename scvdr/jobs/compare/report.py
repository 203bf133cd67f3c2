"""What a comparison found."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from scvdr.batch.report import JobReport
from scvdr.errors import Finding, plural
from scvdr.plotting.html import Look, Run, make_grid, varied, write_page

SHOWN_OF_A_KIND = 5
# After so many differences of one code, each further product keeps only its first.
SHOWN_OF_A_CODE = 5000
# Many of the archive's labels have this difference, so only its first is kept, with the count.
NIL_TIME = "nil-time"

# What a comparison can leave out.
DESCRIPTIONS = "descriptions"
OUTSIDE_TABLES = "bytes outside tables"
KEYWORDS = "label keywords"
NO_TABLES = "objects that are no tables"
UNSEEN = "parts of a source"
OTHER_FILES = "other files"
OTHER_PRODUCTS = "other products"
EMPTY = "products without records"
UNREADABLE = "unreadable files"
ADDED = "products that the bundle adds"
_NAMED_IN_VERDICT = (ADDED, NO_TABLES, EMPTY, UNREADABLE)

State = Literal["faithful", "different", "missing", "extra", "not compared"]

_LOOKS: dict[str, Look] = {
    "faithful": "good",
    "different": "bad",
    "missing": "gone",
    "extra": "doubt",
    "not compared": "idle",
}
_CAUSES = {
    "value": "Values differ",
    "padding-for-data": "Padding stands where data should",
    "data-in-padding": "Data stands where padding should",
    "length": "Arrays hold another number of values",
    "lost-record": "Records are lost",
    "extra-record": "Records were added",
    "reordered-record": "Records have moved",
    "field": "Fields are on one side only",
    "table": "Tables are on one side only",
    "product": "Products are on one side only",
    "name": "New names belong to other fields",
    "unit": "Units differ",
    "undeclared-padding": "Padding is not declared",
    "lost-constant": "Special values pass as data",
    "constant-hides-data": "Special constants hide real values",
    "label": "The labels disagree",
    NIL_TIME: "The new labels give times as nil",
    "keyword": "The SFDU keywords differ",
    "file": "The volumes' other files differ",
    "unreadable": "Files cannot be read",
    "checksum": "Files do not have the checksums in their labels",
    "file-size": "Files do not have the sizes in their labels",
    "missing-file": "Files are missing",
    "missing-bundle": "The bundle has no label",
    "missing-collection": "Collections have no label",
    "missing-product": "Inventories list products that are not there",
    "not-in-inventory": "Members are missing from their inventories",
    "duplicate-identifier": "Identifiers are used twice",
    "bad-inventory": "Inventories are faulty",
}


@dataclass(frozen=True)
class Difference:
    """One difference and its place.

    Records and elements count from 1. `byte` places a record whose number damage has hidden.
    """

    code: str
    product: str
    message: str
    table: str | None = None
    field: str | None = None
    record: int | None = None
    element: int | None = None
    old: Any = None
    new: Any = None
    byte: int | None = None
    line: int | None = None

    def __str__(self) -> str:
        numbers = ((word, getattr(self, word)) for word in ("line", "record", "byte", "element"))
        places = [self.product, self.table, self.field, *(f"{w} {n:,}" for w, n in numbers if n)]
        values = "" if self.old is self.new is None else f" (old {self.old!r}, new {self.new!r})"
        place = ", ".join(filter(None, places))
        return f"{place}{place and ': '}{self.message}{values}"

    @classmethod
    def of(cls, finding: Finding) -> Difference:
        """Make a difference of a finding, at the same place."""
        places = {word: getattr(finding, word) for word in ("line", "record", "byte")}
        return cls(finding.code, finding.path, finding.message, **places)


@dataclass(frozen=True)
class Rename:
    """A field under its two names. `owner` is the kind of product, or else the product's name."""

    owner: str
    table: str | None
    old: str
    new: str
    paired_by: Literal["spelling", "alias", "position"]


@dataclass
class ProductResult:
    """How one product fared.

    Attributes:
        state: "missing" is only on the old side, and "extra" only on the new.
        counts: Its differences, by code.
        old: Its path on the old side.
        old_md5: The checksum of that data file, if checksums were asked for and it can be read.
    """

    name: str
    kind: str | None
    orbit: int | None
    state: State
    counts: dict[str, int] = field(default_factory=dict)
    old: str | None = None
    new: str | None = None
    old_md5: str | None = None
    new_md5: str | None = None


@dataclass
class Comparison(JobReport):
    """The differences, what was explained, and what the verdict does not cover.

    Attributes:
        products: How many products are on both sides.
        values_compared: How many pairs of values were compared.
        differences: The first few of each field.
        counts: The number of all differences, by code.
        explained: How often the new side did what a migration may do, by reason.
        renames: Each `Rename`, with the number of products that have it.
        warnings: What deserves a look but changes no meaning, such as a dropped unit.
        not_compared: The names of what was left out, under a heading for each sort.
        results: A `ProductResult` for each product of either side.
        run: The sources, the date, the release and the command.
    """

    products: int = 0
    values_compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    explained: Counter[str] = field(default_factory=Counter)
    renames: Counter[Rename] = field(default_factory=Counter)
    warnings: list[Finding] = field(default_factory=list)
    not_compared: dict[str, set[str]] = field(default_factory=dict)
    results: list[ProductResult] = field(default_factory=list, repr=False)
    run: Run | None = field(default=None, compare=False)

    _JSON_KEYS = (
        "faithful", "products", "values_compared", "differences", "counts", "explained",
        "warnings", "results",
    )  # fmt: skip

    @property
    def findings(self) -> list[Finding]:
        """The differences as errors, and then the warnings."""
        errors = [
            Finding(each.code, each.product, str(each).removeprefix(f"{each.product}: "))
            for each in self.differences
        ]
        return errors + self.warnings

    @property
    def faithful(self) -> bool:
        """Comparing nothing is no pass."""
        return self.values_compared > 0 and not (self.counts or self.failures)

    @property
    def ok(self) -> bool:
        return self.faithful

    def add(self, *shown: Difference, total: int | None = None) -> None:
        """Note some differences of one code, which stand for `total` of them."""
        if shown:
            self.differences += shown[:SHOWN_OF_A_KIND]
            self.counts[shown[0].code] += len(shown) if total is None else total

    def explain(self, reason: str, count: int = 1) -> None:
        """Count something that a migration may do, and that is no difference."""
        if count:
            self.explained[reason] += int(count)

    def omit(self, sort: str, *names: str) -> None:
        """Note what was not compared."""
        self.not_compared.setdefault(sort, set()).update(names)

    def fail(self, failure: Finding, product: str = "") -> None:
        """Note a file that could not be read."""
        self.failures.append(failure)
        self.omit(UNREADABLE, failure.path)
        self.add(Difference("unreadable", product, str(failure)))

    def merge(self, other: Comparison) -> None:
        """Add another comparison's results to these."""
        self.products += other.products
        self.values_compared += other.values_compared
        self.differences += other.differences
        for total, part in zip(self._tallies, other._tallies, strict=True):
            total.update(part)
        self.warnings += other.warnings
        self.results += other.results
        self.failures += other.failures
        for sort, names in other.not_compared.items():
            self.omit(sort, *names)

    @property
    def _tallies(self) -> tuple[Counter[Any], ...]:
        return self.counts, self.explained, self.renames

    @property
    def headline(self) -> str:
        """The verdict in a word or two."""
        if not self.values_compared:
            return "Nothing could be compared"
        return "Faithful" if self.faithful else "Not faithful"

    @property
    def verdict(self) -> str:
        """One line, which also says what was left out."""
        parts = [plural(self.counts.total(), "difference")]
        if self.counts[NIL_TIME]:
            parts[0] += f" ({plural(self.counts[NIL_TIME], 'nil time')} in labels)"
        if self.values_compared:
            values, products = plural(self.values_compared, "value"), self.products
            parts.insert(0, f"{values} of {plural(products, 'product')} compared")
        if self.warnings:
            parts.append(plural(len(self.warnings), "warning"))
        if guessed := sum(rename.paired_by == "position" for rename in self.renames):
            parts.append(f"{plural(guessed, 'new name')} to read (paired only by position)")
        left_out = "; ".join(_in_brief(*each) for each in sorted(self.not_compared.items()))
        return f"{self.headline}: {', '.join(parts)}.{left_out and f' Not compared: {left_out}.'}"

    def to_dict(self) -> dict[str, Any]:
        facts = super().to_dict()
        facts["renames"] = [{**vars(each), "products": n} for each, n in self.renames.items()]
        facts["not_compared"] = {sort: sorted(n) for sort, n in sorted(self.not_compared.items())}
        return facts | (vars(self.run) if self.run else {})


def _in_brief(sort: str, names: set[str]) -> str:
    if not names:
        return sort
    if sort not in _NAMED_IN_VERDICT:
        return f"{sort} ({len(names):,})"
    first = [name.rpartition("/")[2] for name in sorted(names)[:3]]
    return f"{sort} ({len(names):,}: {', '.join(first)}{', ...' if len(names) > 3 else ''})"


def write_report(result: Comparison, path: Path) -> None:
    """Write a comparison as one HTML page."""
    by_code: dict[str, list[Difference]] = {}
    for difference in result.differences:
        by_code.setdefault(difference.code, []).append(difference)
    causes = [
        (code, _CAUSES.get(code, "Other faults"), result.counts[code], varied(found, _sort_of))
        for code, found in sorted(by_code.items())
    ]
    write_page(
        path,
        "compare.html",
        run=result.run,
        headline=result.headline,
        look="good" if result.faithful else "bad" if result.values_compared else "idle",
        verdict=result.verdict,
        grid=make_grid(result.results, _LOOKS),
        causes=causes,
        result=result,
    )


def _sort_of(difference: Difference) -> tuple[str | None, ...]:
    """Return what similar differences share: the kind of product, the table and the field."""
    return difference.product[:3].upper(), difference.table, difference.field
