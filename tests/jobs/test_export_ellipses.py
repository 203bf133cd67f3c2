"""Ellipses, against PROJ's geodesics."""

import numpy as np
import pyproj
import pytest
import shapely

from scvdr.jobs.export.ellipses import ellipses
from scvdr.science.extents import Extents
from scvdr.science.frames import direction_of

VENUS = pyproj.Geod(a=6051, f=0)


def ellipse(east, north, heading, length, width, west):
    ahead = VENUS.fwd(east, north, heading, 100)
    axis = np.cross(direction_of(north, east), direction_of(ahead[1], ahead[0]))
    extents = Extents.from_sizes(*(np.array([each]) for each in (north, east, length, width, axis)))
    return shapely.from_wkb(ellipses(extents, west)[0])


@pytest.mark.parametrize("west", [-180, 0, 23.5])
@pytest.mark.parametrize("place", ["anywhere", "seam", "north", "south"])
def test_an_ellipse_holds_what_lies_within_its_axes(west, place):
    random = np.random.default_rng(7)
    for _ in range(25):
        east, north = random.uniform(0, 360), random.uniform(-89, 89)
        if place == "seam":
            east = west + random.normal(0, 0.2)
        elif place != "anywhere":
            north = (90 - random.uniform(0.001, 1.5)) * (1 if place == "north" else -1)
        heading, (length, width) = random.uniform(0, 360), random.uniform(20, 250, 2)

        shape = ellipse(east, north, heading, length, width, west)

        assert shape.is_valid
        assert west <= shape.bounds[0] < shape.bounds[2] <= west + 360
        turn = random.uniform(0, 2 * np.pi, 200)
        reach = random.choice([0.1, 0.6, 0.97, 1.03, 1.5], 200)
        ahead, right = reach * length / 2 * np.cos(turn), reach * width / 2 * np.sin(turn)
        bearing = heading + np.degrees(np.arctan2(right, ahead))
        x, y, _ = VENUS.fwd([east] * 200, [north] * 200, bearing, np.hypot(ahead, right))
        inside = shapely.intersects_xy(shape, west + (np.array(x) - west) % 360, y)
        assert inside.tolist() == (reach < 1).tolist()


@pytest.mark.parametrize("size", [0, -1, np.nan, np.inf, 1e30])
def test_a_size_that_is_none_gives_no_shape(size):
    assert ellipse(10.0, 20.0, 0, size, 10.0, -180) is None
