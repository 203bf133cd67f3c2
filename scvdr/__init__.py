"""Read NASA's Magellan SCVDR volumes: `scvdr.open("MG_2101")["ANF00376.1"].read()`."""

import importlib
from typing import TYPE_CHECKING, Any

from scvdr.version import VERSION as __version__

if TYPE_CHECKING:
    from scvdr import views
    from scvdr.errors import Finding, ScvdrError, ScvdrWarning
    from scvdr.jobs.catalog import catalog
    from scvdr.jobs.check.run import check
    from scvdr.jobs.compare.run import compare
    from scvdr.jobs.export.run import export
    from scvdr.jobs.extract import extract
    from scvdr.jobs.fetch.run import fetch
    from scvdr.jobs.load import load
    from scvdr.jobs.manifest import manifest
    from scvdr.jobs.map import bin_footprints
    from scvdr.jobs.migrate.run import migrate
    from scvdr.jobs.mount import mount
    from scvdr.jobs.plot import plot
    from scvdr.jobs.repair.run import repair
    from scvdr.jobs.sample.run import write_sample
    from scvdr.jobs.summarize.run import summarize
    from scvdr.magellan.time import tdb_to_utc
    from scvdr.products.product import Product
    from scvdr.science.sister_products import GravityModel, SteeringCoefficients
    from scvdr.sources import open
    from scvdr.table.ragged import Ragged
    from scvdr.table.table import Record, Table
    from scvdr.volumes.volume import Volume

# Imported on first use, so that the command's help needs no numpy.
_HOMES = {
    "Finding": "errors",
    "GravityModel": "science.sister_products",
    "Product": "products.product",
    "Ragged": "table.ragged",
    "Record": "table.table",
    "ScvdrError": "errors",
    "ScvdrWarning": "errors",
    "SteeringCoefficients": "science.sister_products",
    "Table": "table.table",
    "Volume": "volumes.volume",
    "bin_footprints": "jobs.map",
    "catalog": "jobs.catalog",
    "check": "jobs.check.run",
    "compare": "jobs.compare.run",
    "export": "jobs.export.run",
    "extract": "jobs.extract",
    "fetch": "jobs.fetch.run",
    "load": "jobs.load",
    "manifest": "jobs.manifest",
    "migrate": "jobs.migrate.run",
    "mount": "jobs.mount",
    "open": "sources",
    "plot": "jobs.plot",
    "repair": "jobs.repair.run",
    "summarize": "jobs.summarize.run",
    "tdb_to_utc": "magellan.time",
    "write_sample": "jobs.sample.run",
}

__all__ = [
    "Finding",
    "GravityModel",
    "Product",
    "Ragged",
    "Record",
    "ScvdrError",
    "ScvdrWarning",
    "SteeringCoefficients",
    "Table",
    "Volume",
    "__version__",
    "bin_footprints",
    "catalog",
    "check",
    "compare",
    "export",
    "extract",
    "fetch",
    "load",
    "manifest",
    "migrate",
    "mount",
    "open",
    "plot",
    "repair",
    "summarize",
    "tdb_to_utc",
    "views",
    "write_sample",
]  # fmt: skip


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # a type checker would take any misspelt name for valid

    def __getattr__(name: str) -> Any:
        if name == "views":
            return importlib.import_module("scvdr.views")
        if name not in _HOMES:
            raise AttributeError(f"module 'scvdr' has no attribute {name!r}")
        return getattr(importlib.import_module(f"scvdr.{_HOMES[name]}"), name)
