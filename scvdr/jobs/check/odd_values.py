"""Many odd values of one column make one finding, at the first of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scvdr.errors import Finding, Severity, plural
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column


@dataclass(frozen=True)
class OddValues:
    """How many a column has, and the first with its `record`, which counts from 1."""

    name: str
    count: int
    first: str
    record: int

    def after(self, records: int) -> OddValues:
        """The same, in a table that has `records` more before these."""
        return replace(self, record=self.record + records)

    def finding(self, code: str, path: str, what: str, severity: Severity = "warning") -> Finding:
        message = f"{self.name} is {self.first}, {what} ({plural(self.count, 'such value')})"
        return Finding(code, path, message, severity, self.record)


def flat_values(column: Column) -> Array:
    return column.values if isinstance(column, Ragged) else column


def odd_values(name: str, column: Column, is_odd: Array) -> list[OddValues]:
    """One item, or none if no value is odd. `is_odd` has the shape of `flat_values(column)`."""
    if not is_odd.any():
        return []
    is_odd = np.ma.filled(is_odd, False)
    index = int(np.argmax(is_odd))
    if isinstance(column, Ragged):
        record = int(np.searchsorted(column.offsets, index, "right"))
    else:
        record = index // (column.size // len(column)) + 1
    return [OddValues(name, int(is_odd.sum()), str(flat_values(column).flat[index]), record)]
