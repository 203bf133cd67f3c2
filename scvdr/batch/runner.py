"""The one runner behind every job: a task for each item, and no item stops the rest."""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from scvdr.batch.workers import executor_fault, kills_workers
from scvdr.errors import Finding, ScvdrError, collect_warnings, warn
from scvdr.products.product import Product
from scvdr.storage.http import connections_allowed
from scvdr.storage.names import is_url
from scvdr.storage.node import Node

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
    with ThreadPoolExecutor(connections_allowed()) as pool:
        yield from _submitted(task, items, pool, 2 * connections_allowed())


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
