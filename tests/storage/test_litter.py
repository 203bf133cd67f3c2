import os

import pytest

import scvdr
from scvdr.storage.locate import locate
from scvdr.storage.names import is_litter
from tests.support.data import SAMPLE, files_of
from tests.support.images import SECTOR, pycdlib_image, write, write_tree, zipped
from tests.support.rips import map_of

LITTER = [
    "Thumbs.db",
    "desktop.ini",
    "$RECYCLE.BIN/S-1-5-21/$R0K3.1",
    "System Volume Information/IndexerVolumeGuid",
    "EDF00376.1\uf03aZone.Identifier",
    "EDF00376.LBLZone.Identifier",
    "Icon\uf00d",
    ".DS_Store",
    "@eaDir/EDF00376.1/SYNOINDEX_MEDIA_INFO",
    "#recycle/EDF00376.1",
    "@Recycle/EDF00376.1",
    "#snapshot/GMT-2020.01.01/EDF00376.1",
    "lost+found/#1234",
    "index.html",
    "index.html@C=N;O=D",
    "robots.txt",
    "wget-log.1",
    "YMTRANS.TBL",
    "trans.tbl",
]
NOT_ON_WINDOWS = [
    "A.1:Zone.Identifier",
    "A.1:Zone.Identifier:$DATA",
    "Icon\r",
    "index.html?C=N;O=D",
]
LITTERED = files_of(SAMPLE) | {
    folder + name: b"\0junk" for folder in ("", "S0376_01/") for name in LITTER
}


@pytest.mark.parametrize("name", [*NOT_ON_WINDOWS, "YMTRANS.TBL;1", "THUMBS.DB;1"])
def test_other_spellings_are_litter_too(name):
    assert is_litter(name)


@pytest.mark.parametrize(
    "name", ["INDEX.TAB", "INDEX.HTML", "Icon", "ICON.GIF", "recycle", "A.TBL"]
)
def test_names_that_only_look_like_litter(name):
    assert not is_litter(name)


def test_litter_is_no_error_no_difference_and_in_no_manifest(tmp_path):
    write_tree(copy := tmp_path / "copy", LITTERED)

    scvdr.manifest(copy, tmp_path / "copy.md5")
    scvdr.manifest(SAMPLE, tmp_path / "clean.md5")

    assert scvdr.check(copy, manifest=tmp_path / "clean.md5").findings == []
    assert scvdr.compare(SAMPLE, copy).ok
    assert (tmp_path / "copy.md5").read_bytes() == (tmp_path / "clean.md5").read_bytes()


def test_litter_is_not_extracted_or_repaired(tmp_path):
    archive = write(tmp_path / "copy.zip", zipped(LITTERED))

    extracted = scvdr.extract(archive, tmp_path / "extracted")
    repaired = scvdr.repair([archive], tmp_path / "repaired")

    assert (extracted.ok, repaired.ok) == (True, True)
    assert len(extracted.passed_over) == 2 * len(LITTER)
    assert files_of(tmp_path / "extracted") == files_of(tmp_path / "repaired") == files_of(SAMPLE)


def test_a_folder_of_litter_is_not_entered(copy, monkeypatch):
    (copy / "lost+found").mkdir()
    entered, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: entered.append(str(path)) or scandir(path))

    list(locate(copy).walk())

    assert str(copy / "INDEX") in entered
    assert str(copy / "lost+found") not in entered


def test_an_unread_sector_of_litter_is_no_error(tmp_path):
    image = pycdlib_image(files_of(SAMPLE) | {"YMTRANS.TBL": b"F AAREADME.TXT;1 aareadme.txt"})
    start = image.index(b"F AAREADME.TXT;1")
    write(tmp_path / "disc.map", map_of(len(image), [(start, start + SECTOR)]))

    report = scvdr.check(write(tmp_path / "disc.iso", image))

    assert [(each.code, each.severity) for each in report.findings] == [("bad-sector", "warning")]


def test_a_label_can_still_name_an_index_page(tmp_path):
    write(tmp_path / "index.html", b"<html>")

    assert locate(tmp_path).children() == []
    assert locate(tmp_path).find("index.html").read() == b"<html>"
