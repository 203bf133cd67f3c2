"""`scvdr.fetch`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Unpack

from scvdr.batch.report import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import formerly, with_criteria
from scvdr.errors import ScvdrError, bad_request
from scvdr.jobs.fetch.mirror import DownloadGroup, Mirror, deliver
from scvdr.jobs.fetch.plan import Origin, WantedFiles, origins, wanted_files
from scvdr.products.product import Product
from scvdr.products.subset import SUBSET_FILE
from scvdr.storage.locate import Source
from scvdr.storage.node import Node, Parts
from scvdr.storage.output import claim_folder
from scvdr.volumes.missing import missing_files

_WITHIN_A_FILE = ("columns", "where", "flagged")


@dataclass
class FetchReport(OutputReport):
    """What `fetch` did, or would do.

    Attributes:
        products: How many products were chosen, with those that they need.
        files: How many files were still to be fetched when it started.
        bytes: The size of those files.
        written: The files that were fetched.
        skipped: The files that were there already.
        failures: What could not be fetched, or did not verify.
    """

    products: int = 0
    files: int = 0
    bytes: int = 0

    _JSON_KEYS = ("products", "files", "bytes")


@formerly(folder="out")
@with_criteria
def fetch(
    source: Source,
    out: str | os.PathLike[str],
    *,
    dry_run: bool = False,
    connections: int = 4,
    salvage: bool = False,
    announce: Callable[[FetchReport], None] | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> FetchReport:
    """Mirror the chosen products, with their labels, formats, index, ANFs and G-matrices.

    Run it again to go on after an interruption, or to add more.

    Args:
        source: The address of a volume, of the archive's root or of a PDS4 bundle; or a catalogue.
        out: Where the mirror goes. Several volumes get a folder each in it.
        dry_run: Only find out how much there is to fetch.
        connections: How many requests to keep going at once.
        salvage: Keep a product that arrived whole but does not verify. It still counts as failed.
        announce: Called with the report once its size is known, before any data are fetched.
        progress: Called with the number of tasks done and their total.
        **criteria: `kind` and `orbits`; with a catalogue also `start`, `stop`, `box`, `near`,
            `region` and `frame`.
    """
    if inside := [name for name in _WITHIN_A_FILE if criteria.get(name)]:
        raise bad_request(f"fetch takes whole files, and cannot choose by {inside[0]}")
    if connections < 1:
        raise bad_request(f"connections must be 1 or more, not {connections}")
    report = FetchReport(output=Path(out))
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(connections))
        found = origins(source, Path(out), Selection(criteria), report, connections)
        plans = list(filter(None, (_plan(each, report, pool, progress) for each in found)))
        parcels = [parcel for plan in plans for parcel in plan.parcels]
        wanted = [copy for parcel in parcels for copy in parcel.wanted]
        report.files, report.bytes = len(wanted), sum(copy.size for copy in wanted)
        report.skipped = [c.target for parcel in parcels for c in parcel.copies if not c.file]
        if announce:
            announce(report)
        if dry_run:
            return report
        for plan in plans:
            stack.enter_context(claim_folder(plan.mirror.folder))
            plan.mirror.write_note(plan.wishes.indexed, plan.wishes.found, plan.parcels)
        # Formats come before the products, which are judged by them.
        for is_product in (False, True):
            due = [each for each in parcels if each.wanted and each.is_product == is_product]
            outcomes = run_tasks(partial(deliver, salvage=salvage), due, pool, progress)
            for written, faults in results_of(outcomes, report.failures):
                report.written += written
                report.failures += faults
        for plan in plans:
            plan.mirror.note_arrivals(plan.parcels, set(report.written))
    return report


class _VolumePlan(NamedTuple):
    """What is to be taken from one volume."""

    mirror: Mirror
    wishes: WantedFiles
    parcels: list[DownloadGroup]


def _plan(
    origin: Origin, report: FetchReport, pool: Executor, progress: Progress | None
) -> _VolumePlan | None:
    """Return one volume's plan; None if nothing is taken from it."""
    try:
        wishes = wanted_files(origin.volume, origin.choice, report)
    except ScvdrError as fault:
        report.failures.append(fault.finding)
        return None
    if not any(wishes):
        return None
    mirror = Mirror(origin.volume, origin.folder)
    items: Sequence[Parts | Product | Node] = [
        *_each_once([*wishes.others, *_list_files(mirror)]),
        *wishes.indexed,
        *wishes.found,
    ]
    parcels = list(results_of(run_tasks(mirror.parcel, items, pool, progress), report.failures))
    report.failures += (fault for parcel in parcels for fault in parcel.faults)
    if origin.choice.is_all:
        report.add_findings(missing_files(origin.volume.root, report.failures))
    report.products += len(wishes.indexed) + len(wishes.found)
    return _VolumePlan(mirror, wishes, parcels)


def _list_files(mirror: Mirror) -> list[Node]:
    """Return the volume's list of checksums, which the mirror keeps, with its label if any."""
    if mirror.checksums is None:
        return []
    file = mirror.checksums.file
    label = file.parent.find(f"{file.stem}.LBL") if file.suffix == ".TAB" else None
    return [file, label] if label else [file]


def _each_once(files: Iterable[Node]) -> list[Node]:
    """Return each file once, without the note of a source that is a mirror itself."""
    return [file for file in dict.fromkeys(files) if file.name.lower() != SUBSET_FILE]
