"""Checks of a Magellan product's values against its header and what is plausible."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from scvdr.errors import Finding, Severity
from scvdr.jobs.check.odd_values import odd_values
from scvdr.magellan.kinds import Kind
from scvdr.magellan.layouts import builtin_layout
from scvdr.magellan.rules import HEADER_MAXIMA, SYNC_CODE
from scvdr.table.layout import Array
from scvdr.table.table import Table

_SYNC = "JPL_SYNC_CODE"
# The word came down by radio, so a few wrong bits are noise. A misread one has about 16.
_NOISY_BITS = 3


def check_header(
    header: Table, table: Table, lengths: Mapping[str, Array], kind: Kind
) -> Iterator[Finding]:
    """`lengths` has, for each variable array, its length in every record."""
    for name, actual in _described_by_header(table, lengths, kind):
        stated = header[name].tolist()[0] if name in header else None
        if stated is None or stated == actual:
            continue
        message = f"the header's {name} is {stated:,}, but the records give {actual:,}"
        if name == kind.record_count or not stated > actual:
            yield Finding("header-count", table.path, message)
        elif name in HEADER_MAXIMA:  # a footprint may also have fewer laws, which is no surprise
            yield Finding("header-count", table.path, f"{message}; it is only a bound", "warning")


def _described_by_header(
    table: Table, lengths: Mapping[str, Array], kind: Kind
) -> Iterator[tuple[str, int]]:
    """Columns of the header, with what the records say that each should hold."""
    yield kind.record_count or "", len(table)
    own = builtin_layout(kind.header_format).fields if kind.header_format else {}
    maxima = {**HEADER_MAXIMA, "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS": "SCATTERING_LAW_ID"}
    for name, column in maxima.items():
        if name in own and column in table and table.field(column).name in lengths:
            longest = lengths[table.field(column).name]
            if name == "MAX_NUMBER_OF_ANGLES":  # the literal layout holds one bin, whatever it says
                longest = table["NUMBER_OF_ANGLES_IN_IR_BINS"]
            yield name, int(longest.max(initial=0))


def check_values(table: Table, kind: Kind) -> Iterator[Finding]:
    def flag(
        code: str, name: str, is_odd: Array, what: str, severity: Severity = "warning"
    ) -> list[Finding]:
        found = odd_values(name, table[name], is_odd)
        return [odd.finding(code, table.path, what, severity) for odd in found]

    if kind.name == "ANF" and _SYNC in table and (table[_SYNC] != SYNC_CODE).any():
        bits = np.bitwise_count(table[_SYNC].astype(np.uint32) ^ np.uint32(SYNC_CODE))
        is_noisy = (bits > 0) & (bits <= _NOISY_BITS)
        yield from flag("sync-code", _SYNC, bits > _NOISY_BITS, f"not {SYNC_CODE}", "error")
        yield from flag("sync-code", _SYNC, is_noisy, f"within {_NOISY_BITS} bits of {SYNC_CODE}")
    limits = (("latitude", kind.latitude, -90, 90), ("longitude", kind.longitude, 0, 360))
    for code, name, low, high in limits:
        if name and name in table:
            degrees = table[name]
            yield from flag(
                code, name, (degrees < low) | (degrees > high), f"outside {low} to {high}"
            )
    if kind.time and kind.time in table:
        times = table[kind.time]
        is_early = np.zeros(len(times), bool)
        is_early[1:] = np.ma.filled(times[1:] < times[:-1], False)
        yield from flag("time-order", kind.time, is_early, "earlier than the record before")
