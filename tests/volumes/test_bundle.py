import shutil
from pathlib import Path

import pytest

import scvdr
from scvdr.sources import survey
from scvdr.volumes.bundle import check_bundle, is_bundle
from tests.support.bundles import LID, RELEASED, add_catalogue, add_release, set_inventory
from tests.support.data import SAMPLE, edit, patch

ANF = f"{LID}:data_anf:anf00376"
PRODUCTS = "data/0361_0380"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASED / "bundle", tmp_path / "bundle")


def found(folder, **options):
    findings = [f for each in survey(folder).inventories for f in check_bundle(each, **options)]
    return sorted((each.code, Path(each.path).name) for each in findings)


@pytest.mark.parametrize("part", ["", "data", PRODUCTS])
def test_a_whole_bundle_and_its_folders_lack_nothing(folder, part):
    assert found(folder / part) == []
    assert is_bundle(*survey(folder / part).inventories) == (part != PRODUCTS)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("bundle.xml", [("missing-bundle", "bundle")]),
        ("data/collection_data_anf.xml", [("missing-collection", "bundle.xml")]),
        (f"{PRODUCTS}/anf*", [("missing-product", "collection_data_anf.csv")]),
        ("data/collection_data_anf.csv", [("missing-file", "collection_data_anf.xml")]),
    ],
)
def test_a_missing_part(folder, pattern, expected):
    for path in folder.glob(pattern):
        path.unlink()

    assert found(folder) == expected


def test_inventories_alone_show_that_it_was_a_bundle(folder):
    for label in (folder / "bundle.xml", *folder.glob("data/*.xml")):
        label.unlink()

    assert [code for code, _ in found(folder)] == ["missing-bundle"] + 7 * ["missing-collection"]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (f"P,{ANF}\r\n", []),
        (f'\ufeff"P", "{ANF}::1.0" \n\n', []),
        (f"P,{ANF}::1.0\rS,urn:nasa:pds:other:data:x::1.0", []),
        ("", ["cut-off"]),
        ("\r\n", ["not-in-inventory"]),
        (f"S,{ANF}::1.0\r\n", []),
        (f"S,{ANF}::2.0\r\n", ["not-in-inventory"]),
        (f"P,{ANF}::2.0\r\n", ["missing-product", "not-in-inventory"]),
        (f"P,{ANF}::1.0\r\n" * 2, ["duplicate-identifier"]),
        (f"P,{ANF}::1.0\r\nP,{LID}:data_edf:edf00376::1.0\r\n", ["bad-inventory"]),
        (f"X,{ANF}::1.0\r\n", ["bad-inventory"]),
        (f"P,{ANF}::one\r\n", ["bad-inventory"]),
    ],
)
def test_an_inventory_against_the_products(folder, text, codes):
    set_inventory(folder, "anf", text)

    assert [code for code, _ in found(folder)] == codes


def test_an_inventory_with_another_delimiter_and_count(folder):
    set_inventory(folder, "anf", f"P|{ANF}::1.0\r\n")
    edit(folder / "data/collection_data_anf.xml", b">Comma<", b">Vertical Bar<")
    assert found(folder) == []

    edit(folder / "data/collection_data_anf.xml", b"<records>1", b"<records>2")
    assert found(folder) == [("bad-inventory", "collection_data_anf.csv")]


def test_a_collection_that_the_bundle_does_not_list(folder):
    edit(folder / "bundle.xml", b"<Bundle_Member_Entry>.*?</Bundle_Member_Entry>", b"")

    assert found(folder) == [("not-in-inventory", "collection_data_anf.xml")]


def test_two_labels_with_one_identifier(folder):
    shutil.copy(folder / PRODUCTS / "ohf00376_1.xml", folder / PRODUCTS / "second.xml")

    assert found(folder) == [("duplicate-identifier", "second.xml")]


def test_the_size_and_checksum_of_an_inventory(folder):
    patch(folder / "data/collection_data_edf.csv", 0, b"p")
    edit(folder / "data/collection_data_anf.csv", b"\r", b"")

    assert found(folder) == [
        ("checksum", "collection_data_edf.csv"),
        ("file-size", "collection_data_anf.csv"),
    ]


def test_a_selection_lacks_only_what_it_should_hold(folder):
    for path in folder.glob(f"{PRODUCTS}/[ae]*"):
        path.unlink()

    lacking = found(folder, expects=lambda identifier: identifier.name != "anf00376")

    assert lacking == [("missing-product", "collection_data_edf.csv")]


def test_bundles_on_one_shelf_are_checked_apart(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "second")
    shutil.copytree(folder / PRODUCTS, tmp_path / "loose")
    (folder / "notes.xml").write_text("<notes/>")

    assert found(tmp_path) == []


def test_a_later_release_lists_earlier_products_as_secondary(folder):
    add_release(folder, "anf")
    assert found(folder) == []

    for path in (folder / "bundle.xml", *folder.glob("data/collection_data_anf.*")):
        path.unlink()
    assert found(folder) == []


def test_what_an_earlier_release_delivered_must_be_there(folder):
    add_release(folder, "anf")
    for path in folder.glob(f"{PRODUCTS}/anf*"):
        path.unlink()

    assert found(folder) == [("missing-product", "collection_data_anf.csv")]


def test_a_collections_label_stands_for_its_members(folder):
    label = folder / "data/collection_data_edf.xml"
    (folder / PRODUCTS / "anf00376_1.xml").write_text("<cut")

    assert [product.kind for product in survey(label).products] == ["EDF"]
    assert scvdr.check(label).findings == []

    (folder / PRODUCTS / "edf00376_1.xml").unlink()
    assert "missing-product" in [each.code for each in scvdr.check(label).findings]


def test_a_catalogue_in_the_bundle_is_listed_but_is_no_difference(tmp_path):
    bundle = tmp_path / "migrated"
    scvdr.migrate(SAMPLE, bundle)
    catalogue = add_catalogue(bundle)

    result = scvdr.compare(SAMPLE, bundle)

    assert scvdr.check(bundle).findings == []
    assert result.faithful
    assert result.not_compared["products that the bundle adds"] == {str(catalogue)}


def test_an_unreadable_product_fails_only_the_jobs_that_could_want_it(folder, tmp_path):
    add_catalogue(folder).write_text("<?xml version='1.0'?><Product_Ancillary")

    chosen = scvdr.export(folder, tmp_path / "edf", kind="EDF", format="csv")
    assert (chosen.failures, ["scvdr_catalog.xml" in n for n in chosen.passed_over]) == ([], [True])
    assert scvdr.export(folder, tmp_path / "all", format="csv").failures

    (folder / "more.zip").write_bytes(b"PK\3\4 and no more")
    assert scvdr.export(folder, tmp_path / "edf", kind="EDF", format="csv").failures
