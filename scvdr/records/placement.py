"""Where a label says that a table lies, and how to find evenly spaced records there."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.records.bulk import Rows
from scvdr.storage.flaws import Span
from scvdr.table.layout import Array, Buffer, Field, Layout
from scvdr.table.table import Losses

MAX_RECORD_BYTES = 2**28
_OVERLAPS_NAMED = 4
_OVERLAP_WORK = 2**24  # items compared, so that no label can make the search slow


@dataclass(frozen=True)
class Blocking:
    """A PDS3 file of `count` records of `size` bytes, of which some come `before` a table.

    `before` is None where the pointer counts bytes. `prefix` and `suffix` are the table's
    ROW_PREFIX_BYTES and ROW_SUFFIX_BYTES.
    """

    size: int
    count: int | None
    before: int | None = None
    prefix: int = 0
    suffix: int = dataclasses.field(default=0, repr=False)  # exports have stored the repr

    @property
    def file_size(self) -> int | None:
        return None if self.count is None else self.count * self.size


@dataclass(frozen=True)
class Placement:
    """`rows` records of `layout.size` bytes each, from byte `offset` of a file.

    `limit` is where the label puts the file's next object. `is_by_lines` says that both offsets
    were found by counting the file's lines, and so hold whatever its line ends are.
    """

    offset: int
    rows: int
    layout: Layout
    is_text: bool = False
    limit: int | None = None
    blocking: Blocking | None = None
    is_by_lines: bool = False

    @property
    def size(self) -> int:
        return self.rows * self.layout.size

    @property
    def end(self) -> int:
        return self.offset + self.size


def doubting(layout: Layout, doubts: Iterable[Finding]) -> Layout:
    """The layout with more warnings."""
    added = tuple(replace(doubt, severity="warning") for doubt in doubts)
    return replace(layout, doubts=layout.doubts + added) if added else layout


def runs_into_next(place: Placement, path: str) -> ScvdrError:
    message = (
        f"the label's {plural(place.rows, 'record')} of {place.layout.size:,} bytes would run "
        "into the object that it puts next"
    )
    return error("row-count", path, message, byte=place.limit)


def even_rows(data: Buffer, place: Placement, path: str) -> Rows:
    """The records in `data`, which holds the file from the table's first byte on."""
    size = place.layout.size
    if len(data) < place.size:
        whole, rest = divmod(len(data), size)
        message = (
            f"needs {size:,} bytes, but the file ends after {rest:,}: it is cut off. "
            f"The label promises {plural(place.rows, 'record')}"
        )
        raise error("cut-off", path, message, record=whole + 1, byte=place.offset + whole * size)
    starts, is_mapped = range(0, place.size, size), isinstance(data, memoryview)
    return Rows(path, data, place.layout, starts, origin=place.offset, is_mapped=is_mapped)


def salvage_even_rows(data: Buffer, place: Placement, path: str, flaws: Sequence[Span]) -> Rows:
    """The records of a whole file that are all there and touch no flaw."""
    size = place.layout.size
    whole = min(place.rows, max(len(data) - place.offset, 0) // size)
    starts = min(place.offset, len(data)) + np.arange(whole) * size
    is_clean = np.ones(whole, bool)
    for start, stop in flaws:
        is_clean &= (starts >= stop) | (starts + size <= start)
    ranges = [(int(start), int(start) + size) for start in starts[~is_clean]]
    if whole < place.rows:
        ranges.append((place.offset + whole * size, place.offset + place.size))
    lost = place.rows - int(is_clean.sum())
    losses = Losses(tuple(ranges), lost) if lost else None
    return Rows(path, data, place.layout, starts[is_clean], losses=losses)


def check_layout(layout: Layout, path: str) -> Layout:
    """Refuse a layout that no file could have, before anything is allocated for it."""
    if not (layout.fields or layout.spares):
        raise error("bad-label", path, "describes a table or container without any column")
    if layout.size > MAX_RECORD_BYTES:
        message = f"a record of {layout.size:,} bytes is over the limit of {MAX_RECORD_BYTES:,}"
        raise error("limit", path, message)
    for field in (*layout.fixed, *layout.spares):
        if field.end > layout.size:
            message = (
                f"{field.name} ends at byte {field.end:,}, past the {layout.size:,} of its row"
            )
            raise error("bad-label", path, message)
    return layout


def overlaps(layout: Layout, path: str) -> list[Finding]:
    """A warning if columns share bytes. Items of different columns may interleave."""
    pairs = [*islice(_overlapping(layout), _OVERLAPS_NAMED + 1)]
    if not pairs:
        return []
    named = "; ".join(pairs[:_OVERLAPS_NAMED]) + ("; ..." if pairs[_OVERLAPS_NAMED:] else "")
    message = f"{named} overlap; each is read where the label puts it, which may be wrong"
    return [Finding("overlap", path, message, "warning")]


def _overlapping(layout: Layout) -> Iterator[str]:
    reaching: list[Field] = []
    work = 0
    for field in sorted(layout.fixed, key=lambda field: field.offset):
        reaching = [other for other in reaching if other.end > field.offset]
        for other in reaching:
            work += max(field.items + other.items, 1024)
            if work > _OVERLAP_WORK:
                return
            if _share_bytes(other, field) and not _is_second_view(other, field):
                yield f"{other.name} and {field.name}"
        reaching.append(field)


def item_offsets(field: Field) -> Array:
    """Where each of a field's items starts, in rising order."""
    offsets = np.array([field.offset])
    for times, stride in zip(field.shape, field.strides, strict=True):
        offsets = (offsets[:, None] + np.arange(times) * stride).reshape(-1)
    return offsets


def _is_second_view(one: Field, other: Field) -> bool:
    """Labels describe one value twice on purpose, to give it with and without its scaling."""
    is_same = all(getattr(one, a) == getattr(other, a) for a in ("offset", "encoding", "shape"))
    return is_same and (one.scale, one.value_offset) != (other.scale, other.value_offset)


def _share_bytes(one: Field, other: Field) -> bool:
    starts, others = item_offsets(one), item_offsets(other)
    begun = np.searchsorted(others, starts + one.encoding.size)
    ended = np.searchsorted(others + other.encoding.size, starts, "right")
    return bool((begun > ended).any())
