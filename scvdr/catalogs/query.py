"""Use a catalogue as a source: what of it still holds, and which products can match."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace

from scvdr.catalogs.database import (
    Catalog,
    CatalogEntry,
    CatalogSource,
    open_catalog,
    orbits_in_words,
)
from scvdr.catalogs.freshness import formats_of, is_unchanged, product_stamp
from scvdr.catalogs.ground_track import Window
from scvdr.errors import Finding, ScvdrError, error, plural, warn
from scvdr.products.product import Product
from scvdr.storage.http import DEFAULT_CONNECTIONS
from scvdr.storage.locate import locate, unpack
from scvdr.storage.node import Node
from scvdr.volumes.survey import Survey, VolumeInventory, survey_source
from scvdr.volumes.volume import Volume, select
from scvdr.volumes.walk import is_for_other_orbits

# Copies, versions and migrations of one product share this. Which of them a job takes depends
# on them all, so they are ruled out together or not at all.
Observation = tuple[str, int | None]


@dataclass
class SourceStatus:
    """How one source stands today.

    Attributes:
        surveyed: Its inventories; None where the catalogue made a survey needless.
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
    """Compare each of a catalogue's sources with the files that are there now."""
    statuses = []
    for source in catalog.sources:
        status = SourceStatus(catalog, source.location)
        entries = catalog.entries(source, kinds, orbits)
        if is_unchanged(source, kinds):
            status.trusted = [entry for entry in entries if not entry.is_away]
            status.offline = [entry for entry in entries if entry.is_away]
        else:
            status.surveyed = _inventories_at(source.location, orbits)
            status.offline = offline_among(entries, status.surveyed)
            changed = _sort_by_trust(status, entries, kinds, orbits)
            if changed:
                _warn_of_changes(catalog, source, changed)
        if not status.surveyed:
            status.noted = _noted(source, orbits)
        statuses.append(status)
    return statuses


def catalogued_inventories(node: Node, orbits: Container[int] | None) -> list[VolumeInventory]:
    """Return a new survey of a catalogue's sources, with each offline disc as unread."""
    inventories, offline = [], []
    with open_catalog(node) as catalog:
        for source in catalog.sources:
            found = _inventories_at(source.location, orbits)
            offline += offline_among(catalog.entries(source, None, orbits), found)
            inventories += found or [_noted(source, orbits)]
    return [*inventories, VolumeInventory(unread=offline_findings(offline))]


def open_entries(
    status: SourceStatus, entries: list[CatalogEntry], connections: int = DEFAULT_CONNECTIONS
) -> list[VolumeInventory]:
    """Open only the discs and orbits that these up-to-date catalogue entries name."""
    inventories = []
    for disc, on_disc in _by_disc(entries).items():
        try:
            source = locate(status.location, connections)
            inventory = _inventory_of(_folder_at(source, disc[0]), on_disc)
        except ScvdrError as fault:
            if fault.finding.code == "missing-extra":
                raise
            inventory = VolumeInventory(
                unread=[f.adding(f"{fault}") for f in offline_findings(on_disc)]
            )
        inventories.append(inventory)
    return inventories


def offline_among(entries: list[CatalogEntry], found: list[VolumeInventory]) -> list[CatalogEntry]:
    """Return the entries of the discs that a survey did not meet."""
    present = {disc_of(inventory) for inventory in found}
    return [entry for entry in entries if (entry.disc, entry.volume_id) not in present]


def offline_findings(entries: list[CatalogEntry]) -> list[Finding]:
    """Return a finding for each disc on which these offline entries lie."""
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


def disc_of(inventory: VolumeInventory) -> tuple[str, str | None] | None:
    """Return the path and id of an inventory's volume, or of its one product."""
    if inventory.volume is not None:
        return inventory.volume.path, inventory.volume.id
    return next(((product.path, product.volume_id) for product in inventory.products), None)


def _inventories_at(location: str, orbits: Container[int] | None) -> list[VolumeInventory]:
    try:
        return survey_source(location, orbits).inventories
    except ScvdrError as fault:
        if fault.finding.code == "missing-extra":
            raise
        return []


def _sort_by_trust(
    status: SourceStatus,
    entries: list[CatalogEntry],
    kinds: list[str] | None,
    orbits: Container[int] | None,
) -> list[str]:
    """Fill `trusted` and `untrusted`, and name the products that are new, changed or gone."""
    offline = set(status.offline)
    left = {entry.key: entry for entry in entries if entry not in offline}
    changed = []
    for inventory in status.surveyed or ():
        formats = formats_of(inventory)
        for product in select(inventory.products, kinds, orbits):
            entry = left.pop((product.path, product.volume_id), None)
            stamp = entry and product_stamp(product, formats)
            if entry and stamp and stamp == entry.stamp:
                status.trusted.append(entry)
                continue
            status.untrusted.append(product)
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
    """Return what the catalogue's survey left aside, except in the folders of other orbits."""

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


