"""The rows of a text table. Its line ends say where they are, whatever the label says."""

from __future__ import annotations

import codecs
from collections import Counter
from itertools import accumulate
from typing import NoReturn

import numpy as np

from scvdr.errors import Finding, error, plural, warn
from scvdr.records.decode import Rows
from scvdr.records.fixed_tables import Placement, even_rows, item_offsets, runs_into_next
from scvdr.table.layout import Array, Buffer, Layout

_LINE_ENDS = b"\r\n"
_FILL = b" \t\r\n\0\x1a"
_CR, _LF = _LINE_ENDS
_ROWS_SAMPLED = 2**16

_BLANK = ord(" ")
_DIGITS = np.frombuffer(b"0123456789", np.uint8)


def text_rows(data: Buffer, place: Placement, path: str) -> Rows:
    """Return the records of a text table. `data` is its file from the first byte on."""
    mark = len(codecs.BOM_UTF8) if data[:3] == codecs.BOM_UTF8 else 0
    starts = [max(place.offset, mark)] if place.is_by_lines else [mark + place.offset, place.offset]
    for start in starts:
        if _fits(data, start, place):
            if place.limit is not None and place.end > place.limit:
                raise runs_into_next(place, path)
            rows = even_rows(data[start : start + place.size], place, path)
            _warn_of_cut_numbers(rows)
            _warn_of_more(data[start + place.size :], place, place.layout.size, path)
            return rows
    text = bytes(data)
    if not any(end in text[starts[0] :] for end in _LINE_ENDS):
        rows = even_rows(text[starts[0] :], place, path)
        _warn_of_more(text[starts[0] + place.size :], place, place.layout.size, path)
        return rows
    start = starts[0] if place.is_by_lines else mark + _first_row(text[mark:], place, path)
    return _line_rows(text, start, place, path)


def _fits(data: Buffer, start: int, place: Placement) -> bool:
    """Return whether every row ends with a line end, just where the label says."""
    size = place.layout.size
    if len(data) < start + place.size or not place.rows:
        return not place.rows
    grid = np.frombuffer(data, np.uint8, place.size, start).reshape(place.rows, size)
    has_cr = grid[:, max(size - 2, 0)] == _CR
    # A record may hold several lines, but then the label describes something in the last.
    inner = bytes(grid[0, :-1]).rfind(b"\n")
    is_even = (grid[:, -1] == _LF).all() and (has_cr == has_cr[0]).all()
    return bool(is_even and inner < place.layout.end)


def _first_row(text: bytes, place: Placement, path: str) -> int:
    """Find where the table starts in a file whose line ends may have been changed."""
    if not place.offset:
        return 0
    lines = text.rstrip(_FILL).splitlines(keepends=True)
    starts = [0, *accumulate(map(len, lines))]
    widths = [len(line.rstrip(_LINE_ENDS)) for line in lines]
    found = {starts.index(place.offset)} if place.offset in starts else set()
    for ending in (2, 1):
        restored = [0, *accumulate(width + ending for width in widths)][:-1]
        if place.offset in restored:
            number = restored.index(place.offset)
            if widths[number] + ending == place.layout.size:
                return starts[number]
            found.add(number)
    blocking = place.blocking
    before = blocking.before if blocking else None
    if blocking and before and before < len(lines) and max(widths[:before]) <= blocking.size:
        found.add(before)
    if len(found) > 1:
        found = {number for number in found if len(lines) - number == place.rows}
    if not found:
        message = "the label's pointer leads to no one line; were the file's line ends changed?"
        raise error("label-pointer", path, message, byte=place.offset)
    return starts[found.pop()]


