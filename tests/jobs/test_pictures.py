import numpy as np
import pandas
import pytest
import rasterio

import scvdr
from tests.support.command import run
from tests.support.data import SAMPLE, cut, expected_records, file_in, refused, set_value, shared

EMISSIVITY = {"kind": "EDF", "column": "EMISSIVITY"}
PNG = b"\x89PNG"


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

    assert scvdr.bin_footprints(copy, **EMISSIVITY).count.sum() == 780 - 2


def test_a_map_is_made_of_the_rest_when_a_product_is_damaged(copy, tmp_path):
    cut(file_in(copy, "EDF00376.1"), 5000)

    result = run("map", copy, "--kind=EDF", "--column=EMISSIVITY", "-o", tmp_path / "a.png", code=1)

    assert ("520 footprints" in result.stdout, "EDF00376.1" in result.stderr) == (True, True)
    assert (tmp_path / "a.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize("resolution", [0, -1, np.nan, 1e-5])
def test_impossible_resolutions(resolution):
    with refused("bad-request", "resolution"):
        scvdr.bin_footprints(SAMPLE, **EMISSIVITY, resolution=resolution)


def drawn(figure):
    lines = [line.get_xydata() for axes in figure.axes for line in axes.lines]
    meshes = [each.get_array() for axes in figure.axes[:2] for each in axes.collections]
    return [np.asarray(each).tolist() for each in (*lines, *meshes) if each is not None]


@pytest.mark.parametrize("kind", ["ANF", "EDF", "GMF", "NFF", "OIF", "SIF"])
def test_each_kind_has_units_and_looks_the_same_after_migration(volume, bundle, kind):
    figure = scvdr.plot(volume[f"{kind}00376"])

    assert drawn(figure) == drawn(scvdr.plot(scvdr.open(bundle)[f"{kind}00376"])) != []
    assert "synthetic" in figure.get_suptitle()
    assert all("(" in label for label in (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()))


@pytest.mark.parametrize(
    ("name", "column"),
    [("adf00376.lbl", "DERIVED_PLANETARY_RADIUS"), ("rdf01761.lbl", "SURFACE_EMISSIVITY")],
)
def test_real_tracks(name, column):
    product = scvdr.open(shared("real/arcdr") / name)

    (line,) = scvdr.plot(product).axes[0].lines

    assert line.get_ydata().tolist() == product.read()[column].tolist()


def test_coverage_keeps_a_track_across_longitude_zero_in_one_piece(tmp_path):
    figure = scvdr.plot(SAMPLE, tmp_path / "coverage.png")

    assert [line.get_label() for line in figure.axes[0].lines] == ["ANF", "EDF", "OIF", "SIF"]
    assert all(np.ptp(line.get_xdata()) < 90 for line in figure.axes[0].lines)
    assert (tmp_path / "coverage.png").read_bytes().startswith(PNG)
