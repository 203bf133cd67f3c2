"""One product's values, in the shapes that the identities compute with."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from scvdr.caching import cached_property
from scvdr.errors import ScvdrError, collect_warnings
from scvdr.magellan.kinds import KINDS, Kind
from scvdr.products.identify import companion
from scvdr.products.product import Product
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table


class UntestableError(Exception):
    """The product lacks something that an identity needs; the message says what."""


@dataclass
class Subject:
    """A Magellan product, its records with arrays of their true lengths, and its header record.

    A label can leave out or reshape any column, so each look-up may raise `UntestableError`.
    """

    product: Product
    table: Table
    header: Table | None
    _totals: dict[str, Array] = field(default_factory=dict, init=False)

    @property
    def kind(self) -> Kind:
        return KINDS[self.product.kind or ""]

    def numbers(self, name: str | None) -> Array:
        """One number for each record."""
        return _reals(self.table, name or "", ())

    def vectors(self, name: str) -> Array:
        """Three numbers for each record."""
        return _reals(self.table, name, (3,))

    def arrays(self, name: str) -> Ragged:
        """Any count of numbers for each record."""
        column = _column(self.table, name)
        if not isinstance(column, Ragged) or column.dtype.kind not in "iuf":
            raise UntestableError(f"{name} is not an array of numbers")
        return column

    def totals(self, name: str) -> Array:
        """The sum of each record's array of integers."""
        if name not in self._totals:
            self._totals[name] = sums(self.arrays(name))
        return self._totals[name]

    def header_numbers(self, *names: str) -> Array:
        if not self.header:
            raise UntestableError("there is no header record")
        return np.array([_reals(self.header, name, ())[0] for name in names])

    @cached_property
    def anf(self) -> Subject:
        """The ANF that an NFF was fitted to, with only the times of its records."""
        try:
            with collect_warnings():  # they belong to the ANF, which is checked in its own right
                anf = companion(self.product, "ANF")
                if anf is None:
                    raise UntestableError("its ANF is not beside it")
                times = anf.read(columns=[KINDS["ANF"].time or ""])
                return Subject(anf, times, anf.read(anf.header_table) if anf.header_table else None)
        except ScvdrError:
            raise UntestableError("its ANF cannot be read") from None


def sums(column: Ragged) -> Array:
    """Of each record's integers, exactly."""
    values, counts = column.values, column.counts
    # Widening every value takes longer than the adding does, and small counts do not need it.
    is_small = values.dtype == np.uint32 and values.max(initial=0) < 2**32 // counts.max(initial=1)
    totals, has_any = np.zeros(len(column), np.int64), counts > 0
    starts = column.offsets[:-1][has_any]
    totals[has_any] = np.add.reduceat(values, starts, dtype=np.uint32 if is_small else np.int64)
    return totals


def _column(table: Table, name: str) -> object:
    if name not in table:
        raise UntestableError(f"there is no {name}")
    return table[name]


def _reals(table: Table, name: str, shape: tuple[int, ...]) -> Array:
    column = _column(table, name)
    if not isinstance(column, np.ndarray) or column.dtype.kind not in "iuf":
        raise UntestableError(f"{name} does not hold numbers")
    if column.shape[1:] != shape:
        raise UntestableError(f"{name} does not have the shape that the format gives it")
    # numpy is much quicker along a whole component than along each record's three numbers.
    reals: Array = np.ma.filled(column.astype(np.float64, order="F"), np.nan)
    return reals
