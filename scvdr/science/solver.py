"""Least squares of a scattering law to many curves at once.

Every array has the curves along its last axis. A law is linear in the reflectivity, so the best
reflectivity for a given roughness is known, and only ln C has to be searched for.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scvdr.science.laws import Law, angle_terms
from scvdr.table.layout import Array

# Covariances are stored with seven digits, so a smaller share of a variance is only rounding.
_SINGULAR = 1e-6
_STARTS = np.log(np.geomspace(10, 3e4, 7))
_LEAST, _MOST = np.log([1e-2, 1e8])  # a search that leaves this range of C has run away
_TOLERANCE = 1e-6
_MOST_STEPS = 60


class Solution(NamedTuple):
    """The best parameters of each curve, with one-sigma errors; NaN where there are none."""

    reflectivity: Array
    reflectivity_error: Array
    roughness: Array
    roughness_error: Array
    chi_square: Array


def whitening(rows: list[Array]) -> Array:
    """For each covariance, the inverse W of its Cholesky factor: W y has independent unit errors.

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
    """The best of a few roughnesses, judged without correlations, which is cheap."""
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
