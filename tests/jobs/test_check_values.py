"""What `check` says of the values in tables: Magellan's, and any other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.jobs.check import values as scanning
from scvdr.magellan.rules import SYNC_CODE
from scvdr.records.decode import Rows, decode
from scvdr.table.layout import Encoding, Field, Layout
from tests.support.data import file_in, set_value
from tests.support.sisters import pds4_label

ANF = "ANF00376.1"


def found(source):
    return [(f.code, f.severity, f.record) for f in scvdr.check(source).findings]


def pds3_table(folder, data, rows, *column, form="BINARY"):
    size = len(data) // rows
    lines = [
        "PDS_VERSION_ID = PDS3", "RECORD_TYPE = FIXED_LENGTH", f"RECORD_BYTES = {size}",
        f"FILE_RECORDS = {rows}", '^TABLE = "X.DAT"', "OBJECT = TABLE",
        f"INTERCHANGE_FORMAT = {form}", f"ROWS = {rows}", f"ROW_BYTES = {size}", "COLUMNS = 1",
        "OBJECT = COLUMN", "NAME = V", "START_BYTE = 1", *column, "END_OBJECT", "END_OBJECT", "END",
    ]  # fmt: skip
    (folder / "X.DAT").write_bytes(data)
    (folder / "X.LBL").write_text("\n".join(lines))
    return folder / "X.LBL"


@pytest.mark.parametrize(
    ("dtype", "data_type"), [(">f4", "IEEE_REAL"), ("<f8", "PC_REAL"), (">c8", "IEEE_COMPLEX")]
)
def test_nan_in_any_pds3_table(tmp_path, dtype, data_type):
    values = np.array([1, 3e38, np.nan, -np.inf], dtype)
    column = f"DATA_TYPE = {data_type}", f"BYTES = {values.itemsize}"

    (finding,) = scvdr.check(pds3_table(tmp_path, values.tobytes(), 4, *column)).findings

    assert (finding.code, finding.severity, finding.record) == ("not-finite", "warning", 3)
    assert "2 such values" in finding.message


def test_nan_in_each_table_of_a_pds4_product(tmp_path):
    (tmp_path / "x.dat").write_bytes(np.array([np.nan, 1, 2, np.nan], "<f8").tobytes())
    tables = [("FIRST", 0, 2, [("A", "d")]), ("SECOND", 16, 2, [("B", "d")])]
    (tmp_path / "x.xml").write_text(pds4_label("x.dat", tables))

    assert found(tmp_path / "x.xml") == [("not-finite", "warning", 1), ("not-finite", "warning", 2)]


def test_nan_in_a_header_record(copy):
    set_value(file_in(copy, "EDF00376.1"), "BEAM_EFFICIENCY", np.nan, table="HEADER_TABLE")

    assert found(file_in(copy, "EDF00376.1")) == [("not-finite", "warning", 1)]


def test_a_missing_value_is_no_fault(tmp_path):
    declared = "DATA_TYPE = IEEE_REAL", "BYTES = 4", "MISSING_CONSTANT = 16#7FC00000#"
    assert found(pds3_table(tmp_path, bytes.fromhex("7FC00000"), 1, *declared)) == []

    text = "DATA_TYPE = ASCII_REAL", "BYTES = 3"
    label = pds3_table(tmp_path, b"   \r\nNaN\r\n", 2, *text, form="ASCII")
    assert [each for each in found(label) if each[0] == "not-finite"] == [
        ("not-finite", "warning", 2)
    ]


def test_records_are_counted_across_slices(tmp_path, monkeypatch):
    monkeypatch.setattr(scanning, "SLICE_BYTES", 10)
    text = "DATA_TYPE = ASCII_REAL", "BYTES = 3"
    numbers = b"1.0\r\n" * 4 + b"inf\r\n" * 3

    (finding,) = scvdr.check(pds3_table(tmp_path, numbers, 7, *text, form="ASCII")).findings
    assert (finding.record, finding.message[-15:]) == (5, "(3 such values)")

    label = pds3_table(tmp_path, numbers + b"1x0\r\n", 8, *text, form="ASCII")
    assert found(label) == [("bad-value", "error", 8)]


@given(st.lists(st.sampled_from([0, 1, 0x7F, 0x80, 0xF0, 0xFF]), min_size=72, max_size=72))
def test_the_screen_finds_what_decoding_everything_finds(octets):
    fields = (
        Field("A", 0, Encoding("float", 4, ">"), shape=(2,), strides=(12,)),
        Field("B", 4, Encoding("float", 8, "<")),
        Field("C", 16, Encoding("float", 4, "<"), shape=(1, 2), strides=(8, 4)),
    )
    rows = Rows("x", bytes(octets), Layout(24, fields), range(0, 72, 24))

    assert scanning.scan_rows(rows) == scanning.scan_table(decode(rows))


@pytest.mark.parametrize(
    ("wrong", "severity"), [(1, "warning"), (1 << 31, "warning"), (0xFF00, "error")]
)
def test_a_noisy_sync_word_is_a_warning(copy, wrong, severity):
    word = (SYNC_CODE ^ wrong).to_bytes(4, "big")
    set_value(file_in(copy, ANF), "JPL_SYNC_CODE", word, record=4)

    assert found(file_in(copy, ANF)) == [("sync-code", severity, 5)]


@pytest.mark.parametrize(
    ("name", "column", "value", "severities"),
    [
        (ANF, "MAX_NUMBER_OF_SOLUTION_ANGLES", 41, ["warning"]),
        (ANF, "NUMBER_OF_DATA_RECORDS", 85, ["error"]),
        ("GMF00376.1", "MAX_DIM_ANGLE_RANGE_G_MATRIX", 9999, ["warning"]),
        ("SIF00376.1", "MAX_NUMBER_OF_ANGLES", 100, ["warning"]),
        ("SIF00376.1", "MAX_HISTOGRAM_SIZE", 200, ["error"]),
        ("NFF00376.1", "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS", 6, []),
        ("NFF00376.1", "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS", 4, ["error"]),
    ],
)
def test_a_headers_maximum_may_be_too_high_but_not_too_low(copy, name, column, value, severities):
    set_value(file_in(copy, name), column, value, table="HEADER_TABLE")

    assert found(file_in(copy, name)) == [("header-count", each, None) for each in severities]
