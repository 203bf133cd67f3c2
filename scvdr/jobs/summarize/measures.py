"""What each kind of file says of the surface, and in which of its columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scvdr.jobs.summarize.summary import KindColumns
from scvdr.science.dielectric import dielectric_from_emissivity
from scvdr.science.frames import VENUS_RADIUS
from scvdr.science.quantities import quantity
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

# A quantity's name ends in its unit, so that the unit goes wherever the number goes.
INCIDENCE, ELEVATION, SLOPE = "incidence_deg", "elevation_km", "rms_slope_deg"
REFLECTIVITY, EMISSIVITY = "reflectivity", "emissivity"
SMOOTH, ROUGH = "dielectric_smooth", "dielectric_rough"
_POLARIZATIONS = ("H", "HH", "V", "VV")


@dataclass(frozen=True)
class Measure:
    """The column that holds a quantity, with the unit that the specification gives it."""

    column: str
    unit: str | None = None
    zero: float = 0.0


@dataclass(frozen=True)
class Instrument:
    """One kind's measures. Records that differ in the column `split_by` are kept apart."""

    about: str
    measures: dict[str, Measure]
    split_by: str | None = None
    assumed_polarization: str | None = None

    @property
    def columns(self) -> list[str]:
        stored = [measure.column for measure in self.measures.values()]
        return [*stored, self.split_by] if self.split_by else stored

    @property
    def quantities(self) -> tuple[str, ...]:
        return (*self.measures, *((SMOOTH, ROUGH) if EMISSIVITY in self.measures else ()))


def _radius(column: str) -> Measure:
    return Measure(column, "km", VENUS_RADIUS)


_IMAGE = {
    INCIDENCE: Measure("MID_RANGE_POINT_INCIDENCE_ANGLE", "degree"),
    ELEVATION: Measure("BIP_ELEVATION", "km"),
}
INSTRUMENTS = {
    "ADF": Instrument(
        "the ARCDR's altimetry. Elevation is measured; the reflectivity is without its corrections",
        {
            ELEVATION: _radius("DERIVED_PLANETARY_RADIUS"),
            SLOPE: Measure("RADAR_DERIVED_SURF_ROUGHNESS", "degree"),
            REFLECTIVITY: Measure("DERIVED_FRESNEL_REFLECTIVITY"),
        },
    ),
    "ANF": Instrument(
        "scvdr's own fit to the SCVDR's altimetry. Elevation is from Pioneer Venus",
        {
            ELEVATION: _radius("PIONEER_VENUS_RADIUS_AT_NADIR"),
            SLOPE: Measure("rms_slope", "radian"),
            REFLECTIVITY: Measure("reflectivity"),
        },
    ),
    "NFF": Instrument(
        "Stanford's fits to the SCVDR's altimetry",
        {SLOPE: Measure("RMS_SLOPE", "radian")},
        split_by="SCATTERING_LAW_ID",
    ),
    "EDF": Instrument(
        "the SCVDR's radiometry. Elevation is assumed, not measured",
        {
            INCIDENCE: Measure("FOOTPRINT_INCIDENCE_ANGLE", "degree"),
            ELEVATION: _radius("FOOTPRINT_PLANETARY_RADIUS"),
            EMISSIVITY: Measure("EMISSIVITY"),
        },
        split_by="POLARIZATION",
    ),
    "RDF": Instrument(
        "the ARCDR's radiometry. It states no polarization, so the usual horizontal one is "
        "assumed. Elevation is assumed, not measured",
        {
            INCIDENCE: Measure("INCIDENCE_ANGLE", "degree"),
            ELEVATION: _radius("AVERAGE_PLANETARY_RADIUS"),
            EMISSIVITY: Measure("SURFACE_EMISSIVITY"),
        },
        assumed_polarization="HH",
    ),
    "SIF": Instrument(
        "the SCVDR's image strips. Elevation is assumed, not measured",
        _IMAGE,
        split_by="POLARIZATION",
    ),
    "OIF": Instrument(
        "the SCVDR's polar image strips. Elevation is assumed, not measured",
        _IMAGE,
        split_by="POLARIZATION",
    ),
}


@dataclass(frozen=True)
class Series:
    """One product's values for one group. `records` gives each value's row in the table."""

    group: KindColumns
    records: Array
    values: dict[str, Array]


def series_in(table: Table, kind: str, law: str) -> Iterator[Series]:
    """A product's quantities, in km and degrees, with NaN where a value is missing."""
    instrument = INSTRUMENTS[kind]
    values = {
        name: quantity(table, measure.column, measure.unit) - measure.zero
        for name, measure in instrument.measures.items()
    }
    records = np.arange(len(table))
    labels = table[instrument.split_by] if instrument.split_by else np.full(len(table), "")
    if isinstance(labels, Ragged):  # an NFF has several fits in each record
        records, labels = records.repeat(labels.counts), labels.values
    labels = np.ma.filled(labels, "")
    for label in np.unique(labels).tolist():
        group = _group_of(kind, label, law)
        chosen = {name: each[labels == label] for name, each in values.items()}
        if EMISSIVITY in chosen:
            chosen[SMOOTH], chosen[ROUGH] = _dielectric_bounds(chosen, group.polarization or "")
        yield Series(group, records[labels == label], chosen)


def _group_of(kind: str, label: str, fitted_law: str) -> KindColumns:
    instrument = INSTRUMENTS[kind]
    is_polarized = instrument.split_by == "POLARIZATION"
    polarization = label if is_polarized else instrument.assumed_polarization
    law = {"ANF": fitted_law, "NFF": label}.get(kind)
    name = "_".join(filter(None, (kind, polarization, law)))
    return KindColumns(name, kind, polarization, law, instrument.quantities, instrument.about)


def _dielectric_bounds(values: dict[str, Array], polarization: str) -> tuple[Array, Array]:
    if polarization.upper() in _POLARIZATIONS:
        return dielectric_from_emissivity(values[EMISSIVITY], values[INCIDENCE], polarization)
    unknown = np.full(len(values[EMISSIVITY]), np.nan)
    return unknown, unknown
