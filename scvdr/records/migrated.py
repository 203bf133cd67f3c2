"""Migrated records: their padded arrays, and which of their fields is which original."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from scvdr.errors import error
from scvdr.records.decode import WRAPPED_COUNT, repetitions, spans_all_levels
from scvdr.table.layout import Array, Constant, Field, Layout
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import is_special
from scvdr.table.table import Column, Table

FILL = 999999.0
TEXT_FILL = "N/A"
FILL_KIND = "not_applicable_constant"


def fill_value(field: Field) -> Constant:
    """Return the archive's 999999, or the nearest thing to it that the field's type can hold."""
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


def bare_name(name: str) -> str:
    """Return a name without letter case or punctuation."""
    return re.sub(r"[\W_]", "", name).upper()


def pair_fields(old: Layout, new: Layout) -> dict[str, str]:
    """Map old field names to new ones: by name, then by alias, then by position and size."""
    left, right = dict(old.fields), dict(new.fields)
    pairs: dict[str, str] = {}

    def match(keys: Callable[[Field, Layout], Iterable[Hashable]]) -> None:
        waiting: dict[Hashable, list[str]] = {}
        for field in right.values():
            for key in keys(field, new):
                waiting.setdefault(key, []).append(field.name)
        for field in list(left.values()):
            found = (name for key in keys(field, old) for name in waiting.get(key, ()))
            partner = next((name for name in found if name in right), None)
            if partner is not None:
                pairs[field.name] = partner
                del left[field.name], right[partner]

    tail = min((layout.size for layout in (old, new) if layout.groups), default=None)

    def place(field: Field, layout: Layout) -> list[Hashable]:
        # Padding moves every array after the fixed part, so there only their order counts.
        if field.name in layout.variable or (tail is not None and field.offset >= tail):
            return [("tail", field.encoding.size)]
        return [(field.offset, field.encoding.size, field.items)]

    match(lambda field, _: [bare_name(field.name)])
    match(lambda field, _: map(bare_name, (field.name, *field.aliases)))
    match(place)
    return {name: pairs[name] for name in old.fields if name in pairs}
