"""How well a copy of a product has survived, so that the best of several can be taken."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from scvdr.errors import ScvdrError, collect_warnings
from scvdr.products.product import Product


class State(IntEnum):
    UNREADABLE = 0
    DAMAGED = 1
    INTACT = 2


class Condition(NamedTuple):
    """The greater of two is the better copy."""

    state: State
    salvageable: int = 0  # the records left in a damaged copy
    certainty: int = 0  # below 0 by the doubts that reading has


def condition_of(product: Product) -> Condition:
    """Find a product's records, without decoding them. Nothing is raised or warned of."""
    with collect_warnings() as doubts:
        try:
            for table in product.tables:
                product.locate(table)
        except ScvdrError:
            return _what_is_left(product)
    return Condition(State.INTACT, certainty=-len(doubts) - _doubtful_bytes(product, bool(doubts)))


def _what_is_left(product: Product) -> Condition:
    try:
        return Condition(State.DAMAGED, len(product.locate(salvage=True)))
    except ScvdrError:
        return Condition(State.UNREADABLE)


def _doubtful_bytes(product: Product, has_doubts: bool) -> int:
    """Of two copies of a sparse file, the one that lost a sector has more zeros."""
    flaws = product.file_of().examine().flaws if has_doubts else ()
    return sum(flaw.stop - flaw.start for flaw in flaws)