def _line_rows(text: bytes, start: int, place: Placement, path: str) -> Rows:
    lines = text[start:].rstrip(b"\0\x1a").splitlines(keepends=True)[: place.rows]
    if len(lines) < place.rows:
        message = f"has {plural(len(lines), 'line')}, but {place.rows:,} are promised: cut off?"
        raise error("cut-off", path, message, byte=len(text))
    taken, size = sum(map(len, lines)), place.layout.size
    if place.size > 16 * taken + 2**20:
        raise error("limit", path, f"its lines are far shorter than the label's {size:,}")
    table = _Lines(lines, place, path)
    row_bytes = size if size - table.width in (1, 2) else table.width + 1
    end = start + taken if place.is_by_lines else place.offset + place.rows * row_bytes
    if place.limit is not None and end > place.limit:
        raise runs_into_next(place, path)
    table.check()
    rows = even_rows(table.grid[:, :size].tobytes(), place, path)
    _warn_of_cut_numbers(rows)
    _warn_of_more(text[start + taken :], place, len(lines[0]), path, end)
    return rows


class _Lines:
    """Lines of other lengths than the label's, which is harmless only if no column has moved."""

    def __init__(self, lines: list[bytes], place: Placement, path: str) -> None:
        self._place, self._layout, self._path = place, place.layout, path
        self._last, self._ending = lines[-1], len(lines[0]) - len(lines[0].rstrip(_LINE_ENDS))
        self._texts = [line.rstrip(_LINE_ENDS) for line in lines]
        self._widths = np.array([len(text) for text in self._texts])
        size, counts = self._layout.size, Counter(self._widths.tolist())
        usual = max(counts, key=lambda width: (counts[width], -abs(width - (size - 2))))
        self._is_trimmed = not any(text.endswith(b" ") for text in self._texts)
        is_even = len(counts) == 1 or not self._is_trimmed
        self.width = usual if is_even else max(usual, size - 2, self._layout.end)
        room = max(self.width, size) + 1
        filled = b"".join(text[:room].ljust(room) for text in self._texts)
        self.grid = np.frombuffer(filled, np.uint8).reshape(len(lines), room)

    def check(self) -> None:
        """Refuse a line whose columns may have moved, and warn of any other surprise."""
        self._refuse_any(self._is_cut())
        is_odd = self._widths != self.width
        if is_odd.any():
            self._check_odd(is_odd)
        size, blocking = self._layout.size, self._place.blocking
        if size - self.width in (2, self._ending) or (size - self.width == 1 and not self._ending):
            return
        if self._is_trimmed and self.width < min(self._layout.end, size - 2):
            return  # an editor took the blanks off the last column
        if self.width > size - 2:
            # A character of several bytes, or a longer number, pushes along what follows it.
            if self.width != size:
                self._refuse_any(np.asarray((self.grid > 127).any(axis=1)))
            self._refuse_any(cut_numbers(self.grid, self._layout)[1])
        if not (blocking and blocking.size - size in (1, 2) and blocking.size - self.width == 2):
            self._warn(f"its lines have {self.width:,} characters and a line end", None)

    def _is_cut(self) -> Array:
        """Return the lines that are empty, or that end inside a number."""
        layout, widths = self._layout, self._widths
        is_cut = (widths == 0) & (len(layout.fixed) > 1)
        for field in layout.fixed:
            if not field.encoding.is_text:
                is_cut |= (field.offset < widths) & (widths < field.end)
                is_cut |= (widths < field.end) & (not self._is_trimmed or widths.max() < field.end)
        is_cut[-1] |= self._last == self._texts[-1] and widths[-1] < layout.end
        return np.asarray(is_cut)

    def _check_odd(self, is_odd: Array) -> None:
        is_long = self._widths > self.width
        self._refuse_any(np.array([len(text.rstrip()) > self.width for text in self._texts]))
        full = ~is_odd if (~is_odd).any() else self._widths == self._widths.max()
        has_moved, is_attested = moved_rows(self.grid, self.grid[full], self._layout)
        self._refuse_any(is_odd & has_moved)
        is_odd[-1] &= self._last != self._texts[-1]  # its blanks went with its line end
        if is_attested and self._is_trimmed and not is_long.any():
            return
        if not (is_attested or self._is_trimmed):
            self._refuse_any(is_odd)
        if is_odd.any():
            first = int(np.argmax(is_odd))
            self._warn(f"is {self._widths[first]:,} characters long", first + 1)

    def _refuse_any(self, is_bad: Array) -> None:
        if is_bad.any():
            self._refuse(int(np.argmax(is_bad)))

    def _refuse(self, index: int) -> NoReturn:
        message = (
            f"is {self._widths[index]:,} bytes long without its line end, but the label's rows "
            f"are {self._layout.size:,} with it, so its columns cannot be placed"
        )
        raise error("bad-value", self._path, message, record=index + 1)

    def _warn(self, what: str, record: int | None) -> None:
        message = f"{what}, but the label's rows are {self._layout.size:,} bytes; read by its lines"
        warn(Finding("row-length", self._path, message, record=record))


