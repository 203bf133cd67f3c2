"""Synthetic scattering functions with known parameters, and scipy's fit of them."""

import numpy as np
from scipy.optimize import curve_fit

from scvdr import Ragged, Table, views
from scvdr.table.layout import Encoding, Field

FORMULAS = {
    "hagfors": lambda t, r, c: r * c / 2 * (np.cos(t) ** 4 + c * np.sin(t) ** 2) ** -1.5,
    "gaussian": lambda t, r, c: r * c / np.cos(t) ** 4 * np.exp(-c * np.tan(t) ** 2),
    "exponential": lambda t, r, c: 3 * r * c / np.cos(t) ** 4 * np.exp(-np.sqrt(6 * c) * np.tan(t)),
}


def anf_table(curves):
    """From (angles, sigma-zero, packed covariance) for each record."""
    names = ("SOLUTION_ANGLES", "SCATTERING_FUNCTION", "COVARIANCE_MATRIX")
    columns = {
        name: Ragged.from_counts(np.concatenate(rows, dtype="f4"), np.array(list(map(len, rows))))
        for name, rows in zip(names, zip(*curves, strict=True), strict=True)
    }
    columns["NUMBER_OF_ANGLES_IN_SOLUTION"] = columns["SOLUTION_ANGLES"].counts
    columns["NUMBER_OF_ELEMENTS_SAVED_IN_CVM"] = columns["COVARIANCE_MATRIX"].counts
    fields = {name: Field(name, 0, Encoding("float", 4)) for name in columns}
    return Table(columns, fields, len(curves), "synthetic")


def drawn_curves(law, count, *, noise=1.0, diagonal=False, seed=0):
    """Curves whose noise follows their covariance, and the true (R, C) of each."""
    random = np.random.default_rng(seed)
    truth = np.stack([random.uniform(0.05, 0.4, count), 10 ** random.uniform(1.7, 3.5, count)], 1)
    curves = []
    for parameters in truth:
        size = random.integers(8, 22)
        angles = np.radians(0.25 + 0.5 * np.arange(size))
        exact = FORMULAS[law](angles, *parameters)
        errors = np.append(0.03 * exact + 0.004 * exact[0], 1e-3)
        apart = abs(np.subtract.outer(np.arange(size + 1), np.arange(size + 1)))
        matrix = np.outer(errors, errors) * (0.0 if diagonal else 0.6) ** apart
        scatter = np.linalg.cholesky(matrix) @ random.normal(size=size + 1)
        packed = errors**2 if diagonal else matrix[np.triu_indices(size + 1)]
        curves.append((angles, exact + noise * scatter[:-1], packed))
    return curves, truth


def scipy_inputs(table):
    """Each record's angles, sigma-zero and covariance matrix."""
    for record in table.rows():
        curve = views.scattering_function(record)
        yield curve.angles, curve.sigma0, views.covariance(record)[:-1, :-1]


def scipy_fit(law, angles, sigma0, matrix, start, **options):
    """(R, C) and their errors."""
    best, covariance = curve_fit(
        FORMULAS[law], angles, sigma0, start, matrix, absolute_sigma=True, **options
    )
    return *best, *np.sqrt(np.diag(covariance))
