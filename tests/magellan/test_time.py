import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scvdr import tdb_to_utc


def test_the_first_real_footprint_of_orbit_376():
    assert str(tdb_to_utc(-293312207.9465).astype("M8[ms]")) == "1990-09-15T16:22:14.871"


def test_the_leap_second_at_the_end_of_1990():
    new_year = (np.datetime64("1991-01-01") - np.datetime64("2000-01-01T12:00:00")).astype(float)
    # TAI - UTC became 26 s, and TT - TAI is 32.184 s.
    times = tdb_to_utc(new_year + 58.184 + np.array([-1.5, -0.5, 0.5]))

    expected = ["1990-12-31T23:59:59.5", "1990-12-31T23:59:59.999999", "1991-01-01T00:00:00.5"]
    assert (abs(times - np.array(expected, "M8[us]")) < np.timedelta64(2, "ms")).all()
    assert str(times[1]) == expected[1]


@pytest.mark.parametrize("seconds", [np.nan, np.inf, 1e300, -2e9])
def test_a_time_without_utc(seconds):
    assert np.isnat(tdb_to_utc([seconds, 0])).tolist() == [True, False]


@given(st.floats(-2.95e8, -1.6e8))
def test_erfas_whole_series_gives_the_same(seconds):
    days, rest = divmod(seconds, 86400)
    tdb = 2451545.0 + days, rest / 86400
    utc = erfa.taiutc(*erfa.tttai(*erfa.tdbtt(*tdb, erfa.dtdb(*tdb, 0, 0, 0, 0))))
    year, month, day, (hour, minute, second, micro) = erfa.d2dtf("UTC", 6, *utc)
    text = f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{micro:06}"

    assert abs(tdb_to_utc(seconds) - np.datetime64(text)) <= np.timedelta64(1, "us")
