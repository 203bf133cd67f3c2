"""A catalogue gives what its sources give, opens less, and trusts nothing that has changed."""

import os
import shutil
import sqlite3
import subprocess
import warnings
from contextlib import closing

import geopandas
import pytest
import shapely

import scvdr
from scvdr.storage.local import FolderStore
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, bits, cut, file_in, files_of, refused, set_value, shared
from tests.support.images import pycdlib_image, write, zipped

pytestmark = pytest.mark.filterwarnings("ignore::scvdr.ScvdrWarning")

EMPTY = (120, 0, 100)


@pytest.fixture(scope="module")
def discs(tmp_path_factory):
    """Two volumes whose tracks lie far apart, and a circle on the first track of each."""
    top = tmp_path_factory.mktemp("discs")
    circles = []
    for name, orbit in (("MG_2101", 376), ("MG_2102", 800)):
        scvdr.write_sample(top / name, orbits=2, tiny=True, first_orbit=orbit, volume_id=name)
        anf = scvdr.load(top / name, kind="ANF")
        circles.append((float(anf["longitude"][2]), float(anf["latitude"][2]), 5))
    return top, *circles


@pytest.fixture
def shelf(discs, tmp_path):
    return shutil.copytree(discs[0], tmp_path / "shelf")


@pytest.fixture
def here(discs):
    return discs[1]


@pytest.fixture
def there(discs):
    return discs[2]


@pytest.fixture
def opened(monkeypatch):
    """The names of the local data files that are opened."""
    names, open_file = set(), FolderStore._opened

    def spy(store, parts, *rest):
        names.update([parts[-1]] if parts[-1].endswith(".1") else [])
        return open_file(store, parts, *rest)

    monkeypatch.setattr(FolderStore, "_opened", spy)
    return names


def catalogued(*sources):
    path = sources[0].parent / "magellan.gpkg"
    scvdr.catalog(sources, path)
    return path


def near(circle):
    return "--near=" + ",".join(map(str, circle))


def loaded(source, **criteria):
    try:
        table = scvdr.load(source, **criteria)
    except scvdr.ScvdrError as fault:
        return fault.finding
    return bits(table), len(table) and table.fields  # with no file read, the built-in ones stand


def assert_same(catalog, source, circle, code=0, kinds=("ANF", "NFF")):
    for kind in kinds:
        assert loaded(catalog, kind=kind, near=circle) == loaded(source, kind=kind, near=circle)
    listings = [json_lines("ls", each, near(circle), code=code)[0] for each in (catalog, source)]
    for listing in listings:
        listing["failures"].sort(key=str)
    assert listings[0] == listings[1]
    return listings[0]


def test_a_job_opens_only_what_matches(shelf, there, opened):
    catalog = catalogued(shelf)
    opened.clear()

    run("ls", catalog, near(there))
    scvdr.load(catalog, kind="ANF", near=EMPTY)
    assert not opened
    scvdr.load(catalog, kind="NFF", near=there)
    assert opened == {"NFF00800.1", "ANF00800.1"}


def test_results_are_the_same(shelf, here):
    catalog = catalogued(shelf)
    start = scvdr.load(shelf, kind="EDF", orbits=377)["time_utc"][-1]

    assert assert_same(catalog, shelf, here)["volumes"] == ["MG_2101"]
    assert json_lines("ls", catalog) == json_lines("ls", shelf)
    for criteria in (
        {"kind": "EDF", "start": start},
        {"kind": "OHF", "orbits": "377-800"},
        {"near": here},
        {"columns": ["EMISSIVITY"], "near": EMPTY},
        {"kind": "ANF", "columns": ["reflectivity"], "near": EMPTY, "frame": "iau"},
        {"kind": "NFF", "where": "RMS_SLOPE>0", "near": EMPTY},
        *({"kind": kind, "near": EMPTY} for kind in ("ANF", "GMF", "SIF", "OHF")),
    ):
        assert loaded(catalog, **criteria) == loaded(shelf, **criteria), criteria


def test_it_is_a_source_for_the_other_jobs(shelf, here, tmp_path):
    catalog = catalogued(shelf)
    for source in (catalog, shelf):
        run("export", source, near(here), "--format=csv", "-o", tmp_path / f"out{source.suffix}.d")

    assert files_of(tmp_path / "out.gpkg.d") == files_of(tmp_path / "out.d") != {}
    assert run("check", catalog).stdout == run("check", shelf).stdout
    assert scvdr.compare(catalog, shelf, kind="EDF").ok


def test_real_files(tmp_path):
    folder = shared("real/arcdr")
    assert scvdr.catalog(folder, tmp_path / "arcdr.gpkg").products == 4

    listing = assert_same(tmp_path / "arcdr.gpkg", folder, (327.6, 20.5, 100), kinds=["ADF", "RDF"])

    assert [(each["name"], each["orbit"]) for each in listing["products"]] == [("ADF00376.3", 376)]


