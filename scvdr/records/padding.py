"""Variable arrays as fixed-width ones and back, which is how PDS4 has to hold them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scvdr.errors import error
from scvdr.records.bulk import Rows
from scvdr.records.sizing import WRAPPED_COUNT, repetitions, spans_all_levels
from scvdr.table.layout import Array, Constant, Field, Group, Layout
from scvdr.table.ragged import Ragged, leading
from scvdr.table.special import is_special
from scvdr.table.table import Column, Table

FILL = 999999.0
TEXT_FILL = "N/A"
FILL_KIND = "not_applicable_constant"


def fill_value(field: Field) -> Constant:
    """The archive's 999999, or the nearest thing to it that the field's type can hold."""
    encoding = field.encoding
    if encoding.is_text:
        return TEXT_FILL if encoding.size >= len(TEXT_FILL) else "-"
    return FILL if encoding.form == "float" else min(int(FILL), np.iinfo(encoding.stored).max)


def pad(rows: Rows) -> tuple[Layout, Array]:
    """The records as one 2-D array of bytes, with each group as long as its longest."""
    layout = rows.layout
    blocks, fields = [rows.fixed_bytes(0, layout.size)], list(layout.fixed)
    position = layout.size
    for group, first, counts in rows.group_spans():
        width = int(counts.max(initial=1))  # PDS4 has no group of zero repetitions
        grid = np.full((len(rows), width), _filler(group))
        grid[leading(counts, width)] = rows.group_bytes(group, first, counts).view(grid.dtype)[:, 0]
        blocks.append(grid.view(np.uint8))
        for field in group.fields:
            filled = replace(
                field, special_constants=(fill_value(field),), constant_kinds=(FILL_KIND,)
            )
            fields.append(filled.repeated(position, width, group.size))
        position += width * group.size
    return Layout(position, tuple(fields), spares=layout.spares), np.hstack(blocks)


def _filler(group: Group) -> np.void:
    filler = bytearray(group.size)
    for field in group.fields:
        fill = fill_value(field)
        if isinstance(fill, str):
            filler[field.offset : field.end] = fill.encode().ljust(field.encoding.size)
        else:
            filler[field.offset : field.end] = np.array(fill, field.encoding.stored).tobytes()
    return np.void(bytes(filler))


def trim(table: Table, original: Layout, names: Mapping[str, str]) -> Table:
    """Cut padded arrays to their counts. `names` leads from the original's names to the table's."""

    def column(name: str) -> Array:
        values: Array = table[names.get(name, name)]
        return values

    trimmed: list[tuple[Field, Column]] = []
    for number, group in enumerate(original.groups):
        for member in group.fields:
            if names.get(member.name) not in table.fields:
                continue
            field = table.fields[names[member.name]]
            grid = column(member.name).reshape(len(table), field.items)
            counts = repetitions(group.count, column, len(table))
            if group.count.wraps and field.items >= WRAPPED_COUNT:
                is_full = spans_all_levels(group.count, column)
                if field.special_constants:
                    is_full = np.any(~is_special(grid, field.special_constants), axis=1)
                counts[(counts == 0) & is_full] = WRAPPED_COUNT
            fallback = original.fallback.groups[number] if original.fallback else group
            if not fallback.count.factors and field.items == 1 and counts.max(initial=0) > 1:
                counts[:] = 1
            _check_room(counts, field, table.path)
            plain = replace(field, shape=(), strides=(), counted_by=member.counted_by)
            trimmed.append((plain, Ragged.from_padded(grid, counts)))
    return table.with_columns(trimmed)


def _check_room(counts: Array, field: Field, path: str) -> None:
    over = np.flatnonzero(counts > field.items)
    if over.size:
        message = f"its counts ask for more than the {field.items:,} values of {field.name}"
        raise error("short-record", path, message, record=int(over[0]) + 1)
