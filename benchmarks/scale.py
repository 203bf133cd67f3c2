"""The jobs at the size of the whole archive."""

import time
from collections.abc import Iterator
from functools import partial

import scvdr
from benchmarks.harness import COMMAND, Inputs, Result, peak_megabytes, ratio, run
from benchmarks.shelf import shelf


def shelf_check(inputs: Inputs) -> Iterator[Result]:
    folder = shelf(inputs.work)
    products = sum(len(file.read_bytes()) > 0 for file in folder.glob("*/*/*.1"))  # warms the cache

    def cost(*command: object) -> tuple[float, float]:
        start = time.perf_counter()
        peak = peak_megabytes(*command, "check", folder)
        return (time.perf_counter() - start) * 1e3 / products, peak

    (each, peak), (each_before, peak_before) = cost(*COMMAND), cost(*inputs.released())
    detail = f"0.1.0: {peak_before:.0f} MB"
    yield Result("scvdr check of 49 volumes: memory", peak, "MB", detail, at_most=150)
    detail = f"{each:.2f} ms / {each_before:.2f} ms for each of {products:,} products"
    yield Result("the same: time, over 0.1.0's", each / each_before, "x", detail, at_most=0.5)


def shelf_audit(inputs: Inputs) -> Iterator[Result]:
    folder, out = shelf(inputs.work), inputs.scratch()
    peak = peak_megabytes(*COMMAND, "migrate", folder, "-o", out / "bundle")
    yield Result("scvdr migrate of 49 volumes: memory", peak, "MB", "", at_most=300)
    peak = peak_megabytes(*COMMAND, "compare", folder, out / "bundle", "--report", out / "r.html")
    yield Result("scvdr compare of 49 volumes: memory", peak, "MB", "", at_most=300)
    yield Result("its report", (out / "r.html").stat().st_size / 1e6, "MB", "", at_most=10)


def catalogue(inputs: Inputs) -> Iterator[Result]:
    folder, file = shelf(inputs.work), inputs.work / "shelf.gpkg"
    run(*COMMAND, "catalog", folder, "-o", file, "--jobs", 2)
    track = list(scvdr.load(scvdr.open(folder / "MG_2120").select("EDF")[0]).rows())
    # The tracks crowd together at the pole, so that many more products match there.
    for footprint, least in ((track[len(track) // 2], 20), (track[0], None)):
        near = footprint["longitude"], footprint["latitude"], 100
        yield ratio(
            f"load within 100 km at {near[1]:.0f} N: without the catalogue, over with",
            partial(scvdr.load, folder, kind="EDF", near=near),
            partial(scvdr.load, file, kind="EDF", near=near),
            rounds=2,
            at_least=least,
        )
