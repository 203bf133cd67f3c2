"""Every file met has a place, and no job claims more than it looked at."""

import gzip
import shutil
import warnings

import pytest

import scvdr
from scvdr.sources import survey
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, bits, cut, file_in, files_of, patch, refused, shared
from tests.support.images import pycdlib_image, write, write_tree

LABEL = b"""PDS_VERSION_ID = PDS3
RECORD_TYPE = FIXED_LENGTH
RECORD_BYTES = 2
%b
OBJECT = TABLE
  INTERCHANGE_FORMAT = BINARY
  ROWS = 1
  ROW_BYTES = 2
  OBJECT = COLUMN
    NAME = A
    DATA_TYPE = MSB_INTEGER
    START_BYTE = 1
    BYTES = 2
  END_OBJECT
END_OBJECT
END
"""
PICTURE = b"""PDS_VERSION_ID = PDS3
^IMAGE = "P.IMG"
OBJECT = IMAGE
  LINES = 1
  LINE_SAMPLES = 4
  SAMPLE_BITS = 8
END_OBJECT
END
"""
TEXT_LABEL = b"CCSD3ZF0000100000001NJPL3IF0PDS200000001\r\nOBJECT = TEXT\r\nEND_OBJECT\r\nEND\r\n"
OWN_FILES = {
    "AAREADME.TXT": TEXT_LABEL + b"Read me",
    "ERRATA.TXT": TEXT_LABEL,
    "CATALOG/INST.DAT": b"OBJECT = 'odd",
    "CATALOG/DATASET.CAT": TEXT_LABEL,
    "DOCUMENT/SCVDR.ASC": b"Stanford",
    "DOCUMENT/SCVDR.LBL": b'PDS_VERSION_ID = PDS3\n^TEXT = "SCVDR.ASC"\nEND\n',
    "DOCUMENT/SCVDR.PS": b"%!PS\0\1",
    "GEOMETRY/GEOMINFO.TXT": TEXT_LABEL,
    "INDEX/INDXINFO.TXT": TEXT_LABEL,
    "SOFTWARE/SCV_RDR.C": b"int main();",
    "SOFTWARE/MAKEFILE.MAK": b"all:",
}


@pytest.fixture(scope="module")
def image():
    return pycdlib_image(files_of(SAMPLE))


def last_line(result):
    return result.stdout.splitlines()[-1]


def test_a_discs_own_files_and_a_users_notes_are_no_finding(copy):
    notes = {"notes.md": b"Maat Mons", "map.png": b"\x89PNG\0", "out/EDF00376.1.parquet": b"PAR1\0"}
    write_tree(copy, OWN_FILES | notes)

    found = survey(copy)

    assert (found.unread, found.passed_over, len(found.products)) == ([], [], 19)
    assert {str(copy / name) for name in OWN_FILES | notes} <= set(map(str, found.other_files))
    assert (
        last_line(run("check", copy))
        == "Checked 19 products: 0 errors, 0 warnings. No checksums were verified."
    )


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("b.iso", lambda image: image[:32768] + bytes(2048) + image[34816:]),
        ("b.xyz", lambda image: image[:32768] + bytes(2048) + image[34816:]),
        ("b.iso.gz", lambda image: gzip.compress(image, 1)[:5000]),
        ("b.7z", lambda _: b"7z\xbc\xaf\x27\x1c" + bytes(100)),
        ("b.mdf", lambda _: b""),
        ("b.iso", lambda _: pycdlib_image({"SONG.TXT": b"la"})),
        ("anf00376_1.dat", lambda _: file_in(SAMPLE, "ANF00376.1").read_bytes()),
        ("ANF00376.1.bak", lambda _: b"garbled"),
        ("T.TAB", lambda _: b"1,2\r\n"),
        ("T.LBL", lambda _: LABEL[:70]),
    ],
)
def test_what_looks_like_data_but_was_not_read_is_a_finding(tmp_path, image, name, spoil):
    shelf = write_tree(tmp_path / "shelf", {"a.iso": image, name: spoil(image)})

    (report,) = json_lines("check", shelf, code=1)
    exported = run("export", shelf, "-o", tmp_path / "out", "--format", "csv", "--kind", "ANF",
                   "--columns", "nr_lat", code=1)  # fmt: skip

    assert (report["ok"], report["products"], report["unread"]) == (False, 19, [str(shelf / name)])
    assert "; 1 file or folder could not be read." in report["verdict"]
    assert name in exported.stderr
    assert "1 failed" in last_line(exported)


@pytest.mark.parametrize("name", ["readme.txt", "picture.png", "software/disc", "MG_2101/d.iso"])
def test_a_disc_is_found_under_any_name(copy, image, name):
    write(copy.parent / name, image)

    assert scvdr.check(copy.parent).products == 38


def zeroed(image, *marks):
    """The image with zeros in the sector that holds each mark."""
    for mark in marks:
        start = image.index(mark) // 2048 * 2048
        image = image[:start] + bytes(2048) + image[start + 2048 :]
    return image


def test_the_products_of_a_lost_directory_do_not_count_as_checked(tmp_path, image):
    disc = write(tmp_path / "a.iso", zeroed(image, b"ANF00377.1;1"))

    report = scvdr.check(disc)

    assert (report.ok, report.products, len(report.unreached)) == (False, 13, 6)
    assert "checked 13 of 19 products" in report.verdict
    assert len(scvdr.load(disc, kind="ANF", orbits=[376, 378])) == 168
    with refused("bad-image", "S0377_01"):
        scvdr.load(disc, kind="ANF")


