import shutil

import numpy as np
import pytest

import scvdr
from scvdr import views
from tests.support.data import SAMPLE, expected_records, file_in, refused, set_value


def anf_record(covariances):
    return {
        "FOOTPRINT_NUMBER": 1,
        "NUMBER_OF_ANGLES_IN_SOLUTION": 2,
        "NUMBER_OF_ELEMENTS_SAVED_IN_CVM": len(covariances),
        "SOLUTION_ANGLES": [0.1, 0.2],
        "SCATTERING_FUNCTION": [30.0, 20.0],
        "COVARIANCE_MATRIX": covariances,
    }


@pytest.mark.parametrize(
    ("stored", "matrix"),
    [
        ([4, 1, 2, 9, 3, 16], [[4, 1, 2], [1, 9, 3], [2, 3, 16]]),
        ([4, 9, 16], [[4, 0, 0], [0, 9, 0], [0, 0, 16]]),
    ],
)
def test_covariance_in_both_forms(stored, matrix):
    curve = views.scattering_function(anf_record(stored))

    assert views.covariance(anf_record(stored)).tolist() == matrix
    assert (curve.sigma0.tolist(), curve.errors.tolist()) == ([30, 20], [2, 3])


def test_a_count_that_is_neither_form():
    with refused("bad-value", "5 covariances"):
        views.covariance(anf_record([1] * 5))


def test_g_matrices_are_row_major(conformance):
    for record in expected_records("GMF00376.1"):
        matrix, angles = views.g_matrix(record), record["NUMBER_OF_ANGLES"]

        assert matrix.angle_range.shape == (len(matrix.ranges), len(matrix.angles))
        assert matrix.angle_range[1].tolist() == record["ANGLE_RANGE_G_MATRIX"][angles : 2 * angles]
        assert matrix.angle_doppler[0].tolist() == record["ANGLE_DOPPLER_G_MATRIX"][:angles]


@pytest.mark.parametrize("has_index", [True, False])
def test_the_g_matrix_that_a_record_used(copy, has_index):
    if not has_index:
        shutil.rmtree(copy / "INDEX")
    anf = scvdr.open(file_in(copy, "ANF00378.1"))
    record = list(anf.records())[-1]

    matrix = views.g_matrix_used(anf, record)

    gmf = scvdr.open(file_in(copy, "GMF00376.1")).read()
    row = gmf["G_MATRIX_ID_NUMBER"].tolist().index(record["G_MATRIX_ID_NUMBER"])
    assert row > 0
    assert matrix.angle_range.ravel().tolist() == gmf["ANGLE_RANGE_G_MATRIX"][row].tolist()


def test_a_missing_g_matrix_file(copy):
    file_in(copy, "GMF00376.1").unlink()

    with refused("missing-g-matrix", "GMF00376.1"):
        views.g_matrix_file(scvdr.open(copy)["ANF00376.1"])


def test_fits_have_a_row_for_each_footprint_and_law(conformance):
    north = {r["FOOTPRINT_NUMBER"]: r["LATITUDE_OF_NADIR"] for r in expected_records("ANF00376.1")}
    expected = [
        (law, slope, north[record["FOOTPRINT_NUMBER"]])
        for record in expected_records("NFF00376.1")
        for law, slope in zip(record["SCATTERING_LAW_ID"], record["RMS_SLOPE"], strict=True)
    ]

    fits = views.fits(scvdr.open(conformance)["NFF00376.1"])

    assert [
        (r["SCATTERING_LAW_ID"], r["RMS_SLOPE"], r["latitude"]) for r in fits.rows()
    ] == expected


def test_fits_of_a_table_are_those_of_its_products(volume, bundle):
    names = ["SCATTERING_LAW_ID", "RMS_SLOPE", "FOOTPRINT_NUMBER"]
    expected = list(views.fits(volume["NFF00377"]).select(names).rows())
    padded = scvdr.open(bundle)["NFF00377"].read()
    loaded = views.fits(scvdr.load(SAMPLE, kind="NFF"))

    for flat in (loaded.take(loaded["orbit"] == 377), views.fits(padded)):
        assert [list(r.values()) for r in flat.select(names).rows()] == [
            list(r.values()) for r in expected
        ]
    assert np.isfinite(loaded["latitude"]).all()
    assert len(views.fits(scvdr.load(SAMPLE, kind="NFF", columns=["RMS_SLOPE"]))) == len(loaded)


def test_tables_that_hold_no_fits(volume, bundle):
    for table in (volume["ANF00376"].read(), views.fits(volume["NFF00376"])):
        with refused("bad-request", "an NFF's table"):
            views.fits(table)
    with refused("bad-request", "trim=True"):
        views.fits(scvdr.open(bundle)["NFF00376"].read(columns=["RMS_SLOPE"]))


STRIP = {
    "LOWEST_ANGLE_FOR_FIT": 20,
    "HIGHEST_ANGLE_FOR_FIT": 24,
    "COEFFICIENTS_FOR_POLYNOMIAL_FIT": [1, 2, 3],
    "SIZE_OF_POLYNOMIAL_FIT": 3,
}


def test_the_polynomial_is_centred_on_its_angles():
    assert views.backscatter(STRIP, [22, 24]).tolist() == [1, 17]
    assert views.backscatter({**STRIP, "SIZE_OF_POLYNOMIAL_FIT": 2}, 24) == 5


def test_the_polynomial_is_not_followed_far_outside_its_angles():
    with pytest.warns(scvdr.ScvdrWarning, match="2 angles far outside the fitted 20.0 to 24.0"):
        values = views.backscatter(STRIP, [np.radians(22), 25, 42])

    np.testing.assert_array_equal(values, [np.nan, 34, np.nan])
    assert views.backscatter(STRIP, 42, extrapolate=True) == 1241


def test_histograms_have_their_levels_and_no_padding(volume, bundle):
    sizes = set()
    pairs = (each["SIF00376"].records() for each in (volume, scvdr.open(bundle)))
    for old, new in zip(*pairs, strict=True):
        histogram = views.histogram(new)
        sizes.add(len(histogram.levels))

        assert histogram.counts.tolist() == old["HISTOGRAM_OF_PIXEL_VALUES"]
        assert histogram.levels[0] == old["LOWEST_VALID_INTENSITY_BIN"]
        assert histogram.levels[-1] == old["HIGHEST_VALID_INTENSITY_BIN"]
    assert min(sizes) < max(sizes) == 256


def test_orbit_elements_are_numbers(copy):
    path = file_in(copy, "OHF00376.1")
    set_value(path, "AVERAGE_ECCENTRICITY", b"0.39D+00".rjust(23))
    set_value(path, "AVERAGE_INCLINATION", b" " * 23)

    elements = views.orbit_elements(scvdr.open(path))

    assert (elements.eccentricity, np.isnan(elements.inclination)) == (0.39, True)
    assert 10_000 < elements.semi_major_axis < 11_000


def test_a_view_of_the_wrong_kind(volume):
    with refused("bad-request", "for kind NFF"):
        views.fits(volume["ANF00376.1"])


def test_an_array_that_a_label_makes_text():
    with refused("bad-label", "COVARIANCE_MATRIX"):
        views.covariance(anf_record(["a", "b", "c"]))


def test_the_records_of_a_loaded_table_serve_the_views():
    stored = next(scvdr.open(SAMPLE)["ANF00376.1"].records())
    loaded = next(scvdr.load(SAMPLE, kind="ANF", orbits=376).records())
    assert isinstance(loaded, scvdr.Record)
    np.testing.assert_array_equal(views.covariance(loaded), views.covariance(stored))
