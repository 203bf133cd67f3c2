import shutil
from dataclasses import replace

import pytest

import scvdr
from scvdr.magellan.layouts import FORMATS, builtin_layout, parse_format, record_layout
from tests.support.data import SAMPLE, bits, cut, each_shared, edit, file_in, refused


@each_shared("sis/examples/*.FMT", "real/arcdr/label/*.fmt")
def test_built_in_formats_match_the_specifications(path):
    name = path.name.upper()
    theirs = record_layout(
        name, {"^STRUCTURE": name}, lambda _: (parse_format(path.read_bytes(), name), name), ""
    )
    ours = builtin_layout(name)

    assert list(ours.fields) == list(theirs.fields)
    assert (ours.size, [g.size for g in ours.groups]) == (
        theirs.size,
        [g.size for g in theirs.groups],
    )
    for mine, other in zip(ours.fields.values(), theirs.fields.values(), strict=True):
        assert set(other.aliases) <= set(mine.aliases)
        assert (other.unit or mine.unit) == mine.unit
        assert mine == replace(
            other, description=mine.description, unit=mine.unit, aliases=mine.aliases
        )
        assert mine.description != other.description


@pytest.mark.parametrize("name", sorted(path.name for path in FORMATS.glob("[ARS]*.FMT")))
def test_every_byte_belongs_to_one_described_column(name):
    layout = builtin_layout(name)
    fields = sorted((*layout.fixed, *layout.spares), key=lambda field: field.offset)

    assert [0, *(f.end for f in fields)] == [*(f.offset for f in fields), layout.size]
    assert all(field.description for field in layout.fields.values())


def test_only_version_numbers_are_described_as_versions():
    for path in FORMATS.glob("*.FMT"):
        for field in builtin_layout(path.name).fields.values():
            if field.description.startswith(("Major version", "Minor version")):
                assert "VERSION" in field.name or field.name == "RADIATIVE_TRANSFER_MODEL_ID"


def test_the_volumes_own_format_wins(copy, volume):
    edit(copy / "LABEL/SCVDREDF.FMT", b"NAME = EMISSIVITY\r", b"NAME = OWN_NAME\r")

    table = scvdr.open(copy)["EDF00376.1"].read()

    assert bits(table)["OWN_NAME"] == bits(volume["EDF00376.1"].read())["EMISSIVITY"]


@pytest.mark.parametrize("kind", ["ANF", "EDF", "OHF"])
def test_a_format_cut_between_two_columns_loses_none_silently(copy, kind):
    path = file_in(copy, f"SCVDR{kind}.FMT")
    data = path.read_bytes()
    cut(path, data.index(b"\nOBJECT = COLUMN", len(data) // 2))

    with refused("bad-label", "cut off"):
        scvdr.open(copy)[f"{kind}00376.1"].read()


def test_a_place_or_count_that_a_label_makes_text(copy, bundle, tmp_path):
    edit(copy / "LABEL/SCVDROHF.FMT", rb"(FIT_RECS\s+DATA_TYPE = )\w+", rb"\1CHARACTER")
    shutil.copy(file_in(bundle, "anf00376_1.dat"), tmp_path)
    label = shutil.copy(file_in(bundle, "anf00376_1.xml"), tmp_path / "anf00376_1.xml")
    edit(label, rb"(<name>LATITUDE_OF_NADIR<.*?)IEEE754MSBSingle", rb"\1ASCII_String")

    with refused("bad-label", "NUMBER_INVERSION_FIT_RECS must be one number"):
        scvdr.open(copy)["OHF00376.1"].read()
    with refused("bad-label", "LATITUDE_OF_NADIR must be one number"):
        scvdr.load(label)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b"Serial number", b'Serial "number"', "inner-quotes"),
        (b"BYTES = 4", b"BYTES = =", "label-syntax"),
    ],
)
def test_the_same_faulty_format_on_two_discs_is_named_on_each(tmp_path, old, new, code):
    files = [tmp_path / disc / "LABEL" / "SCVDREDF.FMT" for disc in ("first", "second")]
    for file in files:
        shutil.copytree(SAMPLE, file.parents[1])
        file.write_bytes(file.read_bytes().replace(old, new, 1))

    findings = scvdr.check(tmp_path).findings

    assert {each.path for each in findings if each.code == code} == set(map(str, files))
