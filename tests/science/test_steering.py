import numpy as np
import pytest

import scvdr
from tests.support.data import refused, shared
from tests.support.images import write
from tests.support.sisters import steering_bytes

COLUMNS = ["F0", "F1", "F2", "F3", "T1", "T2"]
# 205 intervals of 10 s from 1000 s, with a gap before the last.
ROWS = [(8.4e9 + n, 2, 0.5, 0.25, 1000 + 10 * n, 1010 + 10 * n) for n in (*range(204), 300)]


def pds3_label():
    columns = "".join(
        f"OBJECT = COLUMN NAME = {name} DATA_TYPE = ASCII_REAL START_BYTE = {1 + 23 * n} "
        "BYTES = 23 END_OBJECT\n"
        for n, name in enumerate(COLUMNS)
    )
    return (
        'RECORD_BYTES = 140 ^COEFFICIENTS_TABLE = ("41561302.SC2", 12) OBJECT = COEFFICIENTS_TABLE '
        f"INTERCHANGE_FORMAT = ASCII ROWS = 205 ROW_BYTES = 140\n{columns}END_OBJECT END"
    ).encode()


@pytest.fixture(params=["lbl", "xml"])
def steering(request, tmp_path):
    write(tmp_path / "41561302.sc2", steering_bytes(ROWS))
    is_pds3 = request.param == "lbl"
    label = pds3_label() if is_pds3 else shared("pds4_labels/41561302.xml").read_bytes()
    return scvdr.SteeringCoefficients(scvdr.open(write(tmp_path / f"a.{request.param}", label)))


def test_frequency_for_scalars_and_arrays(steering):
    assert steering.frequency(1012) == 8.4e9 + 1 + 2 * 2 + 0.5 * 4 + 0.25 * 8
    assert (steering.frequency([[1000, 1010, 4010]]) - 8.4e9).tolist() == [[0, 1, 300 + 320]]


@pytest.mark.parametrize("time", [999.9, 3500, 4010.1, np.nan])
def test_a_time_outside_every_interval(steering, time):
    with refused("bad-request", f"t = {time}"):
        steering.frequency([1000, time])
