"""Run a task on each product in such a way that every data file is read once."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from functools import partial
from itertools import accumulate

from scvdr.batch.runner import Outcome, Progress, Result, attempt, run_tasks
from scvdr.errors import ScvdrError
from scvdr.products.identify import anf_files
from scvdr.products.product import Product


def run_sharing_files(
    task: Callable[[Product], Result],
    products: list[Product],
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome[Result]]:
    """Each product's outcome, in order. An NFF needs its ANF, so one worker takes both."""
    rows_by_key: dict[object, list[int]] = {}
    for row, product in enumerate(products):
        key = (product.orbit, product.standard) if product.kind in ("ANF", "NFF") else row
        rows_by_key.setdefault(key, []).append(row)
    groups = [tuple(products[row] for row in rows) for rows in rows_by_key.values()]
    products_done = [0, *accumulate(map(len, groups))]

    def advance(groups_done: int, _: int) -> None:
        if progress:
            progress(products_done[groups_done], len(products))

    outcomes: dict[int, Outcome[Result]] = {}
    results = run_tasks(partial(_with_files_held, task), groups, executor, advance)
    for rows, group in zip(rows_by_key.values(), results, strict=True):
        lost = Outcome[Result](None, group.failure, [])
        outcomes.update(zip(rows, group.result or [lost] * len(rows), strict=True))
    return [outcomes[row] for row in range(len(products))]


def _with_files_held(
    task: Callable[[Product], Result], group: tuple[Product, ...]
) -> list[Outcome[Result]]:
    with ExitStack() as stack:
        for product in group:
            with suppress(ScvdrError):  # the task reports it
                for file in (*product.files(), *anf_files(product)):
                    stack.enter_context(file.held())
        return [attempt(task, product) for product in group]
