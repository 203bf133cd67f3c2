"""One kind of record from many products, as one table in memory."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Unpack

from scvdr.batch.account import Account
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Criteria, Selection
from scvdr.errors import Finding, ScvdrError, bad_request, warn
from scvdr.products.opening import Sources
from scvdr.science.flags import FlagCounts
from scvdr.table.table import Table, concatenate


def load(
    sources: Sources,
    *,
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> Table:
    """The selected records, with `orbit`, `time_utc`, `latitude` and `longitude` added.

    A damaged product is an error; with `salvage`, what is lost is a warning.
    """
    selection = Selection(criteria, law=law)
    account = Account()
    products, failures = selection.products(sources, account), account.failures
    kinds = sorted({product.kind or product.name for product in products})
    if len(kinds) > 1:
        raise bad_request(f"one table holds one kind; choose from {', '.join(kinds)}")
    outcomes = run_tasks(partial(selection.pick, salvage=salvage), products, executor, progress)
    picked = list(results_of(outcomes, failures))
    tables = [each.table for each in picked]
    if failures and not (salvage and tables):
        raise ScvdrError(failures[0])
    for failure in failures:
        warn(failure)
    if not tables:
        raise bad_request("the selection is empty: no product matches")
    selection.report(sum((each.flagged for each in picked), FlagCounts()))
    table = concatenate(tables)
    if not len(table):
        warn(Finding("empty-selection", "", "the selection is empty: no footprint matches"))
    return table
