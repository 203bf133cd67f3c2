"""Study a region: catalog, export, summarize, map and plot."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from scvdr.cli import options
from scvdr.cli.output import finish, note, say, say_json, say_table, say_written, suggest_salvage
from scvdr.errors import plural

if TYPE_CHECKING:
    from scvdr.batch.selection import Criteria
    from scvdr.jobs.summarize.summary import KindColumns, Row, Summary
    from scvdr.plotting.figures import PictureReport
    from scvdr.sources import Sources


_LAWS = "hagfors, gaussian or exponential"
_NUMBER_FORMS = {
    "incidence_deg": ".1f",
    **dict.fromkeys(("rms_slope_deg", "dielectric_smooth", "dielectric_rough"), ".2f"),
    **dict.fromkeys(("elevation_km", "reflectivity", "emissivity"), ".3f"),
}


@click.command()
@options.sources
@options.output("FILE.gpkg", "The catalogue. One that exists is brought up to date.")
@options.workers
@options.as_json
def catalog(
    sources: tuple[str, ...], output: str, jobs: int | None, scheduler: str | None, as_json: bool
) -> None:
    """Keep every product's ground track, so that places are found without reading everything.

    The catalogue is a SOURCE for other commands, and opens in a GIS as a coverage map. A second
    run reads only what is new or changed, and keeps the sources of earlier runs.

    \b
    Example:
      scvdr catalog sample_volumes -o magellan.gpkg
    """
    from scvdr.jobs.catalog import catalog

    with options.batch(jobs, scheduler) as batch:
        report = catalog(sources, output, **batch)
    finish(report, as_json)


@click.command()
@options.sources
@options.output("OUT", "The folder for OUT/<kind>/<product>.<ext>, or for layers OUT/<kind>.<ext>.")
@click.option(
    "--format",
    type=click.Choice(["parquet", "csv", "netcdf", "gpkg", "geoparquet"]),
    default="parquet",
    show_default=True,
    help="gpkg and geoparquet give a GIS layer for each kind; the others, a file for each product.",
)
@click.option(
    "--shape",
    type=click.Choice(["point", "ellipse"]),
    default="point",
    show_default=True,
    help="What a layer draws: each footprint's centre, or its outline.",
)
@click.option("--law", metavar="LAW", help=f"Add to ANFs the columns of a fit: {_LAWS}.")
@options.kind
@options.columns
@options.choosing("keep")
@options.dissolve
@options.salvage
@options.workers
@options.as_json
def export(
    sources: tuple[str, ...],
    output: str,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Write products as tables, or as GIS layers. A second run skips what is finished.

    \b
    Examples:
      scvdr export sample_volumes/MG_2101 -o tables --kind EDF --box 350,-10,10,30
      scvdr export sample_volumes/MG_2101 -o layers --kind SIF --format gpkg --shape ellipse
    """
    from scvdr.jobs.export.run import export

    with options.batch(jobs, scheduler) as batch:
        report = export(sources, output, **batch, **rest)
    say_written(report, as_json)


