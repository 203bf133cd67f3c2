"""Scattering laws, an ANF's measured curves, and Stanford's own fits to them.

Each gives sigma-zero as a Fresnel reflectivity R times a shape, which depends on the incidence
angle and a roughness C. The nominal rms slope is C ** -0.5 radians.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import bad_request, error, unknown_name
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.records.migrated import FILL
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Table

_COUNT_OF = {
    "SOLUTION_ANGLES": "NUMBER_OF_ANGLES_IN_SOLUTION",
    "SCATTERING_FUNCTION": "NUMBER_OF_ANGLES_IN_SOLUTION",
    "COVARIANCE_MATRIX": "NUMBER_OF_ELEMENTS_SAVED_IN_CVM",
}
CURVE_COLUMNS = tuple(_COUNT_OF)

LAW_ID = "SCATTERING_LAW_ID"
_COUNT = "NUMBER_OF_SCATTERING_LAWS"


@dataclass(frozen=True)
class Law:
    """`shape(cos⁴, sin², C)` gives sigma-zero for R = 1, and its derivative by ln C."""

    title: str
    shape: Callable[[Array, Array, Array], tuple[Array, Array]]

    def sigma0(self, angles: ArrayLike, reflectivity: float, roughness: float) -> Array:
        """Sigma-zero at incidence angles in radians."""
        shape, _ = self.shape(*angle_terms(np.asarray(angles, np.float64)), np.array(roughness))
        return reflectivity * shape


def angle_terms(angles: Array) -> tuple[Array, Array]:
    """Return cos⁴ and sin² of the angles: all that the laws need of them."""
    sin2 = np.sin(angles) ** 2
    return (1 - sin2) ** 2, sin2


def _hagfors(cos4: Array, sin2: Array, roughness: Array) -> tuple[Array, Array]:
    inverse = 1 / (cos4 + roughness * sin2)
    shape = roughness / 2 * inverse * np.sqrt(inverse)
    return shape, shape * (1.5 * cos4 * inverse - 0.5)


def _gaussian(cos4: Array, sin2: Array, roughness: Array) -> tuple[Array, Array]:
    exponent = roughness * sin2 / (1 - sin2)
    shape = roughness / cos4 * _decay(exponent)
    return shape, shape * (1 - exponent)


def _exponential(cos4: Array, sin2: Array, roughness: Array) -> tuple[Array, Array]:
    exponent = np.sqrt(6 * roughness * sin2 / (1 - sin2))
    shape = 3 * roughness / cos4 * _decay(exponent)
    return shape, shape * (1 - exponent / 2)


def _decay(exponent: Array) -> Array:
    """Return exp(-exponent), stopped short of underflow, where arithmetic is very slow."""
    decayed: Array = np.exp(-np.minimum(exponent, 300))
    return decayed


LAWS = {
    "hagfors": Law("Hagfors", _hagfors),
    "gaussian": Law("Gaussian", _gaussian),
    "exponential": Law("Exponential", _exponential),
}
DEFAULT_LAW = "hagfors"


def law_named(name: str) -> Law:
    """Return the law with this name, in any letter case."""
    if str(name).lower() not in LAWS:
        raise unknown_name("scattering law", name, LAWS, "")
    return LAWS[name.lower()]


@dataclass(frozen=True)
class MeanScattering:
    """The mean of many scattering functions, angle by angle.

    Attributes:
        angles: Incidence angles, in radians.
        sigma0: The mean sigma-zero at each angle; not in dB.
        spread: The population standard deviation of the footprints about that mean.
        errors: The one-sigma error of the mean, from the stored variances; NaN without them.
        counts: The number of values at each angle.
    """

    angles: Array
    sigma0: Array
    spread: Array
    errors: Array
    counts: Array


def mean_scattering(table: Table) -> MeanScattering:
    """Return the mean scattering function of an ANF table's footprints, with its spread.

    Footprints count equally. Negative values are kept, since leaving them out would bias the
    tail; values that are missing or not finite are left out. Where the footprints do not share
    their angles, they are pooled in steps of half a degree.

    Args:
        table: ANF records from `Product.read` or `scvdr.load`, PDS3 or PDS4.
    """
    angles, sigma0 = (
        stored_rows(table, "SOLUTION_ANGLES"),
        stored_rows(table, "SCATTERING_FUNCTION"),
    )
    _check_lengths(angles, sigma0, table)
    variances = np.full(len(sigma0.values), np.nan)
    if "COVARIANCE_MATRIX" in table:
        variances = Covariances(stored_rows(table, "COVARIANCE_MATRIX"), angles.counts).variances()
    is_known = np.isfinite(angles.values) & np.isfinite(sigma0.values)
    at, values = (each.values[is_known].astype(np.float64) for each in (angles, sigma0))
    errors = np.sqrt(np.where(variances >= 0, variances, np.nan))[is_known]
    singles = MeanScattering(at, values, np.zeros(len(at)), errors, np.ones(len(at), np.int64))
    return _by_angle(singles, int(angles.counts.max(initial=0)))


def combined(means: Sequence[MeanScattering]) -> MeanScattering:
    """Return the mean of all the footprints behind several means."""
    joined = map(np.concatenate, zip(*(vars(each).values() for each in means), strict=True))
    return _by_angle(MeanScattering(*joined), max(len(each.angles) for each in means))


def _by_angle(parts: MeanScattering, longest: int) -> MeanScattering:
    """Pool the items that share an angle. They come from curves of at most `longest` angles."""
    steps, group = np.unique(np.round(np.degrees(parts.angles), 3), return_inverse=True)
    if len(steps) > 2 * longest:
        steps, group = np.unique(np.floor(np.degrees(parts.angles) * 2), return_inverse=True)
    counts = np.bincount(group, parts.counts)

    def mean_of(each: Array) -> Array:
        return np.bincount(group, each * parts.counts) / counts

    mean = mean_of(parts.sigma0)
    spread = np.sqrt(mean_of(parts.spread**2 + (parts.sigma0 - mean[group]) ** 2))
    errors = np.sqrt(mean_of(parts.errors**2 * parts.counts) / counts)
    return MeanScattering(mean_of(parts.angles), mean, spread, errors, counts.astype(np.int64))


def stored_curves(table: Table) -> tuple[Ragged, Ragged, Covariances]:
    """Return each record's angles, sigma-zero and covariance."""
    angles, sigma0, packed = (stored_rows(table, name) for name in CURVE_COLUMNS)
    _check_lengths(angles, sigma0, table)
    return angles, sigma0, Covariances(packed, angles.counts)


