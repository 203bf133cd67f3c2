import numpy as np
import pytest

import scvdr
from scvdr.science.quantities import QUANTITIES, caveat_of
from tests.support.data import SAMPLE, bits, file_in, refused, set_value, shared, writable_copy

SAMPLE_KINDS = ("ANF", "EDF", "GMF", "NFF", "OIF", "SIF")


@pytest.mark.parametrize("kind", SAMPLE_KINDS)
def test_each_kind_gives_its_quantities_from_pds3_and_pds4_alike(kind, bundle):
    names = [name for name, each in QUANTITIES.items() if kind in each.kinds]

    table = scvdr.load(SAMPLE, kind=kind, columns=names)

    assert [name.lower() for name in table.columns[:-4]] == names
    assert bits(table) == bits(scvdr.load(bundle, kind=kind, columns=names))


def test_a_name_that_is_stored_or_fitted_gives_that_column():
    edf = scvdr.load(SAMPLE, kind="EDF", columns=["emissivity", "polarization"])
    anf = scvdr.load(SAMPLE, kind="ANF", orbits=376, columns=["rms_slope", "rms_slope_deg"])

    assert (edf.columns[:2], edf["emissivity"].dtype) == (["EMISSIVITY", "POLARIZATION"], "f4")
    assert anf["rms_slope_deg"] == pytest.approx(np.degrees(anf["rms_slope"]))
    assert anf.field("rms_slope_deg").unit == "degrees"


def test_a_tested_quantity_is_not_given_out():
    whole = scvdr.load(SAMPLE, kind="EDF")

    chosen = scvdr.load(SAMPLE, kind="EDF", where="elevation_km>0.5")

    assert 0 < len(chosen) < len(whole)
    assert bits(chosen) == bits(whole.take(whole["FOOTPRINT_PLANETARY_RADIUS"] > 6051.5))


def test_a_slope_in_degrees_chooses_an_nffs_fits():
    slopes = np.degrees(scvdr.load(SAMPLE, kind="NFF")["RMS_SLOPE"].values.astype(float))
    limit = np.mean(slopes)

    chosen = scvdr.load(SAMPLE, kind="NFF", columns="rms_slope_deg", where=f"rms_slope_deg<{limit}")

    assert chosen["rms_slope_deg"].values == pytest.approx(slopes[slopes < limit])


def test_a_kind_without_the_quantity_is_refused():
    with refused("unknown-name", "incidence_deg"):
        scvdr.load(SAMPLE, kind="ANF", columns=["incidence_deg"])


@pytest.mark.parametrize("kind", ["EDF", "SIF"])
def test_southbound_a_spacecraft_in_the_west_looks_left(kind):
    table = scvdr.load(SAMPLE, kind=kind, box=(0, -60, 360, 60), columns=["look", "azimuth_deg"])

    assert table["look"].tolist() == np.where(table["azimuth_deg"] > 180, "left", "right").tolist()


def test_a_single_chosen_edf_record_knows_its_look():
    first = scvdr.load(SAMPLE, kind="EDF", orbits=376)["time_utc"][0]

    table = scvdr.load(SAMPLE, kind="EDF", orbits=376, stop=first, columns="look")

    assert table["look"].tolist() == ["left"]


def test_a_time_outside_the_mapping_cycles_has_none(copy):
    days = {0: "1991-05-15", 1: "1991-05-16", 2: "1992-01-20", 3: "1992-09-14", 4: "1992-09-15"}
    for record, day in days.items():
        seconds = (np.datetime64(day) - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")
        set_value(file_in(copy, "EDF00376.1"), "S_C_EMISSIVITY_EPOCH", seconds, record)

    table = scvdr.load(copy, kind="EDF", orbits=376, columns="cycle")

    assert table["cycle"][:6].tolist() == [1, 2, None, 3, None, 1]


@pytest.mark.filterwarnings("ignore::scvdr.ScvdrWarning")
def test_real_radiometry_looks_left_in_every_cycle():
    names = ["look", "azimuth_deg", "cycle", "polarization"]

    table = scvdr.load(shared("real/arcdr"), kind="RDF", box=(0, -90, 360, 90), columns=names)

    assert set(table["look"].tolist()) == {"left"}
    assert table["azimuth_deg"][abs(table["latitude"]) < 20] == pytest.approx(265, abs=3)
    cycles = set(zip(table["orbit"].tolist(), table["cycle"].tolist(), strict=True))
    assert cycles == {(1761, 1), (4187, 3), (5663, 3)}
    assert "assumed" in table.field("polarization").description


def test_a_dropped_value_gives_no_quantity(tmp_path):
    path = writable_copy(shared("real/arcdr"), tmp_path) / "rdf01761.1"
    set_value(path, "RAD_FLAG_GROUP", 0x10, record=100)
    names = ["emissivity", "dielectric_rough", "incidence_deg"]

    with pytest.warns(scvdr.ScvdrWarning, match="flagged"):
        kept, dropped = (scvdr.load(path, columns=names, flagged=each) for each in ("keep", "drop"))

    (row,) = np.flatnonzero(dropped["time_utc"] == kept["time_utc"][100])
    assert [np.isnan(kept[name][100]) for name in names] == [False, False, False]
    assert [np.isnan(dropped[name][row]) for name in names] == [True, True, False]


def test_a_stored_column_has_the_caveat_of_its_quantity():
    assert "correction" in caveat_of("ADF", "reflectivity")
    assert caveat_of("ADF", "DERIVED_FRESNEL_REFLECTIVITY") == caveat_of("ADF", "reflectivity")
    assert "relative" in caveat_of("RDF", "SAR_AVERAGE_BACKSCATTER")
    assert caveat_of("ADF", "elevation_km") == caveat_of(None, "reflectivity") == ""


def test_info_lists_the_quantities_that_can_be_loaded():
    listed = scvdr.info(SAMPLE, "SIF00376.1").facts["quantities"]
    names = [each["name"] for each in listed]

    table = scvdr.load(SAMPLE, kind="SIF", columns=names)

    assert names == scvdr.info(SAMPLE).facts["kinds"]["SIF"]["quantities"]
    assert listed[-1]["description"] == table.field("elevation_km").description
    assert "not measured" in listed[-1]["description"]
