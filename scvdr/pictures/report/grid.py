"""The grid of orbits by kinds, which shows each product's state at a glance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

Look = Literal["good", "doubt", "bad", "gone", "idle"]

_BEST_FIRST = ("good", "idle", "doubt", "gone", "bad")
# Orbits in all, up to which a strip is so many orbits wide and labels each nth of them.
_SCALES = {"large": (60, 20, 1), "medium": (500, 50, 5), "small": (float("inf"), 100, 10)}


class Placed(Protocol):
    @property
    def kind(self) -> str | None: ...
    @property
    def orbit(self) -> int | None: ...
    @property
    def state(self) -> str: ...


@dataclass(frozen=True)
class Grid:
    """`strips` are runs of orbits that fit across a page. `totals` also count other products."""

    looks: Mapping[str, Look]
    kinds: list[str]
    cells: dict[tuple[str, int], str]
    totals: dict[str, Counter[str]]
    scale: str
    strips: list[list[int]]
    label_step: int


def make_grid(products: Iterable[Placed], looks: Mapping[str, Look]) -> Grid:
    """`looks` says how to draw each state. Of an orbit's versions, a cell shows the worst."""
    cells: dict[tuple[str, int], str] = {}
    totals: dict[str, Counter[str]] = {}
    for product in sorted(products, key=lambda each: _BEST_FIRST.index(looks[each.state])):
        totals.setdefault(product.kind or "other", Counter())[product.state] += 1
        if product.kind and product.orbit is not None:
            cells[product.kind, product.orbit] = product.state
    orbits = sorted({orbit for _, orbit in cells})
    scale = next(name for name, (most, _, _) in _SCALES.items() if len(orbits) <= most)
    _, width, step = _SCALES[scale]
    strips = [orbits[start : start + width] for start in range(0, len(orbits), width)]
    kinds = sorted({kind for kind, _ in cells})
    return Grid(looks, kinds, cells, dict(sorted(totals.items())), scale, strips, step)
