"""The textbook laws of near-nadir scattering.

Each gives sigma-zero as a Fresnel reflectivity R times a shape, which depends on the incidence
angle and a roughness C. The nominal rms slope is C ** -0.5 radians.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import unknown_name
from scvdr.table.layout import Array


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
    """cos⁴ and sin² of the angles: all that the laws need of them."""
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
    """exp(-exponent), stopped short of underflow, where arithmetic is very slow."""
    decayed: Array = np.exp(-np.minimum(exponent, 300))
    return decayed


LAWS = {
    "hagfors": Law("Hagfors", _hagfors),
    "gaussian": Law("Gaussian", _gaussian),
    "exponential": Law("Exponential", _exponential),
}
DEFAULT_LAW = "hagfors"


def law_named(name: str) -> Law:
    """The law with this name, in any letter case."""
    if str(name).lower() not in LAWS:
        raise unknown_name("scattering law", name, LAWS, "")
    return LAWS[name.lower()]
