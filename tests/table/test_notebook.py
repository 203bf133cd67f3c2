"""Tables in a notebook, and in other libraries."""

import duckdb
import numpy as np
import pandas
import pytest

import scvdr
from tests.support.command import IS_WINE
from tests.support.labels import Column, pds3_table


@pytest.mark.skipif(IS_WINE, reason="Wine 8 lacks a system library that polars loads")
def test_polars_and_duckdb_take_a_table_as_it_is(volume):
    import polars

    anf = volume["ANF00376.1"].read()

    frame = polars.DataFrame(anf)
    [(total,)] = duckdb.sql("select sum(len(SCATTERING_FUNCTION)) from anf").fetchall()

    assert frame["SCATTERING_FUNCTION"].to_list() == anf["SCATTERING_FUNCTION"].tolist()
    assert total == len(anf["SCATTERING_FUNCTION"].values)


def test_pandas_does_not_make_a_frame_of_the_names(volume):
    with pytest.raises(TypeError, match="to_pandas"):
        pandas.DataFrame(volume["EDF00376.1"].read())


def test_a_ragged_column_compares_value_by_value(volume):
    laws = volume["NFF00376.1"].read()["SCATTERING_LAW_ID"]
    first = str(laws.values[0])

    assert (laws == first).tolist() == [[law == first for law in row] for row in laws.tolist()]
    assert laws[laws == first].values.tolist() == [first] * int((laws.values == first).sum())
    with pytest.raises(ValueError, match="any"):
        bool(laws == first)


@pytest.mark.parametrize("records", [3, slice(2, 9, 3), [5, 1]])
def test_ragged_arrays_follow_a_choice_of_records(volume, records):
    table = volume["ANF00376.1"].read()
    wanted = table["SCATTERING_FUNCTION"][[records] if records == 3 else records].values

    ragged = table.to_xarray().isel(record=records)["SCATTERING_FUNCTION"].values
    padded = table.to_xarray(padded=True).isel(record=records)["SCATTERING_FUNCTION"].values

    assert ragged.tolist() == padded[~np.isnan(padded)].tolist() == wanted.tolist()


def test_head_completion_and_html(volume):
    table = volume["EDF00376.1"].read()

    assert table.head(2)["EMISSIVITY"].tolist() == table["EMISSIVITY"][:2].tolist()
    assert {"EMISSIVITY", "ER_LAT"} <= set(table._ipython_key_completions_())
    assert "EDF00376.1" in volume._ipython_key_completions_()
    assert table._repr_html_().count("<tr>") == 13


def test_text_from_a_label_stays_text_in_html(tmp_path):
    path = pds3_table(tmp_path, [Column('"<script>"', "int", 1, 2)], b"\0\7", 1, 2)

    assert "<th>&lt;script&gt;</th>" in scvdr.open(path).read()._repr_html_()
