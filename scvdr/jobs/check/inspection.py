"""The task that checks one product, and notes what the checks between products need."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.check.structure import check_chain, check_damage, check_stated_files
from scvdr.jobs.check.values import check_header, check_values
from scvdr.magellan.kinds import KINDS, Kind
from scvdr.products.magellan import MagellanProduct
from scvdr.products.orbit import check_orbit
from scvdr.products.pds4 import Pds4Product
from scvdr.products.product import Product
from scvdr.records.bulk import decode
from scvdr.table.layout import Array
from scvdr.table.table import Table

_KEY_COLUMNS = {
    "ANF": ("FOOTPRINT_NUMBER", "G_MATRIX_ID_NUMBER"),
    "GMF": ("G_MATRIX_ID_NUMBER",),
    "NFF": ("FOOTPRINT_NUMBER",),
}


@dataclass(frozen=True)
class Summary:
    """A readable product in brief: `times` are its first and last, and `record` is the OHF's."""

    records: int
    times: tuple[float, float] | None
    keys: dict[str, Array]
    record: dict[str, Any]


@dataclass
class Inspection:
    findings: list[Finding] = field(default_factory=list)
    summary: Summary | None = None
    lacks_label: bool = False


def inspect(product: Product) -> Inspection:
    inspection = Inspection()
    try:
        if isinstance(product, MagellanProduct):
            product, table = _read_sfdu(product, inspection)
        else:
            table = _read_placed(product, inspection)
        if table is not None and product.kind:
            inspection.summary = _summary(table, KINDS[product.kind])
            inspection.findings += _check_contents(product, table, KINDS[product.kind])
    except ScvdrError as fault:
        inspection.findings.append(fault.finding)
    return inspection


def _read_sfdu(product: MagellanProduct, inspection: Inspection) -> tuple[Product, Table | None]:
    if fault := product.description_fault():
        inspection.findings.append(fault)
        product = product.bare()
    else:
        inspection.lacks_label = product.label is None
    try:
        chain = product.follow()
    except ScvdrError as damage:
        inspection.findings += check_damage(product, damage.finding)
        return product, None
    for finding in check_chain(product, chain):
        inspection.findings.append(finding)
    return product, decode(chain.rows)


def _read_placed(product: Product, inspection: Inspection) -> Table | None:
    main = None
    if isinstance(product, Pds4Product):
        inspection.findings += check_stated_files(product)
    for name in product.tables or [product.main_table]:
        try:
            table = product.read(name, trim=True)
        except ScvdrError as fault:
            inspection.findings.append(fault.finding)
        else:
            main = table if name == product.main_table else main
    return main


def _check_contents(product: Product, table: Table, kind: Kind) -> Iterator[Finding]:
    yield from check_values(table, kind)
    yield from check_orbit(product, table)
    if product.header is not None:
        yield from check_header(product.header, table, kind)


def _summary(table: Table, kind: Kind) -> Summary:
    times = table[kind.time] if kind.time and kind.time in table and len(table) else None
    return Summary(
        len(table),
        None if times is None else (float(times[0]), float(times[-1])),
        {name: table[name] for name in _KEY_COLUMNS.get(kind.name, ()) if name in table},
        dict(next(table.rows(), {})) if kind.name == "OHF" else {},
    )
