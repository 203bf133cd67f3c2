import erfa
import numpy as np
import pytest

import scvdr
from scvdr.science.footprints import read_footprints
from scvdr.science.frames import IAU, VBF85, convert_place, direction_of, frame_named, place_of
from tests.support.data import refused, shared


def kilometres_between(one, other):
    return 6051 * np.linalg.norm(direction_of(*one) - direction_of(*other), axis=1)


@pytest.mark.parametrize(
    ("frame", "ascension", "declination", "meridian"),
    [(VBF85, 272.69, 67.17, 160.39 + 1.4813291 * 3000), (IAU, 272.76, 67.16, 160.2 + 4444.1064)],
)
def test_the_rotation_is_erfas(frame, ascension, declination, meridian):
    matrix = erfa.rz(np.radians(90 + ascension), np.eye(3))
    matrix = erfa.rz(np.radians(meridian), erfa.rx(np.radians(90 - declination), matrix))
    times = np.full(3, -3000 * 86400.0)

    assert frame.from_j2000(np.eye(3), times) == pytest.approx(matrix.T, abs=1e-12)
    assert frame.to_j2000(matrix.T, times) == pytest.approx(np.eye(3), abs=1e-12)


def test_real_nadirs_are_in_vbf85_and_convert_to_iau():
    adf = scvdr.open(shared("real/arcdr/adf00376.3"))
    stored, converted = read_footprints(adf), read_footprints(adf, frame=IAU)
    state = stored["ALT_SPACECRAFT_POSITION_VECTOR"], stored["ALTIMETRY_FOOTPRINT_TDB_TIME"]

    def miss(frame, table):
        nadirs = place_of(frame.from_j2000(*state))
        return kilometres_between(nadirs, (table["latitude"], table["longitude"])).max()

    assert miss(VBF85, stored) < 0.002
    assert miss(IAU, stored) > 2.5
    assert miss(IAU, converted) < 0.005
    assert converted.field("latitude").description == "Latitude, IAU."
    assert np.array_equal(converted["ALT_FOOTPRINT_LATITUDE"], stored["latitude"])


def test_an_nff_is_converted_by_the_times_of_its_anf(volume):
    anf, nff = (read_footprints(volume[f"{kind}00376.1"], [], frame=IAU) for kind in ("ANF", "NFF"))

    assert np.array_equal(nff["longitude"], anf["longitude"])
    assert not np.array_equal(nff["longitude"], read_footprints(volume["NFF00376.1"])["longitude"])


def test_what_is_no_place_does_not_become_one():
    latitude, times = np.array([np.nan, 120, 10, np.inf], "f4"), np.array([0, 0, np.nan, 0])

    assert np.isnan(convert_place(latitude, np.zeros(4, "f4"), times, IAU)).all()


def test_frames_by_name():
    assert [frame_named(name) for name in (None, "vbf85", "IAU")] == [VBF85, VBF85, IAU]
    with refused("unknown-name", "iau"):
        frame_named("j2000")
