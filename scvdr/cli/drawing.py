"""map and plot."""

from __future__ import annotations

from typing import Any

import click

from scvdr.cli import options
from scvdr.cli.output import (
    say,
)
from scvdr.errors import plural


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
    from scvdr.jobs.maps import bin_footprints
    from scvdr.pictures.maps import check_map_path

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


COMMANDS = [map_command, plot]
