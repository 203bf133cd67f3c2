import doctest
import json
import os
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pyarrow.parquet
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import scvdr
from tests.support.command import run
from tests.support.data import (
    ROOT,
    SAMPLE,
    cut,
    edit,
    file_in,
    files_of,
    patch,
    refused,
    set_value,
    shared,
)

FORMATS = {"gpkg": "gpkg", "geoparquet": "parquet"}
each_format = pytest.mark.parametrize("format", FORMATS)
pytestmark = pytest.mark.filterwarnings("ignore::scvdr.ScvdrWarning")


def read(path):
    return geopandas.read_file(path) if path.suffix == ".gpkg" else geopandas.read_parquet(path)


def metadata_of(path):
    if path.suffix == ".gpkg":
        return json.loads(pyogrio.read_info(path)["layer_metadata"]["scvdr"])
    return json.loads(pyarrow.parquet.read_schema(path).metadata[b"scvdr"])


def layer(source, out, format="geoparquet", **options):
    (path,) = scvdr.export(source, out, format=format, **options).written
    return read(path)


@each_format
def test_a_layer_for_each_kind_holds_what_load_gives(tmp_path, format):
    result = run("export", SAMPLE, "-o", tmp_path, "--format", format)

    kinds = ["anf", "edf", "gmf", "nff", "oif", "sif"]
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        f"{kind}.{FORMATS[format]}" for kind in kinds
    ]
    assert "no layer for OHF" in result.stderr
    for kind in kinds:
        frame, table = read(tmp_path / f"{kind}.{FORMATS[format]}"), scvdr.load(SAMPLE, kind=kind)
        assert frame.crs == pyproj.CRS("IAU_2015:29900")
        assert frame.geometry.y.tolist() == table["latitude"].tolist()
        assert (frame.geometry.x % 360).tolist() == table["longitude"].tolist()
        assert frame.geometry.x.between(-180, 180).all()
        assert set(frame["volume"]) == {"MG_2101"}
        assert frame["product"].tolist() == [f"{kind.upper()}{n:05}.1" for n in table["orbit"]]
        for name, column in table.items():
            if format == "gpkg" and kind == "nff" and isinstance(column, scvdr.Ragged):
                assert name not in result.stderr
            elif format == "gpkg" and getattr(column, "ndim", 0) == 2 and column.shape[1] <= 10:
                names = [f"{name}_{index}" for index in range(column.shape[1])]
                assert frame[names].to_numpy().tolist() == column.tolist(), name
            elif isinstance(column, scvdr.Ragged) or column.ndim > 1:
                assert (name in frame, name in result.stderr) == (
                    format != "gpkg",
                    format == "gpkg",
                )
                assert name not in frame or [row.tolist() for row in frame[name]] == column.tolist()
            elif name != "time_utc":
                assert frame[name].tolist() == column.tolist(), name
        late = frame["time_utc"].dt.tz_convert(None).to_numpy() - table["time_utc"]
        assert abs(late).max() <= np.timedelta64((format == "gpkg" and 1000) or 0, "us")


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL's ogrinfo is not installed")
def test_gdals_own_tool_reads_a_geopackage(tmp_path):
    options = {"format": "gpkg", "kind": "SIF", "shape": "ellipse", "frame": "iau"}
    (path,) = scvdr.export(SAMPLE, tmp_path, **options).written

    shown = subprocess.run(["ogrinfo", "-so", path, "sif"], capture_output=True, text=True)

    assert (shown.returncode, shown.stderr) == (0, "")
    count = len(scvdr.load(SAMPLE, kind="SIF"))
    for words in (f"Feature Count: {count}\n", "Multi Polygon", "Venus", "6051800", "frame=IAU"):
        assert words in shown.stdout


_QGIS_PROGRAM = """
import sys
from qgis.core import QgsApplication, QgsVectorLayer
application = QgsApplication([], False)
application.initQgis()
for path in sys.argv[1:]:
    print(QgsVectorLayer(path, "", "ogr").crs().authid())
"""


