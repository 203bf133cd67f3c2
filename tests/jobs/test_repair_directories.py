"""Repair finds the files where no copy has their directory, or the volume descriptor."""

import io

import pycdlib
import pytest

import scvdr
from tests.support.damage import filled
from tests.support.data import SAMPLE, files_of, shared
from tests.support.images import SECTOR, first_sectors, pycdlib_image, write
from tests.support.rips import nero, raw_rip

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
FIRST = first_sectors(IMAGE)
FOLDERS = [FIRST[name] for name in FIRST if name not in FILES]
LOSSES = {
    "descriptor": [16],
    "root": [FIRST[""]],
    "orbit": [FIRST["S0377_01"]],
    "formats and index": [FIRST["LABEL"], FIRST["INDEX"]],
    "every directory": FOLDERS,
    "descriptor and directories": [16, *FOLDERS],
    "up to the root": range(FIRST[""] + 1),
    "all but the files": range(max(FOLDERS) + 1),
}


def without(image, sectors, pattern=b"\0"):
    for sector in sectors:
        image = filled(image, sector, pattern)
    return image


@pytest.mark.parametrize("pattern", [b"\0", b"BAD SECTOR "])
@pytest.mark.parametrize("loss", LOSSES)
def test_every_file_is_found_again(tmp_path, loss, pattern):
    path = write(tmp_path / "a.iso", without(IMAGE, LOSSES[loss], pattern))

    assert scvdr.repair(path, tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES

    report = scvdr.repair(path, tmp_path / "out.iso")
    assert report.ok
    assert {n for span in report.lost_sectors for n in range(*span)} <= set(LOSSES[loss])
    checked = scvdr.check(tmp_path / "out.iso")
    assert (checked.ok, checked.products) == (True, 19)
    assert "rebuilt-directory" in [finding.code for finding in checked.findings]


@pytest.mark.parametrize(
    "form",
    [raw_rip, lambda image: raw_rip(image, mode=2, size=2336), lambda image: nero(image, SECTOR)],
)
def test_the_form_is_found_without_any_descriptor(tmp_path, form):
    path = write(tmp_path / "rip", form(without(IMAGE, range(FIRST[""]))))

    assert scvdr.repair(path, tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES


@pytest.mark.parametrize("has_xars", [False, True])
def test_the_conformance_volumes_files_are_found_too(tmp_path, conformance, has_xars):
    files, theirs = files_of(conformance), shared("conformance/MG_2101_xar.iso")
    image = theirs.read_bytes() if has_xars else pycdlib_image(files, joliet=3)
    lost = [image.index(name) // SECTOR for name in (b"ANF00376.1;", b"CUMINDEX.TAB;", b"FMT;")]

    report = scvdr.repair(write(tmp_path / "a.iso", without(image, lost)), tmp_path / "out")

    assert files_of(tmp_path / "out") == files
    assert report.ok


def test_another_reader_takes_a_rebuilt_directory(tmp_path):
    scvdr.repair(write(tmp_path / "a", without(IMAGE, LOSSES["orbit"])), tmp_path / "out.iso")
    iso = pycdlib.PyCdlib()
    iso.open_fp(io.BytesIO((tmp_path / "out.iso").read_bytes()))

    iso.get_file_from_iso_fp(found := io.BytesIO(), iso_path="/S0377_01/SIF00377.1;1")

    assert found.getvalue() == FILES["S0377_01/SIF00377.1"]


def test_what_was_rebuilt_gives_way_to_the_real_thing(tmp_path):
    first = write(tmp_path / "a", without(IMAGE, [16, *FOLDERS]))
    scvdr.repair(first, tmp_path / "b.iso").map_file.unlink()
    later = write(tmp_path / "c", without(IMAGE, [300]))

    assert scvdr.repair([tmp_path / "b.iso", later], tmp_path / "d.iso").ok
    assert (tmp_path / "d.iso").read_bytes() == IMAGE


def test_a_label_names_the_file_that_lost_its_keywords(tmp_path):
    name = "S0377_01/EDF00377.1"
    path = write(tmp_path / "a", without(IMAGE, [FIRST["S0377_01"], FIRST[name]]))

    report = scvdr.repair(path, tmp_path / "out")

    assert [(loss.file, loss.ranges) for loss in report.lost] == [(name, ((0, SECTOR),))]
    assert files_of(tmp_path / "out")[name][SECTOR:] == FILES[name][SECTOR:]


def test_a_file_without_a_name_is_kept_and_reported(tmp_path):
    image = pycdlib_image(FILES | {"DOCUMENT/NOTES.TXT": b"Synthetic notes.\r\n"})
    path = write(tmp_path / "a", without(image, [first_sectors(image)["DOCUMENT"]]))

    report = scvdr.repair(path, tmp_path / "out")

    assert (report.ok, [finding.code for finding in report.findings]) == (False, ["unnamed"])
    assert list(files_of(tmp_path / "out/DOCUMENT").values()) == [b"Synthetic notes.\r\n"]


def test_one_lost_sector_of_a_long_directory(tmp_path):
    flat = {name.rpartition("/")[2]: data for name, data in FILES.items()}
    image = pycdlib_image(flat)
    path = write(tmp_path / "a", without(image, [first_sectors(image)[""] + 1]))

    assert scvdr.repair(path, tmp_path / "out").ok
    assert files_of(tmp_path / "out") == flat


@pytest.mark.parametrize("name", ["INDEX/CUMINDEX.LBL", "LABEL/SCVDRGMH.FMT", "VOLDESC.CAT"])
def test_a_file_that_is_zeroed_along_with_its_directory_is_not_forgotten(tmp_path, name):
    sectors = range(FIRST[name], FIRST[name] + -(-len(FILES[name]) // SECTOR))
    path = write(tmp_path / "a", without(IMAGE, [FIRST[name.rpartition("/")[0]], *sectors]))

    report = scvdr.repair(path, tmp_path / "out.iso")

    assert not report.ok
    assert set(sectors) <= {n for span in report.lost_sectors for n in range(*span)}
