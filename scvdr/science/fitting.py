"""Fit a scattering law to many footprints at once, and give the fit as columns.

Every array has the curves along its last axis. A law is linear in the reflectivity, so the best
reflectivity for a given roughness is known, and only ln C has to be searched for.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scvdr.errors import Finding, plural, warn
from scvdr.science.scattering import (
    CURVE_COLUMNS,
    DEFAULT_LAW,
    Law,
    MeanScattering,
    angle_terms,
    law_named,
    stored_curves,
)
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

# Covariances are stored with seven digits, so a smaller share of a variance is only rounding.
_SINGULAR = 1e-6
_STARTS = np.log(np.geomspace(10, 3e4, 7))
_LEAST, _MOST = np.log([1e-2, 1e8])  # a search that leaves this range of C has run away
_TOLERANCE = 1e-6
_MOST_STEPS = 60

FITTED_KIND = "ANF"
FIT_INPUTS = CURVE_COLUMNS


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
    """Return the reflectivity and roughness that fit a mean curve best; NaN if none do.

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
    """Group records of like size, so that few are padded."""
    records = records[np.argsort(-sizes[records], kind="stable")]
    while len(records):
        count = max(_ELEMENTS_AT_ONCE // int(sizes[records[0]]) ** 2, 1)
        yield records[:count]
        records = records[count:]


def _side_by_side(column: Ragged, records: Array, is_used: Array) -> Array:
    """Return a column for each record, filled out with zeros."""
    places = column.offsets[records] + np.arange(len(is_used))[:, None]
    return np.where(is_used, column.values.take(places, mode="clip"), 0).astype(np.float64)


class Solution(NamedTuple):
    """The best parameters of each curve, with one-sigma errors; NaN where there are none."""

    reflectivity: Array
    reflectivity_error: Array
    roughness: Array
    roughness_error: Array
    chi_square: Array


def whitening(rows: list[Array]) -> Array:
    """Return the inverse W of each covariance's Cholesky factor, so that W y has unit errors.

    `rows[i]` is row `i` from the diagonal onward. W holds NaN where the matrix is singular or not
    positive. numpy.linalg would give up all matrices for one such, and is slower on small ones.
    """
    size, count = rows[0].shape
    inverse = np.zeros((size, size, count))
    for k in range(size):
        known, variance = inverse[:k, :k], rows[k][0]
        column = np.array([rows[i][k - i] for i in range(k)]).reshape(k, count)
        factor = np.einsum("ijr,jr->ir", known, column)
        rest = variance - _dot(factor, factor)
        inverse[k, k] = 1 / np.sqrt(np.where(rest > _SINGULAR * variance, rest, np.nan))
        inverse[k, :k] = np.einsum("ir,ijr->jr", factor, known) * -inverse[k, k]
    return inverse


def solve(law: Law, angles: Array, sigma0: Array, weights: Array) -> Solution:
    """Fit the law to each curve. `weights` is from `whitening`, with zeros for unused angles."""
    curves = _Curves(law, *angle_terms(angles), weights, _whitened(weights, sigma0))
    best = _search(curves, _start(curves, sigma0))
    roughness = np.exp(best.position)
    solution = np.array(
        [
            best.reflectivity,
            np.sqrt(best.reflectivity_variance),
            roughness,
            roughness / np.sqrt(best.curvature),
            best.chi_square,
        ]
    )
    is_good = np.isfinite(solution).all(axis=0) & (best.reflectivity > 0)
    return Solution(*np.where(is_good, solution, np.nan))


class _Trial(NamedTuple):
    """The best fit with ln C held at `position`.

    `descent` and `curvature` are those of half of chi-square along ln C, the second as Gauss and
    Newton estimate it; its inverse is the variance of ln C.
    """

    position: Array
    reflectivity: Array
    reflectivity_variance: Array
    chi_square: Array
    descent: Array
    curvature: Array


@dataclass(frozen=True)
class _Curves:
    law: Law
    cos4: Array
    sin2: Array
    weights: Array
    data: Array  # whitened

    def only(self, kept: Array) -> _Curves:
        arrays = (self.cos4, self.sin2, self.weights, self.data)
        return _Curves(self.law, *(each.compress(kept, axis=-1) for each in arrays))

    def trial(self, position: Array) -> _Trial:
        modelled = self.law.shape(self.cos4, self.sin2, np.exp(position))
        shape, change = (_whitened(self.weights, each) for each in modelled)
        norm = _dot(shape, shape)
        reflectivity, overlap = _dot(shape, self.data) / norm, _dot(shape, change) / norm
        residual = self.data - reflectivity * shape
        # The part of the change that another reflectivity cannot make up for.
        change = reflectivity * (change - overlap * shape)
        curvature = _dot(change, change)
        variance = 1 / norm + (reflectivity * overlap) ** 2 / curvature
        chi_square, descent = _dot(residual, residual), _dot(change, residual)
        return _Trial(position, reflectivity, variance, chi_square, descent, curvature)


def _start(curves: _Curves, sigma0: Array) -> Array:
    """Pick the best of a few roughnesses, judged without correlations, which is cheap."""
    weight = np.einsum("iir->ir", curves.weights)
    data, scores = weight * sigma0, []
    for position in _STARTS:
        shape = weight * curves.law.shape(curves.cos4, curves.sin2, np.exp(position))[0]
        scores.append(_dot(shape, data) / np.sqrt(_dot(shape, shape)))
    start: Array = _STARTS[np.argmax(scores, axis=0)]
    return start


def _search(curves: _Curves, start: Array) -> _Trial:
    """Secant steps downhill, each shortened until it lowers chi-square. NaN where none ends."""
    found = np.full((len(_Trial._fields), len(start)), np.nan)
    places, best = np.arange(len(start)), curves.trial(start)
    step = np.clip(best.descent / best.curvature, -1, 1)
    for _ in range(_MOST_STEPS):
        is_inside = (best.position > _LEAST) & (best.position < _MOST)
        is_done, is_open = (
            is_inside & (abs(step) < _TOLERANCE),
            is_inside & (abs(step) >= _TOLERANCE),
        )
        found[:, places[is_done]] = np.array(best)[:, is_done]
        if not is_open.any():
            break
        if is_open.mean() < 0.4:  # copying costs more than it saves while many are open
            curves, places, step = curves.only(is_open), places[is_open], step[is_open]
            best = _Trial(*(each[is_open] for each in best))
        else:
            step = np.where(is_open, step, np.nan)
        tried = curves.trial(best.position + step)
        is_better = tried.chi_square <= best.chi_square * (1 + 1e-12)
        secant = (best.descent - tried.descent) / step
        onward = np.where(secant > 0, tried.descent / secant, np.sign(tried.descent))
        step = np.where(is_better, np.clip(onward, -1, 1), step / 3)
        best = _Trial(*np.where(is_better, tried, best))
    return _Trial(*found)


def _whitened(weights: Array, values: Array) -> Array:
    whitened: Array = np.einsum("ijr,jr->ir", weights, values)
    return whitened


def _dot(first: Array, second: Array) -> Array:
    product: Array = np.einsum("ir,ir->r", first, second)
    return product


def is_fitted(name: str) -> bool:
    """Return whether an ANF's column of this name comes from a fit."""
    return name.lower() in FIT_FIELDS


def with_fit(table: Table, law: str) -> Table:
    """Add the fitted columns to an ANF table, and warn of footprints without a fit."""
    fitted = fit_law(table, law)
    if failed := int((~fitted["converged"]).sum()):
        message = f"the {law} law could not be fitted to {failed:,} of "
        warn(Finding("no-fit", table.path, message + plural(len(table), "footprint")))
    return table.with_columns((fitted.fields[name], fitted[name]) for name in FIT_FIELDS)
