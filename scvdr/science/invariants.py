"""The identities between a record's fields, and by how much records miss them.

A wrong offset, type or layout breaks these, so real files can confirm how we read them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from scvdr.caching import cached_property
from scvdr.errors import ScvdrError, collect_warnings
from scvdr.magellan.kinds import KINDS, Kind
from scvdr.magellan.rules import ANTENNA_OFFSET, DOPPLER_BIN, METHOD_CODES, ORBIT_SUMMARY
from scvdr.magellan.time import tdb_to_utc
from scvdr.products.identify import companion
from scvdr.products.product import Product
from scvdr.science.extents import SIGHT_LINES
from scvdr.science.flags import FLAGS
from scvdr.science.frames import VBF85, VENUS_RADIUS, direction_of
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

_METRES = 1000.0  # in a km
_IMAGES = ("OIF", "SIF")
# Rounding a longitude to 32 bits moves a place by up to 1.6 m.
_PLACE = 5.0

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


@dataclass(frozen=True)
class FieldIdentity:
    """A `statement` about files of some `kinds`.

    `miss` gives a number in `unit` for each record tested, and one above `tolerance` fails. A
    record that the statement is not about is masked.
    """

    name: str
    kinds: tuple[str, ...]
    statement: str
    miss: Callable[[Subject], Array]
    tolerance: float = 0
    unit: str = ""
    is_about_records: bool = True  # else about a label or a header, and a failure has no record


def nadir(subject: Subject) -> Array:
    """Return the metres between the stored nadir and the point below the spacecraft."""
    kind = subject.kind
    position = VBF85.from_j2000(subject.vectors(POSITIONS[kind.name]), subject.numbers(kind.time))
    return _metres_from(position, subject.numbers(kind.latitude), subject.numbers(kind.longitude))


def intercept(subject: Subject) -> Array:
    """Return the metres between the boresight intercept's place and its vector."""
    place = subject.numbers("BIP_LATITUDE"), subject.numbers("BIP_LONGITUDE")
    return _metres_from(subject.vectors("BORESIGHT_INTERCEPT_POINT"), *place)


def incidence(subject: Subject) -> Array:
    """Return the degrees between the stored incidence angle and that of the line of sight."""
    kind, line = subject.kind, SIGHT_LINES[subject.kind.name]
    spacecraft = VBF85.from_j2000(subject.vectors(line.position), subject.numbers(kind.time))
    up = direction_of(subject.numbers(kind.latitude), subject.numbers(kind.longitude))
    sight = spacecraft - up * subject.numbers(line.radius)[:, None]
    misses = _apart(np.degrees(_angle(up, sight)), subject.numbers(line.incidence))
    has_no_ground = subject.spoiled(line.radius)
    if has_no_ground.all():
        raise UntestableError("flags say that no record has a footprint and a radius")
    return np.ma.masked_array(misses, has_no_ground)


def sub_spacecraft(subject: Subject) -> Array:
    """Return the metres between the sub-spacecraft vector and the shortened position."""
    below = VENUS_RADIUS * _unit(subject.vectors(POSITIONS["ANF"]))
    return _METRES * _length(subject.vectors("SUB_SPACECRAFT_POSITION_VECTOR") - below)


def unit_vectors(subject: Subject) -> Array:
    """Return how far the length of the worse pointing vector is from 1."""
    lengths = np.array([_length(subject.vectors(name)) for name in BEAMS[subject.kind.name]])
    worst: Array = np.abs(lengths - 1).max(axis=0)
    return worst


def antenna_offset(subject: Subject) -> Array:
    """Return how far the angle between the antennas is from 25 degrees."""
    degrees = np.degrees(_angle(*map(subject.vectors, BEAMS[subject.kind.name])))
    return _apart(degrees, ANTENNA_OFFSET)


def covariance_size(subject: Subject) -> Array:
    """Return how many elements the covariance has too many or too few."""
    (flag,) = subject.header_numbers("COVARIANCE_MATRIX_FLAG")
    order = subject.numbers("NUMBER_OF_ANGLES_IN_SOLUTION") + 1  # the thermal noise is one more
    expected = order * (order + 1) / 2 if flag == 1 else order if flag == 0 else np.nan
    return _apart(subject.numbers("NUMBER_OF_ELEMENTS_SAVED_IN_CVM"), expected)


def doppler_rotation(subject: Subject) -> Array:
    """Return the hertz between the Doppler rotation and the nearest whole bin."""
    hertz = subject.numbers("DOPPLER_ROTATION_USED_FOR_SOLUTION")
    return _apart(hertz, DOPPLER_BIN * np.rint(hertz / DOPPLER_BIN))


def angle_bins(subject: Subject) -> Array:
    """Return how far the count of angle bins is from what their limits span."""
    spanned = _spanned(subject, "VALID_BIN_FOR_ANGLE_FIT")
    return _apart(subject.numbers("NUMBER_OF_ANGLES_IN_IR_BINS"), spanned)


