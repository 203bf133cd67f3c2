"""From where a footprint was seen, and whether one place was seen in several ways.

Emissivity and backscatter depend on the incidence angle, the side and the polarization, so a mean
over several viewing geometries is a value that nobody measured.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from scvdr.errors import Finding
from scvdr.table.layout import Array
from scvdr.table.table import Table

MOST_SPREAD = 5.0  # degrees of incidence within one geometry, at one place
# A cell is 53 km wide. With its neighbours, that holds the next tracks, which lie 21 km apart, and
# is so little of a track that the angle changes by about a degree at most.
_CELL = 0.5
_CELLS_IN_ROW = round(360 / _CELL)
_LEFT, _RIGHT, _HORIZONTAL, _VERTICAL = 1, 2, 4, 8
_WAYS = {
    "look": {"left": _LEFT, "right": _RIGHT},
    "polarization": {"H": _HORIZONTAL, "HH": _HORIZONTAL, "V": _VERTICAL, "VV": _VERTICAL},
}
_NAMES_SHOWN = 3


def azimuth_of(spacecraft: Array, ground: Array) -> Array:
    """Return the bearing of the spacecraft from each footprint, in degrees east of north.

    Both are in a frame that turns with Venus, and `ground` has unit vectors.
    """
    east = np.cross([0, 0, 1], ground)
    north = np.cross(ground, east)  # as long as `east`, so neither needs scaling
    radians = np.arctan2((spacecraft * east).sum(axis=-1), (spacecraft * north).sum(axis=-1))
    degrees: Array = np.degrees(radians) % 360
    return degrees


def look_of(ground: Array, normal: Array) -> Array:
    """Return "left" or "right" for each footprint, masked where that cannot be told.

    `normal` is the spacecraft's position crossed with its velocity, which points to its left.
    """
    leftward = (ground * normal).sum(axis=-1)
    look = np.select([leftward > 0, leftward < 0], ["left", "right"], "")
    return np.ma.masked_array(look, look == "") if (look == "").any() else look


def orbit_normal(positions: Array, times: Array) -> Array:
    """Return the `normal` for `look_of` from one orbit's inertial positions; NaN if too few."""
    normals = np.cross(positions[:-1], positions[1:]) / np.diff(times)[:, None]
    normals = normals[np.isfinite(normals).all(axis=1)]
    # The median is not misled by a few bad records.
    return np.median(normals, axis=0) if len(normals) else np.full(3, np.nan)


@dataclass(frozen=True, eq=False)
class GeometryTally:
    """The ways in which each small cell of the surface was seen. Tallies add up with `+`.

    `cells` are sorted numbers. For each, `lowest` and `highest` are incidence angles, and `ways`
    has a bit for each side and polarization. The whole planet takes 2 MB.
    """

    columns: ClassVar[tuple[str, ...]] = ("incidence_deg", "look", "polarization")

    cells: Array = field(default_factory=lambda: np.zeros(0, np.int32))
    lowest: Array = field(default_factory=lambda: np.zeros(0, np.float32))
    highest: Array = field(default_factory=lambda: np.zeros(0, np.float32))
    ways: Array = field(default_factory=lambda: np.zeros(0, np.uint8))

    @classmethod
    def of(cls, table: Table, rows: Array | None = None) -> GeometryTally:
        """Tally one product's footprints, or those of the mask or the numbers `rows`.

        The table is from `Selection.pick` with `also=GeometryTally.columns`. Altimetry, which has
        none of them, gives an empty tally.
        """
        if "incidence_deg" not in table:
            return cls()
        chosen = np.arange(len(table)) if rows is None else np.arange(len(table))[rows]
        latitude, longitude = table["latitude"][chosen], table["longitude"][chosen]
        is_placed = (np.abs(latitude) <= 90) & np.isfinite(longitude)
        chosen = chosen[is_placed]
        numbers = _cell_numbers(latitude[is_placed], longitude[is_placed])
        angles = table["incidence_deg"][chosen]
        angles = np.where((angles >= 0) & (angles <= 90), angles, np.nan).astype(np.float32)
        ways = np.zeros(len(chosen), np.uint8)
        for name in filter(table.__contains__, _WAYS):
            words = np.ma.filled(table[name][chosen], "")
            for word, bit in _WAYS[name].items():
                ways[words == word] |= bit
        return cls._gathered(numbers, angles, angles, ways)

    @classmethod
    def _gathered(cls, numbers: Array, lowest: Array, highest: Array, ways: Array) -> GeometryTally:
        """Join the entries that have the same cell number."""
        order = np.argsort(numbers, kind="stable")
        cells, starts = np.unique(numbers[order], return_index=True)
        return cls(
            cells,
            np.fmin.reduceat(lowest[order], starts),
            np.fmax.reduceat(highest[order], starts),
            np.bitwise_or.reduceat(ways[order], starts),
        )

    def __add__(self, other: GeometryTally) -> GeometryTally:
        if len(other.cells) > len(self.cells):
            return other + self
        if not len(other.cells):
            return self
        # Inserting the few new cells is much quicker than sorting all of them again.
        places = np.searchsorted(self.cells, other.cells)
        is_new = self.cells.take(places, mode="clip") != other.cells
        cells = np.insert(self.cells, places[is_new], other.cells[is_new])
        slots = np.searchsorted(cells, other.cells)

        def merged(own: Array, others: Array, combine: np.ufunc) -> Array:
            values: Array = np.insert(own, places[is_new], others[is_new])
            values[slots] = combine(values[slots], others)
            return values

        return GeometryTally(
            cells,
            merged(self.lowest, other.lowest, np.fmin),
            merged(self.highest, other.highest, np.fmax),
            merged(self.ways, other.ways, np.bitwise_or),
        )

    def with_neighbours(self) -> GeometryTally:
        """Add to each cell those to its west and south, so that no border hides a mixture."""
        rows, columns = np.divmod(self.cells, _CELLS_IN_ROW)
        latitude, width = (rows + 0.5) * _CELL - 90, 360 / _cells_in(rows)
        longitude, joined = (columns + 0.5) * width, self
        for north, east in ((0, 1), (1, -1), (1, 0), (1, 1)):
            moved = _cell_numbers(latitude + north * _CELL, longitude + east * width)
            joined += GeometryTally._gathered(moved, self.lowest, self.highest, self.ways)
        return joined

    def findings(self, subject: str = "") -> list[Finding]:
        """Return the warning `mixed-geometry` about `subject`, if it is due."""
        return mixed_geometry({subject: self})

    def has_both(self, bits: int) -> bool:
        """Return whether any one cell was seen in both of these ways."""
        return bool((self.ways & bits == bits).any())


