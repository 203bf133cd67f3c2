"""`scvdr.info`: a volume or a product in summary."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.batch.runner import results_of, run_tasks
from scvdr.errors import ScvdrError, plural, warn
from scvdr.magellan.kinds import KINDS
from scvdr.pds3.label import objects, text_of
from scvdr.products.product import Product
from scvdr.science.quantities import QUANTITIES
from scvdr.sources import open, open_product, survey
from scvdr.storage.locate import Source
from scvdr.table.layout import Layout, conversions
from scvdr.table.table import type_in_words
from scvdr.volumes.volume import Volume


@dataclass
class Info(JobReport):
    """A volume or a product in summary.

    Attributes:
        facts: For a volume, its ``id``, ``name``, ``path``, ``orbits`` and ``kinds``. For a
            product, its ``name``, ``kind``, ``label``, ``header``, ``tables`` and more.
        is_volume: Which of the two it is.
    """

    is_volume: bool
    facts: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {**self.facts, **super().to_dict()}

    def _done(self) -> str:
        facts = self.facts
        if not self.is_volume:
            records = sum(table["records"] for table in facts["tables"].values())
            return f"{facts['name']} has {plural(records, 'record')}, by its label"
        products = plural(sum(kind["products"] for kind in facts["kinds"].values()), "product")
        orbits = plural(len(facts["orbits"]), "orbit")
        return f"{facts['id'] or facts['path']} has {products} of {orbits}, by its index and labels"


def info(source: Source | Volume | Product, product: str | None = None) -> Info:
    """Describe a volume, or one product in detail. Records are counted by the labels.

    Args:
        source: A volume or a product, or the path or URL of one.
        product: The name of one of the volume's products.
    """
    subject = source if isinstance(source, Volume | Product) else _opened(source, product)
    if isinstance(subject, Volume) and product is not None:
        subject = subject[product]
    result = Info(isinstance(subject, Volume))
    if isinstance(subject, Volume):
        result.facts = _describe_volume(subject, result)
    else:
        result.facts = _describe_product(subject)
    return result


def _opened(source: Source, product: str | None) -> Volume | Product:
    return open(source) if product is None else open_product(source, product)


def _describe_volume(volume: Volume, account: JobReport) -> dict[str, Any]:
    """Count a volume's records by its labels. What cannot be counted goes into `account`."""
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
        kinds[kind] = {
            "products": len(products),
            "records": sum(counts),
            "holds": title,
            "quantities": [each["name"] for each in _quantities(kind)],
        }
    identity = {"id": volume.id, "name": _volume_name(volume), "path": volume.path}
    orbits = sorted({product.orbit for product in reached if product.orbit is not None})
    return {**identity, "orbits": orbits, "kinds": kinds}


def _volume_name(volume: Volume) -> str | None:
    try:
        return next(
            (text_of(block, "VOLUME_NAME") for _, block in objects(volume.label or {})), None
        )
    except ScvdrError:
        return None  # reading the volume's id has warned of it


def _describe_product(product: Product) -> dict[str, Any]:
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
        "quantities": _quantities(product.kind),
    }


def _from_data(read: Callable[[], Any]) -> Any:
    """Return what `read` gives, or None with a warning if the label has no data file."""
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
            "name": column.name,
            "type": type_in_words(column),
            "unit": column.unit,
            "aliases": column.aliases,
            "description": column.description,
            **conversions(column),
        }
        for column in layout.fields.values()
    ]


def _quantities(kind: str | None) -> list[dict[str, Any]]:
    """List the quantities that a kind has, for the jobs that choose columns."""
    return [
        {"name": name, "unit": each.unit, "description": each.describe(kind)}
        for name, each in QUANTITIES.items()
        if kind is not None and kind in each.kinds
    ]
