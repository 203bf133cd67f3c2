"""Get and look at data: fetch, info, ls, dump and sample."""

from __future__ import annotations

import re
import textwrap
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import (
    note,
    note_account,
    progress_bar,
    say,
    say_json,
    say_pairs,
    say_table,
    say_written,
    table_width,
    terminal_width,
)
from scvdr.errors import ScvdrError, UnknownNameError, bad_request, plural
from scvdr.magellan.kinds import orbit_list

if TYPE_CHECKING:
    from scvdr.jobs.fetch.run import FetchReport
    from scvdr.products.product import Product
    from scvdr.table.table import Table

_QUANTITIES = "Quantities, for --where, --by, map, export and summarize"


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
        return say_written(report, as_json)
    if as_json:
        say_json(report.to_dict())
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


@click.command()
@options.source_and_product
@click.option("--descriptions", is_flag=True, help="Also say what each column means.")
@options.as_json
def info(source: str, product: str | None, descriptions: bool, as_json: bool) -> None:
    """Show a volume at a glance, or one product in detail.

    \b
    Example:
      scvdr info sample_volumes/MG_2101 ANF00376.1
    """
    from scvdr.jobs.info import info

    result = info(source, product)
    if as_json:
        say_json(result.to_dict())
    elif result.is_volume:
        _show_volume(result.facts)
    else:
        _show_product(result.facts, descriptions)
    note_account(result)


def _show_volume(volume: dict[str, Any]) -> None:
    orbits = (
        f"{len(volume['orbits'])} ({orbit_list(volume['orbits'])})" if volume["orbits"] else None
    )
    name = " ".join(filter(None, (volume["id"], volume["name"] and f"({volume['name']})")))
    say_pairs([("Volume", name or None), ("Source", volume["path"]), ("Orbits", orbits)])
    say()
    kinds = volume["kinds"].items()
    rows = ((kind, each["products"], each["records"], each["holds"]) for kind, each in kinds)
    say_table([("kind", "products", "records", "holds"), *rows])
    say()
    if listed := [(k, ", ".join(each["quantities"])) for k, each in kinds if each["quantities"]]:
        say(_QUANTITIES)
        say_pairs(listed, indent="  ")
        say()
    say("Counted from the index and the labels; scvdr check holds them against the files.")


def _show_product(product: dict[str, Any], descriptions: bool) -> None:
    basics = ("name", "kind", "orbit", "version", "standard", "path", "label_file")
    say_pairs((key.replace("_", " ").capitalize(), product[key]) for key in basics)
    for section in ("label", "keywords", "header", "other_objects"):
        if product[section]:
            say()
            say(section.replace("_", " ").capitalize())
            say_pairs(product[section].items(), indent="  ")
    for name, table in product["tables"].items():
        say()
        say(f"{name}: {plural(table['records'], 'record')}")
        (_explain_columns if descriptions else _list_columns)(table["columns"])
    if product["quantities"]:
        say()
        say(_QUANTITIES)
        rows = (each.values() for each in product["quantities"])
        say_table([("name", "unit", "description"), *map(tuple, rows)], indent="  ")


def _list_columns(columns: list[dict[str, Any]]) -> None:
    from scvdr.table.table import conversions_in_words

    rows = [
        (c["name"], c["type"], c["unit"], ",".join(c["aliases"]), conversions_in_words(c))
        for c in columns
    ]
    last = "scaling and constants" if any(row[-1] for row in rows) else ""
    say_table([("column", "type", "unit", "alias", last), *rows], indent="  ")


def _explain_columns(columns: list[dict[str, Any]]) -> None:
    from scvdr.table.table import conversions_in_words

    for each in columns:
        facts = (each["type"], each["unit"], *each["aliases"], conversions_in_words(each))
        say(f"  {each['name']} ({', '.join(filter(None, facts))})")
        for line in textwrap.wrap(each["description"], (terminal_width() or 100) - 6):
            say(f"      {line}")


def _rows(_: click.Context, __: click.Parameter, text: str | None) -> slice:
    span = re.fullmatch(r"(-?\d+)?:(-?\d+)?|(\d+)", text or ":")
    if not span:
        raise click.BadParameter(f"{text!r} is not a range such as 0:10")
    if span[3]:
        return slice(int(span[3]), int(span[3]) + 1)
    return slice(*(None if bound is None else int(bound) for bound in span.groups()[:2]))