def stored_rows(table: Table, name: str) -> Ragged:
    """Return one of an ANF's arrays, without PDS4's padding, and with NaN for a missing value."""
    if not isinstance(table, Table):
        raise TypeError("this view takes a table, such as product.read() or scvdr.load(...) gives")
    if name not in table:
        raise bad_request(f"this view needs an ANF's table with its column {name}", table.path)
    column = interpret(table.select([name]), masked=True, scaled=True)[name]
    if column.dtype.kind not in "iuf":
        raise error("bad-label", table.path, f"{name} is not declared as numbers")
    if not isinstance(column, Ragged):
        grid = column[:, None] if column.ndim == 1 else column
        if _COUNT_OF[name] in table:
            counts = np.ma.filled(table[_COUNT_OF[name]], 0).astype(np.int64)
        else:
            counts = (np.ma.filled(grid, FILL) != FILL).sum(axis=1)
        # A count that the padded array cannot hold costs only its own record.
        column = Ragged.from_padded(grid, np.where(counts <= grid.shape[1], counts.clip(0), 0))
    values = column.values if column.dtype.kind == "f" else column.values.astype(np.float64)
    return Ragged(np.ma.filled(values, np.nan), column.offsets)


def _check_lengths(angles: Ragged, sigma0: Ragged, table: Table) -> None:
    differing = np.flatnonzero(angles.counts != sigma0.counts)
    if differing.size:
        message = "SOLUTION_ANGLES and SCATTERING_FUNCTION differ in length"
        raise error("bad-value", table.path, message, record=int(differing[0]) + 1)


class Covariances:
    """Packed covariance matrices: for each record, a diagonal or an upper triangle by rows.

    The number of elements tells which, and whether the thermal-noise term follows the angles.
    `order` is 0 for a record whose number fits no form.
    """

    def __init__(self, packed: Ragged, sizes: Array) -> None:
        self._values, self._starts, self._sizes = packed.values, packed.offsets[:-1], sizes
        stored, orders = packed.counts, (sizes + 1, sizes)
        forms = [stored == count for n in orders for count in (n, n * (n + 1) // 2)]
        self.order = np.select(forms, [n for n in orders for _ in range(2)], 0)
        self.is_diagonal = stored == self.order

    def variances(self) -> Array:
        """Return the variance of every record's every sigma-zero, end to end."""
        records = np.arange(len(self._sizes)).repeat(self._sizes)
        angle = np.arange(len(records)) - (np.cumsum(self._sizes) - self._sizes)[records]
        return np.where(self.order[records] > 0, self._at(self._diagonal(records, angle)), np.nan)

    def rows(self, records: Array, width: int) -> list[Array]:
        """Return the matrices of some records, for their first `width` angles.

        Item `i` is row `i` from its diagonal onward, with the records along the last axis.
        Beyond a record's own angles, its matrix is the identity.
        """
        angle = np.arange(width)[:, None]
        is_inside = angle < self._sizes[records]
        is_stored = is_inside & ~self.is_diagonal[records]
        rows = []
        for i, diagonal in enumerate(self._diagonal(records, angle)):
            stored = self._at(diagonal + angle[: width - i])
            rows.append(np.where(is_stored[i:], stored, 0))
            rows[i][0] = np.where(is_inside[i], stored[0], 1)
        return rows

    def _diagonal(self, records: Array, angle: Array) -> Array:
        """Return where the variance of an angle is stored."""
        in_triangle = angle * self.order[records] - angle * (angle - 1) // 2
        place: Array = self._starts[records] + np.where(
            self.is_diagonal[records], angle, in_triangle
        )
        return place

    def _at(self, places: Array) -> Array:
        """Return the values at some places. One past the end gives any value, to be discarded."""
        values = self._values if len(self._values) else np.zeros(1)
        taken: Array = values.take(places, mode="clip").astype(np.float64)
        return taken


def fit_arrays(table: Table) -> dict[str, Ragged]:
    """Return the fit columns that a table has, under its own names and without padding."""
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
