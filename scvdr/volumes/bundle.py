"""Whether a PDS4 bundle holds together: its label, its collections, and their products."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scvdr.errors import Finding, ScvdrError, plural
from scvdr.pds4.inventory import (
    BUNDLE,
    COLLECTION,
    Identifier,
    Member,
    bundle_members,
    check_files,
    identify_label,
    read_inventory,
)
from scvdr.pds4.label import read_label
from scvdr.products.identify import XML_SUFFIXES
from scvdr.products.subset import has_subset
from scvdr.storage.node import Node
from scvdr.volumes.survey import VolumeInventory

_INVENTORY_NAME = re.compile(r"collection.*\.(csv|tab)", re.I)


class _Label(NamedTuple):
    file: Node
    kind: str
    identifier: Identifier


def is_bundle(inventory: VolumeInventory) -> bool:
    """Return whether this is a bundle, or what is left of one. A folder of loose labels is none."""
    return bool(structure_files(inventory))


def structure_files(inventory: VolumeInventory) -> list[Node]:
    """Return the labels of a bundle and of its collections, and their inventories."""
    labels = _identified(_own_labels(inventory), faults=[])
    inventories = [file for file in inventory.other_files if _INVENTORY_NAME.fullmatch(file.name)]
    return [label.file for label in labels if label.kind in (BUNDLE, COLLECTION)] + inventories


def check_bundle(
    inventory: VolumeInventory, expects: Callable[[Identifier], bool] = lambda _: True
) -> Iterator[Finding]:
    """Yield the faults of a bundle as a whole; none for anything else.

    The sizes and checksums of the products' own files are left to whoever reads those.

    Args:
        inventory: One volume or folder of a survey.
        expects: Whether a product is of interest. One that is not may be absent or unlisted.
    """
    if not is_bundle(inventory):
        return
    faults: list[Finding] = []
    labels = list(_identified(_own_labels(inventory), faults))
    for label in labels:
        try:
            faults += check_files(label.file, read_label(label.file))
        except ScvdrError as fault:
            faults.append(fault.finding)
    files = (each.label_file for each in inventory.products if each.standard == "PDS4")
    products = _identified(filter(None, files), faults)
    labels += (label for label in products if expects(label.identifier))
    root = _root(inventory)
    faults += _Bundle(root, labels, expects, is_whole=not has_subset(root)).findings()
    yield from dict.fromkeys(faults)


def _own_labels(inventory: VolumeInventory) -> list[Node]:
    """Return the labels of the bundle, its collections, and its products without a table."""
    return [file for file in dict.fromkeys(inventory.other_files) if file.suffix in XML_SUFFIXES]


def _identified(files: Iterable[Node], faults: list[Finding]) -> Iterator[_Label]:
    for file in files:
        try:
            yield _Label(file, *identify_label(file))
        except ScvdrError as fault:
            if fault.finding.code != "unknown-format":  # other XML may be a document
                faults.append(fault.finding)


def _root(inventory: VolumeInventory) -> Node:
    if inventory.volume is not None:
        return inventory.volume.root
    return min(
        (file.parent for file in inventory.other_files), key=lambda folder: len(folder.parts)
    )


class _Versions:
    """A set of identifiers, in which one without a version matches any version."""

    def __init__(self, identifiers: Iterable[Identifier] = ()) -> None:
        self._versions: dict[str, list[str | None]] = {}
        for identifier in identifiers:
            self.add(identifier)

    def add(self, identifier: Identifier) -> None:
        self._versions.setdefault(identifier.lid, []).append(identifier.version)

    def __contains__(self, identifier: Identifier) -> bool:
        versions = self._versions.get(identifier.lid, [])
        return any(None in (v, identifier.version) or v == identifier.version for v in versions)

    def is_superseded(self, identifier: Identifier) -> bool:
        """Return whether a later version is among them."""
        versions = self._versions.get(identifier.lid, [])
        return any(Identifier(identifier.lid, each).supersedes(identifier) for each in versions)


@dataclass
class _Bundle:
    """The labels of one bundle, held against each other."""

    root: Node
    labels: list[_Label]
    expects: Callable[[Identifier], bool]
    is_whole: bool  # a deliberate subset may lack any member

    def __post_init__(self) -> None:
        self.bundles = [label for label in self.labels if label.kind == BUNDLE]
        self.collections = [label for label in self.labels if label.kind == COLLECTION]
        self.products = [label for label in self.labels if label.kind not in (BUNDLE, COLLECTION)]
        self.present = _Versions(label.identifier for label in self.labels)
        self.listed = _Versions()
        # The members of these are not known, and that has been reported once already.
        self.unknown: set[str] = set()

    def findings(self) -> Iterator[Finding]:
        yield from self._duplicates()
        for label in (*self.bundles, *self.collections):
            try:
                yield from self._members(label)
            except ScvdrError as fault:
                self.unknown.add(label.identifier.lid)
                yield fault.finding
        yield from self._unlisted_collections()
        yield from self._unlisted_products()

    def _duplicates(self) -> Iterator[Finding]:
        first: dict[Identifier, Node] = {}
        for file, _, identifier in self.labels:
            if first.setdefault(identifier, file) is not file:
                message = f"has the identifier {identifier}, and so has {first[identifier]}"
                yield Finding("duplicate-identifier", str(file), message)

    def _members(self, label: _Label) -> Iterator[Finding]:
        if label.kind == BUNDLE:
            file, members = label.file, bundle_members(label.file)
        else:
            inventory = read_inventory(label.file)
            file, members = inventory.file, inventory.members
            yield from filter(None, [inventory.miscount()])
        seen = set()
        for member in members:
            if member.identifier in seen:
                message = f"lists {member.identifier} twice"
                yield Finding("duplicate-identifier", str(file), message, line=member.line)
            elif member.is_primary:
                yield from self._primary(label, file, member)
            # A later release lists as secondary what an earlier one delivered.
            self.listed.add(member.identifier)
            seen.add(member.identifier)

    def _primary(self, owner: _Label, file: Node, member: Member) -> Iterator[Finding]:
        identifier, _, line = member
        if identifier.parent != owner.identifier.lid:
            message = f"lists {identifier} as its own, which is no part of {owner.identifier.lid}"
            yield Finding("bad-inventory", str(file), message, line=line)
        is_outdated = self.present.is_superseded(owner.identifier)
        if identifier in self.present or (is_outdated and self.present.is_superseded(identifier)):
            return
        if owner.kind == BUNDLE:
            self.unknown.add(identifier.lid)
        if not self.is_whole:
            return
        if owner.kind == BUNDLE:
            message = f"lists the collection {identifier}, but no label has that identifier"
            yield Finding("missing-collection", str(file), message)
        elif self.expects(identifier):
            message = f"lists {identifier}, but no label has that identifier"
            yield Finding("missing-product", str(file), message, line=line)

    def _is_unlisted(self, identifier: Identifier) -> bool:
        return not (
            identifier in self.listed
            or identifier.parent in self.unknown
            or self.present.is_superseded(identifier)
        )

    def _unlisted_collections(self) -> Iterator[Finding]:
        if not self.bundles:
            # Whoever names a collection's own folder asks about that collection alone.
            is_named = any(label.file.parent == self.root for label in self.collections)
            if self.is_whole and not is_named:
                message = "holds the parts of a bundle, but no bundle label such as bundle.xml"
                yield Finding("missing-bundle", str(self.root), message)
            return
        for file, _, identifier in self.collections:
            if self._is_unlisted(identifier):
                message = f"{identifier} is not listed in {self.bundles[-1].file}"
                yield Finding("not-in-inventory", str(file), message)

    def _unlisted_products(self) -> Iterator[Finding]:
        collections = {label.identifier.lid for label in self.collections}
        homeless: defaultdict[str, list[Node]] = defaultdict(list)
        for file, _, identifier in self.products:
            if not self._is_unlisted(identifier):
                continue
            if identifier.parent in collections:
                message = f"{identifier} is not listed in its collection's inventory"
                yield Finding("not-in-inventory", str(file), message)
            else:
                homeless[identifier.parent].append(file)
        for lid, (first, *others) in homeless.items():
            more = f"; so do {plural(len(others), 'more product')}" if others else ""
            message = f"belongs to the collection {lid}, which has no label here{more}"
            yield Finding("missing-collection", str(first), message)