def test_qgis_finds_the_crs_of_a_layer_and_of_a_catalogue(tmp_path):
    paths = scvdr.export(SAMPLE / "S0376_01", tmp_path, format="gpkg", kind="EDF").written
    paths.append(tmp_path / "catalog.gpkg")
    scvdr.catalog(SAMPLE / "S0376_01", paths[-1])

    for path in paths:
        with closing(sqlite3.connect(path)) as database:
            query = "SELECT definition FROM gpkg_spatial_ref_sys NATURAL JOIN gpkg_geometry_columns"
            assert database.execute(query).fetchone()[0].endswith('["IAU_2015","29900"]]')
    if os.name == "nt" or not Path("/usr/lib/python3/dist-packages/qgis").is_dir():
        pytest.skip("Debian's python3-qgis is not installed")
    command = ["/usr/bin/python3", "-I", "-c", _QGIS_PROGRAM, *paths]
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    shown = subprocess.run(command, env=offscreen, capture_output=True, text=True)
    assert shown.stdout.split() == ["IAU_2015:29900"] * 2


@pytest.mark.parametrize("columns", [None, ["FOOTPRINT_NUMBER", "RMS_SLOPE"]])
def test_an_nffs_layer_has_a_column_for_each_law(tmp_path, columns):
    fits = scvdr.views.fits(scvdr.load(SAMPLE, kind="NFF", orbits=376))
    limit = float(np.median(fits["RMS_SLOPE"]))
    options = {"kind": "NFF", "orbits": 376, "columns": columns, "where": f"RMS_SLOPE>{limit}"}

    frame = layer(SAMPLE, tmp_path, "gpkg", **options).set_index("FOOTPRINT_NUMBER")

    chosen = fits.take(fits["RMS_SLOPE"] > limit)
    assert frame.filter(regex="^RMS_SLOPE_SYN").count().sum() == len(chosen) < len(fits)
    for fit in chosen.rows():
        for name in ["RMS_SLOPE"] if columns else ["RMS_SLOPE", "FIT_PARAMETER_1"]:
            assert frame[f"{name}_{fit['SCATTERING_LAW_ID']}"][fit["FOOTPRINT_NUMBER"]] == fit[name]
    assert metadata_of(tmp_path / "nff.gpkg")["columns"]["RMS_SLOPE_SYN1"]["unit"] == "RADIANS"


def test_no_fit_is_lost_to_an_odd_or_repeated_id(copy, tmp_path):
    file = file_in(copy, "NFF00376.1")
    slopes = scvdr.load(copy, kind="NFF", orbits=376)["RMS_SLOPE"].values.reshape(-1, 5)
    file.write_bytes(file.read_bytes().replace(b"SYN2", b"SYN1").replace(b"SYN3", b'a"; '))

    frame = layer(copy, tmp_path / "out", "gpkg", kind="NFF", orbits=376)

    names = [f"RMS_SLOPE_{law}" for law in ("SYN1", "SYN1_2", "ax22x3b", "SYN4", "SYN5")]
    assert frame[names].to_numpy().tolist() == slopes.tolist()


