"""What reading from a server costs, on loopback."""

import os
import shutil
from collections.abc import Iterator

from benchmarks.harness import COMMAND, Inputs, Result, ratio, run
from tests.support.data import files_of
from tests.support.images import pycdlib_image, write, zipped
from tests.support.server import Server

_ORBITS = 2  # 25 MB
_LATENCY_SECONDS = 0.05


def network(inputs: Inputs) -> Iterator[Result]:
    os.environ["no_proxy"] = "127.0.0.1"
    served, files = inputs.work / "served", files_of(inputs.volume(_ORBITS))
    shutil.copytree(inputs.volume(_ORBITS), served / "mg_2101", dirs_exist_ok=True)
    image = write(served / "disc.iso", pycdlib_image(files))
    archive = write(served / "disc.zip", zipped(files))
    with Server(served) as server:

        def travelled(what: str, size: int, *words: object, at_most: float = 1.1) -> Result:
            server.sent.clear()
            run(*COMMAND, *words)
            detail = f"{server.bytes_sent / 1e6:.2f} MB / {size / 1e6:.2f} MB"
            return Result(f"bytes sent: {what}", server.bytes_sent / size, "x", detail, at_most)

        for file in (archive, image):
            export = ("export", f"{server.url}/{file.name}", "-o", inputs.scratch())
            yield travelled(f"export of {file.name}", file.stat().st_size, *export)
        size = image.stat().st_size
        yield travelled("the same export again", size, *export, at_most=0.05)
        server.honours_ranges = False
        inputs.scratch()
        yield travelled("with --jobs 2 and no ranges", size, *export, "--jobs", 2)
        server.honours_ranges, volume = True, f"{server.url}/mg_2101/"
        size = sum(map(len, files.values()))
        yield travelled("fetch of a volume", size, "fetch", volume, "-o", inputs.scratch())

        server.latency = _LATENCY_SECONDS
        yield ratio(
            "0.1.0's check at 50 ms of latency, over ours",
            lambda: run(*inputs.released(), "check", volume),
            lambda: run(*COMMAND, "check", volume),
            rounds=3,
            at_least=3,
        )
