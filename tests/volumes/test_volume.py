import pickle
import shutil

import pytest

import scvdr
from scvdr.storage.local import FolderStore
from tests.support.data import SAMPLE, bits, cut, edit, file_in, files_of, refused
from tests.support.images import pycdlib_image, symlink, write
from tests.support.rips import raw_rip


def names(products):
    return [product.name for product in products]


def test_a_volume_at_a_glance(volume):
    anf = volume["ANF00376.1"]

    assert (volume.id, volume.orbits, len(volume.index)) == ("MG_2101", [376, 377, 378], 19)
    assert names(volume.products) == volume.index["FILE_NAME"].tolist()
    assert (anf.kind, anf.orbit, anf.version, anf.tables) == (
        "ANF",
        376,
        1,
        ["HEADER_TABLE", "TABLE"],
    )
    assert (anf.label["ORBIT_NUMBER"], anf.keywords["ORBIT_NUMBER"]) == (376, "00376")
    assert anf.header["COVARIANCE_MATRIX_FLAG"] == 1
    assert list(anf.read("header_table").rows()) == [anf.header]
    assert volume["OHF00376.1"].header is None
    assert repr(volume).startswith("<Volume MG_2101: 3 orbits; 3 ANF, ")
    assert repr(anf).startswith("<Product ANF00376.1: ANF of orbit 376")


@pytest.mark.parametrize("has_index", [True, False])
def test_listing_opens_no_data_file(copy, monkeypatch, has_index):
    opened, read = [], FolderStore.read
    monkeypatch.setattr(
        FolderStore, "read", lambda s, p, *a: opened.append(p[-1]) or read(s, p, *a)
    )
    if not has_index:
        shutil.rmtree(copy / "INDEX")

    assert len(scvdr.open(copy).products) == 19
    assert set(opened) <= {"INDEX.TAB", "INDEX.LBL", "VOLDESC.CAT"}


def test_select(volume):
    assert names(volume.select(kind="anf", orbits=range(377, 400))) == ["ANF00377.1", "ANF00378.1"]
    assert names(volume.select(["GMF", "OHF"], 376)) == ["GMF00376.1", "OHF00376.1"]
    assert volume.select(orbits=[]) == []
    with refused("unknown-name", "no kind named 'ANFF'. Nearest: .*ANF"):
        volume.select("ANFF")


@pytest.mark.parametrize(
    "name", ["anf00376.1", "ANF00376", "ANF00376.LBL", "S0376_01/ANF00376.1;1"]
)
def test_a_product_by_any_of_its_names(volume, name):
    assert volume[name].name == "ANF00376.1"


def test_a_misspelt_product_lists_the_nearest(volume):
    with refused("unknown-name", "Nearest: ANF0037"):
        volume["ANF00379.1"]


@pytest.mark.parametrize("name", ["ANF00376.1", "ANF00376.LBL", "anf00376.lbl"])
def test_a_label_or_data_file_opens_alone(volume, name):
    product = scvdr.open(SAMPLE / "S0376_01" / name)

    assert bits(product.read()) == bits(volume["ANF00376.1"].read())
    assert product.label is not None


@pytest.mark.parametrize("kind", ["ANF", "OHF", "OIF", "SIF"])
def test_a_renamed_file_is_known_by_its_sfdu_types(tmp_path, volume, kind):
    product = scvdr.open(shutil.copy(file_in(SAMPLE, f"{kind}00377.1"), tmp_path / "download.bin"))

    assert (product.kind, product.orbit, product.label) == (kind, 377, None)
    assert bits(product.read()) == bits(volume[f"{kind}00377.1"].read())


def test_a_file_is_never_paired_with_another_versions_label(tmp_path):
    for name in ("ANF00376.1", "ANF00376.LBL"):
        shutil.copy(file_in(SAMPLE, name), tmp_path)
    shutil.copy(file_in(SAMPLE, "ANF00377.1"), tmp_path / "ANF00376.2")

    first, second = scvdr.open(tmp_path)

    assert (first.label is None, second.label is None, second.version) == (False, True, 2)
    assert second.read()["FOOTPRINT_TIME"][0] > first.read()["FOOTPRINT_TIME"][-1]
    with refused("ambiguous-name"):
        scvdr.open(tmp_path)["ANF00376"]


def test_a_label_alone_names_its_missing_file(tmp_path):
    product = scvdr.open(shutil.copy(file_in(SAMPLE, "ANF00376.LBL"), tmp_path))

    with refused("missing-file", "ANF00376.1: is not there"):
        product.read()


def test_a_damaged_index_is_said_and_done_without(copy):
    cut(copy / "INDEX/INDEX.TAB", 500)

    with pytest.warns(scvdr.ScvdrWarning, match="INDEX.TAB.*folders are searched"):
        assert len(scvdr.open(copy).products) == 19


def test_no_index_entry_leads_out_of_the_volume(copy):
    shutil.copytree(copy / "S0376_01", copy.parent / "OUTER")
    edit(copy / "INDEX/INDEX.TAB", b'"S0376_01"', b'"../OUTER"')

    with refused("missing-file"):
        scvdr.open(copy).products[0].read()


def test_a_link_that_leads_back_up_is_not_followed(copy):
    shutil.rmtree(copy / "INDEX")
    symlink(copy / "S0376_01" / "loop", copy)

    assert len(scvdr.open(copy)) == 19


def test_a_shelf_of_folders_and_images(copy):
    image = pycdlib_image(files_of(SAMPLE))
    write(copy.parent / "box" / "one.iso", image)
    write(copy.parent / "two.bin", raw_rip(image, with_edc=False))
    write(copy.parent / "two.cue", b'FILE "two.bin" BINARY\nTRACK 01 MODE1/2352\n')

    assert scvdr.check(copy.parent).products == 3 * 19
    with refused("bad-request", "holds 3 volumes"):
        scvdr.open(copy.parent)


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        ("notes.txt", b"Dear Venus", "unknown-format"),
        ("disc.iso", b"", "cut-off"),
        ("disc.iso", b"<!DOCTYPE html><title>404</title>", "html-page"),
    ],
)
def test_what_is_no_product_is_named(tmp_path, name, data, code):
    with refused(code, name):
        scvdr.open(write(tmp_path / name, data))


def test_nothing_there(tmp_path):
    with refused("no-products"):
        scvdr.open(tmp_path)
    with refused("missing-file", "gone"):
        scvdr.open(tmp_path / "gone")


def test_products_and_errors_cross_to_other_processes(volume):
    product = volume["ANF00376.1"]
    table = product.read()
    with refused("unknown-name") as caught:
        table["none"]

    assert bits(pickle.loads(pickle.dumps(product)).read()) == bits(table)
    assert pickle.loads(pickle.dumps(caught.value)).finding == caught.value.finding
