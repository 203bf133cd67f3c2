"""The one way to choose products, columns and footprints."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import numpy as np

from scvdr.batch.columns import Columns, Condition, Moment, blank_table, law_for, meeting, moment_of
from scvdr.batch.duplicates import choose, newest_versions, without_twins
from scvdr.batch.groups import Grouping
from scvdr.batch.mapped_units import POLYGON, AreaIndex, dissolved, names_digest, polygon_field
from scvdr.batch.report import JobReport
from scvdr.catalogs.database import CatalogEntry
from scvdr.catalogs.ground_track import Window, unplaced
from scvdr.catalogs.query import survey_window
from scvdr.errors import ScvdrError, bad_request, warn
from scvdr.geo.areas import PLANET, Area, Box, Circle
from scvdr.geo.overlap import Overlap
from scvdr.geo.region_files import RegionSource, read_region
from scvdr.magellan.kinds import Orbits, kind_named, orbit_list, orbit_set
from scvdr.products.integrity import refuse_hidden_damage
from scvdr.products.product import Product
from scvdr.products.sfdu_product import check_orbit
from scvdr.science.extents import MAX_REACH_DEGREES, Extents, extent_columns, extents_of
from scvdr.science.fitting import with_fit
from scvdr.science.flags import FlagCounts, Flagged, check_flagged, heed_flags, spoilable_columns
from scvdr.science.footprints import has_footprints, read_footprints
from scvdr.science.frames import VBF85, frame_named
from scvdr.science.quantities import QUANTITIES, count_impossible, is_about_viewing, with_quantities
from scvdr.science.scattering import law_named
from scvdr.sources import Sources, statuses_of
from scvdr.table.layout import Array, Field
from scvdr.table.table import Table
from scvdr.volumes.survey import Survey

__all__ = ["Box", "Chosen", "Criteria", "Moment", "Picked", "RegionSource", "Selection"]


class Criteria(TypedDict, total=False):
    """The keyword arguments that select. A footprint must meet all; limits are inclusive.

    Attributes:
        kind: A kind such as "EDF", or several.
        orbits: A number, several, or a list such as "376-399,412".
        columns: The columns to give, by name or alias.
        start: The first time, UTC.
        stop: The last time, UTC.
        box: West, south, east and north, in degrees.
        near: Longitude and latitude in degrees, and a great-circle distance in km.
        region: A GeoJSON, GeoPackage or shapefile, or an object with ``__geo_interface__``.
        dissolve: A field of the region. Polygons that share its value are one, with that name.
        touching: Take each footprint whose ellipse overlaps the place, wherever its centre is.
        where: A condition such as "EMISSIVITY<0.7", or several.
        flagged: "keep" or "drop" the records that the archive says not to use.
        frame: "vbf85" (the default) or "iau": the frame of the places given and returned.
    """

    kind: str | Iterable[str] | None
    orbits: Orbits | None
    columns: Iterable[str] | None
    start: Moment | None
    stop: Moment | None
    box: Sequence[float] | None
    near: Sequence[float] | None
    region: RegionSource | None
    dissolve: str | None
    touching: bool | None
    where: str | Iterable[str] | None
    flagged: str | None
    frame: str | None


class Chosen(NamedTuple):
    """The `products` to read, and those `ruled_out`: a catalogue shows that they yield nothing."""

    products: list[Product]
    ruled_out: list[CatalogEntry]


class Picked(NamedTuple):
    """One product's chosen records, and how many flagged ones the other criteria chose."""

    table: Table
    flagged: FlagCounts


