"""The cost of counting each footprint in every cell that it covers."""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import scvdr
from benchmarks.harness import COMMAND, Inputs, Result, peak_megabytes, ratio_of_times

_RESOLUTION = 0.1


def weighted_map(inputs: Inputs) -> Iterator[Result]:
    """Map the EDFs of a dozen orbits, and of a volume, on the whole planet."""
    for what, volume in (("12 orbits'", inputs.volume(12)), ("a volume's", inputs.volume())):
        yield ratio_of_times(
            f"CPU time of a map of {what} EDFs: weighted over plain",
            partial(cpu_seconds, volume, "footprint"),
            partial(cpu_seconds, volume, "centre"),
            rounds=3,
            at_most=4,
        )
    peak = peak_megabytes(
        *COMMAND, "map", inputs.volume(), "--kind=EDF", "--column=EMISSIVITY", "--jobs=1",
        f"--resolution={_RESOLUTION}", "--method=footprint", "-o", inputs.scratch() / "map.tif",
    )  # fmt: skip
    yield Result("memory of a weighted map, saved as a GeoTIFF", peak, "MB", "", at_most=500)


def cpu_seconds(volume: Path, method: str) -> float:
    """Time the binning alone, since starting and saving take as long for either method."""
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=scvdr.ScvdrWarning):
        scvdr.bin_footprints(
            volume, kind="EDF", column="EMISSIVITY", resolution=_RESOLUTION, method=method
        )
    return time.process_time() - start
