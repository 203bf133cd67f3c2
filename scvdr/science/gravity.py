"""Spherical harmonic gravity models (SHBDR)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from scvdr.errors import bad_request, error, unknown_name
from scvdr.products.product import Product
from scvdr.science.sisters import column_name, find_table, placed, read_table
from scvdr.science.triangle import ORDERS, Order, PackedTriangle
from scvdr.table.layout import Array

MAX_DEGREE = 5000
_COEFFICIENT = re.compile(r"([CS])(\d{3})(\d{3})", re.ASCII)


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
        """Any parameter's value."""
        return float(self.values[self._number(name)])

    def covariance(self, first: str, second: str) -> float:
        return float(self.covariance_matrix([first], [second])[0, 0])

    def covariance_matrix(self, rows: Sequence[str], columns: Sequence[str] | None = None) -> Array:
        """The covariances of some parameters with each other, or with `columns`."""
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
