"""Circles and polygons against brute force, with and without a catalogue."""

import shutil
import warnings

import numpy as np
import pytest

import scvdr
from scvdr.batch.selection import Selection
from scvdr.catalogs.ground_track import GroundTrack
from scvdr.geo.areas import Circle
from scvdr.science.frames import direction_of, place_of
from tests.support import places
from tests.support.data import SAMPLE, bits, shared
from tests.support.places import features, is_in_ring, kilometres_between, polygon, star

# Where arithmetic on longitudes goes wrong. A track passes close by each.
HARD = [(0, 5), (180, -20), (40, 90), (300, -90), (359.9, 75), (180.1, -84), (90, 0)]
COLUMNS = ["EMISSIVITY"]


@pytest.fixture(scope="module")
def scattered(tmp_path_factory):
    """EDFs whose tracks are arcs in any direction, their catalogue, and all their records."""
    top, random = tmp_path_factory.mktemp("scattered"), np.random.default_rng(1)
    volume = scvdr.write_sample(top / "volume", orbits=len(HARD))
    (top / "edf").mkdir()
    for path, (east, north) in zip(sorted(volume.rglob("EDF*.1")), HARD, strict=True):
        middle = direction_of(np.array(north), np.array(east))
        heading = np.cross(middle, random.normal(size=3))
        along = np.linspace(-0.4, 0.4, 260)[:, np.newaxis]
        arc = np.cos(along) * middle + np.sin(along) * heading / np.linalg.norm(heading)
        latitudes, longitudes = place_of(arc + random.normal(0, 0.01, arc.shape))
        places.move_footprints(path, longitudes, latitudes)
        for file in (path, path.with_suffix(".LBL")):
            shutil.copy(file, top / "edf")
    assert scvdr.catalog(top / "edf", top / "edf.gpkg").ok
    return top / "edf", top / "edf.gpkg"


