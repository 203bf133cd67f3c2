"""ls and catalog."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import note, say, say_json, say_table
from scvdr.errors import ScvdrError, plural

if TYPE_CHECKING:
    from scvdr.batch.report import JobReport
    from scvdr.jobs.ls import Listing


@click.command()
@options.sources
@options.kind
@options.choosing("keep")
@options.workers
@options.as_json
def ls(
    sources: tuple[str, ...], jobs: int, scheduler: str | None, as_json: bool, **criteria: Any
) -> None:
    """List products, or say which orbits and discs cover a place.

    Data files are opened only to choose by place, time or value. A catalogue answers for places
    and times by itself, even when its discs are offline.

    \b
    Example:
      scvdr ls sample_volumes/MG_2101 --kind ANF --orbits 376-377
      scvdr ls sample_volumes/MG_2101 --near 0,10,300
    """
    from scvdr.jobs.ls import list_products

    with options.batch(jobs, scheduler) as batch:
        listing = list_products(sources, **batch, **criteria)
    if listing.failures and not listing.products and not any(criteria.values()):
        for failure in listing.failures[1:]:
            note(f"failed: {failure}")
        raise ScvdrError(listing.failures[0])  # nothing at all could be read
    heading = ["name", "kind", "orbit", "version", "path"]
    heading += ["volume"] if listing.has_counts or as_json else []
    heading += ["footprints"] if listing.has_counts else []
    rows = [[getattr(product, key) for key in heading] for product in listing.products]
    if as_json:
        products = [dict(zip(heading, row, strict=True)) for row in rows]
        found = {"products": products, "orbits": listing.orbits, "volumes": listing.volumes}
        about = {
            key: getattr(listing, key) for key in ("frame", "offline", "failures", "passed_over")
        }
        say_json({"ok": listing.ok, **found, **about})
    elif rows:
        say_table([heading, *rows])
    for disc in listing.offline:
        note(f"warning: {disc} is offline or has moved; it is listed from the catalogue")
    if not rows and listing.ok:
        note("the selection is empty: no product matches")
    is_summed_up = listing.has_counts or listing.failures or listing.passed_over
    _end(listing, _coverage(listing) if is_summed_up and not as_json else None)


def _coverage(listing: Listing) -> str:
    from scvdr.catalogs.database import orbits_in_words

    words = [
        f"Listed {plural(len(listing.products), 'product')}",
        listing.orbits and f"of {orbits_in_words(listing.orbits)}",
        listing.volumes and f"on {', '.join(listing.volumes)}",
        listing.has_counts and f"(frame {listing.frame})",
    ]
    return " ".join(word for word in words if isinstance(word, str))


@click.command()
@options.sources
@options.output("FILE.gpkg", "The catalogue. One that exists is brought up to date.")
@options.workers
@options.as_json
def catalog(
    sources: tuple[str, ...], output: str, jobs: int, scheduler: str | None, as_json: bool
) -> None:
    """Keep every product's ground track, so that places are found without reading everything.

    The catalogue is a SOURCE for other commands, and opens in a GIS as a coverage map. A second
    run reads only what is new or changed, and keeps the sources of earlier runs.

    \b
    Example:
      scvdr catalog sample_volumes -o magellan.gpkg
    """
    from scvdr.jobs.catalog import catalog

    with options.batch(jobs, scheduler) as batch:
        report = catalog(sources, output, **batch)
    if as_json:
        say_json({"ok": report.ok, **vars(report)})
    changes = {key: getattr(report, key) for key in ("added", "updated", "unchanged", "removed")}
    done = ", ".join(f"{len(paths):,} {key}" for key, paths in changes.items() if paths)
    held = f"{plural(report.products, 'product')} on {plural(len(report.volumes), 'volume')}"
    _end(report, None if as_json else f"Wrote {output}, with {held}: {done or 'none added'}")


def _end(account: JobReport, summary: str | None) -> None:
    """Name what was left aside, and then count it in the very last line."""
    for name in account.passed_over:
        note(f"passed over: {name}")
    for failure in account.failures:
        note(f"failed: {failure}")
    if summary:
        left = ((account.passed_over, "passed over"), (account.failures, "could not be read"))
        say(summary + "".join(f"; {len(items):,} {words}" for items, words in left if items) + ".")
    if not account.ok:
        raise SystemExit(1)


COMMANDS = [ls, catalog]
