"""`scvdr.check`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import islice

from scvdr.batch.runner import Outcome, Progress, run_tasks
from scvdr.errors import Finding, ScvdrError, Severity, collect_warnings
from scvdr.jobs.check.inspection import Inspection, inspect
from scvdr.jobs.check.relations import check_g_matrices, check_index_rows, check_orbits
from scvdr.products.opening import Opened, Sources, open_all
from scvdr.products.product import Product
from scvdr.products.volume import Volume
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.table.table import Table


@dataclass
class CheckReport:
    """Every finding, and the number of products looked at."""

    findings: list[Finding] = field(default_factory=list)
    products: int = 0

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def ok(self) -> bool:
        return not self.errors

    def __bool__(self) -> bool:
        return self.ok


@dataclass
class _Inventory:
    """What one source should hold, what it does hold, and what is wrong with that."""

    products: list[Product] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    index: Table | None = None


def check(
    sources: Sources, *, executor: Executor | None = None, progress: Progress | None = None
) -> CheckReport:
    """Check volumes and products, going on past each fault."""
    with collect_warnings() as passed_over:
        inventories = [_inventory(opened) for opened in open_all(sources)]
    products = [product for inventory in inventories for product in inventory.products]
    # Reading can do without an index or a stray label, and so only warns; here they are faults.
    findings = [replace(finding, severity="error") for finding in passed_over]
    outcomes = run_tasks(inspect, products, executor, progress)
    for inventory in inventories:
        findings += inventory.findings
        findings += _findings(inventory, list(islice(outcomes, len(inventory.products))))
    return CheckReport(_without_repeats(findings), len(products))


def _inventory(opened: Opened | Finding) -> _Inventory:
    if isinstance(opened, Finding):
        return _Inventory(findings=[opened])
    if isinstance(opened, Product):
        return _Inventory([opened])
    inventory = _Inventory()
    for step in (_verify_medium, _list_indexed, _list_present, _read_cumulative_index):
        try:
            step(opened, inventory)
        except ScvdrError as fault:
            inventory.findings.append(fault.finding)
    if not inventory.products:
        inventory.findings.append(Finding("no-products", opened.path, "holds no data file"))
    return inventory


def _verify_medium(volume: Volume, inventory: _Inventory) -> None:
    if isinstance(volume.root.store, IsoStore):
        inventory.findings += volume.root.store.verify()


def _list_indexed(volume: Volume, inventory: _Inventory) -> None:
    indexed = volume.indexed_products
    if indexed is not None and volume.index is not None:
        inventory.products, inventory.index = list(indexed), volume.index
        inventory.findings += check_index_rows(volume.index, volume.id)


def _list_present(volume: Volume, inventory: _Inventory) -> None:
    listed = {product.path.upper() for product in inventory.products}
    for product in volume.walk():
        if product.path.upper() not in listed:
            inventory.products.append(product)
            if inventory.index is not None and product.standard == "PDS3":
                inventory.findings.append(
                    Finding("not-indexed", product.path, "is not in the index")
                )


def _read_cumulative_index(volume: Volume, inventory: _Inventory) -> None:
    _ = volume.cumulative_index


def _findings(inventory: _Inventory, outcomes: list[Outcome[Inspection]]) -> Iterator[Finding]:
    readable, present = [], []
    for product, outcome in zip(inventory.products, outcomes, strict=True):
        inspection = outcome.result or Inspection()
        yield from (*inspection.findings, *outcome.warnings)
        if any(f.code == "missing-file" and f.path == product.path for f in inspection.findings):
            continue
        present.append(product)
        if inspection.lacks_label:
            message = "no label beside it points to it"
            severity: Severity = "warning" if inventory.index is None else "error"
            yield Finding("missing-label", product.path, message, severity)
        if inspection.summary:
            readable.append((product, inspection.summary))
    yield from check_orbits(readable)
    if inventory.index is not None:
        yield from check_g_matrices(inventory.index, present, readable)


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """A format file's fault is met by each product, and a bad sector by its image and its file."""
    first: dict[tuple[object, ...], Finding] = {}
    for each in findings:
        gist = re.split(r"[.?]( |$)", each.message)[0]
        first.setdefault((each.code, each.path.upper(), each.byte, each.record, gist), each)
    return list(first.values())
