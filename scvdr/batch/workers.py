"""Where tasks run: in a pool of processes or on a Dask cluster, and how either can fail."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager, suppress
from typing import Any

from scvdr.errors import Finding, error, warn
from scvdr.extras import require

_WATCH_SECONDS = 2.0
# By name, since Dask is optional and has moved these between its modules.
_SCHEDULER_GONE = ("CommClosedError", "ClosedClientError", "FutureCancelledError")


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
