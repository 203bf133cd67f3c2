"""Where a label says that a table lies, and how to find evenly spaced records there."""

from __future__ import annotations

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scvdr.errors import error, plural
from scvdr.records.bulk import Rows
from scvdr.storage.fill import Span
from scvdr.table.layout import Buffer, Layout
from scvdr.table.table import Losses

MAX_RECORD_BYTES = 2**28


@dataclass(frozen=True)
class Placement:
    """`rows` records of `layout.size` bytes each, from byte `offset` of a file."""

    offset: int
    rows: int
    layout: Layout

    @property
    def size(self) -> int:
        return self.rows * self.layout.size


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


def salvage_even_rows(data: bytes, place: Placement, path: str, flaws: Sequence[Span]) -> Rows:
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


def text_rows(data: bytes, place: Placement, path: str) -> Rows:
    """The records of a text table in a whole file, whatever an editor did to its line ends."""
    start = place.offset
    if data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    text, size = data[start:], place.layout.size
    row_ends = text[size - 1 : place.size : size]
    if row_ends.count(b"\n") == place.rows or not (b"\n" in text or b"\r" in text):
        return even_rows(text, place, path)
    if start and data[start - 1 : start] not in (b"\n", b"\r"):
        message = "the label's pointer falls inside a line; were the file's line ends changed?"
        raise error("label-pointer", path, message, byte=start)
    lines = text.splitlines(keepends=True)[: place.rows]
    if len(lines) < place.rows:
        message = f"has {plural(len(lines), 'line')}, but {place.rows:,} are promised: cut off?"
        raise error("cut-off", path, message, byte=len(data))
    return even_rows(b"".join(_full_lines(lines, place, path)), place, path)


def _full_lines(lines: list[bytes], place: Placement, path: str) -> list[bytes]:
    """Lines with their trimmed blanks put back; any other change of length would shift columns."""
    layout, full = place.layout, []
    numbers_end = max((f.end for f in layout.fixed if not f.encoding.is_text), default=0)
    columns_end = max((field.end for field in layout.fixed), default=0)
    if place.size > 16 * sum(map(len, lines)) + 2**20:
        raise error("limit", path, f"its lines are far shorter than the label's {layout.size:,}")
    for number, line in enumerate(lines, 1):
        text = line.rstrip(b"\r\n")
        least = numbers_end if text != line else columns_end
        if len(text) < least or len(text.rstrip()) > layout.size:
            message = f"is {len(text):,} characters long, but the label's rows are {layout.size:,}"
            raise error("bad-value", path, message, record=number)
        full.append(text[: layout.size].ljust(layout.size))
    return full


def check_layout(layout: Layout, path: str) -> Layout:
    """Refuse a layout that no file could have, before anything is allocated for it."""
    if not layout.fields:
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
