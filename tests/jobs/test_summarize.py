import csv
import json
import re
import shutil

import numpy as np
import pandas
import pytest
import scipy.optimize
import shapely

import scvdr
from scvdr.jobs.summarize.run import summarize
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, edit, file_in, patch, refused, set_value, shared

UNITS = {"north": (-30, 10, 30, 60), "=south": (-30, -40, 30, 20), "far": (100, 0, 110, 10)}


def collection(units):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "orbits": "theirs", "age": age},
            "geometry": shapely.box(*edges).__geo_interface__,
        }
        for age, (name, edges) in enumerate(units.items())
    ]
    return {"type": "FeatureCollection", "features": features}


def mixed():
    """The sample has two geometries over one place."""
    return pytest.warns(scvdr.ScvdrWarning, match="EDF_HH.* from both sides.*--by look")


@pytest.fixture(scope="module")
def summary():
    with mixed():
        return summarize(SAMPLE, region=collection(UNITS))


def assert_spread(row, prefix, values):
    values = np.asarray(values, float)
    expected = len(values), values.mean(), values.std(), values.min(), values.max()
    found = [row[f"{prefix}_{each}"] for each in ("count", "mean", "std", "min", "max")]
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-9), prefix


def fresnel_bounds(emissivity, degrees, vertical=False):
    """By a root search in the textbook equations."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def miss(constant, share_of_vertical):
        root = np.sqrt(constant - sine**2)
        h = ((cosine - root) / (cosine + root)) ** 2
        v = ((constant * cosine - root) / (constant * cosine + root)) ** 2
        return 1 - emissivity - (h + share_of_vertical * (v - h))

    return [scipy.optimize.brentq(miss, 1, 1e4, (share,)) for share in (int(vertical), 0.5)]


@pytest.mark.parametrize("name", ["north", "=south"])
def test_each_polygon_has_the_numbers_of_its_own_footprints(summary, name):
    row = summary[name]
    edf, anf, nff, sif = (
        scvdr.load(SAMPLE, kind=k, box=UNITS[name]) for k in ("EDF", "ANF", "NFF", "SIF")
    )

    assert (row["EDF_HH_footprints"], row["EDF_HH_orbits"]) == (len(edf), 3)
    assert_spread(row, "EDF_HH_emissivity", edf["EMISSIVITY"])
    assert_spread(
        row, "EDF_HH_elevation_km", edf["FOOTPRINT_PLANETARY_RADIUS"].astype(float) - 6051
    )
    assert_spread(row, "SIF_HH_incidence_deg", sif["MID_RANGE_POINT_INCIDENCE_ANGLE"])
    fits = scvdr.views.fit_law(anf)
    assert_spread(
        row, "ANF_hagfors_rms_slope_deg", np.degrees(fits["rms_slope"][fits["converged"]])
    )
    law = nff["SCATTERING_LAW_ID"].values[0]
    slopes = nff["RMS_SLOPE"].values[nff["SCATTERING_LAW_ID"].values == law].astype(float)
    assert_spread(row, f"NFF_{law}_rms_slope_deg", np.degrees(slopes))
    polar = row.get("OIF_HH_footprints", 0)
    assert row["footprints"] == len(edf) + len(anf) + len(sif) + polar
    assert (row["orbit_list"], row["frame"], row["attribute_orbits"]) == (
        "376-378",
        "VBF85",
        "theirs",
    )


def test_a_polygon_without_footprints_keeps_its_row(summary):
    row = summary[2]

    assert list(row) == list(summary[0])
    assert (row["name"], row["age"], row["footprints"]) == ("far", 2, 0)
    assert (row["EDF_HH_emissivity_count"], row["EDF_HH_emissivity_mean"]) == (0, None)
    assert summary.to_pandas().shape == (3, len(row))


def test_polarizations_are_not_mixed(copy):
    path = file_in(copy, "EDF00376.1")
    set_value(path, "POLARIZATION", b"VV", record=5)
    set_value(path, "POLARIZATION", b"??", record=6)
    table = scvdr.open(path).read()

    (row,) = summarize(path).rows

    assert [row[f"EDF_{each}_footprints"] for each in ("HH", "VV", "??")] == [len(table) - 2, 1, 1]
    measured = (float(table[name][5]) for name in ("EMISSIVITY", "FOOTPRINT_INCIDENCE_ANGLE"))
    bounds = [row[f"EDF_VV_dielectric_{each}_mean"] for each in ("smooth", "rough")]
    assert bounds == pytest.approx(fresnel_bounds(*measured, vertical=True))
    assert row["EDF_??_dielectric_smooth_mean"] is None


def test_flagged_records_are_dropped_and_counted(copy):
    set_value(file_in(copy, "OIF00376.1"), "FOOTPRINT_LATITUDE", -89)

    with pytest.warns(scvdr.ScvdrWarning, match="flagged OIF record"):
        dropped, kept = (summarize(copy, kind="OIF", flagged=each) for each in (None, "keep"))

    assert (kept[0]["footprints"] - dropped[0]["footprints"], dropped.flagged) == (1, 1)


def test_a_labels_units_and_constants_are_heeded(copy):
    set_value(file_in(copy, "EDF00376.1"), "FOOTPRINT_INCIDENCE_ANGLE", -999.0)
    stored = scvdr.load(copy, kind="EDF")["FOOTPRINT_INCIDENCE_ANGLE"][1:].astype(float)
    edit(
        file_in(copy, "SCVDREDF.FMT"),
        rb"(NAME += FOOTPRINT_INCIDENCE_ANGLE(?s:.*?))UNIT += \S+",
        rb"\1UNIT = RADIANS SCALING_FACTOR = 0.01 MISSING_CONSTANT = -999.0",
    )

    with mixed():
        (row,) = summarize(copy, kind="EDF").rows

    assert_spread(row, "EDF_HH_incidence_deg", np.degrees(stored / 100))


def test_an_orbit_counts_once(tmp_path, bundle):
    for version in "12":
        shutil.copy(file_in(SAMPLE, "EDF00376.1"), tmp_path / f"EDF00376.{version}")

    with pytest.warns(scvdr.ScvdrWarning) as caught:
        (row,) = summarize(tmp_path).rows

    assert "superseded" in [each.message.finding.code for each in caught]
    assert row == summarize(bundle, kind="EDF", orbits=376)[0]


def test_text_json_and_csv_agree(tmp_path):
    (tmp_path / "units.geojson").write_text(json.dumps(collection(UNITS)))
    words = "summarize", SAMPLE, "--kind", "EDF", "--region", tmp_path / "units.geojson"

    (report,) = json_lines(*words, "--frame", "iau", "-o", tmp_path / "units.csv")
    text = run(*words, "--frame", "iau").stdout

    north = report["rows"][0]
    assert f"{north['EDF_HH_emissivity_mean']:.3f} +- {north['EDF_HH_emissivity_std']:.3f}" in text
    assert (report["frame"], "3 rows in the IAU frame" in text) == ("IAU", True)
    rows = list(csv.DictReader((tmp_path / "units.csv").read_text().splitlines()))
    assert rows[0] == {name: str(value) for name, value in north.items()}
    assert (rows[1]["name"], rows[2]["EDF_HH_emissivity_mean"]) == ("'=south", "")


def test_what_was_not_read_is_named_and_counted(copy):
    patch(file_in(copy, "EDF00376.1"), 20480, bytes(2048))

    result = run("summarize", copy, "--kind", "EDF", "--near", "0,10,1500", code=1)

    assert result.stdout.endswith("; 1 failed.\n")
    assert "EDF00376.1" in result.stderr
    run("summarize", copy, "--kind", "EDF", "--orbits", 376, code=2)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"kind": "GMF"}, "bad-request"),
        ({"columns": ["POLARIZATION"]}, "bad-request"),
        ({"columns": ["SCATTERING_FUNCTION"]}, "bad-request"),
        ({"columns": ["DOPPLER"]}, "unknown-name"),
        ({"by": "emissivity"}, "bad-request"),
        ({"dissolve": "age"}, "bad-request"),
        ({"dissolve": "era", "region": collection(UNITS)}, "unknown-name"),
        ({"law": "lambert"}, "unknown-name"),
    ],
)
def test_requests_that_cannot_be_met(options, code):
    with refused(code):
        summarize(SAMPLE, **options)


def test_real_files_against_their_raw_records():
    folder, (west, south, east, north) = shared("real/arcdr"), (0, -30, 360, 45)
    with pytest.warns(scvdr.ScvdrWarning, match="9 with a bad reflectivity"):
        (row,) = summarize(folder, box=(west, south, east, north)).rows

    def records(kind, prefix, bad):
        frame = pandas.concat(p.read().to_pandas() for p in scvdr.open(folder).select(kind=kind))
        is_here = frame[f"{prefix}_FOOTPRINT_LATITUDE"].between(south, north)
        return frame[is_here & (frame[f"{prefix}_FLAG_GROUP"] & bad == 0)]

    adf, rdf = records("ADF", "ALT", 0x20), records("RDF", "RAD", 0x30)
    assert_spread(row, "ADF_elevation_km", adf["DERIVED_PLANETARY_RADIUS"].astype(float) - 6051)
    assert_spread(row, "ADF_rms_slope_deg", adf["RADAR_DERIVED_SURF_ROUGHNESS"])
    good = records("ADF", "ALT", 0x4020)
    assert_spread(row, "ADF_reflectivity", good["DERIVED_FRESNEL_REFLECTIVITY"])
    assert_spread(row, "RDF_HH_emissivity", rdf["SURFACE_EMISSIVITY"])
    pairs = rdf[["SURFACE_EMISSIVITY", "INCIDENCE_ANGLE"]].to_numpy(float)
    smooth, rough = np.array([fresnel_bounds(*pair) for pair in pairs]).T
    assert_spread(row, "RDF_HH_dielectric_smooth", smooth)
    assert_spread(row, "RDF_HH_dielectric_rough", rough)


def test_a_real_reflectivity_that_is_flagged_bad_is_masked():
    result = run("summarize", shared("real/arcdr"), "--near", "301.7,80.4,60")
    kept = run("summarize", shared("real/arcdr"), "--near", "301.7,80.4,60", "--flagged", "keep")

    assert "0.150 +- 0.041" in result.stdout
    assert "1 with a bad reflectivity" in result.stderr
    assert "0.290 +- 0.344" in kept.stdout
    assert "impossible" not in kept.stderr


def test_the_two_geometries_of_the_plains_at_irnini():
    words = "summarize", shared("real/arcdr_irnini"), "--box", "14,0,19,6"

    pooled, apart = run(*words), run(*words, "--by", "incidence_deg:10")

    assert "0.866 +- 0.023" in pooled.stdout
    assert "Separate them with --by incidence_deg:10" in pooled.stderr
    steep, shallow = (line for line in apart.stdout.splitlines() if "box 14" in line)
    assert re.search(r"incidence_deg 20 to 30 +3511 .* 24\.9 .* 0\.882 \+- 0\.010", steep)
    assert re.search(r"incidence_deg 40 to 50 +2333 .* 45\.5 .* 0\.841 \+- 0\.013", shallow)
    assert not apart.stderr


def test_groups_share_out_the_footprints_and_keep_the_keys(summary):
    grouped = summarize(SAMPLE, region=collection(UNITS), by=["look", "incidence_deg:5"])

    north = [row for row in grouped.rows if row["name"] == "north"]
    first, altimetry = north[0], north[-1]
    assert sum(row["footprints"] for row in north) == summary["north"]["footprints"]
    added = ["by", "look", "incidence_deg_from", "incidence_deg_to"]
    assert [key for key in first if key not in added] == list(summary["north"])
    limits = first["incidence_deg_from"], first["incidence_deg_to"]
    where = ["look==left", f"incidence_deg>={limits[0]}", f"incidence_deg<{limits[1]}"]
    edf = scvdr.load(SAMPLE, kind="EDF", box=UNITS["north"], where=where)
    assert_spread(first, "EDF_HH_emissivity", edf["EMISSIVITY"])
    assert (altimetry["by"], altimetry["look"]) == ("no look, no incidence_deg", None)
    assert altimetry["ANF_hagfors_footprints"] == summary["north"]["ANF_hagfors_footprints"]
    assert grouped["far"]["footprints"] == 0


@pytest.mark.parametrize("where", ["incidence_deg<35", "FOOTPRINT_INCIDENCE_ANGLE<35", "er_inc<35"])
def test_a_condition_on_the_viewing_angle_spares_the_altimetry(where):
    (row,) = summarize(SAMPLE, kind=["ANF", "EDF"], orbits=376, where=where).rows

    assert 0 < row["EDF_HH_incidence_deg_max"] < 35
    assert row["ANF_hagfors_footprints"] == len(scvdr.load(SAMPLE, kind="ANF", orbits=376))


def test_any_numeric_column_can_be_added():
    anf = scvdr.load(SAMPLE, kind="ANF", orbits=376)
    columns = ["DOPPLER_CENTROID", "SPACECRAFT_POSITION_VECTOR", "EMISSIVITY"]

    summary = summarize(SAMPLE, kind=["ANF", "EDF"], orbits=376, columns=columns)

    assert_spread(summary[0], "ANF_hagfors_DOPPLER_CENTROID", anf["DOPPLER_CENTROID"])
    assert_spread(summary[0], f"ANF_hagfors_{columns[1]}[2]", anf[columns[1]][:, 2])
    assert "DOPPLER_CENTROID is in HZ" in summary.groups[0].about
    assert len(summary.groups[1].quantities) == 5


def test_dissolved_polygons_count_a_footprint_once():
    region = collection(UNITS)
    for feature, unit in zip(region["features"], ["plains", "plains", None], strict=True):
        feature["properties"]["Unit"] = unit

    with mixed():
        plains, rest = summarize(SAMPLE, kind="EDF", region=region, dissolve="unit").rows

    edf = scvdr.load(SAMPLE, kind="EDF", box=(-30, -40, 30, 60))
    assert_spread(plains, "EDF_HH_emissivity", edf["EMISSIVITY"])
    assert (plains["name"], plains["attribute_orbits"], plains["age"]) == ("plains", "theirs", None)
    assert (rest["name"], rest["age"]) == ("no Unit", 2)


def test_footprints_name_their_polygons():
    region = collection(UNITS)

    named = scvdr.load(SAMPLE, kind="EDF", region=region, columns="polygon")
    aged = scvdr.load(SAMPLE, kind="EDF", region=region, dissolve="age")

    bands = [named["latitude"] > 20, named["latitude"] >= 10]
    assert (
        named["polygon"].tolist() == np.select(bands, ["north", "north; =south"], "=south").tolist()
    )
    assert aged["polygon"].tolist() == np.select(bands, ["0", "0; 1"], "1").tolist()
    assert "polygon" not in scvdr.load(SAMPLE, kind="EDF", region=region, where="polygon==north")
    with refused("bad-request", "--region"):
        scvdr.load(SAMPLE, kind="EDF", columns="polygon")


@pytest.mark.parametrize("format", ["csv", "gpkg"])
def test_an_export_is_made_again_when_a_polygon_is_renamed(tmp_path, format):
    for name in ("north", "boreal"):
        region = collection({name: UNITS["north"]})
        columns = ["polygon", "dielectric_rough", "look"]
        report = scvdr.export(
            SAMPLE, tmp_path, kind="EDF", orbits=376, region=region, columns=columns, format=format
        )

        assert name.encode() in report.written[0].read_bytes()


def test_impossible_values_without_a_flag_are_counted(copy):
    set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", 1.5)
    set_value(file_in(copy, "EDF00377.1"), "EMISSIVITY", -0.1)

    with pytest.warns(scvdr.ScvdrWarning, match="2 impossible EDF values .* emissivity outside"):
        (row,) = summarize(copy, kind="EDF", orbits="376-377").rows

    assert row["EDF_HH_emissivity_max"] == 1.5
