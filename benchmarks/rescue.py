"""What merging two bad rips of a whole disc costs."""

import random
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import COMMAND, Inputs, Result, peak_megabytes, ratio_of_times, run, seconds

_SECTOR, _SCRATCHES, _SCRATCH_SECTORS = 2048, 50, 20


def repair(inputs: Inputs) -> Iterator[Result]:
    """Each rip has lost 1,000 sectors, which the other one has."""
    count = inputs.image().stat().st_size // _SECTOR // _SCRATCH_SECTORS
    places = random.Random(0).sample(range(10, count), 2 * _SCRATCHES)
    rips = [
        _scratched(inputs, "zeros.iso", places[::2], b"\0"),
        _scratched(inputs, "marked.iso", places[1::2], b"BAD SECTOR "),
    ]

    def command() -> list[object]:
        return [*COMMAND, "repair", *rips, "-o", inputs.scratch() / "merged.iso"]

    def copying() -> list[object]:
        return ["cp", rips[0], inputs.scratch() / "copy.iso"]

    def copying_and_checking() -> float:
        checking = partial(run, *COMMAND, "check", inputs.image(), "--jobs", 1)
        return seconds(partial(run, *copying())) + seconds(checking)

    yield ratio_of_times(
        "scvdr repair of two images, over copying one and checking one",
        lambda: seconds(partial(run, *command())),
        copying_and_checking,
        rounds=5,
        at_most=2,
    )
    yield Result("the same: memory", peak_megabytes(*command()), "MB", "", at_most=300)


def _scratched(inputs: Inputs, name: str, places: list[int], fill: bytes) -> Path:
    size = _SCRATCH_SECTORS * _SECTOR
    shutil.copyfile(inputs.image(), path := inputs.work / name)
    with path.open("r+b") as file:
        for place in places:
            file.seek(place * size)
            file.write((fill * size)[:size])
    return path
