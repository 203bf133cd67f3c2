import json
import re
import shutil
from functools import partial

import numpy as np
import pandas
import pytest
import rasterio

import scvdr
from scvdr.errors import collect_warnings
from tests.support.command import json_lines, run
from tests.support.data import (
    SAMPLE,
    cut,
    expected_records,
    file_in,
    refused,
    set_value,
    shared,
    writable_copy,
)

EMISSIVITY = {"kind": "EDF", "column": "EMISSIVITY"}
PNG = b"\x89PNG"

# The sample has two geometries and wide footprints. These warnings have tests of their own.
pytestmark = pytest.mark.filterwarnings("ignore:.*(footprints are pooled|larger than a cell)")


def assert_binned(path, footprints):
    """Each footprint is placed by rasterio, and each cell's statistics are pandas's."""
    with rasterio.open(path) as raster:
        mean, std, count = raster.read()
        cells = [raster.index((x + 180) % 360 - 180, y) for x, y, _ in footprints]
    values = pandas.Series([value for *_, value in footprints], dtype=float)
    groups = values.groupby([np.array(axis) for axis in zip(*cells, strict=True)])
    at = tuple(zip(*groups.size().index, strict=True))

    assert count[at].tolist() == groups.size().tolist()
    np.testing.assert_allclose(mean[at], groups.mean(), rtol=1e-12)
    np.testing.assert_allclose(std[at], groups.std(ddof=0), atol=1e-12)
    assert np.isnan(mean).sum() == (count == 0).sum() == count.size - len(groups)


@pytest.mark.parametrize("box", [None, (350, -10, 2.5, 30)])
def test_a_geotiff_places_each_footprint(tmp_path, box):
    table = scvdr.load(SAMPLE, kind="EDF", box=box)
    columns = (table[name].tolist() for name in ("longitude", "latitude", "EMISSIVITY"))

    scvdr.bin_footprints(SAMPLE, **EMISSIVITY, resolution=2, box=box).save(tmp_path / "map.tif")

    assert_binned(tmp_path / "map.tif", list(zip(*columns, strict=True)))
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert ("Venus" in raster.crs.to_wkt(), "6051800" in raster.crs.to_wkt()) == (True, True)
        assert (np.isnan(raster.nodata), raster.descriptions[0]) == (True, "mean")


def test_a_geotiff_of_the_conformance_values(tmp_path, conformance):
    records = expected_records("EDF00376.1") + expected_records("EDF00377.1")

    run("map", conformance, "--kind", "EDF", "--column", "EMISSIVITY", "-o", tmp_path / "map.tif")

    names = ("FOOTPRINT_LONGITUDE", "FOOTPRINT_LATITUDE", "EMISSIVITY")
    assert_binned(tmp_path / "map.tif", [[record[name] for name in names] for record in records])


def test_padding_is_never_a_measurement(bundle):
    options = {"kind": "ANF", "column": "SCATTERING_FUNCTION", "item": 15}

    old, new = (scvdr.bin_footprints(source, **options) for source in (SAMPLE, bundle))

    assert 0 < new.count.sum() < 3 * 84
    np.testing.assert_array_equal(old.mean, new.mean)


def test_one_law_of_the_fits():
    options = {"kind": "NFF", "column": "RMS_SLOPE"}

    by_law = scvdr.bin_footprints(SAMPLE, **options, law="SYN2")

    np.testing.assert_array_equal(by_law.mean, scvdr.bin_footprints(SAMPLE, **options, item=1).mean)
    with refused("bad-request", "--item"):
        scvdr.bin_footprints(SAMPLE, **options)


def test_values_without_a_place_or_a_number_are_left_out(copy):
    set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", np.nan, record=0)
    set_value(file_in(copy, "EDF00376.1"), "FOOTPRINT_LONGITUDE", np.inf, record=1)

    binned = scvdr.bin_footprints(copy, **EMISSIVITY)

    assert (binned.count.sum(), binned.unusable) == (780 - 2, 2)


