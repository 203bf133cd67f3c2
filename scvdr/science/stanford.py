"""The columns of an NFF that hold a value for each of Stanford's fits."""

from __future__ import annotations

import numpy as np

from scvdr.errors import bad_request
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

LAW_ID = "SCATTERING_LAW_ID"
_COUNT = "NUMBER_OF_SCATTERING_LAWS"


def fit_arrays(table: Table) -> dict[str, Ragged]:
    """Those columns that the table has, under its own names and without PDS4's padding."""
    stored = builtin_layout(KINDS["NFF"].data_format).variable
    columns = {table.field(name).name: table[name] for name in stored if name in table}
    arrays = {
        name: column if isinstance(column, Ragged) else _unpadded(table, name, column)
        for name, column in columns.items()
        if isinstance(column, Ragged) or column.ndim == 2
    }
    if not arrays:
        message = f"this view needs an NFF's table with a column of its fits, such as {LAW_ID}"
        raise bad_request(message, table.path)
    return arrays


def _unpadded(table: Table, name: str, grid: Array) -> Ragged:
    if _COUNT not in table:
        message = f"its fits are padded, so read it with trim=True or with the column {_COUNT}"
        raise bad_request(message, table.path)
    counts = np.ma.filled(table[_COUNT], 0).astype(np.int64)
    if (counts > grid.shape[1]).any() or (counts < 0).any():
        raise bad_request(f"{_COUNT} does not fit the width of {name}", table.path)
    return Ragged.from_padded(grid, counts)
