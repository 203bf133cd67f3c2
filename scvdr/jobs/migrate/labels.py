"""The PDS4 labels of a migration: products, collections and the bundle."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from scvdr.magellan.kinds import KINDS
from scvdr.pds4.writer import MODEL_VERSION, Dictionary, document, in_bytes, optional, tag
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.records.migrated import bare_name
from scvdr.table.serialize import jsonable
from scvdr.version import VERSION

_CONTEXT = "urn:nasa:pds:context"
_SIGNATURE = "Migrated from PDS3 by scvdr"
_ORIGIN = f"{_SIGNATURE} {VERSION}; not an official PDS release."
_MAGELLAN = Dictionary(
    "mgn",
    "http://pds.nasa.gov/pds4/mission/mgn/v1",
    "https://pds.nasa.gov/pds4/mission/mgn/v1/PDS4_MGN_1N00_1100",
)
# All that the Magellan dictionary allows.
_PHASES = ("Aerobraking", "Primary Mission", *(f"Mapping Cycle {n}" for n in range(1, 7)))
_LAST_ORBIT = 20000
_TIME = re.compile(r"\d{4}-\d\d-\d\d(T\d\d(:\d\d(:\d\d(\.\d{1,6})?)?)?)?", re.ASCII)


def is_ours(label: bytes) -> bool:
    """Return whether any release of scvdr wrote this label."""
    return _SIGNATURE.encode() in b" ".join(label.split())


def collection_id(kind: str) -> str:
    """Return the last part of the identifier of a kind's collection."""
    return f"data_{kind.lower()}"


def product_label(
    product: MagellanProduct, lid: str, file: Element, objects: Iterable[Element]
) -> bytes:
    """Return the label of a migrated product, whose `file` holds these `objects`."""
    title = f"Magellan SCVDR {product.about.title} product {product.name}"
    if product.keywords.get("DATA_ORIGIN") == "SYNTHETIC":
        title += " (synthetic data)"
    times = (
        _time(f"{end}_date_time", product.facts.get(f"{end.upper()}_TIME"), product.kind == "GMF")
        for end in ("start", "stop")
    )
    return document(
        "Product_Observational",
        _identification("Product_Observational", lid, f"{product.version or 1}.0", title),
        tag(
            "Observation_Area",
            tag("Time_Coordinates", *times),
            *_context("data"),
            _mission_area(product),
        ),
        tag("File_Area_Observational", file, *objects),
        using=[_MAGELLAN],
    )


def _mission_area(product: MagellanProduct) -> Element:
    """Return the Mission_Area as the archive writes it, with the volume's id in lower case."""
    stated = product.facts.get("MISSION_PHASE_NAME", ())
    phases = stated if isinstance(stated, list | tuple | set | frozenset) else [stated]
    names = {bare_name(str(phase)) for phase in phases}
    orbit = product.orbit if (product.orbit or 0) <= _LAST_ORBIT else None
    volume = (product.volume_id or "").lower()
    parameters = tag(
        "mgn:Magellan_Parameters",
        tag("mgn:product_type", "SCVDR"),
        optional("mgn:product_version_id", product.version),
        optional("mgn:orbit_number", orbit),
        *(tag("mgn:mission_phase_name", each) for each in _PHASES if bare_name(each) in names),
        optional("mgn:original_pds_volume_id", volume[:255] if volume.isascii() else None),
    )
    return tag("Mission_Area", parameters)


def file_element(name: str, pieces: Iterable[bytes | memoryview], comment: str = "") -> Element:
    """Return the File element, with size and MD5, of a file made of these pieces."""
    digest, size = hashlib.md5(usedforsecurity=False), 0
    for piece in pieces:
        digest.update(piece)
        size += len(piece)
    return tag(
        "File",
        tag("file_name", name),
        in_bytes("file_size", size),
        tag("md5_checksum", digest.hexdigest()),
        optional("comment", comment and f"{comment} {_ORIGIN}"),
    )


