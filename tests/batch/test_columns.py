"""`where` and `flagged`."""

import numpy as np
import pytest

import scvdr
from tests.support.data import SAMPLE, bits, file_in, refused, set_value, shared, writable_copy


@pytest.fixture(scope="module")
def edf():
    return scvdr.load(SAMPLE, kind="EDF")


def test_conditions_all_hold_and_their_columns_need_not_be_given_out(edf):
    limit = edf["EMISSIVITY"][400]
    where = [f"emissivity <= {limit}", "orbit!=376", "time_utc<1990-09-16", "latitude>-1e1"]
    expected = (edf["EMISSIVITY"] <= limit) & (edf["orbit"] != 376) & (edf["latitude"] > -10)

    chosen = scvdr.load(SAMPLE, kind="EDF", columns=["FOOTPRINT_NUMBER"], where=where)

    assert 0 < expected.sum() < 500
    assert chosen.columns == ["FOOTPRINT_NUMBER", "orbit", "time_utc", "latitude", "longitude"]
    assert bits(chosen) == bits(edf.take(expected).select(chosen.columns))


def test_a_value_equals_the_number_that_is_printed_for_it(edf):
    printed = str(edf["EMISSIVITY"][7])

    assert (
        edf["time_utc"][7]
        in scvdr.load(SAMPLE, kind="EDF", where=f"EMISSIVITY={printed}")["time_utc"]
    )


def test_a_missing_value_meets_no_condition(copy):
    set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", np.nan)

    assert len(scvdr.load(copy, kind="EDF", where="EMISSIVITY!=5")) == 779


def test_one_value_of_an_array():
    anf = scvdr.load(SAMPLE, kind="ANF")
    second = np.array([curve[1] for curve in anf["SCATTERING_FUNCTION"]])

    chosen = scvdr.load(SAMPLE, kind="ANF", where=f"SCATTERING_FUNCTION[1]>{np.sort(second)[200]}")

    assert bits(chosen) == bits(anf.take(second > np.sort(second)[200]))


def test_on_an_nff_conditions_choose_fits():
    whole = scvdr.load(SAMPLE, kind="NFF")
    laws, slopes = whole["SCATTERING_LAW_ID"].values, whole["RMS_SLOPE"].values
    limit = np.sort(slopes[laws == laws[1]])[100]
    where = [f"SCATTERING_LAW_ID=='{laws[1]}'", f"RMS_SLOPE<{limit}"]

    chosen = scvdr.load(SAMPLE, kind="NFF", where=where)

    assert (
        chosen["RMS_SLOPE"].values.tolist() == slopes[(laws == laws[1]) & (slopes < limit)].tolist()
    )
    assert chosen["NUMBER_OF_SCATTERING_LAWS"].tolist() == [1] * 100


def test_a_fitted_column_can_be_tested():
    fitted = scvdr.load(SAMPLE, kind="ANF", orbits=376, law="hagfors")["reflectivity"]
    limit = np.median(fitted)

    chosen = scvdr.load(SAMPLE, kind="ANF", orbits=376, where=f"reflectivity>{limit}")

    assert chosen["reflectivity"].tolist() == fitted[fitted > limit].tolist()


@pytest.mark.parametrize(
    ("where", "code", "words"),
    [
        ("__import__('os').getcwd()", "bad-request", "is not a column"),
        ("EMISSIVITY<1 and orbit>1", "bad-request", "repeat --where"),
        ("0.5<EMISSIVITY<1", "bad-request", "repeat --where"),
        ("EMISSIVITY<1+1", "bad-request", "holds numbers"),
        ("EMISSIVITY<nan", "bad-request", "holds numbers"),
        ("EMISSIVITY[0]<1", "bad-request", "is no array"),
        ("EMISIVITY<1", "unknown-name", "Nearest: EMISSIVITY"),
        ("EMISSIVITY&1==0", "bad-request", "no bits"),
        ("FLAGS&0x100000000==0", "bad-request", "only 32 bits"),
        ("FLAGS&0x20==1", "bad-request", "never give 1"),
        ("time_utc>soon", "bad-request", "not a time"),
    ],
)
def test_bad_conditions(where, code, words):
    with refused(code, words):
        scvdr.load(SAMPLE, kind="EDF", where=where)


def test_flagged_records_are_counted_whether_kept_or_dropped(copy):
    for record in (3, 4):
        set_value(file_in(copy, "OIF00377.1"), "FOOTPRINT_LATITUDE", -89, record)

    with pytest.warns(scvdr.ScvdrWarning, match="kept 2 flagged OIF records"):
        kept = scvdr.load(copy, kind="OIF", columns=["FOOTPRINT_NUMBER"])
    with pytest.warns(scvdr.ScvdrWarning, match="dropped 2 flagged OIF records"):
        dropped = scvdr.load(copy, kind="OIF", columns=["FOOTPRINT_NUMBER"], flagged="drop")

    assert bits(dropped) == bits(kept.take(kept["latitude"] != -89))


def test_a_real_record_that_is_marked_to_be_ignored(tmp_path):
    path = writable_copy(shared("real/arcdr"), tmp_path) / "adf00376.3"
    set_value(path, "ALT_FLAG_GROUP", 0x20, record=7)

    with pytest.warns(scvdr.ScvdrWarning, match="dropped 16 flagged ADF.* 1 to be ignored"):
        assert len(scvdr.load(path, flagged="drop")) == 1734


def test_a_condition_can_test_bits(copy):
    for record, flags in enumerate((0x20, 0x21, 0x01, 0x80000020)):
        set_value(file_in(copy, "EDF00376.1"), "FLAGS", flags, record)

    def chosen(where):
        return scvdr.load(copy, kind="EDF", orbits=376, where=where)["FOOTPRINT_NUMBER"].tolist()

    assert chosen("FLAGS&0x20!=0") == [1, 2, 4]
    assert chosen("FLAGS & 33 == 33") == [2]
    assert chosen("FLAGS&0x80000000!=0") == [4]
    assert chosen("FLAGS&0x20==0")[:2] == [3, 5]


@pytest.mark.parametrize("kind", ["ANF", "NFF"])
def test_a_limit_that_makes_sense_only_in_degrees(kind):
    with pytest.warns(scvdr.ScvdrWarning, match="115 degrees.* 0.03491, or use rms_slope_deg"):
        scvdr.load(SAMPLE, kind=kind, orbits=376, where="rms_slope<2")

    assert len(scvdr.load(SAMPLE, kind=kind, orbits=376, where="rms_slope<0.05"))
