import shutil

import pytest

import scvdr
from scvdr.batch.duplicates import newest_versions
from tests.support.data import SAMPLE


def test_of_two_versions_of_an_orbit_the_later_one_is_taken(tmp_path):
    for name in ("EDF00376.1", "EDF00376.2", "EDF00376.10"):
        shutil.copy(SAMPLE / "S0376_01" / "EDF00376.1", tmp_path / name)
    shutil.copy(SAMPLE / "S0377_01" / "EDF00377.1", tmp_path)

    with pytest.warns(scvdr.ScvdrWarning, match="EDF00376.10 is a later version") as caught:
        kept = newest_versions(list(scvdr.open(tmp_path)))

    assert [product.name for product in kept] == ["EDF00376.10", "EDF00377.1"]
    assert len(caught) == 2
