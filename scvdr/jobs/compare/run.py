"""`scvdr.compare`."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from scvdr.batch.account import Account
from scvdr.batch.choosing import choose
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Selection
from scvdr.errors import Finding
from scvdr.jobs.compare.products import compare_products
from scvdr.jobs.compare.report import Comparison, Difference
from scvdr.magellan.kinds import Orbits
from scvdr.products.product import Product
from scvdr.products.survey import Sources, survey


def compare(
    old: Sources,
    new: Sources,
    *,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Compare every value of two products, or of two sets paired by kind, orbit and version.

    One product against a set is compared with its twin there, and the rest is ignored.
    """
    result, selection = Comparison(), Selection({"kind": kind, "orbits": orbits})
    failures: list[Finding] = []
    before, is_one_before = _products(old, selection, failures)
    after, is_one_after = _products(new, selection, failures)
    if is_one_before and is_one_after:
        pairs = [(before[0], after[0])]
    else:
        left, right = _by_identity(before, failures), _by_identity(after, failures)
        pairs = [(product, right[key]) for key, product in left.items() if key in right]
        sides = (("old", left, right, is_one_after), ("new", right, left, is_one_before))
        for which, own, other, is_ignored in sides:
            for key, product in own.items():
                if key not in other and not is_ignored:
                    message = f"only the {which} side has this product"
                    result.add(Difference("product", product.name, message))
    for part in results_of(run_tasks(compare_products, pairs, executor, progress), failures):
        result.merge(part)
    for failure in failures:
        result.add(Difference("unreadable", "", str(failure)))
    return result


def _products(
    sources: Sources, selection: Selection, failures: list[Finding]
) -> tuple[list[Product], bool]:
    """The products, and whether one product alone was named."""
    found = survey(sources)
    products = choose(found, Account(failures=failures), selection.kinds, selection.orbits)
    return products, len(found.holdings) == len(products) == 1 and not found.volumes


def _by_identity(products: list[Product], failures: list[Finding]) -> dict[str, Product]:
    found: dict[str, Product] = {}
    for product in products:
        key = product.identity.disc_name if product.identity else product.name.upper()
        if found.setdefault(key, product) is not product:
            message = f"is the same product as {found[key].path}; it was left out"
            failures.append(Finding("name-conflict", product.path, message))
    return found
