"""Footprints spread over cells, against brute force with PROJ's geodesics."""

import numpy as np
import pytest

from scvdr.geo.areas import PLANET, Box
from scvdr.geo.grid import MapGrid, Totals
from tests.support.places import places_within, random_ellipses, squared_radius

CASES = {
    "plains": (Box(13, 3, 8, 11), 0.1, (14.5, 9.5), (10, 90)),
    "small footprints": (Box(13, 3, 8, 11), 0.7, (14.5, 9.5), (2, 30)),
    "prime meridian": (Box(-1.5, 3, -41, -39), 0.1, (359.9, -40), (10, 90)),
    "date line": (Box(178, 4, 59, 61), 0.13, (-180, 60), (10, 90)),
    "cut of the planet": (PLANET, 7, (180, 6), (50, 900)),
    "cut of a band": (Box(0, 360, -0.5, 0.5), 0.7, (0, 0), (30, 200)),
    "north pole": (Box(-180, 360, 87, 90), 1, (0, 90), (30, 400)),
    "south pole": (Box(-180, 360, -90, -87.5), 0.7, (0, -90), (30, 400)),
    "sector at a pole": (Box(170, 25, 88, 90), 0.25, (0, 90), (30, 400)),
    "two cells": (PLANET, 180, (0, 89), (30, 400)),
}


def spread(grid, extents, values):
    totals, weights = Totals(grid), np.zeros(grid.shape)
    for binned in grid.spread(extents, values):
        totals.add(binned)
        weights.flat[binned.cells] += binned.weights
    return *totals.finish(), weights


def weights_by_brute_force(grid, ellipse):
    """Try 100 places along the nearest meridian of every cell that is within reach."""
    (rows, columns), step, box = grid.shape, grid.resolution, grid.box
    west = box.west + step * np.arange(columns)
    meridians = np.linspace(west, np.minimum(west + step, box.west + 360), 2)
    apart = np.abs((meridians - ellipse[0] + 180) % 360 - 180)
    is_own = (ellipse[0] - west) % 360 <= meridians[1] - west
    nearest = np.where(is_own, ellipse[0], meridians[apart.argmin(axis=0), range(columns)])
    weights, reach = np.full(grid.shape, -1.0), np.degrees(ellipse[3:].max() / 2 / 6051)
    for row in range(rows):
        north = min(box.north - row * step, ellipse[1] + reach)
        south = max(box.north - (row + 1) * step, ellipse[1] - reach, -90)
        if south < north:
            tried = np.linspace(south, north, 100)[:, None]
            weights[row] = 1 - squared_radius(ellipse, nearest, tried).min(axis=0)
    return weights


@pytest.mark.parametrize("case", CASES)
def test_each_footprint_has_the_stated_weight_in_each_cell(case):
    box, resolution, place, sizes = CASES[case]
    grid = MapGrid(box, resolution)
    extents, ellipses = random_ellipses(np.random.default_rng(3), *place, 4, 150, sizes)

    covered = 0
    for number, ellipse in enumerate(ellipses):
        *_, count, weights = spread(grid, extents.take([number]), np.ones(1))

        expected = weights_by_brute_force(grid, ellipse)
        np.testing.assert_allclose(weights, expected.clip(0), atol=0.01)
        is_clear = np.abs(expected) > 0.01
        np.testing.assert_array_equal(count[is_clear], expected[is_clear] > 0)
        covered += count.sum()
    assert covered >= 4


@pytest.mark.parametrize("case", CASES)
def test_cells_have_weighted_statistics_however_the_work_is_cut_up(case, monkeypatch):
    box, resolution, place, sizes = CASES[case]
    grid, random = MapGrid(box, resolution), np.random.default_rng(4)
    extents, _ = random_ellipses(random, *place, 30, 150, sizes)
    values = random.normal(6051, 0.001, 30)
    each = np.array([spread(grid, extents.take([n]), values[[n]])[-1] for n in range(30)])
    monkeypatch.setattr("scvdr.geo.grid._BATCH", 100)

    mean, std, count, _ = spread(grid, extents, values)

    np.testing.assert_array_equal(count, (each > 0).sum(axis=0))
    np.testing.assert_array_equal(np.isnan(mean), count == 0)
    weights = each[:, count > 0]
    expected = values @ weights / weights.sum(axis=0)
    variance = (weights * (values[:, None] - expected) ** 2).sum(axis=0) / weights.sum(axis=0)
    np.testing.assert_allclose(mean[count > 0], expected, rtol=1e-13)
    np.testing.assert_allclose(std[count > 0], np.sqrt(variance), atol=1e-9)


def test_a_footprint_counts_in_the_cells_that_it_covers_and_no_others():
    grid = MapGrid(Box(-180, 360, 50, 90), 0.5)
    for north in (55, 80, 89.5):
        extents, ellipses = random_ellipses(np.random.default_rng(5), 180, north, 5, 50, (60, 90))
        for number, ellipse in enumerate(ellipses):
            counted = np.flatnonzero(spread(grid, extents.take([number]), np.ones(1))[2])

            east, latitude = places_within(ellipse, 0.9)
            assert np.isin(grid.cells(latitude, east), counted).all()
            rows = np.divmod(counted, grid.shape[1])[0]
            assert (np.abs(89.75 - rows / 2 - ellipse[1]) < 0.25 + 0.43).all()
