"""The formats that an export writes, and how each says what it was made from."""

from __future__ import annotations

import csv
import hashlib
import json
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from scvdr.errors import Finding, error, warn
from scvdr.extras import require
from scvdr.geo import geopackage
from scvdr.storage.output import atomic, write_bytes
from scvdr.table.layout import Array, Field, stored_constant
from scvdr.table.serialize import csv_cell
from scvdr.table.table import Table

Metadata = dict[str, Any]

METADATA_KEY = "scvdr"
_SPREADSHEET_CELL = 32767
# The netCDF library crashes when two threads enter it, as those of a Dask worker would.
_ONE_NETCDF_CALL = threading.Lock()

GEOMETRY_TYPES = {"point": "Point", "ellipse": "MultiPolygon"}
_ROW_GROUP_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Format:
    """A format for tables. `write` takes the table, the metadata and the target."""

    suffix: str
    libraries: tuple[str, ...]
    write: Callable[[Table, Metadata, Path], None]
    read_metadata: Callable[[Path], Any]


def _write_parquet(table: Table, metadata: Metadata, target: Path) -> None:
    arrow = table.to_arrow().replace_schema_metadata({METADATA_KEY: json.dumps(metadata)})
    # Reals hardly repeat, so a dictionary for them only costs time.
    coded = [name for name, column in table.items() if column.dtype.kind == "U"]
    with atomic(target) as draft, draft.open("wb") as file:
        require("pyarrow.parquet").write_table(arrow, file, use_dictionary=coded)
    _warn_of_scaling(table, target, "its columns' metadata")


def _warn_of_scaling(table: Table, target: Path, where: str) -> None:
    """Warn of scaled columns. Only netCDF's readers apply the scaling that a file declares."""
    if names := [name for name, field in table.fields.items() if field.is_scaled]:
        shown = ", ".join(names[:4]) + (", ..." if names[4:] else "")
        message = f"holds {shown} as stored; apply the scale_factor and add_offset in {where}"
        warn(Finding("stored-values", str(target), message))


def _parquet_metadata(path: Path) -> Any:
    with path.open("rb") as file:
        schema = require("pyarrow.parquet").read_schema(file)
    return json.loads((schema.metadata or {})[METADATA_KEY.encode()])


def _write_netcdf(table: Table, metadata: Metadata, target: Path) -> None:
    gapped = (name for name, column in table.items() if _has_integer_gaps(column))
    dataset = table.with_columns(_filled(table.fields[n], table[n]) for n in gapped).to_xarray()
    # Only what the label declares is a fill value, so no stored number is mistaken for a gap.
    encoding: dict[str, Metadata] = {name: {"_FillValue": None} for name in dataset.variables}
    for name, variable in dataset.variables.items():
        if "missing_value" in variable.attrs:
            variable.attrs["_FillValue"] = np.ravel(variable.attrs["missing_value"])[0]
            encoding[name] = {}
    dataset.attrs = {
        "Conventions": "CF-1.11",
        "title": f"Magellan {metadata['product']}",
        "history": f"Exported by scvdr {metadata['scvdr_version']}",
        METADATA_KEY: json.dumps(metadata),
    }
    if metadata.get("frame"):
        dataset.attrs["frame"] = metadata["frame"]
    if "time_utc" in dataset:
        coordinates = {"time_utc": "time", "latitude": "latitude", "longitude": "longitude"}
        dataset = dataset.set_coords(list(coordinates))
        for name, standard_name in coordinates.items():
            dataset[name].attrs["standard_name"] = standard_name
        encoding["time_utc"] = {"units": "microseconds since 1990-01-01", "dtype": "int64"}
        if np.isnat(table["time_utc"]).any():
            encoding["time_utc"]["_FillValue"] = np.iinfo(np.int64).min
    with _ONE_NETCDF_CALL, atomic(target) as draft:
        try:
            if _netcdf_can_name(draft):
                dataset.to_netcdf(draft, engine="netcdf4", encoding=encoding)
            else:
                draft.write_bytes(_netcdf_bytes(dataset, encoding))
        except RuntimeError as cause:  # how the netCDF library reports a full disk
            raise error("io-error", target, f"cannot be written: {cause}") from cause


def _netcdf_can_name(path: Path) -> bool:
    """Return whether the netCDF library can open a path. On Windows it garbles all but ASCII."""
    name = str(path.absolute())
    return name.isascii() if sys.platform == "win32" else name.isprintable()


def _netcdf_bytes(dataset: Any, encoding: dict[str, Metadata]) -> bytes:
    """Return a netCDF file that is made in memory. Such a file cannot be appended to later."""
    file = require("netCDF4").Dataset("memory.nc", "w", memory=0)
    dataset.dump_to_store(require("xarray").backends.NetCDF4DataStore(file), encoding=encoding)
    return bytes(file.close())


def _has_integer_gaps(column: Any) -> bool:
    return bool(column.dtype.kind in "iub" and np.ma.is_masked(column))


