"""A symmetric matrix that is stored as one packed triangle and is too large to load."""

from __future__ import annotations

from typing import Literal

import numpy as np

from scvdr.errors import error
from scvdr.records.fixed_tables import Placement
from scvdr.records.values import to_native
from scvdr.storage.node import Node
from scvdr.table.layout import Array

Order = Literal["row", "column"]
ORDERS: tuple[Order, ...] = ("row", "column")

_SAMPLED = 48
_ROUNDING = 1e-9
_NEAR_ITEMS = 1024


class PackedTriangle:
    """By rows it runs AA, AB, AC, BB; by columns AA, AB, BB, AC."""

    def __init__(self, file: Node, place: Placement, size: int) -> None:
        self._file, self._place, self._size = file, place, size
        if place.rows != size * (size + 1) // 2:
            message = f"{place.rows:,} covariances are no triangle for {size:,} parameters"
            raise error("row-count", file, message)
        if file.size < place.offset + place.size:
            message = f"is cut off: its covariances end at byte {place.offset + place.size:,}"
            raise error("cut-off", file, message, byte=file.size)

    def at(self, rows: Array, columns: Array, order: Order) -> Array:
        """The elements at these indexes, broadcast against each other."""
        low = np.minimum(rows, columns).astype(np.int64)
        high = np.maximum(rows, columns).astype(np.int64)
        if order == "row":
            return self._fetch(low * self._size - low * (low + 1) // 2 + high)
        return self._fetch(high * (high + 1) // 2 + low)

    def plausible_orders(self) -> list[Order]:
        """The orders in which a sample has a positive diagonal and correlations within ±1."""
        first = np.arange(min(self._size, _SAMPLED // 3))
        sample = np.union1d(first, np.linspace(0, self._size - 1, _SAMPLED).astype(np.int64))
        return [o for o in ORDERS if _is_covariance(self.at(sample[:, None], sample[None, :], o))]

    def _fetch(self, positions: Array) -> Array:
        """Read rather than mapped: the pages around each mapped value would count as memory."""
        wanted, inverse = np.unique(positions, return_inverse=True)
        field, step = self._place.layout.fixed[0], self._place.layout.size
        values = [np.empty(0)]
        for run in np.split(wanted, np.flatnonzero(np.diff(wanted // _NEAR_ITEMS)) + 1):
            if run.size:
                first, count = int(run[0]), int(run[-1] - run[0]) + 1
                data = self._file.read(self._place.offset + first * step, count * step)
                stored: Array = np.ndarray(
                    count, field.encoding.stored, data, field.offset, (step,)
                )
                values.append(to_native(stored[run - first], field.encoding))
        return np.concatenate(values)[inverse].reshape(positions.shape)


def _is_covariance(matrix: Array) -> bool:
    variances = np.diag(matrix)
    if not (variances > 0).all():
        return False
    sigmas = np.sqrt(variances)
    return bool((np.abs(matrix) <= np.outer(sigmas, sigmas) * (1 + _ROUNDING)).all())
