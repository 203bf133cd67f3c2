"""`scvdr.catalog`: read the sources once, and keep where and when each product was measured."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from scvdr.batch.duplicates import warn_of_index_gaps
from scvdr.batch.report import JobReport
from scvdr.batch.runner import Progress, run_tasks
from scvdr.catalogs.database import (
    SUFFIX,
    Catalog,
    CatalogEntry,
    CatalogSource,
    Draft,
    StoredTrack,
    catalog_at,
    new_catalog,
    open_catalog,
)
from scvdr.catalogs.freshness import (
    fingerprints,
    formats_of,
    is_unchanged,
    local_path,
    product_stamp,
    watched_files,
)
from scvdr.catalogs.ground_track import GroundTrack
from scvdr.catalogs.query import disc_of, offline_among
from scvdr.errors import ScvdrError, bad_request, plural, warn
from scvdr.extras import require_all
from scvdr.products.product import Product
from scvdr.science.footprints import has_footprints
from scvdr.sources import Sources, catalog_named, listed, survey
from scvdr.storage.locate import locate
from scvdr.storage.names import is_url
from scvdr.storage.node import Node
from scvdr.storage.output import claim_file, spelt_as_stored
from scvdr.volumes.survey import Opened, Survey, VolumeInventory


def catalog(
    sources: Sources,
    out: str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> CatalogReport:
    """Make or update a catalogue: a GeoPackage of ground tracks that is a source for every job.

    Only what is new or changed is read. Sources from earlier runs stay in it, even if offline.

    Args:
        sources: Volumes, images, addresses or products. A catalogue stands for its sources.
        out: The catalogue, a file whose name ends in ``.gpkg``.
        executor: Reads the products in parallel.
        progress: Called with the number of a source's products done, and their total.

    Returns:
        A report, which is false if anything could not be read.
    """
    target = Path(out).expanduser()
    if target.suffix.lower() != SUFFIX or target.is_dir():
        raise bad_request(f"a catalogue is a file whose name ends in {SUFFIX}", out)
    require_all(["pyarrow", "pyogrio", "shapely"])
    report = CatalogReport(output=Path(out))
    locations = list(_locations(sources, report))
    # The earlier catalogue is closed first, so that the draft can replace it on any system.
    with claim_file(target), new_catalog(target) as draft, ExitStack() as opened:
        earlier = (
            opened.enter_context(open_catalog(catalog_at(target))) if target.exists() else None
        )
        Update(earlier, draft, report, executor, progress).run(locations)
    return report


def _locations(sources: Sources, report: CatalogReport) -> Iterator[str]:
    """Yield each source's absolute path or its address."""
    for given in listed(sources):
        source = given.path if isinstance(given, Opened) else given
        if node := catalog_named(source):
            with open_catalog(node) as other:
                yield from _online([each.location for each in other.sources], report)
        elif is_url(source):
            yield _without_password(str(source))
        else:
            node = locate(source)
            yield local_path(node) or str(node)


def _online(locations: list[str], report: CatalogReport) -> Iterator[str]:
    for location in locations:
        if is_url(location) or Path(location).exists():
            yield location
        else:
            report.passed_over.append(f"{location} is offline")


def _without_password(url: str) -> str:
    """Refuse an address with a password, since a catalogue is made to be passed on."""
    address = urlsplit(url)
    if "@" in address.netloc:
        message = "a catalogue keeps no password. Use `scvdr fetch`, and catalogue the copy"
        raise bad_request(message, url.replace(address.netloc, address.netloc.rpartition("@")[2]))
    return url


