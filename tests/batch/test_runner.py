"""A Dask cluster that fails gives findings, not tracebacks."""

import os
import threading
import time

import pytest
from distributed import LocalCluster

from scvdr.batch import runner, workers
from scvdr.batch.runner import run_tasks
from scvdr.batch.workers import open_executor
from tests.support.command import needs_dask, run
from tests.support.data import SAMPLE, refused

# Dask leaves sockets and coroutines behind when it is stopped in mid-flight.
pytestmark = pytest.mark.filterwarnings("ignore")


def cluster(workers, processes=False, **scheduler):
    return LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        dashboard_address=None,
        silence_logs=60,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0", **scheduler},
    )


def die_on_sif(product):
    if product.kind == "SIF":
        os._exit(1)
    return product.name


def when_tasks_wait(running, action):
    def wait():
        while not running.scheduler.tasks:
            time.sleep(0.01)
        time.sleep(0.2)
        action()

    thread = threading.Thread(target=wait, daemon=True)
    thread.start()
    return thread


@needs_dask
def test_a_product_that_kills_its_workers_costs_only_itself(volume):
    sif, ohf = volume["SIF00376.1"], volume["OHF00376.1"]
    with (
        cluster(1, processes=True, allowed_failures=0) as running,
        open_executor(scheduler=running.scheduler_address) as executor,
    ):
        killed, survivor = run_tasks(die_on_sif, [sif, ohf], executor, in_flight=1)

    assert (killed.failure.code, killed.failure.path) == ("worker-died", sif.path)
    assert survivor.result == "OHF00376.1"


@needs_dask
def test_waiting_for_workers_is_announced_and_ends_when_one_comes():
    with cluster(0) as running:
        thread = when_tasks_wait(running, lambda: running.scale(1))
        result = run("check", SAMPLE, "--scheduler", running.scheduler_address)
        thread.join()

    assert "the cluster has no workers; waiting for one" in result.stderr


@needs_dask
def test_a_scheduler_that_closes_means_could_not_run():
    with cluster(0) as running:
        thread = when_tasks_wait(running, running.close)
        result = run("check", SAMPLE, "--scheduler", running.scheduler_address, code=2)
        thread.join()

    assert "the scheduler closed" in result.stderr


def test_a_process_that_dies_ends_the_job(volume):
    with open_executor(jobs=2) as executor, refused("worker-died"):
        list(run_tasks(die_on_sif, [volume["SIF00376.1"]], executor))


def process_of(_):
    return os.getpid()


@pytest.mark.parametrize(
    ("is_large", "seeks", "jobs", "is_elsewhere"),
    [(False, False, None, False), (True, False, None, True), (True, True, None, False),
     (False, True, 2, True), (True, False, 1, False)],
)  # fmt: skip
def test_cores_are_used_unasked_only_where_that_pays(
    volume, monkeypatch, is_large, seeks, jobs, is_elsewhere
):
    monkeypatch.setattr(workers, "affordable_cores", lambda: 2)
    monkeypatch.setattr(runner, "would_seek", lambda paths: seeks)
    if is_large:
        monkeypatch.setattr(runner, "_WORTH_WORKERS_BYTES", 2**20)

    with open_executor(jobs) as executor:
        processes = {outcome.result for outcome in run_tasks(process_of, volume.products, executor)}

    assert (os.getpid() not in processes) == is_elsewhere


def test_a_small_memory_limits_the_cores(monkeypatch):
    sizes = {"SC_PHYS_PAGES": 2**18, "SC_PAGE_SIZE": 4096}
    monkeypatch.setattr(os, "sysconf", sizes.get, raising=False)

    assert workers.affordable_cores() == 1
