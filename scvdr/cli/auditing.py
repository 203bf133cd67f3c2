"""compare and migrate."""

from __future__ import annotations

import shlex
import sys
from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import (
    say,
    say_json,
    say_table,
    say_written,
)

_DIFFERENCES_SHOWN = 40

report_option = click.option(
    "--report", metavar="FILE.html", help="Also write the result as one page, to read or print."
)


def command_line() -> str:
    """The command as it was typed, for a report."""
    return shlex.join(["scvdr", *sys.argv[1:]])


@click.command()
@click.argument("old")
@click.argument("new")
@options.kind
@options.orbits
@options.workers
@options.as_json
def compare(
    old: str, new: str, jobs: int, scheduler: str | None, as_json: bool, **rest: Any
) -> None:
    """Prove NEW faithful to OLD, value by value. Exits with 1 if it is not.

    Either may be a product, a volume, or a folder of PDS4 labels.

    \b
    Example:
      scvdr migrate sample_volumes/MG_2101 -o bundle
      scvdr compare sample_volumes/MG_2101 bundle
    """
    from scvdr.jobs.compare.run import compare

    with options.batch(jobs, scheduler) as batch:
        report = compare(old, new, **batch, **rest)
    if as_json:
        say_json({"faithful": report.faithful, **vars(report)})
    else:
        for difference in report.differences[:_DIFFERENCES_SHOWN]:
            say(f"[{difference.code}] {difference}")
        for heading, counts in (("Differences", report.counts), ("Explained", report.explained)):
            if counts:
                say(f"{heading}:")
                say_table(sorted(counts.items()), indent="  ")
        say(str(report))
    raise SystemExit(0 if report.faithful else 1)


@click.command()
@options.sources
@options.output("OUT", "The bundle's folder.")
@click.option("--lid-prefix", metavar="LID", help="The bundle's identifier; unofficial by default.")
@options.kind
@options.orbits
@options.workers
@options.as_json
def migrate(
    sources: tuple[str, ...],
    output: str,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Write SCVDR products as a PDS4 bundle.

    \b
    Example:
      scvdr migrate sample_volumes/MG_2101 -o bundle
    """
    from scvdr.jobs.migrate.run import migrate

    with options.batch(jobs, scheduler) as batch:
        report = migrate(sources, output, **batch, **rest)
    say_written(report, "product", output, as_json)


COMMANDS = [compare, migrate]
