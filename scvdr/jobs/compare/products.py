"""The task that compares two products: their labels, their keywords and each table."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import Any

from scvdr.errors import ScvdrError, collect_warnings, warn
from scvdr.jobs.compare.report import Comparison, Difference
from scvdr.jobs.compare.tables import compare_tables
from scvdr.products.product import Product
from scvdr.records.bulk import Rows
from scvdr.records.pairing import bare_name
from scvdr.table.jsonable import jsonable


def compare_products(pair: tuple[Product, Product]) -> Comparison:
    old, new = pair
    result = Comparison(products=1)
    for step in (_compare_labels, _compare_tables, _compare_keywords):
        try:
            step(old, new, result)
        except ScvdrError as fault:
            _unreadable(fault, old.name, result)
    return result


def _unreadable(fault: ScvdrError, product: str, result: Comparison) -> None:
    if not any(each.message.startswith(fault.finding.path) for each in result.differences):
        result.add(Difference("unreadable", product, str(fault)))


def _compare_labels(old: Product, new: Product, result: Comparison) -> None:
    def differ(field: str, was: Any, now: Any) -> None:
        message = "the labels disagree"
        result.add(Difference("label", old.name, message, field=field, old=was, new=now))

    if old.kind and new.kind and old.kind != new.kind:
        differ("kind", old.kind, new.kind)
    before, after = old.facts, new.facts
    orbits = before.get("ORBIT_NUMBER", old.orbit), after.get("ORBIT_NUMBER", new.orbit)
    was_renamed = old.kind == "GMF" and orbits[1] == old.orbit  # as GMF00827.1 was
    if None not in orbits and orbits[0] != orbits[1] and not was_renamed:
        differ("ORBIT_NUMBER", *orbits)
    targets = [str(facts["TARGET_NAME"]) for facts in (before, after) if "TARGET_NAME" in facts]
    if len({target.upper() for target in targets}) > 1:
        differ("TARGET_NAME", *targets)
    for keyword in ("START_TIME", "STOP_TIME"):
        if keyword in before and keyword in after:
            times = str(jsonable(before[keyword])), str(jsonable(after[keyword]))
            if not _same_time(*times):
                differ(keyword, *times)


def _same_time(first: str, second: str) -> bool:
    """Whether one is the other, rounded or cut to fewer digits."""
    texts = [text.removesuffix("Z") for text in (first, second)]
    try:
        gap = abs(datetime.fromisoformat(texts[0]) - datetime.fromisoformat(texts[1]))
    except (ValueError, TypeError):
        return texts[0] == texts[1]
    return gap < max(map(_precision, texts))


def _precision(time: str) -> timedelta:
    if fraction := re.search(r"\.(\d+)", time):
        return (
            timedelta(milliseconds=1) if len(fraction[1].rstrip("0")) <= 3 else timedelta.resolution
        )
    return timedelta(seconds=1) if "T" in time else timedelta(days=1)


def _compare_keywords(old: Product, new: Product, result: Comparison) -> None:
    before, after = old.keywords, new.keywords
    if not (before and after):
        result.explain("dropped SFDU headers", bool(before or after))
        return
    for key in {**before, **after}:
        was, now = before.get(key), after.get(key)
        if was != now:
            message = "the SFDU keywords differ"
            result.add(Difference("keyword", old.name, message, field=key, old=was, new=now))


def _compare_tables(old: Product, new: Product, result: Comparison) -> None:
    pairs = _paired_tables(old, new)
    for which, product, paired in (("old", old, pairs), ("new", new, pairs.values())):
        for name in product.tables:
            if name not in paired:
                message = f"only the {which} side has this table"
                result.add(Difference("table", old.name, message, name))
    for before, after in pairs.items():
        rows = _locate(old, before, old.name, result), _locate(new, after, old.name, result)
        if rows[0] is not None and rows[1] is not None:
            result.merge(compare_tables(rows[0], rows[1], Difference("", old.name, "", before)))


def _paired_tables(old: Product, new: Product) -> dict[str, str]:
    """By role in a Magellan product; in others by name, and the rest in order."""
    if old.kind and new.kind:
        roles = ((old.header_table, new.header_table), (old.main_table, new.main_table))
        return {before: after for before, after in roles if before and after}
    named = {bare_name(name): name for name in new.tables}
    pairs = {name: named.pop(bare_name(name)) for name in old.tables if bare_name(name) in named}
    left = [name for name in old.tables if name not in pairs]
    return pairs | dict(zip(left[::-1], list(named.values())[::-1], strict=False))


def _locate(product: Product, table: str, name: str, result: Comparison) -> Rows | None:
    """A damaged table is a difference, and what is left of it is still compared."""
    with collect_warnings() as oddities:
        try:
            rows = product.locate(table)
        except ScvdrError as fault:
            _unreadable(fault, name, result)
            try:
                return product.locate(table, salvage=True)
            except ScvdrError:
                return None
    for oddity in oddities:
        warn(oddity)
    return rows
