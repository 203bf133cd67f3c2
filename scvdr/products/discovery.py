"""Make products of files: one file by its content, or a folder's by their names."""

from __future__ import annotations

import re
from collections.abc import Iterator

from scvdr.errors import ScvdrError, error, warn
from scvdr.magellan.kinds import KINDS, Identity, Kind, identify, kinds_with_type
from scvdr.pds3.label import read_label, text_of
from scvdr.pds3.pointers import data_objects, find_data
from scvdr.pds4 import label as pds4_label
from scvdr.products.magellan import TABLE, MagellanProduct
from scvdr.products.pds3 import Pds3Product
from scvdr.products.pds4 import Pds4Product, identity_in_label
from scvdr.products.product import Product
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.preamble import MAX_PREAMBLE_BYTES, leading_units
from scvdr.storage.base import Node
from scvdr.storage.downloads import wrong_content
from scvdr.storage.names import clean_name

XML_SUFFIXES = (".XML", ".LBLX")
LABEL_SUFFIXES = (".LBL", *XML_SUFFIXES)
_NOT_PRODUCTS = ("INDEX", "CUMINDEX", "VOLDESC")
_NO_DATA_FOLDERS = ("CATALOG", "DOCUMENT", "LABEL", "SOFTWARE")
_PDS3_OPENING = re.compile(rb"\W{0,3}\s*(CCSD3|NJPL1I00PDS|PDS_VERSION_ID|ODL_VERSION_ID)")


def data_identity(name: str) -> Identity | None:
    """What a name says, if it is that of a data file on the discs."""
    return identify(name) if name.rpartition(".")[2].isdigit() else None


def product_at(file: Node) -> Product:
    """The product that a label or data file belongs to."""
    if file.suffix in XML_SUFFIXES:
        return _from_xml(file)
    if file.suffix in (".LBL", ".FMT", ".CAT"):
        return _from_label(file)
    head = file.read(0, 2048)
    if identity := data_identity(file.name):
        identity = _identity_by_content(file, head) or identity
        return MagellanProduct(file.parent, (file.name,), identity, data_file=file)
    if _PDS3_OPENING.match(head):
        return _from_label(file)
    if described := _described_beside(file):
        return described
    if identity := _identity_by_content(file, file.read(0, MAX_PREAMBLE_BYTES)):
        return MagellanProduct(file.parent, (file.name,), identity, data_file=file)
    if accident := wrong_content(head, str(file)):
        raise ScvdrError(accident)
    message = "is not a label, a Magellan data file, a disc image or a zip, or is cut off early"
    raise error("unknown-format", file, message)


def products_in(folder: Node) -> list[Product]:
    """The products directly in a folder. No data file is opened, and no label with a known name."""
    files = [child for child in folder.children() if not child.is_folder]
    products: dict[tuple[str, str], Product] = {}
    stems = set()
    for file in files:
        if identity := data_identity(file.name):
            found = MagellanProduct(folder, (file.name,), identity, data_file=file)
            rival = products.setdefault(("PDS3", found.name), found)
            if rival is not found:  # two spellings of one name: neither is hidden
                products["PDS3", file.parts[-1] + "/"] = found
            stems.add(file.stem.upper())
    for file in files:
        is_claimed = file.suffix == ".LBL" and file.stem.upper() in stems
        if file.suffix in LABEL_SUFFIXES and not is_claimed and (product := _listed(file)):
            products[product.standard, product.name] = product
    return sorted(products.values(), key=lambda product: product.name)


def products_below(folder: Node) -> Iterator[Product]:
    yield from products_in(folder)
    for child in folder.children():
        if child.is_folder and child.name.upper() not in _NO_DATA_FOLDERS:
            yield from products_below(child)


