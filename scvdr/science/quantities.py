"""The physical quantities, under names that mean the same for every kind that has them.

`QUANTITIES` is the one table of them. A new row there is a new column for every job.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from scvdr.errors import ScvdrError, error
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.science.dielectric import dielectric_from_emissivity
from scvdr.science.flags import flagged_in
from scvdr.science.frames import VBF85, VENUS_RADIUS, direction_of
from scvdr.science.geometry import azimuth_of, look_of, orbit_normal
from scvdr.table.layout import Array, Encoding, Field
from scvdr.table.ragged import Ragged
from scvdr.table.scaling import interpret
from scvdr.table.table import Column, Table, find_field
from scvdr.table.units import conversion_factor

_KM, _DEGREE = "km", "degree"  # the units that we compute in
_REAL = Encoding("float", 8)
_POLARIZATIONS = ("H", "HH", "V", "VV")
# The first and the last day of each mapping cycle, by the PDS4 Magellan dictionary.
_CYCLES = {
    1: ("1990-09-15", "1991-05-15"),
    2: ("1991-05-16", "1992-01-17"),
    3: ("1992-01-24", "1992-09-14"),
}
_RDF_POSITION, _RDF_VELOCITY = "RAD_SPACECRAFT_POSITION_VECTOR", "RAD_SPACECRAFT_VELOCITY_VECTOR"
_EDF_POSITION = "S_C_POSITION_VECTOR"
_IMAGE_POSITION, _IMAGE_VELOCITY = "SPACECRAFT_POSITION_VECTOR", "SPACECRAFT_VELOCITY_VECTOR"


@dataclass(frozen=True)
class Derivation:
    """How one kind gives a quantity: `compute` makes it from a table with the columns `needs`.

    The table is a whole product's, with `time_utc`, `latitude` and `longitude`. `caveat` is what
    a reader must know of the values, in few enough words for an axis.
    """

    needs: tuple[str, ...]
    compute: Callable[[Table], Column]
    caveat: str = ""


@dataclass(frozen=True)
class Quantity:
    """One row of the table. A value outside the range `possible` cannot be true of a surface."""

    unit: str | None
    description: str
    kinds: Mapping[str, Derivation]
    encoding: Encoding = _REAL
    possible: tuple[float, float] | None = None

    def describe(self, kind: str) -> str:
        """Return the description as a sentence, with this kind's caveat."""
        return "; ".join(filter(None, (self.description, self.kinds[kind].caveat))) + "."


def quantity(table: Table, name: str, usual_unit: str | None = None) -> Array:
    """Return a column as doubles, scaled as its label says, with NaN for what is missing.

    With a `usual_unit`, which applies where the label gives none, lengths come in km and angles
    in degrees.
    """
    column = interpret(table.select([name]), masked=False, scaled=True)[name]
    stored = column.values if isinstance(column, Ragged) else column
    if stored.dtype.kind not in "iuf":
        raise error("bad-label", table.path, f"{name} is not declared as numbers")
    with np.errstate(invalid="ignore"):  # a signalling NaN
        values: Array = np.ma.filled(stored.astype(np.float64), np.nan)
    values[np.ma.getmaskarray(_values_of(table, name))] = np.nan
    if usual_unit is None:
        return values
    stated = table.field(name).unit or usual_unit
    wanted = _KM if conversion_factor(usual_unit, _KM) else _DEGREE
    factor = conversion_factor(stated, wanted)
    if factor is None:
        message = f"{name} is in {stated!r}, which cannot be converted to {wanted}"
        raise error("bad-label", table.path, message)
    return values * factor


def _values_of(table: Table, name: str) -> Array:
    column = table[name]
    values: Array = column.values if isinstance(column, Ragged) else column
    return values


def _stored(name: str, unit: str | None = None, caveat: str = "", zero: float = 0) -> Derivation:
    """Take a quantity from one column, whose unit in the specification is `unit`."""

    def compute(table: Table) -> Column:
        values, column = quantity(table, name, unit) - zero, table[name]
        return Ragged(values, column.offsets) if isinstance(column, Ragged) else values

    return Derivation((name,), compute, caveat)


def _radius(name: str, caveat: str = "") -> Derivation:
    return _stored(name, "km", caveat, zero=VENUS_RADIUS)


def _time_and_place(kind: str) -> tuple[str, str, str]:
    return str(KINDS[kind].time), str(KINDS[kind].latitude), str(KINDS[kind].longitude)


def _ground(table: Table, kind: str) -> tuple[Array, Array]:
    """Return each footprint's direction in VBF85, or NaN if it has no place, and its time."""
    times, latitude, longitude = (quantity(table, name) for name in _time_and_place(kind))
    latitude[np.isnan(table["latitude"])] = np.nan
    return direction_of(latitude, longitude), times


def _rdf_azimuth(table: Table) -> Array:
    ground, times = _ground(table, "RDF")
    return azimuth_of(VBF85.from_j2000(quantity(table, _RDF_POSITION), times), ground)


