import numpy as np
import pytest

import scvdr
from scvdr.science.extents import SIGHT_LINES, Extents, extents_of
from scvdr.science.footprints import read_footprints
from tests.support.data import shared


def test_the_beam_gives_the_sizes_and_directions_that_real_rdfs_state():
    tested = 0
    for label in sorted(shared("real").glob("arcdr*/rdf*.lbl")):
        product = scvdr.open(label)
        table = read_footprints(product)
        stated = extents_of(product, table)
        place = table["latitude"], table["longitude"]
        derived = Extents.from_sizes(*place, *SIGHT_LINES["RDF"].measure(table))

        stated, derived = stated.take(stated.is_known), derived.take(stated.is_known)
        np.testing.assert_allclose(derived.half_length, stated.half_length, rtol=0.006)
        np.testing.assert_allclose(derived.half_width, stated.half_width, rtol=0.006)
        assert (np.abs((derived.along * stated.along).sum(axis=1)) > np.cos(np.radians(5))).all()
        tested += len(stated)
    assert tested > 63_000


def test_an_edfs_footprint_near_periapsis(volume):
    edf = volume["EDF00376.1"]

    extents = extents_of(edf, read_footprints(edf))

    assert extents.is_known.all()
    sizes = 2 * extents.half_length[130], 2 * extents.half_width[130]
    assert sizes == pytest.approx((15, 24), abs=0.5)
    assert abs(extents.along[130, 2]) > 0.97


def test_an_nff_has_the_ellipses_of_its_anf(volume):
    anf, nff = volume["ANF00376.1"], volume["NFF00376.1"]
    rows = np.array([7, 3, 50])

    fitted = extents_of(nff, read_footprints(nff).take(rows))

    whole = extents_of(anf, read_footprints(anf))
    np.testing.assert_array_equal(fitted.rims(8), whole.take(rows).rims(8))
