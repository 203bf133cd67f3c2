"""check."""

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import say, say_json


@click.command()
@options.sources
@click.option("--physics", is_flag=True, help="Also test the identities between a record's fields.")
@click.option("--manifest", metavar="FILE", help="Also verify each file by this list of checksums.")
@options.report
@options.workers
@options.as_json
def check(
    sources: tuple[str, ...], jobs: int, scheduler: str | None, as_json: bool, **rest: Any
) -> None:
    """Find every fault of volumes or products. Exits with 1 if any is an error.

    The last line gives the verdict, and counts whatever could not be looked at.

    \b
    Example:
      scvdr check sample_volumes/MG_2101 --physics
    """
    from scvdr.jobs.check.run import check

    with options.batch(jobs, scheduler) as batch:
        report = check(sources, checksums=as_json, command=options.command_line(), **batch, **rest)
    if as_json:
        say_json(report.to_dict())
    else:
        for finding in report.findings:
            say(f"{finding.severity} [{finding.code}] {finding}")
        for name in report.passed_over:
            say(f"passed over: {name}")
        for line in report.physics.lines() if report.physics else ():
            say(line)
        for code, advice in report.advice.items():
            say(f"what to do about [{code}]: {advice}")
        say(report.verdict)
    raise SystemExit(0 if report.ok else 1)


COMMANDS = [check]
