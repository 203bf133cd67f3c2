"""info and dump."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from scvdr.cli import options
from scvdr.cli.output import note_failures, say, say_json, say_pairs, say_table
from scvdr.errors import Finding, bad_request

if TYPE_CHECKING:
    from scvdr.table.table import Table

_VALUES_SHOWN = 4


@click.command()
@options.source_and_product
@options.as_json
def info(source: str, product: str | None, as_json: bool) -> None:
    """Show a volume at a glance, or one product in detail.

    \b
    Example:
      scvdr info sample_volumes/MG_2101 ANF00376.1
    """
    from scvdr.jobs.describe import describe_product, describe_volume
    from scvdr.products.volume import Volume

    subject = options.open_subject(source, product)
    failures: list[Finding] = []
    if isinstance(subject, Volume):
        (say_json if as_json else _show_volume)(describe_volume(subject, failures))
    else:
        (say_json if as_json else _show_product)(describe_product(subject))
    note_failures(failures)


def _show_volume(volume: dict[str, Any]) -> None:
    orbits = f"{len(volume['orbits'])} ({_spans(volume['orbits'])})" if volume["orbits"] else None
    name = " ".join(filter(None, (volume["id"], volume["name"] and f"({volume['name']})")))
    say_pairs([("Volume", name or None), ("Source", volume["path"]), ("Orbits", orbits)])
    say()
    rows = ((kind, *each.values()) for kind, each in volume["kinds"].items())
    say_table([("kind", "products", "records", "holds"), *rows])
    say()
    say("Counted from the index and the labels; scvdr check holds them against the files.")


def _spans(numbers: list[int]) -> str:
    """376-399,412"""
    present = set(numbers)
    firsts = (n for n in numbers if n - 1 not in present)
    lasts = (n for n in numbers if n + 1 not in present)
    return ",".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))


def _show_product(product: dict[str, Any]) -> None:
    basics = ("name", "kind", "orbit", "version", "standard", "path", "label_file")
    say_pairs((key.replace("_", " ").capitalize(), product[key]) for key in basics)
    for section in ("label", "keywords", "header", "other_objects"):
        if product[section]:
            say()
            say(section.replace("_", " ").capitalize())
            say_pairs(product[section].items(), indent="  ")
    for name, table in product["tables"].items():
        say()
        say(f"{name}: {table['records']:,} records")
        rows = ((c["name"], c["type"], c["unit"], ",".join(c["aliases"])) for c in table["columns"])
        say_table([("column", "type", "unit", "alias"), *rows], indent="  ")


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
@options.salvage
@options.as_json
def dump(
    source: str,
    product: str | None,
    columns: list[str] | None,
    rows: slice,
    header: bool,
    table: str | None,
    salvage: bool,
    as_json: bool,
) -> None:
    """Print a product's records. Long arrays are whole only with --json.

    \b
    Example:
      scvdr dump sample_volumes/MG_2101 EDF00376.1 --columns er_lat,emissivity --rows 0:5
    """
    from scvdr.products.volume import Volume

    subject = options.open_subject(source, product)
    if isinstance(subject, Volume):
        if len(subject) != 1:
            raise bad_request("is a volume; name a product too (scvdr ls lists them)", subject.path)
        subject = subject.products[0]
    if header and (table := subject.header_table) is None:
        raise bad_request("has no header record", subject.path)
    records = subject.read(table, columns, salvage=salvage).take(rows)
    if as_json:
        for record in records.rows():
            say_json(record)
    elif header:
        say_pairs(chain.from_iterable(zip(records, row, strict=True) for row in _shown(records)))
    else:
        say_table(chain([records.columns], _shown(records)))


def _shown(table: Table) -> Iterator[list[Any]]:
    is_single = [column.dtype == "f4" for _, column in table.items()]
    return (list(map(_brief, record.values(), is_single)) for record in table.rows())


def _brief(value: Any, is_single: bool) -> Any:
    """A real with no more digits than it has, and an array cut short."""
    if isinstance(value, list):
        more = f" ... {len(value)} values" if len(value) > _VALUES_SHOWN else ""
        shown = value[: _VALUES_SHOWN - 1] if more else value
        return f"[{' '.join(str(_brief(item, is_single)) for item in shown)}{more}]"
    if is_single:
        import numpy as np

        return float(str(np.float32(value)))
    return value


COMMANDS = [info, dump]