@dataclass
class CatalogReport(JobReport):
    """What one run did. Each list holds the paths of products.

    Attributes:
        added: Those that were not in the catalogue.
        updated: Those that were read again, since their files had changed.
        unchanged: Those of the sources given that were not read again.
        removed: Those that are no longer in their source, or were met at a new place.
        products: How many the catalogue now has, from all its sources.
        volumes: The ids of all its volumes.
        failures: What could not be read. The catalogue keeps these, and later jobs report them.
        passed_over: Labelled objects that are no tables.
    """

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    products: int = 0
    volumes: list[str] = field(default_factory=list)
    output: Path | None = None

    _JSON_KEYS = ("added", "updated", "unchanged", "removed", "products", "volumes", "output")

    def _done(self) -> str:
        changes = {
            "added": self.added,
            "updated": self.updated,
            "unchanged": self.unchanged,
            "removed": self.removed,
        }
        done = ", ".join(f"{len(paths):,} {word}" for word, paths in changes.items() if paths)
        held = f"{plural(self.products, 'product')} on {plural(len(self.volumes), 'volume')}"
        return f"Wrote {self.output}, with {held}: {done or 'none added'}"

    def _left_out(self) -> list[tuple[list[Any], str]]:
        return [(self.passed_over, "passed over"), (self.failures, "could not be read")]


class Update:
    """One run of `catalog`. `earlier` is the catalogue that the draft will replace."""

    def __init__(
        self,
        earlier: Catalog | None,
        draft: Draft,
        report: CatalogReport,
        executor: Executor | None,
        progress: Progress | None,
    ) -> None:
        self._earlier, self._draft, self._report = earlier, draft, report
        self._executor, self._progress = executor, progress
        self._sources = {each.location: each for each in earlier.sources} if earlier else {}
        self._entries = {s.location: earlier.entries(s) for s in earlier.sources} if earlier else {}
        self._known = {each.key: each for entries in self._entries.values() for each in entries}
        self._written: list[CatalogEntry] = []

    def run(self, locations: list[str]) -> None:
        """Write the entries of these sources, and keep those of the earlier ones."""
        given = dict.fromkeys(map(self._around, locations))
        numbers = {location: n for n, location in enumerate({**self._sources, **given})}
        for location in given:
            self._take(numbers[location], location)
        paths = {entry.key for entry in self._written}
        contents = {(entry.name.upper(), entry.sha256) for entry in self._written}
        for location in (each for each in self._sources if each not in given):
            entries = self._entries[location]
            is_gone = not (is_url(location) or Path(location).exists())
            if is_gone and all((each.name.upper(), each.sha256) in contents for each in entries):
                self._report.removed += (entry.path for entry in entries)  # it has moved
            elif not (entries and all(entry.key in paths for entry in entries)):
                self._draft.add_source(numbers[location], self._sources[location])
                self._keep(entries)
        self._report.products = len(self._written)
        self._report.volumes = sorted({e.volume_id for e in self._written if e.volume_id})

    def _around(self, location: str) -> str:
        """Return the catalogued source that is or holds a location; or else the location itself."""
        if is_url(location):
            return location
        path = spelt_as_stored(Path(location))
        local = (each for each in self._sources if not is_url(each))
        known = {spelt_as_stored(Path(each)): each for each in local}
        for place in (*reversed(path.parents), path):
            if place in known:
                return known[place]
        return str(path)

    def _take(self, number: int, location: str) -> None:
        source, before = self._sources.get(location), self._entries.get(location, [])
        if source and _is_settled(source, before):
            self._draft.add_source(number, source)
            self._keep(before)
            self._report.unchanged += (entry.path for entry in before if not entry.is_away)
        else:
            prints = fingerprints(location)  # first, so that a change meanwhile shows next time
            found = survey(location)
            watched = watched_files(found.inventories)
            source = CatalogSource(
                location, bool(found.volumes), prints, watched, found.unread, found.passed_over
            )
            self._draft.add_source(number, source)
            warn_of_index_gaps(found, None, None)
            self._read(found.inventories)
            self._keep_or_remove(before, found, location)
        self._report.failures += source.unread
        self._report.passed_over += source.passed_over

    def _read(self, inventories: list[VolumeInventory]) -> None:
        items = []
        for inventory in inventories:
            formats = formats_of(inventory)
            for product in inventory.products:
                entry = _entry_of(product, inventory)
                known = self._known.get(entry.key)
                stamp = known.stamp if known and not known.fault else None
                items.append((product, entry, formats, stamp))
        outcomes = run_tasks(_look_at, items, self._executor, self._progress)
        for (_, entry, *_), outcome in zip(items, outcomes, strict=True):
            for finding in outcome.warnings:
                warn(finding)
            if outcome.result is None and outcome.failure is None:
                self._keep([self._known[entry.key]._replace(disc=entry.disc, is_away=False)])
                self._report.unchanged.append(entry.path)
            else:
                self._add(*outcome.result or (entry._replace(fault=outcome.failure), StoredTrack()))

    def _add(self, entry: CatalogEntry, track: StoredTrack) -> None:
        self._draft.add(entry, track)
        self._written.append(entry)
        if entry.fault:
            self._report.failures.append(entry.fault)
        elif entry.key in self._known:
            self._report.updated.append(entry.path)
        else:
            self._report.added.append(entry.path)

    def _keep_or_remove(self, before: list[CatalogEntry], found: Survey, location: str) -> None:
        """Remove the entries that the survey did not meet, unless their disc is only away."""
        met = {(product.path, product.volume_id) for product in found.products}
        absent = set(offline_among(before, found.inventories))
        is_drive = len(found.volumes) == 1 and found.volumes[0].id is not None
        unread = tuple(finding.path for finding in found.unread)
        for entry in (entry for entry in before if entry.key not in met):
            was_in_drive = is_drive and entry.disc == location and entry.volume_id is not None
            if entry in absent and (was_in_drive or entry.disc.startswith(unread)):
                self._keep([entry._replace(is_away=True)])
            else:
                self._report.removed.append(entry.path)

    def _keep(self, entries: Iterable[CatalogEntry]) -> None:
        for entry in entries:
            assert self._earlier is not None
            self._draft.add(entry, self._earlier.track(entry))
            self._written.append(entry)


