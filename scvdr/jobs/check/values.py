"""Checks of a table's values: finite, in range, and as its header says."""

from __future__ import annotations

import mmap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from scvdr.caching import Cache
from scvdr.errors import Finding, ScvdrError, Severity, plural
from scvdr.magellan.kinds import Kind
from scvdr.magellan.layouts import builtin_layout
from scvdr.magellan.rules import HEADER_MAXIMA, SYNC_CODE
from scvdr.records.decode import Rows, decode, lazy_table
from scvdr.table.layout import Array, Field, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import is_special
from scvdr.table.table import Column, Table

_SYNC = "JPL_SYNC_CODE"
# The word came down by radio, so a few wrong bits are noise. A misread one has about 16.
_NOISY_BITS = 3

SLICE_BYTES = 8 * 2**20
_MOST_ITEMS_SCREENED, _MOST_SCREENS = 64, 64
_ALWAYS_VALID = ("int", "uint", "bytes", "text", "utf8")


def check_header(
    header: Table, table: Table, lengths: Mapping[str, Array], kind: Kind
) -> Iterator[Finding]:
    """Hold a header's counts and maxima against the records.

    `lengths` has, for each variable array, its length in every record.
    """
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
    """Yield the header's columns, each with the value that the records give for it."""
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
    """Yield a finding for each column whose sync codes, places or times are implausible."""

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


def scan_rows(rows: Rows) -> list[Finding]:
    """Return warnings of NaN and infinity. Text in place of a number raises an error."""
    screen, found = _screen_of(rows.layout), list[OddValues]()
    for first, part in _slices(rows):
        if not (suspects := screen.suspects(part)):
            continue
        try:
            found += (odd.after(first) for odd in _not_finite(decode(part, suspects)))
        except ScvdrError as fault:
            record = fault.finding.record
            raise ScvdrError(replace(fault.finding, record=record and record + first)) from None
    return _findings(found, rows.path)


def scanned_table(rows: Rows) -> tuple[Table, list[Finding]]:
    """Return a lazy table, and the warnings of `scan_rows`. What these decode is kept."""
    table = lazy_table(rows)
    return table, scan_table(table.select(_screen_of(rows.layout).suspects(rows)))


def scan_table(table: Table) -> list[Finding]:
    """Return warnings of NaN and infinity in a table that has been decoded."""
    return _findings(_not_finite(table), table.path)


@dataclass(frozen=True)
class _Screen:
    """Tells from the stored bytes which columns need decoding.

    An IEEE real is NaN or infinite only if the seven exponent bits of its top byte are all set.
    `top_bytes` has the offsets of those bytes in a record, and `owners` the column of each.
    """

    layout: Layout  # kept, so that no other layout can get its id
    top_bytes: Array
    owners: Array
    unscreened: tuple[str, ...]

    def suspects(self, rows: Rows) -> list[str]:
        if not len(self.top_bytes):
            return list(self.unscreened)
        tops = rows.fixed_part[:, self.top_bytes]
        hits = self.owners[((tops & 0x7F) == 0x7F).any(axis=0)]
        return [*dict.fromkeys(hits.tolist()), *self.unscreened]


# By the layout's id, since hashing one takes longer than screening a small file does.
_screens: Cache[int, _Screen] = Cache(_MOST_SCREENS)


def _screen_of(layout: Layout) -> _Screen:
    if screen := _screens.get(id(layout)):
        return screen
    numbers = [f for f in layout.fields.values() if f.encoding.form not in _ALWAYS_VALID]
    screened = {f.name: _top_bytes(f) for f in numbers if _can_screen(f, layout)}
    screen = _Screen(
        layout,
        np.array([offset for offsets in screened.values() for offset in offsets], np.intp),
        np.array([name for name, offsets in screened.items() for _ in offsets], object),
        tuple(field.name for field in numbers if field.name not in screened),
    )
    return _screens.put(id(layout), screen)


def _can_screen(field: Field, layout: Layout) -> bool:
    is_fixed = field.name not in layout.variable
    return is_fixed and field.encoding.form == "float" and field.items <= _MOST_ITEMS_SCREENED


def _top_bytes(field: Field) -> list[int]:
    offsets = [field.offset + (field.encoding.size - 1 if field.encoding.order == "<" else 0)]
    for times, stride in zip(field.shape, field.strides, strict=True):
        offsets = [offset + item * stride for offset in offsets for item in range(times)]
    return offsets


def _slices(rows: Rows) -> Iterator[tuple[int, Rows]]:
    """Yield runs of records, each after the index of its first."""
    step = max(SLICE_BYTES // max(rows.layout.size, 1), 1)
    if len(rows) <= step:
        yield 0, rows
        return
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        counts = tuple(each[part] for each in rows.counts)
        yield first, replace(rows, starts=rows.starts[part], counts=counts)
        mapping = getattr(rows.data, "obj", None)
        if isinstance(mapping, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            mapping.madvise(mmap.MADV_DONTNEED)  # else every page read would stay in memory


def _not_finite(table: Table) -> Iterator[OddValues]:
    """Yield the NaNs and infinities, but for blanks and those that the label declares."""
    for name, column in table.items():
        if column.dtype.kind not in "fc":
            continue
        values = flat_values(column)
        is_finite = np.isfinite(values)
        if not is_finite.all():
            is_declared = is_special(np.ma.getdata(values), table.field(name).special_constants)
            yield from odd_values(name, column, ~is_finite & ~is_declared)


def _findings(found: Iterable[OddValues], path: str) -> list[Finding]:
    """Return one warning for each column."""
    columns: dict[str, OddValues] = {}
    for odd in found:
        earlier = columns.get(odd.name)
        columns[odd.name] = replace(earlier, count=earlier.count + odd.count) if earlier else odd
    what = "which is not a finite number"
    return [odd.finding("not-finite", path, what) for odd in columns.values()]


@dataclass(frozen=True)
class OddValues:
    """How many a column has, and the first with its `record`, which counts from 1."""

    name: str
    count: int
    first: str
    record: int

    def after(self, records: int) -> OddValues:
        """Return the same values, counted in a table that has `records` more before them."""
        return replace(self, record=self.record + records)

    def finding(self, code: str, path: str, what: str, severity: Severity = "warning") -> Finding:
        message = f"{self.name} is {self.first}, {what} ({plural(self.count, 'such value')})"
        return Finding(code, path, message, severity, self.record)


def flat_values(column: Column) -> Array:
    """Return a column's values, without the offsets of a ragged one."""
    return column.values if isinstance(column, Ragged) else column


def odd_values(name: str, column: Column, is_odd: Array) -> list[OddValues]:
    """Return a list of the one `OddValues` of a column, or an empty one if no value is odd.

    `is_odd` has the shape of `flat_values(column)`.
    """
    if not is_odd.any():
        return []
    is_odd = np.ma.filled(is_odd, False)
    index = int(np.argmax(is_odd))
    if isinstance(column, Ragged):
        record = int(np.searchsorted(column.offsets, index, "right"))
    else:
        record = index // (column.size // len(column)) + 1
    return [OddValues(name, int(is_odd.sum()), str(flat_values(column).flat[index]), record)]
