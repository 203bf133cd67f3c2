"""Bytes that other code wrote: the conformance volume, and real Magellan files."""

import json
import shutil

import pytest

import scvdr
from tests.support.command import json_lines, run
from tests.support.data import (
    each_shared,
    expected_header,
    expected_records,
    shared,
    writable_copy,
)


@each_shared("conformance/MG_2101/*/*.1")
def test_the_conformance_volume(conformance, path):
    product = scvdr.open(conformance)[path.name]
    records, header = expected_records(path.name), expected_header(path.name)

    assert list(product.read().rows()) == list(product.records()) == records
    assert product.read().columns == list(records[0])
    assert product.header == header
    assert json_lines("dump", conformance, path.name) == records
    assert header is None or json_lines("dump", path, "--header") == [header]


@pytest.mark.parametrize("doing_without", ["LABEL", "*.LBL"])
def test_the_conformance_volume_by_built_in_layouts(conformance, tmp_path, doing_without):
    for path in list(writable_copy(conformance, tmp_path).rglob(doing_without)):
        shutil.rmtree(path) if path.is_dir() else path.unlink()

    volume = scvdr.open(tmp_path)

    assert len(volume) == 12
    for product in volume:
        assert list(product.read().rows()) == expected_records(product.name)


def test_the_conformance_indexes(conformance):
    volume = scvdr.open(conformance)
    lines = (conformance / "INDEX/INDEX.TAB").read_text().splitlines()

    assert volume.index["FILE_NAME"].tolist() == [line.split('"')[1] for line in lines]
    assert list(volume.cumulative_index.rows()) == list(volume.index.rows())


@pytest.mark.parametrize("beside", [("label", ".lbl"), (".lbl",), ()], ids=str)
@each_shared("real/arcdr/*.[0-9]")
def test_real_arcdr_files(tmp_path, path, beside):
    expected = json.loads((path.parent / "expected" / f"{path.name}.json").read_text())
    shutil.copy(path, tmp_path)
    if ".lbl" in beside:
        shutil.copy(path.with_suffix(".lbl"), tmp_path)
    if "label" in beside:
        writable_copy(path.parent / "label", tmp_path / "label")

    table = scvdr.open(tmp_path / path.name).read()

    assert len(table) == expected["count"]
    for number, record in expected["rows"].items():
        assert next(table.take([int(number)]).rows()) == record


def test_construct_reads_real_vax_reals_as_numpy_does():
    product = scvdr.open(shared("real/arcdr/rdf04187.lbl"))

    assert list(product.records()) == list(product.read().rows())


def test_dump_prints_every_real_record():
    lines = run("dump", shared("real/arcdr/rdf01761.lbl")).stdout.splitlines()

    assert len(lines) == 1 + 2575
