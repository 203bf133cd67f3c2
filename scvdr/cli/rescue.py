"""Rescue a disc: check, repair, extract, manifest and mount."""

from __future__ import annotations

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import finish, note, progress_bar, say, say_json, say_written


@click.command()
@options.sources
@click.option("--physics", is_flag=True, help="Also test the identities between a record's fields.")
@click.option("--manifest", metavar="FILE", help="Also verify each file by this list of checksums.")
@options.report
@options.workers
@options.as_json
def check(
    sources: tuple[str, ...], jobs: int | None, scheduler: str | None, as_json: bool, **rest: Any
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


@click.command()
@click.argument("copies", metavar="COPY...", nargs=-1, required=True)
@options.output("OUT", "An image, if it ends in .iso; or else a folder.")
@click.option("--manifest", metavar="FILE", help="Choose between copies by this list of checksums.")
@options.force
@options.as_json
def repair(
    copies: tuple[str, ...], output: str, manifest: str | None, overwrite: bool, as_json: bool
) -> None:
    """Make the best volume from damaged copies of one disc. Exits with 1 if anything is lost.

    An image is merged from rips, sector by sector, and gets a ddrescue map of what is still
    lost. A folder is merged file by file, so the copies may also be folders, archives or URLs.

    \b
    Example:
      scvdr repair MG_2101.iso sample_volumes/MG_2101 -o repaired
    """
    from scvdr.jobs.repair.run import repair

    with progress_bar("sectors" if output.lower().endswith(".iso") else "files") as progress:
        report = repair(copies, output, manifest=manifest, overwrite=overwrite, progress=progress)
    if as_json:
        say_json(report.to_dict())
    else:
        for line in report.lines():
            say(line)
    raise SystemExit(0 if report.ok else 1)


@click.command()
@click.argument("image")
@options.output("FOLDER", "Where the files go.")
@options.salvage
@options.force
@options.as_json
def extract(image: str, output: str, salvage: bool, overwrite: bool, as_json: bool) -> None:
    """Copy the files out of a disc image or an archive. Exits with 1 if any is damaged.

    A damaged file is listed, and is only written with --salvage.

    \b
    Example:
      scvdr extract MG_2101.iso -o extracted
    """
    from scvdr.jobs.extract import extract

    with progress_bar("files") as progress:
        report = extract(image, output, salvage=salvage, overwrite=overwrite, progress=progress)
    for path in report.damaged:
        note(f"written, though damaged: {path}")
    say_written(report, as_json)


@click.command()
@click.argument("source")
@options.output("FILE", "Where the checksums go.")
@click.option(
    "--algorithm",
    type=click.Choice(["md5", "sha256"], case_sensitive=False),
    default="md5",
    show_default=True,
    help="The kind of checksum.",
)
@click.option("--sha256", is_flag=True, help="Short for --algorithm sha256.")
@click.option("--force", "overwrite", is_flag=True, help="Replace a list even if files changed.")
@options.workers
@options.as_json
def manifest(
    source: str,
    output: str,
    algorithm: str,
    sha256: bool,
    overwrite: bool,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Write each file's checksum, for `check --manifest` or `md5sum -c`.

    \b
    Example:
      scvdr manifest sample_volumes/MG_2101 -o MG_2101.md5
    """
    from scvdr.jobs.manifest import manifest

    with options.batch(jobs, scheduler, "files") as batch:
        algorithm = "sha256" if sha256 else algorithm
        report = manifest(source, output, algorithm=algorithm, overwrite=overwrite, **batch)
    if report.changed:
        note("--force replaces the earlier list")
    finish(report, as_json)


@click.command()
@click.argument("source")
@click.argument("folder")
@click.option("--lower", is_flag=True, help="Spell names in lower case, as NASA's server does.")
def mount(source: str, folder: str, lower: bool) -> None:
    """Show an image, an archive or a URL as a read-only folder, until Ctrl-C.

    Reading bad bytes gives an I/O error. This needs FUSE and the extra scvdr[mount].

    \b
    Example:
      scvdr mount MG_2101.iso disc
    """
    from scvdr.jobs.mount import mount

    mount(source, folder, lower=lower, on_ready=lambda: note(f"mounted {folder}; Ctrl-C unmounts"))
