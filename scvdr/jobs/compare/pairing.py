"""Which table of one product became which table of another."""

from __future__ import annotations

from dataclasses import replace
from itertools import product as each_with_each

from scvdr.errors import ScvdrError, collect_warnings
from scvdr.jobs.compare.report import Difference
from scvdr.jobs.compare.tables import compare_tables
from scvdr.products.product import Product
from scvdr.records.decode import Rows
from scvdr.records.migrated import bare_name

_SAMPLE_RECORDS = 32
_MOST_TRIALS = 1000


def pair_tables(old: Product, new: Product) -> dict[str, str]:
    """Old names to new ones: by role in a Magellan product, by name, and then by evidence."""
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
    """The most alike pair first; of equally alike ones, the nearest in the labels' order."""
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
    """The share of differences among the first records, and the gap between the lengths."""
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
