"""Use a catalogue as a source: what of it still holds, and which products can match."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace

from scvdr.catalogs.database import (
    Catalog,
    CatalogEntry,
    CatalogSource,
    is_catalog,
    open_catalog,
    orbits_in_words,
)
from scvdr.catalogs.freshness import formats_of, is_unchanged, product_stamp
from scvdr.catalogs.ground_track import Window
from scvdr.errors import Finding, ScvdrError, error, plural, warn
from scvdr.products.product import Product
from scvdr.storage.locate import Source, locate, unpack
from scvdr.storage.names import is_url
from scvdr.storage.node import Node
from scvdr.volumes.survey import Opened, Sources, Survey, VolumeInventory, listed, survey
from scvdr.volumes.volume import Volume, select
from scvdr.volumes.walk import is_for_other_orbits

# Copies, versions and migrations of one product share this. Which of them a job takes depends
# on them all, so they are ruled out together or not at all.
Observation = tuple[str, int | None]


@dataclass
class SourceStatus:
    """How one source stands today.

    Attributes:
        surveyed: Its holdings; None where the catalogue made a survey needless.
        trusted: Entries whose files are there and have not changed.
        offline: Entries whose discs are not where they were.
        untrusted: Products that were surveyed, and of which no entry can be trusted.
        noted: What the catalogue's own survey left aside, where that stands for a new one.
    """

    catalog: Catalog | None = None
    location: str = ""
    surveyed: list[VolumeInventory] | None = None
    trusted: list[CatalogEntry] = field(default_factory=list)
    offline: list[CatalogEntry] = field(default_factory=list)
    untrusted: list[Product] = field(default_factory=list)
    noted: VolumeInventory = field(default_factory=VolumeInventory)


def statuses_in(
    catalog: Catalog, kinds: list[str] | None, orbits: Container[int] | None
) -> list[SourceStatus]:
    """Hold each of a catalogue's sources against the files that are there now."""
    standings = []
    for source in catalog.sources:
        standing, entries = (
            SourceStatus(catalog, source.location),
            catalog.entries(source, kinds, orbits),
        )
        if is_unchanged(source, kinds):
            standing.trusted = [entry for entry in entries if not entry.is_away]
            standing.offline = [entry for entry in entries if entry.is_away]
        else:
            standing.surveyed = _holdings_at(source.location, orbits)
            standing.offline = offline_among(entries, standing.surveyed)
            changed = _sort_by_trust(standing, entries, kinds, orbits)
            if changed:
                _warn_of_changes(catalog, source, changed)
        if not standing.surveyed:
            standing.noted = _noted(source, orbits)
        standings.append(standing)
    return standings


def catalogued_inventories(node: Node, orbits: Container[int] | None) -> list[VolumeInventory]:
    """A new survey of a catalogue's sources, in which each disc that is offline is unread."""
    holdings, offline = [], []
    with open_catalog(node) as catalog:
        for source in catalog.sources:
            found = _holdings_at(source.location, orbits)
            offline += offline_among(catalog.entries(source, None, orbits), found)
            holdings += found or [_noted(source, orbits)]
    return [*holdings, VolumeInventory(unread=offline_findings(offline))]


def open_entries(standing: SourceStatus, entries: list[CatalogEntry]) -> list[VolumeInventory]:
    """The holdings of these trusted entries, without a look at any other disc or orbit."""
    holdings = []
    for disc, on_disc in _by_disc(entries).items():
        try:
            holding = _holding_of(_folder_at(standing.location, disc[0]), on_disc)
        except ScvdrError as fault:
            if fault.finding.code == "missing-extra":
                raise
            holding = VolumeInventory(
                unread=[f.adding(f"{fault}") for f in offline_findings(on_disc)]
            )
        holdings.append(holding)
    return holdings


def offline_among(entries: list[CatalogEntry], found: list[VolumeInventory]) -> list[CatalogEntry]:
    """The entries of the discs that a survey did not meet."""
    present = {disc_of(holding) for holding in found}
    return [entry for entry in entries if (entry.disc, entry.volume_id) not in present]


def offline_findings(entries: list[CatalogEntry]) -> list[Finding]:
    """One finding for each disc."""
    findings = []
    for (path, volume_id), on_disc in _by_disc(entries).items():
        orbits = orbits_in_words(entry.orbit for entry in on_disc if entry.orbit is not None)
        message = (
            f"{volume_id or 'this source'} is offline or has moved. The catalogue has "
            f"{plural(len(on_disc), 'chosen product')} there{orbits and f', of {orbits}'}. "
            "If it has moved, run `scvdr catalog` on its new place"
        )
        findings.append(Finding("offline-source", path, message))
    return findings


def disc_of(holding: VolumeInventory) -> tuple[str, str | None] | None:
    """The path and id of a holding's volume, or of its one product."""
    if holding.volume is not None:
        return holding.volume.path, holding.volume.id
    return next(((product.path, product.volume_id) for product in holding.products), None)


def _holdings_at(location: str, orbits: Container[int] | None) -> list[VolumeInventory]:
    try:
        return survey(location, orbits).holdings
    except ScvdrError as fault:
        if fault.finding.code == "missing-extra":
            raise
        return []


