"""From what a user names, be it a path, an address or a catalogue, to what it holds."""

from __future__ import annotations

import os
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from scvdr.catalogs.database import is_catalog, open_catalog
from scvdr.catalogs.query import SourceStatus, catalogued_inventories, statuses_in
from scvdr.errors import ScvdrError, bad_request, unknown_name, warn
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.product import Product
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import is_url
from scvdr.storage.node import Node
from scvdr.volumes.survey import (
    Opened,
    Survey,
    VolumeInventory,
    inventories_of,
    nothing_in,
    open_node,
    survey_node,
    survey_source,
)
from scvdr.volumes.volume import Volume, matching, select

Sources = Source | Opened | Iterable[Source | Opened]


# Which of the two it is depends on the file, so a union would make every caller cast.
def open(source: Source) -> Any:
    """Open one volume or one product. Nothing more is read until it is asked for.

    Args:
        source: A path or URL: of a folder, a disc image or an archive that holds one volume, or
            of a label or a data file.

    Returns:
        A `Volume`, or a `Product` for a label or data file.
    """
    node = locate(source)
    if is_catalog(node):
        found = survey(source)
    else:
        opened = open_node(node)
        if isinstance(opened, Product) or is_volume_root(opened.root):
            return opened
        found = Survey(inventories_of(opened))
    if not found.volumes:
        raise ScvdrError(found.unread[0]) if found.unread else nothing_in(node)
    volume, *others = found.volumes
    if others:
        paths = [each.path for each in found.volumes]
        names = ", ".join(paths[:3]) + (", ..." if paths[3:] else "")
        raise bad_request(f"holds {len(paths)} volumes ({names}); name one of them", source)
    for inventory in found.inventories:
        for finding in inventory.unread if inventory.volume is not volume else ():
            warn(finding.adding("It is left out."))
    return volume


def open_volume(source: Source) -> Volume:
    """Open a volume, as `open` does, for programs whose types are checked.

    Raises:
        ScvdrError: If the source is a single product.
    """
    opened = open(source)
    if not isinstance(opened, Volume):
        raise bad_request("is one product, and not a volume", name_of(source))
    return opened


def open_product(source: Source, name: str | None = None) -> Product:
    """Open a product, for programs whose types are checked.

    Args:
        source: The path or URL of a label or a data file; or, with `name`, of a volume.
        name: The product's name in that volume, such as "ANF00376.1".
    """
    opened: Opened = open(source)
    if isinstance(opened, Volume):
        if name is None:
            raise bad_request("is a volume; name one of its products too", opened.path)
        return opened[name]
    if name is not None and not matching([opened], name):
        raise unknown_name("product", name, [opened.name], opened.path)
    return opened


def survey(sources: Sources | Survey, orbits: Container[int] | None = None) -> Survey:
    """Find every volume and product. A catalogue stands for the sources that it was made of."""
    if isinstance(sources, Survey):
        return sources
    inventories: list[VolumeInventory] = []
    for source in listed(sources):
        if isinstance(source, Opened):
            inventories += survey_source(source, orbits).inventories
        elif is_catalog(node := locate(source)):
            inventories += catalogued_inventories(node, orbits)
        else:
            inventories += survey_node(node, orbits).inventories
    return Survey(inventories)


@contextmanager
def statuses_of(
    sources: Sources | Survey, kinds: list[str] | None, orbits: Container[int] | None
) -> Iterator[list[SourceStatus]]:
    """Yield how each source stands, with a catalogue's own sources in its place.

    The catalogues stay open inside the block.
    """
    with ExitStack() as catalogs:
        statuses = []
        given = [sources] if isinstance(sources, Survey) else listed(sources)
        for source in given:
            if node := catalog_named(source):
                statuses += statuses_in(catalogs.enter_context(open_catalog(node)), kinds, orbits)
            else:
                found = survey(source, orbits)
                products = select(found.products, kinds, orbits)
                statuses.append(SourceStatus(surveyed=found.inventories, untrusted=products))
        yield statuses


def catalog_named(source: Source | Opened | Survey) -> Node | None:
    """Return the local catalogue that a source is, or None. The survey refuses one on a server."""
    if not isinstance(source, str | os.PathLike) or is_url(source):
        return None
    node = locate(source)
    return node if is_catalog(node) else None


def listed(sources: Sources) -> list[Source | Opened]:
    """Return one source or several as a list."""
    return [sources] if isinstance(sources, str | os.PathLike | Opened) else list(sources)


def name_of(source: Source | Opened) -> str:
    """Return a source's name for a report, without the password that an address may hold."""
    return source.path if isinstance(source, Opened) else re.sub(r"//[^/]*@", "//", str(source))