def histogram_levels(subject: Subject) -> Array:
    """Compare the histogram's limits with its length, as the stored count has no room for 256."""
    levels = subject.arrays("HISTOGRAM_OF_PIXEL_VALUES").counts
    return _apart(levels, _spanned(subject, "VALID_INTENSITY_BIN"))


def pixel_sum(subject: Subject) -> Array:
    """Return how many more or fewer pixels the angle bins hold than the histogram."""
    by_level = subject.totals("HISTOGRAM_OF_PIXEL_VALUES")
    return _apart(subject.totals("NUMBER_OF_PIXELS"), by_level)


PIXEL_SUM = FieldIdentity(
    "pixel-sum", _IMAGES,
    "the angle bins hold as many pixels as the histogram",
    pixel_sum,
)  # fmt: skip


def axes_increase(subject: Subject) -> Array:
    """Count the steps along the three axes that do not go up."""
    axes = (subject.arrays(f"{axis}_VECTOR") for axis in ("ANGLE", "RANGE", "FREQUENCY"))
    steps: Array = np.sum([_steps_not_up(axis) for axis in axes], axis=0)
    return steps


def frequencies_odd(subject: Subject) -> Array:
    """Return 1 where the frequencies are even in number."""
    return _apart(subject.arrays("FREQUENCY_VECTOR").counts % 2, 1)


def frequencies_symmetric(subject: Subject) -> Array:
    """Return the most hertz by which a frequency differs from its mirror image."""
    axis = subject.arrays("FREQUENCY_VECTOR")
    hertz, record = axis.values.astype(np.float64), _record_of_each(axis)
    mirrored = (axis.offsets[:-1] + axis.offsets[1:] - 1)[record] - np.arange(len(hertz))
    worst = np.zeros(len(axis))
    np.maximum.at(worst, record, np.abs(hertz + hertz[mirrored]))
    return worst


def method_codes(subject: Subject) -> Array:
    """Count the method codes in which the one header record differs from the ANF's."""
    differs = subject.header_numbers(*METHOD_CODES) != subject.anf.header_numbers(*METHOD_CODES)
    return np.array([differs.sum()])


def footprint_numbers(subject: Subject) -> Array:
    """Return how far each footprint's number is from its position in the file."""
    numbers = subject.numbers("FOOTPRINT_NUMBER")
    return _apart(numbers, np.arange(len(numbers)) + 1)


def label_times(subject: Subject) -> Array:
    """Return the seconds between the label's times and the first and last record's."""
    facts = subject.product.facts
    stated = np.array([_moment(facts.get(f"{end}_TIME")) for end in ("START", "STOP")])
    seconds: Array = np.abs(tdb_to_utc(_first_and_last(subject)) - stated) / np.timedelta64(1, "s")
    if (stated == stated.astype("M8[s]")).all():  # the label may have dropped the fractions
        seconds = np.maximum(seconds - 1, 0)
    return seconds if len(subject.table) > 1 else seconds.max(keepdims=True)


IDENTITIES = (
    FieldIdentity(
        "nadir", tuple(POSITIONS),
        "the nadir follows from the J2000 position and the time",
        nadir, _PLACE, "m",
    ),
    FieldIdentity(
        "incidence", tuple(SIGHT_LINES),
        "the incidence angle follows from the spacecraft's position and the footprint's",
        incidence, 0.5, "deg",  # real RDFs miss by up to 0.34
    ),
    FieldIdentity(
        "sub-spacecraft", ("ANF",),
        "the sub-spacecraft vector is the position, shortened to 6051 km",
        sub_spacecraft, _PLACE, "m",
    ),
    FieldIdentity(
        "covariance-size", ("ANF",),
        "the covariance has as many elements as the angles and the header's flag call for",
        covariance_size,
    ),
    FieldIdentity(
        "doppler-rotation", ("ANF",),
        "the Doppler rotation is a multiple of 935 Hz",
        doppler_rotation, 0.5, "Hz",
    ),
    FieldIdentity(
        "unit-vectors", tuple(BEAMS),
        "pointing vectors have length 1",
        unit_vectors, 1e-4,
    ),
    FieldIdentity(
        "antenna-offset", ("ANF", "EDF", "GMF"),
        "the two antennas point 25 degrees apart",
        antenna_offset, 0.5, "deg",  # the angle is stated in whole degrees
    ),
    FieldIdentity(
        "angle-bins", _IMAGES,
        "the count of angle bins is the highest, less the lowest, plus 1",
        angle_bins,
    ),
    FieldIdentity(
        "histogram-levels", _IMAGES,
        "the count of levels is the highest, less the lowest, plus 1",
        histogram_levels,
    ),
    FieldIdentity(
        "intercept", _IMAGES,
        "the intercept's latitude and longitude follow from its vector",
        intercept, _PLACE, "m",
    ),
    PIXEL_SUM,
    FieldIdentity(
        "axes-increase", ("GMF",),
        "angles, ranges and frequencies increase",
        axes_increase,
    ),
    FieldIdentity(
        "frequencies-odd", ("GMF",),
        "the frequencies are odd in number",
        frequencies_odd,
    ),
    FieldIdentity(
        "frequencies-symmetric", ("GMF",),
        "the frequencies are symmetric about 0",
        frequencies_symmetric, 0.5, "Hz",
    ),
    FieldIdentity(
        "method-codes", ("NFF",),
        "the header's method codes are those of its ANF",
        method_codes, is_about_records=False,
    ),
    FieldIdentity(
        "footprint-numbers", ("ANF", "EDF", "NFF", *_IMAGES),
        "footprints are numbered from 1, without a gap",
        footprint_numbers,
    ),
    FieldIdentity(
        "label-times", tuple(KINDS),
        "the label's times are those of the first and the last record",
        label_times, 0.1, "s", is_about_records=False,
    ),
)  # fmt: skip


