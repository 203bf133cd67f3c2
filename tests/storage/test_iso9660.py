import io

import pycdlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.errors import collect_warnings, error
from scvdr.storage.local import FolderStore
from scvdr.storage.locate import locate, open_tree, unpack
from tests.support.damage import damaged, filled
from tests.support.data import (
    SAMPLE,
    codes,
    contents,
    cut,
    files_of,
    patch,
    record_starts,
    refused,
    shared,
)
from tests.support.images import (
    SECTOR,
    directory_record,
    first_sectors,
    packed_image,
    pycdlib_image,
    write,
    zipped,
)
from tests.support.rips import RAW_SECTOR, map_of, raw_rip

EDF = "S0377_01/EDF00377.1"


def root_of(path):
    return unpack(locate(path))


def held(path):
    return {"/".join(file.parts): file.read() for file in root_of(path).files()}


def test_the_image_with_xars_that_others_wrote(conformance):
    assert contents(shared("conformance/MG_2101_xar.iso")) == contents(conformance)


@pytest.mark.parametrize("name", ["copying.iso", "isofs-m1.bin", "isofs-m1.cue"])
def test_real_images_give_what_pycdlib_finds(name):
    path = shared("real/iso") / name
    data = path.with_suffix(".bin").read_bytes() if "m1" in name else path.read_bytes()
    if "m1" in name:
        data = b"".join(data[at + 16 : at + 16 + SECTOR] for at in range(0, len(data), RAW_SECTOR))
    iso = pycdlib.PyCdlib()
    iso.open_fp(io.BytesIO(data))
    theirs = {}
    for folder, _, files in iso.walk(iso_path="/"):
        for file in files:
            inner = f"{folder.rstrip('/')}/{file}"
            iso.get_file_from_iso_fp(found := io.BytesIO(), iso_path=inner)
            theirs[inner[1:]] = found.getvalue()

    assert theirs
    assert held(path) == theirs
    assert root_of(path).store.verify() == []


def test_only_what_is_asked_for_is_read(tmp_path, server):
    write(tmp_path / "disc.iso", image := pycdlib_image(files_of(SAMPLE)))

    assert len(scvdr.open(f"{server.url}/disc.iso")["OHF00377.1"].read()) == 1
    assert sum(size for _, size in server.sent) < len(image) / 8


def test_names_without_an_extension_lose_their_dot(tmp_path):
    root = root_of(write(tmp_path / "disc", packed_image({("README.;1",): b"text"})))

    assert [file.name for file in root.files()] == ["README"]
    assert root.find("readme").read() == b"text"


def test_a_directory_may_span_sectors(tmp_path):
    files = {f"FILE{number:04d}.DAT": b"%d" % number for number in range(150)}

    found = held(write(tmp_path / "disc", pycdlib_image(files)))

    assert found == {f"{name};1": data for name, data in files.items()}


def with_root_record(tmp_path, **changes):
    """An image whose one folder has been redirected."""
    image = packed_image({"DIR/A.1": b"a"})
    root_block = int.from_bytes(image[16 * SECTOR + 158 :][:4], "little")
    path = write(tmp_path / "disc", image)
    record = directory_record(**{"name": "DIR", "block": root_block, "size": 104, **changes})
    patch(path, root_block * SECTOR + 68, record)
    return path


def test_a_folder_that_holds_itself(tmp_path):
    with refused("bad-image", "loops back"):
        held(with_root_record(tmp_path, flags=2))


def test_a_directory_of_four_gigabytes(tmp_path):
    with refused("limit", "4,294,967,295"):
        held(with_root_record(tmp_path, flags=2, size=2**32 - 1))


def test_a_file_longer_than_its_image(tmp_path):
    with refused("truncated-image"):
        held(with_root_record(tmp_path, size=2**32 - 1))


def test_folders_nested_too_deep(tmp_path):
    with refused("limit", "64 deep"):
        held(write(tmp_path / "disc", packed_image({"D/" * 70 + "A.1": b"a"})))


def test_a_truncated_image_keeps_its_earlier_files(tmp_path):
    files = files_of(SAMPLE)
    image = pycdlib_image(files)
    path = write(tmp_path / "disc.iso", image[: image.index(files[EDF]) + 10_000])
    volume = scvdr.open(path)

    assert len(volume["EDF00376.1"].read()) == 260
    with refused("truncated-image"):
        volume["EDF00377.1"].read()
    with pytest.warns(scvdr.ScvdrWarning):
        assert (
            len(volume["EDF00377.1"].read(salvage=True))
            == (10_000 - record_starts(SAMPLE / EDF)[0]) // 240
        )
    assert "truncated-image" in codes(path)


