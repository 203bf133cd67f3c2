"""What was written for release 0.1.0 still works, and what it stored still opens."""

import json
import shutil

import pytest

import scvdr
from tests.support.bundles import RELEASED
from tests.support.data import SAMPLE, bits
from tests.support.interface import interface

PROMISED = json.loads((RELEASED / "interface.json").read_text())
VOLUME = RELEASED / "MG_2101"


@pytest.fixture(scope="module")
def today():
    return interface()


def test_every_name_takes_the_arguments_that_it_took(today):
    assert PROMISED["names"].keys() - today["names"].keys() == set()
    for name, parameters in PROMISED["names"].items():
        now = today["names"][name]
        assert {key: now.get(key) for key in parameters} == parameters, name
        assert all("_empty" not in now[key][1] for key in now.keys() - parameters.keys()), name


@pytest.mark.parametrize("part", ["flags", "json"])
def test_every_flag_and_json_key_is_still_there(today, part):
    for command, words in PROMISED[part].items():
        assert set(words) - set(today[part][command]) == set(), command


def test_its_sample_reads_as_its_own_migration_does():
    assert scvdr.check(VOLUME).findings == []
    for product in scvdr.open(VOLUME):
        twin = scvdr.open(RELEASED / "bundle")[product.name]
        columns = product.read().columns[1:]  # the first holds the SFDU's length
        assert bits(product.read(columns=columns)) == bits(twin.read(columns=columns, trim=True))


def test_its_bundle_is_faithful_and_takes_more_discs(tmp_path):
    bundle = shutil.copytree(RELEASED / "bundle", tmp_path / "bundle")
    assert scvdr.compare(VOLUME, bundle).faithful

    assert scvdr.migrate(SAMPLE, bundle, orbits=377).ok

    assert scvdr.check(bundle).verdict == "Checked 13 products: 0 errors, 0 warnings."
    assert scvdr.compare(VOLUME, bundle, orbits=376).faithful
    assert scvdr.compare(SAMPLE, bundle, orbits=377).faithful
