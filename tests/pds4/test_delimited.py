import numpy as np
import pytest

import scvdr
from scvdr.errors import collect_warnings
from tests.support.command import json_lines, run
from tests.support.data import codes, refused
from tests.support.images import write_tree
from tests.support.references import pds4_tables

HEADING = b"orbit,name,height\r\n"
ROWS = b'376,"Maxwell, Montes",10.5\r\n 4515 , Maat Mons ,-2.5E-1\r\n7,"",-999\r\n'
RECORDS = [
    {"orbit": 376, "name": "Maxwell, Montes", "height": 10.5},
    {"orbit": 4515, "name": "Maat Mons", "height": -0.25},
    {"orbit": 7, "name": "", "height": -999.0},
]


def field(name, data_type, more=""):
    body = f"<name>{name}</name><data_type>{data_type}</data_type>{more}"
    return f"<Field_Delimited>{body}</Field_Delimited>"


def members(*parts):
    groups = sum(part.startswith("<Group") for part in parts)
    return f"<fields>{len(parts) - groups}</fields><groups>{groups}</groups>{''.join(parts)}"


def group(times, *parts):
    body = f"<repetitions>{times}</repetitions>{members(*parts)}"
    return f"<Group_Field_Delimited>{body}</Group_Field_Delimited>"


MISSING = "<Special_Constants><missing_constant>-999</missing_constant></Special_Constants>"
COLUMNS = (
    field("orbit", "ASCII_Integer"),
    field("name", "ASCII_String"),
    field("height", "ASCII_Real", f"<unit>km</unit>{MISSING}"),
)


def table(columns=COLUMNS, records=3, offset=0, delimiter="Comma"):
    return (
        f"<Table_Delimited><offset>{offset}</offset><records>{records}</records>"
        "<record_delimiter>Carriage-Return Line-Feed</record_delimiter>"
        f"<field_delimiter>{delimiter}</field_delimiter>"
        f"<Record_Delimited>{members(*columns)}</Record_Delimited></Table_Delimited>"
    )


def write(folder, data=ROWS, tables=None):
    label = (
        '<Product_Ancillary xmlns="http://pds.nasa.gov/pds4/pds/v1"><File_Area_Ancillary>'
        f"<File><file_name>t.csv</file_name></File>{tables or table()}"
        "</File_Area_Ancillary></Product_Ancillary>"
    )
    return write_tree(folder, {"t.xml": label.encode(), "t.csv": data}) / "t.xml"


@pytest.mark.parametrize(
    ("name", "mark"),
    [("Comma", b","), ("Semicolon", b";"), ("Vertical Bar", b"|"), ("Horizontal Tab", b"\t")],
)
def test_each_delimiter_reads_as_in_pds4_tools(tmp_path, name, mark):
    data = HEADING + ROWS.replace(b",", mark).replace(b"Maxwell" + mark, b"Maxwell,")
    label = write(tmp_path, data, table(offset=len(HEADING), delimiter=name))
    product, (theirs,) = scvdr.open(label), pds4_tables(label)

    assert list(product.read().records()) == list(product.records()) == RECORDS
    orbits, names, heights = (column.tolist() for column in theirs)
    ours = [column.tolist() for _, column in product.read().items()]
    assert ours == [orbits, [name.strip() for name in names], heights]


def test_nested_groups_read_as_in_pds4_tools(tmp_path):
    columns = (
        group(2, field("a", "ASCII_Integer"), group(2, field("b", "ASCII_Real"))),
        field("c", "ASCII_Numeric_Base16"),
    )
    label = write(tmp_path, b"1,2,3,40,5.5,6,ff\r\n7,8,9,1,2,3,10\r\n", table(columns, 2))
    product, (theirs,) = scvdr.open(label), pds4_tables(label)

    assert next(product.records()) == {"a": [1, 40], "b": [[2, 3], [5.5, 6]], "c": 255}
    for column, (_, ours) in zip(theirs, product.read().items(), strict=True):
        np.testing.assert_array_equal(column, ours)


def test_blanks_are_masked_and_constants_on_request(tmp_path):
    product = scvdr.open(write(tmp_path, b',a,1\r\n2,"say ""b""" ,-999.0\r\n3,c," "\r\n'))

    assert product.read()["orbit"].tolist() == [None, 2, 3]
    assert product.read()["name"].tolist() == ["a", 'say "b"', "c"]
    assert product.read()["height"].tolist() == [1, -999, None]
    assert product.read(masked=True)["height"].tolist() == [1, None, None]


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b"\r"])
def test_two_tables_are_found_whatever_an_editor_did(tmp_path, start, line_end):
    data = start + (ROWS + ROWS[:28]).replace(b"\r\n", line_end)
    product = scvdr.open(write(tmp_path, data, table() + table(records=1, offset=len(ROWS))))

    assert [list(product.records(name)) for name in product.tables] == [RECORDS, RECORDS[:1]]


@pytest.mark.parametrize(
    ("old", "new", "code", "line", "words"),
    [
        (b"4515", b"45x5", "bad-value", 3, "orbit holds '45x5'"),
        (b"-2.5E-1", b"-0,25", "bad-value", 3, "has 4 fields"),
        (b'Montes"', b"Montes", "bad-value", 2, "field 2 opens with a quote"),
        (b"376", b'"37"6', "bad-value", 2, "field 1 opens with a quote"),
        (b"Maat", b"\0\0", "bad-value", 3, "NUL"),
        (b'7,"",-999\r\n', b"", "cut-off", 4, "has 2 rows, but 3"),
        (b"height", b"height in km", "label-pointer", None, "not the start of a line"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, code, line, words):
    label = write(tmp_path, (HEADING + ROWS).replace(old, new), table(offset=len(HEADING)))

    with pytest.raises(scvdr.ScvdrError, match=words) as caught:
        scvdr.open(label).read()
    assert (caught.value.finding.code, caught.value.finding.line) == (code, line)
    assert code in codes(label)


@pytest.mark.parametrize(("data", "code"), [(ROWS * 2, "more-rows"), (ROWS[:-3], "row-length")])
def test_a_doubtful_end_is_warned_of(tmp_path, data, code):
    with collect_warnings() as warnings:
        assert len(scvdr.open(write(tmp_path, data)).read()) == 3
    assert [each.code for each in warnings] == [code]


def test_an_unknown_delimiter_is_refused(tmp_path):
    with refused("bad-label", "field_delimiter> is Space"):
        scvdr.open(write(tmp_path, tables=table(delimiter="Space"))).read()


def test_a_table_without_records(tmp_path):
    assert scvdr.open(write(tmp_path, b"", table(records=0))).read()["orbit"].tolist() == []


def test_the_commands_take_it_like_any_table(tmp_path):
    label = write(tmp_path / "old")
    respelt = write(tmp_path / "respelt", ROWS.replace(b"10.5", b"10.50"))
    changed = write(tmp_path / "changed", ROWS.replace(b"10.5", b"10.6"))

    assert json_lines("dump", label) == RECORDS
    run("export", label, "--format", "csv", "-o", tmp_path / "out")
    assert '376,"Maxwell, Montes",10.5' in next(tmp_path.glob("out/**/*.csv")).read_text()
    assert codes(label) == []
    assert scvdr.compare(label, respelt).faithful
    (difference,) = scvdr.compare(label, changed).differences
    assert (difference.field, difference.record, difference.new) == ("height", 1, 10.6)
