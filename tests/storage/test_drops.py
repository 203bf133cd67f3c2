"""Plain rips from which `dd conv=noerror` has left sectors out."""

import random

import pytest

import scvdr
from scvdr.errors import ScvdrError
from scvdr.storage.locate import open_tree
from tests.support.data import SAMPLE, files_of
from tests.support.images import SECTOR, first_sectors, pycdlib_image, write

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
FIRST = first_sectors(IMAGE)
EDF, ANF = "S0376_01/EDF00376.1", "S0378_01/ANF00378.1"


def dropped(image, sectors):
    kept = (n for n in range(len(image) // SECTOR) if n not in sectors)
    return b"".join(image[n * SECTOR : (n + 1) * SECTOR] for n in kept)


def refusals(path, files=FILES):
    """Why each file is refused, after making sure that all the others are right."""
    root, found = open_tree(path), {}
    for name, data in files.items():
        try:
            assert root.find(*name.split("/")).read() == data, name
        except ScvdrError as fault:
            found[name] = fault.finding
    return found


@pytest.mark.parametrize("padding_cut", [0, 5])
def test_each_drop_costs_only_its_file(tmp_path, padding_cut):
    image = dropped(IMAGE, {FIRST[EDF] + 2, FIRST[ANF] + 1, FIRST[ANF] + 2})

    found = refusals(write(tmp_path / "a.iso", image[: len(image) - padding_cut * SECTOR]))

    assert {name for name in found if found[name].code == "bad-sector"} == {EDF, ANF}
    assert "dd conv=noerror" in found[EDF].message
    assert padding_cut or len(found) == 2


@pytest.mark.parametrize("seed", range(25))
def test_no_drop_gives_wrong_bytes(tmp_path, seed):
    draw, sectors = random.Random(seed), set()
    for _ in range(draw.randint(1, 3)):
        first = draw.randrange(FIRST[""] + 1, len(IMAGE) // SECTOR)
        sectors.update(range(first, first + draw.choice([1, 1, 2, 16])))

    assert refusals(write(tmp_path / "a.iso", dropped(IMAGE, sectors)))


def test_a_file_does_not_pass_for_its_neighbour_of_the_same_size(tmp_path):
    files = {f"{name}.TXT": name.encode() * 100 for name in "ABCD"} | {
        "E.TXT": b"e",
        "F.TXT": b"ff",
    }
    image = pycdlib_image(files)

    path = write(tmp_path / "a.iso", dropped(image, {first_sectors(image)["B.TXT"]}))

    assert set(refusals(path, files)) == {"A.TXT", "B.TXT", "C.TXT", "D.TXT"}


@pytest.mark.parametrize("count", range(FIRST[EDF], len(IMAGE) // SECTOR, 41))
def test_an_image_that_is_merely_cut_is_not_realigned(tmp_path, count):
    found = refusals(write(tmp_path / "a.iso", IMAGE[: count * SECTOR]))

    assert {finding.code for finding in found.values()} == {"truncated-image"}


def test_a_dropped_directory_is_not_replaced_by_the_next(tmp_path):
    path = write(tmp_path / "a.iso", dropped(IMAGE, {FIRST["S0376_01"]}))

    assert set(refusals(path)) == {name for name in FILES if name.startswith("S0376_01")}


def test_two_short_rips_merge_to_the_whole_image(tmp_path):
    rips = [write(tmp_path / f"{n}.iso", dropped(IMAGE, {FIRST[n] + 1})) for n in (EDF, ANF)]

    assert scvdr.repair(rips, tmp_path / "out.iso").ok
    assert (tmp_path / "out.iso").read_bytes() == IMAGE
