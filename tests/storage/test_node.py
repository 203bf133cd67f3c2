"""What every back end must do, run against each."""

import gzip
import lzma
import pickle

import pytest

import scvdr
from scvdr.storage.locate import open_tree
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, contents, expected_header, expected_records, files_of
from tests.support.images import packed_image, pycdlib_image, tarred, write, write_tree, zipped
from tests.support.rips import RAW_SECTOR, audio, nero, raw_rip


def lower(files):
    return {path.lower(): data for path, data in files.items()}


def cue(files, tmp, _):
    write(tmp / "disc.bin", raw_rip(pycdlib_image(files)))
    sheet = b'FILE "C:\\RIPS\\DISC.BIN" BINARY\r\n TRACK 01 MODE1/2352\r\n  INDEX 01 00:00:00\r\n'
    return write(tmp / "disc.cue", sheet)


def cue_with_audio(files, tmp, _):
    """As a Windows ripper writes it: the file's name is in code page 1252."""
    data = raw_rip(pycdlib_image(files))
    write(tmp / "Vénus.bin", data + audio(200))
    seconds, frames = divmod(len(data) // RAW_SECTOR, 75)
    sheet = 'FILE "Vénus.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nTRACK 02 AUDIO\n'
    return write(tmp / "a.cue", f"{sheet}INDEX 01 00:{seconds:02}:{frames:02}\n".encode("cp1252"))


def with_sheet(name, text, image_name, **form):
    def make(files, tmp, _):
        write(tmp / image_name, raw_rip(pycdlib_image(files), **form))
        return write(tmp / name, text)

    return make


def rip(name, **form):
    return image(name, lambda files: raw_rip(pycdlib_image(files), **form))


def stuck_xar(length, filler):
    def make(files, tmp, _):
        xar = (filler + bytes(length))[:length]
        return write_tree(tmp / "disc", {path: xar + data for path, data in files.items()})

    return make


def served(make, **behaviour):
    def serve(files, tmp, server):
        vars(server).update(behaviour)
        return f"{server.url}/{make(files, tmp, server).name}"

    return serve


def folder(files, tmp, _):
    return write_tree(tmp / "disc", lower(files))


def image(name, pack):
    return lambda files, tmp, _: write(tmp / name, pack(files))


BACK_ENDS = {
    "folder": folder,
    "iso": image("disc.iso", pycdlib_image),
    "joliet": image("disc.iso", lambda files: pycdlib_image(files, joliet=3)),
    "rock-ridge": image("disc.iso", lambda files: pycdlib_image(files, rock_ridge="1.09")),
    "xar-iso": image("disc.iso", lambda files: packed_image(files, xar_blocks=1)),
    "multi-extent": image("disc", lambda files: packed_image(files, extent_bytes=10240)),
    "raw": image("disc.img", lambda files: raw_rip(pycdlib_image(files))),
    "raw-named-iso": image("disc.iso", lambda files: raw_rip(packed_image(files), with_edc=False)),
    "cue": cue,
    "cue-with-audio": cue_with_audio,
    "raw-with-audio": image("disc.bin", lambda files: raw_rip(pycdlib_image(files)) + audio(200)),
    "mode-2": rip("disc.bin", mode=2),
    "2336": rip("disc.bin", mode=2, size=2336),
    "2336-mode-1": rip("disc.bin", size=2336),
    "2448": rip("disc.mdf", size=2448),
    "mds": with_sheet("disc.mds", b"MEDIA DESCRIPTOR\1\3", "disc.mdf", mode=2, size=2448),
    "ccd": with_sheet("disc.ccd", b"[CloneCD]\r\nVersion=3\r\n", "disc.img"),
    "nrg": image("disc.nrg", lambda files: nero(pycdlib_image(files), 2048)),
    "nrg-raw": image("disc.nrg", lambda files: nero(raw_rip(pycdlib_image(files)), 2352)),
    "iso-gz": image("disc.iso.gz", lambda files: gzip.compress(pycdlib_image(files), 1)),
    "raw-xz": image("disc", lambda files: lzma.compress(raw_rip(pycdlib_image(files)), preset=0)),
    "tar": image("disc.tar", tarred),
    "tar-gz": image("disc.tgz", lambda files: gzip.compress(tarred(files), 1)),
    "zip-of-raw": image("disc.zip", lambda files: zipped({"a.bin": raw_rip(pycdlib_image(files))})),
    "stuck-xar-512": stuck_xar(512, b"\1\0\0\1" + b"1994061512304500"),
    "stuck-xar-2048": stuck_xar(2048, b""),
    "zip": image("disc.zip", zipped),
    "url": served(folder),
    "url-without-ranges": served(folder, honours_ranges=False),
    "url-of-iso": served(image("disc.iso", pycdlib_image)),
    "url-of-zip": served(image("disc.zip", zipped)),
}


@pytest.fixture(params=BACK_ENDS)
def as_source(request, tmp_path, server):
    return lambda files: BACK_ENDS[request.param](files, tmp_path, server)


def test_bytes_by_name(as_source):
    data = b"CCSD1Z000001" + bytes(range(256)) * 100
    files = {"A/ONE.1": data, "A/TWO.LBL": b"PDS_VERSION_ID", "B.LBL": b"CCSD3Z"}
    root = open_tree(as_source(files))
    file = root.find("a", "One.1;1")

    assert [each.name.upper() for each in root.files()] == ["ONE.1", "TWO.LBL", "B.LBL"]
    assert (file.size, file.read(), file.recover()) == (len(data), data, (data, []))
    assert bytes(file.load()) == data
    for start, size in ((0, 5), (10230, 30), (len(data) - 3, 10), (len(data) + 5, 1), (7, 0)):
        assert file.read(start, size) == bytes(file.map(start, size)) == data[start : start + size]
    assert pickle.loads(pickle.dumps(file)).read(12, 3) == b"\0\1\2"
    for absent in (["A"], ["NONE"], ["B.LBL", "X"], ["A", "..", "B.LBL"], ["A/ONE.1"], [""]):
        assert root.find(*absent) is None


def test_the_sample_reads_as_from_its_folder(as_source):
    source = as_source(files_of(SAMPLE))

    assert contents(source) == contents(SAMPLE)
    assert scvdr.open(source).id == "MG_2101"
    assert "0 errors, 0 warnings" in run("check", source).stdout


def test_the_conformance_volume_gives_its_expected_values(as_source, conformance):
    source = as_source(files_of(conformance))
    volume = scvdr.open(source)

    assert len(volume) == 12
    for product in volume:
        assert list(product.read().rows()) == expected_records(product.name)
        assert product.header == expected_header(product.name)
    assert json_lines("dump", source, "OHF00377.1") == expected_records("OHF00377.1")
