"""What must hold between the fields of a record, in one table.

A wrong offset, type or layout breaks these, so real files can confirm how we read them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from scvdr.magellan.kinds import KINDS
from scvdr.science import misses
from scvdr.science.subject import Subject
from scvdr.table.layout import Array


@dataclass(frozen=True)
class FieldIdentity:
    """A `statement` about files of some `kinds`.

    `miss` gives a number in `unit` for each record tested, and one above `tolerance` fails.
    """

    name: str
    kinds: tuple[str, ...]
    statement: str
    miss: Callable[[Subject], Array]
    tolerance: float = 0
    unit: str = ""
    is_about_records: bool = True  # else about a label or a header, and a failure has no record


_IMAGES = ("OIF", "SIF")
# Rounding a longitude to 32 bits moves a place by up to 1.6 m.
_PLACE = 5.0

PIXEL_SUM = FieldIdentity(
    "pixel-sum", _IMAGES,
    "the angle bins hold as many pixels as the histogram",
    misses.pixel_sum,
)  # fmt: skip

IDENTITIES = (
    FieldIdentity(
        "nadir", tuple(misses.POSITIONS),
        "the nadir follows from the J2000 position and the time",
        misses.nadir, _PLACE, "m",
    ),
    FieldIdentity(
        "sub-spacecraft", ("ANF",),
        "the sub-spacecraft vector is the position, shortened to 6051 km",
        misses.sub_spacecraft, _PLACE, "m",
    ),
    FieldIdentity(
        "covariance-size", ("ANF",),
        "the covariance has as many elements as the angles and the header's flag call for",
        misses.covariance_size,
    ),
    FieldIdentity(
        "doppler-rotation", ("ANF",),
        "the Doppler rotation is a multiple of 935 Hz",
        misses.doppler_rotation, 0.5, "Hz",
    ),
    FieldIdentity(
        "unit-vectors", tuple(misses.BEAMS),
        "pointing vectors have length 1",
        misses.unit_vectors, 1e-4,
    ),
    FieldIdentity(
        "antenna-offset", ("ANF", "EDF", "GMF"),
        "the two antennas point 25 degrees apart",
        misses.antenna_offset, 0.5, "deg",  # the angle is stated in whole degrees
    ),
    FieldIdentity(
        "angle-bins", _IMAGES,
        "the count of angle bins is the highest, less the lowest, plus 1",
        misses.angle_bins,
    ),
    FieldIdentity(
        "histogram-levels", _IMAGES,
        "the count of levels is the highest, less the lowest, plus 1",
        misses.histogram_levels,
    ),
    FieldIdentity(
        "intercept", _IMAGES,
        "the intercept's latitude and longitude follow from its vector",
        misses.intercept, _PLACE, "m",
    ),
    PIXEL_SUM,
    FieldIdentity(
        "axes-increase", ("GMF",),
        "angles, ranges and frequencies increase",
        misses.axes_increase,
    ),
    FieldIdentity(
        "frequencies-odd", ("GMF",),
        "the frequencies are odd in number",
        misses.frequencies_odd,
    ),
    FieldIdentity(
        "frequencies-symmetric", ("GMF",),
        "the frequencies are symmetric about 0",
        misses.frequencies_symmetric, 0.5, "Hz",
    ),
    FieldIdentity(
        "method-codes", ("NFF",),
        "the header's method codes are those of its ANF",
        misses.method_codes, is_about_records=False,
    ),
    FieldIdentity(
        "footprint-numbers", ("ANF", "EDF", "NFF", *_IMAGES),
        "footprints are numbered from 1, without a gap",
        misses.footprint_numbers,
    ),
    FieldIdentity(
        "label-times", tuple(KINDS),
        "the label's times are those of the first and the last record",
        misses.label_times, 0.1, "s", is_about_records=False,
    ),
)  # fmt: skip
