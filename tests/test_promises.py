"""What was written for an earlier release still works, and what it stored still opens."""

import csv
import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import xarray
from pyarrow import parquet
from pyogrio import read_arrow

import scvdr
from scvdr.catalogs.database import ENTRIES, SOURCES, catalog_at, new_catalog, open_catalog
from scvdr.errors import collect_warnings
from scvdr.jobs.export import resume
from scvdr.jobs.export.formats import FORMATS, LAYER_FORMATS
from tests.support.bundles import RELEASED
from tests.support.command import json_lines
from tests.support.data import ROOT, SAMPLE, bits, contents, files_of
from tests.support.images import write
from tests.support.interface import interface
from tests.support.server import Server

FIRST, SECOND = RELEASED, RELEASED.with_name("0.2.0")
PROMISED = {
    release.name: json.loads((release / "interface.json").read_text())
    for release in (FIRST, SECOND)
}
VOLUME, TINY = FIRST / "MG_2101", SECOND / "MG_2101"

EDF = {"kind": "EDF", "columns": ["FOOTPRINT_NUMBER", "EMISSIVITY"]}
CRITERIA = {
    "kind": "ANF", "columns": ["FOOTPRINT_NUMBER", "SCATTERING_FUNCTION"], "flagged": "drop",
    "start": "1990-09-15T16:25", "stop": "1990-09-15T16:50", "where": "FOOTPRINT_NUMBER>1",
    "frame": "iau",
}  # fmt: skip
ELLIPSES = {"kind": "ANF", "columns": ["FOOTPRINT_NUMBER"], "shape": "ellipse"}
# The source, format and options of each folder in the second release's `exports`.
EXPORTS = {
    "box": (TINY, "csv", EDF | {"box": (-9, 9, 9, 60.5)}),
    "near": (TINY, "netcdf", EDF | {"near": (0, 40, 2000)}),
    "region": (TINY, "parquet", EDF | {"region": SECOND / "square.geojson"}),
    "criteria": (TINY, "parquet", CRITERIA),
    "pds3": (TINY / "INDEX" / "INDEX.LBL", "csv", {}),
    "pds4": (SECOND / "bundle", "csv", EDF),
    "gpkg": (TINY, "gpkg", EDF),
    "geoparquet": (TINY, "geoparquet", ELLIPSES),
}

each_release = pytest.mark.parametrize("release", PROMISED)


@pytest.fixture(scope="module")
def today():
    return interface(PROMISED["0.2.0"]["routes"])


@each_release
def test_every_name_takes_the_arguments_that_it_took(today, release):
    promised = PROMISED[release]["names"]

    assert promised.keys() - today["names"].keys() == set()
    for name, parameters in promised.items():
        now = today["names"][name]
        assert {key: now.get(key) for key in parameters} == parameters, name
        assert all("_empty" not in now[key][1] for key in now.keys() - parameters.keys()), name


@each_release
@pytest.mark.parametrize("part", ["flags", "json"])
def test_every_flag_and_json_key_is_still_there(today, release, part):
    for command, words in PROMISED[release][part].items():
        assert set(words) - set(today[part][command]) == set(), command


def test_every_finding_code_is_still_documented():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.rst"))
    codes = (SECOND / "codes.txt").read_text().split()

    assert len(codes) > 100
    assert [code for code in codes if f"``{code}``" not in manual] == []


def test_the_first_sample_reads_as_its_own_migration_does():
    assert scvdr.check(VOLUME).findings == []
    for product in scvdr.open(VOLUME):
        twin = scvdr.open(RELEASED / "bundle")[product.name]
        columns = product.read().columns[1:]  # the first holds the SFDU's length
        assert bits(product.read(columns=columns)) == bits(twin.read(columns=columns, trim=True))


def test_the_first_bundle_is_faithful_and_takes_more_discs(tmp_path):
    bundle = shutil.copytree(RELEASED / "bundle", tmp_path / "bundle")
    assert scvdr.compare(VOLUME, bundle).faithful

    assert scvdr.migrate(SAMPLE, bundle, orbits=377).ok

    assert scvdr.check(bundle).verdict.startswith("Checked 13 products: 0 errors, 0 warnings.")
    assert scvdr.compare(VOLUME, bundle, orbits=376).faithful
    assert scvdr.compare(SAMPLE, bundle, orbits=377).faithful


def test_the_second_sample_agrees_with_its_manifest_and_its_bundle(tmp_path):
    report = scvdr.check(TINY, manifest=SECOND / "MG_2101.md5")
    scvdr.manifest(TINY, tmp_path / "today.md5")

    assert (report.findings, report.manifest.verified) == ([], 30)
    assert (tmp_path / "today.md5").read_bytes() == (SECOND / "MG_2101.md5").read_bytes()
    assert scvdr.check(SECOND / "bundle").findings == []
    assert scvdr.compare(TINY, SECOND / "bundle", kind="EDF").faithful