def companion(product: Product, kind: str) -> Product | None:
    """The product of another kind that lies beside this one and has its orbit."""
    if product.identity is None:
        return None
    identity, folder = product.identity._replace(kind=kind), product.folder
    name = identity.disc_name
    for spelling in (name,) if isinstance(product, MagellanProduct) else _xml_names(name):
        if file := folder.find(spelling):
            return product_at(file)
    others = [
        other
        for other in products_in(folder)
        if (other.kind, other.orbit, other.standard) == (kind, product.orbit, product.standard)
    ]
    # Within an orbit's own folder, files belong together even if their versions differ.
    is_orbit_folder = re.fullmatch(r"S\d{4}_\d\d", folder.name, re.IGNORECASE)
    return others[0] if len(others) == 1 and is_orbit_folder else None


def _xml_names(disc_name: str) -> list[str]:
    return [disc_name.replace(".", "_") + suffix for suffix in XML_SUFFIXES]


def _listed(label_file: Node) -> Product | None:
    """The product of a label met on a walk; None for documents, indexes and other XML."""
    identity = identify(label_file.name)
    if identity and label_file.suffix in XML_SUFFIXES:
        return Pds4Product(label_file, identity)
    if label_file.stem.upper() in _NOT_PRODUCTS:
        return None
    try:
        product = product_at(label_file)
        return product if product.tables else None
    except ScvdrError as fault:
        if fault.finding.code != "unknown-format":
            warn(fault.finding.adding("This label is left out."))
        return None


def _from_xml(file: Node) -> Product:
    label = pds4_label.read_label(file)
    product = Pds4Product(file, identify(file.name) or identity_in_label(label))
    product.label = label
    return product


def _from_label(file: Node) -> Product:
    label = read_label(file)
    table = data_objects(label, str(file)).get(TABLE)
    if table and table.pointer.file and table.pointer.file_name:
        stated = (text_of(table.block, key) or "" for key in ("^STRUCTURE", "SFDU_FORMAT_ID"))
        hints = {hint.upper() for hint in stated}
        kinds = [k for k in KINDS.values() if hints & {k.data_format, k.data_type.decode()}]
        name = clean_name(table.pointer.file_name)
        if identity := _choose(kinds, name, text_of(label, "NOTE"), text_of(label, "ORBIT_NUMBER")):
            data_file = find_data(file, table.pointer.file)
            base = (data_file or file).parent
            names = (data_file.name if data_file else table.pointer.file,)
            return MagellanProduct(base, names, identity, data_file=data_file, label_file=file)
    product = Pds3Product(file)
    product.label = label
    return product


def _described_beside(file: Node) -> Product | None:
    """The product of a label with the same stem, provided that it points to this file."""
    for suffix in LABEL_SUFFIXES:
        if label_file := file.parent.find(file.stem + suffix):
            product = product_at(label_file)
            for table in product.tables:
                try:
                    if product.file_of(table).name == file.name:
                        return product
                except ScvdrError as fault:
                    if fault.finding.code != "missing-file":
                        raise
    return None


def _identity_by_content(file: Node, head: bytes) -> Identity | None:
    units = leading_units(head) if head.startswith(sfdu.PRIMARY) else []
    kinds = [kind for unit in units for kind in kinds_with_type(unit.type)]
    keywords = sfdu.parse_keywords(units[0].body(head)) if units else {}
    name = file.name if identify(file.name) else keywords.get("PRODUCT_FILE_NAME", "")
    return _choose(kinds, name, keywords.get("PRODUCT_TYPE"), keywords.get("ORBIT_NUMBER"))


def _choose(
    kinds: list[Kind], name: str, product_type: str | None, orbit: str | None
) -> Identity | None:
    """Among the kinds that fit a file's types, the one that its name or keywords point to."""
    named = identify(name)
    if not kinds:
        return None
    if named and KINDS[named.kind] in kinds:
        return named
    kind = next((kind for kind in kinds if kind.product_type == product_type), kinds[-1])
    number = int(orbit) if orbit and re.fullmatch(r"\d{1,9}", orbit, re.ASCII) else None
    return Identity(kind.name, number, named and named.version)
