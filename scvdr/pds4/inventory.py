"""What PDS4 labels say of each other: identifiers, members, and the files that they describe."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.pds4.label import DELIMITERS, class_of, integer_of, read_label, text_of
from scvdr.storage.downloads import wrong_content
from scvdr.storage.node import Node

BUNDLE, COLLECTION = "Product_Bundle", "Product_Collection"
MAX_INVENTORY_BYTES = 256 * 2**20

_HEAD_BYTES = 8192
_HEAD_END = b"</Identification_Area>"
_REFERENCE = re.compile(r"(urn(?::[^\s:]+)+)(?:::(\d{1,9}\.\d{1,9}))?", re.I | re.A)


class Identifier(NamedTuple):
    """A logical identifier and a version. A reference without a version means any version."""

    lid: str
    version: str | None

    def __str__(self) -> str:
        return f"{self.lid}::{self.version}" if self.version else self.lid

    def supersedes(self, other: Identifier) -> bool:
        """Return whether this is a later version of the same product."""
        return self.lid == other.lid and _numbers(self.version) > _numbers(other.version)

    @property
    def parent(self) -> str:
        """The identifier of the collection or bundle that it is a primary member of."""
        return self.lid.rpartition(":")[0]

    @property
    def name(self) -> str:
        """The last part of the identifier, such as `anf00376`."""
        return self.lid.rpartition(":")[2]


class Member(NamedTuple):
    """An entry of a bundle or an inventory. A secondary member is kept somewhere else."""

    identifier: Identifier
    is_primary: bool
    line: int | None = None


class Inventory(NamedTuple):
    """A collection's table of members, and the number of `records` that its label promises."""

    file: Node
    members: list[Member]
    records: int

    def miscount(self) -> Finding | None:
        """Return a finding if it has other members than its label promises."""
        if self.records == len(self.members):
            return None
        message = (
            f"lists {plural(len(self.members), 'member')}, but its label says {self.records:,}"
        )
        return Finding("bad-inventory", str(self.file), message)


class StatedFile(NamedTuple):
    """A file that a label describes: the way to it from the label, and what it should be."""

    names: tuple[str, ...]
    size: str | None
    md5: str | None


def identify_label(file: Node) -> tuple[str, Identifier]:
    """Return a label's class, such as Product_Bundle, and its identifier. Only its head is read."""
    root = _head(file)
    if root is None:
        root = read_label(file)
    lid = text_of(root, "Identification_Area/logical_identifier")
    if lid is None:
        raise error("bad-label", file, "has no logical_identifier")
    return class_of(root), Identifier(lid, text_of(root, "Identification_Area/version_id"))


def _head(file: Node) -> Element | None:
    """Return the root with its Identification_Area alone.

    The result is None if the label starts in an unusual way.
    """
    head, end, _ = file.read(0, _HEAD_BYTES).partition(_HEAD_END)
    with suppress(ParseError, ValueError, LookupError, StopIteration):
        if end:
            root: Element = next(ElementTree.iterparse(io.BytesIO(head + end), ["start"]))[1]
            if class_of(root).startswith("Product_"):
                return root
    return None


def stated_files(label: Element) -> Iterator[StatedFile]:
    """Yield the data files, inventories and documents that a label describes."""
    for file in (*label.iterfind("*/{*}File"), *label.iterfind(".//{*}Document_File")):
        folders = filter(None, (text_of(file, "directory_path_name") or "").split("/"))
        names = (*folders, text_of(file, "file_name") or "")
        yield StatedFile(names, text_of(file, "file_size"), text_of(file, "md5_checksum"))


def check_files(label_file: Node, label: Element, only: Node | None = None) -> Iterator[Finding]:
    """Check the files that a label describes, or `only` one, against its sizes and checksums."""
    for names, size, md5 in stated_files(label):
        file = label_file.parent.find(*names)
        if only not in (None, file):
            continue
        if file is None:
            message = f"points to {'/'.join(names)}, which is not there"
            yield Finding("missing-file", str(label_file), message)
        elif size and size.lstrip("+0") != str(file.size).lstrip("0"):
            message = f"has {file.size:,} bytes, but its label says {size}"
            yield Finding("file-size", str(file), message)
        elif md5 and md5.lower() != (found := file.digest("md5")):
            message = f"its MD5 is not the one in its label: it is {found}, not {md5}"
            yield Finding("checksum", str(file), message)


def bundle_members(label_file: Node) -> list[Member]:
    """Return the collections that a bundle's label lists."""
    members = []
    for entry in read_label(label_file).iterfind("{*}Bundle_Member_Entry"):
        text = text_of(entry, "lidvid_reference") or text_of(entry, "lid_reference") or ""
        is_primary = (text_of(entry, "member_status") or "").lower() != "secondary"
        members.append(Member(_identifier(text, label_file), is_primary))
    return members


def read_inventory(label_file: Node) -> Inventory:
    """Read the inventory that a collection's label describes."""
    label = read_label(label_file)
    table = label.find("{*}File_Area_Inventory/{*}Inventory")
    if table is None:
        table = label.find("*/{*}Table_Delimited")
    if table is None:
        raise error("bad-label", label_file, "is a collection's label, but describes no inventory")
    area = next(area for area in label if table in list(area))
    name = text_of(area, "File/file_name") or ""
    file = label_file.parent.find(name)
    if file is None:
        raise error("missing-file", label_file, f"points to {name}, which is not there")
    delimiter = DELIMITERS.get((text_of(table, "field_delimiter") or "").lower(), ",")
    offset, records = (integer_of(table, each, str(label_file)) for each in ("offset", "records"))
    return Inventory(file, list(_members(file, offset, delimiter)), records)


def _members(file: Node, offset: int, delimiter: str) -> Iterator[Member]:
    data = file.read(0, MAX_INVENTORY_BYTES + 1)
    if accident := wrong_content(data, str(file)):
        raise ScvdrError(accident)
    if len(data) > MAX_INVENTORY_BYTES:
        raise error("limit", file, f"is over {MAX_INVENTORY_BYTES:,} bytes, an inventory's limit")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data[offset:].decode("utf-16" if is_wide else "utf-8-sig", "replace").rstrip("\0\x1a")
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            if fields := [field.strip() for field in row if field.strip()]:
                yield _member(fields, file, rows.line_num)
    except csv.Error as cause:
        raise error("bad-inventory", file, str(cause), line=rows.line_num) from cause


def _member(fields: list[str], file: Node, line: int) -> Member:
    if len(fields) != 2 or fields[0].upper() not in ("P", "S"):
        message = f"should hold P or S and an identifier, but holds {','.join(fields)[:120]!r}"
        raise error("bad-inventory", file, message, line=line)
    return Member(_identifier(fields[1], file, line), fields[0].upper() == "P", line)


def _identifier(text: str, file: Node, line: int | None = None) -> Identifier:
    match = _REFERENCE.fullmatch(text)
    if match is None:
        raise error("bad-inventory", file, f"{text[:120]!r} is no PDS4 identifier", line=line)
    return Identifier(match[1], match[2])


def _numbers(version: str | None) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,9}", version or "")]
