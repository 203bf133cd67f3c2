import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, bits, cut, file_in, patch, record_starts, refused
from tests.support.images import write
from tests.support.packed import nff_file, nff_record, unit


def salvaged(path):
    with pytest.warns(scvdr.ScvdrWarning, match="salvaged"):
        return scvdr.open(path).read(salvage=True)


def bounds_of(name):
    chain = scvdr.open(file_in(SAMPLE, name)).follow()
    return np.append(chain.rows.starts, chain.trailer[0])


def test_an_intact_file_loses_nothing(volume):
    assert volume["ANF00376.1"].read(salvage=True).losses is None


def test_the_error_says_what_salvage_would_keep(copy, volume):
    path = file_in(copy, "ANF00376.1")
    start = record_starts(path)[40]
    cut(path, start + 310)

    with refused("cut-off", f"record 41 at byte {start:,}: .*after 310.*84 records.*40 whole"):
        scvdr.open(path).read()
    table = salvaged(path)

    assert bits(table) == bits(volume["ANF00376.1"].read().take(slice(40)))
    assert (table.losses.records, table.losses.ranges) == (44, ((start, start + 310),))


@pytest.mark.parametrize("name", [f"{kind}00376.1" for kind in ("ANF", "EDF", "NFF", "SIF")])
@given(data=st.data())
def test_exactly_the_records_on_a_zeroed_sector_are_lost(tmp_path, volume, name, data):
    bounds = bounds_of(name)
    start = 2048 * data.draw(st.integers(0, int(bounds[-1]) // 2048 - 1))
    for file in (name, name.replace(".1", ".LBL")):
        write(tmp_path / file, file_in(SAMPLE, file).read_bytes())
    patch(tmp_path / name, start, bytes(2048))
    is_hit = (bounds[:-1] < start + 2048) & (bounds[1:] > start)

    with refused("zeroed-sector"):
        scvdr.open(tmp_path / name).read()
    table = salvaged(tmp_path / name)

    assert bits(table) == bits(volume[name].read().take(~is_hit))
    assert table.losses.records == is_hit.sum()
    assert table.losses.ranges == ((bounds[:-1][is_hit][0], bounds[1:][is_hit][-1]),)


@pytest.mark.parametrize("change", [-7, 7, -300, 3000])
def test_a_record_that_lost_or_gained_bytes_is_left_out(copy, volume, change):
    path = file_in(copy, "SIF00376.1")
    at, data = record_starts(path)[10] + 400, path.read_bytes()
    path.write_bytes(data[:at] + b"\x55" * change + data[at - min(change, 0) :])

    table = salvaged(path)

    assert bits(table) == bits(volume["SIF00376.1"].read().take(np.arange(116) != 10))


def test_a_header_whose_length_disagrees_with_its_counts_is_no_place_to_resume(tmp_path):
    decoy = unit(b"NJPL1I000008", nff_record(99, [], stated=3))
    records = [nff_record(1, [b"AAAA"]), b"?" * 16 + decoy + decoy, nff_record(3, [b"CCCC"])]

    table = salvaged(write(tmp_path / "NFF00376.1", nff_file(records)))

    assert (table["FOOTPRINT_NUMBER"].tolist(), table.losses.records) == ([1, 3], 1)


def test_a_damaged_label_is_done_without(copy, volume):
    cut(file_in(copy, "EDF00376.LBL"), 900)

    with pytest.warns(scvdr.ScvdrWarning, match="built-in layout"):
        table = scvdr.open(copy)["EDF00376.1"].read(salvage=True)

    assert bits(table) == bits(volume["EDF00376.1"].read())


@pytest.mark.parametrize(("old", "new"), [(b"\r\n", b"\n"), (b"\n", b"\r\n"), (b"\r", b"\n")])
def test_no_wrong_value_survives_a_text_mode_transfer(copy, volume, old, new):
    path = file_in(copy, "EDF00376.1")
    path.write_bytes(path.read_bytes().replace(old, new))
    clean = list(volume["EDF00376.1"].records())

    with refused("text-mode"):
        scvdr.open(path).read()
    if len(old) == len(new):
        with refused("text-mode", "No record can be trusted"):
            scvdr.open(path).read(salvage=True)
    else:
        assert all(record in clean for record in salvaged(path).rows())


def test_the_command_reports_its_losses(copy):
    path = file_in(copy, "EDF00376.1")
    patch(path, 20480, bytes(2048))

    assert "--salvage" in run("dump", path, code=2).stderr
    assert "lost 10 records in bytes" in run("dump", path, "--salvage").stderr
    assert len(json_lines("dump", path, "--salvage")) == 250
