"""Look at every number of any table, cheaply and in bounded memory."""

from __future__ import annotations

import mmap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.check.odd_values import OddValues, flat_values, odd_values
from scvdr.records.decode import Rows, decode, lazy_table
from scvdr.table.layout import Array, Field, Layout
from scvdr.table.scaling import is_special
from scvdr.table.table import Table

SLICE_BYTES = 8 * 2**20
_MOST_ITEMS_SCREENED, _MOST_SCREENS = 64, 64
_ALWAYS_VALID = ("int", "uint", "bytes", "text", "utf8")


def scan_rows(rows: Rows) -> list[Finding]:
    """Warnings of NaN and infinity. Text that should be a number, but is none, raises an error."""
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
    """The same warnings, and a lazy table that keeps what was decoded for them."""
    table = lazy_table(rows)
    return table, scan_table(table.select(_screen_of(rows.layout).suspects(rows)))


def scan_table(table: Table) -> list[Finding]:
    """The same warnings, for a table that has been decoded."""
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
_screens: dict[int, _Screen] = {}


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
    if len(_screens) >= _MOST_SCREENS:
        _screens.clear()
    _screens[id(layout)] = screen
    return screen


def _can_screen(field: Field, layout: Layout) -> bool:
    is_fixed = field.name not in layout.variable
    return is_fixed and field.encoding.form == "float" and field.items <= _MOST_ITEMS_SCREENED


def _top_bytes(field: Field) -> list[int]:
    offsets = [field.offset + (field.encoding.size - 1 if field.encoding.order == "<" else 0)]
    for times, stride in zip(field.shape, field.strides, strict=True):
        offsets = [offset + item * stride for offset in offsets for item in range(times)]
    return offsets


def _slices(rows: Rows) -> Iterator[tuple[int, Rows]]:
    """Runs of records, each after the index of its first."""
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
    """A blank is a missing value, and so is a NaN that the label declares as a constant."""
    for name, column in table.items():
        if column.dtype.kind not in "fc":
            continue
        values = flat_values(column)
        is_finite = np.isfinite(values)
        if not is_finite.all():
            is_declared = is_special(np.ma.getdata(values), table.field(name).special_constants)
            yield from odd_values(name, column, ~is_finite & ~is_declared)


def _findings(found: Iterable[OddValues], path: str) -> list[Finding]:
    """One for each column."""
    columns: dict[str, OddValues] = {}
    for odd in found:
        earlier = columns.get(odd.name)
        columns[odd.name] = replace(earlier, count=earlier.count + odd.count) if earlier else odd
    what = "which is not a finite number"
    return [odd.finding("not-finite", path, what) for odd in columns.values()]
