"""Audit a migration: compare and migrate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import note, say, say_json, say_table, say_written
from scvdr.errors import collect_warnings

if TYPE_CHECKING:
    from scvdr.jobs.compare.report import Comparison, Difference

_DIFFERENCES_SHOWN = 40
_NAMES_SHOWN = 6


@click.command()
@click.argument("old")
@click.argument("new")
@options.kind
@options.orbits
@options.report
@options.workers
@options.as_json
def compare(
    old: str, new: str, jobs: int | None, scheduler: str | None, as_json: bool, **rest: Any
) -> None:
    """Prove NEW faithful to OLD, in values and in meaning. Exits with 1 if it is not.

    Either may be a product, a volume, a PDS4 bundle, or a folder of them. Names, units, special
    constants and the labels' facts are compared too, and a new bundle is held against its
    inventories and checksums. The last line gives the verdict, and says what was not compared.

    \b
    Example:
      scvdr migrate sample_volumes/MG_2101 -o bundle
      scvdr compare sample_volumes/MG_2101 bundle --report audit.html
    """
    from scvdr.jobs.compare.run import compare

    with options.batch(jobs, scheduler) as batch, collect_warnings():  # the result has them all
        command = options.command_line()
        result = compare(old, new, checksums=as_json, command=command, **batch, **rest)
    for warning in result.warnings:
        note(f"warning: {warning}")
    if as_json:
        say_json(result.to_dict())
    else:
        _say_comparison(result)
    raise SystemExit(0 if result.faithful else 1)


def _say_comparison(result: Comparison) -> None:
    # Each cause gets its turn, so that a flood of one hides none of the others.
    by_code: dict[str, list[Difference]] = {}
    for difference in result.differences:
        by_code.setdefault(difference.code, []).append(difference)
    for differences in by_code.values():
        for difference in differences[: max(_DIFFERENCES_SHOWN // len(by_code), 5)]:
            say(f"[{difference.code}] {difference}")
    tables: dict[str, list[tuple[Any, ...]]] = {
        "Differences": sorted(result.counts.items()),
        "Renamed": [(r.owner, r.old, "->", r.new, f"by {r.paired_by}") for r in result.renames],
        "Explained": sorted(result.explained.items()),
    }
    for heading, rows in tables.items():
        if rows:
            say(f"{heading}:")
            say_table(rows, indent="  ")
    if result.not_compared:
        say("Not compared:")
    for sort, names in sorted(result.not_compared.items()):
        shown, more = sorted(names)[:_NAMES_SHOWN], len(names) - _NAMES_SHOWN
        listed = ", ".join(shown) + (f" and {more:,} more" if more > 0 else "")
        say(f"  {sort}{listed and ': '}{listed}")
    say(result.verdict)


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
    jobs: int | None,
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
    say_written(report, as_json)
