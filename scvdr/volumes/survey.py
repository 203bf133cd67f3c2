"""The one survey of a job's sources, in which every file met has a place."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, error
from scvdr.magellan.kinds import identify
from scvdr.pds4.inventory import COLLECTION, identify_label, read_inventory
from scvdr.products.file_types import is_bundle_label, is_root
from scvdr.products.identify import XML_SUFFIXES, is_known_by_name, product_at
from scvdr.products.product import Product
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.products.subset import Subset
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.locate import Source, locate, unpack
from scvdr.storage.names import path_key
from scvdr.storage.node import Node
from scvdr.volumes.expected import by_cumulative_index
from scvdr.volumes.volume import Volume, select, volume_id_around
from scvdr.volumes.walk import FolderContents

Opened = Volume | Product

MAX_NESTING = 8


@dataclass
class VolumeInventory(FolderContents):
    """One volume or folder with its files; `volume` is None for a file that was named alone.

    `products` include those that the index lists but that are `unreached`, each for its reason,
    those that it lists but that are `unlabelled`, and those that are there but `unindexed`.
    """

    volume: Volume | None = None
    unreached: dict[Product, Finding] = field(default_factory=dict)
    unindexed: list[Product] = field(default_factory=list)
    unlabelled: list[Product] = field(default_factory=list)


@dataclass
class Survey:
    """What some sources hold. The lists are those of `FolderContents`, over all the inventories."""

    inventories: list[VolumeInventory]

    @property
    def volumes(self) -> list[Volume]:
        return [each.volume for each in self.inventories if each.volume is not None]

    @property
    def products(self) -> list[Product]:
        return [product for each in self.inventories for product in each.products]

    @property
    def unread(self) -> list[Finding]:
        return [finding for each in self.inventories for finding in each.unread]

    @property
    def passed_over(self) -> list[str]:
        return [name for each in self.inventories for name in each.passed_over]

    @property
    def other_files(self) -> list[Node]:
        return [file for each in self.inventories for file in each.other_files]


def survey_source(source: Source | Opened, orbits: Container[int] | None = None) -> Survey:
    """Find every volume and product of one source that is no catalogue.

    `orbits` saves looking into the folders of other orbits. A source that is not there at all is
    an error: it is more likely mistyped than damaged.
    """
    if isinstance(source, Opened):
        return Survey(inventories_of(source, orbits))
    return survey_node(locate(source), orbits)


def survey_node(node: Node, orbits: Container[int] | None = None) -> Survey:
    """Find every volume and product in a file or folder."""
    try:
        if _is_collection_label(node):
            found = [_collection(node, orbits)]
        else:
            found = inventories_of(open_node(node), orbits)
    except ScvdrError as fault:
        found = [VolumeInventory(unread=[fault.finding])]
    _refuse_if_absent(node, found)
    return Survey(found)


def open_node(node: Node) -> Opened:
    """Return the product that a file is, or else its top folder, which may hold many volumes."""
    if not node.is_folder and is_bundle_label(node):
        return Volume(node.parent)
    root = node if node.is_folder else None if is_known_by_name(node) else unpack(node)
    return product_at(node) if root is None else Volume(root)


def inventories_of(opened: Opened, orbits: Container[int] | None = None) -> list[VolumeInventory]:
    """Return one inventory for a product, or one for a folder and for each disc below it."""
    if isinstance(opened, Volume):
        return list(_inventories(opened, orbits, depth=0))
    inventory = VolumeInventory([opened])
    opened.volume_id = opened.volume_id or volume_id_around(opened)
    if opened.kind is None and opened.tables:
        inventory.note_objects(opened)
    return [inventory]


def nothing_in(path: object) -> ScvdrError:
    """Return the error for a source that holds nothing to read."""
    return error("no-products", path, "holds no volume, label or Magellan data file")


def _is_collection_label(node: Node) -> bool:
    with suppress(ScvdrError):  # opening it says what is wrong
        if not node.is_folder and node.suffix in XML_SUFFIXES and not identify(node.name):
            return identify_label(node)[0] == COLLECTION
    return False


def _collection(label: Node, orbits: Container[int] | None) -> VolumeInventory:
    """Return those files below a collection's label that its inventory lists."""
    listed = read_inventory(label)
    lids = {member.identifier.lid for member in listed.members}
    kinds = {named.kind for lid in lids if (named := identify(lid.rpartition(":")[2]))}

    def may_be_member(name: str) -> bool:
        named = identify(name)
        return named is None or named.kind in kinds

    def is_member(file: Node | None) -> bool:
        if file is None or file.suffix not in XML_SUFFIXES or not may_be_member(file.name):
            return False
        try:
            return identify_label(file)[1].lid in lids
        except ScvdrError:
            return identify(file.name) is not None  # reading the product reports it

    found = _inventory(Volume(label.parent), orbits)
    found.products = [product for product in found.products if is_member(product.label_file)]
    found.other_files = [label, listed.file, *filter(is_member, found.other_files)]
    found.unread = [
        each for each in found.unread if may_be_member(re.split(r"[/\\]", each.path)[-1])
    ]
    return found


