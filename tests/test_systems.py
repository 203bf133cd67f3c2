"""What goes wrong only on Windows or macOS. The tests that can also run elsewhere do."""

import os
import shutil
import subprocess
import sys
from pathlib import PureWindowsPath

import netCDF4
import pytest
import xarray

import scvdr
from scvdr.batch.workers import open_executor
from scvdr.catalogs.database import _read_only_uri
from tests.support.command import run
from tests.support.data import SAMPLE, patch, refused

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


@pytest.mark.parametrize(
    "drive", [r"\\.\D:", "//./d:", r"\\.\CdRom0", "/dev/rdisk4", "/dev/disk4s0"]
)
def test_a_raw_drive_is_refused_with_advice(drive):
    assert "make an image" in run("check", drive, code=2).stderr


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\nas\venus\a#1.gpkg", "file:////nas/venus/a%231.gpkg?mode=ro"),
        (r"C:\José\a.gpkg", "file:///C%3A/Jos%C3%A9/a.gpkg?mode=ro"),
    ],
)
def test_sqlite_is_given_no_host(path, uri):
    assert _read_only_uri(PureWindowsPath(path)) == uri


def test_a_catalogue_notices_an_edit_that_keeps_size_and_date(copy, tmp_path):
    file = copy / "S0376_01/EDF00376.1"
    scvdr.catalog(copy, tmp_path / "all.gpkg")
    before = file.stat()
    patch(file, before.st_size - 1, b"^")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    assert scvdr.catalog(copy, tmp_path / "all.gpkg").updated == [str(file)]


def test_a_catalogue_lists_a_folder_once_in_any_letter_case(copy, tmp_path):
    other = str(copy).swapcase()
    if not os.path.isdir(other):  # noqa: PTH112
        pytest.skip("this disk minds letter case")

    assert scvdr.catalog([other, copy], tmp_path / "all.gpkg").products == 19
    assert len(scvdr.catalog(other, tmp_path / "all.gpkg").unchanged) == 19


@pytest.mark.parametrize("name", ["José", "金星", "no\xa0break"])
def test_netcdf_in_a_folder_of_any_name(tmp_path, name):
    (plain,), (written,) = (
        scvdr.export(SAMPLE, tmp_path / each, format="netcdf", kind="ANF", orbits=376).written
        for each in ("plain", name)
    )

    again = scvdr.export(SAMPLE, tmp_path / name, format="netcdf", kind="ANF", orbits=376)

    assert again.skipped == [written]
    moved = shutil.copy(written, tmp_path / "moved.nc")
    assert xarray.load_dataset(moved).identical(xarray.load_dataset(plain))
    with netCDF4.Dataset(moved) as one, netCDF4.Dataset(plain) as other:
        assert one.variables.keys() == other.variables.keys()


@pytest.mark.parametrize("name", ["other", ".", "../here"])
def test_a_sample_in_an_empty_folder(tmp_path, monkeypatch, name):
    (tmp_path / "here").mkdir()
    (tmp_path / "other").mkdir()
    monkeypatch.chdir(tmp_path if name == "other" else tmp_path / "here")

    run("sample", name, "--tiny", "--orbits", 1)

    assert scvdr.check(name).ok
    assert list(tmp_path.rglob(".scvdr-*")) == []


@pytest.mark.parametrize("name", [r"S0376_01\EDF00376.1", "s0376_01/edf00376.1"])
def test_a_product_by_its_folder_with_either_slash(volume, name):
    assert volume[name].name == "EDF00376.1"


def test_repair_names_a_lost_file_by_its_place_in_the_volume(copy, tmp_path):
    (copy / "S0376_01/EDF00376.1").unlink()

    report = scvdr.repair([copy], tmp_path / "out")

    assert [loss.file for loss in report.lost] == ["S0376_01/EDF00376.1"]
    assert ".scvdr-" not in str(report.to_dict())


def test_a_closed_pipe_is_no_error():
    words = [sys.executable, "-m", "scvdr", "dump", SAMPLE, "ANF00376.1", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        command.stdout.close()

        assert (command.stderr.read(), command.wait()) == (b"", 0)


@on_windows
def test_more_jobs_than_windows_allows():
    with open_executor(62) as cores, cores.pool(62, len, b"") as pool:
        assert pool.submit(abs, -1).result() == 1


@on_windows
def test_mounting_on_windows_advises_extract(tmp_path):
    with refused("no-fuse", "Windows.*scvdr extract"):
        scvdr.mount(SAMPLE, tmp_path / "point")