def _warn_of_cut_numbers(rows: Rows) -> None:
    grid = rows.fixed_bytes(0, rows.layout.size)[: _ROWS_SAMPLED if rows.is_mapped else None]
    names, is_cut = cut_numbers(grid, rows.layout)
    if names:
        message = (
            f"a number goes on beyond the bytes that the label gives to {', '.join(names[:4])}"
        )
        warn(Finding("cut-number", rows.path, message, record=int(np.argmax(is_cut)) + 1))


def _warn_of_more(
    rest: Buffer, place: Placement, line_bytes: int, path: str, end: int | None = None
) -> None:
    """Warn of lines between the table's `end` and the next object, or the end of the file."""
    room = None if place.limit is None else place.limit - (place.end if end is None else end)
    lines = [line for line in bytes(rest[:room]).splitlines(True) if line.strip(_FILL)]
    if place.limit is not None:  # a heading may lie between two tables
        lines = [line for line in lines if len(line) == line_bytes]
    if lines:
        message = (
            f"holds {plural(len(lines), 'more row')} than the {place.rows:,} that the label "
            "describes; only those are read"
        )
        warn(Finding("more-rows", path, message, record=place.rows + 1))


def _described(layout: Layout, width: int) -> Array:
    """Return a mask of the bytes of a row that some column holds."""
    is_described = np.zeros(width, bool)
    for field in (*layout.fixed, *layout.spares):
        is_described[item_offsets(field)[:, None] + np.arange(field.encoding.size)] = True
    return is_described


def moved_rows(grid: Array, full: Array, layout: Layout) -> tuple[Array, bool]:
    """Find the rows that break a pattern of the full rows, and whether there is any pattern.

    The patterns are the marks between columns, and numbers that reach their column's end.
    """
    is_mark = ~_described(layout, grid.shape[1]) & (full == full[0]).all(axis=0)
    has_moved = (grid[:, is_mark] != full[0, is_mark]).any(axis=1)
    is_attested = bool(is_mark[: layout.end].any() or (full[0, is_mark] != _BLANK).any())
    for field in (field for field in layout.fixed if field.encoding.is_numeral):
        cells = item_offsets(field)[:, None] + np.arange(field.encoding.size)
        if (full[:, cells[:, -1]] != _BLANK).all():
            is_blank = grid[:, cells] == _BLANK
            has_moved |= (is_blank[..., -1] & ~is_blank.all(axis=-1)).any(axis=1)
            is_attested = True
    return has_moved, is_attested


def cut_numbers(grid: Array, layout: Layout) -> tuple[list[str], Array]:
    """Find the columns, and the rows, in which a number goes on in a byte that no column holds."""
    is_free = np.append(~_described(layout, grid.shape[1]), False)
    names, rows = [], np.zeros(len(grid), bool)
    for field in (field for field in layout.fixed if field.encoding.is_numeral):
        first = item_offsets(field)
        last = first + field.encoding.size - 1
        last, first = last[is_free[last + 1]], first[is_free[first - 1]]
        after = np.isin(grid[:, last + 1], _DIGITS) & (grid[:, last] != _BLANK)
        before = np.isin(grid[:, first - 1], [*_DIGITS, ord("-")]) & (grid[:, first] != _BLANK)
        # A date's parts are often columns, with hyphens between them.
        before &= (grid[:, first - 1] != ord("-")) | ~np.isin(grid[:, first - 2], _DIGITS)
        is_cut = after.any(axis=1) | before.any(axis=1)
        names += [field.name] if is_cut.any() else []
        rows |= is_cut
    return names, rows
