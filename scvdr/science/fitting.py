"""Our own fit of a scattering law to each ANF record, as columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scvdr.science.curves import MeanScattering, stored_curves
from scvdr.science.laws import DEFAULT_LAW, law_named
from scvdr.science.solver import Solution, solve, whitening
from scvdr.table.layout import Array, Encoding, Field
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

_REAL = Encoding("float", 8)
FIT_FIELDS = {
    name: Field(name, 0, encoding, unit=unit, description=description)
    for name, encoding, unit, description in (
        ("reflectivity", _REAL, None, "Fresnel reflectivity R"),
        ("reflectivity_error", _REAL, None, "One-sigma error of the reflectivity"),
        ("roughness", _REAL, None, "Roughness parameter C"),
        ("roughness_error", _REAL, None, "One-sigma error of the roughness"),
        ("rms_slope", _REAL, "radians", "Nominal rms slope, C ** -0.5"),
        ("rms_slope_error", _REAL, "radians", "One-sigma error of the rms slope"),
        ("chi_square", _REAL, None, "Chi-square, with two degrees of freedom fewer than angles"),
        ("converged", Encoding("ascii_bool", 1), None, "Whether there is a result"),
    )
}
_CARRIED = ("FOOTPRINT_NUMBER", "orbit", "time_utc", "latitude", "longitude")
_ELEMENTS_AT_ONCE = 250_000  # of covariance matrices; so many stay in the processor's cache
_MOST_ANGLES = 500  # a count beyond all reason must not use up the memory


def fit_law(table: Table, law: str = DEFAULT_LAW) -> Table:
    """Fit a scattering law to each ANF record, by least squares with its stored covariance.

    These are scvdr's fits of the textbook laws, not Stanford's, which the NFF holds.

    Args:
        table: ANF records from `Product.read` or `scvdr.load`, PDS3 or PDS4.
        law: "hagfors", "gaussian" or "exponential".

    Returns:
        A row for each record: ``reflectivity``, ``roughness`` and ``rms_slope`` (radians), the
        one-sigma ``reflectivity_error``, ``roughness_error`` and ``rms_slope_error``,
        ``chi_square`` and ``converged``; and the footprint's number, orbit, time and place where
        the table has them. The errors follow from the covariance alone, and are not scaled by
        chi-square. Where the covariance is singular or missing, a value is not finite, or no
        positive reflectivity fits, ``converged`` is False and the fitted numbers are NaN.
    """
    chosen = law_named(law)
    angles, sigma0, covariances = stored_curves(table)
    sizes = angles.counts
    solved = np.full((len(Solution._fields), len(table)), np.nan)
    can_fit = (covariances.order > 0) & (sizes >= 2) & (sizes <= _MOST_ANGLES)
    with np.errstate(all="ignore"):  # a bad record turns to NaN, and leaves the others alone
        for records in _batches(np.flatnonzero(can_fit), sizes):
            width = int(sizes[records].max())
            is_used = np.arange(width)[:, None] < sizes[records]
            weights = whitening(covariances.rows(records, width))
            weights[np.diag_indices(width)] *= is_used
            at, values = (_side_by_side(each, records, is_used) for each in (angles, sigma0))
            solved[:, records] = solve(chosen, at, values, weights)
    columns = Solution(*solved)._asdict()
    slope = columns["rms_slope"] = columns["roughness"] ** -0.5
    columns["rms_slope_error"] = slope * columns["roughness_error"] / columns["roughness"] / 2
    columns["converged"] = np.isfinite(slope)
    origin = f"scvdr's fit of the {chosen.title} law to the scattering function"
    return table.select(name for name in _CARRIED if name in table).with_columns(
        (replace(field, description=f"{field.description}: {origin}."), columns[name])
        for name, field in FIT_FIELDS.items()
    )


def fit_mean(curve: MeanScattering, law: str) -> tuple[float, float]:
    """The reflectivity and roughness that fit a mean curve best; NaN if none do.

    Each angle is weighted by the error of its mean, from the spread or the stored variances,
    whichever is larger.
    """
    errors = np.fmax(curve.errors, curve.spread / np.sqrt(curve.counts))
    is_used = errors > 0
    if is_used.sum() < 2:
        return np.nan, np.nan
    arrays = (curve.angles[is_used], curve.sigma0[is_used], np.diag(1 / errors[is_used]))
    with np.errstate(all="ignore"):
        best = solve(law_named(law), *(each[..., None] for each in arrays))
    return float(best.reflectivity[0]), float(best.roughness[0])


def _batches(records: Array, sizes: Array) -> Iterator[Array]:
    """Records of like size together, so that few are padded."""
    records = records[np.argsort(-sizes[records], kind="stable")]
    while len(records):
        count = max(_ELEMENTS_AT_ONCE // int(sizes[records[0]]) ** 2, 1)
        yield records[:count]
        records = records[count:]


def _side_by_side(column: Ragged, records: Array, is_used: Array) -> Array:
    """A column for each record, filled out with zeros."""
    places = column.offsets[records] + np.arange(len(is_used))[:, None]
    return np.where(is_used, column.values.take(places, mode="clip"), 0).astype(np.float64)
