"""Make products of files: one file by its content, or a folder's by their Magellan names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from scvdr.errors import ScvdrError, error
from scvdr.magellan.kinds import KINDS, Identity, Kind, identify, kinds_with_type
from scvdr.pds3.label import read_label, text_of
from scvdr.pds3.pointers import data_objects, find_data
from scvdr.pds4 import label as pds4_label
from scvdr.products.file_types import is_document, is_volumes_own
from scvdr.products.pds3 import Pds3Product
from scvdr.products.pds4 import Pds4Product, identity_in_label
from scvdr.products.product import Product
from scvdr.products.sfdu_product import TABLE, MagellanProduct
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.framing import MAX_PREAMBLE_BYTES, leading_units
from scvdr.storage.downloads import first_download_name, wrong_content
from scvdr.storage.names import clean_name
from scvdr.storage.node import Node

XML_SUFFIXES = (".XML", ".LBLX")
LABEL_SUFFIXES = (".LBL", *XML_SUFFIXES)
_HEAD_BYTES = 2048
_MOST_LABELS_SEARCHED = 32  # where there are more, each has its file's name
_ONLY_ON_SCVDR = ("ANF", "EDF", "NFF", "OIF", "SIF")
_MIGRATED_NAME = re.compile(r"[A-Z]{3}\d{5}_\d+\.DAT", re.IGNORECASE)
_PDS4_OPENING = re.compile(rb"\W{0,3}\s*<\?xml.*<Product_\w+\s", re.DOTALL)
_PDS3_OPENING = re.compile(rb"\W{0,3}\s*(CCSD3|NJPL1I00PDS|PDS_VERSION_ID|ODL_VERSION_ID)")


def data_identity(name: str) -> Identity | None:
    """Return the kind, orbit and version in a name, if it is that of a data file on the discs."""
    return identify(name) if name.rpartition(".")[2].isdigit() else None


def is_known_by_name(file: Node) -> bool:
    """Return whether a file is a label or a Magellan file, and so cannot be a disc."""
    return file.suffix in LABEL_SUFFIXES or identify(file.name) is not None


def product_at(file: Node) -> Product:
    """Return the product that a label or data file belongs to."""
    if file.suffix in XML_SUFFIXES:
        return _from_xml(file)
    if file.suffix in (".LBL", ".FMT", ".CAT"):
        return _from_label(file)
    head = file.read(0, _HEAD_BYTES)
    identity = data_identity(file.name)
    if identity and not _is_arcdr_header(file, head):
        identity = _identity_by_content(file, head) or identity
        return MagellanProduct(file.parent, (file.name,), identity, data_file=file)
    described = None if _PDS3_OPENING.match(head) else _described_beside(file)
    if product := described or product_by_content(file):
        return product
    raise unknown_file(file)


def owner_of(file: Node, likely: Product | None = None) -> Product | None:
    """Return the product that a file is part of, by its name or by the label that describes it.

    `likely` saves the search, unless the file's name says that it is of another kind.
    """
    named = identify(file.name)
    if likely is not None and (named is None or named.kind == likely.kind):
        return likely
    if data_identity(file.name) and not _is_arcdr_header(file):
        return named_products(file.parent, [file])[0][0]
    if is_volumes_own(file, None):
        return None  # an index is read in spite of its label's known faults
    with suppress(ScvdrError):  # a label that cannot be read is judged by itself
        if file.suffix in LABEL_SUFFIXES:
            return product_at(file)
        for product in _labelled_beside(file):
            if file in product.files():
                return product
        return None if is_document(file) else product_by_content(file)
    return None


def _labelled_beside(file: Node) -> Iterator[Product]:
    """Yield the products in a file's folder that could describe it, its namesake first."""
    labels = list(filter(None, (file.parent.find(file.stem + end) for end in LABEL_SUFFIXES)))
    if not labels and not identify(file.name):
        others = [
            each
            for each in file.parent.children()
            if each.suffix in LABEL_SUFFIXES and not (each.is_folder or identify(each.name))
        ]
        labels = others if len(others) <= _MOST_LABELS_SEARCHED else []
    for label_file in labels:
        with suppress(ScvdrError):
            yield product_at(label_file)


def product_by_content(file: Node) -> Product | None:
    """Return the product of a file that opens with a label or with Magellan's keywords."""
    head = file.read(0, _HEAD_BYTES)
    if _PDS3_OPENING.match(head):
        return _from_label(file)
    if _PDS4_OPENING.match(head):
        return _from_xml(file)
    # A migrated file keeps its keywords, but only its label knows how its records are padded.
    if head.startswith(sfdu.PRIMARY) and not _MIGRATED_NAME.fullmatch(file.name):
        identity = _identity_by_content(file, file.read(0, MAX_PREAMBLE_BYTES))
        if identity:
            return MagellanProduct(file.parent, (file.name,), identity, data_file=file)
    return None