def test_a_bad_sector_names_its_file_and_costs_only_its_records(tmp_path):
    files = files_of(SAMPLE)
    image = pycdlib_image(files)
    sector = image.index(files[EDF]) // SECTOR + 10
    path = write(tmp_path / "disc.bin", raw_rip(image))
    patch(path, sector * RAW_SECTOR + 500, b"\xde\xad")
    edf = scvdr.open(path)["EDF00377.1"]

    (finding,) = scvdr.check(path).findings
    assert (finding.code, finding.path, finding.byte) == ("bad-sector", f"{path}/{EDF}", 20480)
    with refused("bad-sector", "--salvage"):
        edf.read()
    with pytest.warns(scvdr.ScvdrWarning, match="lost 10 records"):
        assert len(edf.read(salvage=True)) == 250


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (b'FILE "gone.bin" BINARY\nTRACK 01 MODE1/2352\n', "missing-file"),
        (b'FILE "../outside.bin" BINARY\nTRACK 01 MODE1/2352\n', "missing-file"),
        (b'FILE "a.bin" BINARY\nTRACK 01 AUDIO\n', "unsupported"),
    ],
)
def test_cue_sheets_that_lead_nowhere(tmp_path, sheet, code):
    write(tmp_path / "outside.bin", raw_rip(packed_image({"A.1": b"a"})))
    with refused(code):
        scvdr.open(write(tmp_path / "rips" / "disc.cue", sheet))


def test_an_image_cut_before_its_descriptor_ends(tmp_path):
    cut(path := write(tmp_path / "disc.iso", packed_image({"A.1": b"a"})), 16 * SECTOR + 100)
    with refused("truncated-image"):
        scvdr.open(path)


ONE_PRODUCT = {path: data for path, data in files_of(SAMPLE).items() if "OHF00376" in path}
IMAGE = pycdlib_image(ONE_PRODUCT)


@given(st.data())
def test_a_damaged_image_gives_data_or_our_error(tmp_path, data):
    broken = data.draw(damaged(IMAGE, within=(16 * SECTOR, 26 * SECTOR)))
    path = write(tmp_path / "disc.iso", broken)
    with collect_warnings():
        try:
            tables = [product.read() for product in scvdr.open(path)]
        except scvdr.ScvdrError:
            return
    assert [len(table) for table in tables] == [1]


def test_the_last_session_is_read():
    path = shared("cases/multisession/d.iso")

    assert len(held(path)) == 3
    assert next(iter(scvdr.open(path)["X"].read().rows())).popitem()[1] == 9


