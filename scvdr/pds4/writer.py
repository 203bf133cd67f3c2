"""Write PDS4 labels: the general means, and tables from their layouts."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from scvdr.errors import error
from scvdr.pds4.label import data_type_of
from scvdr.records.fixed_tables import Placement
from scvdr.table.layout import Encoding, Field

MODEL_VERSION = "1.23.0.0"
_SCHEMATRON = "http://purl.oclc.org/dsdl/schematron"
# In the order that the schema asks for.
_CONSTANT_KINDS = (
    "saturated_constant", "missing_constant", "error_constant", "invalid_constant",
    "unknown_constant", "not_applicable_constant", "high_instrument_saturation",
    "high_representation_saturation", "low_instrument_saturation", "low_representation_saturation",
)  # fmt: skip
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Content = Element | str | int | float | None


class Dictionary(NamedTuple):
    """A PDS4 namespace. `schema` is the address of its .xsd and .sch, without the suffix."""

    prefix: str
    namespace: str
    schema: str


_COMMON = Dictionary(
    "", "http://pds.nasa.gov/pds4/pds/v1", "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00"
)


def tag(name: str, /, *contents: Content, **attributes: str) -> Element:
    """Return an element that holds text or other elements; None is left out."""
    element = Element(name, attributes)
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content is not None:
            element.text = _NOT_XML.sub("\ufffd", str(content))
    return element


def optional(name: str, text: Content) -> Element | None:
    """Return an element that holds a text, or None if there is no text."""
    return tag(name, text) if text else None


def in_bytes(name: str, number: int) -> Element:
    """Return an element that holds a number of bytes."""
    return tag(name, number, unit="byte")


def document(product_class: str, *areas: Content, using: Iterable[Dictionary] = ()) -> bytes:
    """Return a whole label, which may use other dictionaries beside the common one."""
    used = (_COMMON, *using)
    namespaces = {f"xmlns:{each.prefix}".rstrip(":"): each.namespace for each in used}
    namespaces["xmlns:xsi"] = "http://www.w3.org/2001/XMLSchema-instance"
    namespaces["xsi:schemaLocation"] = " ".join(f"{d.namespace} {d.schema}.xsd" for d in used)
    root = tag(product_class, *areas, **namespaces)
    indent(root)
    lines = (
        '<?xml version="1.0" encoding="UTF-8"?>',
        *(f'<?xml-model href="{each.schema}.sch" schematypens="{_SCHEMATRON}"?>' for each in used),
        tostring(root, encoding="unicode"),
    )
    return "".join(f"{line}\n" for line in lines).encode()


def text_header(offset: int, length: int, description: str) -> Element:
    """Return the Header element for a stretch of ASCII text."""
    return tag(
        "Header",
        in_bytes("offset", offset),
        in_bytes("object_length", length),
        tag("parsing_standard_id", "7-Bit ASCII Text"),
        tag("description", description),
    )


def binary_table(name: str, place: Placement, path: str, description: str | None = None) -> Element:
    """Return a Table_Binary. Fields that share their repetitions share a group."""
    layout = place.layout
    spare = Field("SPARE", 0, Encoding("uint", 1), description="Not used.")
    spares = (spare.repeated(each.offset, each.encoding.size, 1) for each in layout.spares)
    members = _members(sorted((*layout.fixed, *spares), key=lambda field: field.offset), path)
    record = tag(
        "Record_Binary", *members[:2], in_bytes("record_length", layout.size), *members[2:]
    )
    offset, records = in_bytes("offset", place.offset), tag("records", place.rows)
    return tag(
        "Table_Binary",
        tag("name", name),
        offset,
        records,
        optional("description", description),
        record,
    )


def _members(fields: Iterable[Field], path: str) -> list[Element]:
    """Return the counts of fields and of groups, and then each of them."""
    members: list[Element] = []
    singles = groups = 0
    for _, alike in groupby(fields, key=lambda field: (field.shape[:1], field.strides[:1])):
        waiting = list(alike)
        while waiting:
            first = waiting[0]
            if first.shape:
                inside = [f for f in waiting if f.offset < first.offset + first.strides[0]]
                groups += 1
                members.append(_group(inside, groups, path))
            else:
                inside = [first]
                singles += 1
                members.append(_field(first, singles, path))
            waiting = waiting[len(inside) :]
    return [tag("fields", singles), tag("groups", groups), *members]


def _group(fields: list[Field], number: int, path: str) -> Element:
    start, times, stride = fields[0].offset, fields[0].shape[0], fields[0].strides[0]
    inner = (
        replace(f, offset=f.offset - start, shape=f.shape[1:], strides=f.strides[1:])
        for f in fields
    )
    members = _members(inner, path)
    return tag(
        "Group_Field_Binary",
        tag("group_number", number),
        tag("repetitions", times),
        *members[:2],
        in_bytes("group_location", start + 1),
        in_bytes("group_length", times * stride),
        *members[2:],
    )


def _field(field: Field, number: int, path: str) -> Element:
    data_type = data_type_of(field.encoding)
    if data_type is None:
        raise error("unsupported", path, f"{field.name} is {field.encoding}, which is not migrated")
    constants = _constants(field, path)
    return tag(
        "Field_Binary",
        tag("name", field.name),
        tag("field_number", number),
        in_bytes("field_location", field.offset + 1),
        tag("data_type", data_type),
        in_bytes("field_length", field.encoding.size),
        optional("unit", field.unit),
        None if field.scale == 1 else tag("scaling_factor", field.scale),
        optional("value_offset", field.value_offset),
        optional("description", field.description),
        tag("Special_Constants", *constants) if constants else None,
    )


def _constants(field: Field, path: str) -> list[Element]:
    """Return the elements of a field's special constants. PDS4 has room for one of each kind."""
    stated = dict(field.named_constants)
    if len(stated) < len(set(field.named_constants)) or not stated.keys() <= set(_CONSTANT_KINDS):
        message = f"PDS4 has no words for all the special constants of {field.name}"
        raise error("unsupported", path, message)
    return [tag(kind, stated[kind]) for kind in _CONSTANT_KINDS if kind in stated]
