"""The files that a source should have, but has not: the judge's answer for what is absent."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from scvdr.errors import Finding, ScvdrError, collect_warnings
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.storage.names import path_key
from scvdr.storage.node import Node
from scvdr.volumes.bundle import check_bundle
from scvdr.volumes.expected import missing_own_files
from scvdr.volumes.survey import VolumeInventory, inventories_of
from scvdr.volumes.volume import Volume


def missing_files(root: Node, known: Iterable[Finding] = ()) -> list[Finding]:
    """Return a finding for each file that an index, a label or the discs' layout names in vain.

    Files below a folder that a `known` finding is about are not named again.
    """
    named = tuple(path_key(finding.path) for finding in known)
    found: list[Finding] = []
    with collect_warnings():
        for inventory in inventories_of(Volume(root)):
            if inventory.volume is None or inventory.volume.root.store is root.store:
                found += _absent_from(inventory, root)
    return [
        finding
        for finding in dict.fromkeys(found)
        if not any(f"{path_key(finding.path)}/".startswith(f"{path}/") for path in named)
    ]


def _absent_from(inventory: VolumeInventory, root: Node) -> Iterator[Finding]:
    yield from inventory.unreached.values()
    yield from (finding for finding in inventory.unread if finding.code == "missing-file")
    for finding in check_bundle(inventory):
        if finding.code.startswith("missing-"):
            yield _about(root, finding)
    for product in inventory.unlabelled:
        label = f"{product.path.rpartition('.')[0]}.LBL"
        yield Finding("missing-label", label, "is not there, though its data file is")
    labelled = (p for p in inventory.products if p.kind or p.standard == "PDS4")
    for product in (p for p in labelled if p not in inventory.unreached):
        try:
            product.file_of()
        except ScvdrError as fault:
            if fault.finding.code == "missing-file":
                is_own = isinstance(product, MagellanProduct)
                yield fault.finding if is_own else _about(root, fault.finding)
    with suppress(ScvdrError):  # the survey has noted a folder that cannot be listed
        if inventory.volume is not None:
            yield from missing_own_files(inventory.volume.root, inventory.products)


def _about(root: Node, finding: Finding) -> Finding:
    """Return a finding as the source's, since the label or inventory that it names is sound."""
    if finding.path == str(root):
        return finding
    return Finding(finding.code, str(root), str(finding))
