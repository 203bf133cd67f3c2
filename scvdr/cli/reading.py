"""info and dump."""

from __future__ import annotations

import re
import textwrap
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import (
    note_account,
    say,
    say_json,
    say_pairs,
    say_table,
    table_width,
    terminal_width,
)
from scvdr.errors import bad_request, plural
from scvdr.magellan.kinds import orbit_list

if TYPE_CHECKING:
    from scvdr.table.table import Table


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
    from scvdr.batch.report import JobReport
    from scvdr.jobs.info import describe_product, describe_volume
    from scvdr.volumes.volume import Volume

    subject = options.open_subject(source, product)
    account = JobReport()
    if isinstance(subject, Volume):
        (say_json if as_json else _show_volume)(describe_volume(subject, account))
    elif as_json:
        say_json(describe_product(subject))
    else:
        _show_product(describe_product(subject), descriptions)
    note_account(account)


def _show_volume(volume: dict[str, Any]) -> None:
    orbits = (
        f"{len(volume['orbits'])} ({orbit_list(volume['orbits'])})" if volume["orbits"] else None
    )
    name = " ".join(filter(None, (volume["id"], volume["name"] and f"({volume['name']})")))
    say_pairs([("Volume", name or None), ("Source", volume["path"]), ("Orbits", orbits)])
    say()
    rows = ((kind, *each.values()) for kind, each in volume["kinds"].items())
    say_table([("kind", "products", "records", "holds"), *rows])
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
    whole = subject.read(table, columns, salvage=salvage)
    records = whole.take(rows)
    if as_json:
        for record in records.rows():
            say_json(record)
    elif header:
        say_pairs(pair for row in brief_rows(records) for pair in zip(records, row, strict=True))
    else:
        _show_records(records, range(rows.indices(len(whole))[0], len(whole)), wide)


def _show_records(records: Table, numbers: range, wide: bool) -> None:
    from scvdr.table.table import brief_rows

    width = terminal_width()
    if wide or not width or table_width(chain([records.columns], brief_rows(records))) <= width:
        return say_table(chain([records.columns], brief_rows(records)))
    for number, row in zip(numbers, brief_rows(records), strict=False):
        say(f"Row {number}")
        say_pairs(zip(records, row, strict=True), indent="  ", width=width)
    return None


COMMANDS = [info, dump]
