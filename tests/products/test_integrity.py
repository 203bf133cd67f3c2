"""The one judge, on the points that the simulation's small volumes cannot reach."""

import errno
import hashlib
import io
import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.errors import collect_warnings
from scvdr.products.integrity import assess
from scvdr.storage import fill
from scvdr.storage.downloads import repeated_text
from scvdr.storage.local import local_node
from tests.support.command import run
from tests.support.damage import filled
from tests.support.data import SAMPLE, codes, cut, edit, files_of, patch, refused, shared
from tests.support.images import first_sectors, pycdlib_image, write, write_tree

EDF = "S0376_01/EDF00376.1"
FILES = files_of(SAMPLE)
DOCUMENT = "".join(f"Synthetic line {number} of a document.\r\n" for number in range(400)).encode()


def table_and_image(folder, table_sectors):
    """A table of one column, followed by an image of four sectors."""
    write(folder / "T.DAT", np.random.default_rng(0).bytes((table_sectors + 4) * 2048))
    label = f"""PDS_VERSION_ID = PDS3 RECORD_TYPE = FIXED_LENGTH RECORD_BYTES = 2048
        FILE_RECORDS = {table_sectors + 4} ^TABLE = ("T.DAT",1)
        ^IMAGE = ("T.DAT",{table_sectors + 1})
        OBJECT = TABLE INTERCHANGE_FORMAT = BINARY ROWS = {table_sectors} ROW_BYTES = 2048
        OBJECT = COLUMN NAME = X DATA_TYPE = MSB_INTEGER START_BYTE = 1 BYTES = 4 END_OBJECT
        END_OBJECT OBJECT = IMAGE LINES = 4 LINE_SAMPLES = 2048 SAMPLE_BITS = 8 END_OBJECT
        END\n"""
    return write(folder / "T.LBL", label.encode())


@pytest.mark.parametrize("mebibytes", [1, 33, 65])
def test_a_lost_sector_is_found_in_a_table_of_any_size(tmp_path, mebibytes):
    label = table_and_image(tmp_path, mebibytes * 512)
    assert codes(label) == []

    patch(tmp_path / "T.DAT", (mebibytes * 512 - 3) * 2048, fill.LOST_SECTOR)

    assert codes(label) == ["filled-sector"]
    with refused("filled-sector"):
        scvdr.open(label).read()


def test_a_lost_sector_is_found_in_an_object_that_is_no_table(tmp_path):
    label = table_and_image(tmp_path, 4)
    patch(tmp_path / "T.DAT", 6 * 2048, fill.LOST_SECTOR)

    assert codes(label) == ["filled-sector"]
    assert len(scvdr.open(label).read()) == 4


@given(st.integers(0, 299), st.integers(1, 200), st.integers(0, 300 * 2048), st.integers(1, 9000))
def test_a_range_has_the_flaws_that_the_whole_file_has_there(first, count, offset, size):
    data = filled(np.random.default_rng(0).bytes(300 * 2048 + 100), first, count=count)

    touching = [f for f in fill.find_fill(data, "A.DAT") if f.touches(offset, offset + size)]

    assert fill.find_fill(data, "A.DAT", (offset, offset + size)) == touching


def test_no_real_file_is_called_damaged():
    files = [file for name in ("real", "conformance") for file in shared(name).rglob("*")]

    faults = [assess(local_node(file)).faults for file in files if file.is_file()]

    assert len(faults) > 150
    # md5sum agrees that this one is not as its label says.
    assert [(each[0].code, each[0].path[-17:]) for each in faults if each] == [
        ("checksum", "CHAR_MULTIPLE.TAB")
    ]


def test_a_picture_may_hold_sectors_of_zeros_but_no_marker(copy, tmp_path):
    picture = write(copy / "MAP.PNG", filled(np.random.default_rng(0).bytes(9000), 1))
    assert codes(copy) == []
    assert scvdr.manifest(copy, tmp_path / "a.md5").ok

    patch(picture, 2048, fill.LOST_SECTOR)

    assert codes(copy) == ["filled-sector"]


@pytest.mark.parametrize("text", [DOCUMENT, b" " * 5000, b"1,2,3\r\n" * 900, b"-" * 78 * 20])
def test_a_text_that_repeats_by_nature_is_no_resumed_download(text):
    assert repeated_text(text, "") is None


def test_a_mounted_discs_bad_sector_costs_only_itself(copy, monkeypatch):
    class Scratched(io.FileIO):
        def read(self, size):
            if (
                self.name.endswith("EDF00376.1")
                and self.tell() < 6144
                and self.tell() + size > 4096
            ):
                raise OSError(errno.EIO, "Input/output error")
            return super().read(size)

        def readinto(self, buffer):
            data = self.read(len(buffer))
            buffer[: len(data)] = data
            return len(data)

    monkeypatch.setattr("scvdr.storage.local.FileIO", Scratched)

    found = assess(local_node(copy / EDF))

    assert ([fault.code for fault in found.faults], found.lost) == (["bad-sector"], ((4096, 6144),))
    assert len(found.salvage.rows) == 250


def test_reading_warns_of_damage_in_the_padding(copy):
    patch(copy / EDF, 31 * 2048, bytes(1500))

    with pytest.warns(scvdr.ScvdrWarning, match="The records are whole"):
        assert len(scvdr.open(copy / EDF).read()) == 260