def test_a_map_is_made_of_the_rest_when_a_product_is_damaged(copy, tmp_path):
    cut(file_in(copy, "EDF00376.1"), 5000)

    result = run("map", copy, "--kind=EDF", "--column=EMISSIVITY", "-o", tmp_path / "a.png", code=1)

    assert ("520 footprints" in result.stdout, "EDF00376.1" in result.stderr) == (True, True)
    assert (tmp_path / "a.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize("resolution", [0, -1, np.nan, 1e-5])
def test_impossible_resolutions(resolution):
    with refused("bad-request", "resolution"):
        scvdr.bin_footprints(SAMPLE, **EMISSIVITY, resolution=resolution)


def square(west, south, east, north):
    return [[[west, south], [east, south], [east, north], [west, north], [west, south]]]


def geojson(path, *squares):
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": squares}))
    return path


def place_one(volume, longitude, latitude):
    """Give the first EDF footprint this place, and an emissivity that no other has."""
    values = {"FOOTPRINT_LONGITUDE": longitude, "FOOTPRINT_LATITUDE": latitude, "EMISSIVITY": 0.25}
    for column, value in values.items():
        set_value(file_in(volume, "EDF00376.1"), column, value)


@pytest.mark.parametrize(
    ("squares", "drawn_at"),
    [
        ([square(-170, 0, -160, 10)], -165.2),
        ([square(190, 0, 200, 10)], 194.8),
        ([square(170, 0, 200, 10)], 194.8),
        ([square(170, 0, 180, 10), square(-180, 0, -160, 10)], -165.2),
    ],
)
def test_a_map_overlays_the_polygon_as_it_was_drawn(copy, tmp_path, squares, drawn_at):
    place_one(copy, 194.8, 3.3)

    binned = scvdr.bin_footprints(copy, **EMISSIVITY, region=geojson(tmp_path / "a.json", *squares))
    binned.save(tmp_path / "map.tif")

    with rasterio.open(tmp_path / "map.tif") as raster:
        assert next(raster.sample([(drawn_at, 3.3)])).tolist() == [0.25, 0, 1]
    axes = binned.figure().axes[0]
    assert np.ptp(axes.get_xlim()) < 40
    assert 0.25 in np.ma.concatenate([each.get_array().ravel() for each in axes.collections[:-1]])


@pytest.mark.parametrize(
    "criteria",
    [
        {"near": (0, 90, 2500)},
        {"near": (359, 20, 700), "frame": "iau"},
        {"where": "EMISSIVITY<0.85", "orbits": "376-377"},
    ],
)
def test_a_map_holds_what_load_chooses(tmp_path, criteria):
    table = scvdr.load(SAMPLE, kind="EDF", **criteria)
    columns = (table[name].tolist() for name in ("longitude", "latitude", "EMISSIVITY"))

    binned = scvdr.bin_footprints(SAMPLE, **EMISSIVITY, **criteria)
    binned.save(tmp_path / "map.tif")

    assert_binned(tmp_path / "map.tif", list(zip(*columns, strict=True)))
    frame = criteria.get("frame", "vbf85").upper()
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.tags()["FRAME"] == frame
    assert frame in binned.figure().axes[0].get_xlabel()


@pytest.mark.parametrize("law", [None, "Gaussian"])
def test_fitted_columns(law):
    fit = scvdr.views.fit_law(scvdr.load(SAMPLE, kind="ANF"), law or "hagfors")

    binned = scvdr.bin_footprints(SAMPLE, kind="ANF", column="rms_slope", law=law, resolution=5)

    assert np.nansum(binned.mean * binned.count) == pytest.approx(np.nansum(fit["rms_slope"]))
    assert binned.quantity == f"RMS slope (radians), {law or 'Hagfors'} fit"


@pytest.mark.parametrize(
    ("kind", "column", "law", "advice"),
    [
        ("NFF", "RMS_SLOPE", "SYN9", "SYN1"),
        ("NFF", "RMS_SLOPE", "hagfors", "--kind ANF"),
        ("ANF", "reflectivity", "muhleman", "hagfors"),
        ("ANF", "FOOTPRINT_NUMBER", "hagfors", "fitted columns"),
        ("EDF", "EMISSIVITY", "hagfors", "ANF and NFF"),
    ],
)
def test_a_law_that_does_not_apply(tmp_path, kind, column, law, advice):
    words = ("--kind", kind, "--column", column, "--law", law, "-o", tmp_path / "map.tif")

    assert advice in run("map", SAMPLE, *words, code=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_fits_chosen_by_a_condition_are_not_mixed_unannounced():
    slopes = partial(scvdr.bin_footprints, SAMPLE, kind="NFF", column="RMS_SLOPE", resolution=5)

    one_law = slopes(where="SCATTERING_LAW_ID==SYN2")

    np.testing.assert_array_equal(one_law.mean, slopes(law="SYN2").mean)
    with pytest.warns(scvdr.ScvdrWarning, match="item 0 mixes several laws"):
        slopes(where="RMS_SLOPE>0.06", item=0)


def test_a_later_version_of_an_orbit_replaces_the_earlier(copy, tmp_path):
    later = shutil.copy(file_in(copy, "EDF00376.1"), tmp_path / "EDF00376.2")

    with collect_warnings() as warnings:
        binned = scvdr.bin_footprints([copy, later], **EMISSIVITY, resolution=5)

    assert binned.count.sum() == 780
    assert [w.path[-10:] for w in warnings if w.code == "superseded"] == ["EDF00376.1"]


def test_a_disc_that_cannot_be_opened_is_counted(copy, tmp_path):
    (tmp_path / "MG_2102.iso").write_bytes(bytes(40_000))
    words = ("map", tmp_path, "--kind=EDF", "--column=EMISSIVITY", "-o", copy.parent / "a.tif")

    result, (report,) = run(*words, code=1), json_lines(*words, code=1)

    assert result.stdout.endswith("; 1 failed to be read.\n")
    assert "MG_2102.iso" in result.stderr
    assert (report["ok"], report["footprints"], len(report["failures"])) == (False, 780, 1)


def test_real_altimetry_without_its_flagged_records(tmp_path):
    folder = writable_copy(shared("real/arcdr"), tmp_path / "arcdr")
    set_value(folder / "adf00376.3", "ALT_FLAG_GROUP", b"\x20\0\0\0", record=7)
    words = ("--kind=ADF", "--column=DERIVED_PLANETARY_RADIUS", "-o", tmp_path / "a.tif")

    dropped, kept = (run("map", folder, *words, *more).stdout for more in ([], ["--flagged=keep"]))

    assert re.search("1,734 footprints .* 1 flagged record dropped", dropped)
    assert re.search("1,735 footprints .* 1 flagged record kept", kept)


def test_a_map_is_short_in_a_notebook():
    binned = scvdr.bin_footprints(SAMPLE, **EMISSIVITY, resolution=2)

    assert repr(binned) == "<Map of Emissivity: 780 footprints in 90 x 180 cells of 2°, VBF85>"


def test_a_map_states_its_conditions(tmp_path):
    binned = scvdr.bin_footprints(
        SAMPLE, kind="EDF", column="emissivity", where="incidence_deg>40", orbits=376
    )

    said = "footprints with: incidence_deg>40, orbits 376"
    with rasterio.open(*binned.save(tmp_path / "a.tif")) as raster:
        assert said in raster.tags()["CONDITIONS"]
    assert any(said in text.get_text() for text in binned.figure().texts)


def test_a_weighted_map_of_a_circle_has_no_cells_outside_it():
    chosen = {"kind": "EDF", "column": "emissivity", "orbits": 376, "method": "footprint"}
    edf = scvdr.load(SAMPLE, kind="EDF", orbits=376)
    north, east = float(edf["latitude"][130]), float(edf["longitude"][130])

    binned = scvdr.bin_footprints(SAMPLE, near=(east, north, 8), resolution=0.01, **chosen)

    rows, columns = binned.count.shape
    assert binned.count[rows // 2, 1:-1].all() or binned.count[1:-1, columns // 2].all()
    assert not binned.count[[0, 0, -1, -1], [0, -1, 0, -1]].any()
    assert np.isnan(binned.mean[0, 0])
