"""PDS4 products."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from scvdr.caching import cached_property
from scvdr.errors import Finding, ScvdrError, collect_warnings, error
from scvdr.magellan.kinds import KINDS, Identity, identify
from scvdr.magellan.layouts import builtin_layout, with_disc_names
from scvdr.magellan.rules import check_numbers
from scvdr.pds4.inventory import COLLECTION, check_files, read_inventory, stated_files
from scvdr.pds4.label import (
    DELIMITED,
    TABLE_CLASSES,
    FileAreaObject,
    class_of,
    data_objects,
    integer_of,
    named_files,
    read_label,
    size_of,
    text_of,
)
from scvdr.pds4.layout import delimited_table, layout_of
from scvdr.products.table_product import Extent, TableProduct
from scvdr.records.decode import Rows, decode
from scvdr.records.delimited_tables import MAX_DELIMITED_BYTES, delimited_rows, side_by_side
from scvdr.records.fixed_tables import Placement
from scvdr.records.migrated import pair_fields, trim
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.framing import MAX_PREAMBLE_BYTES, leading_units
from scvdr.storage.downloads import wrong_content
from scvdr.storage.flaws import raise_or_warn
from scvdr.storage.names import name_key
from scvdr.storage.node import Node
from scvdr.table.layout import Layout
from scvdr.table.table import Table

_FACTS = {
    "LOGICAL_IDENTIFIER": "Identification_Area/logical_identifier",
    "VERSION_ID": "Identification_Area/version_id",
    "TITLE": "Identification_Area/title",
    "START_TIME": "Observation_Area/Time_Coordinates/start_date_time",
    "STOP_TIME": "Observation_Area/Time_Coordinates/stop_date_time",
    "TARGET_NAME": "Observation_Area/Target_Identification/name",
    "ORBIT_NUMBER": "Observation_Area/Mission_Area//orbit_number",
}


def identity_in_label(label: Element) -> Identity | None:
    """Identify a renamed label by its data file's name or by its logical identifier."""
    files = [each.file for each in data_objects(label).values()]
    identifier = (text_of(label, _FACTS["LOGICAL_IDENTIFIER"]) or "").rpartition(":")[2]
    return next(filter(None, map(identify, (*files[:1], identifier))), None)


