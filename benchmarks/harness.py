"""Timing, memory, and the synthetic inputs that the benchmarks share."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

FULL_ORBITS = 66  # 650 MB
COMMAND = (sys.executable, "-m", "scvdr")
_RELEASES = {"0.1.0": "8424a6d", "0.2.0": "ab722aa"}
_RUN_FROM = """
import runpy, sys
sys.path.insert(0, sys.argv.pop(1))
runpy.run_module("scvdr", run_name="__main__")
"""

# A child inherits its parent's peak, so the measured command is the child of a small process.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Result:
    """A measured figure, and any bound that it should stay `at_most` or `at_least`."""

    what: str
    value: float
    unit: str
    detail: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        bound = f">= {self.at_least:g}" if self.at_least else ""
        bound = f"<= {self.at_most:g}" if self.at_most else bound
        verdict = "ok" if self.holds else "MISSED"
        return f"{self.what:58} {self.value:7.2f} {self.unit:2} {bound:7} {verdict:6} {self.detail}"


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def seconds_reported(*command: object) -> float:
    """The time that a command prints of its own work."""
    return float(subprocess.check_output([str(word) for word in command]))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio(
    what: str,
    first: Callable[[], object],
    second: Callable[[], object],
    rounds: int,
    **bound: float,
) -> Result:
    """How many times as long `first` takes as `second`."""
    return ratio_of_times(what, partial(seconds, first), partial(seconds, second), rounds, **bound)


def ratio_of_times(
    what: str, first: Callable[[], float], second: Callable[[], float], rounds: int, **bound: float
) -> Result:
    """The ratio of the medians, taking turns after a round to warm up."""
    times = [(first(), second()) for _ in range(rounds + 1)]
    above, below = (statistics.median(taken) for taken in zip(*times[1:], strict=True))
    detail = f"{above * 1e3:,.2f} ms / {below * 1e3:,.2f} ms"
    return Result(what, above / below, "x", detail, **bound)


def peak_megabytes(*command: object) -> float:
    words = [sys.executable, "-c", _PEAK, *map(str, command)]
    peak = int(subprocess.run(words, check=True, capture_output=True).stdout)
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


class Inputs:
    """Made on first use, and kept in `work` for the next run."""

    def __init__(self, work: Path) -> None:
        self.work = work

    def volume(self, orbits: int = FULL_ORBITS) -> Path:
        folder = self.work / f"orbits-{orbits}"
        if not folder.exists():
            run(*COMMAND, "sample", folder, "--full-size", "--orbits", orbits, "--jobs", 2)
        return folder

    def image(self) -> Path:
        image = self.work / "volume.iso"
        if not image.exists():
            tool = Path(sys.executable).with_name("pycdlib-genisoimage")
            run(tool, "-quiet", "-o", image, self.volume())
        return image

    def bundle(self) -> Path:
        folder = self.work / "bundle"
        if not (folder / "bundle.xml").exists():
            run(*COMMAND, "migrate", self.volume(), "-o", folder, "--jobs", 2)
        return folder

    def release(self, version: str) -> Path:
        """Return a folder with an earlier release, taken from this clone's history."""
        folder = self.work / f"release-{version}"
        if not folder.exists():
            archive, clone = self.work / "release.zip", Path(__file__).parents[1]
            run("git", "-C", clone, "archive", "-o", archive, _RELEASES[version], "scvdr")
            shutil.unpack_archive(archive, folder)
        return folder

    def released(self, version: str = "0.1.0") -> tuple[object, ...]:
        """Return the command of an earlier release."""
        return sys.executable, "-c", _RUN_FROM, self.release(version)

    def scratch(self) -> Path:
        """An empty place for output."""
        shutil.rmtree(self.work / "scratch", ignore_errors=True)
        (self.work / "scratch").mkdir()
        return self.work / "scratch"
