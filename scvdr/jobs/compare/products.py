"""The task that compares two products: their labels, their files and each table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import product as each_with_each

from scvdr.errors import ScvdrError, collect_warnings, warn
from scvdr.jobs.compare.labels import compare_facts
from scvdr.jobs.compare.records import compare_tables
from scvdr.jobs.compare.report import (
    DESCRIPTIONS,
    EMPTY,
    OUTSIDE_TABLES,
    Comparison,
    Difference,
    ProductResult,
    State,
)
from scvdr.products.integrity import assess
from scvdr.products.product import Product
from scvdr.records.decode import Rows
from scvdr.records.migrated import bare_name

_SAMPLE_RECORDS = 32
_MOST_TRIALS = 1000


@dataclass(frozen=True)
class Setting:
    """What a task cannot tell from its two products."""

    wants_checksums: bool
    is_migration: bool  # the new side holds PDS4 products
    is_in_bundle: bool = False
    is_named_alone: bool = False


# A side that lacks the product has None.
Task = tuple[Product | None, Product | None, Setting]


def compare_products(task: Task) -> Comparison:
    """Compare one pair of products, of which one may be absent."""
    return _Pair(*task).compare()


class _Pair:
    def __init__(self, old: Product | None, new: Product | None, setting: Setting) -> None:
        self._old, self._new, self._setting = old, new, setting
        self._present = [product for product in (old, new) if product is not None]
        self._name = self._present[0].name
        self._result = Comparison()

    def compare(self) -> Comparison:
        old, new, result = self._old, self._new, self._result
        with ExitStack() as stack:
            for product in self._present:
                with suppress(ScvdrError):  # only a Magellan file is known to fit in memory
                    if product.kind:
                        stack.enter_context(product.file_of().held())
            if old is not None and new is not None:
                state = self._compare(old, new)
            else:
                state = self._report_absence()
            md5s = self._checksum(old), self._checksum(new)
        first = self._present[0]
        summary = ProductResult(first.name, first.kind, first.orbit, state, dict(result.counts))
        summary.old, summary.new = (None if each is None else each.path for each in (old, new))
        summary.old_md5, summary.new_md5 = md5s
        result.results.append(summary)
        return result

    def _compare(self, old: Product, new: Product) -> State:
        result = self._result
        result.products = 1
        result.omit(DESCRIPTIONS)
        result.omit(OUTSIDE_TABLES)
        for step in (self._labels, self._tables, self._keywords, self._files):
            with self._noting_faults():
                step(old, new)
        if not result.values_compared and set(result.counts) <= {"unreadable"}:
            return "not compared"
        return "different" if result.counts else "faithful"

    def _report_absence(self) -> State:
        (product,), which = self._present, "new" if self._old is None else "old"
        with suppress(ScvdrError):
            may_lack_it = which == "old" and product.kind and self._setting.is_migration
            if may_lack_it and not product.record_count() and not len(product.locate()):
                self._result.omit(EMPTY, product.path)  # a PDS4 table needs a record
                return "not compared"
        message = f"only the {which} side has this product"
        self._result.add(Difference("product", self._name, message))
        return "extra" if which == "new" else "missing"

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        """Turn a read error into a difference: one for each file, however many steps meet it."""
        try:
            yield
        except ScvdrError as fault:
            if all(each.path != fault.finding.path for each in self._result.failures):
                self._result.fail(fault.finding, self._name)

    def _labels(self, old: Product, new: Product) -> None:
        if old.label is not None and new.label is None and not self._setting.is_named_alone:
            self._result.add(Difference("label", self._name, "the new side has no label"))
        elif (old.label is None) != (new.label is None):
            self._result.omit("labels that only one side has", self._name)
        compare_facts(old, new, self._result)

    def _keywords(self, old: Product, new: Product) -> None:
        before, after = old.keywords, new.keywords
        if not (before and after):
            self._result.explain("dropped SFDU headers", bool(before or after))
            return
        differing = Difference("keyword", self._name, "the SFDU keywords differ")
        for key in {**before, **after}:
            if before.get(key) != after.get(key):
                self._result.add(
                    replace(differing, field=key, old=before.get(key), new=after.get(key))
                )

    def _tables(self, old: Product, new: Product) -> None:
        pairs = pair_tables(old, new)
        for which, product, paired in (("old", old, pairs), ("new", new, pairs.values())):
            for name in (name for name in product.tables if name not in paired):
                message = f"only the {which} side has this table"
                self._result.add(Difference("table", self._name, message, name))
        for before, after in pairs.items():
            was, now = self._locate(old, before), self._locate(new, after)
            if was is not None and now is not None:
                place = Difference("", self._name, "", before)
                with self._noting_faults():
                    self._result.merge(compare_tables(was, now, place, old.kind or old.name))

    def _locate(self, product: Product, table: str) -> Rows | None:
        """Find a table's records. Damage is noted as a difference, and the rest is salvaged."""
        rows = None
        with collect_warnings() as oddities, self._noting_faults():
            rows = product.locate(table)
        if rows is not None:
            for oddity in oddities:
                warn(oddity)
            return rows
        with collect_warnings(), suppress(ScvdrError):
            return product.locate(table, salvage=True)
        return None

    def _files(self, old: Product, new: Product) -> None:
        """Add what is wrong with either side's files, beyond their records."""
        result = self._result
        findings = [*old.file_findings(), *new.file_findings()]
        for product in (old, new):
            for file in product.files():
                findings += assess(file, product).faults
        reported = {failure.path for failure in result.failures}
        for finding in dict.fromkeys(findings):
            if finding.severity == "warning":
                result.warnings.append(finding)
            elif finding.path in reported:
                continue
            elif finding.code == "checksum" and not self._setting.is_in_bundle:
                # A loose label often outlives an edit of its file, whose values were compared.
                result.warnings.append(replace(finding, severity="warning"))
            else:
                result.add(Difference.of(finding))

    def _checksum(self, product: Product | None) -> str | None:
        with suppress(ScvdrError):
            if product is not None and self._setting.wants_checksums:
                return product.file_of().digest("md5")
        return None


