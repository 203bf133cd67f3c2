"""Which products a job takes from its sources, each of them once."""

from collections.abc import Iterable, Iterator

from scvdr.batch.account import Account
from scvdr.errors import Finding, ScvdrError, warn
from scvdr.magellan.kinds import Orbits
from scvdr.products.opening import Opened, Sources, listed_products, open_all
from scvdr.products.product import Product
from scvdr.products.volume import Volume, select


def choose(
    sources: Sources,
    account: Account,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
) -> list[Product]:
    """The products of these kinds and orbits, one copy of each."""
    opened, failures = list(open_all(sources)), account.failures
    chosen = select(listed_products(opened, failures), kind, orbits)
    for product in select(unindexed(opened, failures), kind, orbits):
        warn(Finding("not-indexed", product.path, "is not in the index, but is taken too"))
        chosen.append(product)
    return without_copies(chosen, failures)


def without_copies(products: list[Product], failures: list[Finding]) -> list[Product]:
    """One product for each name. Discs share G-matrix files, which must not count twice."""
    first: dict[str, Product] = {}
    for product in products:
        kept = first.setdefault(product.name.upper(), product)
        if kept.path == product.path:
            continue
        try:
            kept_digest = kept.sha256()
        except ScvdrError:
            first[product.name.upper()] = product  # the other copy is missing, and this may do
            continue
        try:
            if product.sha256() != kept_digest:
                message = f"has the name of {kept.path} but other bytes; it was left out"
                failures.append(Finding("name-conflict", product.path, message))
        except ScvdrError as fault:
            failures.append(fault.finding)
    return list(first.values())


def unindexed(found: list[Opened | Finding], failures: list[Finding]) -> Iterator[Product]:
    for volume in found:
        try:
            yield from volume.unindexed_products() if isinstance(volume, Volume) else ()
        except ScvdrError as fault:
            failures.append(fault.finding)


def without_twins(products: list[Product]) -> list[Product]:
    """A disc's product and its migration are one observation; the disc's is kept."""
    originals = {p.identity: p for p in products if p.identity and p.standard == "PDS3"}
    kept = []
    for product in products:
        if product.standard == "PDS4" and product.identity in originals:
            message = f"is left out, as the migration of {originals[product.identity].path}"
            warn(Finding("name-conflict", product.path, message))
        else:
            kept.append(product)
    return kept
