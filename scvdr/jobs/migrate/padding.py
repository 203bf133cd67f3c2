"""Pad variable arrays to one width, which is how PDS4 has to hold them."""

from dataclasses import replace

import numpy as np

from scvdr.errors import error
from scvdr.records.decode import Rows
from scvdr.records.migrated import FILL_KIND, fill_value
from scvdr.table.layout import Array, Constant, Field, Layout
from scvdr.table.ragged import leading

_OTHER_TEXTS = "-*#?~"
_OTHER_NUMBERS = 100


def pad(rows: Rows) -> tuple[Layout, Array]:
    """The records as one 2-D array of bytes, with each group as long as its longest."""
    layout = rows.layout
    blocks, fields = [rows.fixed_bytes(0, layout.size)], list(layout.fixed)
    position = layout.size
    for group, first, counts in rows.group_spans():
        width = int(counts.max(initial=1))  # PDS4 has no group of zero repetitions
        stored, filler = rows.group_bytes(group, first, counts), bytearray(group.size)
        for field in group.fields:
            fill = _fill(field, stored[:, field.offset : field.end], rows.path)
            filler[field.offset : field.end] = _as_stored(fill, field)
            fields.append(_declaring(field, fill).repeated(position, width, group.size))
        grid = np.full((len(rows), width), np.void(bytes(filler)))
        grid[leading(counts, width)] = stored.view(grid.dtype)[:, 0]
        blocks.append(grid.view(np.uint8))
        position += width * group.size
    return Layout(position, tuple(fields), spares=layout.spares), np.hstack(blocks)


def _fill(field: Field, stored: Array, path: str) -> Constant:
    """The archive's 999999, unless a real value is that: declaring it would hide the value."""
    if declared := [value for kind, value in field.named_constants if kind == FILL_KIND]:
        return declared[0]
    usual, values = fill_value(field), stored.view(field.encoding.stored)[:, 0]
    fills: list[Constant] = [usual]
    fills += (
        _OTHER_TEXTS if isinstance(usual, str) else (usual - n for n in range(1, _OTHER_NUMBERS))
    )
    if isinstance(usual, str):  # reading drops the blanks around text
        values = np.strings.strip(stored.view(f"S{field.encoding.size}")[:, 0], b" \0")
    for fill in fills:
        if not np.any(values == (fill.encode() if isinstance(fill, str) else fill)):
            return fill
    raise error("unsupported", path, f"{field.name} holds every value that could pad it")


def _as_stored(fill: Constant, field: Field) -> bytes:
    if isinstance(fill, str):
        return fill.encode().ljust(field.encoding.size)
    return np.array(fill, field.encoding.stored).tobytes()


def _declaring(field: Field, fill: Constant) -> Field:
    kinds, values = zip(*dict.fromkeys([(FILL_KIND, fill), *field.named_constants]), strict=True)
    return replace(field, special_constants=values, constant_kinds=kinds)
