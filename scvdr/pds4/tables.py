"""From a Table_Binary or Table_Character element to a placement."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

import numpy as np

from scvdr.errors import error
from scvdr.pds4.label import class_of, integer_of, text_of
from scvdr.pds4.types import encoding_of
from scvdr.records.placement import Placement, check_layout
from scvdr.records.values import parse_number
from scvdr.table.layout import Constant, Encoding, Field, fixed_layout

MAX_GROUP_DEPTH = 16
_RADIX = re.compile(r"(2|8|16)#([0-9a-f]+)#|0x([0-9a-f]+)", re.IGNORECASE)
_REAL = Encoding("ascii_real", 1)


def placement_of(table: Element, path: str) -> Placement:
    record = next((child for child in table if class_of(child).startswith("Record_")), None)
    if record is None:
        raise error("bad-label", path, f"a {class_of(table)} describes no record")
    size = integer_of(record, "record_length", path, least=1)
    layout = check_layout(fixed_layout(size, _fields(record, path, depth=0)), path)
    return Placement(integer_of(table, "offset", path), integer_of(table, "records", path), layout)


def _fields(parent: Element, path: str, depth: int) -> Iterator[Field]:
    if depth > MAX_GROUP_DEPTH:
        raise error("limit", path, f"groups are nested more than {MAX_GROUP_DEPTH} deep")
    for child in parent:
        if class_of(child).startswith("Field_"):
            yield _field(child, path)
        elif class_of(child).startswith("Group_Field_"):
            offset = integer_of(child, "group_location", path, least=1) - 1
            times = integer_of(child, "repetitions", path, least=1)
            stride, rest = divmod(integer_of(child, "group_length", path, least=1), times)
            for field in _fields(child, path, depth + 1):
                if rest or field.end > stride:
                    message = f"{times:,} repetitions of {field.name} do not fit their group_length"
                    raise error("bad-label", path, message)
                yield field.repeated(offset, times, stride)


def _field(element: Element, path: str) -> Field:
    """Bit fields stay in their parent's value."""
    name, data_type = text_of(element, "name"), text_of(element, "data_type") or "?"
    if name is None:
        raise error("bad-label", path, "a field has no name")
    length = integer_of(element, "field_length", path, least=1)
    encoding = encoding_of(data_type, length)
    if encoding is None:
        message = f"data_type {data_type} of {length} bytes (field {name}) is not supported"
        raise error("unsupported", path, message)
    constants = element.findall("{*}Special_Constants/*")
    constants = [each for each in constants if not class_of(each).startswith("valid_")]
    texts = [(each.text or "").strip() for each in constants]
    return Field(
        name,
        integer_of(element, "field_location", path, least=1) - 1,
        encoding,
        unit=text_of(element, "unit"),
        description=text_of(element, "description") or "",
        scale=_number(element, "scaling_factor", path, default=1),
        value_offset=_number(element, "value_offset", path, default=0),
        special_constants=tuple(_constant(text, encoding) for text in texts),
        constant_kinds=tuple(map(class_of, constants)),
    )


def _number(element: Element, name: str, path: str, default: int) -> int | float:
    text = text_of(element, name)
    number = default if text is None else _constant(text, _REAL)
    if isinstance(number, str):
        raise error("bad-label", path, f"<{name}> is {number[:40]}, which is not a number")
    return number


def _constant(text: str, encoding: Encoding) -> Constant:
    """In the field's own type where it can be; `16#FF#` gives the stored bits."""
    if encoding.is_text:
        return text
    radix = _RADIX.fullmatch(text)
    with suppress(ValueError, OverflowError):
        if radix and encoding.form in ("int", "uint", "float"):
            bits = int(radix[2] or radix[3], int(radix[1] or 16)).to_bytes(encoding.size, "big")
            value: Constant = np.frombuffer(bits, encoding.stored.newbyteorder(">")).item()
            return value
    for written in (Encoding("ascii_int", 1, base=encoding.base), _REAL):
        with suppress(ValueError):
            return parse_number(text, written)
    return text
