"""A volume or a product in summary, as plain data."""

from collections.abc import Callable
from typing import Any

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.batch.runner import results_of, run_tasks
from scvdr.errors import ScvdrError, warn
from scvdr.magellan.kinds import KINDS
from scvdr.pds3.label import objects, text_of
from scvdr.products.product import Product
from scvdr.sources import survey
from scvdr.table.layout import Layout, conversions
from scvdr.table.table import type_in_words
from scvdr.volumes.volume import Volume


def describe_volume(volume: Volume, account: JobReport) -> dict[str, Any]:
    """Records are counted by the labels. What could not be counted goes into `account`."""
    kinds, failures = {}, account.failures
    found = survey(volume)
    account_for(found, account, None, None)
    unreached = {
        p: why for inventory in found.inventories for p, why in inventory.unreached.items()
    }
    failures += unreached.values()
    reached = [product for product in found.products if product not in unreached]
    for kind in sorted({product.kind or "other" for product in reached}):
        products = [product for product in reached if (product.kind or "other") == kind]
        counts = results_of(run_tasks(lambda product: product.record_count(), products), failures)
        title = KINDS[kind].title if kind in KINDS else None
        kinds[kind] = {"products": len(products), "records": sum(counts), "holds": title}
    identity = {"id": volume.id, "name": _volume_name(volume), "path": volume.path}
    orbits = sorted({product.orbit for product in reached if product.orbit is not None})
    return {**identity, "orbits": orbits, "kinds": kinds, "ok": account.ok, **vars(account)}


def _volume_name(volume: Volume) -> str | None:
    try:
        return next(
            (text_of(block, "VOLUME_NAME") for _, block in objects(volume.label or {})), None
        )
    except ScvdrError:
        return None  # reading the volume's id has warned of it


def describe_product(product: Product) -> dict[str, Any]:
    header = product.header_table if product.tables else None
    tables = {
        name: {"records": product.record_count(name), "columns": _columns(product.layout(name))}
        for name in product.tables
        if name != header
    }
    others = {name: kind for name, kind in product.objects.items() if name not in product.tables}
    return {
        "name": product.name,
        "kind": product.kind,
        "orbit": product.orbit,
        "version": product.version,
        "standard": product.standard,
        "path": product.path,
        "label_file": product.label_file and str(product.label_file),
        "label": product.facts,
        "keywords": _from_data(lambda: product.keywords),
        "header": _from_data(lambda: product.header),
        "other_objects": others,
        "tables": tables,
    }


def _from_data(read: Callable[[], Any]) -> Any:
    """A label that was fetched without its data file is still worth describing."""
    try:
        return read()
    except ScvdrError as fault:
        if fault.finding.code != "missing-file":
            raise
        warn(fault.finding)
        return None


def _columns(layout: Layout) -> list[dict[str, Any]]:
    return [
        {
            "name": field.name,
            "type": type_in_words(field),
            "unit": field.unit,
            "aliases": field.aliases,
            "description": field.description,
            **conversions(field),
        }
        for field in layout.fields.values()
    ]