def assert_chooses(scattered, is_inside, frame, **place):
    """Returns how many footprints that is, so that a test can see that it tested something."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*selection is empty")
        whole = scvdr.load(scattered[0], columns=COLUMNS, frame=frame)
        points = zip(whole["longitude"].tolist(), whole["latitude"].tolist(), strict=True)
        expected = whole.take(np.array([is_inside(*point) for point in points]))
        for source in scattered:
            assert bits(scvdr.load(source, columns=COLUMNS, frame=frame, **place)) == bits(expected)
    return len(expected)


def trials(seed, count):
    """A generator, a place near each hard one in turn, and a frame."""
    random = np.random.default_rng(seed)
    for number in range(count):
        east, north = HARD[number % len(HARD)] + random.normal(0, 3, 2)
        yield random, east % 360, float(np.clip(north, -90, 90)), ("vbf85", "iau")[number % 2]


def test_near_against_brute_force(scattered):
    counts = []
    for random, east, north, frame in trials(2, 21):
        reach = 10 ** random.uniform(2, 4.3)
        near = (east - 360 * (east > 180) * random.integers(2), north, reach)

        def is_inside(*point, near=near):
            return kilometres_between(point, near[:2]) <= near[2]

        counts.append(assert_chooses(scattered, is_inside, frame, near=near))
    assert np.count_nonzero(counts) > 15


@pytest.mark.filterwarnings("ignore:.*taken the short way")
def test_polygons_with_holes_against_brute_force(scattered):
    counts = []
    for random, east, north, frame in trials(3, 14):
        north = np.clip(north, -77, 77)
        shell, hole = star(random, east, north, 6, 13), star(random, east, north, 1, 3)
        first = random.choice([-180, 0])
        saved = [[[(x - first) % 360 + first, y] for x, y in ring] for ring in (shell, hole)]

        def is_inside(x, y, east=east, shell=shell, hole=hole):
            x = (x - east + 180) % 360 + east - 180
            return is_in_ring(shell, x, y) and not is_in_ring(hole, x, y)

        counts.append(assert_chooses(scattered, is_inside, frame, region=polygon(*saved)))
    assert np.count_nonzero(counts) > 9


def test_rings_round_a_pole_against_brute_force(scattered):
    for number, (random, east, _, frame) in enumerate(trials(4, 6)):
        sign, first = (1, -1)[number // 3], random.choice([-180, 0])
        longitudes = (east + np.arange(0, 360, 30) - first) % 360 + first
        latitudes = random.uniform(72, 88, 12)
        ring = np.column_stack([longitudes, sign * latitudes])[:: random.choice([1, -1])].tolist()

        def is_inside(x, y, sign=sign, edge=(longitudes, latitudes)):
            return sign * y >= np.interp(x, *edge, period=360)

        assert assert_chooses(scattered, is_inside, frame, region=polygon(ring))


def test_polar_projections_against_brute_force(scattered):
    for number, (random, meridian, _, frame) in enumerate(trials(5, 6)):
        system = {"pole": (90, -90)[number // 3], "meridian": round(meridian) - 180}
        middle = random.normal(0, 3e5, 2)
        shell, hole = star(random, *middle, 6e5, 12e5), star(random, *middle, 1e5, 3e5)
        region = features(polygon(shell, hole), crs=places.POLAR.format(**system))

        def is_inside(*point, system=system, shell=shell, hole=hole):
            x, y = places.stereographic(*point, **system)
            return is_in_ring(shell, x, y) and not is_in_ring(hole, x, y)

        assert assert_chooses(scattered, is_inside, frame, region=region)


def test_a_catalogue_finds_a_footprint_within_a_metre_in_either_frame(scattered):
    for frame in ("vbf85", "iau"):
        whole = scvdr.load(scattered[0], columns=COLUMNS, frame=frame)
        for row in range(0, len(whole), 130):
            near = (whole["longitude"][row], whole["latitude"][row], 0.001)
            found = scvdr.load(scattered[1], columns=COLUMNS, frame=frame, near=near)
            assert bits(found) == bits(whole.take([row]))


def test_places_combine():
    whole = scvdr.load(SAMPLE, kind="EDF", near=(0, 10, 900))

    both = scvdr.load(SAMPLE, kind="EDF", near=(0, 10, 900), box=(300, 10, 60, 90))

    assert bits(both) == bits(whole.take(whole["latitude"] >= 10))
    assert 0 < len(both) < len(whole)


def test_a_table_names_its_frame_and_real_nadirs_move_by_what_is_known():
    with pytest.warns(scvdr.ScvdrWarning, match="bad reflectivity"):
        stored, turned = (
            scvdr.load(shared("real/arcdr/adf00376.3"), frame=frame, flagged="drop")
            for frame in (None, "IAU")
        )
    points = (
        zip(t["longitude"].tolist(), t["latitude"].tolist(), strict=True) for t in (stored, turned)
    )

    assert 2 < max(map(kilometres_between, *points)) < 3.7
    assert (turned["ALT_FOOTPRINT_LATITUDE"] == stored["latitude"]).all()
    assert "VBF85" in stored.field("latitude").description
    assert "IAU" in turned.field("longitude").description


@pytest.mark.parametrize("near", [(0, 90, 2500), (290, -85, 1500), (359, 10, 300), (9, 0, 12_000)])
def test_a_circles_outline_is_its_whole_rim(near):
    ((longitudes, latitudes),) = Circle(*near).outline()
    rim = list(zip(longitudes, latitudes, strict=True))
    length = sum(map(kilometres_between, rim, rim[1:]))

    assert [kilometres_between(point, near[:2]) for point in rim] == pytest.approx([near[2]] * 361)
    assert length == pytest.approx(2 * np.pi * 6051 * np.sin(near[2] / 6051), rel=1e-3)


@pytest.mark.parametrize(
    ("edges", "expected"),
    [((10, 0, 20, 5), [15, -165, -5]), ((190, 0, 200, 5), [15, 195, 355]),
     ((-170, 0, -160, 5), [15, -165, -5]), ((350, 0, 10, 5), [15, -165, -5])],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:.*taken the short way")
def test_outputs_are_numbered_so_that_they_overlay_the_polygon(edges, expected):
    selection = Selection({"region": polygon(places.rectangle(*edges))})

    assert selection.longitudes(np.array([15, 195, 355.0])).tolist() == expected


@pytest.mark.parametrize("count", [0, 1, 500])
def test_any_track_is_kept_bit_for_bit(count):
    random = np.random.default_rng(count)
    track = GroundTrack(
        *(np.frombuffer(random.bytes(count * size), f"f{size}") for size in (8, 4, 4))
    )

    assert [(each.dtype, each.tobytes()) for each in GroundTrack.unpack(track.pack())] == [
        (each.dtype, each.tobytes()) for each in track
    ]
