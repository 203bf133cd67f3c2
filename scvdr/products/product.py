"""What all products have in common, whatever their label's standard."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from scvdr.caching import cached_property
from scvdr.errors import Finding, ScvdrError, error, unknown_name, warn
from scvdr.magellan.kinds import Identity
from scvdr.records.decode import Rows, decode
from scvdr.storage.node import Node
from scvdr.table.layout import Layout
from scvdr.table.scaling import interpret
from scvdr.table.table import Record, Table, html_table, type_in_words, unit_in_words


class Product(ABC):
    """A data file and its label. Nothing is read until it is asked for.

    `kind`, `orbit` and `version` come from the name, and are None outside SCVDR and ARCDR.
    Products come from `scvdr.open` and from volumes.

    Args:
        name: The name by which its volume knows it, such as ANF00376.1.
        identity: Its kind, orbit and version, or None.
    """

    standard: str

    def __init__(self, name: str, identity: Identity | None) -> None:
        self.name = name
        self.identity = identity
        self.kind = identity.kind if identity else None
        self.orbit = identity.orbit if identity else None
        self.version = identity.version if identity else None
        self.volume_id: str | None = None

    @property
    @abstractmethod
    def path(self) -> str:
        """Where it is, as messages show it."""

    @property
    @abstractmethod
    def folder(self) -> Node: ...

    @property
    @abstractmethod
    def label_file(self) -> Node | None: ...

    @property
    @abstractmethod
    def label(self) -> Any:
        """A `pvl.PVLModule`, the root `Element` of a PDS4 label, or None without a label."""

    @property
    @abstractmethod
    def facts(self) -> dict[str, Any]:
        """The label's plain statements, such as START_TIME, under their PDS3 names."""

    @property
    @abstractmethod
    def objects(self) -> dict[str, str]:
        """The name and class of every data object, tables or not."""

    @property
    @abstractmethod
    def tables(self) -> list[str]:
        """The names of its tables."""

    @abstractmethod
    def file_of(self, table: str | None = None) -> Node:
        """Return the data file that holds a table.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
        """

    @abstractmethod
    def layout(self, table: str | None = None) -> Layout:
        """Return a table's columns, without reading it.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
        """

    @abstractmethod
    def record_count(self, table: str | None = None) -> int:
        """Return how many records a table is said to have.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
        """

    @abstractmethod
    def locate(self, table: str | None = None, *, salvage: bool = False) -> Rows:
        """Find and check a table's records, without decoding them.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
            salvage: Find the whole records of a damaged file.
        """

    @property
    def keywords(self) -> dict[str, str]:
        """The KEY=VALUE lines at the head of an SFDU file."""
        return {}

    @property
    def main_table(self) -> str:
        """The table that `read` gives by default."""
        if not self.tables:
            held = ", ".join(f"{name} ({kind})" for name, kind in self.objects.items())
            message = f"has no table; {held} is not supported" if held else "points to no table"
            raise error("unsupported", self.path, message)
        return next((name for name in self.tables if not _is_header(name)), self.tables[0])

    @property
    def header_table(self) -> str | None:
        """The name of the table that holds the header record."""
        headers = (name for name in self.tables if _is_header(name) and name != self.main_table)
        return next((name for name in headers if self.record_count(name) == 1), None)

    @cached_property
    def header(self) -> Record | None:
        """The header record; None where there is none."""
        name = self.header_table
        return None if name is None else next(self.records(name), None)

    def read(
        self,
        table: str | None = None,
        columns: Iterable[str] | None = None,
        *,
        salvage: bool = False,
        trim: bool = False,
        masked: bool = False,
        scaled: bool = False,
    ) -> Table:
        """Decode a table. Values are as stored, unless one of the last three asks otherwise.

        A number that a text table leaves blank, or gives as UNK, N/A or NULL, is always masked.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
            columns: Names or aliases of the columns wanted, in any letter case; by default all.
            salvage: Give the whole records of a damaged file, and the rest in `Table.losses`.
            trim: Cut the padded arrays of a migrated product back to `Ragged` ones.
            masked: Mask the values that are one of the label's special constants.
            scaled: Apply the label's scaling factor and offset, which gives values in its unit.
        """
        names = [columns] if isinstance(columns, str) else columns
        rows = self._warn_of_doubts(self.locate(table, salvage=salvage))
        is_main = trim and self.table_name(table) == self.main_table
        stored = self._decode_trimmed(rows, names) if is_main else decode(rows, names)
        return interpret(stored, masked=masked, scaled=scaled) if masked or scaled else stored

    def records(self, table: str | None = None, *, salvage: bool = False) -> Iterator[Record]:
        """Parse a table record by record, into plain Python values.

        Args:
            table: The name of one of `tables`; by default the `main_table`.
            salvage: Give the whole records of a damaged file.
        """
        from scvdr.records.codec import parse_records

        return parse_records(self._warn_of_doubts(self.locate(table, salvage=salvage)))

    def _warn_of_doubts(self, rows: Rows) -> Rows:
        """Warn of what was odd about the label and the layout, and return the rows."""
        for doubt in (*self._label_doubts(), *rows.layout.doubts):
            warn(doubt)
        return rows

    def _label_doubts(self) -> tuple[Finding, ...]:
        with suppress(ScvdrError):  # salvage may do without the label
            return tuple(getattr(self.label, "doubts", ()))
        return ()

    def files(self) -> list[Node]:
        """Return its label and every file that the label points to, as far as they exist."""
        found: list[Node | None] = []
        with suppress(ScvdrError):  # reading the product says what is wrong with it
            found.append(self.label_file)
        with suppress(ScvdrError):
            found.extend(self._named_files())
        return list(dict.fromkeys(file for file in found if file is not None))

    def file_findings(self) -> list[Finding]:
        """Return the faults of its label and files beyond its records, such as a cut-off image."""
        findings = list(self._label_doubts())
        with suppress(ScvdrError):  # reading the product says what is wrong with it
            for name in self.tables:
                findings += self.layout(name).doubts
        return findings

    def _named_files(self) -> Iterable[Node | None]:
        return [self.file_of()]

    def for_salvage(self) -> Product:
        """Return itself, or a copy with the built-in layouts if its label is damaged."""
        return self

    def sha256(self) -> str:
        """Return the checksum of the main table's file."""
        return self.file_of().digest("sha256")

    def table_name(self, table: str | None) -> str:
        """Return a table's name as the label spells it.

        Args:
            table: The name in any letter case; None for the `main_table`.
        """
        if table is None:
            return self.main_table
        if not isinstance(table, str):
            raise TypeError("the first argument names a table; pass columns as columns=[...]")
        for name in sorted(self.objects, key=lambda name: name != table):
            if name.upper() == table.upper():
                if name not in self.tables:
                    message = f"{name} is of class {self.objects[name]}, which is not supported"
                    raise error("unsupported", self.path, message)
                return name
        raise unknown_name("table", table, self.tables, self.path)

    def _decode_trimmed(self, rows: Rows, columns: Iterable[str] | None) -> Table:
        return decode(rows, columns)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what was read, so that a product is light to send to another process."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), functools.cached_property)
        }

    def __repr__(self) -> str:
        return f"<Product {self._summary}>"

    @property
    def _summary(self) -> str:
        what = f"{self.kind} of orbit {self.orbit}" if self.kind else self.standard
        return f"{self.name}: {what}, at {self.path}"

    def _repr_html_(self) -> str:
        """Show the main table's columns, which the label alone can tell."""
        try:
            caption = f"{self._summary}. The columns of {self.main_table}:"
            fields = list(self.layout().fields.values())
        except ScvdrError as fault:
            return html_table(f"{self._summary}. {fault}", [], [])
        rows = ((f.name, type_in_words(f), unit_in_words(f), f.description) for f in fields)
        return html_table(caption, [("column", "type", "unit", "description")], rows)


def _is_header(table_name: str) -> bool:
    return "HEADER" in table_name.upper() or "HDR" in table_name.upper()
