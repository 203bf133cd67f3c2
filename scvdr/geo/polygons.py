"""Regions of polygons, in degrees or in a projection, across any meridian or pole.

An edge is straight in its own plane, as a GIS shows it. So footprints are brought into that
plane to be tested, and the polygon is left as it was drawn.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, warn
from scvdr.extras import require
from scvdr.geo.areas import PLANET, Box, Geometry, Line
from scvdr.table.layout import Array

# Semi-major axes in metres, wide enough for every sphere and ellipsoid in use.
_VENUS, _EARTH = (6_040_000, 6_060_000), (6_350_000, 6_400_000)
_STEP_METRES = 1000
_STEP_MARGIN = 0.03  # degrees: more than a line of such steps can stray from the true edge
_POLE_ROUNDING = 1e-6
_LONGEST_STEP_OVER_EDGE = 0.25  # of a whole turn


@dataclass(frozen=True, eq=False)
class Region:
    """Geometries, each under the plane that it was drawn in.

    A file's region has `features`: a smaller region for each of its rows.
    """

    name: str
    attributes: Mapping[str, Any]
    shapes: Mapping[Plane, Geometry]
    features: tuple[Region, ...] = ()

    @classmethod
    def of_features(cls, name: str, features: list[Region]) -> Region:
        """Join the features of a file into one region."""
        grouped: dict[Plane, list[Geometry]] = {}
        for feature in features:
            for plane, geometry in feature.shapes.items():
                grouped.setdefault(plane, []).append(geometry)
        union = require("shapely").union_all
        shapes = {plane: union(geometries) for plane, geometries in grouped.items()}
        return cls(name, {}, shapes, tuple(features))

    @cached_property
    def digest(self) -> str:
        """A hash that tells this place from any other, whatever file it came from."""
        digest = hashlib.sha256()
        for plane, geometry in self.shapes.items():
            digest.update(_plane_text(plane).encode() + geometry.normalize().wkb)
        return digest.hexdigest()

    @cached_property
    def bounds(self) -> Box:
        """A box around it, in the longitudes that it was drawn in."""
        if not all(isinstance(plane, Degrees) for plane in self.shapes):
            return self.zoom
        west, south, east, north = map(float, require("shapely").total_bounds(self.cover()))
        if east - west >= 360:
            return Box(0.0 if west == 0 else -180.0, 360.0, south, north)
        return Box(west, east - west, south, north)

    @cached_property
    def zoom(self) -> Box:
        """The smallest box around it."""
        return Box.around(require("shapely").bounds(polygons_in(self.cover())))

    def holds(self, latitude: Array, longitude: Array) -> Array:
        """Return a mask of the places that lie in it, or on its edge."""
        found = np.zeros(len(latitude), bool)
        for plane, geometry in self.shapes.items():
            found |= places_in(geometry, plane, latitude, longitude)
        return found

    def outline(self) -> list[Line]:
        """Return its rings as lines of longitude and latitude."""
        shapely, zoom = require("shapely"), self.zoom
        copies = [
            shifted(polygon, 360 * turns)
            for geometry in self._in_degrees.values()
            for polygon in polygons_in(geometry)
            for turns in turns_onto(polygon, zoom.west, zoom.east)
        ]
        shown = polygons_in(shapely.union_all(copies).intersection(zoom.cover()))
        return [(ring[:, 0], ring[:, 1]) for polygon in shown for ring in rings_of(polygon)]

    def cover(self) -> Geometry:
        """Return polygons of longitude and latitude that hold all of it, and little more."""
        parts = [
            geometry.buffer(plane.margin) if plane.margin else geometry
            for plane, geometry in self._in_degrees.items()
        ]
        return parts[0] if len(parts) == 1 else require("shapely").union_all(parts)

    @cached_property
    def _in_degrees(self) -> dict[Plane, Geometry]:
        return {plane: plane.in_degrees(geometry) for plane, geometry in self.shapes.items()}


def _plane_text(plane: Plane) -> str:
    """Spell a plane for the digest that exports store, whatever its class is called."""
    if isinstance(plane, Degrees):
        return f"Degrees(east={plane.east})"
    return f"Projection(definition={plane.definition!r})"


@dataclass(frozen=True)
class Degrees:
    """Longitude and latitude, to which a file's own angles are converted as it is read.

    Attributes:
        east: -1 where the file's longitudes count westward.
        unit: The degrees in one of the file's units, such as a grad.
        meridian: The longitude of the file's prime meridian, in degrees east.
    """

    east: int = 1
    unit: float = 1.0
    meridian: float = 0.0
    period = 360.0
    margin = 0.0

    def drawn(self, polygon: Geometry, path: str) -> Geometry:
        """Check a file's polygon, and return it ready for `places_in`."""
        rings = rings_of(polygon)
        if self.unit != 1:  # rounded, so that the whole turn and the poles stay exact
            rings = [(ring * self.unit).round(9) for ring in rings]
        for ring in rings:
            is_place = (np.abs(ring) <= (720, 90 + _POLE_ROUNDING)).all(axis=1)
            if not is_place.all():
                x, y = ring[is_place.argmin()]
                message = f"({x:g}, {y:g}) is no longitude and latitude. If the polygon is "
                raise bad_region(path, f"{message}projected, its file must name the projection")
            ring[:, 1] = ring[:, 1].clip(-90, 90)
            is_along_pole = (np.abs(ring[1:, 1]) == 90) & (np.diff(ring[:, 1]) == 0)
            _warn_of_long_edges(ring, edge_turns(ring) * ~is_along_pole, 360, "longitude", path)
        flat = laid_flat([ring * (self.east, 1) for ring in rings])
        if not self.meridian or flat.is_empty:
            return flat
        whole_turns = (flat.bounds[0] + self.meridian + 180) // 360
        return shifted(flat, self.meridian - 360 * whole_turns)

    def project(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """Return the x and y of places in this plane."""
        return longitude, latitude

    def in_degrees(self, geometry: Geometry) -> Geometry:
        """Return the geometry, which is in degrees already."""
        return geometry


@dataclass(frozen=True)
class Projection:
    """A projection of Venus, or angles about a rotated pole, from its well-known text."""

    definition: str
    margin = _STEP_MARGIN

    def drawn(self, polygon: Geometry, path: str) -> Geometry:
        """Check a file's polygon, and return it ready for `places_in`."""
        rings = rings_of(polygon)
        if not all((np.abs(ring) < 1e6 * self._step).all() for ring in rings):
            raise bad_region(path, "a polygon has a vertex that is nowhere on Venus")
        for ring in rings if self.period else ():
            ring[:, 0] = self._across_the_edge(ring, path)
        shell, *holes = map(filled, rings)
        return shell.difference(require("shapely").union_all(holes)) if holes else shell

    def project(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """Return the x and y of places in this plane."""
        x, y = self._transformer.transform(*_as_lists_if_single(longitude, latitude))
        return np.asarray(x), np.asarray(y)

    def in_degrees(self, geometry: Geometry) -> Geometry:
        """Return the polygons in degrees, within `margin`; the planet if they leave the map."""
        shapely = require("shapely")
        polygons = [
            [np.column_stack(self._transformer.transform(*ring.T, direction="INVERSE"))
             for ring in rings_of(polygon)]
            for polygon in polygons_in(shapely.segmentize(geometry, self._step))
        ]  # fmt: skip
        if all(np.isfinite(ring).all() for rings in polygons for ring in rings):
            flat = shapely.union_all([laid_flat(rings) for rings in polygons])
            if self._is_within(geometry, flat):
                return flat
        return PLANET.cover()

    @cached_property
    def period(self) -> float | None:
        """The width of a cylindrical map, beyond which it repeats; None for any other."""
        if self._crs.is_geographic:
            return float(math.tau / self._crs.axis_info[0].unit_conversion_factor)
        meridians = np.arange(0.5, 360, 10)
        equator, _ = self.project(np.zeros_like(meridians), meridians)
        north, _ = self.project(np.full_like(meridians, 40), meridians)
        if not (np.isfinite(equator).all() and np.allclose(equator, north)):
            return None
        return float(np.median(np.abs(np.diff(equator)))) * len(meridians)

    def __getstate__(self) -> dict[str, Any]:
        return {"definition": self.definition}

    @cached_property
    def _crs(self) -> Any:
        return require("pyproj").CRS(self.definition)

    @cached_property
    def _transformer(self) -> Any:
        """From degrees on the projection's own ellipsoid, east of the planet's prime meridian."""
        pyproj, datum = require("pyproj"), self._crs.datum
        if self._crs.prime_meridian.longitude:
            datum = require("pyproj.crs.datum").CustomDatum(ellipsoid=self._crs.ellipsoid)
        degrees = pyproj.crs.GeographicCRS(datum=datum)
        return pyproj.Transformer.from_crs(degrees, self._crs, always_xy=True)

    @property
    def _step(self) -> float:
        """`_STEP_METRES` in the plane's own unit."""
        unit = self._crs.axis_info[0].unit_conversion_factor  # in metres, or in radians
        if self._crs.is_geographic:
            unit *= self._crs.ellipsoid.semi_major_metre
        return float(_STEP_METRES / unit)

    def _across_the_edge(self, ring: Array, path: str) -> Array:
        """Return a ring's x, without the two long jumps of a projection across the map's edge."""
        x, width = ring[:, 0], self.period or 0
        steps = np.diff(x)
        is_jump = (np.abs(steps) > 0.75 * width) & (np.abs(steps) < 0.9999 * width)
        turns = -np.sign(steps) * is_jump
        if turns.sum():
            return x
        _warn_of_long_edges(ring, turns, width, "x =", path)
        unbroken: Array = x + width * np.append(0, turns.cumsum())
        return unbroken

    def _is_within(self, geometry: Geometry, flat: Geometry) -> bool:
        """Test on a grid that `flat` holds the geometry: a ring does not say which side is in."""
        longitude, latitude = (each.ravel() for each in np.mgrid[-180:180:5.0, -90:91:5.0])
        inside = places_in(geometry, self, latitude, longitude)
        around = flat.buffer(self.margin)
        return bool(places_in(around, Degrees(), latitude[inside], longitude[inside]).all())


Plane = Degrees | Projection


def places_in(geometry: Geometry, plane: Plane, latitude: Array, longitude: Array) -> Array:
    """Return a mask of the places that lie in, or on the edge of, a geometry of this plane."""
    shapely, found = require("shapely"), np.zeros(len(latitude), bool)
    rows = np.flatnonzero((np.abs(latitude) <= 90) & np.isfinite(longitude))
    if geometry.is_empty or not len(rows):
        return found
    shapely.prepare(geometry)
    x, y = plane.project(latitude[rows].astype("f8"), longitude[rows].astype("f8"))
    west, _, east, _ = geometry.bounds
    with np.errstate(invalid="ignore"):  # a projection gives infinity for what it cannot show
        if plane.period is None:
            found[rows] = shapely.intersects_xy(geometry, x, y)
            return found
        first = (x - west) // plane.period
        for turn in range(math.floor((east - west) / plane.period) + 1):
            found[rows] |= shapely.intersects_xy(geometry, x + (turn - first) * plane.period, y)
    return found


def plane_of(system: object, path: str) -> Plane:
    """Return the plane of a coordinate system. Earth's degrees, or none, are taken as Venus's."""
    if system is None:
        return Degrees()
    pyproj = require("pyproj")
    try:
        crs = pyproj.CRS.from_user_input(system)
    except pyproj.exceptions.CRSError as cause:
        raise bad_region(path, f"its coordinate system cannot be read: {cause}") from cause
    crs = (crs.source_crs if crs.is_bound else crs).to_2d()
    if crs.ellipsoid is None:
        return Degrees()
    radius = crs.ellipsoid.semi_major_metre
    is_venus, is_earth = (low < radius < high for low, high in (_VENUS, _EARTH))
    if is_venus and (crs.is_projected or crs.is_derived):
        return Projection(crs.to_wkt())
    unit = round(math.degrees(crs.axis_info[0].unit_conversion_factor), 12)
    prime = crs.prime_meridian
    meridian = round(math.degrees(prime.longitude * prime.unit_conversion_factor), 9)
    east = -1 if any(axis.direction == "west" for axis in crs.axis_info) else 1
    if math.isclose(unit, 1) and (is_venus or (is_earth and not (meridian or crs.is_derived))):
        return Degrees(east, meridian=meridian)
    if is_venus and crs.is_geographic:
        return Degrees(east, unit, meridian)
    message = f"is in {crs.name}, which is neither degrees nor a projection of Venus"
    raise bad_region(path, f"{message}. Save it in degrees, or in a Venus system")


def bad_region(path: object, message: str) -> ScvdrError:
    """Return the error for polygons that cannot be used."""
    return error("bad-region", path, message)


def _warn_of_long_edges(ring: Array, turns: Array, period: float, axis: str, path: str) -> None:
    """Warn that edges with `turns` are taken the short way round, which a GIS does not do.

    Only a ring that plainly steps over the map's edge needs no warning: as a GIS draws it, it runs
    into itself, and taken the short way these edges are like its others.
    """
    edges = np.flatnonzero(turns)
    if not len(edges):
        return
    lengths = np.abs(np.diff(ring[:, 0]) + period * turns)
    is_like_others = lengths[edges].max() <= 2 * lengths[turns == 0].max(initial=0)
    is_short = lengths[edges].max() <= _LONGEST_STEP_OVER_EDGE * period
    if is_like_others and is_short and not require("shapely").LineString(ring).is_simple:
        return
    start, end = ring[edges[0] : edges[0] + 2, 0]
    message = (
        f"the edge from {axis} {start:g} to {end:g} is taken the short way round, but a GIS draws "
        "it the long way. For the long way, add a vertex in the middle of each such edge. For the "
        "short way without this warning, let the ring run on past the map's edge, as in 170 to 190"
    )
    warn(Finding("long-edge", path, message))


def _as_lists_if_single(*arrays: Array) -> list[Any]:
    """Turn arrays of one value into lists, since pyproj takes them for scalars and numpy warns."""
    return [each.tolist() if len(each) == 1 else each for each in arrays]


def polygons_in(geometry: Geometry) -> list[Geometry]:
    """Return the polygons of any geometry, without its points and lines."""
    if geometry is None or geometry.is_empty:
        return []
    if geometry.geom_type == "Polygon":
        return [geometry]
    return [polygon for part in getattr(geometry, "geoms", ()) for polygon in polygons_in(part)]


def rings_of(polygon: Geometry) -> list[Array]:
    """Return the vertices of a polygon's outer ring, and then of each hole."""
    return [np.array(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]


def filled(ring: Array) -> Geometry:
    """Return all that a ring encloses, even one that crosses itself."""
    shapely = require("shapely")
    return shapely.MultiPolygon(polygons_in(shapely.make_valid(shapely.Polygon(ring))))


def shifted(geometry: Geometry, east: float) -> Geometry:
    """Return a geometry moved east."""
    return require("shapely").transform(geometry, lambda vertices: vertices + np.array([east, 0]))


def turns_onto(geometry: Geometry, low: float, high: float) -> range:
    """Return each number of whole turns east that brings a geometry between `low` and `high`."""
    west, _, east, _ = geometry.bounds
    return range(math.ceil((low - east) / 360), math.floor((high - west) / 360) + 1)


def laid_flat(rings: list[Array]) -> Geometry:
    """Return the polygon of these rings, with longitudes that run on past 180 or 360."""
    flat, *holes = (filled(_continuous(ring)) for ring in rings)
    for hole in holes:
        if not (flat.is_empty or hole.is_empty):
            for turns in turns_onto(hole, flat.bounds[0], flat.bounds[2]):
                flat = flat.difference(shifted(hole, 360 * turns))
    return flat


def edge_turns(ring: Array) -> Array:
    """Return the whole turns to add to each edge's end, so that it goes the short way round."""
    steps, latitudes = np.diff(ring[:, 0]), ring[:, 1]
    turns: Array = np.where(np.abs(steps) > 180, -np.round(steps / 360), 0)
    # A band from -180 to 180 has a corner at such an edge; a ring that only passes the seam, none.
    rises = np.diff(latitudes) != 0
    is_meridian = (steps == 0) & rises
    is_corner = np.roll(is_meridian, 1) | np.roll(is_meridian, -1)
    turns[(np.abs(steps) >= 360) & is_corner] = 0
    # An edge along a pole has no length, so it is as long as the other edges need it to be.
    along_pole = np.flatnonzero((np.abs(latitudes[1:]) == 90) & ~rises)
    if len(along_pole):
        turns[along_pole] = 0
        turns[along_pole[np.abs(steps[along_pole]).argmax()]] = -turns.sum()
    return turns


def _continuous(ring: Array) -> Array:
    """Return a ring without jumps. One that circles the planet is closed at the nearer pole."""
    ring = ring.compress(np.append(True, np.diff(ring, axis=0).any(axis=1)), axis=0)
    if len(ring) < 4:
        return ring[:1].repeat(4, axis=0)
    turns = edge_turns(ring)
    if not turns.any():
        return ring
    east, north = ring[:, 0] + 360 * np.append(0, turns.cumsum()), ring[:, 1]
    if winding := 360 * turns.sum():
        pole = math.copysign(90, np.average(north[1:] + north[:-1], weights=np.diff(east)))
        start = int((north[:-1] * pole).argmax())  # no edge lies between this vertex and the pole
        east = np.concatenate([east[start:-1], east[: start + 1] + winding])
        north = np.concatenate([north[start:-1], north[: start + 1], [pole, pole]])
        east = np.append(east, east[[-1, 0]])
    return np.column_stack([east - 360 * ((east.min() + 180) // 360), north])
