"""Which products a job takes from its sources: the best copy of each, once."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from scvdr.batch.report import JobReport
from scvdr.errors import Finding, ScvdrError, collect_warnings, plural, warn
from scvdr.magellan.kinds import KINDS, Orbits, ProductFilter, identify, orbit_set
from scvdr.pds4.inventory import identify_label
from scvdr.products.integrity import Assessment, assess
from scvdr.products.product import Product
from scvdr.sources import Sources, survey
from scvdr.storage.downloads import first_download_name
from scvdr.volumes.survey import Survey
from scvdr.volumes.volume import select

# A label or table that is not named for a Magellan product, and does not list any.
_OTHER_PRODUCT = re.compile(
    rf"(?!.*(({'|'.join(KINDS)})\d{{5}}|INDEX|BUNDLE|COLLECTION)).*\.(LBL|XML|LBLX|TAB)",
    re.IGNORECASE,
)


def choose(
    sources: Sources | Survey,
    account: JobReport,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
) -> list[Product]:
    """Return one copy of each product of these kinds and orbits. The rest goes into `account`."""
    wanted = None if orbits is None else orbit_set(orbits)
    kinds = None if kind is None else [kind] if isinstance(kind, str) else list(kind)
    found = survey(sources, wanted)
    account_for(found, account, kinds, wanted)
    copies: dict[object, dict[str, Product]] = {}
    for product in select(found.products, kinds, wanted):
        copies.setdefault(_shared_by_copies(product), {}).setdefault(product.path, product)
    unreached = {
        p: why for inventory in found.inventories for p, why in inventory.unreached.items()
    }
    chosen = []
    for alike in copies.values():
        reached = [product for product in alike.values() if product not in unreached]
        for product in (product for product in alike.values() if product in unreached):
            if reached:
                warn(unreached[product].adding("Another copy is used."))
            else:
                account.failures.append(unreached[product])
        chosen += [_best_copy(_current(reached), account)] if reached[1:] else reached
    return chosen


def account_for(
    found: Survey, account: JobReport, kinds: list[str] | None, orbits: Orbits | None
) -> None:
    """Note what a survey left unread or passed over, unless its name is outside the selection."""
    wanted = ProductFilter.of(kinds, orbits)
    numbers = wanted.orbits
    for inventory in found.inventories:
        for finding in inventory.unread:
            name = finding.path.replace("\\", "/").rpartition("/")[2]
            if kinds and inventory.volume is not None and _OTHER_PRODUCT.fullmatch(name):
                account.passed_over.append(f"{finding} (not of the kinds asked for)")
            elif identify(name) is None or wanted.takes_name(name):
                account.failures.append(finding)
    account.passed_over += found.passed_over
    warn_of_index_gaps(found, kinds, numbers)
    for volume in found.volumes:
        if absent := select(volume.unfetched_products, kinds, numbers):
            count = plural(len(absent), "product")
            account.passed_over.append(f"{volume.path}: this subset lacks {count} of its index")


def warn_of_index_gaps(found: Survey, kinds: list[str] | None, orbits: Orbits | None) -> None:
    """Warn of the products that lack their line in the index, or their label."""
    for inventory in found.inventories:
        for product in select(inventory.unindexed, kinds, orbits):
            warn(Finding("not-indexed", product.path, "is not in the index, but is taken too"))
        for product in select(inventory.unlabelled, kinds, orbits):
            message = "no label lies beside it, so the built-in layout is used"
            warn(Finding("missing-label", product.path, message))


def without_twins(products: list[Product]) -> list[Product]:
    """Return the products without the migrations of those that a disc also gives.

    The two are one observation. The disc's is kept, unless it is the worse.
    """
    originals = {p.identity: p for p in products if p.identity and p.standard == "PDS3"}
    left_out = set()
    for product in products:
        if product.standard == "PDS4" and product.identity in originals:
            original = originals[product.identity]
            fault = _look_at(original).fault
            if fault and not _look_at(product).fault:
                warn(fault.adding(f"Its migration, {product.path}, is used instead."))
                left_out.add(original)
            else:
                message = f"is left out, as the migration of {original.path}"
                warn(Finding("name-conflict", product.path, message))
                left_out.add(product)
    return [product for product in products if product not in left_out]


def newest_versions(products: list[Product]) -> list[Product]:
    """Return only the latest version of each orbit, since a map or a mean must count it once."""
    newest: dict[tuple[str | None, int | None], Product] = {}
    observations = [p for p in products if p.version is not None and p.kind != "GMF"]
    for product in sorted(observations, key=lambda product: product.version or 0):
        newest[product.kind, product.orbit] = product
    superseded = set()
    for product in observations:
        later = newest[product.kind, product.orbit]
        if later.version != product.version:
            message = (
                f"is left out, since {later.name} is a later version of the same orbit. "
                "To use it, name this file as the source."
            )
            warn(Finding("superseded", product.path, message))
            superseded.add(product)
    return [product for product in products if product not in superseded]


def warn_of_versions(products: list[Product]) -> None:
    """Warn of each orbit that would be in one table twice, in several versions."""
    with collect_warnings() as superseded:
        newest_versions(products)
    for earlier in superseded:
        message = "is taken beside a later version of its orbit, so its footprints count twice"
        warn(Finding("several-versions", earlier.path, message))


def _shared_by_copies(product: Product) -> object:
    """Return what all copies of a product have in common, even one that was renamed."""
    identity = product.identity
    # A GMF may have another name inside than on its disc, so its content does not identify it.
    if identity and None not in identity and (identity.kind != "GMF" or _has_own_name(product)):
        return identity, product.standard
    return product.name.upper()


def _has_own_name(product: Product) -> bool:
    return bool(identify(product.name) or identify(first_download_name(product.name) or ""))


def _current(copies: list[Product]) -> list[Product]:
    """Return the copies without the PDS4 labels that a later version of theirs supersedes."""
    identifiers = {}
    for product in copies:
        with suppress(ScvdrError):  # the choice among the copies reports it
            if product.standard == "PDS4" and product.label_file:
                identifiers[product] = identify_label(product.label_file)[1]
    current = list(copies)
    for product, identifier in identifiers.items():
        later = [each for each in identifiers.values() if each.supersedes(identifier)]
        if later:
            message = f"is left out, since it is {identifier} and there is also {later[0]}"
            warn(Finding("superseded", product.path, message))
            current.remove(product)
    return current


def _best_copy(copies: list[Product], account: JobReport) -> Product:
    """Return the soundest copy. Discs share G-matrix files, and people keep several rips."""
    looks = [_look_at(product) for product in copies]
    best = max(looks, key=lambda look: (look.rank, identify(look.product.name) is not None))
    for other in (look for look in looks if look is not best):
        is_worse = other.rank < best.rank or other.digest is None
        if other.fault and is_worse:
            warn(other.fault.adding(f"The copy at {best.product.path} is used instead."))
        elif other.digest != best.digest:
            message = f"has the name of {best.product.path} but other bytes; it was left out"
            account.failures.append(Finding("name-conflict", other.product.path, message))
    return best.product


class _Look(NamedTuple):
    """How good a copy is: its first fault or doubt, and its checksum if it is not damaged."""

    product: Product
    rank: tuple[float, ...]
    fault: Finding | None
    digest: str | None


def _look_at(product: Product) -> _Look:
    fresh = copy.copy(product)  # what is read here is not kept
    try:
        with collect_warnings(), fresh.file_of().held():
            found = assess(fresh.file_of(), fresh)
            digest = None if found.is_damaged else fresh.sha256()
            if digest:
                fresh.layout()  # a sound file is of no use with a label that is not
    except ScvdrError as fault:
        return _Look(product, Assessment((fault.finding,)).rank, fault.finding, None)
    return _Look(product, found.rank, next(iter(found.findings), None), digest)
