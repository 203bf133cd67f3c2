"""G-matrices whose own zeros look like a rescue tool's."""

import numpy as np
import pytest

import scvdr
from scvdr.errors import collect_warnings
from tests.support.damage import filled, with_own_zeros
from tests.support.data import SAMPLE, bits, codes, file_in, refused
from tests.support.images import write

NAME = "GMF00376.1"
CHAIN = scvdr.open(file_in(SAMPLE, NAME)).follow()
BOUNDS = np.append(CHAIN.rows.starts, CHAIN.trailer[0])
USUAL = file_in(SAMPLE, NAME).read_bytes()
SPARSE = with_own_zeros(USUAL, BOUNDS)


def read(folder, data, **how):
    with collect_warnings() as warnings:
        return scvdr.open(write(folder / NAME, data)).read(**how), warnings


def test_a_clean_sparse_file_gives_one_warning(tmp_path):
    table, (warning,) = read(tmp_path, SPARSE)

    assert (len(table), warning.code, warning.record) == (6, "zero-run", 1)
    assert "6 runs in all" in warning.message
    assert "probably lost" not in warning.message
    assert scvdr.check(tmp_path / NAME).ok


@pytest.mark.parametrize("data", [USUAL, SPARSE], ids=["usual", "sparse"])
def test_reading_and_check_agree_on_every_zeroed_sector(tmp_path, data):
    for sector in range(CHAIN.trailer[1] // 2048 + 1):
        try:
            said = [each.code for each in read(tmp_path, filled(data, sector))[1]]
        except scvdr.ScvdrError as fault:
            said = [fault.finding.code]

        assert said in (["zero-run"], ["zeroed-sector"])
        assert said[0] in codes(tmp_path / NAME)


def test_zeros_that_no_other_record_has_are_probably_lost(tmp_path):
    _, (warning,) = read(tmp_path, filled(USUAL, 1))

    assert "probably lost" in warning.message


@pytest.mark.parametrize("pattern", [b"BAD SECTOR ", b"\x55", b"\xff", b"UNREADABLESECTOR\n"])
def test_no_sector_of_other_fill_passes(tmp_path, pattern):
    for sector in range(CHAIN.trailer[1] // 2048 + 1):
        with refused("filled-sector"):
            read(tmp_path, filled(SPARSE, sector, pattern))


def test_salvage_keeps_and_flags_records_whose_zeros_may_be_their_own(tmp_path):
    whole, _ = read(tmp_path, SPARSE)

    table, warnings = read(tmp_path, SPARSE[: BOUNDS[5] - 20], salvage=True)

    assert bits(table) == bits(whole.take(slice(4)))
    assert (table.losses.records, table.losses.doubtful) == (2, (0, 1, 2, 3))
    assert [each.code for each in warnings] == ["salvaged", "zero-run"]
    assert "rows 1, 2, 3, 4" in warnings[1].message
    assert "zeroed-sector" not in codes(tmp_path / NAME)


def test_zeros_that_cover_a_label_are_not_a_records_own(tmp_path):
    whole, _ = read(tmp_path, SPARSE)

    table, _ = read(tmp_path, filled(SPARSE, int(BOUNDS[3]) // 2048), salvage=True)

    assert bits(table) == bits(whole.take(np.array([0, 1, 4, 5])))


def test_zeros_that_cover_a_count_are_not_a_records_own(tmp_path):
    start = int(BOUNDS[2]) + 40
    shift = -start % 2048  # longer keywords move a sector's edge into the record's fixed part
    data = bytearray(SPARSE)
    data[start - 8 : start + 2060] = bytes(2068)
    data[32:40] = b"%08d" % (int(data[32:40]) + shift)
    data[50:50] = b" " * shift

    with refused("zeroed-sector"):
        read(tmp_path, bytes(data))