def mixed_geometry(tallies: Mapping[str, GeometryTally]) -> list[Finding]:
    """Return one warning for all the tallies, by name, that mix geometries; or none.

    Each tally is of the footprints that are pooled in one result, such as a row or a panel.
    """
    names, angles = [], []
    has_sides = has_polarizations = False
    for name, own in tallies.items():
        tally = own.with_neighbours()
        is_spread = tally.highest - tally.lowest > MOST_SPREAD
        sides = tally.has_both(_LEFT | _RIGHT)
        polarizations = tally.has_both(_HORIZONTAL | _VERTICAL)
        if is_spread.any():
            angles.append([tally.lowest[is_spread], tally.highest[is_spread]])
        if is_spread.any() or sides or polarizations:
            names.append(name)
        has_sides |= sides
        has_polarizations |= polarizations
    if not names:
        return []

    remedies = {}  # for each way in which geometries are mixed, the grouping that parts them
    if angles:
        lowest, highest = np.concatenate(angles, axis=1)
        worst = np.argmax(highest - lowest)
        width = 10 if (lowest // 10 != highest // 10).all() else MOST_SPREAD
        how = f"at incidence angles of {lowest[worst]:.1f} and {highest[worst]:.1f} degrees"
        remedies[how] = f"incidence_deg:{width:g}"
    if has_sides:
        remedies["from both sides"] = "look"
    if has_polarizations:
        remedies["in both polarizations"] = "polarization"
    options = " ".join(f"--by {by}" for by in remedies.values())
    message = (
        f"{_listed(names)}footprints are pooled that saw one place {', and '.join(remedies)}. "
        f"Separate them with {options} (by={list(remedies.values())}), or choose with --where"
    )
    return [Finding("mixed-geometry", "", message, "warning")]


def _listed(names: list[str]) -> str:
    shown = "; ".join(filter(None, names[:_NAMES_SHOWN]))
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if names[_NAMES_SHOWN:] else ""
    return f"in {shown}{more}, " if shown else ""


def _cell_numbers(latitude: Array, longitude: Array) -> Array:
    """Number each place's cell. Rows near a pole have fewer cells, so that all are of a size."""
    row = np.minimum((latitude.astype(np.float64) + 90) // _CELL, 180 / _CELL - 1)
    in_row = _cells_in(row)
    column = np.floor(longitude.astype(np.float64) % 360 / 360 * in_row) % in_row
    numbers: Array = (row * _CELLS_IN_ROW + column).astype(np.int32)
    return numbers


def _cells_in(row: Array) -> Array:
    counts: Array = np.ceil(_CELLS_IN_ROW * np.sin(np.radians((row + 0.5) * _CELL)))
    return counts
