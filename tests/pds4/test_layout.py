import struct

import numpy as np
import pytest
from hypothesis import given

import scvdr
from scvdr.errors import collect_warnings
from tests.support.damage import damaged
from tests.support.data import each_shared, refused
from tests.support.images import write_tree
from tests.support.references import pds4_tables


def field(name="a", data_type="SignedMSB2", location=1, length=2, more=""):
    place = f"<field_location>{location}</field_location><field_length>{length}</field_length>"
    kind = f"<data_type>{data_type}</data_type>"
    return f"<Field_Binary><name>{name}</name>{place}{kind}{more}</Field_Binary>"


def group(members, times, length, location=1):
    place = f"<group_location>{location}</group_location><group_length>{length}</group_length>"
    body = f"<repetitions>{times}</repetitions>{place}{members}"
    return f"<Group_Field_Binary>{body}</Group_Field_Binary>"


def label(members, length=2, records=1, others=""):
    return (
        '<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1"><File_Area_Observational>'
        "<File><file_name>t.dat</file_name></File>"
        f"<Table_Binary><offset>0</offset><records>{records}</records><Record_Binary>"
        f"<record_length>{length}</record_length>{members}</Record_Binary></Table_Binary>"
        f"{others}</File_Area_Observational></Product_Observational>"
    ).encode()


def product(folder, text, data=b"\0\7", name="t.xml"):
    return scvdr.open(write_tree(folder, {name: text, "t.dat": data}) / name)


def test_nested_groups_and_repeated_names(tmp_path):
    inner = group(field("a", "UnsignedByte", length=1), times=2, length=2, location=3)
    text = label(group(field("a", "SignedLSB2") + inner, times=2, length=8), length=8)
    opened = product(tmp_path, text, b"\1\0\2\3\4\0\5\6", "t.lblx")

    expected = [{"a": [1, 4], "a_2": [[2, 3], [5, 6]]}]
    assert list(opened.read().rows()) == list(opened.records()) == expected


def test_scaling_and_masks_are_applied_on_request(tmp_path):
    more = (
        "<scaling_factor>0.5</scaling_factor><value_offset>1</value_offset><Special_Constants>"
        "<missing_constant>-1</missing_constant><valid_maximum>4</valid_maximum></Special_Constants>"
    )
    opened = product(tmp_path, label(field(more=more), records=2), struct.pack(">2h", 4, -1))

    assert opened.read()["a"].tolist() == [4, -1]
    assert opened.read(masked=True)["a"].tolist() == [4, None]
    assert opened.read(masked=True, scaled=True)["a"].tolist() == [3.0, None]


def test_other_objects_are_listed_and_refused_by_name(tmp_path):
    image = "<Array_2D_Image><name>picture</name></Array_2D_Image>"
    opened = product(tmp_path, label(field(), others=image))

    assert opened.objects == {"Table_Binary": "Table_Binary", "picture": "Array_2D_Image"}
    with refused("unsupported", "picture is of class Array_2D_Image"):
        opened.read("picture")


def test_a_large_table_is_mapped(tmp_path):
    order = "LSB" if np.little_endian else "MSB"
    text = label(field(data_type=f"IEEE754{order}Double", length=8), length=8, records=5 * 2**20)
    opened = product(tmp_path, text, b"")
    with (tmp_path / "t.dat").open("r+b") as file:
        file.seek(40 * 2**20 - 8)
        file.write(struct.pack("d", 1.5))

    with pytest.warns(scvdr.ScvdrWarning, match="20,479 sectors of zeros"):
        column = opened.read()["a"]

    assert (column[-1], column.flags.owndata, column.flags.writeable) == (1.5, False, False)


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "t.dat"'])
def test_entities_are_not_expanded(tmp_path, entity):
    text = f"<!DOCTYPE d [<!ENTITY e {entity}>]>".encode() + label(field(name="&e;"))

    with refused("unsupported", "entities"):
        product(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (label(field())[:-30], "label-syntax", "line 1"),
        (label(field(), records=10**15), "cut-off", "record 2"),
        (label(field(location=2)), "bad-label", "past the 2"),
        (label(field(length=1)), "unsupported", "SignedMSB2 of 1 bytes"),
        (label(group(field(), times=3, length=4), length=4), "bad-label", "3 repetitions"),
        (label(field()).replace(b">t.dat", b">../t.dat"), "missing-file", "t.dat"),
        (b"<html><body>Not Found</body></html>", "html-page", "error page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(tmp_path, text, code, words):
    with refused(code, words):
        product(tmp_path, text).read()


@given(damaged(label(group(field(), times=1, length=2))))
def test_a_damaged_label_gives_data_or_our_error(tmp_path, text):
    with collect_warnings():
        try:
            table = product(tmp_path, text).read()
        except scvdr.ScvdrError:
            return
    assert len(table.columns) == 1


@each_shared("real/pds4/*/*.xml")
@pytest.mark.filterwarnings("ignore:.*uvis.*1 more row than the 602")  # as that file really has
def test_real_tables_give_the_values_of_pds4_tools(path):
    opened, references = scvdr.open(path), pds4_tables(path)

    assert len(opened.tables) == len(references) > 0
    for name, reference in zip(opened.tables, references, strict=True):
        table = opened.read(name)
        for (column, ours), theirs in zip(table.items(), reference, strict=True):
            assert ours.shape == theirs.shape, column
            if ours.dtype.kind == "V":
                assert ours.tobytes() == theirs.tobytes(), column
            elif ours.dtype.kind == "U":
                assert ours.tolist() == np.strings.strip(theirs.astype(str), " ").tolist(), column
            else:
                np.testing.assert_array_equal(ours, theirs, err_msg=column)
        assert repr(list(opened.records(name))) == repr(list(table.rows()))