def _folder_at(node: Node, path: str) -> Node:
    """Follow a path down from its source, through any images and archives on the way."""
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


def _inventory_of(root: Node, entries: list[CatalogEntry]) -> VolumeInventory:
    """Survey the volume at `root`, and list as unread just those of the entries that it lacks."""
    # A product may lie in the folder of another orbit, or have no orbit: then look at all.
    for narrowed in ({entry.orbit for entry in entries if entry.orbit is not None}, None):
        *_, inventory = survey_source(Volume(root), narrowed).inventories
        paths = {product.path for product in inventory.products}
        lacking = [entry for entry in entries if entry.path not in paths]
        if not lacking:
            break
    if inventory.unread and not paths:
        raise ScvdrError(inventory.unread[0])
    message = "is in the catalogue, but no longer there. Run `scvdr catalog` again"
    unread = [Finding("missing-file", entry.path, message) for entry in lacking]
    return replace(inventory, unread=unread, passed_over=[])


def survey_window(
    statuses: list[SourceStatus], window: Window, connections: int = DEFAULT_CONNECTIONS
) -> tuple[Survey, list[CatalogEntry]]:
    """Return a survey without the products that have no footprint in the window.

    Those products are returned beside it.
    """
    if not any(status.catalog for status in statuses):
        return Survey([inventory for each in statuses for inventory in each.surveyed or ()]), []
    wanted = _wanted(statuses, window)
    inventories, offline, ruled_out = [], [], []
    for status in statuses:
        found = status.surveyed
        if found is None:
            chosen = [entry for entry in status.trusted if _observation(entry) in wanted]
            found = open_entries(status, chosen, connections)
        inventories += [*(_only(wanted, inventory) for inventory in found), status.noted]
        offline += [entry for entry in status.offline if _observation(entry) in wanted]
        ruled_out += [e for e in _entries(status) if _observation(e) not in wanted]
    at_hand = {
        p.name.upper() for each in inventories for p in each.products if p not in each.unreached
    }
    needed = [entry for entry in offline if entry.name.upper() not in at_hand]
    inventories.append(VolumeInventory(unread=offline_findings(needed)))
    return Survey(inventories), _once(ruled_out)


def _wanted(statuses: list[SourceStatus], window: Window) -> set[Observation]:
    """Return the observations that have a footprint in the window, or must be opened to tell."""
    wanted = {_observation(product) for each in statuses for product in each.untrusted}
    # A table of no kind has no track; a job does not open it, but names it as passed over.
    wanted.update(_observation(e) for each in statuses for e in each.trusted if e.kind is None)
    for status in statuses:
        entries = _entries(status)
        if window.is_open or status.catalog is None:
            wanted.update(map(_observation, entries))
        else:
            inside = window.counts(status.catalog, entries)
            wanted.update(_observation(e) for e in entries if e.fault or e.row in inside)
    # Two files of one name but other bytes are a failure, wherever their footprints lie.
    entries = [entry for status in statuses for entry in _entries(status)]
    variants = Counter(name for name, _ in {(e.name.upper(), e.sha256) for e in entries})
    return wanted | {_observation(e) for e in entries if variants[e.name.upper()] > 1}


def _entries(status: SourceStatus) -> list[CatalogEntry]:
    return status.trusted + status.offline


def _observation(product: Product | CatalogEntry) -> Observation:
    return product.kind or product.name.upper(), product.orbit


def _only(wanted: set[Observation], inventory: VolumeInventory) -> VolumeInventory:
    def kept(products: list[Product]) -> list[Product]:
        return [product for product in products if _observation(product) in wanted]

    return replace(
        inventory,
        products=kept(inventory.products),
        unindexed=kept(inventory.unindexed),
        unlabelled=kept(inventory.unlabelled),
    )


def _once(entries: list[CatalogEntry]) -> list[CatalogEntry]:
    """Return one entry for each track. A disc's name, with its dot, goes before its migration's."""
    first: dict[tuple[str | None, int | None, int | None], CatalogEntry] = {}
    for entry in entries:
        identity = entry.kind, entry.orbit, entry.version
        is_better = identity not in first or ("." in entry.name and "." not in first[identity].name)
        if entry.bands is not None and is_better:
            first[identity] = entry
    return list(first.values())
