"""Files of polygons, as people and GIS programs write them."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from unittest.mock import Mock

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
        (rectangle(170, -5, 190, 5), [(180, 0), (189, 0)], [(0, 0), (191, 0)]),
        (rectangle(-185, -5, 185, 5), [(0, 0), (90, 0), (180, 0)], [(0, 6)]),
        ([[east, 80] for east in range(0, 360, 30)], [(0, 85), (345, 85)], [(0, 79)]),
        (rectangle(-180, 80, 180, 90), [(0, 85), (180, 85), (77, 90)], [(0, 79)]),
        (rectangle(0, -10, 360, 10), [(0, 0), (200, 10)], [(0, 11), (0, 90)]),
        (rectangle(-180, -90, 180, 90), [(0, 0), (180, -90)], [(np.nan, 0), (0, 91)]),
        ([[0, 0], [10, 10], [10, 0], [0, 10]], [(1, 5), (9, 5)], [(5, 1)]),
    ],
)
def test_rings_at_the_edges_of_the_map(ring, inside, outside):
    longitudes, latitudes = np.array(inside + outside, float).T

    found = read_region(polygon(ring)).holds(latitudes, longitudes)

    assert found.tolist() == [True] * len(inside) + [False] * len(outside)


@pytest.mark.parametrize(
    ("ring", "inside", "outside"),
    [
        (rectangle(170, -5, -170, 5), [(180, 0), (189, 0)], [(0, 0), (169, 0)]),
        (rectangle(350, -5, 10, 5), [(0, 0), (359, 0)], [(180, 0)]),
        (rectangle(350, -90, 10, -80), [(0, -85)], [(180, -85)]),
        (rectangle(-100, 0, 100, 10), [(180, 5)], [(0, 5)]),
        (rectangle(1, -30, 300, 30), [(330, 0)], [(150, 0)]),
        (rectangle(-179.9, -30, 179.9, 30), [(180, 0)], [(0, 0)]),
    ],
)
def test_a_ring_that_a_gis_draws_otherwise_is_warned_of(ring, inside, outside):
    longitudes, latitudes = np.array(inside + outside, float).T
    ends = f"({ring[0][0]}|{ring[1][0]})"
    words = f"from longitude {ends} to {ends} is taken the short way"

    with pytest.warns(scvdr.ScvdrWarning, match=words):
        found = read_region(polygon(ring)).holds(latitudes, longitudes)

    assert found.tolist() == [True] * len(inside) + [False] * len(outside)


def test_a_wide_rectangle_in_metres_is_warned_of():
    wide = frame_of(shapely.box(-150, -30, 150, 30)).to_crs("IAU_2015:29910")

    with pytest.warns(scvdr.ScvdrWarning, match="from x = .* is taken the short way"):
        read_region(wide)


def in_unit_of(name, radians):
    return (
        'GEOGCS["Venus",DATUM["Venus",SPHEROID["Venus",6051800,0]],PRIMEM["Reference",0],'
        f'UNIT["{name}",{radians!r}]]'
    )


@pytest.mark.parametrize(
    "system",
    [
        "+proj=longlat +pm=90 +R=6051800",
        "+proj=longlat +pm=-120 +axis=wnu +R=6051800",
        "+proj=longlat +pm=180 +R=6051800",
        "+proj=eqc +pm=180 +R=6051800",
        "+proj=sinu +pm=40 +lon_0=-30 +units=km +R=6051800",
        "+proj=ob_tran +o_proj=longlat +o_lat_p=30 +o_lon_p=0 +lon_0=0 +R=6051800",
        "+proj=ob_tran +o_proj=longlat +o_lat_p=70 +o_lon_p=20 +lon_0=50 +pm=10 +R=6051800",
        in_unit_of("grad", np.pi / 200),
    ],
)
def test_other_meridians_poles_and_units(edf, in_unit, system):
    drawn = frame_of(shapely.geometry.shape(UNIT).segmentize(0.1), crs="+proj=longlat +R=6051800")

    region = read_region(drawn.to_crs(system))

    assert (held(region, edf) == in_unit).all()
    zoom = region.zoom
    assert (zoom.west % 360, zoom.width, zoom.south) == pytest.approx((352, 17, -20), abs=0.1)


def test_radians(edf, in_unit):
    drawn = shapely.transform(shapely.geometry.shape(UNIT), np.radians)

    assert (held(frame_of(drawn, crs=in_unit_of("radian", 1.0)), edf) == in_unit).all()


def test_another_meridian_on_the_earth_is_refused():
    with refused("bad-region", "neither degrees nor a projection of Venus"):
        read_region(frame_of(shapely.box(0, 0, 9, 9), crs="+proj=longlat +pm=paris +ellps=WGS84"))


@pytest.mark.parametrize("may_link", [True, False])
@pytest.mark.parametrize("name", ["new!r.shp", "r.shp;1.shp", "a!b/r.shp", "zip:r.shp", "r?.shp"])
def test_a_path_is_only_a_path(tmp_path, monkeypatch, name, may_link):
    if os.name == "nt" and {":", "?"} & set(name):
        pytest.skip("Windows allows no such name")
    monkeypatch.chdir(tmp_path)
    frame_of(shapely.box(0, 0, 1, 1), unit=["wanted"]).to_file("r.shp")
    Path(name).parent.mkdir(exist_ok=True)
    for part in list(Path().glob("r.???")):
        part.rename(Path(name).with_suffix(part.suffix))
    frame_of(shapely.box(0, 0, 1, 1), unit=["other"]).to_file("r.shp")
    if not may_link:
        monkeypatch.setattr(Path, "symlink_to", Mock(side_effect=PermissionError))

    assert [each.name for each in read_region(name).features] == ["wanted"]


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
