"""Products whose labels place every record: PDS4, and PDS3 outside Magellan's SFDU files."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from scvdr.caching import cached_property
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, warn
from scvdr.magellan.kinds import Identity
from scvdr.products.product import Product
from scvdr.records.ascii_tables import text_rows
from scvdr.records.decode import Rows
from scvdr.records.fixed_tables import (
    Blocking,
    Placement,
    check_surplus,
    choose_layout,
    even_rows,
    salvage_even_rows,
    settle_spacing,
)
from scvdr.storage.downloads import wrong_content
from scvdr.storage.flaws import raise_or_warn
from scvdr.storage.local import MAP_FROM_BYTES
from scvdr.storage.node import Node
from scvdr.table.layout import Buffer, Layout


class TableProduct(Product):
    """Tables of equal-length records, at offsets that a label gives.

    A label is not taken at its word: `placement` holds it against the file.
    """

    def __init__(self, label_file: Node, identity: Identity | None) -> None:
        super().__init__(label_file.stem, identity)
        self._label_file = label_file

    @abstractmethod
    def _describe(self, name: str, as_text: bool) -> Layout:
        """Return a table's layout by the label alone, with its numbers as text or as binary."""

    @abstractmethod
    def _says_text(self, name: str) -> bool | None:
        """Return whether the label calls a table text; None if it is silent."""

    @abstractmethod
    def _offset(self, name: str) -> int: ...

    @abstractmethod
    def _stated(self, name: str, layout: Layout) -> Placement:
        """Return where the label puts a table of this layout."""

    @abstractmethod
    def _find_extents(self) -> Iterator[Extent | Finding]:
        """Yield where each object lies, or else a finding that its file is missing."""

    @property
    def path(self) -> str:
        return str(self._label_file)

    @property
    def folder(self) -> Node:
        return self._label_file.parent

    @property
    def label_file(self) -> Node:
        return self._label_file

    @cached_property
    def _placements(self) -> dict[str, Placement]:
        return {}

    @cached_property
    def _extents(self) -> list[Extent | Finding]:
        return list(self._find_extents())

    def placement(self, table: str | None = None) -> Placement:
        """Return where a table's records lie: by the label, unless the file shows otherwise."""
        name = self.table_name(table)
        if name not in self._placements:
            try:
                self._placements[name] = self._settled(name)
            except ScvdrError as fault:
                if not fault.finding.has(Trait.UNREACHED | Trait.GAP):
                    raise
                return self._placed(name, lambda _: b"")  # reading the table reports the fault
        return self._placements[name]

    def layout(self, table: str | None = None) -> Layout:
        try:
            return self.placement(table).layout
        except ScvdrError:  # the columns can be listed even where the rows cannot be found
            name = self.table_name(table)
            return self._describe(name, bool(self._says_text(name)))

    def _placed(self, name: str, read: Callable[[int], bytes]) -> Placement:
        describe, says_text = partial(self._describe, name), self._says_text(name)
        layout, is_text = choose_layout(
            describe, says_text, read, self.record_count(name), self.path
        )
        return replace(self._stated(name, layout), is_text=is_text)

    def _settled(self, name: str) -> Placement:
        file = self.file_of(name)
        # A migrated Magellan file is binary beyond doubt, and each look may cost a request.
        place = self._placed(name, lambda n: b"" if self.kind else file.read(self._offset(name), n))
        # Objects that start within one row share their records, by prefixes and suffixes.
        after = place.offset + (min(place.layout.size, place.size) if not place.is_by_lines else 1)
        later = (each.offset for each in self._extents_in(file) if each.name != name)
        limit = min((offset for offset in later if offset >= after), default=None)
        return settle_spacing(replace(place, limit=limit), file, self.path)

    def _extents_in(self, file: Node) -> list[Extent]:
        return [each for each in self._extents if isinstance(each, Extent) and each.file == file]

    def locate(self, table: str | None = None, *, salvage: bool = False) -> Rows:
        name = self.table_name(table)
        place, file = self.placement(name), self.file_of(name)
        try:
            rows = self._locate(name, place, file)
        except ScvdrError as fault:
            if not (salvage and fault.finding.has(Trait.GAP)):
                raise
            left = file.examine()
            if place.is_text and b"\r\n" not in bytes(left.data[place.offset :][: 2**20]):
                raise  # damaged and with other line ends, its records are not evenly spaced
            return report_losses(salvage_even_rows(left.data, place, str(file), left.bad))
        for finding in self._size_findings(file):
            warn(finding)
        return rows

    def _locate(self, name: str, place: Placement, file: Node) -> Rows:
        if place.size and (accident := wrong_content(file.read(0, 512), str(file))):
            raise ScvdrError(accident)
        if place.is_text:
            # Its lines may be longer than the label says, and more may follow.
            most = 16 * place.end + 2**20 if place.limit is None else 2 * place.limit + 2**12
            return text_rows(_bytes_of(file, place, 0, most), place, str(file))
        rows = even_rows(_bytes_of(file, place, place.offset, place.size), place, str(file))
        check_surplus(place, file)
        return rows

    def file_findings(self) -> list[Finding]:
        findings = super().file_findings()
        with suppress(ScvdrError):  # reading the product says what is wrong with it
            findings += (each for each in self._extents if isinstance(each, Finding))
            for file in dict.fromkeys(e.file for e in self._extents if isinstance(e, Extent)):
                findings += self._size_findings(file)
        return list(dict.fromkeys(findings))

    def _size_findings(self, file: Node) -> list[Finding]:
        extents, tables, places = self._extents_in(file), self.tables, []
        for each in (each for each in extents if each.name in tables):
            with suppress(ScvdrError):
                places.append(self.placement(each.name))
        others = [each for each in extents if each.name not in tables]
        end = max((place.end for place in places), default=0)
        blocking = self._blocking_of(extents[0].name) if extents else None
        has_text = any(place.is_text for place in places)
        with suppress(ScvdrError):  # reading a table reports the damage that it meets
            return list(size_findings(file, others, end, blocking, has_text))
        return []

    def _blocking_of(self, name: str) -> Blocking | None:
        """Return the fixed-length records of the file that holds an object, if it has any."""
        return None

    def _require(self, file: Node | None, name: str) -> Node:
        if file is None:
            raise ScvdrError(self._missing(name))
        return file

    def _missing(self, name: str) -> Finding:
        return Finding("missing-file", self.path, f"points to {name}, which is not there")


