"""A catalogue as a source: what of it still holds, and the way from its entries to products."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace

from scvdr.errors import Finding, ScvdrError, error, plural, warn
from scvdr.products.catalog.entries import Catalogued, Entry, orbits_in_words
from scvdr.products.catalog.file import Catalog, open_catalog
from scvdr.products.catalog.stamps import formats_of, is_unchanged, product_stamp
from scvdr.products.product import Product
from scvdr.storage.locate import locate, unpack
from scvdr.storage.node import Node
from scvdr.volumes.survey import VolumeInventory, survey
from scvdr.volumes.volume import Volume, select
from scvdr.volumes.walk import is_for_other_orbits


@dataclass
class Standing:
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
    trusted: list[Entry] = field(default_factory=list)
    offline: list[Entry] = field(default_factory=list)
    untrusted: list[Product] = field(default_factory=list)
    noted: VolumeInventory = field(default_factory=VolumeInventory)


def standings_in(
    catalog: Catalog, kinds: list[str] | None, orbits: Container[int] | None
) -> list[Standing]:
    """Hold each of a catalogue's sources against the files that are there now."""
    standings = []
    for source in catalog.sources:
        standing, entries = (
            Standing(catalog, source.location),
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


def catalogued_holdings(node: Node, orbits: Container[int] | None) -> list[VolumeInventory]:
    """A new survey of a catalogue's sources, in which each disc that is offline is unread."""
    holdings, offline = [], []
    with open_catalog(node) as catalog:
        for source in catalog.sources:
            found = _holdings_at(source.location, orbits)
            offline += offline_among(catalog.entries(source, None, orbits), found)
            holdings += found or [_noted(source, orbits)]
    return [*holdings, VolumeInventory(unread=offline_findings(offline))]


def reach(standing: Standing, entries: list[Entry]) -> list[VolumeInventory]:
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


def offline_among(entries: list[Entry], found: list[VolumeInventory]) -> list[Entry]:
    """The entries of the discs that a survey did not meet."""
    present = {disc_of(holding) for holding in found}
    return [entry for entry in entries if (entry.disc, entry.volume_id) not in present]


def offline_findings(entries: list[Entry]) -> list[Finding]:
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
    standing: Standing, entries: list[Entry], kinds: list[str] | None, orbits: Container[int] | None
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


def _warn_of_changes(catalog: Catalog, source: Catalogued, names: list[str]) -> None:
    shown = ", ".join(names[:3]) + (", ..." if names[3:] else "")
    message = (
        f"has changed since {catalog.path} was made, in {plural(len(names), 'product')} ({shown}). "
        "The files are taken as they are now. Run `scvdr catalog` again"
    )
    warn(Finding("stale-catalog", source.location, message))


def _noted(source: Catalogued, orbits: Container[int] | None) -> VolumeInventory:
    """Without what lies in the folders of other orbits, which a survey would not enter."""

    def is_met(path: str) -> bool:
        names = path.removeprefix(source.location).replace("\\", "/").split("/")
        return not any(is_for_other_orbits(name, orbits) for name in names)

    unread = [finding for finding in source.unread if is_met(finding.path)]
    return VolumeInventory(unread=unread, passed_over=list(filter(is_met, source.passed_over)))


def _by_disc(entries: Iterable[Entry]) -> dict[tuple[str, str | None], list[Entry]]:
    discs: dict[tuple[str, str | None], list[Entry]] = {}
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


def _holding_of(root: Node, entries: list[Entry]) -> VolumeInventory:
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
