"""Where a command's tasks run: on this machine's cores, or on a Dask cluster.

Only the command comes here. The library stays in one process unless it is given an executor.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from scvdr.errors import Finding, error, warn
from scvdr.extras import require

# All workers together get this share of the memory, and each is reckoned at an export's peak.
MEMORY_SHARE, WORKER_BYTES = 0.25, 300 * 10**6
_USUAL_MEMORY = 8 * 2**30  # where the system does not say
_MOST_UNASKED, _MOST_ON_WINDOWS = 16, 61

_WATCH_SECONDS = 2.0
# By name, since Dask is optional and has moved these between its modules.
_SCHEDULER_GONE = ("CommClosedError", "ClosedClientError", "FutureCancelledError")


@dataclass(frozen=True)
class Cores(Executor):
    """Up to `count` processes, which the runner starts for each batch of tasks.

    Unless they were `asked_for`, it starts them only where that pays.
    """

    count: int
    asked_for: bool

    def pool(self, size: int, prepare: Callable[[bytes], None], payload: bytes) -> Executor:
        """Start processes, each of which first calls `prepare(payload)`."""
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        context = get_context("fork" if can_fork() else "spawn")
        return ProcessPoolExecutor(
            min(size, self.count), context, _start_worker, (prepare, payload)
        )


@contextmanager
def open_executor(
    jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Executor | None]:
    """Yield a Dask cluster's executor, or `Cores`; None for one job. No `jobs` means all cores."""
    keep_freed_memory()
    count = affordable_cores() if jobs is None else jobs
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif count > 1:
        yield Cores(min(count, _MOST_ON_WINDOWS) if os.name == "nt" else count, jobs is not None)
    else:
        yield None


def affordable_cores() -> int:
    """Return how many cores this process may use, within the memory budget."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = _USUAL_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):  # a container's limit
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return max(min(cores or 1, int(memory * MEMORY_SHARE / WORKER_BYTES), _MOST_UNASKED), 1)


def can_fork() -> bool:
    """Return whether a worker can be a copy of this process, which saves starting Python again.

    A copy would inherit the locks of other threads, such as pyarrow's.
    """
    with suppress(OSError):
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    return False


def would_seek(paths: Iterable[Path]) -> bool:
    """Return whether any of these lies on a CD or a hard disk, which two readers slow down.

    Only Linux says which drives spin. Elsewhere, a read-only drive is taken for a CD.
    """
    for path in paths:
        with suppress(OSError):
            if path.is_block_device() or _drive_spins(path):
                return True
    return False


def _drive_spins(path: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == 5)  # DRIVE_CDROM
    if sys.platform != "linux":
        return bool(os.statvfs(path).f_flag & os.ST_RDONLY)
    number = path.stat().st_dev
    device = Path(f"/sys/dev/block/{os.major(number)}:{os.minor(number)}").resolve()
    if "virtio" in str(device) or "vbd" in str(device):
        return False  # a virtual disk says that it spins, whatever it is
    flags = (folder / "queue" / "rotational" for folder in (device, device.parent))
    return any(flag.exists() and flag.read_text().strip() == "1" for flag in flags)


def keep_freed_memory() -> None:
    """Keep glibc from handing a table's memory back to the system, only to ask for it again.

    It keeps up to twice the largest block below 32 MiB that it has seen freed (see
    M_MMAP_THRESHOLD in `man mallopt`), so we show it one. Other allocators take no notice.
    """
    np.empty(30 * 2**20, np.uint8)


def _start_worker(prepare: Callable[[bytes], None], payload: bytes) -> None:
    """Set a worker up so that it leaves Ctrl-C to its parent, and never outlives it."""
    from multiprocessing import parent_process

    def exit_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    keep_freed_memory()
    prepare(payload)


def kills_workers(cause: BaseException) -> bool:
    """Return whether Dask gave up on just one task, because its workers kept dying."""
    return type(cause).__name__ == "KilledWorker"


def executor_fault(cause: BaseException) -> Finding | None:
    """Return the finding for an executor that can run nothing more."""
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
    """Warn while a cluster has no workers. Dask waits without a word, which looks like a hang."""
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
