"""The speed and memory of check, export and the PDS4 jobs."""

import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy
import pds4_tools
import pyarrow.parquet

import scvdr
from benchmarks.harness import (
    COMMAND,
    FULL_ORBITS,
    Inputs,
    Result,
    peak_megabytes,
    ratio,
    ratio_of_times,
    run,
    seconds,
)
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
    files = [file for file in inputs.volume().rglob("*") if file.is_file()]
    ours = partial(run, *COMMAND, "check", inputs.volume())
    yield ratio("scvdr check, over md5sum", ours, partial(run, "md5sum", *files), 7, at_most=1.25)
    yield ratio(
        "scvdr check with one job, over 0.2.0's",
        partial(ours, "--jobs", 1),
        partial(run, *inputs.released("0.2.0"), "check", inputs.volume()),
        rounds=7,
    )


def defaults(inputs: Inputs) -> Iterator[Result]:
    """Each command as users run it, with no options, beside release 0.2.0."""
    volume, out = inputs.volume(), inputs.work / "scratch"
    ellipses = ("--kind", "SIF", "--format", "gpkg", "--shape", "ellipse")
    jobs = {
        "export": (("export", volume, "-o", out), 1.4),
        "compare": (("compare", volume, inputs.bundle()), 1.4),
        "migrate": (("migrate", volume, "-o", out), 1.4),
        "catalog": (("catalog", volume, "-o", out / "tracks.gpkg"), 1.4),
        "GeoPackage of SIF ellipses": (("export", volume, "-o", out, *ellipses), 2),
    }

    def timed(*words: object) -> float:
        inputs.scratch()
        return seconds(partial(run, *words))

    for name, (words, least) in jobs.items():
        before, now = (
            partial(timed, *each, *words) for each in (inputs.released("0.2.0"), COMMAND)
        )
        rounds = 1 if least == 2 else 3
        yield ratio_of_times(f"0.2.0's {name}, over ours", before, now, rounds, at_least=least)


def export(inputs: Inputs) -> Iterator[Result]:
    def command(*options: object, orbits: int = FULL_ORBITS) -> list[object]:
        return [*COMMAND, "export", inputs.volume(orbits), "-o", inputs.scratch(), *options]

    alone, out = 0.0, inputs.scratch()
    for product in scvdr.open(inputs.volume()):
        table = read_footprints(product).to_arrow()
        start = time.perf_counter()
        pyarrow.parquet.write_table(table, out / f"{product.name}.parquet")
        alone += time.perf_counter() - start
    words, start = command("--jobs", 1), time.perf_counter()
    run(*words)
    ours = time.perf_counter() - start
    detail = f"{ours * 1e3:,.0f} ms / {alone * 1e3:,.0f} ms"
    yield Result("scvdr export, over pyarrow's writing alone", ours / alone, "x", detail, at_most=2)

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
        lambda: run(*COMMAND, "compare", inputs.volume(), inputs.bundle(), "--jobs", 1),
        lambda: run(sys.executable, "-c", DECODE, inputs.volume(), inputs.bundle()),
        rounds=3,
        at_most=3,
    )
    rows = (numpy.ones(length) for length in range(len(parameter_names(120)), 0, -1))
    model = write_gravity_model(inputs.scratch() / "model.xml", 120, rows)
    peak = peak_megabytes(sys.executable, "-c", _GRAVITY, model)
    yield Result("look-ups in an 857 MB gravity model: memory", peak, "MB", "", at_most=150)
