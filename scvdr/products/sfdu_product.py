"""The SFDU files of the SCVDR and ARCDR discs, with or without their labels."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from scvdr.caching import cached_property
from scvdr.codes import Trait
from scvdr.errors import Finding, SalvageableError, ScvdrError, error, plural, warn
from scvdr.magellan.kinds import KINDS, Identity, Kind
from scvdr.magellan.layouts import builtin_layout, record_layout
from scvdr.pds3.label import integer_of, read_label, text_of
from scvdr.pds3.parser import Label
from scvdr.pds3.pointers import DataObject, data_objects
from scvdr.products.pds3 import format_loader, label_facts
from scvdr.products.product import Product
from scvdr.products.table_product import report_losses
from scvdr.records.decode import Rows, decode
from scvdr.sfdu import chain, salvage
from scvdr.sfdu.framing import (
    BLOCK_BYTES,
    MAX_PREAMBLE_BYTES,
    Framing,
    Preamble,
    has_swapped_line_ends,
    read_preamble,
)
from scvdr.storage.names import name_key
from scvdr.storage.node import Node
from scvdr.table.layout import Layout
from scvdr.table.table import Table

TABLE, HEADER_TABLE = "TABLE", "HEADER_TABLE"

_ORBIT = "ORBIT_NUMBER"


class MagellanProduct(Product):
    """The file at `names` below `base`. Its label is the one beside it that points to it."""

    standard = "PDS3"

    def __init__(
        self,
        base: Node,
        names: tuple[str, ...],
        identity: Identity,
        *,
        data_file: Node | None = None,
        label_file: Node | None = None,
    ) -> None:
        super().__init__(name_key(names[-1]), identity)
        self.about: Kind = KINDS[identity.kind]
        self._base, self._names = base, names
        self._given_data, self._given_label = data_file, label_file

    @property
    def path(self) -> str:
        return self._base.store.describe((*self._base.parts, *self._names))

    @cached_property
    def data_file(self) -> Node:
        file = self._given_data or self._base.find(*self._names)
        if file is None:
            lister = "its label points to it" if self._given_label else "the index lists it"
            raise error("missing-file", self.path, f"is not there, though {lister}")
        return file

    @property
    def folder(self) -> Node:
        return self.data_file.parent

    @cached_property
    def _labelled(self) -> tuple[Node, Label, dict[str, DataObject]] | None:
        stem = self.name.rpartition(".")[0] or self.name
        file = self._given_label or self._base.find(*self._names[:-1], f"{stem}.LBL")
        if file is None:
            return None
        label = read_label(file)
        objects = data_objects(label, str(file))
        if TABLE not in objects:
            raise error("bad-label", file, "has no ^TABLE pointer with its OBJECT = TABLE")
        is_ours = name_key(objects[TABLE].pointer.file_name or "") == self.name
        return (file, label, objects) if is_ours else None

    @property
    def label_file(self) -> Node | None:
        return self._labelled and self._labelled[0]

    @property
    def label(self) -> Label:
        return self._labelled and self._labelled[1]

    @property
    def label_objects(self) -> dict[str, DataObject]:
        return self._labelled[2] if self._labelled else {}

    @property
    def facts(self) -> dict[str, Any]:
        return label_facts(self.label or {})

    @property
    def tables(self) -> list[str]:
        return [HEADER_TABLE, TABLE] if self.about.header_type else [TABLE]

    @property
    def objects(self) -> dict[str, str]:
        return {"HEADER": "HEADER", **dict.fromkeys(self.tables, TABLE)}

    @property
    def keywords(self) -> dict[str, str]:
        return self._head[1].keywords

    def file_of(self, table: str | None = None) -> Node:
        return self.data_file

    def layout(self, table: str | None = None) -> Layout:
        return self._header_layout if self.table_name(table) == HEADER_TABLE else self._data_layout

    def record_count(self, table: str | None = None) -> int:
        if self.table_name(table) == HEADER_TABLE:
            return 1
        promised = self._promised_rows()
        return len(self.locate()) if promised is None else promised

    def locate(self, table: str | None = None, *, salvage: bool = False) -> Rows:
        if salvage and (usable := self.for_salvage()) is not self:
            return usable.locate(table, salvage=True)
        if self.table_name(table) == HEADER_TABLE:
            return self._header_rows()
        with self.data_file.held():
            try:
                found = self.follow()
            except ScvdrError as fault:
                if fault.finding.has(Trait.UNREACHED | Trait.UNSUPPORTED):
                    raise
                if not salvage:
                    raise self._read_error(fault.finding) from None
                left = self.rescue(fault.finding)
                rows, oddities = report_losses(left.rows), left.warnings
            else:
                rows, oddities = found.rows, chain.warnings_of(found)
        for oddity in oddities:
            warn(oddity)
        return rows

    def for_salvage(self) -> MagellanProduct:
        fault = self.description_fault()
        if fault is None or fault.has(Trait.UNREACHED):
            return self
        warn(fault.adding("The built-in layout is used instead."))
        return self.bare()

    def description_fault(self) -> Finding | None:
        """Return what keeps its label or format files from being used, if anything does."""
        try:
            _ = self._framing, self._stated_rows, *map(self.layout, self.tables)
        except ScvdrError as fault:
            return fault.finding
        return None

    def bare(self) -> MagellanProduct:
        """Return the same data file, read without its label and with the built-in layouts."""
        bare = copy.copy(self)
        bare._labelled = None
        bare._data_layout = builtin_layout(self.about.data_format)
        if self.about.header_format:
            bare._header_layout = builtin_layout(self.about.header_format)
        return bare

    def follow(self) -> chain.Chain:
        """Follow the chain of records through the whole file, and raise at its first fault."""
        file, layout, framing = self.data_file, self._data_layout, self._framing
        with file.held():
            framing = replace(framing, rows=self._promised_rows())
            found = chain.follow(file.as_stored(), framing, layout, str(file))
        self._head = bytes(found.rows.data[: found.preamble.stop]), found.preamble
        return found

    def size_findings(self, found: chain.Chain) -> Iterator[Finding]:
        """Yield a finding if a file whose records are all there does not fill its blocks."""
        size, end = len(found.rows.data), found.trailer[1]
        blocks = self.label and integer_of(self.label, "FILE_RECORDS", self.label_file)
        block = self.label and integer_of(self.label, "RECORD_BYTES", self.label_file)
        if blocks and block:
            expected = blocks * block
            message = f"has {size:,} bytes, but its label says {expected:,}"
        elif size > end:
            expected, block = -(-end // BLOCK_BYTES) * BLOCK_BYTES, BLOCK_BYTES
            message = f"has {size:,} bytes, but its records need blocks of {expected:,}"
        else:
            return
        if not size < expected < end + block:
            if size != expected and (blocks or size % BLOCK_BYTES):
                yield Finding("file-size", self.path, message)
        elif size == end:  # someone has stripped the carets
            message += "; only padding is missing"
            yield Finding("padding-missing", self.path, message, "warning", byte=size)
        else:
            yield Finding("cut-off", self.path, f"{message}: it ends in its padding", byte=size)

    def mix_up(self) -> Finding | None:
        """Return a finding if another orbit's file lies under this product's name and label.

        One changed number would not make its keywords and its header agree on that orbit.
        """
        stated = str(self.keywords.get(_ORBIT, self.orbit)).lstrip("0")
        if self.kind == "GMF" or not self.label or stated == str(self.orbit).lstrip("0"):
            return None
        own = _first_orbit(self.read()) if self.kind == "OHF" else _header_orbit(self)
        if str(own) != stated:
            return None
        message = f"is named for orbit {self.orbit}, but is a file of orbit {stated}"
        return Finding("orbit-mismatch", self.path, message)

    def remains(self) -> salvage.Salvage:
        """Return what salvage finds in the file, even if that is no record at all."""
        file, framing = self.data_file, self._framing
        with suppress(ScvdrError):
            framing = replace(framing, rows=self._promised_rows())
        return salvage.salvage(file.examine(), framing, self._data_layout, str(file))

    def rescue(self, fault: Finding) -> salvage.Salvage:
        """Salvage the whole records of a file that `follow` refused for `fault`."""
        left = self.remains()
        if has_swapped_line_ends(left.rows.data):
            raise ScvdrError(fault.adding("No record can be trusted."))
        if not len(left.rows):
            raise ScvdrError(fault.adding("No whole record is left to salvage."))
        return left

    def _read_error(self, fault: Finding) -> ScvdrError:
        """Return the error for a fault, which says what salvage would keep."""
        try:
            rows = self.rescue(fault).rows
        except ScvdrError:
            return ScvdrError(fault)
        lost = rows.losses.records if rows.losses else None
        if lost is not None:
            fault = fault.adding(f"It should have {plural(len(rows) + lost, 'record')}.")
        return SalvageableError(fault.adding(f"Salvage finds {len(rows):,} whole ones."))

    @cached_property
    def _framing(self) -> Framing:
        """On these discs a pointer's number is a byte, with or without <BYTES>."""
        offsets = {name: each.pointer.position - 1 for name, each in self.label_objects.items()}
        for name, own in ((TABLE, self.about.data_type), (HEADER_TABLE, self.about.header_type)):
            described = self.label_objects.get(name)
            stated = described and text_of(described.block, "SFDU_FORMAT_ID")
            if stated and own and stated != own.decode():
                message = f"gives {name} the SFDU type {stated}, but {self.kind} has {own.decode()}"
                raise error("sfdu-type", self.label_file, message)
        return Framing(
            self.about.data_type,
            self.about.header_type,
            self.about.has_markers,
            header_offset=offsets.get(HEADER_TABLE),
            data_offset=offsets.get(TABLE),
        )

    @property
    def _stated_rows(self) -> int | None:
        table = self.label_objects.get(TABLE)
        return integer_of(table.block, "ROWS", self.label_file) if table else None

    def _promised_rows(self) -> int | None:
        rows = self._stated_rows
        if rows is None and self.about.record_count:
            rows = int(decode(self._header_rows())[self.about.record_count][0])
        return 1 if rows is None and not self.about.has_markers else rows

    @cached_property
    def _data_layout(self) -> Layout:
        return self._read_layout(TABLE, self.about.data_format)

    @cached_property
    def _header_layout(self) -> Layout:
        return self._read_layout(HEADER_TABLE, self.about.header_format or "")

    def _read_layout(self, name: str, format_name: str) -> Layout:
        described = self.label_objects.get(name)
        block = described.block if described else {"^STRUCTURE": format_name}
        beside = self.label_file or self.data_file
        return record_layout(format_name, block, format_loader(beside), str(beside))

    @cached_property
    def _head(self) -> tuple[bytes, Preamble]:
        framing, file = self._framing, self.data_file
        for size in (2048, MAX_PREAMBLE_BYTES):  # a bad sector further on must not cost the header
            data = file.read(0, size)
            try:
                return data, read_preamble(data, framing, str(file))
            except ScvdrError as fault:
                symptom = fault.finding
        raise ScvdrError(chain.diagnose(symptom, data))

    def _header_rows(self) -> Rows:
        (data, preamble), layout = self._head, self._header_layout
        start, stop = preamble.units[1].start, preamble.units[1].stop
        if stop - start < layout.size:
            message = f"the header record has {stop - start} bytes, but needs {layout.size}"
            raise error("short-record", self.data_file, message, byte=start)
        return Rows(str(self.data_file), data, layout, range(start, stop, stop - start))


def check_orbit(product: Product, table: Table, header: Table | None = None) -> Iterator[Finding]:
    """Yield a finding for each place where a product states another orbit than its name.

    `header` saves reading the header record again, for a caller that has it.
    """
    if product.kind == "GMF" or product.orbit is None:
        return  # GMF00827.1 was GMF00800.1 on tape, so a GMF may name another orbit inside
    stated = {
        "label": product.facts.get(_ORBIT),
        "keywords": product.keywords.get(_ORBIT),
        "header": _header_orbit(product) if header is None else _first_orbit(header),
        "record": _first_orbit(table) if product.kind == "OHF" else None,
    }
    for where, orbit in stated.items():
        if orbit is not None and str(orbit).lstrip("0") != str(product.orbit).lstrip("0"):
            message = f"is named for orbit {product.orbit}, but {orbit} stands in its {where}"
            yield Finding("orbit-mismatch", product.path, message)


def _header_orbit(product: Product) -> object:
    name = product.header_table
    return None if name is None else _first_orbit(product.read(name))


def _first_orbit(table: Table) -> object:
    return table[_ORBIT].tolist()[0] if _ORBIT in table and len(table) else None