class Selection:
    """Criteria, checked and ready to apply.

    `flagged` is the job's own default. `law` is fitted to ANFs where a fitted column is named.
    `pick` also gives the columns of the grouping `by`, and `choose` checks them.
    """

    def __init__(
        self,
        criteria: Criteria,
        flagged: Flagged = "keep",
        law: str | None = None,
        by: Grouping | None = None,
    ) -> None:
        if unknown := criteria.keys() - Criteria.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        kinds, orbits = _names(criteria.get("kind")), criteria.get("orbits")
        self.kinds = kinds and [kind_named(name).name for name in kinds]
        self.orbits = None if orbits is None else orbit_set(orbits)
        self.start, self.stop = moment_of(criteria.get("start")), moment_of(criteria.get("stop"))
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise bad_request(f"the start, {self.start}, is after the stop, {self.stop}")

        box, near, region = criteria.get("box"), criteria.get("near"), criteria.get("region")
        self.box = None if box is None else Box.from_edges(box)
        self.near = None if near is None else Circle.from_numbers(near)
        self.region = None if region is None else read_region(region)
        dissolve = criteria.get("dissolve")
        if dissolve is not None:
            if self.region is None:
                raise bad_request("--dissolve (dissolve=) joins the polygons of a --region")
            self.region = dissolved(self.region, dissolve)
        given: list[Area | None] = [self.box, self.region, self.near]
        self.places = [place for place in given if place is not None]
        self.touching = bool(criteria.get("touching"))
        if self.touching and not self.places:
            raise bad_request("--touching needs a place: --box, --near or --region")
        self._overlaps = [Overlap(place) for place in self.places if self.touching]
        # A window, and so a catalogue, knows only centres. It takes all that are near enough.
        around: list[Area] = [each.area.zoom.widened(MAX_REACH_DEGREES) for each in self._overlaps]
        frame = frame_named(criteria.get("frame"))
        self.window = Window(self.start, self.stop, around or self.places, frame)
        self.frame = self.window.frame.name

        self._asked_flagged = check_flagged(criteria.get("flagged"))
        self.flagged = self._asked_flagged or flagged

        self.columns = _names(criteria.get("columns"))
        self.conditions = tuple(map(Condition.parse, _names(criteria.get("where")) or ()))
        self.by = by or Grouping()
        also = (*self.by.columns, POLYGON) if dissolve and self.columns is None else self.by.columns
        polygon = polygon_field(self.region) if self.region else None
        columns = Columns(self.columns, self.conditions, None, tuple(also), polygon)
        self.law = law_for(columns.named, self.kinds, law)
        if self.law is not None:
            law_named(self.law)  # an unknown law is refused before anything is read
        self._columns = replace(columns, law=self.law)

    @property
    def has_place(self) -> bool:
        return bool(self.places)

    @property
    def picks_footprints(self) -> bool:
        return not self.window.is_open

    @property
    def picks_values(self) -> bool:
        return bool(self.conditions) or self.flagged == "drop" or self.touching

    @property
    def areas(self) -> list[Area]:
        """What to report on one by one: the region's polygons, or else the circle or the box."""
        return list(self.region.features) if self.region else self.places[-1:]

    @cached_property
    def area_index(self) -> AreaIndex:
        """The `areas`, or else the planet, ready to say which footprints each holds."""
        return AreaIndex(self.areas or [PLANET], touching=self.touching)

    @property
    def bounds(self) -> Box:
        """What a map covers, in the longitudes of `longitudes`."""
        return self.places[0].bounds if self.places else PLANET

    @property
    def zoom(self) -> Box:
        """The smallest box that holds every footprint that can be chosen."""
        boxes = (place.zoom for place in self.places)
        return min(boxes, key=lambda box: box.width * (box.north - box.south), default=PLANET)

    @property
    def west(self) -> float:
        """Where the 360 degrees of `longitudes` start."""
        return self._sheet.west + self._sheet.width / 2 - 180

    def longitudes(self, stored: Array) -> Array:
        """Return longitudes for layers and maps, so that these overlay each other and the place.

        They run from -180 to 180; but on past 180 where the place does, as it was drawn.
        """
        return self._sheet.wrap(stored)

    def with_columns(self, columns: Iterable[str]) -> Selection:
        """Return a copy whose `pick` gives those of these columns that a product has."""
        other = copy.copy(self)
        other.columns = list(columns)
        other._columns = replace(self._columns, wanted=other.columns)
        return other

    def sparing(self, kinds: tuple[str, ...]) -> Selection:
        """Return the same criteria, but with these kinds exempt from those on viewing geometry."""
        other = copy.copy(self)
        other.conditions = tuple(
            replace(each, exempt=kinds) if is_about_viewing(each.column) else each
            for each in self.conditions
        )
        other._columns = replace(self._columns, conditions=other.conditions)
        return other

    def captions(self, orbits: Iterable[int | None]) -> list[str]:
        """Say, for a picture of these orbits, which footprints were chosen but for the place."""
        chosen = [str(condition) for condition in self.conditions]
        if self.orbits is not None:
            chosen.append(f"orbits {orbit_list(filter(None, orbits))}")
        for words, moment in (("from", self.start), ("until", self.stop)):
            if moment is not None:
                chosen.append(f"{words} {np.datetime_as_string(moment, 'auto')} UTC")
        return [f"only footprints with: {', '.join(chosen)}"] if chosen else []

    def describe(self) -> dict[str, Any]:
        """Return the criteria that change what one product yields, as exports store them."""
        box, near = self.box, self.near
        shown = {
            "start": None if self.start is None else str(self.start),
            "stop": None if self.stop is None else str(self.stop),
            "box": None if box is None else _box_text(box),
        }
        # Left out at their defaults, so that exports from before they existed compare equal.
        optional = {
            "near": near and [near.longitude, near.latitude, near.kilometres],
            "region_sha256": self.region and self.region.digest,
            "touching": self.touching,
            "polygons_sha256": self._columns.names_polygon
            and self.region
            and names_digest(self.region),
            "where": [str(condition) for condition in self.conditions],
            "flagged": self.flagged == "drop" and self.flagged,
            "frame": self.window.frame != VBF85 and self.frame,
            "law": self.law,
        }
        given = {name: value for name, value in optional.items() if value}
        return {"columns": self.columns, **shown, **given}

    def survey(self, sources: Sources | Survey) -> Survey:
        """Survey the sources; of a catalogue, only what can match. No data file is read."""
        return self._narrow(sources)[0]

    def choose(
        self, sources: Sources | Survey, account: JobReport, *, newest: bool = False
    ) -> Chosen:
        """Return the chosen products, each once, and enter what is left unread in `account`.

        `newest` takes only the latest version of each orbit, as a map or a mean must.
        """
        found, ruled_out = self._narrow(sources)
        products = without_twins(choose(found, account, self.kinds, self.orbits))
        return self.drop_unsuitable(
            newest_versions(products) if newest else products, ruled_out, account
        )

    def drop_unsuitable(
        self, products: list[Product], ruled_out: list[CatalogEntry], account: JobReport
    ) -> Chosen:
        """Leave out the products that lack the footprints or the columns that are asked for."""
        if self.picks_footprints:
            strangers = (product for product in products if product.kind is None)
            account.passed_over += [f"{each.path} has no time or place" for each in strangers]
            products = [product for product in products if has_footprints(product)]
        chosen = Chosen(*self._columns.having(products, ruled_out))
        for term in self.by.terms:
            for field in self.fields_named([term.column], chosen):
                term.check(field)
        return chosen

    def fields_named(self, names: Iterable[str], chosen: Chosen) -> list[Field]:
        """Return each chosen kind's fields of these names. A name that none has is an error."""
        return self._columns.fields_named(names, *chosen)

    def products(
        self, sources: Sources | Survey, account: JobReport, *, newest: bool = False
    ) -> list[Product]:
        """Return the products of `choose`."""
        return self.choose(sources, account, newest=newest).products

    def read(self, product: Product, *, salvage: bool = False) -> Table:
        """Return the chosen columns and footprints of one product."""
        return self.pick(product, salvage=salvage).table

    def pick(self, product: Product, *, salvage: bool = False, also: Iterable[str] = ()) -> Picked:
        """Read as `read` does, and count the flagged records, which a job adds up for `report`.

        The columns named in `also` are given besides the chosen ones, if the product has them.
        """
        refuse_hidden_damage(product, salvage=salvage)
        columns, frame = self._columns.adding(also), self.window.frame
        names = columns.to_read(product)
        if names is not None and self.touching:
            names += extent_columns(product.kind)
        table = read_footprints(product, names, salvage=salvage, frame=frame, with_flags=True)
        with suppress(ScvdrError):  # salvage may have done without the header
            for finding in check_orbit(product, table):
                warn(finding)
        if product.kind == "NFF" and self.picks_footprints and _is_timeless(table):
            raise unplaced(product)
        return self._pick_from(table, product.kind, columns, self.extents(product, table, salvage))

    def extents(self, product: Product, table: Table, salvage: bool) -> Extents | None:
        """Return the ellipses of a product's footprints, if they are chosen by those."""
        return extents_of(product, table, salvage=salvage) if self.touching else None

    def nothing_of(self, kind: str) -> Table:
        """Return the table of a kind's chosen columns, without any record."""
        return self._pick_from(blank_table(kind, self.window.frame), kind, self._columns).table

    def report(self, flagged: FlagCounts) -> None:
        """Say how many flagged records a whole job kept or dropped."""
        for finding in flagged.findings():
            warn(finding)

    @property
    def _sheet(self) -> Box:
        bounds = self.bounds
        return PLANET if bounds.west >= -180 and bounds.east < 180 else bounds

    def _narrow(self, sources: Sources | Survey) -> tuple[Survey, list[CatalogEntry]]:
        with statuses_of(sources, self.kinds, self.orbits) as statuses:
            return survey_window(statuses, self.window)

    def _pick_from(
        self, table: Table, kind: str | None, columns: Columns, extents: Extents | None = None
    ) -> Picked:
        """Choose from all of a product's records, and add the columns that are not stored.

        Quantities come first, since a record's `look` may need its neighbours. Fits come last, so
        that none is made for a record that is not chosen.
        """
        derived = columns.quantities(kind, table.fields)
        before_fit = [each for each in derived if not columns.is_fitted(each.name, kind)]
        conditions = [each for each in self.conditions if kind not in each.exempt]
        unfitted = [each for each in conditions if not columns.is_fitted(each.column, kind)]
        table = with_quantities(table, kind, before_fit)
        keep = self._in_place(table, extents)
        if keep is not None and not keep.all():
            table, extents = table.take(keep), None if extents is None else extents.take(keep)
        if columns.polygon and columns.names_polygon:
            table = table.with_columns([(columns.polygon, self.area_index.names(table, extents))])
            derived = [*derived, columns.polygon]
        table = meeting(table, unfitted)
        table, flagged = heed_flags(table, kind, self._asked_flagged, self.flagged)
        if flagged.total:  # a value that was dropped gives no quantity, and meets no condition
            table = meeting(with_quantities(table, kind, _spoilable(before_fit, kind)), unfitted)
        if columns.law and columns.needs_fit(kind):
            after_fit = [each for each in derived if columns.is_fitted(each.name, kind)]
            table = with_quantities(with_fit(table, columns.law), kind, after_fit)
            table = meeting(table, [each for each in conditions if each not in unfitted])
        flagged.impossible = count_impossible(table, kind, [*(columns.wanted or ()), *columns.also])
        return Picked(columns.given_out(table, derived), flagged)

    def _in_place(self, table: Table, extents: Extents | None) -> Array | None:
        """Return which footprints have the time and the place that are asked for, if any are."""
        if self.window.is_open:
            return None
        latitude, longitude = table["latitude"], table["longitude"]
        keep = self.window.holds(table["time_utc"], latitude, longitude)
        if extents is not None and keep.any():
            for overlap in self._overlaps:
                keep[keep] = overlap.touches(latitude[keep], longitude[keep], extents.take(keep))
        return keep


def _is_timeless(table: Table) -> bool:
    return bool(len(table) and np.isnat(table["time_utc"]).all())


def _spoilable(derived: list[Field], kind: str | None) -> list[Field]:
    """Return the quantities that come from a column in which a flag can mask values."""
    columns = spoilable_columns(kind)
    return [each for each in derived if columns & {*QUANTITIES[each.name].kinds[str(kind)].needs}]


def _box_text(box: Box) -> str:
    """Spell a box as exports store it, whatever the class and its attributes are called."""
    return f"Box(west={box.west}, width={box.width}, south={box.south}, north={box.north})"


def _names(names: str | Iterable[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)
