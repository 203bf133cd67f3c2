import numpy as np
import pytest

import scvdr
from scvdr import views
from scvdr.science.fitting import fit_mean
from scvdr.science.scattering import combined
from tests.support.curves import FORMULAS, anf_table, drawn_curves, scipy_fit, scipy_inputs
from tests.support.data import SAMPLE, refused

each_law = pytest.mark.parametrize("law", FORMULAS)
each_form = pytest.mark.parametrize("diagonal", [False, True])


@each_law
@each_form
def test_known_parameters_are_recovered(law, diagonal):
    curves, truth = drawn_curves(law, 100, noise=0, diagonal=diagonal)

    fit = views.fit_law(anf_table(curves), law)

    np.testing.assert_allclose(fit["reflectivity"], truth[:, 0], rtol=1e-5)
    np.testing.assert_allclose(fit["roughness"], truth[:, 1], rtol=1e-5)
    np.testing.assert_allclose(fit["rms_slope"], truth[:, 1] ** -0.5, rtol=1e-5)
    assert (fit["converged"].all(), fit.field("rms_slope").unit) == (True, "radians")


@each_law
def test_errors_cover_the_truth_as_often_as_they_should(law):
    curves, truth = drawn_curves(law, 2000)
    true = {"reflectivity": truth[:, 0], "roughness": truth[:, 1], "rms_slope": truth[:, 1] ** -0.5}

    fit = views.fit_law(anf_table(curves), law)

    for name, values in true.items():
        misses = abs(fit[name] - values) / fit[f"{name}_error"]
        assert (misses < 1).mean() == pytest.approx(0.683, abs=0.03)
        assert (misses < 2).mean() == pytest.approx(0.954, abs=0.015)
    freedom = sum(len(angles) - 2 for angles, *_ in curves)
    assert fit["chi_square"].sum() / freedom == pytest.approx(1, abs=0.03)


@each_law
@each_form
def test_scipy_agrees_even_where_the_law_is_the_wrong_one(law, diagonal):
    curves, truth = drawn_curves("hagfors", 40, diagonal=diagonal)
    table = anf_table(curves)
    pairs = zip(scipy_inputs(table), truth, strict=True)

    fit = views.fit_law(table, law)

    names = ("reflectivity", "roughness", "reflectivity_error", "roughness_error")
    theirs = [scipy_fit(law, *inputs, start, ftol=1e-14) for inputs, start in pairs]
    np.testing.assert_allclose(np.stack([fit[name] for name in names], 1), theirs, rtol=1e-4)


def singular(size):
    factor = np.random.default_rng(0).normal(size=(size + 1, 3))
    return (factor @ factor.T)[np.triu_indices(size + 1)]


SPOILT = {
    "singular": lambda t, s, c: (t, s, singular(len(t))),
    "zero covariance": lambda t, s, c: (t, s, 0 * c),
    "negative variances": lambda t, s, c: (t, s, -c),
    "no covariance": lambda t, s, c: (t, s, c[:0]),
    "covariance of no form": lambda t, s, c: (t, s, c[:-1]),
    "not a number": lambda t, s, c: (t, np.append(s[1:], np.nan), c),
    "infinite angle": lambda t, s, c: (np.append(t[1:], np.inf), s, c),
    "all negative": lambda t, s, c: (t, -s, c),
    "all zero": lambda t, s, c: (t, 0 * s, c),
    "one angle": lambda t, s, c: (t[:1], s[:1], c[:2]),
    "no angle": lambda t, s, c: (t[:0], s[:0], c[:0]),
}


@pytest.mark.parametrize("fault", SPOILT)
def test_a_bad_record_costs_only_itself(fault):
    curves, _ = drawn_curves("hagfors", 5)
    whole = views.fit_law(anf_table(curves))["roughness"]
    for spoilt in (2, 4):
        curves[spoilt], whole[spoilt] = SPOILT[fault](*curves[spoilt]), np.nan

    fit = views.fit_law(anf_table(curves))

    assert fit["converged"].tolist() == [True, True, False, True, False]
    np.testing.assert_allclose(fit["roughness"], whole, rtol=1e-9)


def test_a_negative_tail_is_fitted_like_any_noise():
    curves, truth = drawn_curves("gaussian", 50)
    is_negative = np.array([(sigma0 < 0).any() for _, sigma0, _ in curves])

    fit = views.fit_law(anf_table(curves), "gaussian")

    assert is_negative.sum() > 10
    assert (abs(fit["roughness"] - truth[:, 1]) < 4 * fit["roughness_error"]).all()


@pytest.mark.parametrize("options", [{}, {"masked": True}, {"trim": True}])
def test_padding_changes_nothing(volume, bundle, options):
    old, new = volume["ANF00376"].read(), scvdr.open(bundle)["ANF00376"].read(**options)

    for table in (new, new.select(["SOLUTION_ANGLES", "SCATTERING_FUNCTION", "COVARIANCE_MATRIX"])):
        assert (
            views.fit_law(table)["roughness"].tolist() == views.fit_law(old)["roughness"].tolist()
        )
        assert (
            views.mean_scattering(table).sigma0.tolist()
            == views.mean_scattering(old).sigma0.tolist()
        )


def test_a_loaded_table_keeps_its_places():
    table = scvdr.load(SAMPLE, kind="ANF")

    fit = views.fit_law(table)

    assert fit["latitude"].tolist() == table["latitude"].tolist()
    assert fit["converged"].mean() > 0.9
    assert len(views.fit_law(table.take(slice(0)))) == 0
    assert len(views.mean_scattering(table.take(slice(0))).angles) == 0


def test_what_cannot_be_fitted_is_named(volume):
    with refused("unknown-name", "hagfors"):
        views.fit_law(volume["ANF00376"].read(), "hagfor")
    with refused("bad-request", "an ANF's table"):
        views.fit_law(volume["EDF00376"].read())


def test_the_mean_curve_and_its_spread():
    curves = [([0.1, 0.2], [4, -1], [1, 4, 9]), ([0.1, 0.2, 0.3], [8, np.nan, 5], [3, 1, 1, 1])]

    mean = views.mean_scattering(anf_table(curves))

    np.testing.assert_allclose(mean.angles, [0.1, 0.2, 0.3], rtol=1e-6)
    assert (mean.sigma0.tolist(), mean.spread.tolist()) == ([6, -1, 5], [2, 0, 0])
    assert mean.counts.tolist() == [2, 1, 1]
    np.testing.assert_allclose(mean.errors, [1, 2, 1])


def test_means_combine_to_the_mean_of_all():
    curves, _ = drawn_curves("hagfors", 30)
    parts = [views.mean_scattering(anf_table(some)) for some in (curves[:4], curves[4:])]

    whole = views.mean_scattering(anf_table(curves))

    for name, values in vars(combined(parts)).items():
        np.testing.assert_allclose(values, getattr(whole, name), rtol=1e-12)


def test_angles_that_differ_are_pooled():
    curves = [(np.radians([0.2, 0.7]) + n * 1e-4, [n, 1], [1, 1, 1]) for n in range(5)]

    assert views.mean_scattering(anf_table(curves)).sigma0.tolist() == [2, 1]


@each_law
def test_the_mean_of_like_curves_has_their_parameters(law):
    curves, truth = drawn_curves(law, 1, noise=0)

    found = fit_mean(views.mean_scattering(anf_table(curves * 3)), law)

    np.testing.assert_allclose(found, truth[0], rtol=1e-5)
