"""Run the benchmarks, and exit with 1 if a figure misses its bound."""

import os
import platform
import tempfile
from pathlib import Path

import click
import numpy

from benchmarks import fitting, jobs, maps, network, physics, reading, rescue, scale
from benchmarks.harness import Inputs

_ALL = (
    reading.volume, reading.records, reading.labels, reading.startup, reading.scaling,
    jobs.check, jobs.defaults, jobs.export, jobs.pds4,
    physics.physics, rescue.repair, network.network,
    fitting.fit_law, maps.weighted_map, scale.shelf_check, scale.shelf_audit, scale.catalogue,
)  # fmt: skip
GROUPS = {group.__name__: group for group in _ALL}


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--work", type=click.Path(path_type=Path), help="Keep the inputs (8 GB) here.")
def main(groups: tuple[str, ...], work: Path | None) -> None:
    """Generate a synthetic 650 MB volume, and measure all GROUPS or some."""
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numpy {numpy.__version__}"
    )
    missed = 0
    with tempfile.TemporaryDirectory() as temporary:
        inputs = Inputs(work or Path(temporary))
        inputs.work.mkdir(parents=True, exist_ok=True)
        # As in an installed copy, no command should have to compile its modules first.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(inputs.work / "bytecode")
        for name in groups or GROUPS:
            for result in GROUPS[name](inputs):
                print(result, flush=True)
                missed += not result.holds
    raise SystemExit(1 if missed else 0)


if __name__ == "__main__":
    main()
