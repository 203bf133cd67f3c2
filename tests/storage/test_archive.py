import scvdr
from scvdr.storage.locate import locate, unpack
from tests.support.data import SAMPLE, contents, files_of, patch, refused
from tests.support.images import write, zipped


def test_a_zip_as_macos_makes_it(tmp_path):
    files = {f"MG_2101/{path}": data for path, data in files_of(SAMPLE).items()}
    files["__MACOSX/MG_2101/S0376_01/._ANF00376.1"] = b"\0\5\x16\7"

    assert contents(write(tmp_path / "disc.zip", zipped(files))) == contents(SAMPLE)


def test_names_that_lead_upwards_are_left_out(tmp_path):
    path = write(tmp_path / "disc.zip", zipped({"../up": b"", "a\\..\\..\\up": b"", "/top": b""}))

    assert [file.parts for file in unpack(locate(path)).files()] == [("top",)]


def test_a_cut_off_zip(tmp_path):
    with refused("bad-zip"):
        scvdr.open(write(tmp_path / "disc.zip", zipped(files_of(SAMPLE))[:50_000]))


def test_a_damaged_member_is_never_data(tmp_path):
    archive = zipped({"EDF00376.1": (SAMPLE / "S0376_01/EDF00376.1").read_bytes()})
    patch(path := write(tmp_path / "disc.zip", archive), len(archive) // 2, b"\xff\xff")

    with refused("bad-zip", "EDF00376.1"):
        scvdr.open(path)["EDF00376.1"].read()
