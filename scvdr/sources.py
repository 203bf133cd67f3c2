"""`scvdr.open`: one volume or one product."""

from __future__ import annotations

from typing import Any

from scvdr.catalogs.database import is_catalog
from scvdr.errors import ScvdrError, bad_request, warn
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.product import Product
from scvdr.storage.locate import Source, locate
from scvdr.volumes.survey import Opened as Opened
from scvdr.volumes.survey import Sources as Sources
from scvdr.volumes.survey import Survey, inventories_of, nothing_in, open_node, survey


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
    for holding in found.holdings:
        for finding in holding.unread if holding.volume is not volume else ():
            warn(finding.adding("It is left out."))
    return volume
