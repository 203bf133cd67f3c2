import gc
import gzip
import re
import tarfile
import tempfile
import zipfile

import pytest

import scvdr
from scvdr.storage.locate import locate, unpack
from tests.support.command import run
from tests.support.data import SAMPLE, contents, files_of, patch, refused
from tests.support.images import pycdlib_image, symlink, tarred, write, write_tree, zipped
from tests.support.rips import raw_rip


def test_a_zip_as_macos_makes_it(tmp_path):
    files = {f"MG_2101/{path}": data for path, data in files_of(SAMPLE).items()}
    files["__MACOSX/MG_2101/S0376_01/._ANF00376.1"] = b"\0\5\x16\7"

    assert contents(write(tmp_path / "disc.zip", zipped(files))) == contents(SAMPLE)


def test_names_that_lead_upwards_are_left_out(tmp_path):
    path = write(tmp_path / "disc.zip", zipped({"../up": b"", "a\\..\\..\\up": b"", "/top": b""}))

    assert [file.parts for file in unpack(locate(path)).files()] == [("top",)]


@pytest.mark.parametrize(
    ("pack", "name"), [(zipped, "../A.1"), (tarred, "../A.1"), (zipped, "NAMELESS"), (tarred, "")]
)
def test_a_member_that_is_left_out_is_reported(tmp_path, pack, name):
    data = pack({**files_of(SAMPLE), name: b"data"}).replace(b"NAMELESS", bytes(8))
    path = write(tmp_path / "disc", data)

    report = scvdr.check(path)

    assert [(each.code, each.path) for each in report.findings] == [("bad-archive", str(path))]
    assert (report.ok, report.products) == (False, 19)


def test_a_cut_off_zip(tmp_path):
    with refused("bad-zip"):
        scvdr.open(write(tmp_path / "disc.zip", zipped(files_of(SAMPLE))[:50_000]))


def test_a_damaged_member_is_never_data(tmp_path):
    archive = zipped({"EDF00376.1": (SAMPLE / "S0376_01/EDF00376.1").read_bytes()})
    patch(path := write(tmp_path / "disc.zip", archive), len(archive) // 2, b"\xff\xff")

    with refused("bad-zip", "EDF00376.1"):
        scvdr.open(path)["EDF00376.1"].read()


IMAGE = pycdlib_image(files_of(SAMPLE))


@pytest.mark.parametrize(
    ("stream", "name", "pack"),
    [
        (gzip.GzipFile, "a.bin.gz", gzip.compress),
        (zipfile.ZipExtFile, "a.zip", lambda rip: zipped({"rips/a.bin": rip})),
    ],
)
def test_a_stream_is_unpacked_once_and_cleared_away(tmp_path, monkeypatch, stream, name, pack):
    path, read, sizes = write(tmp_path / name, pack(rip := raw_rip(IMAGE))), stream.read, []
    monkeypatch.setattr(stream, "read", lambda *a: sizes.append(len(data := read(*a))) or data)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    assert scvdr.check(path).ok

    gc.collect()
    assert len(rip) <= sum(sizes) <= len(rip) + 2**19
    assert list(tmp_path.iterdir()) == [path]


def test_workers_share_what_was_unpacked(tmp_path):
    path = write(tmp_path / "a.iso.gz", gzip.compress(IMAGE, 1))

    assert "19 products: 0 errors" in run("check", path, "--jobs", 2).stdout


@pytest.mark.parametrize("pack", [gzip.compress, lambda image: zipped({"a.iso": image})])
def test_the_limit_on_unpacked_size(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("scvdr.storage.archives.MAX_UNPACKED_BYTES", 10**6)

    with refused("limit", "1,000,000 bytes"):
        scvdr.open(write(tmp_path / "disc", pack(IMAGE)))


@pytest.mark.parametrize("end", [100, -100, -4])
def test_a_cut_off_gzip(tmp_path, end):
    with refused("bad-archive", "cut off"):
        scvdr.open(write(tmp_path / "a.iso.gz", gzip.compress(IMAGE, 1)[:end]))


@pytest.mark.parametrize("size", [1024, 1100, 1540, 2048])
def test_a_cut_off_tar_is_never_taken_for_whole(tmp_path, size):
    path = write(tmp_path / "a.tar", tarred({"A.TXT": b"a", "B.TXT": b"b" * 9})[:size])

    report = scvdr.extract(path, tmp_path / "out")

    assert "bad-archive" in [failure.code for failure in report.failures]
    assert set(files_of(tmp_path / "out").values()) - {b"b" * 9} == {b"a"}


def test_links_in_a_tar_lead_only_to_its_own_files(tmp_path):
    write(tmp_path / "in" / "A.TXT", b"a")
    (tmp_path / "in" / "B.TXT").hardlink_to(tmp_path / "in" / "A.TXT")
    symlink(tmp_path / "in" / "C.TXT", "A.TXT")
    symlink(tmp_path / "in" / "D.TXT", write(tmp_path / "outside", b"secret"))
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        tar.add(tmp_path / "in", ".")

    scvdr.extract(tmp_path / "a.tar", tmp_path / "out")

    assert files_of(tmp_path / "out") == dict.fromkeys(["A.TXT", "B.TXT", "C.TXT"], b"a")


def with_header_byte(offset, value):
    """A zip with one byte changed in each entry of its central directory."""
    archive = bytearray(zipped(files_of(SAMPLE)))
    for entry in re.finditer(b"PK\1\2", bytes(archive)):
        archive[entry.start() + offset] = value
    return archive


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"7z\xbc\xaf\x27\x1c\0\4", "7z"),
        (b"MComprHD\0\0\0\x7c", "CHD"),
        (b"Rar!\x1a\7\1\0", "RAR"),
        (with_header_byte(10, 9), "Deflate64"),
        (with_header_byte(8, 1), "encrypted"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_unsupported_is_refused_once_by_name(tmp_path, data, name):
    write(tmp_path / "disc", data)

    (finding,) = scvdr.check(tmp_path).findings

    assert finding.code == "unsupported"
    assert name in finding.message
    assert "unpack it first" in finding.message


def test_a_rip_with_all_its_files_is_one_disc(tmp_path):
    sheet = b'FILE "a.img" BINARY\nTRACK 1 MODE1/2352\nFILE "b.bin" BINARY\nTRACK 2 AUDIO\n'
    files = {"a.img": raw_rip(IMAGE), "a.sub": bytes(96), "b.bin": bytes(2352), "a.cue": sheet}
    write_tree(tmp_path, files | {"a.ccd": b"[CloneCD]\n"})

    assert (
        scvdr.check(tmp_path).verdict
        == "Checked 19 products: 0 errors, 0 warnings. No checksums were verified."
    )
