"""A disc, or any folder of products."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator

from scvdr.caching import cached_property
from scvdr.errors import Finding, ScvdrError, error, plural, unknown_name, warn
from scvdr.magellan.kinds import Orbits, ProductFilter, identify
from scvdr.pds3.label import objects, read_label, text_of
from scvdr.pds3.parser import Label
from scvdr.pds3.pointers import find_volume_description, folders_up, is_volume_root
from scvdr.products.identify import data_identity
from scvdr.products.pds3 import read_index
from scvdr.products.product import Product
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.products.subset import Subset, read_subset
from scvdr.storage.names import name_key, path_key
from scvdr.storage.node import Node
from scvdr.table.table import Table
from scvdr.volumes.walk import FolderContents, contents_below


class Volume:
    """A disc, or any folder of products. `volume["ANF00376.1"]` gives one of them.

    Args:
        root: The top folder.
        is_shallow: Take only the products directly in that folder.

    Attributes:
        faults: What is wrong with the index or VOLDESC, as far as they have been read. The
            products can be read without either.
    """

    def __init__(self, root: Node, *, is_shallow: bool = False) -> None:
        self.root = root
        self.faults: list[Finding] = []
        self._is_shallow = is_shallow
        self._contents: FolderContents | None = None

    @property
    def path(self) -> str:
        return str(self.root)

    @cached_property
    def label(self) -> Label:
        """VOLDESC.CAT as a `pvl.PVLModule`, or None."""
        file = find_volume_description(self.root)
        return file and read_label(file)

    @cached_property
    def id(self) -> str | None:
        """As VOLDESC gives it, or else the index, or else a folder named like MG_2101."""
        try:
            for _, block in objects(self.label or {}):
                if stated := text_of(block, "VOLUME_ID"):
                    return stated
        except ScvdrError as fault:
            self._do_without(fault.finding)
        index = self._usable_index
        if index is not None and len(index) and "VOLUME_ID" in index:
            return str(index["VOLUME_ID"][0])
        return self.root.name.upper() if re.fullmatch(r"MG_\d{4}", self.root.name, re.I) else None

    @cached_property
    def index(self) -> Table | None:
        """INDEX.TAB, or None."""
        return read_index(self.root, "INDEX")

    @cached_property
    def cumulative_index(self) -> Table | None:
        """CUMINDEX.TAB, which also covers the earlier discs, or None."""
        return read_index(self.root, "CUMINDEX")

    @cached_property
    def _usable_index(self) -> Table | None:
        try:
            index = self.index
        except ScvdrError as fault:
            self._do_without(fault.finding.adding("The folders are searched instead."))
            return None
        is_ours = index is not None and "FILE_NAME" in index and "DIRECTORY_NAME" in index
        return index if is_ours else None

    @cached_property
    def products(self) -> list[Product]:
        """Every product: those of the index in its order, and then those that it lacks.

        No data file is opened.
        """
        indexed = self.indexed_products
        return self.walk() if indexed is None else indexed + self.unlisted(self.contents())

    def unlisted(self, found: FolderContents) -> list[Product]:
        """Return those products of the folders that the index does not list."""
        listed = {product.path.upper() for product in self.indexed_products or ()}
        return [product for product in found.products if product.path.upper() not in listed]

    @cached_property
    def indexed_products(self) -> list[Product] | None:
        """What the index lists, there or not; None without an index that names SCVDR files.

        Those that `fetch` was not asked for are in `unfetched_products` instead.
        """
        left_out = set(self.unfetched_products)
        return self._listed and [product for product in self._listed if product not in left_out]

    @cached_property
    def subset(self) -> Subset | None:
        """What `fetch` was asked for, if it made this folder."""
        try:
            return read_subset(self.root) if self.root.can_list() else None
        except ScvdrError as fault:
            self._do_without(fault.finding)
            return None

    @cached_property
    def unfetched_products(self) -> list[Product]:
        """What the index lists, but is absent because `fetch` was not asked for it."""
        if self.subset is None or self._listed is None:
            return []
        asked = {path.upper().rpartition("/")[2] for path in self.subset.products}
        asked.update(product.name for product in self.contents().products)
        return [product for product in self._listed if product.name not in asked]

    @cached_property
    def _listed(self) -> list[Product] | None:
        index = self._usable_index
        if index is None:
            return None
        products: dict[tuple[str, str], Product] = {}
        places = zip(index["DIRECTORY_NAME"].tolist(), index["FILE_NAME"].tolist(), strict=True)
        for number, (folder, name) in enumerate(places, 1):
            identity = data_identity(str(name))
            if identity is None:
                message = f"{name!r} is no SCVDR file name. The folders are searched instead."
                self._do_without(Finding("bad-index", index.path, message, record=number))
                return None
            products[folder, name] = MagellanProduct(self.root, (str(folder), name), identity)
        return self._own(list(products.values())) or None

    def unindexed_products(self) -> list[Product]:
        """Return the Magellan data files that the folders hold, but that the index lacks."""
        if self.indexed_products is None:
            return []
        return [
            each for each in self.unlisted(self.contents()) if isinstance(each, MagellanProduct)
        ]

    def walk(self) -> list[Product]:
        """Return the products that the folders hold, whatever the index says."""
        found = self.contents()
        for finding in found.unread:
            warn(finding.adding("It is left out."))
        return list(found.products)

    def contents(self, orbits: Container[int] | None = None) -> FolderContents:
        """Sort every file into products, documents and the rest.

        `orbits` saves looking into the folders of other orbits.
        """
        found = self._contents or contents_below(
            self.root, is_shallow=self._is_shallow, orbits=orbits
        )
        self._own(found.products)
        self._contents = found if orbits is None else self._contents
        return found

    def _do_without(self, fault: Finding) -> None:
        self.faults.append(fault)
        warn(fault)

    def _own(self, products: list[Product]) -> list[Product]:
        for product in products:
            product.volume_id = self.id
        return products

    @property
    def orbits(self) -> list[int]:
        return sorted({product.orbit for product in self if product.orbit is not None})

    def select(
        self, kind: str | Iterable[str] | None = None, orbits: Orbits | None = None
    ) -> list[Product]:
        """Return the products of these kinds and orbits."""
        return select(self.products, kind, orbits)

    def __getitem__(self, name: str) -> Product:
        """Return a product by its file's or label's name, in any case, with or without version."""
        matches = self._matching(name)
        if not matches:
            raise unknown_name("product", name, (product.name for product in self), self.path)
        if len(matches) > 1:
            rivals = " and ".join(product.path for product in matches)
            raise error("ambiguous-name", self.path, f"{name} could be {rivals}")
        return matches[0]

    def _matching(self, name: str) -> list[Product]:
        """Return the products of a name. The index comes first, since it needs no walk."""
        return matching(self.indexed_products or [], name) or matching(self.products, name)

    def _ipython_key_completions_(self) -> list[str]:
        return [product.name for product in self]

    def __contains__(self, name: str) -> bool:
        return bool(self._matching(name))

    def __iter__(self) -> Iterator[Product]:
        return iter(self.products)

    def __len__(self) -> int:
        return len(self.products)

    def __repr__(self) -> str:
        kinds = Counter(product.kind or "other" for product in self)
        held = ", ".join(f"{count} {kind}" for kind, count in sorted(kinds.items()))
        return f"<Volume {self.id or self.path}: {plural(len(self.orbits), 'orbit')}; {held}>"


def select(
    products: Iterable[Product],
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
) -> list[Product]:
    """Return the products of these kinds and orbits; None means all."""
    wanted = ProductFilter.of(kind, orbits)
    return [product for product in products if wanted.takes(product.kind, product.orbit)]


def volume_around(product: Product) -> Volume | None:
    """Return the volume that a product lies in, however it was opened."""
    root = next(filter(is_volume_root, folders_up(product.folder)), None)
    return Volume(root) if root else None


def volume_id_around(product: Product) -> str | None:
    """Return the id of the volume that a product lies in, if it lies in one."""
    try:
        volume = volume_around(product)
    except ScvdrError:
        return None  # its data file is missing, which reading it will report
    return None if volume is None else volume.id


def matching(products: list[Product], name: str) -> list[Product]:
    """Return the products that a name, or a folder and a name, could mean."""
    folder, _, file = str(name).replace("\\", "/").rpartition("/")
    key, identity = name_key(file), identify(name_key(file))
    if folder:
        products = [p for p in products if f"/{folder}/".upper() in path_key(f"/{p.path}")]
    if exact := [product for product in products if product.name.upper() == key]:
        return exact
    if identity is None:
        return [product for product in products if product.name.upper() == key.rpartition(".")[0]]
    return [
        product
        for product in products
        if (product.kind, product.orbit) == identity[:2]
        and identity.version in (None, product.version)
    ]