def _first_and_last(subject: Subject) -> Array:
    """Return the first and last time. An NFF has its ANF's, and an OHF spans its orbit's."""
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
    """Read a label's time, which comes parsed from PDS3 and as text from PDS4."""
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
    """Measure along the ground, from below each body-fixed vector to each place."""
    return _METRES * VENUS_RADIUS * _angle(vectors, direction_of(latitude, longitude))


def _angle(first: Array, second: Array) -> Array:
    """Return the radians between vectors. Unlike an arc cosine, this is exact for small angles."""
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


class UntestableError(Exception):
    """The product lacks something that an identity needs; the message says what."""


@dataclass
class Subject:
    """A Magellan product, its records with arrays of their true lengths, and its header record.

    A label can leave out or reshape any column, so each look-up may raise `UntestableError`.
    """

    product: Product
    table: Table
    header: Table | None
    _totals: dict[str, Array] = field(default_factory=dict, init=False)

    @property
    def kind(self) -> Kind:
        return KINDS[self.product.kind or ""]

    def numbers(self, name: str | None) -> Array:
        """Return a column that has one number for each record."""
        return _reals(self.table, name or "", ())

    def vectors(self, name: str) -> Array:
        """Return a column that has three numbers for each record."""
        return _reals(self.table, name, (3,))

    def arrays(self, name: str) -> Ragged:
        """Return a column that has any count of numbers for each record."""
        column = _column(self.table, name)
        if not isinstance(column, Ragged) or column.dtype.kind not in "iuf":
            raise UntestableError(f"{name} is not an array of numbers")
        return column

    def totals(self, name: str) -> Array:
        """Return the sum of each record's array of integers."""
        if name not in self._totals:
            self._totals[name] = sums(self.arrays(name))
        return self._totals[name]

    def spoiled(self, name: str) -> Array:
        """Return which records have a flag that condemns this column, or the whole record."""
        is_spoiled = np.zeros(len(self.table), bool)
        for flag in FLAGS:
            if flag.kind == self.kind.name and (name in flag.spoils or not flag.spoils):
                is_spoiled |= flag.test(self.numbers(flag.column))
        return is_spoiled

    def header_numbers(self, *names: str) -> Array:
        """Return these numbers of the header record."""
        if not self.header:
            raise UntestableError("there is no header record")
        return np.array([_reals(self.header, name, ())[0] for name in names])

    @cached_property
    def anf(self) -> Subject:
        """The ANF that an NFF was fitted to, with only the times of its records."""
        try:
            with collect_warnings():  # they belong to the ANF, which is checked in its own right
                anf = companion(self.product, "ANF")
                if anf is None:
                    raise UntestableError("its ANF is not beside it")
                times = anf.read(columns=[KINDS["ANF"].time or ""])
                return Subject(anf, times, anf.read(anf.header_table) if anf.header_table else None)
        except ScvdrError:
            raise UntestableError("its ANF cannot be read") from None


def sums(column: Ragged) -> Array:
    """Add up each record's integers, exactly."""
    values, counts = column.values, column.counts
    # Widening every value takes longer than the adding does, and small counts do not need it.
    is_small = values.dtype == np.uint32 and values.max(initial=0) < 2**32 // counts.max(initial=1)
    totals, has_any = np.zeros(len(column), np.int64), counts > 0
    starts = column.offsets[:-1][has_any]
    totals[has_any] = np.add.reduceat(values, starts, dtype=np.uint32 if is_small else np.int64)
    return totals


def _column(table: Table, name: str) -> object:
    if name not in table:
        raise UntestableError(f"there is no {name}")
    return table[name]


def _reals(table: Table, name: str, shape: tuple[int, ...]) -> Array:
    column = _column(table, name)
    if not isinstance(column, np.ndarray) or column.dtype.kind not in "iuf":
        raise UntestableError(f"{name} does not hold numbers")
    if column.shape[1:] != shape:
        raise UntestableError(f"{name} does not have the shape that the format gives it")
    # numpy is much quicker along a whole component than along each record's three numbers.
    reals: Array = np.ma.filled(column.astype(np.float64, order="F"), np.nan)
    return reals
