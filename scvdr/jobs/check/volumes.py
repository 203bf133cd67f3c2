"""Checks of a volume as a whole: its medium, its index and its own files."""

from __future__ import annotations

from collections.abc import Iterator

from scvdr.batch.runner import run_tasks
from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.check.relations import check_index_rows
from scvdr.products.integrity import assess
from scvdr.products.pds3 import read_index
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.volumes.expected import missing_own_files
from scvdr.volumes.survey import VolumeInventory
from scvdr.volumes.volume import Volume


def check_volume(holding: VolumeInventory, volume: Volume) -> list[Finding]:
    """Reading does without a damaged index or VOLDESC, and only warns; here they are errors."""
    findings = []
    for step in (_medium, _index, _cumulative_index, _own_files, _other_files):
        try:
            for finding in step(holding, volume):
                findings.append(finding)
        except ScvdrError as fault:
            findings.append(fault.finding)
    return [*volume.faults, *findings]


def _medium(holding: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    if isinstance(volume.root.store, IsoStore):
        yield from volume.root.store.verify()


def _index(holding: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    if volume.indexed_products is not None and volume.index is not None:
        yield from check_index_rows(volume.index, volume.id)
    for product in holding.unindexed:
        yield Finding("not-indexed", product.path, "is not in the index")
    if not (holding.products or holding.unread or holding.discs or holding.passed_over):
        yield Finding("no-products", volume.path, "holds no data file")


def _cumulative_index(holding: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    read_index(volume.root, "CUMINDEX")  # the volume would keep it, and a shelf has 49 long ones
    yield from ()


def _own_files(holding: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    return missing_own_files(volume.root, holding.products)


def _other_files(holding: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    """Judge the documents, formats, indexes and software."""
    files = list(dict.fromkeys(holding.other_files))
    for outcome in run_tasks(assess, files):
        yield from outcome.result.findings if outcome.result else filter(None, [outcome.failure])
