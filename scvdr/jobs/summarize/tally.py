"""One product's values, and their running statistics, which add up over products."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scvdr.errors import bad_request
from scvdr.science.footprints import TIME
from scvdr.science.geometry import GeometryTally
from scvdr.science.quantities import caveat_of, quantity
from scvdr.science.scattering import LAW_ID
from scvdr.table.layout import Array, Field
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

STATISTICS = ("count", "mean", "std", "min", "max")
_NUMERIC_FORMS = ("int", "uint", "float", "vax", "ibm", "ascii_int", "ascii_real")
_FITS = ("NUMBER_OF_SCATTERING_LAWS",)


class Pool(NamedTuple):
    """What footprints must share to be averaged together."""

    kind: str
    polarization: str | None = None
    law: str | None = None

    @property
    def name(self) -> str:
        """The start of its columns' names, such as "EDF_HH"."""
        return "_".join(filter(None, self))


@dataclass(frozen=True)
class Series:
    """One product's values in one pool, by name. `records` gives each value's row in the table."""

    pool: Pool
    records: Array
    values: dict[str, Array]


def series_in(table: Table, kind: str, law: str, names: list[str]) -> list[Series]:
    """Split the values of these columns by polarization or law. A missing value is NaN."""
    records = np.arange(len(table))
    if kind == "NFF":  # it has several fits in each record
        records, labels = records.repeat(table[LAW_ID].counts), table[LAW_ID].values
        labels = np.ma.filled(labels, "")
        pools = {Pool(kind, law=each): labels == each for each in np.unique(labels).tolist()}
    elif "polarization" in table:
        labels = np.ma.filled(table["polarization"], "")
        pools = {Pool(kind, each): labels == each for each in np.unique(labels).tolist()}
    else:
        pools = {Pool(kind, law=law if kind == "ANF" else None): np.ones(len(table), bool)}

    values = {}
    for name in names:
        check_numeric(table.field(name))
        numbers = quantity(table, name)
        if not isinstance(table[name], Ragged):
            numbers = numbers[records]
        if numbers.ndim == 1:
            values[name] = numbers
        else:
            values |= {f"{name}[{item}]": each for item, each in enumerate(numbers.T)}
    return [
        Series(pool, records[rows], {name: each[rows] for name, each in values.items()})
        for pool, rows in pools.items()
    ]


def check_numeric(column: Field) -> None:
    """Refuse a column that has no mean."""
    if column.encoding.form not in _NUMERIC_FORMS or column.name == TIME.name:
        raise bad_request(f"cannot summarize {column.name}: it does not hold numbers")
    if column.counted_by not in ((), _FITS) or len(column.shape) > 1:
        raise bad_request(f"cannot summarize {column.name}: it is a curve or a matrix")


def note_on(table: Table, kind: str, name: str) -> str:
    """Return a sentence with a column's unit and caveat, or nothing if it has neither."""
    column = table.field(name)
    facts = [column.unit and f"in {column.unit}", caveat_of(kind, column.name)]
    return f"{name} is {', '.join(filter(None, facts))}" if any(facts) else ""


@dataclass
class Tally:
    """Some footprints: how many, from which orbits, how they looked, and each value's spread."""

    footprints: int = 0
    orbits: set[int] = field(default_factory=set)
    spreads: dict[str, Spread] = field(default_factory=dict)
    geometry: GeometryTally = field(default_factory=GeometryTally)

    def add(self, other: Tally) -> None:
        """Count the other footprints too."""
        self.footprints += other.footprints
        self.orbits |= other.orbits
        self.geometry += other.geometry
        for name, spread in other.spreads.items():
            self.spreads[name] = self.spreads.get(name, Spread()) + spread


@dataclass(frozen=True)
class Spread:
    """The statistics of some values. `squares` sums their squared distances from their mean."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    @classmethod
    def of(cls, values: Array) -> Spread:
        """Return the statistics of those values that are finite."""
        values = values[np.isfinite(values)]
        if not len(values):
            return cls()
        mean = float(values.mean())
        squares = float(np.square(values - mean).sum())
        return cls(len(values), mean, squares, float(values.min()), float(values.max()))

    def __add__(self, other: Spread) -> Spread:
        if not (self.count and other.count):
            return self if self.count else other
        count, shift = self.count + other.count, other.mean - self.mean
        return Spread(
            count,
            self.mean + shift * other.count / count,
            self.squares + other.squares + shift * shift * self.count * other.count / count,
            min(self.least, other.least),
            max(self.most, other.most),
        )

    def statistics(self) -> dict[str, float | None]:
        """Return the `STATISTICS` by name. The deviation is the population's, as in maps."""
        if not self.count:
            return {**dict.fromkeys(STATISTICS), "count": 0}
        deviation = math.sqrt(self.squares / self.count)
        values = self.count, self.mean, deviation, self.least, self.most
        return dict(zip(STATISTICS, values, strict=True))
