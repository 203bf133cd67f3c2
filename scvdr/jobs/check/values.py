"""Checks of one product's values against its header, its name and what is plausible."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scvdr.errors import Finding, Severity, plural
from scvdr.magellan.kinds import Kind
from scvdr.magellan.rules import HEADER_MAXIMA, SYNC_CODE
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Record, Table


def check_header(header: Record, table: Table, kind: Kind) -> Iterator[Finding]:
    actual = {kind.record_count or "": len(table)}
    for name, column in HEADER_MAXIMA.items():
        if column in table and isinstance(table[column], Ragged):
            actual[name] = int(table[column].counts.max(initial=0))
    laws = "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS"
    if laws in header and "NUMBER_OF_SCATTERING_LAWS" in table:  # a footprint may have fewer
        actual[laws] = max(header[laws], int(table["NUMBER_OF_SCATTERING_LAWS"].max(initial=0)))
    for name, value in actual.items():
        if name in header and header[name] != value:
            message = f"the header's {name} is {header[name]:,}, but the records give {value:,}"
            yield Finding("header-count", table.path, message)


def check_values(table: Table, kind: Kind) -> Iterator[Finding]:
    def flag(
        code: str, name: str, is_bad: Array, what: str, severity: Severity = "warning"
    ) -> Iterator[Finding]:
        """One finding for a column, at its first bad value."""
        if not is_bad.any():
            return
        column, first = table[name], int(np.argmax(is_bad))
        if isinstance(column, Ragged):
            value = column.values[first]
            record = int(np.searchsorted(column.offsets, first, "right"))
        else:
            value, record = column.flat[first], first // table.field(name).items + 1
        message = f"{name} is {value}, {what} ({plural(int(is_bad.sum()), 'such value')})"
        yield Finding(code, table.path, message, severity, record)

    if "JPL_SYNC_CODE" in table:
        is_wrong = table["JPL_SYNC_CODE"] != SYNC_CODE
        yield from flag("sync-code", "JPL_SYNC_CODE", is_wrong, f"not {SYNC_CODE}", "error")
    limits = (("latitude", kind.latitude, -90, 90), ("longitude", kind.longitude, 0, 360))
    for code, name, low, high in limits:
        if name and name in table:
            is_outside = (table[name] < low) | (table[name] > high)
            yield from flag(code, name, is_outside, f"outside {low} to {high}")
    if kind.time and kind.time in table:
        times = table[kind.time]
        is_early = np.concatenate([[False], times[1:] < times[:-1]])
        yield from flag("time-order", kind.time, is_early, "earlier than the record before")
    for name, column in table.items():
        if column.dtype.kind == "f":
            values = column.values if isinstance(column, Ragged) else column
            yield from flag(
                "not-finite", name, ~np.isfinite(values), "which is not a finite number"
            )
