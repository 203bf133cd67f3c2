"""The GIS formats: how each writes a stream of Arrow batches, and reads its metadata back."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scvdr.extras import require
from scvdr.geo import geopackage
from scvdr.jobs.export.formats import FORMATS, METADATA_KEY, Metadata
from scvdr.storage.output import atomic

GEOMETRY_TYPES = {"point": "Point", "ellipse": "MultiPolygon"}
_ROW_GROUP_BYTES = 32 * 2**20


@dataclass(frozen=True)
class LayerFormat:
    """`write` takes the schema, the batches, the metadata and the target."""

    suffix: str
    libraries: tuple[str, ...]
    holds_arrays: bool
    write: Callable[[Any, Iterable[Any], Metadata, Path], None]
    read_metadata: Callable[[Path], Any]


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
    """A region takes a few rows from each orbit, and tiny row groups are slow to read."""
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
        ".gpkg", ("pyarrow", "pyogrio", "shapely"), False, _write_geopackage, _geopackage_metadata
    ),
    "geoparquet": LayerFormat(
        ".parquet",
        ("pyarrow.parquet", "pyproj", "shapely"),
        True,
        _write_geoparquet,
        FORMATS["parquet"].read_metadata,
    ),
}
