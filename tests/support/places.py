"""Places worked out the slow and plain way, and files of polygons."""

import json
import math

import numpy as np

import scvdr

RADIUS = 6051.0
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
