"""The one way to choose products, columns and footprints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any, TypedDict

import numpy as np

from scvdr.batch.account import Account
from scvdr.batch.choosing import choose, without_twins
from scvdr.errors import ScvdrError, bad_request, error, unknown_name, warn
from scvdr.magellan.kinds import Orbits, kind_named, orbit_set
from scvdr.products.opening import Sources
from scvdr.products.orbit import check_orbit
from scvdr.products.product import Product
from scvdr.science.footprints import ADDED, has_footprints, read_footprints
from scvdr.table.layout import Array
from scvdr.table.table import Table, find_field

Moment = str | date | np.datetime64


class Criteria(TypedDict, total=False):
    """The keyword arguments that select. Limits are inclusive, and times are UTC."""

    kind: str | Iterable[str] | None
    orbits: Orbits | None
    columns: Iterable[str] | None
    start: Moment | None
    stop: Moment | None
    box: Sequence[float] | None


@dataclass(frozen=True)
class Box:
    """From `west`, which lies in [-180, 180), eastward for `width` degrees."""

    west: float
    width: float
    south: float
    north: float

    @classmethod
    def from_edges(cls, edges: Sequence[float]) -> Box:
        """From (west, south, east, north), with longitudes in 0 to 360 or ±180."""
        if len(edges) != 4:
            raise bad_request("a box is four numbers: WEST,SOUTH,EAST,NORTH")
        west, south, east, north = map(float, edges)
        if not -90 <= south < north <= 90:
            raise bad_request("a box needs -90 <= SOUTH < NORTH <= 90, as WEST,SOUTH,EAST,NORTH")
        if not (-180 <= west <= 360 and -180 <= east <= 360) or west == east:
            raise bad_request("a box needs two different longitudes from -180 to 360")
        width = (east - west) % 360 if abs(east - west) < 360 else 360.0
        return cls(-180.0 if width == 360 else (west + 180) % 360 - 180, width, south, north)

    def eastings(self, longitude: Array) -> Array:
        """Degrees east of the western edge."""
        with np.errstate(invalid="ignore"):
            return (longitude.astype(np.float64) - self.west) % 360

    def holds(self, latitude: Array, longitude: Array) -> Array:
        latitude = latitude.astype(np.float64)
        is_between: Array = (latitude >= self.south) & (latitude <= self.north)
        return is_between & (self.eastings(longitude) <= self.width)


class Selection:
    """Criteria, checked and ready to apply."""

    def __init__(self, criteria: Criteria) -> None:
        if unknown := criteria.keys() - Criteria.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        kinds, orbits, box = (
            _names(criteria.get("kind")),
            criteria.get("orbits"),
            criteria.get("box"),
        )
        self.kinds = kinds and [kind_named(name).name for name in kinds]
        self.orbits = None if orbits is None else orbit_set(orbits)
        self.columns = _names(criteria.get("columns"))
        self.start, self.stop = _moment(criteria.get("start")), _moment(criteria.get("stop"))
        self.box = None if box is None else Box.from_edges(box)
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise bad_request(f"the start, {self.start}, is after the stop, {self.stop}")

    @property
    def picks_footprints(self) -> bool:
        return any(limit is not None for limit in (self.start, self.stop, self.box))

    def describe(self) -> dict[str, Any]:
        """The criteria that change what one product yields."""
        limits = {"start": self.start, "stop": self.stop, "box": self.box}
        shown = {name: None if limit is None else str(limit) for name, limit in limits.items()}
        return {"columns": self.columns, **shown}

    def products(self, sources: Sources, account: Account) -> list[Product]:
        """The chosen products, each once. What is left unread goes into `account`."""
        chosen = without_twins(choose(sources, account, self.kinds, self.orbits))
        if self.picks_footprints:
            chosen = [product for product in chosen if has_footprints(product)]
        return chosen if self.columns is None else self._with_columns(chosen, self.columns)

    def read(self, product: Product, *, salvage: bool = False) -> Table:
        """The chosen columns and footprints of one product."""
        columns = self.columns
        if columns is not None:
            fields = product.layout().fields
            columns = [name for name in columns if find_field(fields, name)]
        table = read_footprints(product, columns, salvage=salvage)
        with suppress(ScvdrError):  # salvage may have done without the header
            for finding in check_orbit(product, table):
                warn(finding)
        if not self.picks_footprints:
            return table
        times, keep = table["time_utc"], np.ones(len(table), bool)
        if product.kind == "NFF" and len(table) and np.isnat(times).all():
            raise error("no-place", product.path, "needs its ANF to be selected by time or place")
        if self.start is not None:
            keep &= times >= self.start
        if self.stop is not None:
            keep &= times <= self.stop
        if self.box is not None:
            keep &= self.box.holds(table["latitude"], table["longitude"])
        return table if keep.all() else table.take(keep)

    def _with_columns(self, products: list[Product], columns: list[str]) -> list[Product]:
        """Without the kinds that have none of the columns; a column that none has is an error."""
        fields = {}
        for product in products:
            if _sort_of(product) not in fields:
                try:
                    fields[_sort_of(product)] = product.layout().fields
                except ScvdrError:
                    continue  # its own task will report it
        stored = [name for name in columns if name.lower() not in ADDED]
        for name in stored:
            if fields and not any(find_field(each, name) for each in fields.values()):
                known = [column for each in fields.values() for column in each]
                raise unknown_name("column", name, known, "")
        lacking = {s for s, each in fields.items() if not any(find_field(each, n) for n in stored)}
        return [product for product in products if not stored or _sort_of(product) not in lacking]


def _sort_of(product: Product) -> tuple[str, str]:
    return product.kind or product.path, product.standard


def _names(names: str | Iterable[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)


def _moment(moment: Moment | None) -> np.datetime64 | None:
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(moment)
        except ValueError:
            raise bad_request(f"{moment!r} is not a time such as 1990-09-15T16:30:00") from None
    if isinstance(moment, datetime) and moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return None if moment is None else np.datetime64(str(moment), "us")
