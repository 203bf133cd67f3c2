"""Optional libraries, imported on use."""

import importlib
from typing import Any

from scvdr.errors import Finding, MissingExtraError

_EXTRA_OF = {
    "distributed": "dask",
    "filelock": "remote",
    "matplotlib": "plot",
    "mfusepy": "mount",
    "netCDF4": "netcdf",
    "pandas": "pandas",
    "pyarrow": "parquet",
    "pyogrio": "gis",
    "pyproj": "gis",
    "rasterio": "geotiff",
    "requests": "remote",
    "shapely": "gis",
    "xarray": "netcdf",
}


def require(module: str) -> Any:
    """Import an optional module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as cause:
        library = module.partition(".")[0]
        extra = _EXTRA_OF[library]
        message = (
            f"this needs {library}, from the extra scvdr[{extra}]. "
            f'In a clone of scvdr, run: pip install ".[{extra}]"'
        )
        raise MissingExtraError(Finding("missing-extra", "", message)) from cause
