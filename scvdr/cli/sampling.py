"""sample."""

from __future__ import annotations

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import say
from scvdr.errors import plural


@click.command()
@click.argument("folder")
@click.option("--orbits", metavar="N", default=3, show_default=True, help="How many orbits.")
@click.option("--full-size", is_flag=True, help="As large as orbit 376: 10 MB an orbit.")
@click.option(
    "--seed", metavar="S", default=0, show_default=True, help="Another seed, another Venus."
)
@click.option("--tiny", is_flag=True, help="Only a few records in each file.")
@click.option(
    "--first-orbit", metavar="N", default=376, show_default=True, help="The first orbit's number."
)
@click.option(
    "--volume-id", metavar="ID", default="MG_2101", show_default=True, help="The volume's id."
)
@click.option(
    "--after",
    metavar="VOLUME",
    help="The synthetic volume before this one in a set, whose cumulative index is continued.",
)
@options.workers
def sample(folder: str, orbits: int, jobs: int, scheduler: str | None, **rest: Any) -> None:
    """Write a synthetic volume into a new folder.

    \b
    Example:
      scvdr sample synthetic --orbits 5
    """
    from scvdr.jobs.sample.run import write_sample

    with options.batch(jobs, scheduler, "orbits") as batch:
        write_sample(folder, orbits=orbits, **batch, **rest)
    say(f"Wrote a synthetic volume of {plural(orbits, 'orbit')} to {folder}.")


COMMANDS = [sample]
