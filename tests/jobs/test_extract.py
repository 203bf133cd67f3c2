from datetime import UTC, datetime

import scvdr
from tests.support.command import run
from tests.support.data import SAMPLE, files_of, refused, shared
from tests.support.images import packed_image, pycdlib_image, write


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
    names = [("..", "UP"), ("../UP",), ("..\\UP",), ("A.1;1",), ("A.1;2",), ("\x1b[2J",)]
    image = write(tmp_path / "disc", packed_image({n: b"%d" % i for i, n in enumerate(names)}))

    scvdr.extract(image, tmp_path / "out")

    assert sorted(path.name for path in tmp_path.iterdir()) == ["disc", "out"]
    assert sorted(files_of(tmp_path / "out").values()) == [b"%d" % i for i in range(len(names))]


def test_a_link_in_the_output_folder_is_not_followed_out(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "D").symlink_to(tmp_path)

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