def _rdf_look(table: Table) -> Array:
    ground, times = _ground(table, "RDF")
    normal = np.cross(quantity(table, _RDF_POSITION), quantity(table, _RDF_VELOCITY))
    return look_of(VBF85.to_j2000(ground, times), normal)


def _edf_look(table: Table) -> Array:
    """Tell the side from the product's run of positions, since an EDF stores no velocity."""
    ground, times = _ground(table, "EDF")
    normal = orbit_normal(quantity(table, _EDF_POSITION), times)
    return look_of(VBF85.to_j2000(ground, times), normal)


def _image_look(kind: str) -> Derivation:
    def compute(table: Table) -> Array:  # these kinds store their vectors in VBF85
        normal = np.cross(quantity(table, _IMAGE_POSITION), quantity(table, _IMAGE_VELOCITY))
        return look_of(_ground(table, kind)[0], normal)

    return Derivation((_IMAGE_POSITION, _IMAGE_VELOCITY, *_time_and_place(kind)), compute)


def _cycle(table: Table) -> Array:
    days = table["time_utc"].astype("M8[D]")
    cycles = np.zeros(len(table), np.int32)
    for number, (first, last) in _CYCLES.items():
        cycles[(days >= np.datetime64(first)) & (days <= np.datetime64(last))] = number
    return cycles if cycles.all() else np.ma.masked_array(cycles, cycles == 0)


def _dielectric_bound(table: Table, kind: str, bound: int) -> Array:
    """Return the smooth (0) or the rough (1) bound; NaN where the polarization is unknown."""
    emissivity, degrees, polarization = (
        np.asarray(QUANTITIES[name].kinds[kind].compute(table))
        for name in ("emissivity", "incidence_deg", "polarization")
    )
    is_known = np.isin(np.strings.upper(polarization), _POLARIZATIONS)
    bounds = dielectric_from_emissivity(emissivity, degrees, np.where(is_known, polarization, "H"))
    return np.where(is_known, bounds[bound], np.nan)


def _dielectric(bound: int) -> dict[str, Derivation]:
    return {
        "EDF": Derivation(
            ("EMISSIVITY", "FOOTPRINT_INCIDENCE_ANGLE", "POLARIZATION"),
            partial(_dielectric_bound, kind="EDF", bound=bound),
        ),
        "RDF": Derivation(
            ("SURFACE_EMISSIVITY", "INCIDENCE_ANGLE"),
            partial(_dielectric_bound, kind="RDF", bound=bound),
            "horizontal polarization assumed",
        ),
    }


_IMAGES = ("SIF", "OIF")
_ASSUMED, _OWN_FIT = "assumed, not measured", "scvdr's own fit"

QUANTITIES = {
    "incidence_deg": Quantity(
        "degrees", "Incidence angle",
        {
            "EDF": _stored("FOOTPRINT_INCIDENCE_ANGLE", "degree"),
            "RDF": _stored("INCIDENCE_ANGLE", "degree"),
            **dict.fromkeys(_IMAGES, _stored("MID_RANGE_POINT_INCIDENCE_ANGLE", "degree")),
        },
        possible=(0, 90),
    ),
    "azimuth_deg": Quantity(
        "degrees", "Azimuth from the footprint to the spacecraft, east of north",
        {
            **dict.fromkeys(("EDF", *_IMAGES), _stored("AZIMUTH_FROM_FOOTPRINT_TO_S_C", "degree")),
            "RDF": Derivation((_RDF_POSITION, *_time_and_place("RDF")), _rdf_azimuth),
        },
    ),
    "look": Quantity(
        None, "Side of its track to which the spacecraft looked, left or right",
        {
            "EDF": Derivation((_EDF_POSITION, *_time_and_place("EDF")), _edf_look),
            "RDF": Derivation((_RDF_POSITION, _RDF_VELOCITY, *_time_and_place("RDF")), _rdf_look),
            **{kind: _image_look(kind) for kind in _IMAGES},
        },
        Encoding("text", 5),
    ),
    "polarization": Quantity(
        None, "Polarization, HH or VV",
        {
            **dict.fromkeys(
                ("EDF", *_IMAGES),
                Derivation(("POLARIZATION",), lambda table: table["POLARIZATION"]),
            ),
            "RDF": Derivation((), lambda table: np.full(len(table), "HH"), "assumed, not stated"),
        },
        Encoding("text", 2),
    ),
    "cycle": Quantity(
        None, "Mapping cycle, 1 to 3, by the footprint's date",
        {kind: Derivation((), _cycle) for kind in KINDS if kind != "OHF"},
        Encoding("int", 4),
    ),
    "elevation_km": Quantity(
        "km", "Elevation above a radius of 6051 km",
        {
            "ADF": _radius("DERIVED_PLANETARY_RADIUS"),
            "ANF": _radius("PIONEER_VENUS_RADIUS_AT_NADIR", "from Pioneer Venus"),
            "EDF": _radius("FOOTPRINT_PLANETARY_RADIUS", _ASSUMED),
            "RDF": _radius("AVERAGE_PLANETARY_RADIUS", _ASSUMED),
            **dict.fromkeys(_IMAGES, _stored("BIP_ELEVATION", "km", _ASSUMED)),
        },
    ),
    "rms_slope_deg": Quantity(
        "degrees", "RMS slope",
        {
            "ADF": _stored("RADAR_DERIVED_SURF_ROUGHNESS", "degree"),
            "ANF": _stored("rms_slope", "radian", _OWN_FIT),
            "NFF": _stored("RMS_SLOPE", "radian"),
        },
        possible=(0, 90),
    ),
    "reflectivity": Quantity(
        None, "Fresnel reflectivity",
        {
            "ADF": _stored("DERIVED_FRESNEL_REFLECTIVITY", caveat="without the diffuse correction"),
            "ANF": _stored("reflectivity", caveat=_OWN_FIT),
        },
        possible=(0, 1),
    ),
    "emissivity": Quantity(
        None, "Emissivity",
        {"EDF": _stored("EMISSIVITY"), "RDF": _stored("SURFACE_EMISSIVITY")},
        possible=(0, 1),
    ),
    "dielectric_smooth": Quantity(None, "Dielectric constant if smooth", _dielectric(0)),
    "dielectric_rough": Quantity(None, "Dielectric constant if wholly rough", _dielectric(1)),
}  # fmt: skip

