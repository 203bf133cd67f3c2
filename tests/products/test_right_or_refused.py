"""Tables of any mission give the right value, with a warning where needed, or are refused."""

import json
import struct

import numpy as np
import pyarrow.parquet
import pytest
import xarray

import scvdr
from scvdr.errors import collect_warnings
from tests.support.command import json_lines, run
from tests.support.data import codes, refused, shared
from tests.support.labels import Column, pds3_table, pds4_table

both = pytest.mark.parametrize("labelled", [pds3_table, pds4_table])
SCALED = [Column("A", "int", 1, 2, "0.5", "100", "-999")]
TWO_NUMBERS = [Column("A", "digits", 1, 3), Column("B", "digits", 5, 3)]


def read(path, **options):
    """The values, and the codes of the warnings."""
    with collect_warnings() as warnings:
        table = scvdr.open(path).read(**options)
    return {name: column.tolist() for name, column in table.items()}, [w.code for w in warnings]


@both
@pytest.mark.parametrize("missing", ["-999", '"-999"', "-999.0", "16#FC19#", '"16#FC19#"'])
def test_constants_in_every_spelling(tmp_path, labelled, missing):
    columns = [Column("A", "int", 1, 2, '"0.5"', "1.0E2", missing)]
    path = labelled(tmp_path, columns, struct.pack(">2h", 10, -999), 2, 2)

    assert read(path, masked=True, scaled=True) == ({"A": [105, None]}, [])


@both
def test_a_based_constant_gives_the_bits_of_a_real(tmp_path, labelled):
    columns = [Column("A", "real", 1, 4, missing="16#FF7FFFFB#")]
    path = labelled(tmp_path, columns, struct.pack(">fI", 2.5, 0xFF7FFFFB), 2, 4)

    assert read(path, masked=True) == ({"A": [2.5, None]}, [])


@both
@pytest.mark.parametrize(("scale", "warnings"), [('"N/A"', []), ("UNK", ["unknown-scaling"])])
def test_scaling_that_is_absent_or_unknown(tmp_path, labelled, scale, warnings):
    path = labelled(tmp_path, [Column("A", "int", 1, 2, scale, missing="UNK")], b"\0\7", 1, 2)

    assert read(path, masked=True, scaled=True) == ({"A": [7]}, warnings)


@both
def test_a_constant_that_the_column_cannot_hold_is_named(tmp_path, labelled):
    path = labelled(tmp_path, [Column("A", "int", 1, 2, missing="99999")], b"\0\7", 1, 2)

    assert read(path, masked=True) == ({"A": [7]}, ["bad-constant"])


@both
def test_info_shows_scaling_and_constants(tmp_path, labelled):
    path = labelled(tmp_path, SCALED, b"\0\7", 1, 2)

    (column,) = next(iter(json_lines("info", path)[0]["tables"].values()))["columns"]

    assert "x 0.5 + 100; missing -999" in run("info", path).stdout
    assert (column["scale_factor"], column["add_offset"]) == (0.5, 100)


@both
@pytest.mark.filterwarnings("ignore:.*as stored; apply")
def test_every_export_declares_the_scaling(tmp_path, labelled):
    path = labelled(tmp_path / "in", SCALED, struct.pack(">2h", 10, -999), 2, 2)
    for format in ("parquet", "csv", "netcdf"):
        assert scvdr.export(path, tmp_path, format=format).ok

    table = pyarrow.parquet.read_table(tmp_path / "other/T.parquet")
    described = json.loads((tmp_path / "other/T.csv.json").read_text())["columns"]["A"]
    with xarray.open_dataset(tmp_path / "other/T.nc") as dataset:
        np.testing.assert_array_equal(dataset["A"], [105, np.nan])
    assert table["A"].to_pylist() == [10, None]
    assert table.schema.field("A").metadata[b"scale_factor"] == b"0.5"
    assert (described["scale_factor"], described["add_offset"]) == (0.5, 100)


@both
@pytest.mark.parametrize("form", ["digits", "decimal"])
def test_blank_and_unknown_numbers_are_missing(tmp_path, labelled, form):
    data = b"1.00\r\n    \r\n UNK\r\n N/A\r\n"
    path = labelled(tmp_path, [Column("A", form, 1, 4)], data, 4, 6)

    assert read(path) == ({"A": [1, None, None, None]}, [])
    assert json_lines("dump", path) == [{"A": 1}, *[{"A": None}] * 3]
    assert [record["A"] for record in scvdr.open(path).records()] == [1, None, None, None]
    assert codes(path) == []


@both
def test_a_fraction_is_no_integer(tmp_path, labelled):
    with refused("bad-value", "record 1"):
        read(labelled(tmp_path, [Column("A", "digits", 1, 4)], b"1.50\r\n", 1, 6))


@both
def test_a_row_that_is_too_long_is_named(tmp_path, labelled):
    with refused("bad-value", "record 2"):
        read(labelled(tmp_path, TWO_NUMBERS, b"  1 123\r\n  2  456\r\n  3 789\r\n", 3, 9))


@both
@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
def test_line_ends_do_not_matter(tmp_path, labelled, ending):
    path = labelled(tmp_path, TWO_NUMBERS, ending.join([b"  1 123", b"  2 456", b""]), 2, 9)

    assert read(path) == ({"A": [1, 2], "B": [123, 456]}, [])


