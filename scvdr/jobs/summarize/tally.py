"""Counts and spreads that add up over products, so that no footprint has to be kept."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from scvdr.table.layout import Array

STATISTICS = ("count", "mean", "std", "min", "max")


@dataclass(frozen=True)
class Spread:
    """Of finite values. `squares` is the sum of their squared distances from their mean."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    @classmethod
    def of(cls, values: Array) -> Spread:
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
        """Under the names in `STATISTICS`; the deviation is the population's, as in maps."""
        if not self.count:
            return {**dict.fromkeys(STATISTICS), "count": 0}
        deviation = math.sqrt(self.squares / self.count)
        values = self.count, self.mean, deviation, self.least, self.most
        return dict(zip(STATISTICS, values, strict=True))


@dataclass
class Tally:
    """Some footprints: how many, from which orbits, and the spread of each quantity."""

    footprints: int = 0
    orbits: set[int] = field(default_factory=set)
    spreads: dict[str, Spread] = field(default_factory=dict)

    def add(self, other: Tally) -> None:
        self.footprints += other.footprints
        self.orbits |= other.orbits
        for name, spread in other.spreads.items():
            self.spreads[name] = self.spreads.get(name, Spread()) + spread
