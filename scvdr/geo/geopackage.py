"""Write GeoPackages in the Venus coordinate system, and give GDAL paths that it cannot misread."""

from __future__ import annotations

import re
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scvdr.errors import bad_request, error, os_error
from scvdr.extras import require
from scvdr.storage.output import atomic, scratch_folder

# Degrees north and east on the IAU's Venus sphere. No registered system is VBF85, so every
# output also names its frame.
VENUS_CRS = "IAU_2015:29900"
GEOMETRY = "geometry"

# Older GDAL and QGIS releases warn about later versions, which add nothing that we use.
_GEOPACKAGE_VERSION = "1.2"

# pyogrio takes a path for an address: it cuts it at these characters, or cannot encode them.
_MISREAD_CHARACTER = re.compile("[!;?\t\r\n\ud800-\udfff]")
_MISREAD_STARTS = ("/vsi", "//")

# GDAL names the authority "IAU", under which QGIS 3.22 finds no system, and then draws nothing in
# a projected view. GDAL puts that name back whatever it is given, so the file is mended after it.
_NAME_AUTHORITY = """
    UPDATE gpkg_spatial_ref_sys
    SET definition = replace(definition, 'AUTHORITY["IAU",', 'AUTHORITY["IAU_2015",')
"""


@contextmanager
def new_geopackage(target: Path) -> Iterator[Path]:
    """Yield a path for `write_layer`. The file appears as `target` whole, or not at all."""
    # GDAL wants the suffix .gpkg and leaves journals, so it gets a draft folder of its own.
    beside = target.absolute().parent
    scratch = _plain_folder(target) if _is_misread(beside) else scratch_folder(beside)
    faults: tuple[type[Exception], ...] = (sqlite3.Error, *_gdal_errors())
    with atomic(target) as draft, scratch as folder:
        file = folder / "draft.gpkg"
        try:
            yield file
            with closing(sqlite3.connect(file)) as database, database:
                database.execute("PRAGMA synchronous = OFF")  # as for every other output
                database.execute(_NAME_AUTHORITY)
        except faults as cause:
            raise error("io-error", target, f"cannot be written: {cause}") from cause
        shutil.move(file, draft)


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
    with _reading(file) as path:
        return [str(name) for name, _ in require("pyogrio").list_layers(path)]


def layer_metadata(file: Path, name: str) -> dict[str, str]:
    """Return the metadata that `write_layer` stored."""
    with _reading(file) as path:
        return dict(require("pyogrio").read_info(path, layer=name)["layer_metadata"] or {})


@contextmanager
def path_for_gdal(file: Path) -> Iterator[Path]:
    """Yield a path at which pyogrio reads this very file: its own, or a link with a plain name."""
    file = file.absolute()
    if not _is_misread(file):
        yield file
        return
    with _plain_folder(file) as folder:
        try:
            for each in file.parent.iterdir():
                if each.stem == file.stem:  # a shapefile is several files
                    _link(each, folder / _MISREAD_CHARACTER.sub("_", each.name))
        except OSError as cause:
            raise os_error(file, cause) from cause
        yield folder / _MISREAD_CHARACTER.sub("_", file.name)


def _is_misread(path: Path) -> bool:
    return bool(_MISREAD_CHARACTER.search(str(path))) or str(path).startswith(_MISREAD_STARTS)


@contextmanager
def _plain_folder(file: Path) -> Iterator[Path]:
    """Yield a temporary folder in which GDAL can work on behalf of `file`."""
    with TemporaryDirectory(prefix="scvdr-") as folder:
        if _is_misread(Path(folder)):
            message = "GDAL misreads this path and that of the temporary folder; avoid ! ; and ?"
            raise bad_request(message, file)
        yield Path(folder)


def _link(file: Path, link: Path) -> None:
    with suppress(OSError):
        link.symlink_to(file, target_is_directory=file.is_dir())
    if not link.exists():  # Windows allows few users to make links, and Wine makes none
        copy = shutil.copytree if file.is_dir() else shutil.copyfile
        copy(file, link)


@contextmanager
def _reading(file: Path) -> Iterator[Path]:
    try:
        with path_for_gdal(file) as path:
            yield path
    except _gdal_errors() as cause:
        raise error("io-error", file, f"cannot be read as a GeoPackage: {cause}") from cause


def _gdal_errors() -> tuple[type[Exception], ...]:
    errors = require("pyogrio.errors")
    return errors.DataSourceError, errors.DataLayerError
