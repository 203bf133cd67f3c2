"""Spread a table's arrays over plain columns, since a GeoPackage has no lists."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from scvdr.jobs.export.resume import distinct
from scvdr.science.scattering import LAW_ID
from scvdr.table.layout import Array, Field
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Table

# Vectors and coefficients are this short. A histogram or an echo would bury the other columns.
_LONGEST_ARRAY = 10
# Stanford fitted five laws. Many more ids than that are no ids of laws.
_MOST_LAWS = 20


def spread_arrays(table: Table) -> tuple[Table, list[str]]:
    """Return a table without arrays, and the names of those that had to be left out.

    A short array gives `NAME_0`, `NAME_1` and so on. A column of an NFF's fits gives one for each
    law, `NAME_<law id>`, which is empty where a footprint has no fit of that law.
    """
    fits = _fits_by_law(table)
    plain: list[tuple[Field, Column]] = []
    left_out = []
    for name, column in table.items():
        field = table.field(name)
        if isinstance(column, Ragged):
            if fits is None or not np.array_equal(column.offsets, table[LAW_ID].offsets):
                left_out.append(name)
            elif field != table.field(LAW_ID):
                for law, (records, rows) in fits.items():
                    values = _scattered(column.values[rows], records, len(table))
                    plain.append((_element(field, law), values))
        elif column.dtype.kind == "c" or math.prod(column.shape[1:]) > _LONGEST_ARRAY:
            left_out.append(name)
        elif column.ndim == 1:
            plain.append((field, column))
        else:
            for index in np.ndindex(column.shape[1:]):
                plain.append((_element(field, "_".join(map(str, index))), column[:, *index]))

    columns: dict[str, Column] = {}
    fields = {}
    for field, column in plain:
        if table.fields.get(field.name) is not field:  # an element never takes a stored name
            (name,) = distinct([field.name], [*table, *columns])
            field = replace(field, name=name)
        columns[field.name], fields[field.name] = column, field
    return Table(columns, fields, len(table), table.path, table.losses), left_out


def _fits_by_law(table: Table) -> dict[str, tuple[Array, Array]] | None:
    """Return each law's records, and the rows of their fits; None if there are no laws to go by.

    A fit's position would not do, since it shifts when an earlier fit is not chosen.
    """
    if LAW_ID not in table:
        return None
    ids = table[LAW_ID]
    if not isinstance(ids, Ragged):
        return None
    records = np.arange(len(table)).repeat(ids.counts)
    laws = np.ma.filled(ids.values.astype(str), "")
    fits = {}
    for law in dict.fromkeys(laws.tolist()):
        rows, repeat = np.flatnonzero(laws == law), 1
        while len(rows):  # a footprint may have several fits under one id
            own, first = np.unique(records[rows], return_index=True)
            fits[_as_name(law) + (f"_{repeat}" if repeat > 1 else "")] = own, rows[first]
            rows, repeat = np.delete(rows, first), repeat + 1
        if len(fits) > _MOST_LAWS:
            return None
    return fits


def _as_name(law: str) -> str:
    """Spell a law's id in letters and digits, so that different ids stay different."""
    return re.sub("[^A-Za-z0-9]", lambda match: f"x{ord(match[0]):02x}", law) or "blank"


def _scattered(values: Array, records: Array, length: int) -> Array:
    """Return a column with these values at these records, and masked at all others."""
    column: Array = np.ma.masked_array(np.zeros(length, values.dtype), mask=True)
    column[records] = values
    return column


def _element(field: Field, suffix: str) -> Field:
    name = f"{field.name}_{suffix}"
    return replace(field, name=name, shape=(), strides=(), aliases=(), counted_by=())