@click.command()
@options.sources
@click.option("-o", "--output", metavar="FILE.csv", help="Write the table here, with all digits.")
@click.option(
    "--law",
    metavar="LAW",
    help=f"The fit that gives an ANF's slope and reflectivity: {_LAWS}.  [default: hagfors]",
)
@options.by
@click.option(
    "--columns",
    metavar="NAME,...",
    multiple=True,
    callback=options.split_names,
    help="Add these numeric columns.",
)
@options.kind
@options.choosing("drop")
@options.dissolve
@options.salvage
@options.workers
@options.as_json
def summarize(
    sources: tuple[str, ...],
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Tabulate the surface's physical properties for each polygon of a region.

    Gives incidence angle, elevation, rms slope, reflectivity, emissivity and the two bounds on the
    dielectric constant, from whichever kinds are there. --near or --box gives one row, and
    --by gives one for each viewing geometry.

    \b
    Examples:
      scvdr summarize sample_volumes/MG_2101 --near 0,10,1500 --by incidence_deg:10 --by look
      scvdr summarize sample_volumes/MG_2101 --kind ANF --columns DOPPLER_CENTROID
    """
    from scvdr.jobs.summarize.run import summarize
    from scvdr.jobs.summarize.summary import check_summary_path

    if output:
        check_summary_path(output)
    with options.batch(jobs, scheduler) as batch:
        summary = summarize(sources, **batch, **rest)
    if output:
        summary.save(output)
    if as_json:
        say_json(summary.to_dict())
    else:
        _say_summary(summary, output)
    suggest_salvage(summary.failures)
    for name in summary.passed_over:
        note(f"passed over: {name}")
    raise SystemExit(0 if summary.ok else 1)  # each failure has been warned of


def _say_summary(summary: Summary, output: str | None) -> None:
    others = ((summary.passed_over, "passed over"), (summary.failures, "failed"))
    rest = "".join(f"; {len(items):,} {words}" for items, words in others if items)
    rows = f"{plural(len(summary), 'row')} in the {summary.frame} frame"
    if output:
        say(f"Wrote {output}: {rows}{rest}.")
        return
    for group in summary.groups:
        say(f"{group.name}: {group.about}.")
        heading = ["name", "footprints", "orbits", *group.quantities]
        say_table([heading, *_lines(summary, group)], "  ")
        say()
    if not summary.groups:
        say_table([("name", "footprints"), *((row["name"], 0) for row in summary.rows)])
    say(f"{rows}, as mean +- standard deviation, above the range{rest}.")


def _lines(summary: Summary, group: KindColumns) -> Iterator[list[Any]]:
    """Yield each row's means of one kind, and their ranges beneath."""

    def pairs(row: Row, first: str, joint: str, second: str) -> Iterator[str]:
        for quantity in group.quantities:
            values = [row[f"{group.name}_{quantity}_{each}"] for each in (first, second)]
            form = _NUMBER_FORMS.get(quantity, ".5g")
            yield "-" if None in values else joint.join(format(each, form) for each in values)

    for row in summary.rows:
        name, footprints = row["name"], row[f"{group.name}_footprints"]
        if summary.by and row["footprints"]:
            if not footprints:
                continue  # only other kinds have this group
            name = f"{name}: {row['by']}"
        yield [name, footprints, row[f"{group.name}_orbits"], *pairs(row, "mean", " +- ", "std")]
        if footprints:
            yield ["", "", "", *pairs(row, "min", " to ", "max")]


@click.command("map")
@options.sources
@options.output(
    "FILE", "A GeoTIFF (.tif) of mean, deviation and count, or a picture (.png, .svg, .pdf)."
)
@click.option("--kind", metavar="K", required=True, help="The kind of product, as EDF.")
@click.option("--column", metavar="NAME", required=True, help="The column to bin.")
@click.option("--resolution", metavar="DEG", default=0.5, show_default=True, help="A cell's size.")
@click.option(
    "--method",
    type=click.Choice(["centre", "footprint"]),
    default="centre",
    show_default=True,
    help="Count a footprint in the cell of its centre, or with weights in all that it covers.",
)
@options.by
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
    jobs: int | None,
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
    written = [str(path) for path in binned.save(output)]
    _report(binned, written if binned.groups else [output], as_json)


@click.command()
@click.argument("words", metavar="SOURCE... [PRODUCT]", nargs=-1, required=True)
@options.output("FILE", "The picture: .png, .svg or .pdf.")
@click.option("--column", metavar="NAME", help="Draw this column against distance along the track.")
@options.by
@click.option("--law", metavar="NAME", help="Fit only this law: hagfors, gaussian or exponential.")
@options.kind
@options.choosing("drop")
@options.salvage
@options.workers
@options.as_json
def plot(
    words: tuple[str, ...],
    output: str,
    column: str | None,
    by: tuple[str, ...],
    law: str | None,
    salvage: bool,
    jobs: int | None,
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
      scvdr plot sample_volumes/MG_2101 --near 0,20,1500 --column emissivity -o profile.png
      scvdr plot sample_volumes/MG_2101 ANF00376.1 -o scattering.png
    """
    from scvdr.jobs.plot import draw
    from scvdr.plotting.figures import check_picture_path, save

    check_picture_path(output)
    with options.batch(jobs, scheduler) as batch:
        drawn = draw(
            _subject(words), cast("Criteria", criteria), law, salvage, column=column, by=by, **batch
        )
    save(drawn.figure, output)
    _report(drawn, [output], as_json)


def _subject(words: tuple[str, ...]) -> Sources:
    """Return what to plot. Of two words, the second may name a product of the first."""
    from scvdr.magellan.kinds import identify

    if len(words) != 2:
        return words if words[1:] else words[0]
    first, second = words
    is_in_first = identify(second) and not identify(Path(first).name)
    is_source = "://" in second or (Path(second).exists() and not is_in_first)
    return words if is_source else options.open_subject(first, second)


def _report(account: PictureReport, written: list[str], as_json: bool) -> None:
    """Print a picture's last line, and exit. The job has warned of each failure already."""
    suggest_salvage(account.failures)
    for name in account.passed_over:
        note(f"passed over: {name}")
    if as_json:
        say_json({**account.to_dict(), "written": written})
    else:
        say(f"Wrote {', '.join(written)}: {account.verdict}")
    raise SystemExit(0 if account.ok else 1)
