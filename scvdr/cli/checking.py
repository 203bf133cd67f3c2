"""check and compare."""

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import say, say_json, say_table
from scvdr.errors import plural

_DIFFERENCES_SHOWN = 40


@click.command()
@options.sources
@options.workers
@options.as_json
def check(sources: tuple[str, ...], jobs: int, scheduler: str | None, as_json: bool) -> None:
    """Find every fault of volumes or products. Exits with 1 if any is an error.

    \b
    Example:
      scvdr check sample_volumes/MG_2101
    """
    from scvdr.jobs.check.run import check

    with options.batch(jobs, scheduler) as batch:
        report = check(sources, **batch)
    if as_json:
        say_json({"ok": report.ok, "products": report.products, "findings": report.findings})
    else:
        for finding in report.findings:
            say(f"{finding.severity} [{finding.code}] {finding}")
        errors = len(report.errors)
        found = f"{plural(errors, 'error')}, {plural(len(report.findings) - errors, 'warning')}"
        say(f"Checked {plural(report.products, 'product')}: {found}.")
    raise SystemExit(0 if report.ok else 1)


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


COMMANDS = [check, compare]