def collection_label(prefix: str, kind: str, file: Element, members: int) -> bytes:
    """Return the label of a kind's collection, whose inventory is `file`."""
    columns = (("Member Status", "ASCII_String", 1), ("LIDVID_LID", "ASCII_LIDVID_LID", 255))
    fields = (
        tag(
            "Field_Delimited",
            tag("name", name),
            tag("field_number", number),
            tag("data_type", data_type),
            in_bytes("maximum_field_length", length),
        )
        for number, (name, data_type, length) in enumerate(columns, 1)
    )
    inventory = tag(
        "Inventory",
        in_bytes("offset", 0),
        tag("parsing_standard_id", "PDS DSV 1"),
        tag("records", members),
        tag("record_delimiter", "Carriage-Return Line-Feed"),
        tag("field_delimiter", "Comma"),
        tag("Record_Delimited", tag("fields", len(columns)), tag("groups", 0), *fields),
        tag("reference_type", "inventory_has_member_product"),
    )
    lid, title = f"{prefix}:{collection_id(kind)}", f"Magellan SCVDR {KINDS[kind].title} products"
    return document(
        "Product_Collection",
        _identification("Product_Collection", lid, "1.0", title, is_cited=True),
        tag("Context_Area", *_context("collection")),
        tag("Collection", tag("collection_type", "Data")),
        tag("File_Area_Inventory", file, inventory),
    )


def bundle_label(prefix: str, kinds: Iterable[str]) -> bytes:
    """Return the label of a bundle with a collection for each of these kinds."""
    members = (
        tag(
            "Bundle_Member_Entry",
            tag("lidvid_reference", f"{prefix}:{collection_id(kind)}::1.0"),
            tag("member_status", "Primary"),
            tag("reference_type", "bundle_has_data_collection"),
        )
        for kind in kinds
    )
    return document(
        "Product_Bundle",
        _identification("Product_Bundle", prefix, "1.0", "Magellan SCVDR products", is_cited=True),
        tag("Context_Area", *_context("bundle")),
        tag("Bundle", tag("bundle_type", "Archive")),
        *members,
    )


def _identification(
    product_class: str, lid: str, version: str, title: str, is_cited: bool = False
) -> Element:
    year = datetime.now(UTC).year
    citation = tag(
        "Citation_Information", tag("publication_year", year), tag("description", _ORIGIN)
    )
    return tag(
        "Identification_Area",
        tag("logical_identifier", lid),
        tag("version_id", version),
        tag("title", title),
        tag("information_model_version", MODEL_VERSION),
        tag("product_class", product_class),
        citation if is_cited else None,
    )


def _time(name: str, moment: object, is_timeless: bool) -> Element:
    text = str(jsonable(moment)).removesuffix("Z")  # a label may quote it, or give a date alone
    if _TIME.fullmatch(text):
        return tag(name, f"{text}Z")
    return tag(
        name, **{"nilReason": "inapplicable" if is_timeless else "unknown", "xsi:nil": "true"}
    )


def _context(owner: str) -> list[Element]:
    def entry(element: str, name: str, kind: str, lid: str, relation: str) -> Element:
        link = tag("lid_reference", f"{_CONTEXT}:{lid}"), tag("reference_type", relation)
        return tag(element, tag("name", name), tag("type", kind), tag("Internal_Reference", *link))

    mission = ("Magellan", "Mission", "investigation:mission.magellan")
    host = (
        "The Magellan Spacecraft",
        "Host",
        "instrument_host:spacecraft.mgn",
        "is_instrument_host",
    )
    radar = (
        "Magellan Spacecraft Radar System",
        "Instrument",
        "instrument:mgn.rdrs",
        "is_instrument",
    )
    return [
        entry("Investigation_Area", *mission, f"{owner}_to_investigation"),
        tag("Observing_System", *(entry("Observing_System_Component", *c) for c in (host, radar))),
        entry(
            "Target_Identification", "Venus", "Planet", "target:planet.venus", f"{owner}_to_target"
        ),
    ]
