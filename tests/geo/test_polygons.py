"""Files of polygons, as people and GIS programs write them."""

import json
import shutil
import subprocess

import geopandas
import numpy as np
import pytest
import shapely

import scvdr
from scvdr.geo.region_files import read_region
from tests.support.data import SAMPLE, bits, refused
from tests.support.places import POLAR, features, polygon, rectangle, write_geojson

VENUS = "IAU_2015:29900"
UNIT = polygon(rectangle(-8, -20, 9, 30), rectangle(-5, 0, 5, 10))


@pytest.fixture(scope="module")
def edf():
    return scvdr.load(SAMPLE, kind="EDF", columns=["EMISSIVITY"])


@pytest.fixture(scope="module")
def in_unit(edf):
    x, y = (edf["longitude"] + 180) % 360 - 180, edf["latitude"]
    inside = (x >= -8) & (x <= 9) & (y >= -20) & (y <= 30) & ~((abs(x) < 5) & (y > 0) & (y < 10))
    assert 50 < inside.sum() < 500
    return inside


def held(source, edf):
    return read_region(source).holds(edf["latitude"], edf["longitude"])


def frame_of(*geometries, crs=VENUS, **fields):
    return geopandas.GeoDataFrame(fields, geometry=list(geometries), crs=crs)


@pytest.mark.skipif(not shutil.which("ogr2ogr"), reason="needs GDAL's ogr2ogr")
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("earth.shp", []),
        ("sinusoidal.shp", ["-t_srs", "+proj=sinu +lon_0=20 +R=6051000"]),
        ("centred_on_180.gpkg", ["-t_srs", "+proj=eqc +lon_0=180 +R=6051000"]),
        ("polar.gpkg", ["-t_srs", POLAR.format(pole=90, meridian=0), "-dim", "XYZ"]),
    ],
)
def test_what_gdal_writes(tmp_path, edf, in_unit, name, words):
    drawn = write_geojson(tmp_path / "unit.geojson", features(UNIT))
    body = ["-s_srs", "+proj=longlat +R=6051000", "-segmentize", "0.1"] if words else []
    subprocess.run(["ogr2ogr", *body, *words, tmp_path / name, drawn], check=True)

    assert (held(tmp_path / name, edf) == in_unit).all()


def test_objects_with_a_geo_interface(edf, in_unit):
    shape = shapely.geometry.shape(UNIT)
    projected = frame_of(shape.segmentize(0.1)).to_crs("IAU_2015:29930")

    for region in (UNIT, shape, frame_of(shape, crs="EPSG:4326"), projected, projected.geometry):
        assert (held(region, edf) == in_unit).all()
    chosen = scvdr.load(SAMPLE, kind="EDF", columns=["EMISSIVITY"], region=shape)
    assert bits(chosen) == bits(edf.take(in_unit))


def test_geojson_as_an_editor_saves_it(tmp_path, edf, in_unit):
    text = json.dumps(features(UNIT, Name=["Ōnda"]), indent=1, ensure_ascii=False)
    (tmp_path / "MY UNIT.JSON").write_text(text, "utf-8-sig", newline="\r\n")

    assert (held(tmp_path / "MY UNIT.JSON", edf) == in_unit).all()
    assert read_region(tmp_path / "MY UNIT.JSON").features[0].name == "Ōnda"


@pytest.mark.parametrize(
    ("ring", "inside", "outside"),
    [
        (rectangle(170, -5, -170, 5), [(180, 0), (189, 0)], [(0, 0), (169, 0)]),
        (rectangle(170, -5, 190, 5), [(180, 0), (189, 0)], [(0, 0), (191, 0)]),
        (rectangle(350, -5, 10, 5), [(0, 0), (359, 0)], [(180, 0)]),
        (rectangle(-180, 80, 180, 90), [(0, 85), (180, 85), (77, 90)], [(0, 79)]),
        (rectangle(0, -10, 360, 10), [(0, 0), (200, 10)], [(0, 11), (0, 90)]),
        (rectangle(-180, -90, 180, 90), [(0, 0), (180, -90)], [(np.nan, 0), (0, 91)]),
        (rectangle(350, -90, 10, -80), [(0, -85)], [(180, -85)]),
        ([[0, 0], [10, 10], [10, 0], [0, 10]], [(1, 5), (9, 5)], [(5, 1)]),
    ],
)
def test_rings_at_the_edges_of_the_map(ring, inside, outside):
    longitudes, latitudes = np.array(inside + outside, float).T

    found = read_region(polygon(ring)).holds(latitudes, longitudes)

    assert found.tolist() == [True] * len(inside) + [False] * len(outside)


def test_an_edge_that_could_go_either_way_is_warned_of():
    with pytest.warns(scvdr.ScvdrWarning, match="from longitude -100 to 100 is taken the short"):
        read_region(polygon(rectangle(-100, 0, 100, 10)))


def test_layers(tmp_path):
    file = tmp_path / "map.gpkg"
    frame_of(shapely.box(0, 0, 1, 1), unit=["plains"]).to_file(file, layer="units")
    frame_of(shapely.LineString([(0, 0), (1, 1)])).to_file(file, layer="contacts")
    assert [each.name for each in read_region(file).features] == ["plains"]

    frame_of(shapely.box(5, 5, 6, 6), unit=["ejecta"]).to_file(file, layer="craters")
    with pytest.warns(scvdr.ScvdrWarning, match="are all taken"):
        assert len(read_region(file).features) == 2
    assert [each.name for each in read_region(f"{file}:craters").features] == ["ejecta"]
    with refused("unknown-name", "Nearest: craters"):
        read_region(f"{file}:crater")


def test_features_without_an_area_are_counted():
    point = {"type": "Point", "coordinates": [1, 1]}

    with pytest.warns(scvdr.ScvdrWarning, match="2 features of 3 left out"):
        assert read_region(features(point, UNIT, None)).features[0].name == "polygon 2"


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (features({"type": "Point", "coordinates": [1, 1]}), "use --near"),
        (features(), "no polygon"),
        (features(polygon(rectangle(0, 0, 5e5, 5e5))), "must name the projection"),
        (features(UNIT, crs="EPSG:3857"), "neither degrees nor a projection of Venus"),
        ({"type": "nonsense"}, "cannot be read as GeoJSON"),
    ],
)
def test_files_that_are_refused(tmp_path, document, words):
    with refused("bad-region", f"a.geojson: .*{words}"):
        read_region(write_geojson(tmp_path / "a.geojson", document))


def test_a_name_is_only_ever_a_local_file():
    with refused("missing-file"):
        read_region(json.dumps(UNIT))
