"""Places worked out the slow and plain way, and files of polygons."""

import json
import math

import numpy as np
import pyproj

import scvdr
from scvdr.science.extents import Extents
from scvdr.science.frames import direction_of

RADIUS = 6051.0
VENUS = pyproj.Geod(a=RADIUS, f=0)
POLAR = "+proj=stere +lat_0={pole} +lon_0={meridian} +k=1 +R=6051000"


def kilometres_between(one, other):
    """The haversine formula, for two (longitude, latitude)."""
    (east1, north1), (east2, north2) = map(np.radians, (one, other))
    across = math.cos(north1) * math.cos(north2) * math.sin((east2 - east1) / 2) ** 2
    return 2 * RADIUS * math.asin(min(1, math.sqrt(math.sin((north2 - north1) / 2) ** 2 + across)))


def is_in_ring(ring, x, y):
    """By counting the edges that a ray crosses."""
    edges = zip(ring, [*ring[1:], ring[0]], strict=True)
    return (
        sum(
            (y1 > y) != (y2 > y) and x < x1 + (y - y1) * (x2 - x1) / (y2 - y1)
            for (x1, y1), (x2, y2) in edges
        )
        % 2
        == 1
    )


def stereographic(longitude, latitude, pole, meridian):
    """Metres in `POLAR`."""
    sign = pole / 90
    distance = 2000 * RADIUS * math.tan(math.radians(90 - sign * latitude) / 2)
    angle = math.radians(longitude - meridian)
    return distance * math.sin(angle), -sign * distance * math.cos(angle)


def star(random, x, y, shortest, longest):
    """A ring of nine vertices round a point, at distances in this range."""
    angles = (np.arange(9) + random.uniform(0, 0.5, 9)) * 2 * np.pi / 9
    lengths = random.uniform(shortest, longest, 9)
    return np.column_stack([x + lengths * np.cos(angles), y + lengths * np.sin(angles)]).tolist()


def rectangle(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


def features(*geometries, crs=None, **fields):
    """A FeatureCollection; each field is a list with a value for each geometry."""
    rows = [
        {"type": "Feature", "geometry": each, "properties": {k: v[n] for k, v in fields.items()}}
        for n, each in enumerate(geometries)
    ]
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", **system, "features": rows}


def write_geojson(path, document):
    path.write_text(json.dumps(document), "utf-8")
    return path


def move_footprints(path, longitudes, latitudes):
    """Give every record of an EDF another place."""
    rows, data = scvdr.open(path).locate(), bytearray(path.read_bytes())
    for name, values in (("FOOTPRINT_LONGITUDE", longitudes), ("FOOTPRINT_LATITUDE", latitudes)):
        stored = np.asarray(values, ">f4")
        for number, start in enumerate(rows.starts):
            offset = int(start) + rows.layout.fields[name].offset
            data[offset : offset + 4] = stored[number : number + 1].tobytes()
    path.write_bytes(data)


def random_ellipses(random, east, north, count, scatter, sizes):
    """Return `Extents` around a place, and rows of longitude, latitude, heading and full sizes."""
    bearings, distances = random.uniform(0, 360, count), random.uniform(0, scatter, count)
    x, y, _ = VENUS.fwd(np.full(count, east), np.full(count, north), bearings, distances)
    heading, (length, width) = random.uniform(0, 360, count), random.uniform(*sizes, (2, count))
    beside_x, beside_y, _ = VENUS.fwd(x, y, heading + 90, np.full(count, 100.0))
    extents = Extents.from_sizes(y, x, length, width, direction_of(beside_y, beside_x))
    return extents, np.column_stack([x, y, heading, length, width])


def squared_radius(ellipse, east, north):
    """Measure places from an ellipse's centre in its half axes, by PROJ's geodesics."""
    x, y, heading, length, width = ellipse
    east, north = np.broadcast_arrays(east, north)
    bearing, _, km = VENUS.inv(np.full(east.shape, x), np.full(east.shape, y), east, north)
    turn = np.radians(bearing - heading)
    return (2 * km * np.cos(turn) / length) ** 2 + (2 * km * np.sin(turn) / width) ** 2


def places_within(ellipse, scale):
    """Return the longitudes and latitudes of a close net over an ellipse, scaled by a factor."""
    x, y, heading, length, width = ellipse
    turn, reach = np.meshgrid(np.linspace(0, 2 * np.pi, 720), np.linspace(0, scale, 6))
    ahead, right = reach * length / 2 * np.cos(turn), reach * width / 2 * np.sin(turn)
    bearing, km = heading + np.degrees(np.arctan2(right, ahead)), np.hypot(ahead, right)
    east, north, _ = VENUS.fwd(np.full(km.shape, x), np.full(km.shape, y), bearing, km)
    return east.ravel(), north.ravel()
