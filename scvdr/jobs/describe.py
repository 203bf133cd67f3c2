"""A volume or a product in summary, as plain data."""

from collections.abc import Callable
from typing import Any

from scvdr.batch.runner import results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, warn
from scvdr.magellan.kinds import KINDS
from scvdr.pds3.label import objects, text_of
from scvdr.products.product import Product
from scvdr.products.volume import Volume
from scvdr.table.layout import Field, Layout


def describe_volume(volume: Volume, failures: list[Finding]) -> dict[str, Any]:
    """Records are counted by the labels; a product that cannot say is added to `failures`."""
    kinds = {}
    for kind in sorted({product.kind or "other" for product in volume}):
        products = [product for product in volume if (product.kind or "other") == kind]
        counts = results_of(run_tasks(lambda product: product.record_count(), products), failures)
        title = KINDS[kind].title if kind in KINDS else None
        kinds[kind] = {"products": len(products), "records": sum(counts), "holds": title}
    identity = {"id": volume.id, "name": _volume_name(volume), "path": volume.path}
    return {**identity, "orbits": volume.orbits, "kinds": kinds}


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
            "type": _type(field),
            "unit": field.unit,
            "aliases": field.aliases,
            "description": field.description,
        }
        for field in layout.fields.values()
    ]


def _type(field: Field) -> str:
    sizes = ["variable"] if field.counted_by else field.shape
    return f"{field.encoding}{''.join(f'[{size}]' for size in sizes)}"
