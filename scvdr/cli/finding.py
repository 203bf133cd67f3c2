"""ls."""

from __future__ import annotations

import click

from scvdr.cli import options
from scvdr.cli.output import (
    note,
    note_failures,
    say_json,
    say_table,
)
from scvdr.errors import ScvdrError


@click.command()
@options.sources
@options.kind
@options.orbits
@options.as_json
def ls(sources: tuple[str, ...], kind: list[str] | None, orbits: str | None, as_json: bool) -> None:
    """List products, without opening their data files.

    \b
    Example:
      scvdr ls sample_volumes/MG_2101 --kind ANF --orbits 376-377
    """
    from scvdr.products.survey import survey
    from scvdr.products.volume import select

    found = survey(sources)
    products, failures = select(found.products, kind, orbits), found.unread
    heading = ("name", "kind", "orbit", "version", "path")
    rows = [[getattr(product, key) for key in heading] for product in products]
    if as_json:
        say_json({"products": [dict(zip(heading, row, strict=True)) for row in rows]})
    elif rows:
        say_table([heading, *rows])
    if not rows and failures:
        raise ScvdrError(failures[0])
    if not rows:
        note("the selection is empty: no product matches")
    note_failures(failures)


COMMANDS = [ls]
