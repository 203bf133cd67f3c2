"""Bistatic-radar steering coefficients (SC2): frequency as a piecewise cubic in time."""

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import bad_request, error
from scvdr.products.product import Product
from scvdr.records.values import BadValueError, parse_numbers
from scvdr.science.sisters import column_name, read_table
from scvdr.table.layout import Array, Encoding
from scvdr.table.table import Table


class SteeringCoefficients:
    """`coefficients` has F0 to F3 for each interval from `starts` to `stops`, in time order."""

    def __init__(self, product: Product) -> None:
        table = read_table(product, "COEF")
        self._path = product.path
        order = np.argsort(_numbers(table, "T1"), kind="stable")
        self.starts, self.stops = _numbers(table, "T1")[order], _numbers(table, "T2")[order]
        self.coefficients = np.stack([_numbers(table, f"F{n}")[order] for n in range(4)], axis=1)
        if not len(table):
            raise error("bad-value", self._path, "has no coefficients")

    def frequency(self, t: ArrayLike) -> Array:
        """Hertz at `t` seconds past 0h. Where two intervals meet, the later one applies."""
        times = np.asarray(t, np.float64)
        latest = np.searchsorted(self.starts, times, side="right") - 1
        # An interval that lies inside an earlier one must not hide the rest of that one.
        reach = np.maximum.accumulate(self.stops)
        longest = np.searchsorted(reach, reach[latest])
        interval = np.where(times <= self.stops[latest], latest, longest)
        is_inside = (latest >= 0) & (times <= self.stops[interval])
        if not is_inside.all():
            span = f"{self.starts[0]} to {reach[-1]} s"
            message = (
                f"t = {times[~is_inside].flat[0]} s is in no interval (they lie within {span})"
            )
            raise bad_request(message, self._path)
        f0, f1, f2, f3 = np.moveaxis(self.coefficients[interval], -1, 0)
        dt = times - self.starts[interval]
        hertz: Array = f0 + dt * (f1 + dt * (f2 + dt * f3))
        return hertz

    def __repr__(self) -> str:
        span = f"{self.starts[0]} to {self.stops.max()} s"
        return f"<SteeringCoefficients: {len(self.starts)} intervals, {span}>"


def _numbers(table: Table, name: str) -> Array:
    """The PDS4 label types these numbers as strings."""
    column: Array = table[column_name(table, name)]
    if column.dtype.kind != "U":
        return column.astype(np.float64)
    try:
        return parse_numbers(column, Encoding("ascii_real", column.itemsize))
    except BadValueError as cause:
        raise error("bad-value", table.path, f"{name} {cause}", record=cause.index + 1) from None