@both
@pytest.mark.parametrize(
    ("columns", "data", "size"),
    [
        (TWO_NUMBERS[:1], b"  1\r\n  2\r\n  3\r\n", 5),
        ([Column("A", "int", 1, 2)], b"\0\1\0\2\0\3", 2),
    ],
)
def test_more_rows_than_stated_are_warned_of_and_fewer_refused(
    tmp_path, labelled, columns, data, size
):
    assert read(labelled(tmp_path, columns, data, 2, size)) == ({"A": [1, 2]}, ["more-rows"])
    with refused("cut-off"):
        read(labelled(tmp_path, columns, data, 4, size))


@both
def test_binary_rows_longer_than_stated_are_refused(tmp_path, labelled):
    with refused("row-length", "3 rows of 5 bytes"):
        read(labelled(tmp_path, [Column("A", "int", 1, 4)], b"\0\0\0\1\7" * 3, 3, 4))


@both
def test_overlapping_fields_are_warned_of(tmp_path, labelled):
    columns = [Column("A", "int", 1, 4), Column("B", "int", 3, 2)]

    assert read(labelled(tmp_path, columns, b"\0\1\0\2", 1, 4))[1] == ["overlap"]


def test_rows_take_a_record_each_where_the_files_size_says_so(tmp_path):
    top = "RECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 4\nFILE_RECORDS = 3"
    data = b"\0\1\0\0\0\2\0\0\0\3\0\0"

    path = pds3_table(tmp_path, [Column("A", "int", 1, 2)], data, 3, 2, top=top)

    assert read(path) == ({"A": [1, 2, 3]}, ["row-length"])


@pytest.mark.parametrize("interchange", [None, "BINARY", "ASCII"])
def test_text_that_is_described_as_binary(tmp_path, interchange):
    data = b"  12\r\n  34\r\n"

    path = pds3_table(tmp_path, [Column("A", "int", 1, 4)], data, 2, 6, interchange)

    assert read(path) == ({"A": [12, 34]}, ["interchange-format"])


@pytest.mark.parametrize(
    ("source", "values", "warnings"),
    [
        ("items-bytes-total/X.LBL", {"V": [[1, 2]], "W": [3]}, []),
        ("stream-records/X.LBL", {"A": [1, 2, 3]}, ["more-rows"]),
        ("named-structure/X.LBL", {"A": [4], "B": [5]}, []),
        ("blank-number/X.xml", {"A": [1, None]}, []),
        ("bit-column/X.LBL", {"A": [7], "F": [b"P"]}, []),
        ("lf-second-table/X.LBL", {"A": [1, 2]}, []),
        ("format-wraps-table/X.LBL", {"A": [7]}, []),
        ("pointer-outside-file-object/X.LBL", {"A": [7]}, []),
        ("inner-quotes/X.LBL", {"A": [7]}, ["inner-quotes"]),
        ("lbl-txt/X.DAT", {"A": [7]}, []),
    ],
)
def test_the_reference_cases_read_right(source, values, warnings):
    assert read(shared(f"cases/{source}")) == (values, warnings)


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("row-one-byte-long/X.xml", ["bad-value"]),
        ("file-cut-after-table/cut/X.LBL", ["cut-off"]),
        ("file-cut-after-table/good/X.LBL", []),
        ("more-rows-than-label/X.LBL", ["more-rows"]),
        ("overlapping-fields/X.xml", ["overlap"]),
        ("spare-only-table/X.LBL", []),
        ("arcdr-ohf", []),
    ],
)
def test_the_reference_cases_check_right(source, found):
    assert codes(shared(f"cases/{source}")) == found


def test_a_combined_label_has_a_table_for_each_file():
    product = scvdr.open(shared("cases/combined-label/X.LBL"))

    assert [product.read(name)["A"].tolist() for name in product.tables] == [[7], [9]]


def with_affix(folder, columns, data, rows, affix, top=""):
    """A table whose ROW_BYTES and RECORD_BYTES are both 8."""
    path = pds3_table(folder, columns, data, rows, 8, top=f"RECORD_BYTES = 8\n{top}")
    path.write_text(path.read_text().replace("ROW_BYTES", f"{affix}\nROW_BYTES"))
    return path


@pytest.mark.parametrize(
    ("step", "tail", "top"),
    [
        (8, b"", ""),
        (10, b"", ""),
        (10, bytes(6), "FILE_RECORDS = 7"),
        (8, bytes(8), ""),
        (8, bytes(472), ""),
        (8, b"a header", '^HEADER = ("T.DAT", 6)\nOBJECT = HEADER\nBYTES = 8\nEND_OBJECT'),
    ],
)
def test_a_suffix_that_row_bytes_may_count(tmp_path, step, tail, top):
    data = b"".join(struct.pack(">i", n).ljust(step, b"\xee") for n in range(1, 6)) + tail
    path = with_affix(tmp_path, [Column("A", "int", 1, 4)], data, 5, "ROW_SUFFIX_BYTES = 2", top)

    values, warnings = read(path)

    assert values == {"A": [1, 2, 3, 4, 5]}
    assert "row-length" in warnings


@pytest.mark.parametrize("row", [b"  %d   \r\n", b"  %d       \r\n", b"  %d     "])
def test_a_suffix_that_row_bytes_may_count_in_text(tmp_path, row):
    data = b"".join(row % n for n in (1, 2, 3))
    path = with_affix(tmp_path, TWO_NUMBERS[:1], data, 3, "ROW_SUFFIX_BYTES = 4")

    values, warnings = read(path)

    assert values == {"A": [1, 2, 3]}
    assert "row-length" in warnings
