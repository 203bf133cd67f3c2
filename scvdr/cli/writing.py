"""The commands that write files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import note, note_failures, progress_bar, say, say_json
from scvdr.errors import plural

if TYPE_CHECKING:
    from scvdr.batch.account import OutputReport


def _finish(report: OutputReport, noun: str, output: str, as_json: bool) -> None:
    others = (
        (report.skipped, "already finished"),
        (report.empty, "with no record selected"),
        (report.failures, "failed"),
    )
    rest = "".join(f"; {len(items):,} {words}" for items, words in others if items)
    if as_json:
        say_json(report)
    else:
        say(f"Wrote {plural(len(report.written), noun)} to {output}{rest}.")
    if not (report.written or report.skipped or report.failures):
        note("the selection is empty: nothing matches")
    note_failures(report.failures)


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
    _finish(report, "file", output, as_json)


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
    _finish(report, "file", output, as_json)


@click.command("map")
@options.sources
@options.output("FILE", "A GeoTIFF (.tif) of mean, deviation and count, or a picture (.png).")
@click.option("--kind", metavar="K", required=True, help="The kind of product, as EDF.")
@click.option("--column", metavar="NAME", required=True, help="The column to bin.")
@click.option("--resolution", metavar="DEG", default=0.5, show_default=True, help="A cell's size.")
@click.option("--item", metavar="N", type=click.IntRange(0), help="Of an array, value N, from 0.")
@click.option("--law", metavar="ID", help="Of an NFF's fits, the one with this SCATTERING_LAW_ID.")
@options.orbits
@options.footprints
@options.salvage
@options.workers
def map_command(
    sources: tuple[str, ...], output: str, jobs: int, scheduler: str | None, **rest: Any
) -> None:
    """Bin one column's footprints into a map.

    \b
    Example:
      scvdr map sample_volumes/MG_2101 --kind EDF --column EMISSIVITY -o emissivity.tif
    """
    from scvdr.jobs.maps import bin_footprints, check_map_path

    check_map_path(output)
    with options.batch(jobs, scheduler) as batch:
        binned = bin_footprints(sources, **batch, **rest)
    binned.save(output)
    footprints, cells = int(binned.count.sum()), int((binned.count > 0).sum())
    say(f"Wrote {output}: {plural(footprints, 'footprint')} in {plural(cells, 'cell')}.")
    raise SystemExit(1 if binned.failures else 0)  # each has been warned of


@click.command()
@options.source_and_product
@options.output("FILE.png", "The picture.")
@options.salvage
def plot(source: str, product: str | None, output: str, salvage: bool) -> None:
    """Draw a volume's coverage, or a quick look at one product.

    \b
    Example:
      scvdr plot sample_volumes/MG_2101 ANF00376.1 -o scattering.png
    """
    from scvdr.jobs.plots import plot

    plot(options.open_subject(source, product), output, salvage=salvage)
    say(f"Wrote {output}.")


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
    _finish(report, "product", output, as_json)


@click.command()
@click.argument("folder")
@click.option("--orbits", metavar="N", default=3, show_default=True, help="How many orbits.")
@click.option("--full-size", is_flag=True, help="As large as orbit 376: 10 MB an orbit.")
@click.option(
    "--seed", metavar="S", default=0, show_default=True, help="Another seed, another Venus."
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


COMMANDS = [extract, export, map_command, plot, migrate, sample]