_VIEWING = ("incidence_deg", "azimuth_deg", "look", "polarization")
# Of stored columns that give no quantity.
_OTHER_CAVEATS = {("RDF", "SAR_AVERAGE_BACKSCATTER"): "relative to a scattering law"}


def derivation_of(name: str, kind: str | None) -> Derivation | None:
    """Return how a kind gives the quantity of this name, in any letter case, if it does."""
    known = QUANTITIES.get(name.lower())
    return known.kinds.get(kind or "") if known else None


def quantity_fields(kind: str | None, fields: Mapping[str, Field]) -> dict[str, Field]:
    """Return the fields of the quantities that can be added to a kind's table with `fields`.

    A name that already means one of those, as `emissivity` does an EDF's EMISSIVITY, is left out.
    """
    added = {}
    for name, known in QUANTITIES.items():
        derivation = derivation_of(name, kind)
        if derivation is None or find_field(fields, name):
            continue
        needed = [find_field(fields, need) for need in derivation.needs]
        if not all(needed):
            continue
        words = known.describe(str(kind))
        counted_by = needed[0].counted_by if needed and needed[0] else ()
        added[name] = Field(
            name, 0, known.encoding, unit=known.unit, description=words, counted_by=counted_by
        )
    return added


def with_quantities(table: Table, kind: str | None, fields: Iterable[Field]) -> Table:
    """Add the quantities with these `quantity_fields` to a table, or compute them anew."""
    added = []
    with np.errstate(all="ignore"):  # a record of nonsense gives NaN
        for field in fields:
            added.append((field, QUANTITIES[field.name].kinds[kind or ""].compute(table)))
    return table.with_columns(added)


def quantity_name(kind: str | None, column: str) -> str | None:
    """Return the quantity that a column is, or that it holds in another unit, if any."""
    for name in QUANTITIES:
        derivation = derivation_of(name, kind)
        if derivation and column.lower() == name:
            return name
        if derivation and [need.lower() for need in derivation.needs] == [column.lower()]:
            return name
    return None


def caveat_of(kind: str | None, column: str) -> str:
    """Return what a reader must know of a quantity or a stored column, or an empty text."""
    if name := quantity_name(kind, column):
        return QUANTITIES[name].kinds[kind or ""].caveat
    return _OTHER_CAVEATS.get((kind or "", column.upper()), "")


def count_impossible(
    table: Table, kind: str | None, columns: Iterable[str]
) -> Counter[tuple[str, str]]:
    """Count the values of these columns that cannot be true but have no flag, for `FlagCounts`."""
    counts: Counter[tuple[str, str]] = Counter()
    names = {quantity_name(kind, table.field(each).name) for each in columns if each in table}
    for name in filter(None, names):
        possible, derivation = QUANTITIES[name].possible, QUANTITIES[name].kinds[str(kind)]
        if possible is None:
            continue
        with suppress(ScvdrError):  # a stored column can be given even if its unit is unknown
            column = derivation.compute(table)
            values = column.values if isinstance(column, Ragged) else column
            is_impossible = (values < possible[0]) | (values > possible[1])
            if is_impossible.any():
                is_impossible &= ~flagged_in(table, kind, derivation.needs[0])
                words = f"{name} outside {possible[0]} to {possible[1]}"
                counts += Counter({(str(kind), words): int(is_impossible.sum())})
    return counts


def is_about_viewing(column: str) -> bool:
    """Return whether a name is that of a side-looking kind's angle, side or polarization."""
    for kind in QUANTITIES["incidence_deg"].kinds:
        stored = find_field(builtin_layout(KINDS[kind].data_format).fields, column)
        name = stored.name if stored else column
        if quantity_name(kind, name) in _VIEWING or name.endswith("INCIDENCE_ANGLE"):
            return True
    return False
