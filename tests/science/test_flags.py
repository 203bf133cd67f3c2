import numpy as np
import pytest

import scvdr
from scvdr.science.flags import check_flagged, heed_flags
from scvdr.science.footprints import read_footprints
from tests.support.data import refused, shared
from tests.support.records import write_records

RDF_FLAGS = [0x8002, 0x20, 0x10, 0x04, 0x08, 0x40, 0x50]


@pytest.fixture(params=["PDS3", "PDS4"])
def rdf(request, tmp_path):
    values = {
        "RAD_FOOTPRINT_LATITUDE": 10.0,
        "RAD_FOOTPRINT_LONGITUDE": 20.0,
        "RAD_SPACECRAFT_EPOCH_TDB_TIME": -2.9e8,
        "SAR_AVERAGE_BACKSCATTER": [1.0, 2.0],
        "SURFACE_EMISSIVITY": 0.75,
        "AVERAGE_PLANETARY_RADIUS": 6052.0,
    }
    records = [values | {"RAD_FLAG_GROUP": flags} for flags in RDF_FLAGS]
    path = write_records(tmp_path, "RDF02007.1", records)
    if request.param == "PDS3":
        return scvdr.open(path)
    # The archive's own label, which renames the flags to "Flag".
    label = shared("pds4_labels/rdf02007_1.xml").read_text().replace(">2410<", ">7<")
    table = scvdr.open(path).read()
    (tmp_path / "rdf02007_1.xml").write_text(label)
    migrated = scvdr.open(tmp_path / "rdf02007_1.xml")
    data = np.zeros((7, 264), np.uint8)
    for name in [*values, "RAD_FLAG_GROUP"]:
        field = next(f for f in migrated.layout().fixed if name in f.aliases)
        stored = table[name].astype(field.encoding.stored).reshape(7, -1)
        data[:, field.offset : field.end] = stored.view(np.uint8)
    (tmp_path / "rdf02007_1.dat").write_bytes(data.tobytes())
    return scvdr.open(tmp_path / "rdf02007_1.xml")


def test_an_off_planet_record_has_no_place(rdf):
    table = read_footprints(rdf, ["RAD_FOOTPRINT_LATITUDE"])

    assert np.isnan(table["latitude"]).tolist() == [flags == 0x20 for flags in RDF_FLAGS]
    assert np.isnan(table["longitude"]).tolist() == [flags == 0x20 for flags in RDF_FLAGS]
    assert table["RAD_FOOTPRINT_LATITUDE"].tolist() == [10] * 7
    assert "RAD_FLAG_GROUP" not in table


def test_dropping_costs_only_the_values_that_a_flag_is_about(rdf):
    table, counts = heed_flags(read_footprints(rdf), "RDF", "drop")

    assert table["SURFACE_EMISSIVITY"].tolist() == [0.75, None, 0.75, 0.75, 0.75, None]
    assert table["AVERAGE_PLANETARY_RADIUS"].tolist() == [6052, None, 6052, 6052, None, None]
    assert table["SAR_AVERAGE_BACKSCATTER"].tolist()[1:4] == [[1, 2], [None, 2], [1, None]]
    assert counts.total == 6
    assert "dropped 12 flagged RDF records" in (counts + counts).findings()[0].message


def test_only_flags_about_the_chosen_columns_are_counted(rdf):
    stored = read_footprints(rdf, ["SURFACE_EMISSIVITY"], with_flags=True)
    table, counts = heed_flags(stored, "RDF")

    assert table is stored
    assert counts.findings()[0].message.startswith("kept 3 flagged RDF records: 1 pointed off")


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("ADF00376.1", "ALT_FLAG_GROUP", [0x801B, 0x803B, 0x10, 0x20]),
        ("OIF00376.1", "FOOTPRINT_LATITUDE", [-87.9, -88.1, 89.0, -90.0]),
    ],
)
def test_records_that_are_condemned_whole(tmp_path, name, column, values):
    empty = dict.fromkeys(["CUMULATIVE_INTENSITY", "NUMBER_OF_PIXELS", "STANDARD_DEVIATION"], ())
    counts = {"NUMBER_OF_ANGLES_IN_IR_BINS": 0, "NUMBER_OF_LEVELS_IN_IR_I_COUNT": 1}
    rest = empty | counts | {"HISTOGRAM_OF_PIXEL_VALUES": [1]}
    path = write_records(tmp_path, name, [rest | {column: value} for value in values])
    stored = scvdr.open(path).read()

    assert heed_flags(stored, name[:3], default="drop")[0][column] == pytest.approx(values[::2])
    assert len(heed_flags(stored, name[:3], "keep", default="drop")[0]) == 4
    assert heed_flags(stored, "SIF", "drop")[1].total == 0


def test_flagged_fits_are_dropped_only_on_request(volume):
    stored = volume["NFF00376.1"].read()
    stored["FLAG_FIELDS_FOR_FIT"].values[[1, 5, 6, 7, 8, 9]] = 0x80
    kept, counts = heed_flags(stored, "NFF", default="drop")
    dropped, _ = heed_flags(stored, "NFF", "drop")

    assert kept is stored
    assert counts.findings()[0].message.startswith("kept 6 flagged NFF fits")
    assert dropped["SCATTERING_LAW_ID"].tolist()[:2] == [["SYN1", "SYN3", "SYN4", "SYN5"], []]
    assert dropped["NUMBER_OF_SCATTERING_LAWS"][:3].tolist() == [4, 0, 5]
    assert np.array_equal(dropped["RMS_SLOPE"][2], stored["RMS_SLOPE"][2])


def test_the_flags_of_a_real_file():
    table, counts = heed_flags(scvdr.open(shared("real/arcdr/rdf01761.1")).read(), "RDF", "drop")

    assert (len(table), counts.total) == (2575, 228)
    assert np.ma.count_masked(table["AVERAGE_PLANETARY_RADIUS"]) == 226
    assert np.ma.count_masked(table["SURFACE_EMISSIVITY"]) == 0


def test_an_unknown_choice_is_refused():
    with refused("bad-request", "'keep' or 'drop'"):
        check_flagged("ignore")
