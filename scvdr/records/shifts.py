"""Signs that the columns of a text table are not where its label puts them."""

import numpy as np

from scvdr.records.placement import item_offsets
from scvdr.table.layout import Array, Layout

_BLANK = ord(" ")
_DIGITS = np.frombuffer(b"0123456789", np.uint8)


def _described(layout: Layout, width: int) -> Array:
    """For each byte of a row, whether some column holds it."""
    is_described = np.zeros(width, bool)
    for field in (*layout.fixed, *layout.spares):
        is_described[item_offsets(field)[:, None] + np.arange(field.encoding.size)] = True
    return is_described


def moved_rows(grid: Array, full: Array, layout: Layout) -> tuple[Array, bool]:
    """The rows that break a pattern of the full rows, and whether there is a pattern to break.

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
    """The columns, and the rows, in which a number goes on in a byte that no column holds."""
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
