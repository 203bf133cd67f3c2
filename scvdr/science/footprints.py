"""Every kind's time and place, under one set of names."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, plural, warn
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.time import tdb_to_utc
from scvdr.products.identify import companion
from scvdr.products.integrity import refuse_hidden_damage
from scvdr.products.product import Product
from scvdr.science.flags import OFF_PLANET, flag_columns
from scvdr.science.frames import VBF85, Frame, convert_place
from scvdr.table.layout import Array, Encoding, Field
from scvdr.table.table import Column, Table

_REAL = Encoding("float", 4)
ORBIT = Field("orbit", 0, Encoding("int", 4), description="Magellan orbit of the product.")
TIME = Field("time_utc", 0, Encoding("int", 8), description="Time of the footprint, UTC.")
LATITUDE = Field("latitude", 0, _REAL, unit="degrees_north", description="Latitude, VBF85.")
LONGITUDE = Field("longitude", 0, _REAL, unit="degrees_east", description="Longitude, VBF85.")
ADDED = {field.name: field for field in (ORBIT, TIME, LATITUDE, LONGITUDE)}

_FOOTPRINT = "FOOTPRINT_NUMBER"


def has_footprints(product: Product) -> bool:
    return product.kind not in (None, "OHF")


def read_footprints(
    product: Product,
    columns: Iterable[str] | None = None,
    *,
    salvage: bool = False,
    frame: Frame = VBF85,
    with_flags: bool = False,
) -> Table:
    """Read a product without padding, and add its records' orbit, time and place.

    The last two are in `frame`. `with_flags` adds to `columns` those that `heed_flags` needs.
    """
    wanted = None if columns is None else list(columns)
    keys, flags = _key_columns(product), flag_columns(product.kind)
    reading = None if wanted is None else [*wanted, *keys, *flags]
    table = product.read(columns=reading, salvage=salvage, trim=True, masked=True)
    added: list[tuple[Field, Column]] = []
    if product.orbit is not None:
        added.append((ORBIT, np.full(len(table), product.orbit, np.int32)))
    if keys:
        times, latitude, longitude = _time_and_place(product, table, salvage)
        place = convert_place(latitude, longitude, times, frame)
        added += [(TIME, tdb_to_utc(times)), *zip(place_fields(frame), place, strict=True)]
    if wanted is not None:
        table = table.select([*wanted, *flags] if with_flags else wanted)
    return table.with_columns(added)


def place_fields(frame: Frame) -> list[Field]:
    """Return the fields of `latitude` and `longitude`, whose descriptions name the frame."""
    return [
        replace(field, description=f"{field.name.capitalize()}, {frame.name}.")
        for field in (LATITUDE, LONGITUDE)
    ]


def _time_and_place(product: Product, table: Table, salvage: bool) -> list[Array]:
    if product.kind == "NFF":
        return _place_from_anf(product, table[_FOOTPRINT], salvage)
    times, *place = (_unmasked(table[name]) for name in _place_columns(product))
    if product.kind == OFF_PLANET.kind:  # such a record stores a direction in the sky
        place = [np.where(OFF_PLANET.raised_in(table), np.nan, degrees) for degrees in place]
    return [times, *place]


def _key_columns(product: Product) -> list[str]:
    return [_FOOTPRINT] if product.kind == "NFF" else _place_columns(product)


def _place_columns(product: Product) -> list[str]:
    kind = KINDS.get(product.kind or "")
    return [name for name in (kind.time, kind.latitude, kind.longitude) if name] if kind else []


def _unmasked(values: Array) -> Array:
    filled: Array = np.ma.filled(values, np.nan)
    return filled


def _place_from_anf(nff: Product, numbers: Array, salvage: bool) -> list[Array]:
    place = [np.full(len(numbers), np.nan, dtype) for dtype in ("f8", "f4", "f4")]
    anf = companion(nff, "ANF")
    if anf is None:
        warn(Finding("no-place", nff.path, "its ANF is not beside it, so it has no time or place"))
        return place
    names = _place_columns(anf)
    try:
        refuse_hidden_damage(anf, salvage=salvage)
        table = anf.read(columns=[_FOOTPRINT, *names], salvage=salvage, masked=True)
    except ScvdrError as fault:
        message = f"needs its ANF for time and place, but {fault}"
        raise error("no-place", nff.path, message) from fault
    known, first = np.unique(table[_FOOTPRINT], return_index=True)
    if np.array_equal(numbers, table[_FOOTPRINT]):
        return [_unmasked(table[name]) for name in names]
    if len(known) < len(table):
        message = f"its footprint numbers repeat, so {nff.name} cannot be joined to it"
        raise error("footprint-mismatch", anf.path, message)
    is_known = np.isin(numbers, known)
    for values, name in zip(place, names, strict=True):
        values[is_known] = _unmasked(table[name])[first[np.searchsorted(known, numbers[is_known])]]
    if not is_known.all():
        missing = plural(int((~is_known).sum()), "footprint")
        warn(Finding("no-place", nff.path, f"{anf.name} gives no time or place for {missing}"))
    return place
