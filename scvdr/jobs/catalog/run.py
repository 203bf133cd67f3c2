"""`scvdr.catalog`: read the sources once, and keep where and when each product was measured."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from scvdr.batch.runner import Progress
from scvdr.catalogs.database import SUFFIX, catalog_at, new_catalog, open_catalog
from scvdr.catalogs.freshness import local_path
from scvdr.catalogs.query import catalog_named
from scvdr.errors import bad_request
from scvdr.extras import require
from scvdr.jobs.catalog.update import CatalogReport, Update
from scvdr.storage.locate import locate
from scvdr.storage.names import is_url
from scvdr.storage.output import claim_file
from scvdr.volumes.survey import Opened, Sources, listed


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
    for library in ("pyarrow", "pyogrio", "shapely"):
        require(library)
    report = CatalogReport()
    locations = list(_locations(sources, report))
    # The earlier catalogue is closed first, so that the draft can replace it on any system.
    with claim_file(target), new_catalog(target) as draft, ExitStack() as opened:
        earlier = (
            opened.enter_context(open_catalog(catalog_at(target))) if target.exists() else None
        )
        Update(earlier, draft, report, executor, progress).run(locations)
    return report


def _locations(sources: Sources, report: CatalogReport) -> Iterator[str]:
    """Each source by a name that holds in any working folder."""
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
    """A catalogue is made to be passed on."""
    address = urlsplit(url)
    if "@" in address.netloc:
        message = "a catalogue keeps no password. Use `scvdr fetch`, and catalogue the copy"
        raise bad_request(message, url.replace(address.netloc, address.netloc.rpartition("@")[2]))
    return url
