"""Forms that are refused by name, and their look-alikes that must still be read."""

import gzip
import subprocess

import numpy as np
import pytest

import scvdr
from tests.support.command import needs, run
from tests.support.data import SAMPLE, files_of, refused
from tests.support.images import pycdlib_image, tarred, write, zipped
from tests.support.rips import audio, map_of, raw_rip

FILES = {path: data for path, data in files_of(SAMPLE).items() if "OHF00376" in path}
IMAGE = pycdlib_image(FILES)


def assert_refused(source, words):
    with refused("unsupported", words):
        scvdr.check(source)


def split(data, folder, names):
    size = -(-len(data) // len(names))
    return [write(folder / name, data[n * size :][:size]) for n, name in enumerate(names)]


@pytest.mark.parametrize(
    "names",
    [
        ("d.iso.001", "d.iso.002", "d.iso.003"),
        ("d.00", "d.01"),
        ("d.part1.iso", "d.part2.iso"),
        ("d.iso.part01", "d.iso.part02"),
        ("d.iso.partaa", "d.iso.partab"),
        ("xaa", "xab", "xac"),
    ],
    ids=lambda names: names[0],
)
@pytest.mark.parametrize("form", ["image", "zip", "tar", "gzip"])
def test_each_part_of_a_split_file_is_refused(tmp_path, names, form):
    image = IMAGE if form == "gzip" else pycdlib_image(FILES | {"MORE.TXT": b"more\n" * 30_000})
    data = {
        "image": image,
        "zip": zipped(FILES),
        "tar": tarred(FILES),
        "gzip": gzip.compress(image),
    }

    for part in split(data[form], tmp_path, names):
        assert_refused(part, "split archive or image")
    assert {finding.code for finding in scvdr.check(tmp_path).findings} == {"unsupported"}


@pytest.mark.parametrize("second", [IMAGE, bytes(len(IMAGE))], ids=["whole", "lost"])
def test_numbered_rips_are_no_parts(tmp_path, second):
    write(tmp_path / "rip.002", second)

    assert scvdr.check(write(tmp_path / "rip.001", IMAGE)).products == 1


@needs("zip")
def test_a_split_zip_ends_the_command_with_2(tmp_path):
    subprocess.run(["zip", "-qr0s", "400k", tmp_path / "d.zip", "."], cwd=SAMPLE, check=True)

    for name in ("d.z01", "d.zip"):
        assert "split zip" in run("check", tmp_path / name, code=2).stderr


def test_a_split_zip_of_one_part_is_read(tmp_path):
    assert scvdr.check(write(tmp_path / "d.zip", b"PK\7\x08" + zipped(FILES))).products == 1


@needs("tar")
@pytest.mark.parametrize("member", [".", "INDEX/INDEX.TAB"])
def test_an_incremental_tar(tmp_path, member):
    if b"GNU" not in subprocess.run(["tar", "--version"], capture_output=True, check=True).stdout:
        pytest.skip("this tar is not GNU's")
    subprocess.run(["tar", "-G", "-cf", tmp_path / "d.tar", member], cwd=SAMPLE, check=True)

    assert_refused(tmp_path / "d.tar", "incremental tar")


@needs("genisoimage")
def test_a_data_track_after_audio(tmp_path):
    words = ["genisoimage", "-quiet", "-C", "0,450", SAMPLE]
    track = subprocess.run(words, capture_output=True, check=True).stdout
    write(tmp_path / "d.bin", audio(450) + raw_rip(track, with_edc=False, first=450))
    tracks = "TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 MODE1/2352\nINDEX 01 00:06:00\n"

    assert_refused(write(tmp_path / "d.cue", f'FILE "d.bin" BINARY\n{tracks}'.encode()), "450")
    assert_refused(write(tmp_path / "track.iso", track), "after audio")


def with_map(folder, options):
    heading = f"# Command line: ddrescue {options} /dev/sr0 d-o1.iso d.map\n".encode()
    write(folder / "d.map", heading + map_of(len(IMAGE), []))
    return write(folder / "d.iso", IMAGE)


@pytest.mark.parametrize(
    "options",
    ["-i 307200 -o 0", "-i150s -no0", "--output-position=1MiB", "--input-p 9 --output-p 0"],
)
def test_a_map_with_an_offset(tmp_path, options):
    assert_refused(with_map(tmp_path, options), "map with an offset")


@pytest.mark.parametrize("options", ["-b 2048", "-i 30MiB", "-o 0x0", "-i 9s -o 9s", "-O -r3"])
def test_a_map_without_an_offset(tmp_path, options):
    assert scvdr.check(with_map(tmp_path, options)).ok


def scrambled(rip):
    """As in ECMA-130, annex B."""
    register, bits = 1, []
    for _ in range(2340 * 8):
        bits.append(register & 1)
        register = register >> 1 | ((register ^ register >> 1) & 1) << 14
    sectors = np.frombuffer(rip, np.uint8).reshape(-1, 2352).copy()
    sectors[:, 12:] ^= np.packbits(bits, bitorder="little")
    return sectors.tobytes()


@pytest.mark.parametrize("read_offset", [0, 24])
def test_a_scrambled_rip(tmp_path, read_offset):
    rip = write(tmp_path / "d.bin", bytes(read_offset) + scrambled(raw_rip(IMAGE)))
    sheet = write(tmp_path / "d.cue", b'FILE "d.bin" BINARY\nTRACK 01 MODE1/2352\n')

    assert_refused(rip, "scrambled")
    assert_refused(sheet, "scrambled")
    with refused("unsupported", "scrambled"):
        scvdr.repair([rip], tmp_path / "out.iso")
