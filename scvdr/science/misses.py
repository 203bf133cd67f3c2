"""By how much each record misses an identity: 0 where it holds, NaN where a value is no number."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np

from scvdr.magellan.rules import ANTENNA_OFFSET, DOPPLER_BIN, METHOD_CODES, ORBIT_SUMMARY
from scvdr.magellan.time import tdb_to_utc
from scvdr.science.frames import VBF85, VENUS_RADIUS, direction_of
from scvdr.science.subject import Subject, UntestableError
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged

_METRES = 1000.0  # in a km

# For each kind, the spacecraft's J2000 position.
POSITIONS = {
    "ADF": "ALT_SPACECRAFT_POSITION_VECTOR",
    "ANF": "SPACECRAFT_POSITION_VECTOR",
    "GMF": "SPACECRAFT_POSITION",
}
# For each kind, where the SAR's antenna points, and then the altimeter's.
BEAMS = {
    "ANF": ("SAR_ANTENNA_BORESIGHT_VECTOR", "ALTIMETRY_ANTENNA_BORESIGHT_VECTOR"),
    "EDF": ("SAR_POINTING_VECTOR", "ALTIMETER_POINTING_VECTOR"),
    "GMF": ("SAR_POINTING_VECTOR", "ALTIMETER_POINTING_VECTOR"),
    "OIF": ("SAR_ANTENNA_UNIT_BORESIGHT_VECTOR",),
    "SIF": ("SAR_ANTENNA_UNIT_BORESIGHT_VECTOR",),
}


def nadir(subject: Subject) -> Array:
    kind = subject.kind
    position = VBF85.from_j2000(subject.vectors(POSITIONS[kind.name]), subject.numbers(kind.time))
    return _metres_from(position, subject.numbers(kind.latitude), subject.numbers(kind.longitude))


def intercept(subject: Subject) -> Array:
    place = subject.numbers("BIP_LATITUDE"), subject.numbers("BIP_LONGITUDE")
    return _metres_from(subject.vectors("BORESIGHT_INTERCEPT_POINT"), *place)


def sub_spacecraft(subject: Subject) -> Array:
    below = VENUS_RADIUS * _unit(subject.vectors(POSITIONS["ANF"]))
    return _METRES * _length(subject.vectors("SUB_SPACECRAFT_POSITION_VECTOR") - below)


def unit_vectors(subject: Subject) -> Array:
    lengths = np.array([_length(subject.vectors(name)) for name in BEAMS[subject.kind.name]])
    worst: Array = np.abs(lengths - 1).max(axis=0)
    return worst


def antenna_offset(subject: Subject) -> Array:
    degrees = np.degrees(_angle(*map(subject.vectors, BEAMS[subject.kind.name])))
    return _apart(degrees, ANTENNA_OFFSET)


def covariance_size(subject: Subject) -> Array:
    (flag,) = subject.header_numbers("COVARIANCE_MATRIX_FLAG")
    order = subject.numbers("NUMBER_OF_ANGLES_IN_SOLUTION") + 1  # the thermal noise is one more
    expected = order * (order + 1) / 2 if flag == 1 else order if flag == 0 else np.nan
    return _apart(subject.numbers("NUMBER_OF_ELEMENTS_SAVED_IN_CVM"), expected)


def doppler_rotation(subject: Subject) -> Array:
    hertz = subject.numbers("DOPPLER_ROTATION_USED_FOR_SOLUTION")
    return _apart(hertz, DOPPLER_BIN * np.rint(hertz / DOPPLER_BIN))


def angle_bins(subject: Subject) -> Array:
    spanned = _spanned(subject, "VALID_BIN_FOR_ANGLE_FIT")
    return _apart(subject.numbers("NUMBER_OF_ANGLES_IN_IR_BINS"), spanned)


def histogram_levels(subject: Subject) -> Array:
    """By the histogram's length, since the stored count has no room for 256."""
    levels = subject.arrays("HISTOGRAM_OF_PIXEL_VALUES").counts
    return _apart(levels, _spanned(subject, "VALID_INTENSITY_BIN"))


def pixel_sum(subject: Subject) -> Array:
    by_level = subject.totals("HISTOGRAM_OF_PIXEL_VALUES")
    return _apart(subject.totals("NUMBER_OF_PIXELS"), by_level)


