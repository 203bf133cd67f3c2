"""`check` at the size of the whole archive, beside release 0.1.0."""

import time
from collections.abc import Iterator

from benchmarks.harness import COMMAND, Inputs, Result, peak_megabytes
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