@click.command()
@options.source_and_product
@options.columns
@click.option("--rows", metavar="A:B", callback=_rows, help="Only rows A to B-1, counted from 0.")
@click.option("--header", is_flag=True, help="Print the header record instead.")
@click.option("--table", metavar="NAME", help="Print this table instead of the main one.")
@click.option("--wide", is_flag=True, help="One line for each record, however long.")
@options.salvage
@options.as_json
def dump(
    source: str,
    product: str | None,
    columns: list[str] | None,
    rows: slice,
    header: bool,
    table: str | None,
    wide: bool,
    salvage: bool,
    as_json: bool,
) -> None:
    """Print a product's records.

    Records that are too wide for the terminal are printed with a line for each column. A pipe or a
    file gets a line for each record. Long arrays are whole only with --json.

    \b
    Example:
      scvdr dump sample_volumes/MG_2101 EDF00376.1 --columns er_lat,emissivity --rows 0:5
    """
    from scvdr.table.table import brief_rows
    from scvdr.volumes.volume import Volume

    subject = options.open_subject(source, product)
    if isinstance(subject, Volume):
        if len(subject) != 1:
            raise bad_request("is a volume; name a product too (scvdr ls lists them)", subject.path)
        subject = subject.products[0]
    if header and (table := subject.header_table) is None:
        raise bad_request("has no header record", subject.path)
    whole = _read(subject, table, columns, salvage)
    records = whole.take(rows)
    if as_json:
        for record in records.rows():
            say_json(record)
    elif header:
        say_pairs(pair for row in brief_rows(records) for pair in zip(records, row, strict=True))
    else:
        _show_records(records, range(rows.indices(len(whole))[0], len(whole)), wide)


def _read(product: Product, table: str | None, columns: list[str] | None, salvage: bool) -> Table:
    """Read a table. Of Magellan's records, the columns may be any that `load` adds."""
    from scvdr.jobs.load import load

    try:
        return product.read(table, columns, salvage=salvage)
    except UnknownNameError:
        if table or not (columns and product.kind):
            raise
    return load(product, kind=product.kind, columns=columns, salvage=salvage).select(columns)


def _show_records(records: Table, numbers: range, wide: bool) -> None:
    from scvdr.table.table import brief_rows

    width = terminal_width()
    if wide or not width or table_width(chain([records.columns], brief_rows(records))) <= width:
        return say_table(chain([records.columns], brief_rows(records)))
    for number, row in zip(numbers, brief_rows(records), strict=False):
        say(f"Row {number}")
        say_pairs(zip(records, row, strict=True), indent="  ", width=width)
    return None


@click.command()
@options.sources
@options.kind
@options.choosing("keep")
@options.workers
@options.as_json
def ls(
    sources: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **criteria: Any,
) -> None:
    """List products, or say which orbits and discs cover a place.

    Data files are opened only to choose by place, time or value. A catalogue answers for places
    and times by itself, even when its discs are offline.

    \b
    Example:
      scvdr ls sample_volumes/MG_2101 --kind ANF --orbits 376-377
      scvdr ls sample_volumes/MG_2101 --near 0,10,300
    """
    from scvdr.jobs.ls import ls

    with options.batch(jobs, scheduler) as batch:
        listing = ls(sources, **batch, **criteria)
    if listing.failures and not listing.products and not any(criteria.values()):
        for failure in listing.failures[1:]:
            note(f"failed: {failure}")
        raise ScvdrError(listing.failures[0])  # nothing at all could be read
    rows = listing.rows()
    if as_json:
        say_json(listing.to_dict())
    elif rows:
        heading = [key for key in rows[0] if key != "volume" or listing.has_counts]
        say_table([heading, *([row[key] for key in heading] for row in rows)])
    for disc in listing.offline:
        note(f"warning: {disc} is offline or has moved; it is listed from the catalogue")
    if not rows and listing.ok:
        note("the selection is empty: no product matches")
    if not as_json and (listing.has_counts or listing.failures or listing.passed_over):
        say(listing.verdict)
    note_account(listing)


@click.command()
@click.argument("folder")
@click.option("--orbits", metavar="N", default=3, show_default=True, help="How many orbits.")
@click.option("--full-size", is_flag=True, help="As large as orbit 376: 10 MB an orbit.")
@click.option(
    "--seed", metavar="S", default=0, show_default=True, help="Another seed, another Venus."
)
@click.option("--tiny", is_flag=True, help="Only a few records in each file.")
@click.option(
    "--first-orbit", metavar="N", default=376, show_default=True, help="The first orbit's number."
)
@click.option(
    "--volume-id", metavar="ID", default="MG_2101", show_default=True, help="The volume's id."
)
@click.option(
    "--after",
    metavar="VOLUME",
    help="The synthetic volume before this one in a set, whose cumulative index is continued.",
)
@options.workers
def sample(folder: str, orbits: int, jobs: int | None, scheduler: str | None, **rest: Any) -> None:
    """Write a synthetic volume into a new folder.

    \b
    Example:
      scvdr sample synthetic --orbits 5
    """
    from scvdr.jobs.sample.run import write_sample

    with options.batch(jobs, scheduler, "orbits") as batch:
        write_sample(folder, orbits=orbits, **batch, **rest)
    say(f"Wrote a synthetic volume of {plural(orbits, 'orbit')} to {folder}.")
