"""Record times (TDB seconds since J2000) as UTC."""

from functools import lru_cache

import numpy as np
from erfa import ufunc as erfa
from numpy.typing import ArrayLike

from scvdr.table.layout import Array

_J2000 = 2451545.0
_DAY = 86400.0
_HOUR = 3600.0
_YEAR = 365.25 * _DAY
_EARLIEST, _LATEST = -39.99 * _YEAR, 100 * _YEAR  # UTC began in 1960


def tdb_to_utc(seconds: ArrayLike) -> Array:
    """Convert record times to UTC as `datetime64[us]`; NaT for NaN or outside 1960 to 2100.

    numpy has no 23:59:60, so a time within a leap second becomes 23:59:59.999999.
    """
    tdb = np.asarray(seconds, np.float64)
    is_valid = has_utc(tdb)
    utc = np.full(tdb.shape, "NaT", "M8[us]")
    if is_valid.any():
        utc[is_valid] = _convert(tdb[is_valid])
    return utc if utc.ndim else utc[()]


def has_utc(seconds: Array) -> Array:
    """Return which record times `tdb_to_utc` can convert."""
    return (seconds > _EARLIEST) & (seconds < _LATEST)


def _convert(tdb: Array) -> Array:
    days, rest = np.divmod(tdb, _DAY)
    tt = (rest - _tdb_minus_tt(tdb)) / _DAY
    # The bare ufuncs return a status where the wrappers would warn of a "dubious year".
    tai = erfa.tttai(_J2000 + days, tt)[:2]
    year, month, day, clock, _ = erfa.d2dtf(b"UTC", 6, *erfa.taiutc(*tai)[:2])
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    minutes = ((day.astype(np.int64) - 1) * 24 + clock["h"]) * 60 + clock["m"]
    microseconds = np.minimum(clock["s"].astype(np.int64) * 10**6 + clock["f"], 60 * 10**6 - 1)
    utc: Array = months + (minutes * 60 * 10**6 + microseconds).astype("m8[us]")
    return utc


def _tdb_minus_tt(tdb: Array) -> Array:
    """Return TDB minus TT in seconds, interpolated between whole hours.

    The series has 800 terms, but between whole hours it is a line to within a nanosecond.
    """
    hours = np.unique(np.floor(tdb / _HOUR)).tolist()
    nodes = sorted({(hour + step) * _HOUR for hour in hours for step in (0, 1)})
    offsets: Array = np.interp(tdb, nodes, list(map(_series_at, nodes)))
    return offsets


@lru_cache(maxsize=64)
def _series_at(tdb: float) -> float:
    """Return TDB minus TT by the full series. The files of an orbit ask for the same hours."""
    return float(erfa.dtdb(_J2000, tdb / _DAY, 0.0, 0.0, 0.0, 0.0))
