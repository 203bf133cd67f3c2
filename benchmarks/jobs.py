"""The speed and memory of check, export and the PDS4 jobs."""

import sys
import time
from collections.abc import Iterator

import numpy
import pds4_tools
import pyarrow.parquet

import scvdr
from benchmarks.harness import COMMAND, FULL_ORBITS, Inputs, Result, peak_megabytes, ratio, run
from benchmarks.reading import DECODE
from scvdr.science.footprints import read_footprints
from tests.support.sisters import parameter_names, write_gravity_model

_GRAVITY = """
import sys, scvdr
model = scvdr.GravityModel(scvdr.open(sys.argv[1]), order="row")
model.coefficients, model.sigmas, model.covariance_matrix(model.names[::100])
"""


def check(inputs: Inputs) -> Iterator[Result]:
    peak = peak_megabytes(*COMMAND, "check", inputs.volume())
    yield Result("scvdr check of a volume: memory", peak, "MB", "", at_most=300)


def export(inputs: Inputs) -> Iterator[Result]:
    def command(*options: object, orbits: int = FULL_ORBITS) -> list[object]:
        return [*COMMAND, "export", inputs.volume(orbits), "-o", inputs.scratch(), *options]

    alone, out = 0.0, inputs.scratch()
    for product in scvdr.open(inputs.volume()):
        table = read_footprints(product).to_arrow()
        start = time.perf_counter()
        pyarrow.parquet.write_table(table, out / f"{product.name}.parquet")
        alone += time.perf_counter() - start
    words, start = command(), time.perf_counter()
    run(*words)
    ours = time.perf_counter() - start
    detail = f"{ours * 1e3:,.0f} ms / {alone * 1e3:,.0f} ms"
    yield Result("scvdr export, over pyarrow's writing alone", ours / alone, "x", detail, at_most=2)

    yield ratio(
        "scvdr export with one job, over two",
        lambda: run(*command()),
        lambda: run(*command("--jobs", 2)),
        rounds=3,
        at_least=1.5,
    )
    large, small = peak_megabytes(*command()), peak_megabytes(*command(orbits=FULL_ORBITS // 10))
    yield Result("scvdr export of a volume: memory", large, "MB", "", at_most=500)
    detail = f"{large:.0f} MB / {small:.0f} MB"
    yield Result(
        "scvdr export, ten times the orbits: memory", large / small, "x", detail, at_most=1.2
    )


def pds4(inputs: Inputs) -> Iterator[Result]:
    gmf = next(inputs.bundle().glob("data/*/gmf*.xml"))
    yield ratio(
        "pds4_tools on a migrated GMF, over read()",
        lambda: pds4_tools.read(str(gmf), quiet=True),
        lambda: list(scvdr.open(gmf).read().items()),
        rounds=5,
        at_least=20,
    )
    yield ratio(
        "scvdr compare of a volume, over decoding both sides",
        lambda: run(*COMMAND, "compare", inputs.volume(), inputs.bundle()),
        lambda: run(sys.executable, "-c", DECODE, inputs.volume(), inputs.bundle()),
        rounds=3,
        at_most=3,
    )
    rows = (numpy.ones(length) for length in range(len(parameter_names(120)), 0, -1))
    model = write_gravity_model(inputs.scratch() / "model.xml", 120, rows)
    peak = peak_megabytes(sys.executable, "-c", _GRAVITY, model)
    yield Result("look-ups in an 857 MB gravity model: memory", peak, "MB", "", at_most=150)
