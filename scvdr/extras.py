"""Optional libraries, imported on use."""

import importlib
from collections.abc import Sequence
from typing import Any

from scvdr.errors import Finding, MissingExtraError

# As in setup.cfg. A hint names the first that has all that is needed, so the small come first.
_LIBRARIES_OF = {
    "dask": {"distributed"},
    "geotiff": {"rasterio"},
    "mount": {"mfusepy"},
    "netcdf": {"netCDF4", "xarray"},
    "pandas": {"pandas"},
    "parquet": {"pyarrow"},
    "plot": {"matplotlib"},
    "remote": {"filelock", "requests"},
    "gis": {"pyarrow", "pyogrio", "pyproj", "shapely"},
}


def require(module: str) -> Any:
    """Import an optional module, or say how to install it."""
    return _imported(module, [module])


def require_all(modules: Sequence[str]) -> None:
    """Import the optional modules that a job needs, or name the extra that has them all."""
    for module in modules:
        _imported(module, modules)


def _imported(module: str, needed: Sequence[str]) -> Any:
    try:
        return importlib.import_module(module)
    except Exception as cause:  # a broken library can raise anything as it loads
        library, extra = _library_of(module), _extra_for(needed)
        if isinstance(cause, ModuleNotFoundError) and cause.name in (library, module):
            message = (
                f"this needs {library}, from the extra scvdr[{extra}]. "
                f'In a clone of scvdr, run: pip install ".[{extra}]"'
            )
        else:
            message = (
                f"this needs {library}, from the extra scvdr[{extra}]. It is installed, but "
                f"fails to load: {type(cause).__name__}: {cause}"
            )
        raise MissingExtraError(Finding("missing-extra", "", message)) from cause


def _extra_for(modules: Sequence[str]) -> str:
    wanted = set(map(_library_of, modules))
    return next((extra for extra, has in _LIBRARIES_OF.items() if wanted <= has), "all")


def _library_of(module: str) -> str:
    return module.partition(".")[0]