def axes_increase(subject: Subject) -> Array:
    """How many steps along the three axes do not go up."""
    axes = (subject.arrays(f"{axis}_VECTOR") for axis in ("ANGLE", "RANGE", "FREQUENCY"))
    steps: Array = np.sum([_steps_not_up(axis) for axis in axes], axis=0)
    return steps


def frequencies_odd(subject: Subject) -> Array:
    return _apart(subject.arrays("FREQUENCY_VECTOR").counts % 2, 1)


def frequencies_symmetric(subject: Subject) -> Array:
    axis = subject.arrays("FREQUENCY_VECTOR")
    hertz, record = axis.values.astype(np.float64), _record_of_each(axis)
    mirrored = (axis.offsets[:-1] + axis.offsets[1:] - 1)[record] - np.arange(len(hertz))
    worst = np.zeros(len(axis))
    np.maximum.at(worst, record, np.abs(hertz + hertz[mirrored]))
    return worst


def method_codes(subject: Subject) -> Array:
    """For the one header record, how many codes differ."""
    differs = subject.header_numbers(*METHOD_CODES) != subject.anf.header_numbers(*METHOD_CODES)
    return np.array([differs.sum()])


def footprint_numbers(subject: Subject) -> Array:
    numbers = subject.numbers("FOOTPRINT_NUMBER")
    return _apart(numbers, np.arange(len(numbers)) + 1)


def label_times(subject: Subject) -> Array:
    """For the first and the last record only; a file's single record is both."""
    facts = subject.product.facts
    stated = np.array([_moment(facts.get(f"{end}_TIME")) for end in ("START", "STOP")])
    seconds: Array = np.abs(tdb_to_utc(_first_and_last(subject)) - stated) / np.timedelta64(1, "s")
    if (stated == stated.astype("M8[s]")).all():  # the label may have dropped the fractions
        seconds = np.maximum(seconds - 1, 0)
    return seconds if len(subject.table) > 1 else seconds.max(keepdims=True)


def _first_and_last(subject: Subject) -> Array:
    """An NFF has its ANF's times, and an OHF spans those of its orbit's files."""
    if subject.kind.name == "OHF":
        files = [ends for count, ends in ORBIT_SUMMARY.values() if subject.numbers(count)[0] > 0]
        times = np.sort([subject.numbers(name)[0] for ends in files for name in ends])
    else:
        timed = subject.anf if subject.kind.name == "NFF" else subject
        times = timed.numbers(timed.kind.time)
    if not len(times):
        raise UntestableError("no record gives a time")
    return times[[0, -1]]


def _moment(stated: object) -> np.datetime64:
    """A PDS3 label's time comes parsed, and a PDS4 label's as text."""
    if stated is None:
        raise UntestableError("the label gives no times")
    try:
        moment = stated if isinstance(stated, datetime) else datetime.fromisoformat(str(stated))
        return np.datetime64(
            moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta()), "us"
        )
    except (ValueError, OverflowError):
        raise UntestableError("the label's times are not dates") from None


def _spanned(subject: Subject, what: str) -> Array:
    count: Array = subject.numbers(f"HIGHEST_{what}") - subject.numbers(f"LOWEST_{what}") + 1
    return count


def _steps_not_up(axis: Ragged) -> Array:
    record = _record_of_each(axis)
    is_wrong = ~(axis.values[1:] > axis.values[:-1]) & (record[1:] == record[:-1])
    return np.bincount(record[1:][is_wrong], minlength=len(axis))


def _record_of_each(column: Ragged) -> Array:
    return np.repeat(np.arange(len(column)), column.counts)


def _metres_from(vectors: Array, latitude: Array, longitude: Array) -> Array:
    """Along the ground, from below each body-fixed vector to each place."""
    return _METRES * VENUS_RADIUS * _angle(vectors, direction_of(latitude, longitude))


def _angle(first: Array, second: Array) -> Array:
    """In radians. Unlike the arc cosine, this stays exact for small angles."""
    first, second = _unit(first), _unit(second)
    radians: Array = 2 * np.arctan2(_length(first - second), _length(first + second))
    return radians


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / _length(vectors)[:, None]
    return unit


def _length(vectors: Array) -> Array:
    length: Array = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return length


def _apart(values: Array, expected: Array | float) -> Array:
    distance: Array = np.abs(values - expected)
    return distance
