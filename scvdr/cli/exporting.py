"""export."""

from __future__ import annotations

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import (
    say_written,
)


@click.command()
@options.sources
@options.output("OUT", "The folder for OUT/<kind>/<product>.<ext>.")
@click.option(
    "--format",
    type=click.Choice(["parquet", "csv", "netcdf"]),
    default="parquet",
    show_default=True,
)
@options.kind
@options.orbits
@options.columns
@options.footprints
@options.salvage
@options.workers
@options.as_json
def export(
    sources: tuple[str, ...],
    output: str,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Write products as Parquet, CSV or netCDF. A second run skips what is finished.

    \b
    Example:
      scvdr export sample_volumes/MG_2101 -o tables --kind EDF --box 350,-10,10,30
    """
    from scvdr.jobs.export.run import export

    with options.batch(jobs, scheduler) as batch:
        report = export(sources, output, **batch, **rest)
    say_written(report, "file", output, as_json)


COMMANDS = [export]
