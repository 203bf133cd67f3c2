import shutil

import numpy as np
import pytest

import scvdr
from scvdr.errors import collect_warnings
from scvdr.storage.local import FolderStore
from tests.support.data import SAMPLE, bits, cut, file_in, patch, refused, set_value


@pytest.fixture(scope="module")
def anf():
    return scvdr.load(SAMPLE, kind="ANF")


def test_orbit_time_and_place_are_added(anf):
    assert anf.columns[-4:] == ["orbit", "time_utc", "latitude", "longitude"]
    assert anf["orbit"].tolist() == [376] * 84 + [377] * 84 + [378] * 84
    assert (anf["latitude"] == anf["LATITUDE_OF_NADIR"]).all()
    assert (anf["longitude"] == anf["LONGITUDE_OF_NADIR"]).all()
    assert (anf["time_utc"] == scvdr.tdb_to_utc(anf["FOOTPRINT_TIME"])).all()


@pytest.mark.parametrize("box", [(350, -50, 2, 30), (-10, -50, 2, 30)])
def test_a_box_across_longitude_zero(anf, box):
    east, north = anf["longitude"], anf["latitude"]
    inside = ((east >= 350) | (east <= 2)) & (north >= -50) & (north <= 30)

    chosen = scvdr.load(SAMPLE, kind="ANF", box=box)

    assert bits(chosen) == bits(anf.take(inside))
    assert chosen["longitude"].min() < 2 < 350 < chosen["longitude"].max()


def test_time_limits_are_inclusive(anf):
    start, stop = anf["time_utc"][[80, 90]]

    chosen = scvdr.load(SAMPLE, kind="ANF", start=f"{start}Z", stop=stop)

    assert bits(chosen) == bits(anf.take(slice(80, 91)))


def test_an_nff_takes_its_place_from_its_anf_by_footprint_number(copy, anf):
    numbers = anf["FOOTPRINT_NUMBER"]
    set_value(file_in(copy, "NFF00376.1"), "FOOTPRINT_NUMBER", numbers[9], record=0)
    set_value(file_in(copy, "NFF00376.1"), "FOOTPRINT_NUMBER", 9999, record=1)

    with pytest.warns(scvdr.ScvdrWarning, match="no time or place for 1 footprint"):
        nff = scvdr.load(copy, kind="NFF")

    np.testing.assert_array_equal(
        nff["latitude"], [anf["latitude"][9], np.nan, *anf["latitude"][2:]]
    )


def test_an_nff_without_its_anf_cannot_be_placed(tmp_path):
    with pytest.warns(scvdr.ScvdrWarning), refused("no-place", "needs its ANF"):
        scvdr.load(shutil.copy(file_in(SAMPLE, "NFF00376.1"), tmp_path), box=(0, 0, 10, 10))


def test_what_is_not_selected_is_not_opened(monkeypatch):
    opened, open_file = set(), FolderStore._opened
    monkeypatch.setattr(
        FolderStore, "_opened", lambda s, p, *at: opened.add(p[-1]) or open_file(s, p, *at)
    )

    table = scvdr.load(SAMPLE, kind="EDF", orbits=[377], columns=["emissivity"])

    assert table.columns == ["EMISSIVITY", "orbit", "time_utc", "latitude", "longitude"]
    assert {name for name in opened if "0037" in name} == {"EDF00377.1", "EDF00377.LBL"}


def test_a_product_on_two_discs_counts_once(copy):
    assert len(scvdr.load([SAMPLE, copy], kind="GMF")) == 6

    set_value(file_in(copy, "GMF00376.1"), "NADIR_LATITUDE", 0)
    with refused("name-conflict"):
        scvdr.load([SAMPLE, copy], kind="GMF")


def test_a_damaged_product_is_never_left_out_silently(copy):
    cut(file_in(copy, "EDF00377.1"), 30_000)

    with refused("cut-off"):
        scvdr.load(copy, kind="EDF")


