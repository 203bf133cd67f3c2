"""The scattering law ids and flag values that records hold; the format files explain neither."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from scvdr.magellan.rules import FLAG_COLUMNS, LAW_ID
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

# A misread column can have another value in every record of the archive.
_MOST_KEPT, _MOST_SHOWN = 256, 8
_OTHERS = "others"


class ValuesMet:
    """How often each value was met. Beyond 256 values of a column, the rest count as "others"."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    @property
    def law_ids(self) -> dict[str, int]:
        """The number of fits under each ``SCATTERING_LAW_ID``."""
        return dict(self._counts.get(("NFF", LAW_ID), Counter()).most_common())

    @property
    def flag_values(self) -> dict[str, dict[str, int]]:
        """For each column, as in ``"ANF FLAG_FIELDS"``, the count of each hexadecimal value."""
        return {
            f"{kind} {column}": dict(counts.most_common())
            for (kind, column), counts in sorted(self._counts.items())
            if column != LAW_ID and counts
        }

    def note(self, kind: str, table: Table) -> None:
        """Count the values of one table."""
        laws = (LAW_ID,) if kind == "NFF" else ()
        for name in filter(table.__contains__, (*laws, *FLAG_COLUMNS.get(kind, ()))):
            column = table[name]
            values = column.values if isinstance(column, Ragged) else column
            values = values.compressed() if np.ma.isMaskedArray(values) else values
            distinct, counts = (each.tolist() for each in np.unique(values, return_counts=True))
            self._count((kind, name), zip(map(_spelt, distinct), counts, strict=True))

    def add(self, other: ValuesMet) -> None:
        """Take in the counts of other tables."""
        for key, counts in other._counts.items():
            self._count(key, counts.items())

    def lines(self) -> Iterator[str]:
        """The commonest values of each column."""
        if self.law_ids:
            yield f"Law ids met: {_listed({repr(k): n for k, n in self.law_ids.items()})}"
        for column, counts in self.flag_values.items():
            yield f"Flag values met in {column}: {_listed(counts)}"

    def as_json(self) -> dict[str, Any]:
        """All the counts, as plain data."""
        return {"law_ids": self.law_ids, "flag_values": self.flag_values}

    def _count(self, key: tuple[str, str], found: Iterable[tuple[str, int]]) -> None:
        counts = self._counts[key]
        for value, count in found:
            counts[value if value in counts or len(counts) < _MOST_KEPT else _OTHERS] += count


def _spelt(value: object) -> str:
    return f"0x{value % 2**32:02X}" if isinstance(value, int) else str(value)


def _listed(counts: Mapping[str, int]) -> str:
    shown = [f"{value} ({count:,})" for value, count in counts.items()]
    more = len(shown) - _MOST_SHOWN
    return ", ".join(shown[:_MOST_SHOWN]) + (f" and {more:,} more (see --json)" if more > 0 else "")
