"""Tables of any mission: pointers, columns, containers and ^STRUCTURE."""

import re
import struct
import warnings

import numpy as np
import pytest

import scvdr
from tests.support.data import each_shared, refused, shared
from tests.support.images import write, write_tree


def column(name="A", data_type="MSB_INTEGER", start=1, size=2, more=""):
    place = f"START_BYTE = {start} BYTES = {size}"
    return f"OBJECT = COLUMN NAME = {name} DATA_TYPE = {data_type} {place} {more} END_OBJECT\n"


def label(body, pointer='"T.DAT"', row_bytes=2, rows=1):
    table = f"OBJECT = TABLE ROWS = {rows} ROW_BYTES = {row_bytes}\n{body}\nEND_OBJECT"
    return f"PDS_VERSION_ID = PDS3 RECORD_BYTES = 4\n^TABLE = {pointer}\n{table}\nEND\n".encode()


def product(folder, body, data=b"\0\7", **table):
    return scvdr.open(write_tree(folder, {"T.LBL": label(body, **table), "T.DAT": data}) / "T.LBL")


@pytest.mark.parametrize(
    ("pointer", "value"),
    [('"T.DAT"', 0), ('("T.DAT")', 0), ("('t.dat', 2)", 2), ('("T.DAT", 3 <BYTES>)', 1)],
)
def test_pointers_count_records_unless_they_say_bytes(tmp_path, pointer, value):
    data = struct.pack(">4h", 0, 1, 2, 3)[: 2 * value + 2]

    table = product(tmp_path, column(), data, pointer=pointer).read()

    assert table["A"].tolist() == [value]


@pytest.mark.parametrize("pointer", ["101", "401 <BYTES>"])
def test_an_attached_label(tmp_path, pointer):
    path = write(tmp_path / "T.DAT", label(column(), pointer).ljust(400) + b"\0\7")

    assert scvdr.open(path).read()["A"].tolist() == [7]


def test_a_pointer_into_another_folder_of_the_volume(tmp_path):
    files = {"L/T.LBL": label(column(), '"[D.E]T.DAT"'), "D/E/T.DAT": b"\0\7"}

    assert scvdr.open(write_tree(tmp_path, files) / "L/T.LBL").read()["A"].tolist() == [7]


@pytest.mark.parametrize("name", ["../T.DAT", "..\\T.DAT", "{outside}"])
def test_no_pointer_leads_out_of_its_volume(tmp_path, name):
    name = name.format(outside=write(tmp_path / "T.DAT", b"\0\7"))
    files = {"VOLDESC.CAT": b"A = 1 END", "T.LBL": label(column(), f'"{name}"')}

    with refused("missing-file"):
        scvdr.open(write_tree(tmp_path / "disc", files) / "T.LBL").read()


def test_a_document_is_no_data(tmp_path):
    text = label(column()).replace(b"^TABLE", b'^DESCRIPTION = "X.TXT"\n^TABLE')

    opened = scvdr.open(write_tree(tmp_path, {"T.LBL": text, "T.DAT": b"\0\7"}) / "T.LBL")

    assert opened.objects == {"TABLE": "TABLE"}


@pytest.mark.parametrize(
    ("size", "items", "values"),
    [
        (2, "ITEMS = 3", [0, 1, 2]),
        (6, "ITEMS = 3 ITEM_BYTES = 2", [0, 1, 2]),
        (6, "ITEMS = 2 ITEM_BYTES = 2 ITEM_OFFSET = 4", [0, 2]),
    ],
)
def test_items_in_the_old_and_the_new_spelling(tmp_path, size, items, values):
    opened = product(tmp_path, column(size=size, more=items), b"\0\0\0\1\0\2", row_bytes=6)

    assert opened.read()["A"].tolist() == [values] == [next(opened.records())["A"]]


def test_a_container_with_aliases(tmp_path):
    members = column("A", more="OBJECT = ALIAS ALIAS_NAME = FIRST END_OBJECT")
    members += column("B", "LSB_INTEGER", 3, more="OBJECT = ALIAS NAME = SECOND END_OBJECT")
    body = f"OBJECT = CONTAINER START_BYTE = 2 BYTES = 4 REPETITIONS = 2 {members} END_OBJECT"
    opened = product(tmp_path, body, b"?\0\1\2\0\0\3\4\0", row_bytes=9)

    assert (opened.read()["first"].tolist(), opened.read()["second"].tolist()) == (
        [[1, 3]],
        [[2, 4]],
    )
    assert list(opened.records()) == [{"A": [1, 3], "B": [2, 4]}]