@pytest.mark.parametrize(
    ("criteria", "code", "words"),
    [
        ({"orbits": 1}, "bad-request", "selection is empty"),
        ({"box": (0, 10, 10, 0)}, "bad-request", "SOUTH < NORTH"),
        ({"box": (0, 0, 10)}, "bad-request", "four numbers"),
        ({"start": "yesterday"}, "bad-request", "not a time"),
        ({"start": "1991-01-01", "stop": "1990-01-01"}, "bad-request", "after the stop"),
        ({"columns": ["EMISIVITY"]}, "unknown-name", "Nearest: EMISSIVITY"),
        ({"kind": None}, "bad-request", "one kind"),
    ],
)
def test_bad_requests(criteria, code, words):
    with refused(code, words):
        scvdr.load(SAMPLE, **{"kind": "EDF", **criteria})


def test_a_disc_and_its_migration_count_once(bundle):
    with pytest.warns(scvdr.ScvdrWarning, match="gmf00376_1.xml: is left out"):
        assert len(scvdr.load([bundle, SAMPLE], kind="GMF")) == 6


def test_a_file_that_the_index_lacks_is_taken_too(copy):
    shutil.copy(file_in(copy, "EDF00378.1"), copy / "S0378_01/EDF00378.2")

    with (
        pytest.warns(scvdr.ScvdrWarning, match="EDF00378.1: is taken beside a later version"),
        pytest.warns(scvdr.ScvdrWarning, match="EDF00378.2: is not in the index"),
    ):
        assert len(scvdr.load(copy, kind="EDF", orbits="377-378")) == 3 * 260
    with pytest.warns(scvdr.ScvdrWarning):
        assert scvdr.compare(copy, SAMPLE, kind="EDF").counts == {"product": 1}


def test_a_file_under_another_orbits_name(copy):
    shutil.copy(file_in(copy, "EDF00377.1"), file_in(copy, "EDF00376.1"))

    with pytest.warns(scvdr.ScvdrWarning, match="named for orbit 376, but 0*377"):
        scvdr.load(copy, kind="EDF")


def test_losses_add_up(copy):
    for name in ("EDF00376.1", "EDF00378.1"):
        cut(file_in(copy, name), 30_000)

    with pytest.warns(scvdr.ScvdrWarning):
        table = scvdr.load(copy, kind="EDF", salvage=True)

    assert (len(table), table.losses.records) == (780 - 2 * 137, 2 * 137)


def test_an_nff_with_a_damaged_anf_is_named(copy):
    cut(file_in(copy, "ANF00376.1"), 5000)

    with refused("no-place", "NFF00376.1: needs its ANF .*ANF00376.1: record 5"):
        scvdr.load(copy, kind="NFF")


def test_losses_of_unknown_size_are_still_losses(copy):
    file_in(copy, "EDF00376.LBL").unlink()
    patch(file_in(copy, "EDF00376.1"), 0, bytes(2048))

    with pytest.warns(scvdr.ScvdrWarning):
        table = scvdr.load(copy, kind="EDF", salvage=True)

    assert str(table.losses).startswith("lost an unknown number of records in bytes 0-")


@pytest.mark.parametrize("where", ["longitude>-40", "look!=lft", "polarization!=hh"])
def test_a_value_that_never_occurs_is_warned_of(where):
    with pytest.warns(scvdr.ScvdrWarning, match="never occurs"):
        table = scvdr.load(SAMPLE, kind="EDF", orbits=376, where=where)

    assert len(table) == 260


def test_two_versions_in_one_table_are_warned_of(tmp_path):
    for version in (1, 2):
        shutil.copy(file_in(SAMPLE, "EDF00376.1"), tmp_path / f"EDF00376.{version}")

    with collect_warnings() as by_load:
        table = scvdr.load(tmp_path)
    with collect_warnings() as by_export:
        scvdr.export(tmp_path, tmp_path / "layers", format="geoparquet")

    assert len(table) == 520
    twice = [each.path[-10:] for each in by_load + by_export if each.code == "several-versions"]
    assert twice == ["EDF00376.1"] * 2
