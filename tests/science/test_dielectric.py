import numpy as np
import pytest

import scvdr
from scvdr import views
from tests.support.data import refused


def fresnel(constant, degrees):
    """The horizontal and the vertical power reflectivity."""
    cosine, root = np.cos(np.radians(degrees)), np.sqrt(constant - np.sin(np.radians(degrees)) ** 2)
    return [((near - root) / (near + root)) ** 2 for near in (cosine, constant * cosine)]


def test_from_reflectivity():
    found = views.dielectric_from_reflectivity([0, 1 / 9, 0.25, 1, -0.1, np.nan])

    np.testing.assert_allclose(found, [1, 4, 9, np.nan, np.nan, np.nan])
    assert isinstance(views.dielectric_from_reflectivity(0.25), float)


@pytest.mark.parametrize("polarization", ["H", "vv"])
def test_both_bounds_invert_fresnels_equations(polarization):
    constant, degrees = np.meshgrid([2.5, 4, 9, 80], [0, 15, 30, 45, 55])
    horizontal, vertical = fresnel(constant, degrees)
    measured = horizontal if polarization == "H" else vertical

    smooth, _ = views.dielectric_from_emissivity(1 - measured, degrees, polarization)
    _, rough = views.dielectric_from_emissivity(
        1 - (horizontal + vertical) / 2, degrees, polarization
    )

    np.testing.assert_allclose([smooth, rough], [constant, constant], rtol=1e-9)


def test_numbers_give_numbers():
    bounds = views.dielectric_from_emissivity(0.85, 40, "H")

    assert all(isinstance(bound, float) for bound in bounds)
    assert bounds[0] < bounds[1]


def test_impossible_and_missing_values_give_nan():
    e = np.ma.masked_array([0, 1.01, np.inf, 0.8, 0.8, 0.8], [0, 0, 0, 1, 0, 0])

    assert np.isnan(views.dielectric_from_emissivity(e, [30, 30, 30, 30, 90, -1], "V")).all()


def test_each_record_has_its_own_polarization():
    with pytest.warns(scvdr.ScvdrWarning, match="1 value .* 'HV'"):
        smooth, _ = views.dielectric_from_emissivity(0.85, 40, np.array(["HH", "VV", "HV"]))

    alone = [views.dielectric_from_emissivity(0.85, 40, name)[0] for name in "HV"]
    np.testing.assert_allclose(smooth, [*alone, np.nan])
    with refused("bad-request", "not 'X'"):
        views.dielectric_from_emissivity(0.85, 40, "x")
