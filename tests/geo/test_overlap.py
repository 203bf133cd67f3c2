"""--touching, against brute force, with and without a catalogue."""

import numpy as np
import pytest

import scvdr
from scvdr.geo.areas import Box, Circle
from scvdr.geo.overlap import Overlap
from scvdr.geo.region_files import read_region
from tests.support import places
from tests.support.command import run
from tests.support.data import SAMPLE, bits, file_in, refused, set_value, shared
from tests.support.places import features, polygon, random_ellipses, rectangle, star

pytestmark = pytest.mark.filterwarnings("ignore:the selection is empty")


def touches(area, extents, ellipses):
    return Overlap(area).touches(ellipses[:, 1], ellipses[:, 0], extents)


def areas_at(east, north, random, tmp_path):
    yield Circle(east, north, 80)
    yield Box.spanning(east - 1, 2, north - 0.7, north + 0.7)
    if abs(north) < 85:
        hole = rectangle(east - 0.3, north - 0.3, east + 0.3, north + 0.3)
        yield read_region(polygon(star(random, east, north, 0.8, 1.5), hole))
    else:
        crs = places.POLAR.format(pole=np.copysign(90, north), meridian=20)
        ring = polygon(star(random, 0, 0, 60_000, 130_000))
        yield read_region(places.write_geojson(tmp_path / "a.json", features(ring, crs=crs)))


@pytest.mark.parametrize("place", [(16, 14), (0, -30), (180, 70), (40, 90), (300, -89.6)])
def test_an_ellipse_touches_an_area_that_holds_some_of_it(place, tmp_path):
    random = np.random.default_rng(2)
    for area in areas_at(*place, random, tmp_path):
        extents, ellipses = random_ellipses(random, *place, 30, 220, (5, 160))

        found = touches(area, extents, ellipses)

        edge = np.concatenate(area.outline(), axis=1)
        for is_found, ellipse in zip(found, ellipses, strict=True):
            scale = 1.05 if is_found else 0.99
            east, north = places.places_within(ellipse, scale)
            has_corner = (places.squared_radius(ellipse, *edge) < scale**2).any()
            assert is_found == (area.holds(north, east).any() or has_corner), (area.name, ellipse)
        assert area.holds(ellipses[:, 1], ellipses[:, 0]).sum() < found.sum() < 30


def test_a_speck_and_a_sliver_are_touched_between_their_corners():
    extents, ellipses = random_ellipses(np.random.default_rng(1), 10, 20, 20, 9, (20, 40))

    for area in (Circle(10, 20, 0.001), read_region(polygon(rectangle(0, 20, 30, 20.00001)))):
        assert touches(area, extents, ellipses).all()


@pytest.mark.parametrize("kind", ["ANF", "EDF", "NFF", "SIF"])
def test_a_catalogue_changes_nothing(tmp_path, kind):
    scvdr.catalog(SAMPLE, tmp_path / "all.gpkg")
    whole = scvdr.load(SAMPLE, kind=kind, orbits=376)
    north, east = float(whole["latitude"][30]), float(whole["longitude"][30])
    beside = {"kind": kind, "near": (east - 0.07, north, 1)}

    direct, catalogued = (
        scvdr.load(source, touching=True, **beside) for source in (SAMPLE, tmp_path / "all.gpkg")
    )

    assert len(scvdr.load(SAMPLE, **beside)) == 0
    assert north in direct["latitude"]
    assert bits(direct) == bits(catalogued)
    listed = scvdr.ls(tmp_path / "all.gpkg", touching=True, **beside).products
    assert sum(each.footprints for each in listed) == len(direct)


def test_a_footprint_without_a_size_counts_by_its_centre(copy):
    anf = file_in(copy, "ANF00376.1")
    record = scvdr.load(anf)
    north, east = float(record["latitude"][40]), float(record["longitude"][40])
    set_value(anf, "CROSS_TRACK_ALTIMETRY_FOOTPRINT", 1001, record=40)

    assert len(scvdr.load(anf, near=(east, north, 1), touching=True)) == 1
    assert len(scvdr.load(anf, near=(east + 0.1, north, 1), touching=True)) == 0


@pytest.mark.parametrize("kind", ["ANF", "EDF", "NFF"])
def test_a_footprint_counts_for_each_polygon_that_it_touches(kind):
    whole = scvdr.load(SAMPLE, kind=kind, orbits=376)
    north, east = float(whole["latitude"][30]), float(whole["longitude"][30])
    units = features(
        *(polygon(rectangle(west, north - 0.001, west + 0.01, north + 0.001))
          for west in (east - 0.03, east + 0.02, east + 5))
    )  # fmt: skip
    for unit, name in zip(units["features"], ("west", "east", "far"), strict=True):
        unit["properties"] = {"name": name}
    chosen = {"kind": kind, "orbits": 376, "touching": True, "flagged": "keep"}

    summary = scvdr.summarize(SAMPLE, region=units, **chosen)
    named = scvdr.load(SAMPLE, region=units, columns=["latitude", "polygon"], **chosen)

    alone = [len(scvdr.load(SAMPLE, region=unit, **chosen)) for unit in units["features"]]
    assert [row["footprints"] for row in summary.rows] == alone
    assert alone[0] > alone[2] == 0
    assert named["polygon"][named["latitude"] == north].tolist() == ["west; east"]


def test_touching_needs_a_place():
    with refused("bad-request", "needs a place"):
        scvdr.load(SAMPLE, kind="EDF", touching=True)


def test_the_summit_of_irnini_mons_is_found():
    words = "ls", shared("real/arcdr_irnini"), "--near", "16,14.6,5"

    assert "rdf" not in run(*words).stdout.lower()
    assert "rdf" in run(*words, "--touching").stdout.lower()