class Pds4Product(TableProduct):
    standard = "PDS4"

    @cached_property
    def label(self) -> Element:
        return read_label(self.label_file)

    @cached_property
    def _objects(self) -> dict[str, FileAreaObject]:
        return data_objects(self.label)

    @property
    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {key: text_of(self.label, path) for key, path in _FACTS.items()}
        named = identify((facts["LOGICAL_IDENTIFIER"] or "").rpartition(":")[2])
        orbit = facts["ORBIT_NUMBER"] or (named and str(named.orbit))
        facts["ORBIT_NUMBER"] = int(orbit) if orbit and orbit.isdecimal() else orbit
        return {key: value for key, value in facts.items() if value is not None}

    @property
    def objects(self) -> dict[str, str]:
        return {name: each.kind for name, each in self._objects.items()}

    @property
    def tables(self) -> list[str]:
        # Magellan's tables go by their order, which a delimited one beside them must not upset.
        classes = {*TABLE_CLASSES} - {DELIMITED} if self.kind else TABLE_CLASSES
        return [name for name, each in self._objects.items() if each.kind in classes]

    # Only the GMF's migrated table names have been seen, so Magellan's go by their order.
    @property
    def main_table(self) -> str:
        return self.tables[-1] if self.kind and self.tables else super().main_table

    @property
    def header_table(self) -> str | None:
        if self.kind:
            return self.tables[0] if KINDS[self.kind].header_type and self.tables[1:] else None
        return super().header_table

    @property
    def keywords(self) -> dict[str, str]:
        head = self.file_of().read(0, MAX_PREAMBLE_BYTES) if self.kind else b""
        units = leading_units(head, limit=1) if head.startswith(sfdu.PRIMARY) else []
        return sfdu.parse_keywords(units[0].body(head)) if units else {}

    def file_of(self, table: str | None = None) -> Node:
        name = self._objects[self.table_name(table)].file
        return self._require(self.folder.find(name), name)

    def _named_files(self) -> Iterable[Node | None]:
        return (self.folder.find(*names) for names in named_files(self.label))

    def record_count(self, table: str | None = None) -> int:
        return integer_of(self._objects[self.table_name(table)].element, "records", self.path)

    def states_checksum(self, file: Node) -> bool:
        """Return whether the label gives an MD5 for one of its files."""
        stated = (each.names[-1] for each in stated_files(self.label) if each.md5)
        return name_key(file.name) in map(name_key, stated)

    def locate(self, table: str | None = None, *, salvage: bool = False) -> Rows:
        name = self.table_name(table)
        if self._objects[name].kind == DELIMITED:
            return self._delimited_rows(name)  # a hole hides how many lines it held: no salvage
        return super().locate(name, salvage=salvage)

    def stated_findings(self, file: Node) -> list[Finding]:
        """Check one of its files against the size, the checksum and the count that it states.

        The judge keeps only the damage among these. Doubts of the label go in `file_findings`.
        """
        findings = list(check_files(self.label_file, self.label, file))
        if class_of(self.label) == COLLECTION:
            try:
                findings += filter(None, [read_inventory(self.label_file).miscount()])
            except ScvdrError as fault:
                findings.append(fault.finding)
        return findings

    def _says_text(self, name: str) -> bool:
        return self._objects[name].kind != "Table_Binary"

    def _offset(self, name: str) -> int:
        return integer_of(self._objects[name].element, "offset", self.path)

    def _stated(self, name: str, layout: Layout) -> Placement:
        return Placement(self._offset(name), self.record_count(name), layout)

    def _describe(self, name: str, as_text: bool) -> Layout:
        if self._objects[name].kind == DELIMITED:
            cells = delimited_table(self._objects[name].element, self.path).cells
            return side_by_side(cells, [field.encoding.size for field in cells.fixed])
        layout = layout_of(self._objects[name].element, self.path, as_text)
        if self.kind is None:
            return layout
        kind = KINDS[self.kind]
        formats = {self.header_table: kind.header_format, self.main_table: kind.data_format}
        if format_name := formats.get(name):
            return check_numbers(with_disc_names(layout, format_name), self.path)
        return layout

    def _settled(self, name: str) -> Placement:
        if self._objects[name].kind != DELIMITED:
            return super()._settled(name)
        with collect_warnings():  # reading the table gives them again
            layout = self._delimited_rows(name).layout
        return replace(self._stated(name, layout), is_text=True)

    def _delimited_rows(self, name: str) -> Rows:
        table, file = delimited_table(self._objects[name].element, self.path), self.file_of(name)
        if file.size > MAX_DELIMITED_BYTES:
            message = f"is over {MAX_DELIMITED_BYTES:,} bytes, a delimited table's limit"
            raise error("limit", file, message)
        contents = file.examine()
        raise_or_warn(contents.flaws)
        data = bytes(contents.data)
        if table.rows and (accident := wrong_content(data, str(file))):
            raise ScvdrError(accident)
        later = [each.offset for each in self._extents_in(file) if each.offset > table.offset]
        return delimited_rows(data, replace(table, limit=min(later, default=None)), str(file))

    def _find_extents(self) -> Iterator[Extent | Finding]:
        table_files = {self._objects[name].file for name in self.tables}
        for name, each in self._objects.items():
            with suppress(ScvdrError):  # an object without a place bounds no other
                if file := self.folder.find(each.file):
                    yield Extent(name, file, self._offset(name), size_of(each.element))
                elif each.file not in table_files:
                    # Old labels and notes are often left behind when a product is fetched.
                    is_data = each.kind.startswith(("Array", "Table"))
                    missing = self._missing(each.file)
                    yield missing if is_data else replace(missing, severity="warning")

    def _size_findings(self, file: Node) -> list[Finding]:
        findings = super()._size_findings(file)
        has_text = any(map(self._says_text, self.tables))  # its line ends may have changed
        for stated in () if findings or has_text else self.label.iterfind("*/{*}File"):
            size = text_of(stated, "file_size") or ""
            is_it = name_key(text_of(stated, "file_name") or "") == name_key(file.name)
            if is_it and size.isdecimal() and len(size) < 19 and int(size) > file.size:
                message = f"has {file.size:,} bytes, but its label says {size}"
                findings.append(Finding("file-size", str(file), message))
        return findings

    def _locate(self, name: str, place: Placement, file: Node) -> Rows:
        if self.kind and name == self.main_table:
            end = place.offset + place.size
            if file.read(end, sfdu.TYPE_BYTES) == KINDS[self.kind].data_type:
                message = f"a record follows the {place.rows:,} that the label describes"
                raise error("row-count", file, message, record=place.rows + 1, byte=end)
        return super()._locate(name, place, file)

    def _decode_trimmed(self, rows: Rows, columns: Iterable[str] | None) -> Table:
        if self.kind is None:
            return decode(rows, columns)
        original = builtin_layout(KINDS[self.kind].data_format)
        table = trim(decode(rows), original, pair_fields(original, rows.layout))
        return table if columns is None else table.select(columns)