@pytest.mark.parametrize("folder", ["Venus!", "a;b", "zip:a"][: 2 if os.name == "nt" else 3])
def test_a_folders_name_is_only_a_name(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    source, options = SAMPLE / "S0376_01", {"format": "gpkg", "kind": "EDF"}

    first, second = (scvdr.export(source, folder, **options) for _ in "12")
    scvdr.catalog(source, Path(folder, "all!.gpkg"))

    assert first.written == second.skipped == [Path(folder, "edf.gpkg")]
    assert set(files_of(tmp_path)) == {f"{folder}/edf.gpkg", f"{folder}/all!.gpkg"}
    assert len(scvdr.load(tmp_path / folder / "all!.gpkg", kind="EDF"))


@pytest.mark.parametrize("west", [-20, 340])
def test_a_layer_overlays_the_polygon_as_it_was_drawn(tmp_path, west):
    polygon = shapely.box(west, -30, west + 40, 40)

    frame = layer(SAMPLE, tmp_path / "points", kind="SIF", region=polygon)
    ellipses = layer(SAMPLE, tmp_path / "ellipses", kind="SIF", region=polygon, shape="ellipse")

    assert frame["longitude"].min() < 10 < 350 < frame["longitude"].max()
    assert frame.within(polygon).all()
    assert ellipses.contains(frame.geometry).all()


def test_the_iau_frame_moves_the_geometry_and_is_named(tmp_path):
    stored, moved = (
        layer(SAMPLE, tmp_path / frame, kind="EDF", orbits=376, frame=frame)
        for frame in ("vbf85", "iau")
    )

    metres = pyproj.Geod(a=6051e3, f=0).inv(
        *stored.get_coordinates().T.values, *moved.get_coordinates().T.values
    )[2]
    assert 100 < metres.max() < 3800
    assert metadata_of(tmp_path / "iau/edf.parquet")["frame"] == "IAU"


def test_ellipses_need_no_size_columns_and_other_kinds_are_told(tmp_path):
    words = "--format", "gpkg", "--shape", "ellipse", "--columns", "FOOTPRINT_NUMBER,ORBIT_NUMBER"

    kinds = "ANF,EDF,GMF,NFF"
    result = run("export", SAMPLE, "-o", tmp_path, "--kind", kinds, "--orbits", 376, *words)

    anf, edf, gmf, nff = (read(tmp_path / f"{kind}.gpkg") for kind in kinds.lower().split(","))
    assert (set(anf.geom_type), set(edf.geom_type)) == ({"MultiPolygon"}, {"MultiPolygon"})
    assert set(gmf.geom_type) == {"Point"}
    assert list(nff.geometry) == list(anf.geometry)
    assert list(anf.columns) == list(edf.columns)
    assert "GMF records state no footprint sizes" in result.stderr


@each_format
def test_fitted_columns_can_be_exported_and_tested(tmp_path, format):
    fits = scvdr.views.fit_law(scvdr.load(SAMPLE, kind="ANF", orbits=376), "gaussian")
    limit = float(np.nanmedian(fits["reflectivity"]))
    options = {"kind": "ANF", "orbits": 376, "law": "gaussian", "where": f"reflectivity>{limit}"}

    frame = layer(SAMPLE, tmp_path, format, **options)

    assert frame["rms_slope"].tolist() == pytest.approx(
        fits["rms_slope"][fits["reflectivity"] > limit]
    )
    assert frame["converged"].all()


@each_format
def test_each_labels_scaling_and_constants_are_applied(copy, tmp_path, format):
    set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", -999.0)
    stored = scvdr.load(copy, kind="EDF")["EMISSIVITY"].astype(float)
    declared = b"NAME = EMISSIVITY SCALING_FACTOR = 100 OFFSET = 1 MISSING_CONSTANT = -999.0 "
    edit(file_in(copy, "SCVDREDF.FMT"), rb"NAME += EMISSIVITY\b", declared)

    frame = layer(copy, tmp_path / "out", format, kind="EDF")

    assert np.isnan(frame["EMISSIVITY"][0])
    assert frame["EMISSIVITY"][1:].tolist() == (stored[1:] * 100 + 1).tolist()
    described = metadata_of(tmp_path / f"out/edf.{FORMATS[format]}")["columns"]["EMISSIVITY"]
    assert (described["applied"]["scale_factor"], "scale_factor" in described) == (100, False)


@each_format
def test_disc_and_migrated_products_share_a_layer(tmp_path, bundle, format):
    sources = [file_in(SAMPLE, "ANF00376.LBL"), file_in(bundle, "anf00377_1.xml")]

    frame = layer(sources, tmp_path, format)

    table = scvdr.load(SAMPLE, kind="ANF", orbits="376-377")
    assert frame["LATITUDE_OF_NADIR"].tolist() == table["LATITUDE_OF_NADIR"].tolist()


def test_columns_that_cannot_be_joined_cost_only_their_product(copy, tmp_path):
    other = shutil.copytree(copy, tmp_path / "other")
    edit(
        file_in(other, "SCVDREDF.FMT"),
        rb"(NAME += POLARIZATION(?s:.*?))CHARACTER",
        rb"\1MSB_INTEGER",
    )
    sources = [file_in(copy, "EDF00376.LBL"), file_in(other, "EDF00377.LBL")]

    report = scvdr.export(sources, tmp_path / "out", format="geoparquet")

    assert [failure.code for failure in report.failures] == ["mixed-columns"]
    assert metadata_of(report.written[0])["failed"] == ["EDF00377.1"]


@each_format
def test_a_record_without_a_place_keeps_its_row(copy, tmp_path, format):
    set_value(file_in(copy, "SIF00376.1"), "FOOTPRINT_LATITUDE", float("nan"))
    set_value(file_in(copy, "SIF00376.1"), "CROSS_TRACK_FOOTPRINT_SIZE", 0, record=1)

    for shape, missing in (("point", [0]), ("ellipse", [0, 1])):
        with pytest.warns(scvdr.ScvdrWarning, match=f"no geometry for {len(missing)} record"):
            frame = layer(copy, tmp_path / shape, format, kind="SIF", orbits=376, shape=shape)
        assert np.flatnonzero(frame.geometry.isna()).tolist() == missing


@each_format
def test_a_second_run_skips_only_a_finished_layer(copy, tmp_path, format):
    def is_written(**options):
        report = scvdr.export(copy, tmp_path / "out", format=format, kind="NFF", **options)
        assert len(report.written + report.skipped) == 1
        return bool(report.written)

    assert [is_written(), is_written()] == [True, False]
    set_value(file_in(copy, "ANF00377.1"), "LATITUDE_OF_NADIR", 1)
    assert is_written()
    cut(tmp_path / f"out/nff.{FORMATS[format]}", 5000)
    assert is_written()
    with pytest.warns(scvdr.ScvdrWarning, match="held orbits 376-378, and now holds 377"):
        assert is_written(orbits=377)
    scvdr.export(copy, tmp_path / "out", format=format, kind="NFF", box=(100, 0, 110, 10))
    assert files_of(tmp_path / "out") == {}


def test_a_layer_with_a_failed_product_says_so_and_is_never_finished(copy, tmp_path):
    patch(file_in(copy, "EDF00376.1"), 20480, bytes(2048))
    words = "export", copy, "-o", tmp_path / "out", "--kind", "EDF", "--format", "gpkg"

    for _ in "12":
        assert run(*words, code=1).stdout.startswith("Wrote 1 layer")
    assert metadata_of(tmp_path / "out/edf.gpkg")["failed"] == ["EDF00376.1"]
    run(*words, "--salvage")
    assert metadata_of(tmp_path / "out/edf.gpkg")["salvaged"] == ["EDF00376.1"]


@each_format
def test_someone_elses_layer_is_not_replaced(tmp_path, format):
    path = tmp_path / f"edf.{FORMATS[format]}"
    theirs = geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 9, 9)], crs="IAU_2015:29900")
    theirs.to_file(path, layer="units") if format == "gpkg" else theirs.to_parquet(path)
    before = path.read_bytes()

    with refused("bad-request", "not a layer that scvdr wrote"):
        scvdr.export(SAMPLE, tmp_path, format=format, kind="EDF")

    assert files_of(tmp_path) == {path.name: before}


