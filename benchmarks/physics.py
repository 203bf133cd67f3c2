"""What `check --physics` costs, and the memory of looking at every value of a huge table."""

from collections.abc import Iterator
from functools import partial

import numpy

import scvdr
from benchmarks.harness import COMMAND, Inputs, Result, peak_megabytes, ratio
from benchmarks.shelf import shelf
from tests.support.sisters import parameter_names, write_gravity_model


def physics(inputs: Inputs) -> Iterator[Result]:
    sources = {"a volume": inputs.volume(), "small files": shelf(inputs.work) / "MG_2101"}
    for what, source in sources.items():
        yield ratio(
            f"check --physics of {what}, over check",
            partial(scvdr.check, source, physics=True),
            partial(scvdr.check, source),
            rounds=9,
            at_most=2,
        )
    rows = (numpy.ones(length) for length in range(len(parameter_names(120)), 0, -1))
    model = write_gravity_model(inputs.scratch() / "model.xml", 120, rows)
    peak = peak_megabytes(*COMMAND, "check", model)
    yield Result("scvdr check of an 857 MB gravity model: memory", peak, "MB", "", at_most=150)
