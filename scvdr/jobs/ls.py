"""`scvdr ls`: which products, orbits and discs there are, or cover a place."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, Unpack

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import with_criteria
from scvdr.catalogs.database import CatalogEntry, orbits_in_words
from scvdr.catalogs.ground_track import GroundTrack
from scvdr.catalogs.query import SourceStatus
from scvdr.errors import plural
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.sources import Sources, statuses_of
from scvdr.volumes.survey import Survey
from scvdr.volumes.volume import select


class ListedProduct(NamedTuple):
    """One copy of a product. `footprints` counts the chosen ones, if footprints were chosen."""

    name: str
    kind: str | None
    orbit: int | None
    version: int | None
    volume: str | None
    footprints: int | None
    path: str

    @classmethod
    def of(cls, each: Product | CatalogEntry, footprints: int | None = None) -> ListedProduct:
        return cls(
            each.name, each.kind, each.orbit, each.version, each.volume_id, footprints, each.path
        )


@dataclass
class Listing(JobReport):
    """The products that `ls` found.

    Attributes:
        frame: The frame in which places were matched: "VBF85" or "IAU".
        has_counts: Whether footprints were chosen, and so counted.
        products: Each with its name, kind, orbit, version, volume, footprints and path.
        offline: The discs whose products are listed on a catalogue's word alone.
    """

    frame: str
    has_counts: bool
    products: list[ListedProduct] = field(default_factory=list)
    offline: list[str] = field(default_factory=list)

    _JSON_KEYS = ("orbits", "volumes", "frame", "offline")

    @property
    def orbits(self) -> list[int]:
        return sorted({each.orbit for each in self.products if each.orbit is not None})

    @property
    def volumes(self) -> list[str]:
        return sorted({each.volume for each in self.products if each.volume})

    def rows(self) -> list[dict[str, Any]]:
        """Return each product as a dict; with its `footprints` only if those were counted."""
        keys = ["name", "kind", "orbit", "version", "path", "volume"]
        keys += ["footprints"] if self.has_counts else []
        return [{key: getattr(product, key) for key in keys} for product in self.products]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "products": self.rows()}

    def _done(self) -> str:
        words = [f"Listed {plural(len(self.products), 'product')}"]
        if self.orbits:
            words.append(f"of {orbits_in_words(self.orbits)}")
        if self.volumes:
            words.append(f"on {', '.join(self.volumes)}")
        if self.has_counts:
            words.append(f"(frame {self.frame})")
        return " ".join(words)

    def _left_out(self) -> list[tuple[list[Any], str]]:
        return [(self.passed_over, "passed over"), (self.failures, "could not be read")]


@with_criteria
def ls(
    sources: Sources,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Listing:
    """List every copy of every chosen product. Data are read only for what no catalogue can tell.

    Args:
        sources: Volumes, images, addresses, products or a catalogue.
        executor: Reads the products side by side.
        progress: Called with the number of products done, and their total.
    """
    selection = Selection({**criteria, "columns": []})
    has_counts = selection.picks_values or selection.picks_footprints
    lister = _Lister(selection, Listing(selection.frame, has_counts), executor, progress)
    # A catalogue knows times and places, but no other values.
    known = selection.survey(sources) if selection.picks_values else sources
    with statuses_of(known, selection.kinds, selection.orbits) as statuses:
        rows = [row for status in statuses for row in lister.rows_of(status)]
    lister.listing.products = list({(row.path, row.volume): row for row in rows}.values())
    return lister.listing


@dataclass
class _Lister:
    selection: Selection
    listing: Listing
    executor: Executor | None
    progress: Progress | None

    def rows_of(self, status: SourceStatus) -> list[ListedProduct]:
        kinds, orbits = self.selection.kinds, self.selection.orbits
        found = Survey([*(status.surveyed or ()), status.noted])
        account_for(found, self.listing, kinds, orbits)
        unreached = {p: why for each in found.inventories for p, why in each.unreached.items()}
        self.listing.failures += (unreached[p] for p in status.untrusted if p in unreached)
        rows = [
            *self._opened([product for product in status.untrusted if product not in unreached]),
            *self._catalogued(status, status.trusted),
        ]
        if status.trusted and status.untrusted:
            order = {each.path: n for n, each in enumerate(select(found.products, kinds, orbits))}
            rows.sort(key=lambda row: order[row.path])
        offline = list(self._catalogued(status, status.offline))
        listed = {(row.path, row.volume) for row in offline}
        discs = ((e.volume_id, e.disc) for e in status.offline if e.key in listed)
        self.listing.offline += (
            f"{name or 'a source'} at {path}" for name, path in dict.fromkeys(discs)
        )
        return offline + rows

    def _catalogued(
        self, status: SourceStatus, entries: list[CatalogEntry]
    ) -> Iterator[ListedProduct]:
        window = self.selection.window
        is_counted = status.catalog is not None and not window.is_open
        counts = window.counts(status.catalog, entries) if status.catalog and is_counted else {}
        for entry in entries:
            needs_track = is_counted and entry.kind not in (None, "OHF")
            if entry.fault and (needs_track or not entry.is_reached):
                self.listing.failures.append(entry.fault)
            elif not is_counted or entry.row in counts:
                yield ListedProduct.of(entry, counts.get(entry.row))
            elif entry.kind is None:
                self.listing.passed_over.append(f"{entry.path} has no time or place")

    def _opened(self, products: list[Product]) -> list[ListedProduct]:
        if not self.listing.has_counts:
            return list(map(ListedProduct.of, products))
        products = self.selection.drop_unsuitable(products, [], self.listing).products
        task = partial(_count, self.selection)
        outcomes = run_tasks(task, products, self.executor, self.progress)
        counted = list(results_of(outcomes, self.listing.failures))
        self.selection.report(sum((flagged for _, flagged in counted), FlagCounts()))
        return [row for row, _ in counted if row.footprints]


def _count(selection: Selection, product: Product) -> tuple[ListedProduct, FlagCounts]:
    if selection.picks_values:
        table, flagged = selection.pick(product)
        return ListedProduct.of(product, len(table)), flagged
    return ListedProduct.of(product, selection.window.count(GroundTrack.of(product))), FlagCounts()
