"""fetch."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import note, note_account, progress_bar, say, say_json, say_written
from scvdr.errors import plural

if TYPE_CHECKING:
    from scvdr.jobs.fetch.run import FetchReport


@click.command()
@click.argument("source", metavar="URL")
@options.output("FOLDER", "The folder of the mirror.")
@options.kind
@options.orbits
@options.footprints
@click.option("--dry-run", is_flag=True, help="State the size, and fetch nothing.")
@click.option(
    "--connections",
    metavar="N",
    type=click.IntRange(1, 32),
    default=4,
    show_default=True,
    help="Keep N requests going at once.",
)
@options.salvage
@options.as_json
def fetch(source: str, output: str, dry_run: bool, as_json: bool, **settings: Any) -> None:
    """Mirror part of the online archive, with all that it needs.

    URL is that of a volume, of the archive's root, or of a PDS4 bundle. It may also be a
    catalogue, and only then do the options for place and time apply. Run it again to go on after
    an interruption, or to add more.

    \b
    Example:
      scvdr fetch sample_volumes/MG_2101 --kind EDF --orbits 376 -o mirror
    """
    from scvdr.jobs.fetch.run import fetch

    def announce(report: FetchReport) -> None:
        (note if as_json else say)(_size_of(report))

    with progress_bar("products") as progress:
        report = fetch(
            source, output, dry_run=dry_run, announce=announce, progress=progress, **settings
        )
    if not dry_run:
        return say_written(report, "file", output, as_json)
    if as_json:
        say_json({"ok": report.ok, **vars(report)})
    return note_account(report)


def _size_of(report: FetchReport) -> str:
    units = ((10**9, "GB"), (10**6, "MB"), (10**3, "kB"))
    size = next(
        (f"{report.bytes / unit:.1f} {name}" for unit, name in units if report.bytes >= unit),
        plural(report.bytes, "byte"),
    )
    rest = f"; {len(report.skipped):,} there already" if report.skipped else ""
    rest += f"; {len(report.failures):,} cannot be fetched" if report.failures else ""
    chosen = plural(report.products, "product")
    return f"{chosen} chosen: {plural(report.files, 'file')} to fetch, {size}{rest}."


COMMANDS = [fetch]
