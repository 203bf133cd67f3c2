from datetime import UTC, datetime

import pytest

import scvdr
from tests.support.command import json_lines, run
from tests.support.damage import filled
from tests.support.data import SAMPLE, codes, files_of, patch, refused, shared
from tests.support.images import SECTOR, packed_image, pycdlib_image, symlink, write
from tests.support.rips import RAW_SECTOR, raw_rip


def test_every_file_comes_out_with_a_clean_name(tmp_path):
    image = write(tmp_path / "disc.iso", pycdlib_image(files_of(SAMPLE), joliet=3))

    assert "Wrote 54 files" in run("extract", image, "-o", tmp_path / "out").stdout
    assert files_of(tmp_path / "out") == files_of(SAMPLE)


def test_xars_stay_behind(tmp_path, conformance):
    assert scvdr.extract(shared("conformance/MG_2101_xar.iso"), tmp_path).ok
    assert files_of(tmp_path) == files_of(conformance)


def test_dates_and_progress(tmp_path):
    image, steps = write(tmp_path / "disc", packed_image({"D/A.1": b"a", "README.": b""})), []

    scvdr.extract(image, tmp_path / "out", progress=lambda *step: steps.append(step))

    dates = {(tmp_path / "out" / name).stat().st_mtime for name in ("D", "D/A.1", "README")}
    assert dates == {datetime(1994, 6, 15, 11, 30, 45, tzinfo=UTC).timestamp()}
    assert steps == [(0, 2), (1, 2), (2, 2)]


def test_no_name_leads_outside_and_none_is_lost(tmp_path):
    names = [("A/../../UP",), ("A\\..\\..\\UP",), ("A.1;1",), ("A.1;2",), ("\x1b[2J",)]
    hidden = [("..", "UP"), ("../UP",), ("..\\UP",)]
    files = {name: b"%d" % number for number, name in enumerate(names + hidden)}

    report = scvdr.extract(write(tmp_path / "disc", packed_image(files)), tmp_path / "out")

    assert len(report.passed_over) == len(hidden)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["disc", "out"]
    assert sorted(files_of(tmp_path / "out").values()) == [b"%d" % i for i in range(len(names))]


def test_a_link_in_the_output_folder_is_not_followed_out(tmp_path):
    (tmp_path / "out").mkdir()
    symlink(tmp_path / "out" / "D", tmp_path)

    with refused("bad-request", "leads out"):
        scvdr.extract(write(tmp_path / "disc", packed_image({"D/A.1": b"a"})), tmp_path / "out")


def test_existing_files_are_replaced_only_on_request(tmp_path):
    image = write(tmp_path / "disc", packed_image({"A.1": b"a", "B.1": b"b"}))
    write(tmp_path / "out" / "B.1", b"mine")

    assert "--force" in run("extract", image, "-o", tmp_path / "out", code=2).stderr
    assert files_of(tmp_path / "out") == {"B.1": b"mine"}
    run("extract", image, "-o", tmp_path / "out", "--force")
    assert files_of(tmp_path / "out") == {"A.1": b"a", "B.1": b"b"}


def test_a_file_past_the_end_of_the_image_is_listed_and_not_written(tmp_path):
    image = write(tmp_path / "disc", pycdlib_image({"A.1": b"a", "B.1": b"b" * 9000})[:-4096])

    result = run("extract", image, "-o", tmp_path / "out", code=1)

    assert "B.1: byte 6,144: the image is truncated" in result.stderr
    assert files_of(tmp_path / "out") == {"A.1": b"a"}


@pytest.mark.parametrize("pattern", [b"\0", b"U", b"BAD SECTOR "])
def test_extract_agrees_with_check(tmp_path, pattern):
    files = files_of(SAMPLE) | {"DOCUMENT/NOTES.TXT": b"Synthetic notes, line %d\r\n" * 300}
    files["DOCUMENT/NOTES.TXT"] %= tuple(range(300))
    image, hit = pycdlib_image(files), ["DOCUMENT/NOTES.TXT", "LABEL/SCVDRGMH.FMT"]
    hit += ["S0376_01/EDF00376.1", "S0377_01/SIF00377.LBL", "S0378_01/OHF00378.1"]
    for name in hit:
        image = filled(image, (image.index(files[name]) + len(files[name]) // 2) // SECTOR, pattern)
    path = write(tmp_path / "disc.iso", image)

    run("extract", path, "-o", tmp_path / "whole", code=1)
    (report,) = json_lines("extract", path, "-o", tmp_path / "all", "--salvage", code=1)

    assert {each.path for each in scvdr.check(path).errors} == {f"{path}/{name}" for name in hit}
    assert files_of(tmp_path / "whole") == {k: v for k, v in files.items() if k not in hit}
    assert files_of(tmp_path / "all").keys() == files.keys()
    assert sorted(report["damaged"]) == [str(tmp_path / "all" / name) for name in hit]


def test_a_salvaged_file_cannot_pass_for_whole(tmp_path):
    image = pycdlib_image(files := files_of(SAMPLE))
    sector = image.index(files["GEOMETRY/GMF00376.1"]) // SECTOR + 3
    patch(path := write(tmp_path / "a.bin", raw_rip(image)), sector * RAW_SECTOR + 999, b"wrong")

    scvdr.extract(path, tmp_path / "out", salvage=True)

    assert set(codes(tmp_path / "out")) == {"filled-sector"}