def _sort_by_trust(
    standing: SourceStatus,
    entries: list[CatalogEntry],
    kinds: list[str] | None,
    orbits: Container[int] | None,
) -> list[str]:
    """Fill `trusted` and `untrusted`, and name the products that are new, changed or gone."""
    offline = set(standing.offline)
    left = {entry.key: entry for entry in entries if entry not in offline}
    changed = []
    for holding in standing.surveyed or ():
        formats = formats_of(holding)
        for product in select(holding.products, kinds, orbits):
            entry = left.pop((product.path, product.volume_id), None)
            stamp = entry and product_stamp(product, formats)
            if entry and stamp and stamp == entry.stamp:
                standing.trusted.append(entry)
                continue
            standing.untrusted.append(product)
            changed += [product.name] if entry is None or stamp != entry.stamp else []
    return [*changed, *(entry.name for entry in left.values())]


def _warn_of_changes(catalog: Catalog, source: CatalogSource, names: list[str]) -> None:
    shown = ", ".join(names[:3]) + (", ..." if names[3:] else "")
    message = (
        f"has changed since {catalog.path} was made, in {plural(len(names), 'product')} ({shown}). "
        "The files are taken as they are now. Run `scvdr catalog` again"
    )
    warn(Finding("stale-catalog", source.location, message))


def _noted(source: CatalogSource, orbits: Container[int] | None) -> VolumeInventory:
    """Without what lies in the folders of other orbits, which a survey would not enter."""

    def is_met(path: str) -> bool:
        names = path.removeprefix(source.location).replace("\\", "/").split("/")
        return not any(is_for_other_orbits(name, orbits) for name in names)

    unread = [finding for finding in source.unread if is_met(finding.path)]
    return VolumeInventory(unread=unread, passed_over=list(filter(is_met, source.passed_over)))


def _by_disc(entries: Iterable[CatalogEntry]) -> dict[tuple[str, str | None], list[CatalogEntry]]:
    discs: dict[tuple[str, str | None], list[CatalogEntry]] = {}
    for entry in entries:
        discs.setdefault((entry.disc, entry.volume_id), []).append(entry)
    return discs


def _folder_at(location: str, path: str) -> Node:
    """Follow a path down from its source, through any images and archives on the way."""
    node = locate(location)
    for name in filter(None, path.removeprefix(str(node)).replace("\\", "/").split("/")):
        folder = _as_folder(node)
        # A server that lists no folders may still serve what is in them.
        below = Node(folder.store, (*folder.parts, name), True)
        node = folder.store.find(folder.parts, [name]) or below
    return _as_folder(node)


def _as_folder(node: Node) -> Node:
    folder = node if node.is_folder else unpack(node)
    if folder is None:
        raise error("unknown-format", node, "is no longer a disc image or an archive")
    return folder


def _holding_of(root: Node, entries: list[CatalogEntry]) -> VolumeInventory:
    """The volume at `root`. It is unread in just those of the entries that it lacks."""
    # A product may lie in the folder of another orbit, or have no orbit: then look at all.
    for narrowed in ({entry.orbit for entry in entries if entry.orbit is not None}, None):
        *_, holding = survey(Volume(root), narrowed).holdings
        paths = {product.path for product in holding.products}
        lacking = [entry for entry in entries if entry.path not in paths]
        if not lacking:
            break
    if holding.unread and not paths:
        raise ScvdrError(holding.unread[0])
    message = "is in the catalogue, but no longer there. Run `scvdr catalog` again"
    unread = [Finding("missing-file", entry.path, message) for entry in lacking]
    return replace(holding, unread=unread, passed_over=[])


@contextmanager
def statuses_of(
    sources: Sources | Survey, kinds: list[str] | None, orbits: Container[int] | None
) -> Iterator[list[SourceStatus]]:
    """Every source, with those of a catalogue in its place. The catalogues are open meanwhile."""
    with ExitStack() as catalogs:
        standings = []
        given = [sources] if isinstance(sources, Survey) else listed(sources)
        for source in given:
            if node := catalog_named(source):
                standings += statuses_in(catalogs.enter_context(open_catalog(node)), kinds, orbits)
            else:
                found = survey(source, orbits)
                products = select(found.products, kinds, orbits)
                standings.append(SourceStatus(surveyed=found.holdings, untrusted=products))
        yield standings


def survey_window(
    standings: list[SourceStatus], window: Window
) -> tuple[Survey, list[CatalogEntry]]:
    """A survey without the products that have no footprint in the window; and those products."""
    if not any(standing.catalog for standing in standings):
        return Survey([holding for each in standings for holding in each.surveyed or ()]), []
    wanted = _wanted(standings, window)
    holdings, offline, ruled_out = [], [], []
    for standing in standings:
        found = standing.surveyed
        if found is None:
            found = open_entries(
                standing, [e for e in standing.trusted if _observation(e) in wanted]
            )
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


def _wanted(standings: list[SourceStatus], window: Window) -> set[Observation]:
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


def _entries(standing: SourceStatus) -> list[CatalogEntry]:
    return standing.trusted + standing.offline


def _observation(product: Product | CatalogEntry) -> Observation:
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


def _once(entries: list[CatalogEntry]) -> list[CatalogEntry]:
    """One entry for each track. A disc's name, with its dot, goes before its migration's."""
    first: dict[tuple[str | None, int | None, int | None], CatalogEntry] = {}
    for entry in entries:
        identity = entry.kind, entry.orbit, entry.version
        is_better = identity not in first or ("." in entry.name and "." not in first[identity].name)
        if entry.bands is not None and is_better:
            first[identity] = entry
    return list(first.values())