def test_a_format_beside_the_label_wins_over_the_label_folder(tmp_path):
    write(tmp_path / "LABEL/T.FMT", column("FAR").encode())
    assert product(tmp_path / "DATA", '^STRUCTURE = "T.FMT"').read().columns == ["FAR"]

    write(tmp_path / "DATA/T.FMT", column("NEAR").encode())
    assert product(tmp_path / "DATA", '^STRUCTURE = "T.FMT"').read().columns == ["NEAR"]


@pytest.mark.parametrize(("step", "words"), [(0, "loops"), (1, "over 8 deep")])
def test_structure_loops_and_depth(tmp_path, step, words):
    write_tree(tmp_path, {f"F{n}.FMT": b'^STRUCTURE = "F%d.FMT"' % (n + step) for n in range(20)})

    with refused("limit", words):
        product(tmp_path, '^STRUCTURE = "F0.FMT"').read()


def test_structures_that_multiply(tmp_path):
    files = {f"F{n}.FMT": b'^STRUCTURE = "F%d.FMT"\n' % (n + 1) * 50 for n in range(6)}
    write_tree(tmp_path, {**files, "F6.FMT": column().encode()})

    with refused("limit", "10,000 statements"):
        product(tmp_path, '^STRUCTURE = "F0.FMT"').read()


@pytest.mark.parametrize(
    ("body", "table", "code", "words"),
    [
        (column(), {"rows": 10**15}, "cut-off", "record 2"),
        (column(), {"row_bytes": 10**12}, "limit", "over the limit"),
        (column(more="ITEMS = 999999999999"), {}, "bad-label", "past the 2"),
        (column(start=0), {}, "bad-label", "START_BYTE of A"),
        (column(data_type="IBM_REAL"), {}, "unsupported", "IBM_REAL"),
        (column(more="BIT_MASK = 2#11#"), {}, "unsupported", "BIT_MASK"),
        (column(more="ITEMS = 'UNK'"), {}, "unsupported", "'UNK'"),
        ('^STRUCTURE = "GONE.FMT"', {}, "missing-file", "GONE.FMT"),
        ("", {}, "bad-label", "without any column"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, body, table, code, words):
    with refused(code, words):
        product(tmp_path, body, **table).read()


def test_a_real_table_with_bit_columns_keeps_them_whole():
    product = scvdr.open(shared("real/pds3/cp0001/CP0001.LBL"))

    assert len(product.read()) == product.record_count() > 0


def test_the_real_table_that_pdr_cannot_read():
    path = shared("real/pds3/pwr/PWR02176_01.TAB")
    lines = [line.rsplit(maxsplit=10) for line in path.read_text().splitlines()[1:]]

    table = scvdr.open(path.with_suffix(".LBL")).read()

    assert len(table) == len(lines)
    for (_, column), texts in zip(table.items(), zip(*lines, strict=True), strict=True):
        kind = str if column.dtype.kind == "U" else float
        assert column.tolist() == [kind(text) for text in texts]


@each_shared("real/pds3/[adgmo]*/*.[lL][bB][lL]", "real/pds3/phx_tau/*.lbl")
def test_real_tables_give_pdrs_values(path):
    opened = scvdr.open(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pdr

        frames = {name: pdr.read(path)[name] for name in opened.tables}

    assert frames
    for name, frame in frames.items():
        grids = (column.reshape(len(frame), -1) for _, column in opened.read(name).items())
        ours = [items for grid in grids for items in grid.T]
        theirs = [frame[key] for key in frame if not re.fullmatch(r"SPARE(_\d+)?", key)]
        for mine, other in zip(ours, theirs, strict=True):
            if mine.dtype.kind == "U":
                texts = [v.decode() if isinstance(v, bytes) else str(v) for v in other]
                assert mine.tolist() == [text.strip() for text in texts]
            else:  # pandas parses text to within a unit in the last place
                np.testing.assert_allclose(mine, other.to_numpy(float), rtol=1e-15)