def test_workers_write_the_same_layer(tmp_path):
    options = {"format": "geoparquet", "kind": ["ANF", "NFF"], "shape": "ellipse"}
    steps = []
    scvdr.export(SAMPLE, tmp_path / "one", **options, progress=lambda *step: steps.append(step))
    with ThreadPoolExecutor(3) as executor:
        scvdr.export(SAMPLE, tmp_path / "many", **options, executor=executor)

    assert files_of(tmp_path / "many") == files_of(tmp_path / "one")
    assert (steps[0], steps[-1]) == ((0, 6), (6, 6))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shape": "ellipse"}, "holds no shapes"),
        ({"format": "gpkg", "kind": "OHF"}, "no layer for OHF"),
    ],
)
def test_requests_that_cannot_be_met(tmp_path, options, words):
    with refused("bad-request", words):
        scvdr.export(SAMPLE, tmp_path, **options)


@pytest.mark.parametrize(("kind", "prefix"), [("ADF", "ALT"), ("RDF", "RAD")])
def test_real_footprints_have_their_size_and_lie_along_the_track(tmp_path, kind, prefix):
    options = {"kind": kind, "orbits": [376, 1761], "shape": "ellipse", "flagged": "drop"}
    frame = layer(shared("real/arcdr"), tmp_path, "gpkg", **options)

    venus, errors = pyproj.Geod(a=6051, f=0), []
    east, north = frame["longitude"].to_numpy(float), frame["latitude"].to_numpy(float)
    for row in range(20, len(frame) - 20, 25):
        length, width = (
            frame[f"{prefix}_{n}_TRACK_FOOTPRINT_SIZE"][row] for n in ("ALONG", "CROSS")
        )
        area = venus.geometry_area_perimeter(frame.geometry[row])[0]
        assert area == pytest.approx(np.pi * length * width / 4, rel=0.005)
        corners = shapely.get_coordinates(frame.geometry[row]).T
        here = [np.full(len(corners[0]), each[row]) for each in (east, north)]
        bearings, _, distances = venus.inv(*here, *corners)
        track = venus.inv(east[row], north[row], east[row + 3], north[row + 3])[0]
        tip = bearings[distances.argmin() if length < width else distances.argmax()]
        errors.append(abs((tip - track + 90) % 180 - 90))
    assert np.median(errors) < (1 if kind == "ADF" else 6)