def test_images_archives_and_bundles(shelf, here, there, tmp_path):
    media = tmp_path / "media"
    write(media / "one.iso", pycdlib_image(files_of(shelf / "MG_2101")))
    inside = {f"a/b/{name}": data for name, data in files_of(shelf / "MG_2102").items()}
    write(media / "two.zip", zipped(inside))
    scvdr.migrate(shelf / "MG_2101", media / "bundle", kind="ANF", orbits=376)
    catalog = catalogued(media)

    assert assert_same(catalog, media, here)["products"]
    assert assert_same(catalog, media, there)["volumes"] == ["MG_2102"]
    os.utime(media / "two.zip")
    report = scvdr.catalog(media, catalog)
    assert {"two.zip" in path for path in report.updated} == {True}


@pytest.mark.parametrize(
    ("harm", "code"),
    [
        (lambda shelf: cut(file_in(shelf, "ANF00801.1"), 900), 1),
        (lambda shelf: file_in(shelf, "ANF00801.1").unlink(), 1),
        (lambda shelf: write(shelf / "MG_2103.iso", bytes(50_000)), 1),
        (lambda shelf: shutil.copy(file_in(shelf, "ANF00376.1"), shelf), 0),
        (
            lambda shelf: set_value(
                shelf / "MG_2102/S0800_01/ANF00800.1", "LATITUDE_OF_NADIR", 9e30
            ),
            0,
        ),
    ],
    ids=["damaged", "missing", "unread", "copied", "garbage"],
)
def test_faults_anywhere_are_reported_as_without_it(shelf, here, harm, code):
    before = shutil.copy(catalogued(shelf), shelf.parent / "before.gpkg")
    harm(shelf)

    run("catalog", shelf, "-o", shelf.parent / "magellan.gpkg", code=code)

    for catalog in (before, shelf.parent / "magellan.gpkg"):
        assert_same(catalog, shelf, here, code)
        salvaged = [loaded(each, kind="ANF", near=here, salvage=True) for each in (catalog, shelf)]
        assert salvaged[0] == salvaged[1]


def test_copies_that_differ_are_a_conflict_even_far_away(shelf, here, tmp_path):
    other = shutil.copytree(shelf / "MG_2102", tmp_path / "other")
    set_value(file_in(other, "ANF00800.1"), "LATITUDE_OF_NADIR", 1)

    for sources in ([catalogued(shelf), other], catalogued(shelf, other)):
        with refused("name-conflict"):
            scvdr.load(sources, kind="ANF", near=here)


def test_a_change_is_noticed_though_size_and_time_stay(shelf, opened):
    catalog, path = catalogued(shelf), file_in(shelf, "ANF00801.1")
    status = path.stat()
    set_value(path, "LONGITUDE_OF_NADIR", EMPTY[0])
    set_value(path, "LATITUDE_OF_NADIR", EMPTY[1])
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    opened.clear()

    with pytest.warns(scvdr.ScvdrWarning, match="has changed since .* 1 product .NFF00801.1"):
        assert scvdr.load(catalog, kind="NFF", near=EMPTY)["orbit"].tolist() == [801]
    assert opened == {"NFF00801.1", "ANF00801.1"}


def test_a_second_run_reads_only_what_is_new_or_changed(shelf, there, tmp_path, opened):
    shutil.move(shelf / "MG_2102", tmp_path)
    catalog = catalogued(shelf)
    opened.clear()
    assert len(scvdr.catalog(shelf, catalog).unchanged) == 13
    assert not opened

    shutil.move(tmp_path / "MG_2102", shelf)
    assert assert_same(catalog, shelf, there)["orbits"] == [800]
    set_value(file_in(shelf, "EDF00377.1"), "EMISSIVITY", 0)
    opened.clear()
    report = scvdr.catalog(shelf / "MG_2102", catalog)

    assert (len(report.added), len(report.unchanged), report.products) == (13, 12, 26)
    assert {name for name in opened if "003" in name} == {"EDF00377.1"}
    shutil.rmtree(shelf / "MG_2101")
    assert len(scvdr.catalog(catalog, catalog).removed) == 13


def test_offline_discs_are_listed_and_only_the_needed_ones_missed(shelf, here, there, tmp_path):
    catalog = catalogued(shelf)
    (online,) = json_lines("ls", catalog, near(there))
    expected = loaded(shelf, kind="ANF", near=here)
    shutil.move(shelf / "MG_2102", tmp_path)

    (offline,) = json_lines("ls", catalog, near(there))

    assert offline == {**online, "offline": [f"MG_2102 at {shelf / 'MG_2102'}"]}
    assert loaded(catalog, kind="ANF", near=here) == expected
    with refused("offline-source", "MG_2102 is offline .* 1 chosen product there, of orbit 800"):
        scvdr.load(catalog, kind="ANF", near=there)
    assert "MG_2102 is offline" in run("ls", catalog, "--where=orbit>0", code=1).stderr
    assert not scvdr.check(catalog).ok