def _is_settled(source: CatalogSource, entries: list[CatalogEntry]) -> bool:
    """Return whether a local source is as it was, and holds nothing that is worth another try."""
    has_faults = source.unread or any(entry.fault and not entry.is_away for entry in entries)
    return not (has_faults or is_url(source.location)) and is_unchanged(source)


def _entry_of(product: Product, inventory: VolumeInventory) -> CatalogEntry:
    return CatalogEntry(
        product.path,
        product.name,
        (disc_of(inventory) or (product.path,))[0],
        product.volume_id,
        product.kind,
        product.orbit,
        product.version,
        fault=inventory.unreached.get(product),
        is_reached=product not in inventory.unreached,
    )


def _look_at(
    item: tuple[Product, CatalogEntry, list[Node], str | None],
) -> tuple[CatalogEntry, StoredTrack] | None:
    """Return a product's entry and track; None if it still has the stamp that comes with it."""
    product, entry, formats, earlier_stamp = item
    if not entry.is_reached:
        return entry, StoredTrack()
    entry = entry._replace(stamp=product_stamp(product, formats))
    if entry.stamp is not None and entry.stamp == earlier_stamp:
        return None
    try:
        entry = entry._replace(sha256=product.sha256())
        track = GroundTrack.of(product) if has_footprints(product) else None
        if track is None and product.kind:
            product.locate()  # so that a damaged file is not listed as if it were whole
    except ScvdrError as fault:
        if fault.finding.code == "missing-extra":
            raise
        return entry._replace(fault=fault.finding), StoredTrack()
    if track is None:
        return entry, StoredTrack()
    start, stop = track.period()
    stored = StoredTrack(len(track.times), track.pack(), track.line())
    return entry._replace(start=start, stop=stop, bands=track.bands()), stored