def columns_of(file):
    """An export's values, as a reader that is not ours gives them."""
    if file.suffix == ".csv":
        rows = csv.reader(file.read_text("utf-8").splitlines())
        return {name: cells for name, *cells in zip(*rows, strict=True)}
    if file.suffix == ".nc":
        variables = xarray.load_dataset(file).variables
        return {name: variable.values.tolist() for name, variable in variables.items()}
    table = read_arrow(file)[1] if file.suffix == ".gpkg" else parquet.read_table(file)
    # The last digits of a computed outline depend on the machine.
    return table.drop_columns({"geometry", "geom"} & set(table.column_names)).to_pydict()


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_has_the_values_options_and_hashes_of_one_made_today(tmp_path, name):
    source, format, options = EXPORTS[name]
    (new,) = scvdr.export(source, tmp_path, format=format, **options).written
    old = shutil.copytree(SECOND / "exports" / name, tmp_path / "old") / new.relative_to(tmp_path)

    stored, computed = map((FORMATS | LAYER_FORMATS)[format].read_metadata, (old, new))
    hashes = {key for key in stored if key.endswith("_sha256")}
    assert hashes & {"layout_sha256", "sources_sha256"}
    for key in ("metadata_version", "options", "flagged", "records", *hashes):
        assert computed[key] == stored[key], key
    old_columns, new_columns = columns_of(old), columns_of(new)
    assert len(old_columns) > 4
    assert {column: new_columns[column] for column in old_columns} == old_columns


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_known_as_finished_and_as_ours(tmp_path, monkeypatch, name):
    source, format, options = EXPORTS[name]
    out = shutil.copytree(SECOND / "exports" / name, tmp_path / "out")

    monkeypatch.setattr(resume, "VERSION", "0.2.0")
    same = scvdr.export(source, out, format=format, **options)
    monkeypatch.setattr(resume, "VERSION", "99.0.0")
    later = scvdr.export(source, out, format=format, **options)

    # A GeoPackage of that release lacks its short arrays, and QGIS finds no CRS in it.
    assert (len(same.skipped), len(same.written)) == ((0, 1) if format == "gpkg" else (1, 0))
    assert (later.ok, later.written) == (True, same.skipped + same.written)


def test_the_catalogue_finds_a_place_and_recalls_a_fault():
    def found(listing):
        return [(each["name"], each["volume"], each["footprints"]) for each in listing["products"]]

    (listing,) = json_lines("ls", SECOND / "catalog.gpkg", "--near", "0,40,2000", code=1)
    (from_files,) = json_lines("ls", TINY, "--near", "0,40,2000")

    assert found(listing) == found(from_files)
    assert ("EDF00376.1", "MG_2101", 9) in found(listing)
    (fault,) = listing["failures"]
    assert (fault["code"], fault["record"], fault["byte"]) == ("cut-off", 12, 2994)


def test_the_catalogue_takes_more_discs(tmp_path):
    catalogue = shutil.copy(SECOND / "catalog.gpkg", tmp_path)

    scvdr.catalog(SAMPLE / "S0377_01", catalogue)

    (listing,) = json_lines("ls", catalogue, "--kind", "ANF")
    assert listing["orbits"] == [376, 377]


def test_the_catalogue_is_written_again_as_it_was_stored(tmp_path):
    def stored(file):
        with closing(sqlite3.connect(file)) as database:
            tables = [database.execute(f"SELECT * FROM {name}") for name in (SOURCES, ENTRIES)]
            return [(table.description, table.fetchall()) for table in tables]

    old = shutil.copy(SECOND / "catalog.gpkg", tmp_path)
    with (
        open_catalog(catalog_at(Path(old))) as catalogue,
        new_catalog(tmp_path / "new.gpkg") as new,
    ):
        for number, source in enumerate(catalogue.sources):
            new.add_source(number, source)
            for entry in catalogue.entries(source):
                new.add(entry, catalogue.track(entry))

    assert stored(tmp_path / "new.gpkg") == stored(old)


def test_the_subset_checks_and_takes_more_products(tmp_path):
    mirror = shutil.copytree(SECOND / "subset", tmp_path / "mirror")
    before = scvdr.check(mirror)

    with Server(TINY) as server:
        assert scvdr.fetch(server.url, mirror, kind="OHF").ok

    after = scvdr.check(mirror)
    assert (before.findings, before.products, before.not_fetched) == ([], 1, 6)
    assert (after.findings, after.products, after.not_fetched) == ([], 2, 5)


def test_the_repaired_image_reads_whole_and_says_what_was_rebuilt(tmp_path):
    image = write(tmp_path / "x.iso", gzip.decompress((SECOND / "repaired.iso.gz").read_bytes()))
    shutil.copy(SECOND / "repaired.iso.map", tmp_path / "x.iso.map")

    assert [each.code for each in scvdr.check(image).findings] == ["rebuilt-directory"]
    with pytest.warns(scvdr.ScvdrWarning, match="has rebuilt it"):
        assert contents(image) == contents(TINY)
    with collect_warnings():
        assert scvdr.extract(image, tmp_path / "files").ok
    assert files_of(tmp_path / "files") == files_of(TINY)
