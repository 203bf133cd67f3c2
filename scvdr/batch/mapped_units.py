"""The polygons of a region as the units of a geologic map, and which of them hold a footprint."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from scvdr.errors import unknown_name
from scvdr.geo.areas import Area
from scvdr.geo.overlap import Overlap
from scvdr.geo.polygons import Region
from scvdr.science.extents import MAX_REACH_DEGREES, Extents
from scvdr.table.layout import Array, Encoding, Field
from scvdr.table.table import Table

POLYGON = "polygon"
_JOINT = "; "


class AreaIndex:
    """Areas, with a box around each. A track passes few of a map's many polygons."""

    def __init__(self, areas: Sequence[Area], *, touching: bool = False) -> None:
        self.areas = list(areas)
        self._overlaps = [Overlap(area) for area in areas] if touching else []
        boxes = [area.zoom.widened(MAX_REACH_DEGREES) if touching else area.zoom for area in areas]
        # A degree wider on every side, since places are rounded before they are held against them.
        self._boxes = np.array([(b.west - 1, b.width + 2, b.south - 1, b.north + 1) for b in boxes])

    def members(self, table: Table, extents: Extents | None) -> Iterator[tuple[int, Array]]:
        """Yield the number of each area that has some of these footprints, with a mask of them.

        An index for `touching` needs their extents. Any other goes by their centres.
        """
        latitude, longitude = table["latitude"], table["longitude"]
        places = np.stack([latitude, longitude], axis=1)
        rounded = np.unique(places[np.isfinite(places).all(axis=1)].round(), axis=0)
        north, east = rounded[:, :1], rounded[:, 1:]
        west, width, lowest, highest = self._boxes.T
        is_near = ((east - west) % 360 <= width) & (north >= lowest) & (north <= highest)
        for number in np.flatnonzero(is_near.any(axis=0)).tolist():
            if extents is None:
                inside = self.areas[number].holds(latitude, longitude)
            else:
                inside = self._overlaps[number].touches(latitude, longitude, extents)
            if inside.any():
                yield number, inside

    def names(self, table: Table, extents: Extents | None) -> Array:
        """Return the name of the area that has each footprint; of several, all names in order."""
        names: list[list[str]] = [[] for _ in range(len(table))]
        for number, inside in self.members(table, extents):
            for row in np.flatnonzero(inside).tolist():
                names[row].append(self.areas[number].name)
        return np.array([_JOINT.join(dict.fromkeys(each)) for each in names], str)


def dissolved(region: Region, field: str) -> Region:
    """Join the polygons that share a value of this field into one, which the value names.

    Each keeps the attributes on which all of its polygons agree.
    """
    known = list(dict.fromkeys(name for each in region.features for name in each.attributes))
    in_any_case = [name for name in known if str(name).lower() == field.lower()]
    if not in_any_case:
        raise unknown_name("field", field, known, region.name)
    field = field if field in known else in_any_case[0]
    by_name: dict[str, list[Region]] = {}
    for feature in region.features:
        value = feature.attributes.get(field)
        by_name.setdefault(f"no {field}" if value in (None, "") else str(value), []).append(feature)
    units = []
    for name, features in by_name.items():
        shared = {}
        for key, value in features[0].attributes.items():
            if all(each.attributes.get(key) == value for each in features):
                shared[key] = value
        units.append(Region(name, shared, Region.of_features(name, features).shapes))
    return replace(region, features=tuple(units))


def polygon_field(region: Region) -> Field:
    """Return the field of the column that names each footprint's polygon."""
    size = max(len(each.name.encode(errors="replace")) for each in region.features)
    description = f'Polygon that holds the footprint\'s centre; several are joined by "{_JOINT}".'
    return Field(POLYGON, 0, Encoding("utf8", size), description=description)


def names_digest(region: Region) -> str:
    """Return a hash that changes whenever the column `polygon` could."""
    named = [(each.name, each.digest) for each in region.features]
    return hashlib.sha256(json.dumps(named).encode()).hexdigest()
