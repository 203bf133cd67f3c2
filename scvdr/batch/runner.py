"""The one runner behind every job: a task for each item, and no item stops the rest."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from scvdr.errors import Finding, ScvdrError, collect_warnings, error, warn
from scvdr.extras import require

Item = TypeVar("Item")
Result = TypeVar("Result")

# Called with the number of tasks done and their total.
Progress = Callable[[int, int], None]

_IN_FLIGHT = 256


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """A task's result or its failure, and the warnings that it gave on the way."""

    result: Result | None
    failure: Finding | None
    warnings: list[Finding]


def attempt(task: Callable[[Item], Result], item: Item) -> Outcome[Result]:
    with collect_warnings() as warnings:
        try:
            return Outcome(task(item), None, warnings)
        except ScvdrError as fault:
            if fault.finding.code == "missing-extra":
                raise
            return Outcome(None, fault.finding, warnings)


def run_tasks(
    task: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[Outcome[Result]]:
    """Each item's outcome, in the items' order."""
    outcomes = _submitted(task, items, executor) if executor else (attempt(task, i) for i in items)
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


def _submitted(
    task: Callable[[Item], Result], items: Sequence[Item], executor: Executor
) -> Iterator[Outcome[Result]]:
    waiting: deque[Future[Outcome[Result]]] = deque()
    try:
        for item in items:
            waiting.append(executor.submit(attempt, task, item))
            if len(waiting) >= _IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenExecutor as cause:
        raise error("worker-died", "", "a worker process died; was it out of memory?") from cause
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def open_executor(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None for one job."""
    if scheduler:
        try:
            client = require("distributed").Client(scheduler, timeout=15, set_as_default=False)
        except (OSError, ValueError) as cause:
            raise error("bad-request", scheduler, f"no Dask scheduler answers: {cause}") from cause
        with client:
            yield client.get_executor(pure=False)
    elif jobs > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # Not forked: pyarrow and fsspec run threads, whose locks a fork would copy.
        with ProcessPoolExecutor(jobs, get_context("spawn"), _start_worker) as pool:
            yield pool
    else:
        yield None


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    import signal
    import threading
    from multiprocessing import parent_process

    def exit_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