def two_sessions(gap):
    """The second session lies `gap` sectors after the first, and adds B.1."""
    first = pycdlib_image({"A.1": b"old"})
    start = len(first) // SECTOR + gap
    records = [(dot, start + 18, SECTOR, 2) for dot in "\0\1"]
    records += [("A.1;1", first.index(b"old") // SECTOR, 3), ("B.1;1", start + 19, 3)]
    descriptor = bytearray(first[16 * SECTOR : 17 * SECTOR])
    descriptor[80:88] = (start + 20).to_bytes(4, "little") + (start + 20).to_bytes(4, "big")
    descriptor[156:190] = directory_record(*records[0])
    parts = [descriptor, b"\xffCD001\1", b"".join(directory_record(*r) for r in records), b"new"]
    return first, start, bytes(16 * SECTOR) + b"".join(p.ljust(SECTOR, b"\0") for p in parts)


@pytest.mark.parametrize("is_raw", [False, True])
@pytest.mark.parametrize("keeps_gap", [False, True])
def test_sessions_with_and_without_their_gap(tmp_path, is_raw, keeps_gap):
    first, start, second = two_sessions(gap=1000)
    if is_raw:
        first, second = raw_rip(first), raw_rip(second, first=start)
    gap = bytes(1000 * keeps_gap * (RAW_SECTOR if is_raw else SECTOR))
    path = write(tmp_path / "disc", first + gap + second)

    assert held(path) == {"A.1;1": b"old", "B.1;1": b"new"}
    assert root_of(path).store.verify() == []


def test_a_later_session_without_its_descriptor_is_not_passed_over(tmp_path):
    first, _, second = two_sessions(gap=0)
    path = write(tmp_path / "disc", first + filled(second, 16))

    with pytest.warns(scvdr.ScvdrWarning, match="a later session has lost"):
        assert [finding.code for finding in root_of(path).store.verify()] == ["bad-image"]


def test_a_name_listed_twice_costs_only_that_name(tmp_path):
    path = shared("cases/duplicate-iso-name/d.iso")

    with pytest.warns(scvdr.ScvdrWarning, match="N1.TXT"):
        assert next(iter(scvdr.open(path)["X"].read().rows())).popitem()[1] == 7
    assert {finding.path for finding in scvdr.check(path).findings} == {f"{path}/N1.TXT"}
    assert [each.path for each in scvdr.extract(path, tmp_path).failures] == [f"{path}/N1.TXT"]


def test_high_sierra(tmp_path):
    assert len(scvdr.extract(shared("cases/high-sierra/d.iso"), tmp_path).written) == 2


@pytest.mark.parametrize("pattern", [b"\0", b"U", b"BAD SECTOR "])
def test_a_lost_sector_of_a_directory_costs_only_its_names(tmp_path, pattern):
    image = pycdlib_image({f"FILE{number:04d}.TXT": b"text" for number in range(150)})
    path = write(tmp_path / "disc", filled(image, image.index(b"FILE0060") // SECTOR, pattern))

    report = scvdr.extract(path, tmp_path / "out")

    assert 100 < len(report.written) < 150
    assert [(each.code, each.byte) for each in report.failures] == [("bad-image", SECTOR)]


def test_a_lost_descriptor_points_to_repair(tmp_path):
    with refused("bad-image", "scvdr repair"):
        scvdr.open(write(tmp_path / "disc.iso", filled(IMAGE, 16)))


def test_a_flipped_bit_in_a_files_size_costs_that_file(tmp_path):
    image = pycdlib_image({"A.TXT": b"a" * 48, "B.TXT": b"b"})
    patch(path := write(tmp_path / "disc", image), image.index(b"A.TXT") - 23, bytes([32]))

    report = scvdr.extract(path, tmp_path / "out")

    assert [each.code for each in report.failures] == ["bad-image"]
    assert files_of(tmp_path / "out") == {"B.TXT": b"b"}


def cue_of_two_files(folder, first, second, modes=("MODE1/2048", "MODE1/2048")):
    sheet = ""
    for number, (data, mode) in enumerate(zip((first, second), modes, strict=True), 1):
        sheet += f'FILE "t{number}.bin" BINARY\nTRACK 0{number} {mode}\nINDEX 01 00:00:00\n'
        if data is not None:
            write(folder / f"t{number}.bin", data)
    return write(folder / "t1.cue", sheet.encode())


def test_sessions_in_a_file_each(tmp_path):
    first, _, second = two_sessions(gap=11_400)
    cue = cue_of_two_files(tmp_path, first, second)

    assert held(cue) == {"A.1;1": b"old", "B.1;1": b"new"}
    assert [file.name for file in root_of(cue).store.origins] == ["t1.bin", "t2.bin", "t1.cue"]
    packed = write(tmp_path / "rip.zip", zipped(files_of(tmp_path)))
    assert open_tree(packed).find("B.1").read() == b"new"

    write(tmp_path / "t2.bin.map", map_of(len(second), [(19 * SECTOR, 20 * SECTOR)]))
    with refused("bad-sector"):
        root_of(cue).find("B.1").read()


def test_a_later_track_that_cannot_be_joined_is_refused(tmp_path):
    first, _, second = two_sessions(gap=11_400)

    with refused("missing-file", "t2.bin"):
        root_of(cue_of_two_files(tmp_path, first, None))
    with refused("unsupported", "MODE1/2048, MODE2/2352"):
        root_of(cue_of_two_files(tmp_path, first, second, ("MODE1/2048", "MODE2/2352")))
    for cut_files in ((first, b""), (first[: -2 * SECTOR], second)):
        with refused("bad-image", "t2.bin holds no session"):
            root_of(cue_of_two_files(tmp_path, *cut_files))


@pytest.mark.parametrize("sector", [0, 3, 19])
def test_a_drive_that_refuses_a_sector_before_the_files(tmp_path, monkeypatch, sector):
    def as_a_drive(read):
        def refusing(store, parts, offset, size):
            if size and offset < (sector + 1) * SECTOR and sector * SECTOR < offset + size:
                raise error("io-error", "", "input/output error")
            return read(store, parts, offset, size)

        return refusing

    for name in ("read", "load_range"):
        monkeypatch.setattr(FolderStore, name, as_a_drive(getattr(FolderStore, name)))

    assert held(write(tmp_path / "sr0", pycdlib_image({"A.1": b"a"}))) == {"A.1;1": b"a"}
    with refused("io-error"):
        root_of(write(tmp_path / "other", b"no image" * 8000))


@pytest.mark.parametrize("extensions", [{}, {"joliet": 3, "rock_ridge": "1.09"}])
def test_a_rebuilt_directory_that_lacks_a_file_is_an_error(tmp_path, extensions):
    files = files_of(SAMPLE)
    image = pycdlib_image(files, **extensions)
    first, label = first_sectors(image), "S0377_01/EDF00377.LBL"
    lost = filled(image, first["S0377_01"])

    def refusal(name):
        with collect_warnings():
            found = root_of(tmp_path / name).store.refusal_to_list(("S0377_01",))
        return found and (found.code, found.severity)

    scvdr.repair(write(tmp_path / "a.iso", lost), tmp_path / "whole.iso")
    assert refusal("whole.iso") is None

    count = -(-len(files[label]) // SECTOR)
    rip = write(tmp_path / "b.iso", filled(lost, first[label], count=count))
    scvdr.repair(rip, tmp_path / "holed.iso")
    assert refusal("holed.iso") == ("unnamed", "error")

    patch(tmp_path / "holed.iso", first[label] * SECTOR, files[label])  # as a second pass does
    (tmp_path / "holed.iso.map").unlink()
    assert refusal("holed.iso") == ("unnamed", "error")
