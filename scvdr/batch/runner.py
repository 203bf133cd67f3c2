"""The one runner behind every job: a task for each item, and no item stops the rest."""

from __future__ import annotations

import copy
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, Generic, TypeVar

from scvdr.batch.workers import Cores, executor_fault, kills_workers, would_seek
from scvdr.errors import Finding, ScvdrError, collect_warnings, warn
from scvdr.products.identify import anf_files
from scvdr.products.product import Product
from scvdr.storage.http import DEFAULT_CONNECTIONS
from scvdr.storage.local import local_paths
from scvdr.storage.names import is_url
from scvdr.storage.node import Node

Item = TypeVar("Item")
Result = TypeVar("Result")

# Called with the number of tasks done and their total.
Progress = Callable[[int, int], None]

_IN_FLIGHT = 256
# Starting workers takes about as long as this much work; a small file costs as much as a large one
# of `_BYTES_A_FILE`.
_WORTH_WORKERS_BYTES, _BYTES_A_FILE = 64 * 2**20, 2**18
_LONGEST_BATCH, _BATCHES_A_WORKER = 16, 16

# In a worker process, the task and the items. They are sent once, so that what is read once for a
# source, such as its formats, serves all its products.
_work: list[Any] = []


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """A task's result or its failure, and the warnings that it gave on the way."""

    result: Result | None
    failure: Finding | None
    warnings: list[Finding]


def attempt(task: Callable[[Item], Result], item: Item) -> Outcome[Result]:
    """Run one task, and catch its failure and its warnings."""
    with collect_warnings() as warnings:
        try:
            return Outcome(task(_fresh(item)), None, warnings)
        except ScvdrError as fault:
            if fault.finding.code == "missing-extra":
                raise
            return Outcome(None, fault.finding, warnings)


def run_tasks(
    task: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None = None,
    progress: Progress | None = None,
    in_flight: int = _IN_FLIGHT,
) -> Iterator[Outcome[Result]]:
    """Yield each item's outcome, in the items' order. At most `in_flight` wait in memory."""
    if isinstance(executor, Cores) and not (executor.asked_for or _is_worth_workers(items)):
        executor = None
    if isinstance(executor, Cores):
        outcomes = _in_processes(task, items, executor)
    elif executor:
        outcomes = _submitted(task, items, executor, in_flight)
    elif any(map(is_url, (path for item in items for path in _paths_in(item)))):
        outcomes = _in_threads(task, items)
    else:
        outcomes = (attempt(task, item) for item in items)
    if progress:
        progress(0, len(items))
    for done, outcome in enumerate(outcomes, 1):
        if progress:
            progress(done, len(items))
        yield outcome


def results_of(outcomes: Iterator[Outcome[Result]], failures: list[Finding]) -> Iterator[Result]:
    """Yield the results, issue the warnings in the caller's process, and list the failures."""
    for outcome in outcomes:
        for finding in outcome.warnings:
            warn(finding)
        if outcome.failure:
            failures.append(outcome.failure)
        elif outcome.result is not None:
            yield outcome.result


def _members_of(item: object) -> list[Product | Node]:
    """Return the products and files that a task works on: the item, or those in a tuple."""
    members = item if isinstance(item, tuple) else (item,)
    return [member for member in members if isinstance(member, Product | Node)]


def _paths_in(item: object) -> list[str]:
    return [each.path if isinstance(each, Product) else str(each) for each in _members_of(item)]


def _fresh(item: Any) -> Any:
    """Return an item with copies of its products, so that no label that is read stays in memory."""
    if isinstance(item, tuple) and _members_of(item):
        members = [_fresh(member) for member in item]
        return item._make(members) if hasattr(item, "_make") else tuple(members)
    return copy.copy(item) if isinstance(item, Product) else item


def _is_worth_workers(items: Sequence[object]) -> bool:
    """Return whether the items are much work, and lie here on a drive that need not seek."""
    total, drives = 0, set[Path]()
    for item in items:
        for member in _members_of(_fresh(item)):
            with suppress(ScvdrError), collect_warnings():  # the task reports it
                if is_url(_paths_in(member)[0]):
                    return False
                file = member.file_of() if isinstance(member, Product) else member
                total += _BYTES_A_FILE + file.store.size(file.parts)
                drives.update(path.parent if path.is_file() else path for path in local_paths(file))
        if total >= _WORTH_WORKERS_BYTES:
            return len(items) > 1 and not would_seek(drives)
    return False


def _in_processes(
    task: Callable[[Item], Result], items: Sequence[Item], cores: Cores
) -> Iterator[Outcome[Result]]:
    """Run the tasks in batches, each of which is named to a worker by its range alone."""
    if not items:
        return
    step = min(max(len(items) // (cores.count * _BATCHES_A_WORKER), 1), _LONGEST_BATCH)
    batches = [slice(first, first + step) for first in range(0, len(items), step)]
    waiting: deque[Future[list[Outcome[Result]]]] = deque()
    pool = cores.pool(len(batches), _receive_work, pickle.dumps((task, items)))
    try:
        with _executor_faults():
            for batch in batches:
                waiting.append(pool.submit(_run_batch, batch))
                if len(waiting) > 4 * cores.count:
                    yield from waiting.popleft().result()
            last = [outcome for future in waiting for outcome in future.result()]
    finally:
        pool.shutdown(cancel_futures=True)
    yield from last


def _receive_work(payload: bytes) -> None:
    _work[:] = pickle.loads(payload)


def _run_batch(batch: slice) -> list[Outcome[Any]]:
    task, items = _work
    return [attempt(task, item) for item in items[batch]]


@contextmanager
def _executor_faults() -> Iterator[None]:
    """Turn the failure of an executor as a whole into our error."""
    try:
        yield
    except Exception as cause:
        if finding := executor_fault(cause):
            raise ScvdrError(finding) from cause
        raise


def _in_threads(task: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Outcome[Result]]:
    """Run the tasks in threads, since those that wait for a server can wait together."""
    with ThreadPoolExecutor(DEFAULT_CONNECTIONS) as pool:
        yield from _submitted(task, items, pool, 2 * DEFAULT_CONNECTIONS)


def _submitted(
    task: Callable[[Item], Result], items: Sequence[Item], executor: Executor, in_flight: int
) -> Iterator[Outcome[Result]]:
    waiting: deque[tuple[Item, Future[Outcome[Result]]]] = deque()
    try:
        with _executor_faults():
            for item in items:
                waiting.append((item, executor.submit(attempt, task, item)))
                if len(waiting) >= in_flight:
                    yield _outcome(*waiting.popleft())
            while waiting:
                yield _outcome(*waiting.popleft())
    finally:
        for _, future in waiting:
            future.cancel()


def _outcome(item: object, future: Future[Outcome[Result]]) -> Outcome[Result]:
    try:
        return future.result()
    except Exception as cause:
        if not kills_workers(cause):
            raise
        path = next(iter(_paths_in(item)), "")
        message = "each worker that took it died; was it out of memory?"
        return Outcome(None, Finding("worker-died", path, message), [])


def run_sharing_files(
    task: Callable[[Product], Result],
    products: list[Product],
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome[Result]]:
    """Return each product's outcome, in order. An NFF needs its ANF, so one worker takes both."""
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
