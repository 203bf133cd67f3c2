"""A comparison as an HTML report."""

from __future__ import annotations

from pathlib import Path

from scvdr.jobs.compare.report import Comparison, Difference
from scvdr.plotting.html import Look, make_grid, varied, write_page

_LOOKS: dict[str, Look] = {
    "faithful": "good",
    "different": "bad",
    "missing": "gone",
    "extra": "doubt",
    "not compared": "idle",
}
_CAUSES = {
    "value": "Values differ",
    "padding-for-data": "Padding stands where data should",
    "data-in-padding": "Data stands where padding should",
    "length": "Arrays hold another number of values",
    "lost-record": "Records are lost",
    "extra-record": "Records were added",
    "reordered-record": "Records have moved",
    "field": "Fields are on one side only",
    "table": "Tables are on one side only",
    "product": "Products are on one side only",
    "name": "New names belong to other fields",
    "unit": "Units differ",
    "undeclared-padding": "Padding is not declared",
    "lost-constant": "Special values pass as data",
    "constant-hides-data": "Special constants hide real values",
    "label": "The labels disagree",
    "keyword": "The SFDU keywords differ",
    "file": "The volumes' other files differ",
    "unreadable": "Files cannot be read",
    "checksum": "Files do not have the checksums in their labels",
    "file-size": "Files do not have the sizes in their labels",
    "missing-file": "Files are missing",
    "missing-bundle": "The bundle has no label",
    "missing-collection": "Collections have no label",
    "missing-product": "Inventories list products that are not there",
    "not-in-inventory": "Members are missing from their inventories",
    "duplicate-identifier": "Identifiers are used twice",
    "bad-inventory": "Inventories are faulty",
}


def write_report(result: Comparison, path: Path) -> None:
    by_code: dict[str, list[Difference]] = {}
    for difference in result.differences:
        by_code.setdefault(difference.code, []).append(difference)
    causes = [
        (code, _CAUSES.get(code, "Other faults"), result.counts[code], varied(found, _sort_of))
        for code, found in sorted(by_code.items())
    ]
    write_page(
        path,
        "compare.html",
        run=result.run,
        headline=result.headline,
        look="good" if result.faithful else "bad" if result.values_compared else "idle",
        verdict=result.verdict,
        grid=make_grid(result.results, _LOOKS),
        causes=causes,
        result=result,
    )


def _sort_of(difference: Difference) -> tuple[str | None, ...]:
    """Alike are the differences in one field of one kind of product."""
    return difference.product[:3].upper(), difference.table, difference.field
