import numpy as np
import pytest

import scvdr
from tests.support.data import SCVDR_KINDS, refused


@pytest.fixture
def table(volume):
    return volume["ANF00376.1"].read()


@pytest.fixture
def ragged():
    return scvdr.Ragged.from_counts(np.arange(5, dtype="i2"), np.array([2, 0, 3]))


def test_columns_answer_to_aliases_in_any_case(table):
    assert table["nr_lat"] is table["latitude_of_nadir"] is table["LATITUDE_OF_NADIR"]
    assert next(table.rows())["nr_lat"] == table["nr_lat"][0]
    assert ("nr_lat" in table, "SPARE" in table) == (True, False)


def test_a_misspelt_column_lists_the_nearest(table):
    with refused("unknown-name", "Nearest: LATITUDE_OF_NADIR") as caught:
        table["LATITUDE_OF_NADER"]

    assert isinstance(caught.value, KeyError)


def test_shapes_types_and_units(table):
    assert table["SPACECRAFT_POSITION_VECTOR"].shape == (84, 3)
    assert all(column.dtype.isnative for _, column in table.items())
    assert table.field("nr_lat").unit.upper() == "DEGREES"
    assert "84 records, 58 columns" in repr(table)


def test_ragged_indexing(ragged):
    assert (ragged[0].tolist(), ragged[-1].tolist()) == ([0, 1], [2, 3, 4])
    assert ragged[::-1].tolist() == [[2, 3, 4], [], [0, 1]]
    assert ragged[np.array([False, True, True])].offsets.tolist() == [0, 0, 3]
    assert repr(ragged) == "<Ragged int16: 3 records, 0 to 3 values each>"
    with pytest.raises(IndexError):
        ragged[3]


def test_ragged_padding(ragged):
    assert ragged.padded(-1).tolist() == [[0, 1, -1], [-1, -1, -1], [2, 3, 4]]
    assert np.isnan(ragged.padded(np.nan)[1]).all()
    with pytest.raises(ValueError, match="would cut"):
        ragged.padded(width=2)


@pytest.mark.parametrize("kind", SCVDR_KINDS)
def test_frames_hold_the_same_values(volume, kind):
    table = volume.select(kind)[0].read()
    records, frame, dataset = list(table.rows()), table.to_pandas(), table.to_xarray()

    assert table.to_arrow().to_pylist() == records
    assert list(frame.columns) == table.columns
    for name, column in table.items():
        assert [np.asarray(cell).tolist() for cell in frame[name]] == column.tolist()
        flat = column.values if isinstance(column, scvdr.Ragged) else column
        assert dataset[name].values.tolist() == flat.tolist()


def test_frames_carry_units_and_descriptions(table):
    field = table.field("LATITUDE_OF_NADIR")

    assert table.to_pandas().attrs["units"][field.name] == field.unit
    assert table.to_arrow().field(field.name).metadata[b"description"].decode() == field.description
    assert table.to_xarray()[field.name].attrs["units"] == "degree"


def test_usual_slips_are_told_the_way(volume, table):
    with pytest.raises(TypeError, match="take"):
        table[:5]
    with pytest.raises(TypeError, match="columns="):
        volume["ANF00376.1"].read(["nr_lat"])
