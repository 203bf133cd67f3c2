"""The arguments and options that several commands share, so that they agree."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from scvdr.cli.output import progress_bar

if TYPE_CHECKING:
    from scvdr.products.product import Product
    from scvdr.volumes.volume import Volume

Command = TypeVar("Command", bound=Callable[..., Any])


def split_names(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> list[str] | None:
    return [name.strip() for value in values for name in value.split(",") if name.strip()] or None


def _numbers(example: str) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def parse(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
        try:
            return None if text is None else [float(number) for number in text.split(",")]
        except ValueError:
            raise click.BadParameter(f"{text!r} is not numbers such as {example}") from None

    return parse


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


sources = click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
source_and_product = _together(click.argument("source"), click.argument("product", required=False))
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
salvage = click.option("--salvage", is_flag=True, help="Keep what is left of damaged files.")
force = click.option("--force", "overwrite", is_flag=True, help="Replace files that exist.")
report = click.option(
    "--report", metavar="FILE.html", help="Also write the result as one page, to read or print."
)
kind = click.option(
    "--kind",
    metavar="K,...",
    multiple=True,
    callback=split_names,
    help="Only these kinds, as ANF,EDF.",
)
orbits = click.option("--orbits", metavar="LIST", help="Only these orbits, as 376-399,412.")
columns = click.option(
    "--columns", metavar="NAME,...", multiple=True, callback=split_names, help="Only these columns."
)
by = click.option(
    "--by",
    metavar="NAME[:WIDTH]",
    multiple=True,
    help="Keep footprints apart by a column, as look, or by its bins, as incidence_deg:10. "
    "May be repeated.",
)
dissolve = click.option(
    "--dissolve",
    metavar="FIELD",
    help="Join the region's polygons that share a value of this field, and name them by it.",
)
footprints = _together(
    click.option("--start", metavar="TIME", help="Only footprints from this UTC time on."),
    click.option("--stop", metavar="TIME", help="Only footprints up to this UTC time."),
    click.option(
        "--box",
        metavar="WEST,SOUTH,EAST,NORTH",
        callback=_numbers("350,-10,10,20"),
        help="Only footprints here, in degrees; longitudes in 0 to 360 or -180 to 180.",
    ),
    click.option(
        "--near",
        metavar="LON,LAT,KM",
        callback=_numbers("194.6,0.5,200"),
        help="Only footprints within this great-circle distance of a point.",
    ),
    click.option(
        "--region",
        metavar="FILE",
        help="Only footprints in the polygons of this GeoJSON, GeoPackage or shapefile.",
    ),
    click.option(
        "--touching",
        is_flag=True,
        help="Take footprints that overlap the place, not only those whose centres lie in it.",
    ),
    click.option(
        "--frame",
        type=click.Choice(["vbf85", "iau"], case_sensitive=False),
        help="The frame of the latitudes and longitudes given and returned.  [default: vbf85]",
    ),
)
workers = _together(
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(1),
        help="Use N processes; 1 for only this one.  [default: all cores, for large jobs]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
)


def choosing(flagged: str) -> Callable[[Command], Command]:
    """Return the options that choose orbits and footprints. `flagged` is the job's own default."""
    return _together(
        orbits,
        footprints,
        click.option(
            "--where",
            metavar="CONDITION",
            multiple=True,
            help='Only records that meet this, as "EMISSIVITY<0.7". May be repeated.',
        ),
        click.option(
            "--flagged",
            type=click.Choice(["keep", "drop"]),
            help=f"What to do with records that the archive says not to use.  [default: {flagged}]",
        ),
    )


def output(metavar: str, text: str) -> Callable[[Command], Command]:
    """Return the required option -o, with this help."""
    return click.option("-o", "--output", metavar=metavar, required=True, help=text)


def command_line() -> str:
    """Return the command as it was typed, for a report, but without passwords."""
    from scvdr.sources import name_of

    return shlex.join(["scvdr", *map(name_of, sys.argv[1:])])


@contextmanager
def batch(
    jobs: int | None, scheduler: str | None, unit: str = "products"
) -> Iterator[dict[str, Any]]:
    """Yield the `executor` and `progress` arguments of a job."""
    from scvdr.batch.workers import open_executor

    with open_executor(jobs, scheduler) as executor, progress_bar(unit) as progress:
        yield {"executor": executor, "progress": progress}


def open_subject(source: str, product: str | None) -> Volume | Product:
    """Open what SOURCE [PRODUCT] names."""
    from scvdr.sources import open, open_product

    subject: Volume | Product = open(source) if product is None else open_product(source, product)
    return subject
