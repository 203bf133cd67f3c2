"""map and plot."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from scvdr.cli import options
from scvdr.cli.output import note, say, say_json, suggest_salvage
from scvdr.errors import plural

if TYPE_CHECKING:
    from scvdr.batch.selection import Criteria
    from scvdr.plotting.figures import PictureReport
    from scvdr.sources import Sources


@click.command("map")
@options.sources
@options.output(
    "FILE", "A GeoTIFF (.tif) of mean, deviation and count, or a picture (.png, .svg, .pdf)."
)
@click.option("--kind", metavar="K", required=True, help="The kind of product, as EDF.")
@click.option("--column", metavar="NAME", required=True, help="The column to bin.")
@click.option("--resolution", metavar="DEG", default=0.5, show_default=True, help="A cell's size.")
@click.option("--item", metavar="N", type=click.IntRange(0), help="Of an array, value N, from 0.")
@click.option(
    "--law",
    metavar="NAME",
    help="For ANFs, the law to fit: hagfors (the default), gaussian or exponential. "
    "For NFFs, the SCATTERING_LAW_ID of the fit to take.",
)
@options.choosing("drop")
@options.salvage
@options.workers
@options.as_json
def map_command(
    sources: tuple[str, ...],
    output: str,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Bin one column's footprints into a map, of a place or of the planet.

    An ANF also has the columns of a fitted scattering law: reflectivity, roughness, rms_slope,
    their errors (as rms_slope_error), chi_square and converged.

    \b
    Examples:
      scvdr map sample_volumes/MG_2101 --kind EDF --column EMISSIVITY -o emissivity.tif
      scvdr map sample_volumes/MG_2101 --kind ANF --column rms_slope --box 340,0,20,40 -o slope.png
    """
    from scvdr.jobs.map import bin_footprints
    from scvdr.plotting.maps import check_map_path

    check_map_path(output)
    with options.batch(jobs, scheduler) as batch:
        binned = bin_footprints(sources, **batch, **rest)
    binned.save(output)
    counts = {"footprints": int(binned.count.sum()), "cells": int((binned.count > 0).sum())}
    _report(binned, output, counts, as_json)


@click.command()
@click.argument("words", metavar="SOURCE... [PRODUCT]", nargs=-1, required=True)
@options.output("FILE", "The picture: .png, .svg or .pdf.")
@click.option("--law", metavar="NAME", help="Fit only this law: hagfors, gaussian or exponential.")
@options.kind
@options.choosing("drop")
@options.salvage
@options.workers
@options.as_json
def plot(
    words: tuple[str, ...],
    output: str,
    law: str | None,
    salvage: bool,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **criteria: Any,
) -> None:
    """Draw a region, one product, or the coverage of many.

    With --near, --region or --box, one page shows the footprints there, emissivity against
    elevation, and the mean scattering function with the fitted laws.

    \b
    Examples:
      scvdr plot sample_volumes/MG_2101 --near 0,20,1500 -o region.pdf
      scvdr plot sample_volumes/MG_2101 ANF00376.1 -o scattering.png
    """
    from scvdr.jobs.plot import draw
    from scvdr.plotting.figures import check_picture_path, save

    check_picture_path(output)
    with options.batch(jobs, scheduler) as batch:
        drawn = draw(_subject(words), cast("Criteria", criteria), law, salvage, **batch)
    save(drawn.figure, output)
    _report(drawn, output, {"footprints": drawn.footprints}, as_json)


def _subject(words: tuple[str, ...]) -> Sources:
    """Of two words, the second names a product of the first, unless it is a source of its own."""
    from scvdr.magellan.kinds import identify

    if len(words) != 2:
        return words if words[1:] else words[0]
    first, second = words
    is_in_first = identify(second) and not identify(Path(first).name)
    is_source = "://" in second or (Path(second).exists() and not is_in_first)
    return words if is_source else options.open_subject(first, second)


def _report(account: PictureReport, output: str, counts: dict[str, int], as_json: bool) -> None:
    """The last line, and the exit code. The job has warned of each failure already."""
    suggest_salvage(account.failures)
    for name in account.passed_over:
        note(f"passed over: {name}")
    if as_json:
        flagged = {"dropped": account.flagged("drop"), "kept": account.flagged("keep")}
        say_json({
            "ok": account.ok, "written": [output], "frame": account.frame, **counts,
            "flagged": flagged, "unusable": account.unusable, "failures": account.failures,
            "passed_over": account.passed_over,
        })  # fmt: skip
    else:
        shown = " in ".join(plural(count, name.removesuffix("s")) for name, count in counts.items())
        say("; ".join([f"Wrote {output}: {shown}, {account.frame}", *account.omissions()]) + ".")
    raise SystemExit(0 if account.ok else 1)


COMMANDS = [map_command, plot]