def test_a_source_that_moved_replaces_its_old_place(shelf, here, tmp_path):
    catalog = catalogued(shelf)
    moved = shelf.rename(tmp_path / "moved")
    assert loaded(catalog, kind="ANF", near=here).code == "offline-source"

    assert scvdr.catalog(moved, catalog).products == 26
    assert_same(catalog, moved, here)


def test_discs_take_turns_in_one_drive(shelf, here, there, tmp_path):
    drive = tmp_path / "cdrom"
    for name in ("MG_2101", "MG_2102"):
        (shelf / name).rename(drive)
        catalog = catalogued(drive)
        drive.rename(shelf / name)
    drive.mkdir()

    assert "on MG_2101" in run("ls", catalog, near(here)).stdout
    drive.rmdir()
    (shelf / "MG_2101").rename(drive)
    assert loaded(catalog, kind="ANF", near=here) == loaded(drive, kind="ANF", near=here)
    assert loaded(catalog, kind="ANF", near=there).message.startswith("MG_2102 is offline")


def test_a_server_is_asked_only_for_what_matches(shelf, there, server, tmp_path):
    catalog, url = tmp_path / "remote.gpkg", f"{server.url}/shelf"
    assert len(scvdr.catalog(url, catalog).added) == 26
    assert len(scvdr.catalog(url, catalog).unchanged) == 26
    server.asked.clear()

    assert "MG_2102" in run("ls", catalog, near(there)).stdout
    assert not server.asked
    assert loaded(catalog, kind="ANF", near=there) == loaded(shelf, kind="ANF", near=there)
    assert not [path for _, path in server.asked if "MG_2101" in path or "0801" in path]
    file_in(shelf, "ANF00800.1").unlink()
    assert loaded(catalog, kind="ANF", near=there).code == "missing-file"
    with refused("bad-request", "keeps no password"):
        scvdr.catalog(url.replace("//", "//me:secret@"), catalog)


def test_it_may_lie_among_its_sources(shelf, here, monkeypatch):
    monkeypatch.chdir(shelf)
    run("catalog", ".", "-o", "magellan.gpkg")
    run("export", "magellan.gpkg", near(here), "-o", "tables")
    monkeypatch.chdir(shelf.parent)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(scvdr.load(shelf / "magellan.gpkg", kind="ANF", near=here)) == 1
    assert scvdr.check(shelf).findings == []


def test_it_opens_as_a_coverage_map(tmp_path):
    scvdr.catalog(SAMPLE, tmp_path / "sample.gpkg")
    edf = scvdr.load(SAMPLE, kind="EDF", orbits=377)

    layer = geopandas.read_file(tmp_path / "sample.gpkg").set_index("name")

    row = layer.loc["EDF00377.1"]
    points = shapely.points((edf["longitude"] + 180) % 360 - 180, edf["latitude"])
    assert (len(layer), layer.crs.ellipsoid.semi_major_metre) == (19, 6_051_800)
    assert (row.orbit, row.volume, row.footprints) == (377, "MG_2101", 260)
    assert row.start.to_datetime64() == edf["time_utc"][0].astype("M8[ms]")
    assert shapely.distance(row.geometry, points).max() < 0.021
    if shutil.which("ogrinfo"):
        words = ["ogrinfo", "-so", "-al", tmp_path / "sample.gpkg"]
        shown = subprocess.run(words, capture_output=True, text=True, check=True)
        assert (shown.stdout.count("Feature Count"), shown.stderr) == (1, "")
        assert "frame=VBF85" in shown.stdout


def test_other_files_are_neither_believed_nor_overwritten(shelf, tmp_path):
    newer, units = catalogued(shelf), tmp_path / "units.gpkg"
    halved = write(tmp_path / "halved.gpkg", newer.read_bytes()[:60_000])
    geopandas.GeoSeries([shapely.box(0, 0, 1, 1)], crs="EPSG:4326").to_file(units)
    with closing(sqlite3.connect(newer)) as database, database:
        database.execute("UPDATE gpkgext_scvdr_about SET value = 2 WHERE name = 'format_version'")

    for file, words in ((newer, "format version 2"), (units, "--region"), (halved, "malformed")):
        before = file.read_bytes()
        assert words in run("ls", file, code=2).stderr
        assert words in run("catalog", shelf, "-o", file, code=2).stderr
        assert file.read_bytes() == before


def test_a_run_that_is_stopped_leaves_the_catalogue_as_it_was(shelf):
    catalog = catalogued(shelf / "MG_2101")
    before = files_of(shelf)

    def stop(done, _):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scvdr.catalog(shelf / "MG_2102", catalog, progress=stop)

    assert files_of(shelf) == before