@pytest.mark.parametrize(
    ("crs", "bounds", "box"),
    [
        ("+proj=sinu +lon_0=10 +R=6051000", (-2e6, 1e6, 0, 3e6), None),
        ("+proj=longlat +R=6051000", (355, 25, 362, 45), (350, 0, 359.9, 80)),
    ],
)
def test_the_manuals_recipe_samples_a_raster_under_each_footprint(tmp_path, crs, bounds, box):
    page = (ROOT / "docs/export.rst").read_text("utf-8")
    imports, function = doctest.DocTestParser().get_examples(page)[:2]
    names = {}
    exec(imports.source + function.source, names)
    # Each pixel holds its latitude, as a scaled integer.
    place = rasterio.transform.from_bounds(*bounds, 500, 500)
    x, y = place * tuple(np.indices((500, 500))[::-1] + 0.5)
    _, north = pyproj.Transformer.from_crs(crs, "+proj=longlat +R=6051000").transform(x, y)
    form = {"width": 500, "height": 500, "count": 1, "dtype": "int16"}
    with rasterio.open(tmp_path / "a.tif", "w", crs=crs, transform=place, **form) as raster:
        raster.write(((north - 20) * 1000).round().astype("int16"), 1)
        raster.scales, raster.offsets = [0.001], [20]
    frame = layer(SAMPLE, tmp_path, "gpkg", kind="SIF", shape="ellipse", box=box)

    means = names["mean_under"](frame, tmp_path / "a.tif")

    is_sampled = np.isfinite(means)
    assert 5 < is_sampled.sum() < len(frame)
    np.testing.assert_allclose(means[is_sampled], frame["latitude"][is_sampled], atol=0.03)


def test_a_layer_is_not_removed_without_a_word(tmp_path):
    chosen = {"kind": "EDF", "orbits": 376, "format": "geoparquet"}
    scvdr.export(SAMPLE, tmp_path, **chosen)

    with pytest.warns(scvdr.ScvdrWarning, match="held orbits 376, and is removed"):
        scvdr.export(SAMPLE, tmp_path, where="emissivity>2", **chosen)
