"""Read a region from a GIS file, or from an object with `__geo_interface__`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from scvdr.errors import Finding, error, plural, unknown_name, warn
from scvdr.extras import require
from scvdr.geo.areas import Geometry
from scvdr.geo.geopackage import path_for_gdal
from scvdr.geo.polygons import Plane, Region, bad_region, plane_of, polygons_in


class HasGeometry(Protocol):
    """An object that gives its geometry as GeoJSON, as those of shapely and geopandas do."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


RegionSource = str | os.PathLike[str] | HasGeometry | Mapping[str, Any]

_NAMING_FIELDS = ("name", "unit", "unit_name", "unitname", "label", "title")
_FORMATS = "GeoJSON, a GeoPackage or a shapefile"


class _Row(NamedTuple):
    geometry: Geometry
    attributes: dict[str, Any]
    plane: Plane


def read_region(source: RegionSource | Region) -> Region:
    """Read the polygons of a file, of its layer `FILE:LAYER`, or of a GeoJSON-like object."""
    if isinstance(source, Region):
        return source
    shapely = require("shapely")
    is_file = isinstance(source, str | os.PathLike)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else "region"
    try:
        rows = list(_file_rows(path) if is_file else _object_rows(source))
        features = [_feature(row, number, path) for number, row in enumerate(rows, 1)]
    except shapely.errors.ShapelyError as cause:
        raise bad_region(path, f"holds a geometry that cannot be used: {cause}") from cause
    polygons = [feature for feature in features if feature is not None]
    if not polygons:
        raise bad_region(path, "holds no polygon with an area. For a point, use --near (near=)")
    if left_out := len(rows) - len(polygons):
        message = f"{plural(left_out, 'feature')} of {len(rows):,} left out: no polygon"
        warn(Finding("bad-region", path, message))
    return Region.of_features(Path(path).name, polygons)


def _feature(row: _Row, number: int, path: str) -> Region | None:
    parts = [row.plane.drawn(polygon, path) for polygon in polygons_in(row.geometry)]
    geometry = require("shapely").union_all(parts)
    if geometry.is_empty:
        return None
    return Region(_name_of(row.attributes, number), row.attributes, {row.plane: geometry})


def _name_of(attributes: Mapping[str, Any], number: int) -> str:
    """Name a feature by a field such as "name"; else by its first text, its id, or its number."""
    fields = {str(key).lower(): value for key, value in attributes.items()}
    texts = [value for value in attributes.values() if isinstance(value, str)]
    for name in (*map(fields.get, _NAMING_FIELDS), *texts, fields.get("id")):
        if name not in (None, ""):
            return str(name)
    return f"polygon {number}"


def _object_rows(source: object) -> list[_Row]:
    shape = require("shapely.geometry").shape
    document: Any = getattr(source, "__geo_interface__", source)
    if not isinstance(document, Mapping):
        message = f"is a file's name or an object with __geo_interface__, not {type(source)}"
        raise bad_region("region", message)
    try:
        named = (document.get("crs") or {}).get("properties", {}).get("name")
        plane = plane_of(getattr(source, "crs", None) or named, "region")  # as a GeoDataFrame has
        is_feature = document["type"] in ("Feature", "FeatureCollection")
        features = document.get("features", [document if is_feature else {"geometry": document}])
        return [
            _Row(
                shape(each["geometry"]) if each["geometry"] else None,
                dict(each.get("properties") or {}),
                plane,
            )
            for each in (getattr(feature, "__geo_interface__", feature) for feature in features)
        ]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as cause:
        raise bad_region("region", f"is not laid out as GeoJSON is: {cause!r}") from cause


def _file_rows(path: str) -> Iterator[_Row]:
    pyogrio, (given, wanted) = require("pyogrio"), _file_and_layer(path)
    try:
        with path_for_gdal(given) as file, warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always", RuntimeWarning)
            names = [str(name) for name, geometry in pyogrio.list_layers(file) if geometry]
            if wanted is not None and wanted not in names:
                raise unknown_name("layer", wanted, names, path)
            layers = {
                name: pyogrio.raw.read(file, layer=name, force_2d=True, datetime_as_string=True)
                for name in ([wanted] if wanted else names)
            }
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError) as cause:
        reason = str(cause).partition("; It might help")[0].replace(str(file), path)
        raise bad_region(path, f"cannot be read as {_FORMATS}: {reason}") from cause
    for complaint in complaints:
        if complaint.category is RuntimeWarning:  # GDAL's own
            warn(Finding("bad-region", path, str(complaint.message)))
    rows = {name: _layer_rows(path, *layer) for name, layer in layers.items()}
    taken = [name for name, layer in rows.items() if layer]
    if len(taken) > 1:
        message = f"its layers {', '.join(taken)} are all taken. For one, write {path}:{taken[0]}"
        warn(Finding("several-layers", path, message))
    for name in taken:
        yield from rows[name]


def _layer_rows(path: str, about: Any, _: object, shapes: Any, columns: Any) -> list[_Row]:
    """Return a layer's rows; none if it has no polygons, as with a geologic map's contacts."""
    geometries = require("shapely").from_wkb(shapes)
    if not any(map(polygons_in, geometries)):
        return []
    plane, names = plane_of(about["crs"], path), about["fields"].tolist()
    values = [[_plain(value) for value in column.tolist()] for column in columns]
    return [
        _Row(geometry, dict(zip(names, fields, strict=True)), plane)
        for geometry, *fields in zip(geometries, *values, strict=True)
    ]


def _plain(value: Any) -> Any:
    """Return a plain Python value: pyogrio gives NaN for an empty number, and arrays for lists."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return value if value == value else None


def _file_and_layer(path: str) -> tuple[Path, str | None]:
    """Split `FILE:LAYER`. The file must exist, or GDAL would take it for an address or JSON."""
    before, _, layer = path.rpartition(":")
    for name, wanted in ((path, None), (before, layer)):
        if name and os.path.exists(file := Path(name).expanduser()):  # noqa: PTH110 (never raises)
            return file.absolute(), wanted
    raise error("missing-file", path, "no such file or directory")
