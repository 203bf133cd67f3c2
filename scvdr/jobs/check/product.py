"""The task that checks one product, and notes what the checks between products need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.check.physics import Physics, examine, unexamined
from scvdr.jobs.check.values import check_header, check_values, scan_rows, scan_table, scanned_table
from scvdr.magellan.rules import ORBIT_SUMMARY
from scvdr.products.integrity import Assessment, assess
from scvdr.products.product import Product
from scvdr.products.sfdu_product import HEADER_TABLE, MagellanProduct, check_orbit
from scvdr.science.invariants import Subject
from scvdr.sfdu.chain import Chain
from scvdr.storage.node import Node
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged
from scvdr.table.table import Table

_KEY_COLUMNS = {
    "ANF": ("FOOTPRINT_NUMBER", "G_MATRIX_ID_NUMBER"),
    "GMF": ("G_MATRIX_ID_NUMBER",),
    "NFF": ("FOOTPRINT_NUMBER",),
}
_OHF_COLUMNS = [name for count, times in ORBIT_SUMMARY.values() for name in (count, *times)]


@dataclass(frozen=True, slots=True)
class ProductDigest:
    """A readable product in brief: `times` are its first and last, and `record` is the OHF's."""

    records: int
    times: tuple[float, float] | None
    keys: dict[str, Array]
    record: dict[str, Any]


@dataclass(slots=True)
class Inspection:
    """All that is kept of a product. It stays small: a shelf has tens of thousands."""

    findings: list[Finding] = field(default_factory=list)
    summary: ProductDigest | None = None
    lacks_label: bool = False
    physics: Physics | None = None
    md5: str | None = None
    verified: list[str] = field(default_factory=list)

    def judge(self, file: Node, product: Product) -> Assessment:
        """Ask the judge about one of the product's files, and enter its answer."""
        found = assess(file, product)
        self.findings += found.findings
        if found.is_verified:
            self.verified.append(str(file))
        return found


@dataclass(frozen=True)
class _Contents:
    """A Magellan product's records, and the lengths of each variable array in them."""

    subject: Subject
    lengths: dict[str, Array]


def inspect(product: Product, physics: bool = False, checksum: bool = False) -> Inspection:
    """Check one product; with `physics`, also against the identities between its fields."""
    inspection = _inspect(product, physics)
    if checksum:
        with suppress(ScvdrError):  # the findings say why it cannot be read
            inspection.md5 = product.file_of().digest("md5")
    return inspection


def _inspect(product: Product, physics: bool) -> Inspection:
    inspection, contents = Inspection(), None
    try:
        inspection.findings += product.file_findings()
        if isinstance(product, MagellanProduct):
            contents = _read_sfdu(product, inspection)
        else:
            contents = _read_placed(product, inspection)
        if contents:
            inspection.summary = _summary(contents.subject)
            inspection.findings += _check_contents(contents)
            if physics:
                inspection.physics, broken = examine(contents.subject)
                inspection.findings += broken
    except ScvdrError as fault:
        inspection.findings.append(fault.finding)
    if physics and product.kind and inspection.physics is None:
        inspection.physics = unexamined(product.kind)
    return inspection


def _read_sfdu(product: MagellanProduct, inspection: Inspection) -> _Contents | None:
    found = inspection.judge(product.data_file, product)
    if fault := product.description_fault():
        inspection.findings.append(fault)
        inspection.lacks_label = product.folder.find(f"{product.data_file.stem}.LBL") is None
        product = product.bare()
    elif product.label_file is None:
        inspection.lacks_label = True
    else:
        inspection.judge(product.label_file, product)
    if found.chain is None:
        if not found.is_damaged:
            product.follow()  # which says why a sound file cannot be read
        return None
    rows, header = found.chain.rows, None
    inspection.findings += _check_pointers(product, found.chain)
    table, findings = scanned_table(rows)
    inspection.findings += findings
    if product.about.header_type:
        header, findings = scanned_table(product.locate(product.header_table))
        inspection.findings += findings
    groups = zip(rows.layout.groups, rows.counts, strict=False)
    lengths = {member.name: counts for group, counts in groups for member in group.fields}
    return _Contents(Subject(product, table, header), lengths)


def _check_pointers(product: MagellanProduct, chain: Chain) -> Iterator[Finding]:
    """Hold a label's pointers against its file. Reading has checked the table's own."""
    units = chain.preamble.units
    places = {"HEADER": (units[0].start, 0)}  # ARCDR's HEADER includes the primary label
    if product.about.header_type:
        places[HEADER_TABLE] = (units[1].start, units[1].start)
    for name, offsets in places.items():
        described = product.label_objects.get(name)
        if described and described.pointer.position - 1 not in offsets:
            stated = described.pointer.position
            message = f"^{name} says {stated:,}, but should say {offsets[0] + 1:,}"
            yield Finding("label-pointer", str(product.label_file), message)


def _read_placed(product: Product, inspection: Inspection) -> _Contents | None:
    """Check a product whose label places its records, and return a Magellan one's tables.

    Those of other products are not kept, since they may be larger than the memory.
    """
    tables: dict[str | None, Table] = {}
    judged = [inspection.judge(file, product) for file in product.files()]
    if product.kind and any(each.is_damaged for each in judged):
        return None  # its values would only put the blame on other files
    for name in product.tables or [product.main_table]:
        try:
            if product.kind:
                inspection.findings += scan_table(table := product.read(name, trim=True))
                tables[name] = table
            else:
                inspection.findings += scan_rows(product.locate(name))
        except ScvdrError as fault:
            inspection.findings.append(fault.finding)
    if not tables or product.main_table not in tables:
        return None
    main = tables[product.main_table]
    lengths = {name: column.counts for name, column in main.items() if isinstance(column, Ragged)}
    return _Contents(Subject(product, main, tables.get(product.header_table)), lengths)


def _check_contents(contents: _Contents) -> Iterator[Finding]:
    subject = contents.subject
    yield from check_values(subject.table, subject.kind)
    yield from check_orbit(subject.product, subject.table, subject.header)
    if subject.header:
        yield from check_header(subject.header, subject.table, contents.lengths, subject.kind)


def _summary(subject: Subject) -> ProductDigest:
    table, kind = subject.table, subject.kind
    times, record = None, {}
    if kind.time and kind.time in table and len(table):
        first, last = np.ma.filled(table[kind.time][[0, -1]].astype(float), np.nan).tolist()
        times = first, last
    if kind.name == "OHF" and len(table):
        stated = {name: table[name].tolist()[0] for name in _OHF_COLUMNS if name in table}
        record = {name: value for name, value in stated.items() if value is not None}
    keys = {name: table[name] for name in _KEY_COLUMNS.get(kind.name, ()) if name in table}
    return ProductDigest(len(table), times, keys, record)