def test_a_label_is_verified_with_its_data_file(copy, tmp_path):
    scvdr.manifest(copy, tmp_path / "a.md5")
    patch(copy / EDF, 5000, b"x")

    report = scvdr.check(copy / "S0376_01/EDF00376.LBL", manifest=tmp_path / "a.md5")

    assert (report.manifest.verified, report.manifest.changed) == (1, [str(copy / EDF)])


def test_a_cue_sheet_is_verified_with_its_image(tmp_path):
    image = write(tmp_path / "d.bin", pycdlib_image(FILES))
    sheet = write(tmp_path / "d.cue", b'FILE "d.bin" BINARY\nTRACK 01 MODE1/2048\n')
    lines = [f"{hashlib.md5(f.read_bytes()).hexdigest()}  {f.name}\n" for f in (image, sheet)]
    listed = write(tmp_path / "a.md5", "".join(lines).encode())
    assert scvdr.check(sheet, manifest=listed).manifest.verified == 2

    patch(image, 0, b"x")

    assert scvdr.check(sheet, manifest=listed).manifest.changed == [str(image)]


@pytest.mark.parametrize("name", ["LABEL/SCVDREDH.FMT", "AAREADME.TXT"])
@pytest.mark.parametrize("mishap", [lambda path: path.unlink(), lambda path: cut(path, 900)])
def test_what_a_subsets_note_promises_must_be_there(copy, tmp_path, name, mishap):
    write(copy / "AAREADME.TXT", DOCUMENT)
    scvdr.fetch(copy, tmp_path / "m", kind="EDF", orbits=376)
    assert codes(tmp_path / "m") == []

    mishap(tmp_path / "m" / name)

    assert str(tmp_path / "m" / name) in {each.path for each in scvdr.check(tmp_path / "m").errors}


def test_a_repaired_disc_is_a_subset_only_if_all_its_copies_are(copy, tmp_path):
    for kind in ("EDF", "OHF"):
        scvdr.fetch(copy, tmp_path / kind, kind=kind)
    for file in copy.glob("S0377_01/SIF*"):
        file.unlink()

    assert scvdr.repair([tmp_path / "EDF", tmp_path / "OHF"], tmp_path / "both").ok
    assert scvdr.check(tmp_path / "both").products == 6
    report = scvdr.repair([copy, tmp_path / "EDF"], tmp_path / "whole")
    assert [loss.file for loss in report.lost] == ["S0377_01/SIF00377.1"]


def test_repair_keeps_a_nameless_file_that_no_other_copy_has(tmp_path):
    files = FILES | {"DOCUMENT/A.TXT": DOCUMENT, "DOCUMENT/B.TXT": DOCUMENT.upper()}
    image = pycdlib_image(files)
    rip = write(tmp_path / "a.iso", filled(image, first_sectors(image)["DOCUMENT"]))
    del files["DOCUMENT/B.TXT"]

    report = scvdr.repair([rip, write_tree(tmp_path / "other", files)], tmp_path / "out")

    extra = [data for name, data in files_of(tmp_path / "out").items() if name not in files]
    assert extra == [DOCUMENT.upper()]
    assert "Not whole" in report.verdict
    assert " 0 damaged" not in report.verdict


@pytest.mark.parametrize("name", ["EDF00376.1.1", "EDF00376 (1).1"])
def test_a_second_download_makes_good_a_cut_first_one(copy, name):
    shutil.copyfile(copy / EDF, copy / "S0376_01" / name)
    cut(copy / EDF, 30_000)

    with collect_warnings():
        assert len(scvdr.load(copy, kind="EDF", orbits=376)) == 260


def test_the_current_version_of_a_pds4_product_is_compared(bundle, tmp_path):
    new = shutil.copytree(bundle, tmp_path / "new")
    label = new / "data/0361_0380/edf00376_1.xml"
    write_tree(new / "archive", {f.name: f.read_bytes() for f in label.parent.glob("edf00376*")})
    edit(label, rb"<version_id>1\.0", b"<version_id>2.0")
    edit(label, rb"(<name>FOOTPRINT_INCIDENCE_ANGLE</name>.*?<unit>)[^<]*", rb"\1rad")

    with pytest.warns(scvdr.ScvdrWarning, match="archive.*is left out"):
        assert scvdr.compare(SAMPLE, new, kind="EDF", orbits=376).counts["unit"] == 1


def test_only_a_command_that_has_salvage_advises_it(copy, tmp_path):
    cut(copy / EDF, 30_000)

    for words in (["check"], ["compare", SAMPLE], ["catalog", "-o", tmp_path / "c.gpkg"]):
        assert "--salvage" not in run(*words, copy, code=1).output
    assert "--salvage" in run("export", copy, "--kind", "EDF", "-o", tmp_path / "e", code=1).output


def test_check_says_what_to_do_about_each_cause(copy):
    cut(copy / EDF, 30_000)

    assert "what to do about [cut-off]: Copy" in run("check", copy, code=1).stdout
    assert list(json.loads(run("check", copy, "--json", code=1).stdout)["advice"]) == ["cut-off"]


def test_two_holed_rips_of_real_data_give_it_back(tmp_path):
    real = files_of(shared("real/arcdr_irnini"))
    files = {name.upper(): real[name] for name in real if name.startswith("rdf0419")}
    image = pycdlib_image(files)
    first = first_sectors(image)["RDF04190.1"]
    rips = [write(tmp_path / f"{n}.iso", filled(image, first + n, count=2)) for n in (0, 9)]

    assert scvdr.repair(rips, tmp_path / "whole.iso").ok
    assert (tmp_path / "whole.iso").read_bytes() == image
