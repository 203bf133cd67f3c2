"""How fast volumes, records and labels are read."""

import re
import sys
from collections import deque
from collections.abc import Iterator
from functools import partial

import pvl

import scvdr
from benchmarks.harness import (
    COMMAND,
    Inputs,
    Result,
    peak_megabytes,
    ratio,
    ratio_of_times,
    run,
    seconds_reported,
)
from scvdr.jobs.sample.run import build_file
from scvdr.pds3.label import parse_label
from scvdr.records.codec import parse_records, record_struct

DECODE = """
import sys, scvdr
for source in sys.argv[1:]:
    for product in scvdr.open(source):
        columns = list(product.read().items())
"""
_LIMIT = """
import pathlib, sys, numpy
for file in pathlib.Path(sys.argv[1]).glob("*/*.1"):
    values = numpy.fromfile(file, ">f4").astype("f4")
"""


# In a fresh process: read again and again, the small file alone would reuse memory and caches.
_READ = """
import sys, time, scvdr
product = scvdr.open(sys.argv[1])
product.header, product.layout()
start = time.perf_counter()
product.read()
print(time.perf_counter() - start)
"""


def volume(inputs: Inputs) -> Iterator[Result]:
    full = inputs.volume()
    yield ratio(
        "decode a volume, over numpy.fromfile of its files",
        lambda: run(sys.executable, "-c", DECODE, full),
        lambda: run(sys.executable, "-c", _LIMIT, full),
        rounds=5,
    )
    as_released = f"import sys; sys.path.insert(0, {str(inputs.release('0.2.0'))!r})\n{DECODE}"
    yield ratio(
        "0.2.0's decoding of a volume, over ours",
        lambda: run(sys.executable, "-c", as_released, full),
        lambda: run(sys.executable, "-c", DECODE, full),
        rounds=7,
        at_least=1.25,
    )


def records(inputs: Inputs) -> Iterator[Result]:
    sif = scvdr.open(inputs.volume())["SIF00376.1"]
    rows = sif.locate()
    plain = record_struct(rows.layout)
    for name, struct, least in (("plain", plain, 100), ("compiled", plain.compile(), 30)):
        yield ratio(
            f"construct on a SIF, {name}, over read()",
            lambda struct=struct: deque(parse_records(rows, struct), maxlen=0),
            sif.read,
            rounds=3,
            at_least=least,
        )


def labels(inputs: Inputs) -> Iterator[Result]:
    data = (inputs.volume() / "S0376_01" / "ANF00376.LBL").read_bytes()
    cleaned = re.sub(r"^CCSD.*|/\*.*", "", data.decode())
    yield ratio(
        "pvl.loads on a cleaned label, over our parse",
        lambda: pvl.loads(cleaned),
        lambda: parse_label(data, "label"),
        rounds=31,
        at_least=20,
    )


def startup(inputs: Inputs) -> Iterator[Result]:
    for name, words, most in (("--help", ["--help"], 1.5), ("ls", ["ls", inputs.volume()], 3)):
        yield ratio(
            f"scvdr {name}, over importing numpy",
            lambda words=words: run(*COMMAND, *words),
            lambda: run(sys.executable, "-c", "import numpy"),
            rounds=15,
            at_most=most,
        )
    yield ratio(
        "scvdr info on an image, over the folder",
        lambda: run(*COMMAND, "info", inputs.image()),
        lambda: run(*COMMAND, "info", inputs.volume()),
        rounds=7,
        at_most=2,
    )


def scaling(inputs: Inputs) -> Iterator[Result]:
    sif = scvdr.open(inputs.volume())["SIF00376.1"]
    rows, paths = list(sif.read().rows()), []
    for times in (10, 1):
        paths.append(inputs.work / f"records-{times}" / sif.name)
        if not paths[-1].exists():
            header = {**sif.header, "NUMBER_OF_IMAGE_DATA_RECORDS": len(rows) * times}
            paths[-1].parent.mkdir(exist_ok=True)
            paths[-1].write_bytes(build_file(sif.identity, header, rows * times).data)
    long, usual = (partial(seconds_reported, sys.executable, "-c", _READ, path) for path in paths)
    yield ratio_of_times("ten times the records of a SIF: time", long, usual, 15, at_most=12)

    # Ten times a full volume, as ten discs.
    one, ten = ([sys.executable, "-c", DECODE, *[inputs.volume()] * count] for count in (1, 10))
    yield ratio("ten times the orbits: time", lambda: run(*ten), lambda: run(*one), 1, at_most=12)
    large, small = peak_megabytes(*ten), peak_megabytes(*one)
    detail = f"{large:.0f} MB / {small:.0f} MB"
    yield Result("ten times the orbits: memory", large / small, "x", detail, at_most=1.2)
