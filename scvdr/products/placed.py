"""Products whose labels place every record: PDS4, and PDS3 outside Magellan's SFDU files."""

from __future__ import annotations

from abc import abstractmethod

from scvdr.errors import Finding, ScvdrError, error, warn
from scvdr.magellan.kinds import Identity
from scvdr.products.product import Product
from scvdr.records.bulk import Rows
from scvdr.records.placement import Placement, even_rows, salvage_even_rows, text_rows
from scvdr.storage.base import Node
from scvdr.storage.downloads import wrong_content
from scvdr.storage.folder import MAP_FROM_BYTES
from scvdr.table.layout import Layout


class PlacedProduct(Product):
    """Tables of equal-length records, at offsets that a label gives."""

    def __init__(self, label_file: Node, identity: Identity | None) -> None:
        super().__init__(label_file.stem, identity)
        self._label_file = label_file
        self._placements: dict[str, Placement] = {}

    @abstractmethod
    def _place(self, name: str) -> Placement: ...

    @abstractmethod
    def _is_text(self, name: str) -> bool: ...

    @property
    def path(self) -> str:
        return str(self._label_file)

    @property
    def folder(self) -> Node:
        return self._label_file.parent

    @property
    def label_file(self) -> Node:
        return self._label_file

    def placement(self, table: str | None = None) -> Placement:
        name = self.table_name(table)
        if name not in self._placements:
            self._placements[name] = self._place(name)
        return self._placements[name]

    def layout(self, table: str | None = None) -> Layout:
        return self.placement(table).layout

    def locate(self, table: str | None = None, *, salvage: bool = False) -> Rows:
        name = self.table_name(table)
        place, file = self.placement(name), self.file_of(name)
        try:
            return self._locate(name, place, file)
        except ScvdrError as fault:
            if not salvage or fault.finding.code not in (
                "cut-off",
                "bad-sector",
                "truncated-image",
            ):
                raise
            if self._is_text(name) and b"\r\n" not in file.read(place.offset, place.layout.size):
                raise  # cut off and with other line ends, its records are not evenly spaced
        data, flaws = file.recover()
        rows = salvage_even_rows(data, place, str(file), [(f.start, f.stop) for f in flaws])
        return report_losses(rows)

    def _locate(self, name: str, place: Placement, file: Node) -> Rows:
        if place.size and (accident := wrong_content(file.read(0, 512), str(file))):
            raise ScvdrError(accident)
        if self._is_text(name) and place.offset + place.size < MAP_FROM_BYTES:
            room = 2 * place.rows + 3  # for line ends that the label leaves out, and a BOM
            return text_rows(file.read(0, place.offset + place.size + room), place, str(file))
        return even_rows(file.map(place.offset, place.size), place, str(file))

    def _require(self, file: Node | None, name: str) -> Node:
        if file is None:
            raise error("missing-file", self.path, f"points to {name}, which is not there")
        return file


def report_losses(rows: Rows) -> Rows:
    """Warn of what salvage left out, so that partial data is never silent."""
    if rows.losses is not None:
        warn(Finding("salvaged", rows.path, f"salvaged {len(rows):,} and {rows.losses}"))
    return rows
