import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.science.geometry import GeometryTally, mixed_geometry
from scvdr.table.layout import Encoding, Field
from tests.support.data import shared


def tally(latitude, longitude, incidence, look="left", polarization="HH"):
    names = ("latitude", "longitude", *GeometryTally.columns)
    arrays = np.broadcast_arrays(np.atleast_1d(latitude), longitude, incidence, look, polarization)
    fields = {name: Field(name, 0, Encoding("float", 8)) for name in names}
    columns = dict(zip(names, arrays, strict=True))
    return GeometryTally.of(scvdr.Table(columns, fields, len(arrays[0])))


@pytest.mark.parametrize(
    ("other", "advice"),
    [
        ({"incidence": 25}, "25.0 and 41.0 degrees. Separate them with --by incidence_deg:10 "),
        ({"incidence": 47}, "--by incidence_deg:5 "),
        ({"incidence": 41, "look": "right"}, "both sides. Separate them with --by look "),
        ({"incidence": 41, "polarization": "VV"}, "--by polarization "),
    ],
)
def test_the_warning_says_how_to_separate(other, advice):
    (finding,) = (tally(10.1, 359.9, 41) + tally(10.2, -0.2, **other)).findings()

    assert finding.code == "mixed-geometry"
    assert advice in finding.message
    assert not (tally(10.1, 359.9, 41) + tally(10.2, 5, **other)).findings()


def test_the_change_with_latitude_over_the_whole_planet_is_no_mixture():
    latitude, longitude = np.mgrid[-90:90.1:0.25, 0:360:0.5].reshape(2, -1)

    planet = tally(latitude, longitude, 15 + 30 * np.cos(np.radians(latitude)) ** 2)

    assert not planet.findings()
    assert len(planet.cells) < 170_000


def test_one_warning_names_only_the_results_that_are_mixed():
    tallies = {"plains": tally([0, 0], 0, [25, 45]), "dome": tally([0, 0], 0, [25, np.nan])}

    (finding,) = mixed_geometry(tallies)

    assert finding.message.startswith("in plains, footprints")


footprints = st.tuples(
    st.floats(-1, 1), st.floats(-1, 1), st.floats(0, 90), st.sampled_from(["left", "right", ""])
)


@given(st.lists(st.lists(footprints, min_size=1), min_size=1, max_size=4))
def test_a_sum_of_tallies_is_the_tally_of_all(products):
    total = sum((tally(*zip(*each, strict=True)) for each in products), GeometryTally())

    whole = tally(*zip(*(footprint for each in products for footprint in each), strict=True))

    np.testing.assert_equal(vars(total), vars(whole))


@pytest.mark.filterwarnings("ignore::scvdr.ScvdrWarning")
def test_real_tracks_are_mixed_at_irnini_and_not_along_an_orbit():
    orbits = scvdr.load(shared("real/arcdr"), kind="RDF", columns=GeometryTally.columns)
    irnini = scvdr.load(shared("real/arcdr_irnini"), columns=GeometryTally.columns)

    assert not GeometryTally.of(orbits).findings()
    assert "--by incidence_deg:" in GeometryTally.of(irnini).findings()[0].message
    assert not GeometryTally.of(irnini, irnini["orbit"] < 1000).findings()


@given(st.floats(-89, 89), st.floats(0, 360), st.floats(0, 2 * np.pi))
def test_no_border_between_cells_hides_a_mixture(latitude, longitude, bearing):
    def seen_again(km):
        step = np.degrees(km / 6051)
        north = np.clip(latitude + step * np.cos(bearing), -90, 90)
        east = longitude + step * np.sin(bearing) / np.cos(np.radians(latitude))
        return (tally(latitude, longitude, 45) + tally(north, east, 25)).findings()

    assert seen_again(30)
    assert abs(latitude) > 80 or not seen_again(220)
