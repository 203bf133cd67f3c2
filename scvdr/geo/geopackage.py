"""Write GeoPackages in the Venus coordinate system, and read back what they say of themselves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scvdr.errors import error
from scvdr.extras import require
from scvdr.storage.output import atomic, scratch_folder

# Degrees north and east on the IAU's Venus sphere. No registered system is VBF85, so every
# output also names its frame.
VENUS_CRS = "IAU_2015:29900"
GEOMETRY = "geometry"

# Older GDAL and QGIS releases warn about later versions, which add nothing that we use.
_GEOPACKAGE_VERSION = "1.2"


@contextmanager
def new_geopackage(target: Path) -> Iterator[Path]:
    """Yield a path for `write_layer`. The file appears as `target` whole, or not at all."""
    # GDAL wants the suffix .gpkg and leaves journals, so it gets a draft folder of its own.
    with atomic(target) as draft, scratch_folder(target.parent) as folder:
        try:
            yield folder / "draft.gpkg"
            (folder / "draft.gpkg").replace(draft)
        except _gdal_errors() as cause:
            raise error("io-error", target, f"cannot be written: {cause}") from cause


def write_layer(
    file: Path,
    name: str,
    schema: Any,
    batches: Iterable[Any],
    geometry_type: str,
    metadata: Mapping[str, str],
) -> None:
    """Stream Arrow record batches into a new layer. Their column `GEOMETRY` holds WKB."""
    interruptions: list[BaseException] = []

    def pulled_by_gdal() -> Iterator[Any]:
        try:
            yield from batches
        except (Exception, KeyboardInterrupt) as cause:  # GDAL would turn it into its own error
            interruptions.append(cause)

    require("pyogrio").write_arrow(
        require("pyarrow").RecordBatchReader.from_batches(schema, pulled_by_gdal()),
        file,
        layer=name,
        driver="GPKG",
        geometry_name=GEOMETRY,
        geometry_type=geometry_type,
        crs=VENUS_CRS,
        layer_metadata=dict(metadata),
        dataset_options={"VERSION": _GEOPACKAGE_VERSION},
    )
    if interruptions:
        raise interruptions[0]


def layer_names(file: Path) -> list[str]:
    """Return the names of a GeoPackage's layers."""
    with _reading(file):
        return [str(name) for name, _ in require("pyogrio").list_layers(file)]


def layer_metadata(file: Path, name: str) -> dict[str, str]:
    """Return the metadata that `write_layer` stored."""
    with _reading(file):
        return dict(require("pyogrio").read_info(file, layer=name)["layer_metadata"] or {})


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except _gdal_errors() as cause:
        raise error("io-error", file, f"cannot be read as a GeoPackage: {cause}") from cause


def _gdal_errors() -> tuple[type[Exception], ...]:
    errors = require("pyogrio.errors")
    return errors.DataSourceError, errors.DataLayerError
