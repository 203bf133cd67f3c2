"""Magellan's gravity models (SHBDR) and bistatic-radar steering coefficients (SC2)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import bad_request, error, unknown_name
from scvdr.products.product import Product
from scvdr.products.table_product import TableProduct
from scvdr.records.fixed_tables import Placement
from scvdr.records.migrated import bare_name
from scvdr.records.values import BadValueError, parse_numbers, to_native
from scvdr.storage.node import Node
from scvdr.table.layout import Array, Encoding
from scvdr.table.table import Table

MAX_DEGREE = 5000
_COEFFICIENT = re.compile(r"([CS])(\d{3})(\d{3})", re.ASCII)

Order = Literal["row", "column"]
ORDERS: tuple[Order, ...] = ("row", "column")

_SAMPLED = 48
_ROUNDING = 1e-9
_NEAR_ITEMS = 1024


class GravityModel:
    """A model's constants (km, km³/s², degrees), coefficients and covariances.

    `order` says how the covariances are packed, "row" or "column"; by default the data decide.
    """

    def __init__(self, product: Product, order: Order | None = None) -> None:
        if order not in (None, *ORDERS):
            raise bad_request(f'order must be "row" or "column", not {order!r}')
        self._product, self._order = placed(product, "a gravity model"), order
        header = read_table(product, "HEADER")

        def constant(name: str) -> Any:
            return header[column_name(header, name)][0].item()

        self.reference_radius: float = constant("reference radius")
        self.gm: float = constant("constant")
        self.gm_sigma: float = constant("uncertainty in constant")
        self.degree: int = constant("degree of field")
        self.field_order: int = constant("order of field")
        self.normalization: int = constant("normalization state")
        self.reference_longitude: float = constant("reference longitude")
        self.reference_latitude: float = constant("reference latitude")

        names, values = (read_table(product, word) for word in ("NAMES", "COEFFICIENTS"))
        count = constant("number of names")
        if not (0 < count <= min(len(names), len(values)) and 0 <= self.degree <= MAX_DEGREE):
            message = f"its header's {count:,} names of degree {self.degree:,} fit no table of it"
            raise error("header-count", product.path, message)
        self.names: list[str] = names[names.columns[0]][:count].tolist()
        self.values: Array = np.array(values[values.columns[0]][:count])
        self._numbers = {name: number for number, name in enumerate(self.names)}
        if len(self._numbers) < count:
            raise error("bad-value", product.path, "a parameter's name occurs twice")

    @cached_property
    def coefficients(self) -> Array:
        """Shaped (2, L+1, L+1) as C or S, degree, order. C(0,0) is 1 unless the model gives it."""
        return self._arranged(self.values, unlisted_first=1.0)

    @cached_property
    def sigmas(self) -> Array:
        """The coefficients' standard deviations, in the same shape."""
        numbers = np.arange(len(self.names))
        variances = self._triangle.at(numbers, numbers, self.order)
        if (variances < 0).any():
            message = f"read by {self.order}, the covariances have a negative diagonal"
            raise error("bad-value", self._product.path, message)
        return self._arranged(np.sqrt(variances), unlisted_first=0.0)

    @property
    def parameters(self) -> dict[str, float]:
        """The solution's other parameters, such as GM, by name."""
        pairs = zip(self.names, self.values.tolist(), strict=True)
        return {name: value for name, value in pairs if not _COEFFICIENT.fullmatch(name)}

    @cached_property
    def order(self) -> Order:
        """How the covariances are packed."""
        if self._order:
            return self._order
        plausible = self._triangle.plausible_orders()
        if len(plausible) == 1 or (plausible and len(self.names) < 3):  # below 3, they are the same
            return plausible[0]
        verdict = "both orders" if plausible else "neither order"
        message = f'its covariances make sense in {verdict}; pass order="row" or order="column"'
        raise bad_request(message, self._product.path)

    def __getitem__(self, name: str) -> float:
        """Return any parameter's value."""
        return float(self.values[self._number(name)])

    def covariance(self, first: str, second: str) -> float:
        return float(self.covariance_matrix([first], [second])[0, 0])

    def covariance_matrix(self, rows: Sequence[str], columns: Sequence[str] | None = None) -> Array:
        """Return the covariances of some parameters with each other, or with `columns`."""
        down = np.array([self._number(name) for name in rows], np.int64)
        across = down if columns is None else np.array([self._number(name) for name in columns])
        return self._triangle.at(down[:, None], across[None, :], self.order)

    def __repr__(self) -> str:
        size = f"degree {self.degree}, {len(self.names):,} parameters"
        return f"<GravityModel {self._product.name}: {size}>"

    def _number(self, name: str) -> int:
        number = self._numbers.get(name, self._numbers.get(name.upper()))
        if number is None:
            raise unknown_name("parameter", name, self.names, self._product.path)
        return number

    @cached_property
    def _triangle(self) -> PackedTriangle:
        product, name = self._product, find_table(self._product, "COVARIANCE")
        if name is None:
            raise bad_request("this model has no covariances", product.path)
        return PackedTriangle(product.file_of(name), product.placement(name), len(self.names))

    def _arranged(self, values: Array, unlisted_first: float) -> Array:
        grid = np.zeros((2, self.degree + 1, self.degree + 1))
        grid[0, 0, 0] = unlisted_first
        for name, value in zip(self.names, values.tolist(), strict=True):
            if match := _COEFFICIENT.fullmatch(name):
                degree, order = int(match[2]), int(match[3])
                if not order <= degree <= self.degree:
                    message = f"{name} lies outside a model of degree {self.degree}"
                    raise error("bad-value", self._product.path, message)
                grid["CS".index(match[1]), degree, order] = value
        return grid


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
        """Return the elements at these indexes, broadcast against each other."""
        low = np.minimum(rows, columns).astype(np.int64)
        high = np.maximum(rows, columns).astype(np.int64)
        if order == "row":
            return self._fetch(low * self._size - low * (low + 1) // 2 + high)
        return self._fetch(high * (high + 1) // 2 + low)

    def plausible_orders(self) -> list[Order]:
        """Return the orders that give a sample a positive diagonal and correlations within ±1."""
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
    """Return a column as numbers, although the PDS4 label types it as strings."""
    column: Array = table[column_name(table, name)]
    if column.dtype.kind != "U":
        return column.astype(np.float64)
    try:
        return parse_numbers(column, Encoding("ascii_real", column.itemsize))
    except BadValueError as cause:
        raise error("bad-value", table.path, f"{name} {cause}", record=cause.index + 1) from None


def placed(product: Product, what: str) -> TableProduct:
    if not isinstance(product, TableProduct):
        raise bad_request(f"is not {what}", product.path)
    return product


def find_table(product: Product, word: str) -> str | None:
    """Return the first table with this word in its name."""
    return next((name for name in product.tables if word in name.upper()), None)


def read_table(product: Product, word: str) -> Table:
    name = find_table(product, word)
    if name is None:
        raise unknown_name("table", word, product.tables, product.path)
    return product.read(name)


def column_name(table: Table, name: str) -> str:
    """Return the column with this name, but for letter case and punctuation."""
    for column in table.columns:
        if bare_name(column) == bare_name(name):
            return column
    raise unknown_name("column", name, table.columns, table.path)