def pair_tables(old: Product, new: Product) -> dict[str, str]:
    """Map old table names to new ones: by role in a Magellan product, by name, then by content."""
    if old.kind and new.kind and len(old.tables) == len(new.tables):
        roles = ((old.header_table, new.header_table), (old.main_table, new.main_table))
        if pairs := {a: b for a, b in roles if a and b}:
            return pairs
    # A table without a name goes by its class and its place, which are no evidence.
    named = {bare_name(n): n for n in new.tables if not n.startswith(new.objects[n])}
    pairs = {name: named.pop(bare_name(name)) for name in old.tables if bare_name(name) in named}
    left = [name for name in old.tables if name not in pairs]
    right = [name for name in new.tables if name not in pairs.values()]
    if 1 < len(left) * len(right) <= _MOST_TRIALS:
        pairs |= _by_evidence(
            {n: _sample(old, n) for n in left}, {n: _sample(new, n) for n in right}
        )
    else:
        pairs |= dict(zip(left, right, strict=False))
    return {name: pairs[name] for name in old.tables if name in pairs}


def _by_evidence(old: dict[str, Rows | None], new: dict[str, Rows | None]) -> dict[str, str]:
    """Pair tables by content: the most alike first, and then the nearest in the labels' order."""
    ranked = sorted(
        (_unlikeness(old[a], new[b]), abs(i - j), i, a, b)
        for (i, a), (j, b) in each_with_each(enumerate(old), enumerate(new))
    )
    pairs: dict[str, str] = {}
    for *_, a, b in ranked:
        if a not in pairs and b not in pairs.values():
            pairs[a] = b
    return pairs


def _sample(product: Product, table: str) -> Rows | None:
    with collect_warnings():  # comparing the table itself gives them again
        try:
            return product.locate(table, salvage=True)
        except ScvdrError:
            return None


def _unlikeness(old: Rows | None, new: Rows | None) -> tuple[float, int]:
    """Return the share of differences among the first records, and the gap between the lengths."""
    if old is None or new is None:
        return 1, 0
    first = slice(min(len(old), len(new), _SAMPLE_RECORDS))
    heads = [
        replace(
            rows,
            starts=rows.starts[first],
            counts=tuple(n[first] for n in rows.counts),
            losses=None,
        )
        for rows in (old, new)
    ]
    try:
        with collect_warnings():
            trial = compare_tables(heads[0], heads[1], Difference("", "", ""))
    except ScvdrError:
        return 1, 0
    # A field that one side lacks is missing from every record.
    wrong = trial.counts.total() + trial.counts["field"] * first.stop
    return wrong / (trial.values_compared + wrong or 1), abs(len(old) - len(new))
