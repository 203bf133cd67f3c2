"""The speed of fitting scattering laws."""

from collections.abc import Iterator
from functools import partial

import scvdr
from benchmarks.harness import Inputs, Result, ratio
from tests.support.curves import FORMULAS, scipy_fit, scipy_inputs


def fit_law(inputs: Inputs) -> Iterator[Result]:
    """scipy is handed unpacked matrices and a start within 20%; `fit_law` finds its own."""
    table = scvdr.load(inputs.volume(), kind="ANF", orbits=range(376, 380))
    records = list(scipy_inputs(table))

    def one_by_one(law: str, starts: list[tuple[float, float]]) -> None:
        for record, start in zip(records, starts, strict=True):
            scipy_fit(law, *record, start)

    for law in FORMULAS:
        fit = scvdr.views.fit_law(table, law)
        starts = list(zip(1.2 * fit["reflectivity"], 0.8 * fit["roughness"], strict=True))
        yield ratio(
            f"scipy's curve_fit for each record, over fit_law: {law}",
            partial(one_by_one, law, starts),
            partial(scvdr.views.fit_law, table, law),
            rounds=3,
            at_least=30,
        )
