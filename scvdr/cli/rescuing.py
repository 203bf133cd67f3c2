"""extract."""

from __future__ import annotations

import click

from scvdr.cli import options
from scvdr.cli.output import (
    progress_bar,
    say_written,
)


@click.command()
@click.argument("image")
@options.output("FOLDER", "Where the files go.")
@click.option("--force", is_flag=True, help="Replace files that exist.")
@options.as_json
def extract(image: str, output: str, force: bool, as_json: bool) -> None:
    """Copy the files out of an ISO 9660 image or a raw rip.

    \b
    Example:
      scvdr extract MG_2101.iso -o extracted
    """
    from scvdr.jobs.extract import extract

    with progress_bar("files") as progress:
        report = extract(image, output, overwrite=force, progress=progress)
    say_written(report, "file", output, as_json)


COMMANDS = [extract]