def _bytes_of(file: Node, place: Placement, offset: int, size: int) -> Buffer:
    """Return a range that holds a table, unless the table is damaged. A large one is mapped."""
    found = file.examine(offset, size)
    raise_or_warn([flaw for flaw in found.flaws if flaw.touches(place.offset, place.end)])
    return found.data if place.size >= MAP_FROM_BYTES else bytes(found.data)


def report_losses(rows: Rows) -> Rows:
    """Warn of what salvage left out, so that partial data is never silent."""
    if rows.losses is not None:
        warn(Finding("salvaged", rows.path, f"salvaged {len(rows):,} and {rows.losses}"))
    return rows


@dataclass(frozen=True)
class Extent:
    """Where a label puts an object. `size` is None if we cannot tell."""

    name: str
    file: Node
    offset: int
    size: int | None


def size_findings(
    file: Node,
    others: Sequence[Extent],
    tables_end: int,
    blocking: Blocking | None,
    has_text: bool,
) -> Iterator[Finding]:
    """Yield a finding if a file is too short for its objects, or not of its label's size.

    `others` are the file's objects that are no tables; reading a table checks its own bytes.
    """
    size, stated = file.size, blocking and blocking.file_size
    cut = [each for each in others if each.offset + (1 if each.size is None else each.size) > size]
    if not cut and stated in (None, size):
        return
    if has_text and size < MAP_FROM_BYTES:
        text = file.read()
        if blocking and len(text.rstrip(b"\r\n\0\x1a").splitlines()) == blocking.count:
            return  # every record is there, with other line ends
        size += text.count(b"\n") - text.count(b"\r\n")
        cut = [each for each in cut if each.offset + (each.size or 1) > size]
    for each in cut:
        end = f"ends at byte {each.offset + each.size:,}" if each.size else "starts beyond that"
        message = f"is too short: it has {file.size:,} bytes, but {each.name} {end}"
        yield Finding("cut-off", str(file), message, byte=file.size)
    if cut or not (blocking and stated) or size == stated or size < tables_end:
        return
    message = f"has {file.size:,} bytes, but its label says {stated:,}"
    last = max(others, key=lambda each: each.offset, default=None)
    last = last if last and last.offset >= tables_end else None
    if size > stated:
        if last or tables_end > stated:  # reading the last table tells of what follows it
            yield Finding("file-size", str(file), message, "warning")
    elif last and last.size is None:
        yield Finding("file-size", str(file), f"{message}, so {last.name} may be cut short")
    elif stated - size < blocking.size:
        message += "; only padding is missing"
        yield Finding("padding-missing", str(file), message, "warning", byte=file.size)
    else:
        message += "; it is short, though all that the label describes is there"
        yield Finding("file-size", str(file), message, "warning")
