import errno
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import scvdr
from tests.support.command import INSTALLED, run
from tests.support.damage import filled
from tests.support.data import SAMPLE, files_of, refused
from tests.support.images import SECTOR, first_sectors, pycdlib_image, write, zipped

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
EDF = "S0377_01/EDF00377.1"


@contextmanager
def mounted(source, folder, *flags, stop=signal.SIGTERM):
    if not (shutil.which("fusermount3") and os.access("/dev/fuse", os.R_OK | os.W_OK)):
        pytest.skip("FUSE is not available")
    words = [INSTALLED, "mount", source, folder, *flags]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        try:
            if "Ctrl-C unmounts" not in (first := process.stderr.readline()):
                assert "fuse" in first.lower()
                pytest.skip(f"FUSE may not mount here: {first}")
            yield folder
        finally:
            process.send_signal(stop)
            process.communicate(timeout=30)
    assert process.returncode == 0
    assert not folder.exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_image_shows_as_a_read_only_folder(tmp_path, stop):
    with mounted(write(tmp_path / "a.iso", IMAGE), tmp_path / "disc", stop=stop) as disc:
        assert files_of(disc) == FILES
        with pytest.raises(OSError, match="Read-only"):
            (disc / EDF).write_bytes(b"")


def test_a_relative_mount_point_is_the_only_folder_removed(tmp_path, monkeypatch):
    (tmp_path / "bystander").mkdir(), (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")

    with mounted(SAMPLE, (tmp_path / "bystander").relative_to(tmp_path.anchor)) as disc:
        assert (disc / "VOLDESC.CAT").exists()

    assert (tmp_path / "bystander").is_dir()


def test_a_zip_on_a_server_in_the_online_spelling(tmp_path, server):
    write(tmp_path / "a.zip", zipped({f"MG_2101/{path}": data for path, data in FILES.items()}))

    with mounted(f"{server.url}/a.zip", tmp_path / "disc", "--lower") as disc:
        assert files_of(disc) == {path.lower(): data for path, data in FILES.items()}


def test_bad_bytes_are_an_io_error_and_their_neighbours_are_not(tmp_path):
    image = write(tmp_path / "a.iso", filled(IMAGE, first_sectors(IMAGE)[EDF] + 3))

    with mounted(image, tmp_path / "disc") as disc, (disc / EDF).open("rb", 0) as file:
        assert file.read(3 * SECTOR) == FILES[EDF][: 3 * SECTOR]
        with pytest.raises(OSError, match=os.strerror(errno.EIO)):
            file.read(1)
        file.seek(4 * SECTOR)
        assert file.read() == FILES[EDF][4 * SECTOR :]


def test_without_fuse_the_message_points_to_extract(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mfusepy", None)

    assert "scvdr extract" in run("mount", SAMPLE, tmp_path, code=2).stderr


def test_no_file_is_hidden_by_a_mount(tmp_path):
    with refused("bad-request", "not an empty folder"):
        scvdr.mount(write(tmp_path / "a.iso", IMAGE), tmp_path)
