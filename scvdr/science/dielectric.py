"""The dielectric constant of a surface without losses, from Fresnel's equations."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from scvdr.errors import Finding, bad_request, plural, warn
from scvdr.table.layout import Array

_HORIZONTAL, _VERTICAL = ("H", "HH", "HORIZONTAL"), ("V", "VV", "VERTICAL")
_BISECTIONS = 52  # one for each bit of a double


def dielectric_from_reflectivity(r: ArrayLike) -> Array:
    """Return the relative dielectric constant for a Fresnel reflectivity at normal incidence.

    Args:
        r: Power reflectivity, a number or an array.

    Returns:
        ((1 + √r) / (1 - √r))², in the shape of `r`; NaN unless 0 <= r < 1.
    """
    r = _reals(r)
    return _contrast(np.sqrt(np.where((r >= 0) & (r < 1), r, np.nan))) ** 2


def dielectric_from_emissivity(
    e: ArrayLike, degrees: ArrayLike, polarization: ArrayLike = "H"
) -> tuple[Array, Array]:
    """Return the two bounds on the relative dielectric constant that an emissivity gives.

    For a smooth surface, 1 - e is the Fresnel reflectivity of the measured polarization. For a
    wholly rough one, it is the mean of both polarizations. The arguments are broadcast together.

    Args:
        e: Emissivity.
        degrees: Incidence angle, in degrees.
        polarization: "H" or "V"; also "HH" or "VV", as in an EDF's POLARIZATION column.

    Returns:
        (smooth, rough); NaN unless 0 < e <= 1 and 0 <= degrees < 90. Beyond 45°, several smooth
        surfaces can share one vertical emissivity; the largest constant is given.
    """
    is_horizontal, is_vertical = _polarizations(polarization)
    e, degrees, is_known = np.broadcast_arrays(
        _reals(e), _reals(degrees), is_horizontal | is_vertical
    )
    is_valid = is_known & (e > 0) & (e <= 1) & (degrees >= 0) & (degrees < 90)
    reflectivity = np.where(is_valid, 1 - e, np.nan)
    angle = np.radians(np.where(is_valid, degrees, np.nan))
    amplitude = np.sqrt(reflectivity)
    with np.errstate(divide="ignore"):  # an emissivity next to 0 gives infinity
        smooth = np.where(
            is_vertical, _from_vertical(amplitude, angle), _from_horizontal(amplitude, angle)
        )
        return smooth[()], _from_horizontal(_rough_amplitude(reflectivity, angle), angle)


def _contrast(amplitude: Array) -> Array:
    contrast: Array = (1 + amplitude) / (1 - amplitude)
    return contrast


def _from_horizontal(amplitude: Array, angle: Array) -> Array:
    constant: Array = np.sin(angle) ** 2 + (np.cos(angle) * _contrast(amplitude)) ** 2
    return constant


def _from_vertical(amplitude: Array, angle: Array) -> Array:
    contrast = _contrast(amplitude)
    root = np.sqrt(contrast**2 - np.sin(2 * angle) ** 2)
    constant: Array = contrast * (contrast + root) / (2 * np.cos(angle) ** 2)
    return constant


def _rough_amplitude(reflectivity: Array, angle: Array) -> Array:
    """Return the horizontal amplitude at which both polarizations have this mean reflectivity."""
    cosine = np.cos(2 * angle)
    horizontal = np.where(np.isnan(reflectivity), np.nan, 0)
    for bit in range(1, _BISECTIONS + 1):
        tried = horizontal + 0.5**bit
        vertical = tried * (tried + cosine) / (1 + tried * cosine)
        horizontal = np.where(tried**2 + vertical**2 <= 2 * reflectivity, tried, horizontal)
    return horizontal


def _polarizations(polarization: ArrayLike) -> tuple[Array, Array]:
    """Return masks of the horizontal and the vertical records. An odd one is in neither."""
    names = np.strings.upper(np.strings.strip(np.asarray(polarization).astype(str)))
    is_horizontal, is_vertical = np.isin(names, _HORIZONTAL), np.isin(names, _VERTICAL)
    unknown = names[~(is_horizontal | is_vertical)] if names.ndim else np.array([names])
    if names.size and not (is_horizontal | is_vertical).any():
        raise bad_request(f"a polarization is H, V, HH or VV, not {str(unknown[0])!r}")
    if names.ndim and unknown.size:
        message = f"no dielectric constant for {plural(unknown.size, 'value')} whose polarization "
        warn(Finding("bad-value", "", f"{message}is neither H nor V, such as {str(unknown[0])!r}"))
    return is_horizontal, is_vertical


def _reals(values: ArrayLike) -> Array:
    filled: Array = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    return filled
