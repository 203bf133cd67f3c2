"""Records as the physical things that they describe.

A `record` is one from `Product.records()` or `Table.records()`, and a `table` is one from
`Product.read()` or `scvdr.load()`. Both may be of a PDS3 or a PDS4 product.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import Finding, bad_request, error, plural, unknown_name, warn
from scvdr.pds3.label import text_of
from scvdr.pds3.pointers import folders_up
from scvdr.products.identify import product_at
from scvdr.products.product import Product
from scvdr.products.sfdu_product import TABLE, MagellanProduct
from scvdr.records.migrated import FILL
from scvdr.records.values import parse_number
from scvdr.science.dielectric import dielectric_from_emissivity, dielectric_from_reflectivity
from scvdr.science.fitting import fit_law
from scvdr.science.footprints import read_footprints
from scvdr.science.scattering import MeanScattering, fit_arrays, mean_scattering
from scvdr.table.layout import Array, Encoding
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Table
from scvdr.volumes.volume import volume_around

__all__ = [
    "GMatrix", "Histogram", "MeanScattering", "OrbitElements", "ScatteringFunction", "backscatter",
    "covariance", "dielectric_from_emissivity", "dielectric_from_reflectivity", "fit_law", "fits",
    "g_matrix", "g_matrix_file", "g_matrix_used", "histogram", "mean_scattering", "orbit_elements",
    "scattering_function",
]  # fmt: skip

Values = Mapping[str, Any]

_LEAST_REACH = 1.0  # degrees beyond its fitted angles at which a polynomial is still evaluated


@dataclass(frozen=True)
class ScatteringFunction:
    """Sigma-zero and its one-sigma `errors` at incidence `angles`, in radians."""

    angles: Array
    sigma0: Array
    errors: Array


@dataclass(frozen=True)
class GMatrix:
    """`angle_range` is (ranges, angles) and `angle_doppler` is (frequencies, angles).

    `angles` (radians) and `ranges` (seconds) are the bins' upper edges; `frequencies` (Hz) are
    their centres.
    """

    id: int
    angles: Array
    ranges: Array
    frequencies: Array
    angle_range: Array
    angle_doppler: Array


@dataclass(frozen=True)
class Histogram:
    """The number of pixels at each intensity level."""

    levels: Array
    counts: Array


@dataclass(frozen=True)
class OrbitElements:
    """The predicted orbit, in km and J2000 degrees; NaN where the file leaves a value blank."""

    semi_major_axis: float
    eccentricity: float
    inclination: float
    ascending_node_longitude: float
    argument_of_periapsis: float
    periapsis_clock: str


def covariance(record: Values) -> Array:
    """Return an ANF record's symmetric covariance: its angles, then the thermal-noise term.

    Where only the diagonal is stored, the other elements are zero.

    Args:
        record: One record of an ANF.
    """
    angles = record["NUMBER_OF_ANGLES_IN_SOLUTION"]
    stored = _array(record, "COVARIANCE_MATRIX", record["NUMBER_OF_ELEMENTS_SAVED_IN_CVM"])
    for order in (angles + 1, angles):
        if len(stored) == order:
            return np.diag(stored)
        if len(stored) == order * (order + 1) // 2:
            matrix = np.zeros((order, order))
            rows, columns = np.triu_indices(order)
            matrix[rows, columns] = matrix[columns, rows] = stored
            return matrix
    message = f"{len(stored)} covariances are no diagonal or triangle for {angles} angles"
    raise error("bad-value", f"footprint {record['FOOTPRINT_NUMBER']}", message)


def scattering_function(record: Values) -> ScatteringFunction:
    """Return an ANF record's solution. An error is NaN if its variance is negative or absent.

    Args:
        record: One record of an ANF.
    """
    count = record["NUMBER_OF_ANGLES_IN_SOLUTION"]
    variances = np.full(count, np.nan)
    if record["NUMBER_OF_ELEMENTS_SAVED_IN_CVM"]:
        variances = np.diag(covariance(record))[:count]
    return ScatteringFunction(
        _array(record, "SOLUTION_ANGLES", count),
        _array(record, "SCATTERING_FUNCTION", count),
        np.sqrt(np.where(variances >= 0, variances, np.nan)),
    )


def g_matrix(record: Values) -> GMatrix:
    """Return a GMF record's matrices, with their axes.

    Args:
        record: One record of a GMF.
    """
    angles, ranges, frequencies = (
        record[f"NUMBER_OF_{axis}"] for axis in ("ANGLES", "RANGES", "FREQUENCIES")
    )
    return GMatrix(
        record["G_MATRIX_ID_NUMBER"],
        _array(record, "ANGLE_VECTOR", angles),
        _array(record, "RANGE_VECTOR", ranges),
        _array(record, "FREQUENCY_VECTOR", frequencies),
        _array(record, "ANGLE_RANGE_G_MATRIX", ranges, angles),
        _array(record, "ANGLE_DOPPLER_G_MATRIX", frequencies, angles),
    )


def g_matrix_file(anf: Product) -> Product:
    """Return the GMF that an ANF was inverted with, as the index or else its label names it.

    Args:
        anf: An ANF product, on its volume.
    """
    _require(anf, "ANF")
    name = _indexed_gmf(anf) or _described_gmf(anf)
    if name is None:
        raise error("missing-g-matrix", anf.path, "no index or label names its G-matrix file")
    for folder in folders_up(anf.folder):
        if file := folder.find("GEOMETRY", name) or folder.find(name):
            return product_at(file)
    raise error("missing-g-matrix", anf.path, f"its G-matrix file {name} is not on this volume")


def g_matrix_used(anf: Product, record: Values, gmf: Product | None = None) -> GMatrix:
    """Return the G-matrix behind one ANF record.

    Args:
        anf: An ANF product.
        record: One of its records.
        gmf: The GMF to look in; needed only where no index or label names it.
    """
    gmf = gmf or g_matrix_file(anf)
    table, number = gmf.read(), record["G_MATRIX_ID_NUMBER"]
    numbers = table["G_MATRIX_ID_NUMBER"]
    for match in table.take(numbers == number).rows():
        return g_matrix(match)
    raise unknown_name("G-matrix", str(number), map(str, numbers), gmf.path)


def fits(nff: Product | Table, *, salvage: bool = False) -> Table:
    """Return Stanford's fits, with one row for each footprint and law.

    Args:
        nff: An NFF product, which gets its times and places from its ANF; or a table of NFF
            records, whose other columns are repeated for each fit.
        salvage: Keep the whole records of a damaged product.
    """
    if isinstance(nff, Table):
        table = nff
    else:
        _require(nff, "NFF")
        table = read_footprints(nff, salvage=salvage)
    arrays: dict[str, Ragged] = fit_arrays(table)
    records = np.arange(len(table)).repeat(next(iter(arrays.values())).counts)
    columns: dict[str, Column] = {
        name: arrays[name].values if name in arrays else column[records]
        for name, column in table.items()
    }
    fields = {
        name: replace(field, counted_by=(), shape=(), strides=()) if name in arrays else field
        for name, field in table.fields.items()
    }
    return Table(columns, fields, len(records), table.path, table.losses)


def backscatter(record: Values, angles: ArrayLike, *, extrapolate: bool = False) -> Array:
    """Return a SIF or OIF record's polynomial, in the units that it is stored in.

    The archive does not say whether those are dB, so do not compare it with an ANF's sigma-zero.
    It was fitted from LOWEST_ANGLE_FOR_FIT to HIGHEST_ANGLE_FOR_FIT. Further outside that range
    than the range is wide, and more than 1°, the result is NaN, with a warning.

    Args:
        record: One record of a SIF or an OIF.
        angles: Incidence angles, in degrees.
        extrapolate: Evaluate the polynomial at any angle, however far outside.
    """
    low, high = record["LOWEST_ANGLE_FOR_FIT"], record["HIGHEST_ANGLE_FOR_FIT"]
    terms = record["COEFFICIENTS_FOR_POLYNOMIAL_FIT"][: record["SIZE_OF_POLYNOMIAL_FIT"]]
    offsets, width = np.asarray(angles, np.float64) - (low + high) / 2, abs(high - low)
    is_far = abs(offsets) > width / 2 + max(width, _LEAST_REACH)
    if is_far.any() and not extrapolate:
        message = (
            f"backscatter is NaN at {plural(int(is_far.sum()), 'angle')} far outside the fitted "
            f"{low:.1f} to {high:.1f} degrees. extrapolate=True evaluates the polynomial anyway"
        )
        warn(Finding("outside-fit", "", message))
        offsets = np.where(is_far, np.nan, offsets)
    values: Array = np.polynomial.polynomial.polyval(offsets, terms if len(terms) else [np.nan])
    return values


def histogram(record: Values) -> Histogram:
    """Return a SIF or OIF record's pixel counts, with the level of each.

    Args:
        record: One record of a SIF or an OIF.
    """
    counts = np.asarray(record["HISTOGRAM_OF_PIXEL_VALUES"], np.int64)
    stated = record["NUMBER_OF_LEVELS_IN_IR_I_COUNT"]
    is_full = stated == 0 and len(counts) >= 256 and (counts != FILL).any()
    counts = counts[: 256 if is_full else stated]
    return Histogram(record["LOWEST_VALID_INTENSITY_BIN"] + np.arange(len(counts)), counts)


def orbit_elements(ohf: Product) -> OrbitElements:
    """Return the OHF's elements, which it stores as text.

    Args:
        ohf: An OHF product.
    """
    _require(ohf, "OHF")
    record = next(ohf.records())

    def number(name: str) -> float:
        text = str(record[f"AVERAGE_{name}"])
        try:
            return parse_number(text, Encoding("ascii_real", len(text))) if text else math.nan
        except ValueError as cause:
            raise error("bad-value", ohf.path, f"AVERAGE_{name}: {cause}") from None

    return OrbitElements(
        number("SEMI_MAJOR_AXIS"),
        number("ECCENTRICITY"),
        number("INCLINATION"),
        number("ASCENDING_NODE_LONGITUDE"),
        number("ARGUMENT_OF_PERIAPSIS"),
        record["AVERAGE_ORBIT_PERIAPSIS_TIME"],
    )


def _array(record: Values, name: str, *shape: int) -> Array:
    """Return the values that the counts cover, which leaves any PDS4 padding behind."""
    values = np.asarray(record[name]).reshape(-1)
    if values.dtype.kind not in "iuf":
        raise error("bad-label", name, "is not declared as numbers")
    if min(shape) < 0 or len(values) < math.prod(shape):
        raise error("short-record", name, f"has {len(values)} values, too few for {shape}")
    return values[: math.prod(shape)].reshape(shape).astype(np.float64)


def _require(product: Product, kind: str) -> None:
    if not isinstance(product, Product):
        raise TypeError(f"this view takes a product of kind {kind}, not a {type(product).__name__}")
    if product.kind != kind:
        raise bad_request(f"this view is for kind {kind}, not {product.kind}", product.path)


def _indexed_gmf(anf: Product) -> str | None:
    volume = volume_around(anf)
    index = None if volume is None else volume.index
    if index is None or "GEOMETRY_FILE_NAME" not in index:
        return None
    names = index["GEOMETRY_FILE_NAME"][index["FILE_NAME"] == anf.name].tolist()
    return next(filter(None, names), None)


def _described_gmf(anf: Product) -> str | None:
    table = anf.label_objects.get(TABLE) if isinstance(anf, MagellanProduct) else None
    named = table and re.search(r"GMF\d{5}\.\d+", text_of(table.block, "DESCRIPTION") or "")
    return named[0] if named else None