def _refuse_if_absent(node: Node, found: list[VolumeInventory]) -> None:
    if any(each.volume is not None or each.products for each in found):
        return
    unread = [finding for each in found for finding in each.unread]
    if not unread:
        raise nothing_in(node)
    if unread[0].has(Trait.UNREACHED | Trait.REQUEST) and unread[0].path in (str(node), ""):
        raise ScvdrError(unread[0])
    is_medium = not (node.is_folder or is_known_by_name(node))
    if is_medium and all(finding.code == "unsupported" for finding in unread):
        raise ScvdrError(unread[0])  # a form that is not read is no damage


def _inventories(
    volume: Volume, orbits: Container[int] | None, depth: int
) -> Iterator[VolumeInventory]:
    try:
        if depth > MAX_NESTING:
            raise error("limit", volume.path, f"lies more than {MAX_NESTING} volumes deep")
        inventory = _inventory(volume, orbits)
    except ScvdrError as fault:
        yield VolumeInventory(unread=[fault.finding])
        return
    is_image = isinstance(volume.root.store, IsoStore) and not volume.root.parts
    if (
        depth
        and is_image
        and inventory.volume is None
        and not (inventory.discs or inventory.unread)
    ):
        inventory.unread.append(nothing_in(volume.path).finding)
    for root in inventory.discs:
        yield from _inventories(Volume(root), orbits, depth + 1)
    yield inventory


def _inventory(volume: Volume, orbits: Container[int] | None) -> VolumeInventory:
    found = volume.contents(orbits)
    inventory = VolumeInventory(
        list(found.products),
        found.discs,
        list(found.unread),
        list(found.passed_over),
        found.other_files,
    )
    if found.products or is_root(volume.root):
        inventory.volume = volume
    indexed = volume.indexed_products
    if indexed is not None:
        _hold_against_index(inventory, volume, select(indexed, None, orbits))
        unlisted = volume.unlisted(found)
        inventory.products += unlisted
        inventory.unindexed = [product for product in unlisted if product.standard == "PDS3"]
    elif inventory.volume is not None and not volume.subset:
        _hold_against_cumulative_index(inventory, volume, orbits)
    if volume.subset:
        named = {path_key(product.path) for product in indexed or ()}
        named |= {path_key(f"{each.path.rpartition('.')[0]}.LBL") for each in inventory.unreached}
        absent = _not_arrived(volume.root, volume.subset)
        inventory.unread += (finding for finding in absent if path_key(finding.path) not in named)
    return inventory


def _not_arrived(root: Node, subset: Subset) -> Iterator[Finding]:
    for path in {path.upper(): path for path in (*subset.products, *subset.sizes)}.values():
        if root.find(*path.split("/")) is None:
            message = "is not there, though it was to be fetched; run `scvdr fetch` again"
            yield Finding("missing-file", root.path_below(*path.split("/")), message)


def _hold_against_index(inventory: VolumeInventory, volume: Volume, indexed: list[Product]) -> None:
    """Take the index's products in its order, and note those that the folders lack."""
    inventory.products = list(indexed)
    refusals = {path_key(f.path): f for f in inventory.unread if f.code == "missing-file"}
    # Where a server lists no folder, the index says what to ask for.
    if refusal := refusals.get(path_key(volume.path)):
        _pass_over(inventory, refusal)
        if not volume.root.children():
            return
    reached, unreached = set[str](), set[str]()
    for product in (each for each in indexed if isinstance(each, MagellanProduct)):
        folder = path_key(product.path).rpartition("/")[0]
        try:
            file = product.data_file
            if file.parent.find(f"{file.stem}.LBL") is None:
                inventory.unlabelled.append(product)
            reached.add(folder)
        except ScvdrError as fault:
            inventory.unreached[product] = _unreached(product, refusals.get(folder, fault.finding))
            unreached.add(folder)
    for folder in sorted(refusals.keys() & (reached - unreached)):
        _pass_over(inventory, refusals[folder])


def _hold_against_cumulative_index(
    inventory: VolumeInventory, volume: Volume, orbits: Container[int] | None
) -> None:
    """Add the listed products that a server gives without listing them, and note the absent."""
    met = {product.name.upper() for product in inventory.products}
    reached, unreached = set[str](), set[str]()
    for product in (each for each in by_cumulative_index(volume, orbits) if each.name not in met):
        folder = path_key(product.path).rpartition("/")[0]
        with suppress(ScvdrError):
            if volume.root.store.is_remote and product.data_file:
                inventory.products.append(product)
                reached.add(folder)
                continue
        unreached.add(folder)
        message = "is not there, though the cumulative index lists it"
        inventory.unread.append(Finding("missing-file", product.path, message))
    for refusal in [f for f in inventory.unread if path_key(f.path) in reached - unreached]:
        _pass_over(inventory, refusal)


def _pass_over(inventory: VolumeInventory, refusal: Finding) -> None:
    inventory.unread.remove(refusal)
    inventory.passed_over.append(f"{refusal}, so only the index's files were looked at")


def _unreached(product: Product, cause: Finding) -> Finding:
    if path_key(cause.path) == path_key(product.path):
        return cause
    return replace(cause, path=product.path, message=f"cannot be reached: {cause}", byte=None)
