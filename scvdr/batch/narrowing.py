"""Survey only what can match, where catalogues tell what that is."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from scvdr.batch.window import Window
from scvdr.products.catalog.consulting import Standing, offline_findings, reach, standings_in
from scvdr.products.catalog.entries import Entry
from scvdr.products.catalog.file import is_catalog, open_catalog
from scvdr.products.product import Product
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import is_url
from scvdr.storage.node import Node
from scvdr.volumes.survey import Opened, Sources, Survey, VolumeInventory, listed, survey
from scvdr.volumes.volume import select

# Copies, versions and migrations of one product share this. Which of them a job takes depends
# on them all, so they are ruled out together or not at all.
Observation = tuple[str, int | None]


@contextmanager
def standings_of(
    sources: Sources | Survey, kinds: list[str] | None, orbits: Container[int] | None
) -> Iterator[list[Standing]]:
    """Every source, with those of a catalogue in its place. The catalogues are open meanwhile."""
    with ExitStack() as catalogs:
        standings = []
        given = [sources] if isinstance(sources, Survey) else listed(sources)
        for source in given:
            if node := catalog_named(source):
                standings += standings_in(catalogs.enter_context(open_catalog(node)), kinds, orbits)
            else:
                found = survey(source, orbits)
                products = select(found.products, kinds, orbits)
                standings.append(Standing(surveyed=found.holdings, untrusted=products))
        yield standings


def narrowed(standings: list[Standing], window: Window) -> tuple[Survey, list[Entry]]:
    """A survey without the products that have no footprint in the window; and those products."""
    if not any(standing.catalog for standing in standings):
        return Survey([holding for each in standings for holding in each.surveyed or ()]), []
    wanted = _wanted(standings, window)
    holdings, offline, ruled_out = [], [], []
    for standing in standings:
        found = standing.surveyed
        if found is None:
            found = reach(standing, [e for e in standing.trusted if _observation(e) in wanted])
        holdings += [*(_only(wanted, holding) for holding in found), standing.noted]
        offline += [entry for entry in standing.offline if _observation(entry) in wanted]
        ruled_out += [e for e in _entries(standing) if _observation(e) not in wanted]
    at_hand = {
        p.name.upper() for each in holdings for p in each.products if p not in each.unreached
    }
    needed = [entry for entry in offline if entry.name.upper() not in at_hand]
    return Survey([*holdings, VolumeInventory(unread=offline_findings(needed))]), _once(ruled_out)


def catalog_named(source: Source | Opened | Survey) -> Node | None:
    """The catalogue that a source is, if it is one here. The survey refuses one on a server."""
    if not isinstance(source, str | os.PathLike) or is_url(source):
        return None
    node = locate(source)
    return node if is_catalog(node) else None


def _wanted(standings: list[Standing], window: Window) -> set[Observation]:
    """What has a footprint in the window, or has to be opened to tell."""
    wanted = {_observation(product) for each in standings for product in each.untrusted}
    # A table of no kind has no track; a job does not open it, but names it as passed over.
    wanted.update(_observation(e) for each in standings for e in each.trusted if e.kind is None)
    for standing in standings:
        entries = _entries(standing)
        if window.is_open or standing.catalog is None:
            wanted.update(map(_observation, entries))
        else:
            inside = window.counts(standing.catalog, entries)
            wanted.update(_observation(e) for e in entries if e.fault or e.row in inside)
    # Two files of one name but other bytes are a failure, wherever their footprints lie.
    entries = [entry for standing in standings for entry in _entries(standing)]
    variants = Counter(name for name, _ in {(e.name.upper(), e.sha256) for e in entries})
    return wanted | {_observation(e) for e in entries if variants[e.name.upper()] > 1}


def _entries(standing: Standing) -> list[Entry]:
    return standing.trusted + standing.offline


def _observation(product: Product | Entry) -> Observation:
    return product.kind or product.name.upper(), product.orbit


def _only(wanted: set[Observation], holding: VolumeInventory) -> VolumeInventory:
    def kept(products: list[Product]) -> list[Product]:
        return [product for product in products if _observation(product) in wanted]

    return replace(
        holding,
        products=kept(holding.products),
        unindexed=kept(holding.unindexed),
        unlabelled=kept(holding.unlabelled),
    )


def _once(entries: list[Entry]) -> list[Entry]:
    """One entry for each track. A disc's name, with its dot, goes before its migration's."""
    first: dict[tuple[str | None, int | None, int | None], Entry] = {}
    for entry in entries:
        identity = entry.kind, entry.orbit, entry.version
        is_better = identity not in first or ("." in entry.name and "." not in first[identity].name)
        if entry.bands is not None and is_better:
            first[identity] = entry
    return list(first.values())
