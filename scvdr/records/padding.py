"""Variable arrays as fixed-width ones and back, which is how PDS4 has to hold them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scvdr.errors import error
from scvdr.records.sizing import WRAPPED_COUNT, repetitions, spans_all_levels
from scvdr.table.layout import Array, Constant, Field, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import is_special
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
