"""Which products a job takes from its sources: the best copy of each, once."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from scvdr.batch.account import Account
from scvdr.errors import Finding, ScvdrError, collect_warnings, warn
from scvdr.magellan.kinds import Orbits, identify, kind_named, orbit_set
from scvdr.products.product import Product
from scvdr.products.survey import Sources, Survey, survey
from scvdr.products.volume import select


def choose(
    sources: Sources | Survey,
    account: Account,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
) -> list[Product]:
    """The products of these kinds and orbits, one copy of each. The rest goes into `account`."""
    wanted = None if orbits is None else orbit_set(orbits)
    kinds = None if kind is None else [kind] if isinstance(kind, str) else list(kind)
    found = survey(sources, wanted)
    account_for(found, account, kinds, wanted)
    copies: dict[str, dict[str, Product]] = {}
    for product in select(found.products, kinds, wanted):
        copies.setdefault(product.name.upper(), {}).setdefault(product.path, product)
    unreached = {p: why for holding in found.holdings for p, why in holding.unreached.items()}
    chosen = []
    for alike in copies.values():
        reached = [product for product in alike.values() if product not in unreached]
        for product in (product for product in alike.values() if product in unreached):
            if reached:
                warn(unreached[product].adding("Another copy is used."))
            else:
                account.failures.append(unreached[product])
        chosen += [_best_copy(reached, account)] if reached[1:] else reached
    return chosen


def account_for(
    found: Survey, account: Account, kinds: list[str] | None, orbits: Orbits | None
) -> None:
    """Note what a survey left unread or passed over, unless its name is outside the selection."""
    names = kinds and {kind_named(name).name for name in kinds}
    numbers = None if orbits is None else orbit_set(orbits)
    for finding in found.unread:
        named = identify(finding.path.replace("\\", "/").rpartition("/")[2])
        is_other_kind = named and names and named.kind not in names
        is_other_orbit = named and numbers is not None and (named.orbit or 0) not in numbers
        if not (is_other_kind or is_other_orbit):
            account.failures.append(finding)
    account.passed_over += found.passed_over
    for holding in found.holdings:
        for product in select(holding.unindexed, kinds, numbers):
            warn(Finding("not-indexed", product.path, "is not in the index, but is taken too"))
        for product in select(holding.unlabelled, kinds, numbers):
            message = "no label lies beside it, so the built-in layout is used"
            warn(Finding("missing-label", product.path, message))


def without_twins(products: list[Product]) -> list[Product]:
    """A disc's product and its migration are one observation; the disc's is kept if it reads."""
    originals = {p.identity: p for p in products if p.identity and p.standard == "PDS3"}
    left_out = set()
    for product in products:
        if product.standard == "PDS4" and product.identity in originals:
            original = originals[product.identity]
            fault = _condition(original).fault
            if fault and not _condition(product).fault:
                warn(fault.adding(f"Its migration, {product.path}, is used instead."))
                left_out.add(original)
            else:
                message = f"is left out, as the migration of {original.path}"
                warn(Finding("name-conflict", product.path, message))
                left_out.add(product)
    return [product for product in products if product not in left_out]


class _Condition(NamedTuple):
    """How well a copy reads. Of two copies, the one with the lower `rank` is the better."""

    rank: tuple[bool, int, int]
    fault: Finding | None
    digest: str | None


def _condition(product: Product) -> _Condition:
    product = copy.copy(product)  # what is read here is not kept
    with collect_warnings() as doubts:
        try:
            product.locate()
            digest = product.sha256()
        except ScvdrError as fault:
            left = 0
            with suppress(ScvdrError):
                left = len(product.locate(salvage=True))
            return _Condition((True, -left, 0), fault.finding, None)
    return _Condition((False, 0, len(doubts)), next(iter(doubts), None), digest)


def _best_copy(copies: list[Product], account: Account) -> Product:
    """Discs share G-matrix files, and people keep several rips; neither may count twice."""
    ranked = sorted(((_condition(each), each) for each in copies), key=lambda pair: pair[0].rank)
    (best, kept), *others = ranked
    for condition, product in others:
        if condition.fault and (condition.rank > best.rank or condition.digest is None):
            warn(condition.fault.adding(f"The copy at {kept.path} is used instead."))
        elif condition.digest != best.digest:
            message = f"has the name of {kept.path} but other bytes; it was left out"
            account.failures.append(Finding("name-conflict", product.path, message))
    return kept
