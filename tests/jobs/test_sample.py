import numpy as np
import pytest

import scvdr
from scvdr import views
from tests.support.command import run
from tests.support.data import SAMPLE, edit, files_of, refused


def test_the_committed_volume_is_current(tmp_path):
    run("sample", tmp_path / "new")

    committed = files_of(SAMPLE)
    assert files_of(tmp_path / "new") == committed, "make it again with scvdr sample"
    assert sum(map(len, committed.values())) < 2_000_000


def test_another_seed_gives_another_consistent_volume(tmp_path, volume):
    other = scvdr.open(scvdr.write_sample(tmp_path, orbits=1, seed=7))
    emissivities = (each["EDF00376.1"].read()["EMISSIVITY"] for each in (volume, other))

    assert not np.array_equal(*emissivities)
    assert scvdr.check(other).findings == []


def test_full_size_is_that_of_orbit_376(tmp_path):
    full = scvdr.open(scvdr.write_sample(tmp_path, orbits=1, full_size=True))

    assert {p.kind: (len(p.read()), p.label["FILE_RECORDS"]) for p in full} == {
        "ANF": (712, 25),
        "EDF": (2628, 20),
        "GMF": (168, 149),
        "NFF": (712, 5),
        "OHF": (1, 1),
        "OIF": (609, 19),
        "SIF": (7343, 245),
    }
    assert scvdr.check(full).findings == []


def test_it_is_plausible_and_says_that_it_is_synthetic(volume):
    edf, anf = volume["EDF00376.1"].read(), volume["ANF00376.1"].read()

    assert edf["EMISSIVITY"].mean() == pytest.approx(0.85, abs=0.03)
    assert np.ptp(anf["LATITUDE_OF_NADIR"]) > 120
    assert all(curve[0] > curve[-1] > 0 for curve in anf["SCATTERING_FUNCTION"])
    for product in volume:
        assert product.keywords["DATA_ORIGIN"] == "SYNTHETIC"
        assert "Synthetic" in product.label["DESCRIPTION"]


def test_one_orbit_sees_the_same_ground_from_the_other_side(volume):
    left, right = (
        scvdr.load(volume, kind="EDF", orbits=orbit, near=(0.6, 12.6, 30)) for orbit in (377, 378)
    )

    for seen, incidence, azimuth in ((left, 45, 266), (right, 25, 86)):
        assert list(seen["FOOTPRINT_INCIDENCE_ANGLE"]) == pytest.approx([incidence], abs=0.5)
        assert list(seen["AZIMUTH_FROM_FOOTPRINT_TO_S_C"]) == pytest.approx([azimuth], abs=2)
    assert right["EMISSIVITY"][0] - left["EMISSIVITY"][0] > 0.03


def test_its_doppler_centroids_are_not_zero(volume):
    centroids = volume["ANF00376.1"].read()["DOPPLER_CENTROID"]

    assert np.count_nonzero(centroids) > 80
    assert 100 < centroids.std() < 300


def test_the_noise_of_its_curves_is_what_their_covariance_says(volume):
    residuals = []
    for anf in (product for product in volume if product.kind == "ANF"):
        for record in anf.read().rows():
            curve, covariance = views.scattering_function(record), views.covariance(record)
            roughness = np.radians(record["RMS_SURFACE_TILT_FROM_DATA"]) ** -2
            shape = (np.cos(curve.angles) ** 4 + roughness * np.sin(curve.angles) ** 2) ** -1.5
            whiten = np.linalg.inv(np.linalg.cholesky(covariance[:-1, :-1]))
            _, squares, *_ = np.linalg.lstsq((whiten @ shape)[:, None], whiten @ curve.sigma0)
            residuals.append(squares[0] / (len(shape) - 1))

    assert np.mean(residuals) == pytest.approx(1, abs=0.07)


def test_its_g_matrices_are_sparse(volume):
    for matrix in volume["GMF00376.1"].read()["ANGLE_RANGE_G_MATRIX"]:
        assert np.mean(matrix == 0) > 0.9
        assert bytes(1500) in matrix.tobytes()


def test_tiny_volumes_make_a_shelf_that_goes_round_the_planet(tmp_path):
    run(
        "sample", tmp_path, "--tiny", "--orbits", 2, "--first-orbit", 1276, "--volume-id", "MG_2107"
    )
    volume = scvdr.open(tmp_path)
    anf = volume["ANF01277.1"].read()
    at_the_equator = anf["LONGITUDE_OF_NADIR"][np.argmin(abs(anf["LATITUDE_OF_NADIR"]))]

    assert (volume.id, len(anf), scvdr.check(volume).findings) == ("MG_2107", 20, [])
    assert views.g_matrix_file(volume["ANF01277.1"]).name == "GMF01276.1"
    assert at_the_equator == pytest.approx(180, abs=2)


def test_a_cumulative_index_continues_that_of_the_volume_before(tmp_path):
    next_one = ("--orbits", 1, "--first-orbit", 379, "--volume-id", "MG_2102")
    run("sample", tmp_path, "--tiny", *next_one, "--after", SAMPLE)
    volume = scvdr.open(tmp_path)

    assert volume.cumulative_index["VOLUME_ID"].tolist() == ["MG_2101"] * 19 + ["MG_2102"] * 7
    assert (len(volume.index), scvdr.check(volume).findings) == (7, [])


def test_only_a_synthetic_index_is_continued(copy, tmp_path):
    edit(copy / "INDEX/CUMINDEX.TAB", b"SYNTHETIC ", b"SCVDR.0376")

    with refused("bad-request", "not the index of a synthetic volume"):
        scvdr.write_sample(tmp_path / "next", after=copy)


@pytest.mark.parametrize(
    "request_", [{"first_orbit": 9998}, {"volume_id": 'A"B'}, {"tiny": True, "full_size": True}]
)
def test_what_a_volume_cannot_hold_is_refused(tmp_path, request_):
    with refused("bad-request"):
        scvdr.write_sample(tmp_path, **request_)


def test_it_never_writes_among_other_files(copy):
    with refused("bad-request", "not an empty folder"):
        scvdr.write_sample(copy)
