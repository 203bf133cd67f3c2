"""check."""

import click

from scvdr.cli import options
from scvdr.cli.output import say, say_json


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
        say_json({"ok": report.ok, "verdict": report.verdict, **vars(report)})
    else:
        for finding in report.findings:
            say(f"{finding.severity} [{finding.code}] {finding}")
        for name in report.passed_over:
            say(f"passed over: {name}")
        say(report.verdict)
    raise SystemExit(0 if report.ok else 1)


COMMANDS = [check]