def unknown_file(file: Node) -> ScvdrError:
    """Return the error for a file that is no product and no disc."""
    head = file.read(0, _HEAD_BYTES)
    if accident := wrong_content(head, str(file)):
        return ScvdrError(accident)
    message = (
        "has no label beside it that points to it, and does not start as a label, "
        "a Magellan data file, a disc image or an archive does"
    )
    return error("unknown-format", file, message)


def named_products(folder: Node, files: list[Node]) -> tuple[list[Product], list[Node]]:
    """Return the products that files are by their Magellan names, and the other files."""
    named = {file: identity for file in files if (identity := identify(file.name))}
    data = {file: identity for file, identity in named.items() if file.suffix[1:].isdigit()}
    company = {identity[1:] for identity in data.values() if identity.kind in _ONLY_ON_SCVDR}
    products: list[Product] = []
    owned: set[str] = set()
    for file, identity in named.items():
        if file.suffix in XML_SUFFIXES:
            products.append(Pds4Product(file, identity))
            owned.update((file.name.upper(), f"{file.stem.upper()}.DAT"))
        elif file in data and (identity[1:] in company or not _is_arcdr_header(file)):
            products.append(MagellanProduct(folder, (file.name,), identity, data_file=file))
            owned.update((file.name.upper(), f"{file.stem.upper()}.LBL"))
    return products, [file for file in files if file.name.upper() not in owned]


def companion(product: Product, kind: str) -> Product | None:
    """Return the product of another kind that lies beside this one and has its orbit."""
    if product.identity is None:
        return None
    identity, folder = product.identity._replace(kind=kind), product.folder
    name = identity.disc_name
    for spelling in (name,) if isinstance(product, MagellanProduct) else _xml_names(name):
        if file := folder.find(spelling):
            return product_at(file)
    files = [child for child in folder.children() if not child.is_folder]
    others = [
        other
        for other in named_products(folder, files)[0]
        if (other.kind, other.orbit, other.standard) == (kind, product.orbit, product.standard)
    ]
    # Within an orbit's own folder, files belong together even if their versions differ.
    is_orbit_folder = re.fullmatch(r"S\d{4}_\d\d", folder.name, re.IGNORECASE)
    return others[0] if len(others) == 1 and is_orbit_folder else None


def anf_files(product: Product) -> list[Node]:
    """Return the files that can give an NFF its places, without opening any."""
    if product.kind != "NFF" or product.identity is None:
        return []
    anf, folder = product.identity._replace(kind="ANF"), product.folder
    listed = [file for file in folder.children() if (identify(file.name) or ())[:2] == anf[:2]]
    # A server may refuse to list its folders.
    return listed or list(filter(None, [folder.find(anf.disc_name)]))


def _xml_names(disc_name: str) -> list[str]:
    return [disc_name.replace(".", "_") + suffix for suffix in XML_SUFFIXES]


def _is_arcdr_header(file: Node, head: bytes | None = None) -> bool:
    """Return whether an OHF is the ARCDR's, which has another record, in VAX numbers."""
    if not file.name.upper().startswith("OHF"):
        return False
    try:
        head = file.read(0, _HEAD_BYTES) if head is None else head
        if KINDS["OHF"].data_type in head:
            return False
        label_file = file.parent.find(f"{file.stem}.LBL")
        data_set = label_file and text_of(read_label(label_file), "DATA_SET_ID")
    except ScvdrError:
        return False  # reading it as SCVDR's reports the damage
    return b"DATA_FORMAT_TYPE=VAX" in head or "CDR-ALT/RAD" in (data_set or "")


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
    """Return the product of a label with the same stem, provided that it points to this file."""
    # A browser or an editor may have added .txt to a label's name.
    for suffix in (*LABEL_SUFFIXES, ".LBL.TXT", ".XML.TXT"):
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
    names = (file.name, first_download_name(file.name) or "")
    name = next(filter(identify, names), keywords.get("PRODUCT_FILE_NAME", ""))
    return _choose(kinds, name, keywords.get("PRODUCT_TYPE"), keywords.get("ORBIT_NUMBER"))


def _choose(
    kinds: list[Kind], name: str, product_type: str | None, orbit: str | None
) -> Identity | None:
    """Return the identity among `kinds` that a file's name or keywords point to."""
    named = identify(name)
    if not kinds:
        return None
    if named and KINDS[named.kind] in kinds:
        return named
    kind = next((kind for kind in kinds if kind.product_type == product_type), kinds[-1])
    number = int(orbit) if orbit and re.fullmatch(r"\d{1,9}", orbit, re.ASCII) else None
    return Identity(kind.name, number, named and named.version)
