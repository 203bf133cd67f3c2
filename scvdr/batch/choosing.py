"""Which products a job takes from its sources, each of them once."""

from collections.abc import Iterator

from scvdr.errors import Finding, ScvdrError, warn
from scvdr.products.opening import Opened
from scvdr.products.product import Product
from scvdr.products.volume import Volume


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
