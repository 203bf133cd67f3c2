"""The one runner behind every job: a task for each item, and no item stops the rest."""

from __future__ import annotations

import copy
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, Generic, TypeVar

from scvdr.errors import Finding, ScvdrError, collect_warnings, error, warn
from scvdr.extras import require
from scvdr.products.identify import anf_files
from scvdr.products.product import Product
from scvdr.storage.http import DEFAULT_CONNECTIONS
from scvdr.storage.names import is_url
from scvdr.storage.node import Node

Item = TypeVar("Item")
Result = TypeVar("Result")

# Called with the number of tasks done and their total.
Progress = Callable[[int, int], None]

_IN_FLIGHT = 256

_WATCH_SECONDS = 2.0
# By name, since Dask is optional and has moved these between its modules.
_SCHEDULER_GONE = ("CommClosedError", "ClosedClientError", "FutureCancelledError")


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """A task's result or its failure, and the warnings that it gave on the way."""

    result: Result | None
    failure: Finding | None
    warnings: list[Finding]


def attempt(task: Callable[[Item], Result], item: Item) -> Outcome[Result]:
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
    """Each item's outcome, in the items' order. At most `in_flight` results wait in memory."""
    if executor:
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
    """The results; warnings are issued here, in the caller's process, and failures are listed."""
    for outcome in outcomes:
        for finding in outcome.warnings:
            warn(finding)
        if outcome.failure:
            failures.append(outcome.failure)
        elif outcome.result is not None:
            yield outcome.result


def _paths_in(item: object) -> list[str]:
    """Of the products and files that a task works on."""
    members = item if type(item) is tuple else (item,)
    files = [str(member) for member in members if isinstance(member, Node)]
    return [member.path for member in members if isinstance(member, Product)] + files


def _fresh(item: Any) -> Any:
    """A product keeps the label that it reads. A task gets a copy, so that none stays in memory."""
    if type(item) is tuple:
        return tuple(map(_fresh, item))
    return copy.copy(item) if isinstance(item, Product) else item


def _in_threads(task: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Outcome[Result]]:
    """Tasks that wait for a server can wait together."""
    with ThreadPoolExecutor(DEFAULT_CONNECTIONS) as pool:
        yield from _submitted(task, items, pool, 2 * DEFAULT_CONNECTIONS)


def _submitted(
    task: Callable[[Item], Result], items: Sequence[Item], executor: Executor, in_flight: int
) -> Iterator[Outcome[Result]]:
    waiting: deque[tuple[Item, Future[Outcome[Result]]]] = deque()
    try:
        for item in items:
            waiting.append((item, executor.submit(attempt, task, item)))
            if len(waiting) >= in_flight:
                yield _outcome(*waiting.popleft())
        while waiting:
            yield _outcome(*waiting.popleft())
    except Exception as cause:
        if finding := executor_fault(cause):
            raise ScvdrError(finding) from cause
        raise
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


@contextmanager
def open_executor(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None for one job."""
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # Not forked: pyarrow runs threads, whose locks a fork would copy.
        with ProcessPoolExecutor(jobs, get_context("spawn"), _start_worker) as pool:
            yield pool
    else:
        yield None


def kills_workers(cause: BaseException) -> bool:
    """Whether Dask gave up on one task because its workers kept dying; the others can go on."""
    return type(cause).__name__ == "KilledWorker"


def executor_fault(cause: BaseException) -> Finding | None:
    """The finding for an executor that can run nothing more."""
    if isinstance(cause, BrokenExecutor):
        return Finding("worker-died", "", "a worker process died; was it out of memory?")
    if isinstance(cause, CancelledError) or type(cause).__name__ in _SCHEDULER_GONE:
        message = "the scheduler closed or cancelled the work before it was done; run it again"
        return Finding("scheduler-lost", "", message)
    return None


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        client = require("distributed").Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as cause:
        raise error("bad-request", address, f"no Dask scheduler answers: {cause}") from cause
    done = threading.Event()
    threading.Thread(target=_watch, args=(client, address, done), daemon=True).start()
    try:
        yield client.get_executor(pure=False)
    finally:
        done.set()
        with suppress(OSError, TimeoutError):
            client.close(timeout=5)


def _watch(client: Any, address: str, done: threading.Event) -> None:
    """Dask waits for workers without a word, which looks like a hang."""
    had_workers = True
    while not done.is_set():
        try:
            has_workers = bool(client.nthreads())
        except Exception:  # the tasks themselves report a scheduler that is gone
            return
        if had_workers and not has_workers:
            warn(Finding("no-workers", address, "the cluster has no workers; waiting for one"))
        had_workers = has_workers
        done.wait(_WATCH_SECONDS)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    import signal
    from multiprocessing import parent_process

    def exit_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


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
