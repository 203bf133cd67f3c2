import gzip
import subprocess

import pytest

import scvdr
from tests.support.command import needs
from tests.support.data import SAMPLE, codes, files_of, refused
from tests.support.images import SECTOR, pycdlib_image, write
from tests.support.rips import RAW_SECTOR, map_of, raw_rip

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
IN_EDF = IMAGE.index(FILES["S0377_01/EDF00377.1"]) + 10 * SECTOR
ONE_BAD = map_of(len(IMAGE), [(IN_EDF + 512, IN_EDF + 1024)])


def faults(path):
    return [(each.code, each.path[-10:], each.byte) for each in scvdr.check(path).findings]


@pytest.mark.parametrize("name", ["a.map", "a.iso.map", "A.MAPFILE", "a.iso.log"])
@pytest.mark.parametrize("status", "?*/-")
def test_all_that_is_not_finished_is_bad(tmp_path, name, status):
    write(tmp_path / name, map_of(len(IMAGE), [(IN_EDF + 512, IN_EDF + 1024)], status))
    write(tmp_path / "a.iso", IMAGE)

    assert faults(tmp_path) == [("bad-sector", "EDF00377.1", 20480)]


@pytest.mark.parametrize(
    "saved",
    [
        ONE_BAD.replace(b"\n", b"\r\n"),
        b"\xef\xbb\xbf" + ONE_BAD,
        ONE_BAD.decode().encode("utf-16"),
        ONE_BAD.replace(b"+    1", b"+").lower().rstrip(),
        b"0 +\n0 %d +\n%d 1 -\n0%o 99999999 +  # the rest" % (IN_EDF, IN_EDF, IN_EDF + 1),
    ],
)
def test_maps_as_people_save_them(tmp_path, saved):
    write(tmp_path / "a.map", saved)

    assert faults(write(tmp_path / "a.iso", IMAGE)) == [("bad-sector", "EDF00377.1", 20480)]


def test_a_map_counts_the_bytes_of_a_raw_or_compressed_rip(tmp_path):
    rip, place = raw_rip(IMAGE), IN_EDF // SECTOR * RAW_SECTOR
    write(tmp_path / "a.bin.map", map_of(len(rip), [(place, place + RAW_SECTOR)]))
    path = write(tmp_path / "a.bin.gz", gzip.compress(rip, 1))

    assert faults(path) == [("bad-sector", "EDF00377.1", 20480)]


def test_what_lies_beyond_a_map_was_never_read(tmp_path):
    write(tmp_path / "a.map", map_of(len(IMAGE) - SECTOR, []))

    assert set(codes(write(tmp_path / "a.iso", IMAGE))) == {"bad-sector"}


def test_another_programs_log_is_no_map(tmp_path):
    write(tmp_path / "a.log", b"ImgBurn 2.5\n0 errors\n")

    assert faults(write(tmp_path / "a.iso", IMAGE)) == []


def test_a_damaged_map_is_refused_with_its_line(tmp_path):
    write(tmp_path / "a.map", ONE_BAD[:-6])

    with refused("bad-map", "line 5"):
        scvdr.open(write(tmp_path / "a.iso", IMAGE))


@needs("ddrescue")
def test_ddrescue_and_repair_read_each_others_maps(tmp_path):
    def ddrescue(*words):
        subprocess.run(["ddrescue", "-q", "-b2048", "disc", *words], cwd=tmp_path, check=True)

    write(tmp_path / "disc", IMAGE)
    write(tmp_path / "scratch", map_of(len(IMAGE), [(IN_EDF, IN_EDF + 3 * SECTOR)]))
    ddrescue("--test-mode=scratch", "a.iso", "a.map")
    assert faults(tmp_path / "a.iso") == [("bad-sector", "EDF00377.1", 20480)]

    report = scvdr.repair(tmp_path / "a.iso", tmp_path / "b.iso")
    assert report.lost_sectors == [(IN_EDF // SECTOR, IN_EDF // SECTOR + 3)]

    # Were it to read more than the lost sectors, the result would have these zeros.
    write(
        tmp_path / "disc", (bytes(IN_EDF) + IMAGE[IN_EDF:][: 3 * SECTOR]).ljust(len(IMAGE), b"\0")
    )
    ddrescue("b.iso", "b.iso.map")
    assert (tmp_path / "b.iso").read_bytes() == IMAGE
    assert faults(tmp_path / "b.iso") == []
