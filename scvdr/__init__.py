"""Read NASA's Magellan SCVDR volumes: `scvdr.open("MG_2101")["ANF00376.1"].read()`."""

import importlib
from typing import TYPE_CHECKING, Any

from scvdr.version import VERSION as __version__

if TYPE_CHECKING:
    from scvdr import views
    from scvdr.batch.report import JobReport, OutputReport, Result
    from scvdr.batch.selection import Criteria
    from scvdr.errors import Finding, ScvdrError, ScvdrWarning
    from scvdr.jobs.catalog import CatalogReport, catalog
    from scvdr.jobs.check.report import CheckReport
    from scvdr.jobs.check.run import check
    from scvdr.jobs.compare.report import Comparison, Difference
    from scvdr.jobs.compare.run import compare
    from scvdr.jobs.export.report import ExportReport
    from scvdr.jobs.export.run import export
    from scvdr.jobs.extract import ExtractReport, extract
    from scvdr.jobs.fetch.run import FetchReport, fetch
    from scvdr.jobs.info import Info, info
    from scvdr.jobs.load import load
    from scvdr.jobs.ls import Listing, ls
    from scvdr.jobs.manifest import ManifestReport, manifest
    from scvdr.jobs.map import bin_footprints
    from scvdr.jobs.migrate.run import migrate
    from scvdr.jobs.mount import mount
    from scvdr.jobs.plot import plot
    from scvdr.jobs.repair.report import Loss, RepairReport
    from scvdr.jobs.repair.run import repair
    from scvdr.jobs.sample.run import write_sample
    from scvdr.jobs.summarize.run import summarize
    from scvdr.jobs.summarize.summary import Summary
    from scvdr.magellan.time import tdb_to_utc
    from scvdr.plotting.maps import Map
    from scvdr.products.product import Product
    from scvdr.science.sister_products import GravityModel, SteeringCoefficients
    from scvdr.sources import open, open_product, open_volume
    from scvdr.table.layout import Field, Layout
    from scvdr.table.ragged import Ragged
    from scvdr.table.table import Losses, Record, Table
    from scvdr.volumes.volume import Volume

# Imported on first use, so that the command's help needs no numpy.
_HOMES = {
    "CatalogReport": "jobs.catalog",
    "CheckReport": "jobs.check.report",
    "Comparison": "jobs.compare.report",
    "Criteria": "batch.selection",
    "Difference": "jobs.compare.report",
    "ExportReport": "jobs.export.report",
    "ExtractReport": "jobs.extract",
    "FetchReport": "jobs.fetch.run",
    "Field": "table.layout",
    "Finding": "errors",
    "GravityModel": "science.sister_products",
    "Info": "jobs.info",
    "JobReport": "batch.report",
    "Layout": "table.layout",
    "Listing": "jobs.ls",
    "Loss": "jobs.repair.report",
    "Losses": "table.table",
    "ManifestReport": "jobs.manifest",
    "Map": "plotting.maps",
    "OutputReport": "batch.report",
    "Product": "products.product",
    "Ragged": "table.ragged",
    "Record": "table.table",
    "RepairReport": "jobs.repair.report",
    "Result": "batch.report",
    "ScvdrError": "errors",
    "ScvdrWarning": "errors",
    "SteeringCoefficients": "science.sister_products",
    "Summary": "jobs.summarize.summary",
    "Table": "table.table",
    "Volume": "volumes.volume",
    "bin_footprints": "jobs.map",
    "catalog": "jobs.catalog",
    "check": "jobs.check.run",
    "compare": "jobs.compare.run",
    "export": "jobs.export.run",
    "extract": "jobs.extract",
    "fetch": "jobs.fetch.run",
    "info": "jobs.info",
    "load": "jobs.load",
    "ls": "jobs.ls",
    "manifest": "jobs.manifest",
    "migrate": "jobs.migrate.run",
    "mount": "jobs.mount",
    "open": "sources",
    "open_product": "sources",
    "open_volume": "sources",
    "plot": "jobs.plot",
    "repair": "jobs.repair.run",
    "summarize": "jobs.summarize.run",
    "tdb_to_utc": "magellan.time",
    "write_sample": "jobs.sample.run",
}

__all__ = [
    "CatalogReport",
    "CheckReport",
    "Comparison",
    "Criteria",
    "Difference",
    "ExportReport",
    "ExtractReport",
    "FetchReport",
    "Field",
    "Finding",
    "GravityModel",
    "Info",
    "JobReport",
    "Layout",
    "Listing",
    "Loss",
    "Losses",
    "ManifestReport",
    "Map",
    "OutputReport",
    "Product",
    "Ragged",
    "Record",
    "RepairReport",
    "Result",
    "ScvdrError",
    "ScvdrWarning",
    "SteeringCoefficients",
    "Summary",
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
    "info",
    "load",
    "ls",
    "manifest",
    "migrate",
    "mount",
    "open",
    "open_product",
    "open_volume",
    "plot",
    "repair",
    "summarize",
    "tdb_to_utc",
    "views",
    "write_sample",
]


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # a type checker would take any misspelt name for valid

    def __getattr__(name: str) -> Any:
        if name == "views":
            return importlib.import_module("scvdr.views")
        if name not in _HOMES:
            raise AttributeError(f"module 'scvdr' has no attribute {name!r}")
        return getattr(importlib.import_module(f"scvdr.{_HOMES[name]}"), name)
