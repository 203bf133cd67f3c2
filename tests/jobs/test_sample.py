import numpy as np
import pytest

import scvdr
from tests.support.command import run
from tests.support.data import SAMPLE, files_of, refused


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


def test_it_never_writes_among_other_files(copy):
    with refused("bad-request", "not an empty folder"):
        scvdr.write_sample(copy)
