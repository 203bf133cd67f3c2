"""G-matrices whose own zeros look like a rescue tool's."""

import numpy as np
import pytest

import scvdr
from scvdr.errors import Finding, collect_warnings
from scvdr.sfdu.zero_runs import RecordBounds, out_of_place
from scvdr.storage.flaws import Flaw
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


def is_probably_lost(hole=(10240, 12288), *, holed=1, before=0, after=0, usual=(0, 0)):
    """Judge 100 records of 25,600 bytes, so that each of a record's 256 parts has 100 bytes.

    The first `holed` have doubtful zeros at `hole`, with more zeros `before` and `after` them.
    The last has zeros of its own at `usual`.
    """
    records = np.ones((100, 25600), np.uint8)
    records[:holed, hole[0] - before : hole[1] + after] = 0
    records[-1, usual[0] : usual[1]] = 0
    starts = np.arange(100) * 25600
    finding = Finding("zero-run", NAME, "holds zeros", "warning")
    flaws = [Flaw(start + hole[0], start + hole[1], finding) for start in starts[:holed]]
    frames = RecordBounds(starts, starts + 25600, fixed=20, first=0, end=records.size)
    return out_of_place(records.tobytes(), flaws, frames) == flaws


def test_half_of_the_records_must_be_free_of_doubt():
    assert is_probably_lost(holed=50)
    assert not is_probably_lost(holed=51)


def test_only_a_run_of_over_three_quarters_of_a_sector_makes_its_place_usual():
    assert is_probably_lost(usual=(10240, 10240 + 1536))
    assert not is_probably_lost(usual=(10240, 10240 + 1540))


def test_zeros_are_usual_if_three_quarters_of_them_lie_in_a_usual_place():
    parts_100_to_199 = (10000, 19900)

    assert is_probably_lost(parts_100_to_199, usual=(10000, 17300))
    assert not is_probably_lost(parts_100_to_199, usual=(10000, 17400))


def test_no_place_is_unusual_if_long_runs_cover_over_half_of_a_record():
    assert is_probably_lost(usual=(12800, 25500))
    assert not is_probably_lost(usual=(12700, 25500))


@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize(("longest", "allowed"), [(0, 8), (1200, 1508)])
def test_lost_zeros_pass_their_sectors_by_little_more_than_a_usual_run(side, longest, allowed):
    usual = (400, 400 + longest)

    assert is_probably_lost(usual=usual, **{side: allowed})
    assert not is_probably_lost(usual=usual, **{side: allowed + 4})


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
