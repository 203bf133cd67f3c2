"""The result of `summarize`: one flat row for each polygon."""

from __future__ import annotations

import csv
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scvdr.batch.outputs import new_result
from scvdr.batch.report import JobReport
from scvdr.errors import bad_request, plural, unknown_name
from scvdr.extras import require
from scvdr.table.serialize import csv_cell

Row = dict[str, Any]


@dataclass(frozen=True)
class KindColumns:
    """Footprints that may be averaged together: one kind's, of one polarization or law.

    Attributes:
        name: Starts the names of its columns, as "EDF_HH" does "EDF_HH_emissivity_mean".
        kind: The kind of product.
        polarization: As the records state it; for the RDF, as assumed.
        law: The scattering law of an ANF's or NFF's fits.
        quantities: What it measures, with the unit at the end of each name; then the ``columns``
            that were asked for.
        about: Where its numbers come from.
    """

    name: str
    kind: str
    polarization: str | None
    law: str | None
    quantities: tuple[str, ...]
    about: str


@dataclass(repr=False)
class Summary(JobReport):
    """Physical properties, with a row for each polygon. It is true if nothing failed.

    ``summary["plains"]`` gives the row with that name, and ``summary[0]`` the first.

    Attributes:
        rows: A dict for each polygon: its ``name`` and attributes, ``frame``, ``footprints``,
            ``orbits`` and ``orbit_list``; then, for each group, ``<group>_footprints``,
            ``<group>_orbits``, and ``<group>_<quantity>_count``, ``_mean``, ``_std``, ``_min`` and
            ``_max``. What cannot be computed is None. With ``by``, a polygon has a row for each
            value or bin, which ``by`` names in words, and ``<column>`` gives; or for a bin
            ``<column>_from`` and ``<column>_to``.
        groups: The kinds, polarizations and laws that were met.
        by: The columns by which the rows are grouped.
        frame: The frame in which footprints were matched to polygons: "VBF85" or "IAU".
        flagged: How many of the selected records, or NFF fits, the archive has flagged.
        failures: A finding for everything that looked like data but is not in the numbers.
    """

    frame: str
    flagged: int = 0
    groups: list[KindColumns] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    by: list[str] = field(default_factory=list)

    _JSON_KEYS = ("frame", "flagged", "groups", "rows", "by")

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: int | str) -> Row:
        if not isinstance(key, str):
            return self.rows[key]
        named = [row for row in self.rows if row["name"] == key]
        if not named:
            raise unknown_name("polygon", key, (row["name"] for row in self.rows), "")
        if len(named) > 1:
            raise bad_request(f"{len(named)} rows are named {key!r}; take one by its number")
        return named[0]

    def _done(self) -> str:
        return f"{plural(len(self), 'row')} in the {self.frame} frame"

    def to_pandas(self) -> Any:
        """Return the rows as a DataFrame."""
        return require("pandas").DataFrame(self.rows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the rows as CSV.

        Args:
            path: The file, whose name ends in .csv.
        """
        check_summary_path(path)
        with new_result(Path(path)) as draft, draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(map(csv_cell, self.rows[0]))
            writer.writerows(map(csv_cell, row.values()) for row in self.rows)

    def __repr__(self) -> str:
        groups = ", ".join(group.name for group in self.groups) or "no footprints"
        return f"<Summary: {plural(len(self.rows), 'row')} in {self.frame}; {groups}>"


def check_summary_path(path: str | os.PathLike[str]) -> None:
    """Refuse a name under which a summary cannot be saved."""
    if Path(path).suffix.lower() != ".csv":
        raise bad_request("a summary is written as CSV; give a name that ends in .csv", path)