def _filled(field: Field, column: Array) -> tuple[Field, Array]:
    """Fill the gaps of integers, which have no NaN, with the label's constant or an unused one."""
    column = column.astype(np.int8) if column.dtype.kind == "b" else column
    declared = (stored_constant(each, column.dtype) for each in field.special_constants)
    fill = next((each for each in declared if each is not None), None)
    if fill is None:
        limits, used = np.iinfo(column.dtype), set(np.ma.compressed(column).tolist())
        fill = next(n for n in range(limits.max, limits.min, -1) if n not in used)
        field = replace(field, special_constants=(*field.special_constants, fill))
    return field, np.ma.filled(column, fill)


def _netcdf_metadata(path: Path) -> Any:
    name, data = (path, None) if _netcdf_can_name(path) else ("memory.nc", path.read_bytes())
    with _ONE_NETCDF_CALL, require("netCDF4").Dataset(name, memory=data) as dataset:
        return json.loads(vars(dataset)[METADATA_KEY])


def _write_csv(table: Table, metadata: Metadata, target: Path) -> None:
    longest = 0
    with atomic(target) as draft:
        with draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(map(csv_cell, table.columns))
            for record in table.rows():
                cells = [csv_cell(value) for value in record.values()]
                longest = max(longest, *map(len, cells))
                writer.writerow(cells)
        described = {**metadata, "csv_sha256": _digest(draft)}
        write_bytes(sidecar(target), json.dumps(described, indent=1).encode())
    _warn_of_scaling(table, target, sidecar(target).name)
    if longest > _SPREADSHEET_CELL:
        message = f"has cells of {longest:,} characters; Excel cuts a cell at {_SPREADSHEET_CELL:,}"
        warn(Finding("long-cell", str(target), message))


def _csv_metadata(path: Path) -> Any:
    metadata = json.loads(sidecar(path).read_bytes())
    return metadata if metadata["csv_sha256"] == _digest(path) else None


def sidecar(path: Path) -> Path:
    """Return the path of the JSON file that describes a CSV."""
    return path.with_name(f"{path.name}.json")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


FORMATS = {
    "parquet": Format(".parquet", ("pyarrow.parquet",), _write_parquet, _parquet_metadata),
    "csv": Format(".csv", (), _write_csv, _csv_metadata),
    "netcdf": Format(".nc", ("xarray", "netCDF4"), _write_netcdf, _netcdf_metadata),
}


@dataclass(frozen=True)
class LayerFormat:
    """A format for layers. `write` takes the schema, the batches, the metadata and the target.

    `version` is raised when the same records give another layer, which then replaces the old one.
    """

    suffix: str
    libraries: tuple[str, ...]
    holds_arrays: bool
    write: Callable[[Any, Iterable[Any], Metadata, Path], None]
    read_metadata: Callable[[Path], Any]
    version: int = 1


def _write_geopackage(schema: Any, batches: Iterable[Any], metadata: Metadata, path: Path) -> None:
    frame = metadata["frame"]
    items = {
        "DESCRIPTION": f"Magellan {metadata['kind']} footprints, in the {frame} frame",
        "frame": frame,
        METADATA_KEY: json.dumps(metadata),
    }
    geometry_type = GEOMETRY_TYPES[metadata["shape"]]
    with geopackage.new_geopackage(path) as draft:
        geopackage.write_layer(draft, path.stem, schema, batches, geometry_type, items)


def _geopackage_metadata(path: Path) -> Any:
    is_there = path.stem in geopackage.layer_names(path)
    return json.loads(
        (geopackage.layer_metadata(path, path.stem) if is_there else {})[METADATA_KEY]
    )


def _write_geoparquet(schema: Any, batches: Iterable[Any], metadata: Metadata, path: Path) -> None:
    arrow = require("pyarrow")
    column = {
        "encoding": "WKB",
        "geometry_types": [GEOMETRY_TYPES[metadata["shape"]]],
        "crs": require("pyproj").CRS(geopackage.VENUS_CRS).to_json_dict(),
    }
    name = geopackage.GEOMETRY
    geo = {"version": "1.0.0", "primary_column": name, "columns": {name: column}}
    schema = schema.with_metadata({"geo": json.dumps(geo), METADATA_KEY: json.dumps(metadata)})
    texts = [field.name for field in schema if arrow.types.is_string(field.type)]
    with (
        atomic(path) as draft,
        draft.open("wb") as file,
        require("pyarrow.parquet").ParquetWriter(file, schema, use_dictionary=texts) as writer,
    ):
        for group in _row_groups(batches):
            writer.write_table(arrow.Table.from_batches(group, schema))


def _row_groups(batches: Iterable[Any]) -> Iterator[list[Any]]:
    """Gather batches into large groups, since tiny row groups are slow to read."""
    group, size = [], 0
    for batch in batches:
        group.append(batch)
        size += batch.nbytes
        if size >= _ROW_GROUP_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group


LAYER_FORMATS = {
    "gpkg": LayerFormat(
        ".gpkg",
        ("pyarrow", "pyogrio", "shapely"),
        False,
        _write_geopackage,
        _geopackage_metadata,
        version=2,
    ),
    "geoparquet": LayerFormat(
        ".parquet",
        ("pyarrow.parquet", "pyproj", "shapely"),
        True,
        _write_geoparquet,
        FORMATS["parquet"].read_metadata,
    ),
}
