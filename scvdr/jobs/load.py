"""One kind of record from many products, as one table in memory."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Unpack

from scvdr.batch.duplicates import warn_of_versions
from scvdr.batch.report import JobReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import with_criteria
from scvdr.codes import Trait
from scvdr.errors import Finding, SalvageableError, ScvdrError, bad_request, warn
from scvdr.science.flags import FlagCounts
from scvdr.sources import Sources
from scvdr.table.table import Table, concatenate


@with_criteria
def load(
    sources: Sources,
    *,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Table:
    """Read the chosen records of one kind into one table.

    Args:
        sources: Volumes, images, addresses, products or a catalogue.
        law: A scattering law to fit to ANF records, whose columns are then added.
        salvage: Keep the whole records of damaged files, and warn of whatever was not read.
        executor: Reads the products in parallel.
        progress: Called with the number of products done, and their total.

    Returns:
        The records, with ``orbit``, ``time_utc``, ``latitude`` and ``longitude`` added.
        ``table.field("latitude").description`` names the frame.

    Raises:
        ScvdrError: If any product or disc could not be read, unless ``salvage`` is set.
    """
    selection, account = Selection(criteria, law=law), JobReport()
    products, ruled_out = selection.choose(sources, account)
    kinds = {product.kind or product.name for product in products}
    kinds.update(entry.kind for entry in ruled_out if entry.kind)
    if len(kinds) > 1:
        raise bad_request(f"one table holds one kind; choose from {', '.join(sorted(kinds))}")
    if account.failures and not salvage:
        raise _first_of(account.failures)
    warn_of_versions(products)
    outcomes = run_tasks(partial(selection.pick, salvage=salvage), products, executor, progress)
    picked = list(results_of(outcomes, account.failures))
    if account.failures and not (salvage and (picked or ruled_out)):
        raise _first_of(account.failures)
    if not kinds:
        raise bad_request("the selection is empty: no product matches")
    for failure in account.failures:
        warn(failure)
    for name in account.passed_over:
        warn(Finding("passed-over", "", f"passed over: {name}"))
    selection.report(sum((each.flagged for each in picked), FlagCounts()))
    table = concatenate([each.table for each in picked] or [selection.nothing_of(*kinds)])
    if not len(table):
        warn(Finding("empty-selection", "", "the selection is empty: no footprint matches"))
    return table


def _first_of(failures: list[Finding]) -> ScvdrError:
    first, *others = failures
    more = f"{len(others):,} more could not be read either; `scvdr check` lists them all."
    error_type = SalvageableError if first.has(Trait.SALVAGE) else ScvdrError
    return error_type(first.adding(more) if others else first)