def test_with_the_index_lost_too_the_rest_is_still_read(tmp_path, image):
    disc = write(tmp_path / "a.iso", zeroed(image.replace(b'0376,01,"', bytes(9)), b"ANF00377.1;1"))

    report = scvdr.check(disc)

    assert (report.products, report.unread) == (13, [f"{disc}/S0377_01"])
    assert "no-products" not in {finding.code for finding in report.findings}


def test_an_attached_label_and_one_saved_as_text_are_products(tmp_path):
    write(tmp_path / "Y.TAB", (LABEL % b"^TABLE = 513 <BYTES>").ljust(512) + b"\0\7")
    write_tree(tmp_path, {"X.LBL.txt": LABEL % b'^TABLE = "X.DAT"', "X.DAT": b"\0\5"})

    assert [product.read()["A"][0] for product in scvdr.open(tmp_path)] == [5, 7]
    assert scvdr.open(tmp_path / "X.DAT").read()["A"][0] == 5
    assert scvdr.check(tmp_path).findings == []


def test_objects_that_are_no_tables_are_counted_as_passed_over(copy):
    write_tree(copy, {"P.LBL": PICTURE, "P.IMG": bytes(4)})

    result = run("check", copy)

    assert "P.LBL: IMAGE" in result.stdout
    assert (
        last_line(result)
        == "Checked 19 products: 0 errors, 0 warnings; 1 passed over. No checksums were verified."
    )


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("EDF00376.1", lambda path: cut(path, 30_000)),
        ("EDF00376.1", lambda path: patch(path, 8192, bytes(2048))),
        ("EDF00376.1", lambda path: path.unlink()),
        ("EDF00376.LBL", lambda path: cut(path, 900)),
    ],
)
def test_the_best_copy_wins(copy, name, damage, is_first):
    damage(file_in(copy, name))
    sources = [copy, SAMPLE] if is_first else [SAMPLE, copy]

    with pytest.warns(scvdr.ScvdrWarning, match=f"{name}.*copy.* is used"):
        table = scvdr.load(sources, kind="EDF")

    assert bits(table) == bits(scvdr.load(SAMPLE, kind="EDF"))


def test_of_two_damaged_copies_the_one_with_more_records_wins(copy, tmp_path):
    other = shutil.copytree(copy, tmp_path / "other")
    cut(file_in(copy, "EDF00376.1"), 10_000)
    cut(file_in(other, "EDF00376.1"), 50_000)

    with pytest.warns(scvdr.ScvdrWarning):
        table = scvdr.load([copy, other], kind="EDF", orbits=376, salvage=True)

    assert table.path == str(file_in(other, "EDF00376.1"))


def test_a_migration_stands_in_for_its_damaged_original(copy, bundle):
    cut(file_in(copy, "EDF00376.1"), 10_000)

    with pytest.warns(scvdr.ScvdrWarning, match="Its migration"):
        assert len(scvdr.load([copy, bundle], kind="EDF", orbits=376)) == 260


def test_a_refused_volume_is_named_with_its_status(tmp_path, server):
    for name in ("mg_2101", "mg_2102"):
        shutil.copytree(SAMPLE, tmp_path / name)
    server.refuses = "/mg_2102"

    result = run("check", f"{server.url}/", code=1)

    assert "mg_2102: the server says 403" in result.stdout
    assert last_line(result).startswith("Not clean: checked 19 of 19")


def test_a_refused_orbit_folder_is_named_with_its_status(copy, server):
    server.refuses = "/MG_2101/S0377_01"

    report = scvdr.check(f"{server.url}/MG_2101/")

    assert (report.products, len(report.unreached)) == (13, 6)
    assert all("403" in finding.message for finding in report.errors)


def test_an_arcdr_discs_own_ohf_is_not_taken_for_scvdrs(tmp_path):
    keywords = b"NJPL1K00KL0000000022DATA_FORMAT_TYPE=VAX\r\n"
    data = b"CCSD1Z00000100000064" + keywords + b"NJPL1I00017800000002\0\7"
    label = LABEL % b'^TABLE = ("OHF00376.3", 83 <BYTES>)'
    write_tree(tmp_path, {"ohf00376.3": data, "ohf00376.lbl": label})

    for product in (scvdr.open(tmp_path).products[0], scvdr.open(tmp_path / "ohf00376.3")):
        assert (product.kind, product.read()["A"][0]) == (None, 7)
    assert scvdr.check(tmp_path).ok


def test_the_reference_cases():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert scvdr.check(shared("cases/arcdr-ohf")).ok
    assert [p.name for p in scvdr.open(shared("cases/attached-label-skipped/a"))] == ["X", "Y"]
    assert scvdr.open(shared("cases/lbl-txt/X.DAT")).read()["A"][0] == 7


def test_an_arcdr_ephemeris_is_passed_over(copy):
    (copy / "S0376_01/EPF00376.1").write_bytes(b"CCSD1Z00000100000000 and its text")
    (copy / "S0376_01/EPF00376.LBL").write_text(
        'PDS_VERSION_ID = PDS3\n^TABLE = ("EPF00376.1", 21 <BYTES>)\n'
        "OBJECT = TABLE\nINTERCHANGE_FORMAT = ASCII\nEND_OBJECT\nEND\n"
    )

    report = scvdr.check(copy)

    assert report.findings == []
    assert [name.endswith("EPHEMERIS is no table") for name in report.passed_over] == [True]
