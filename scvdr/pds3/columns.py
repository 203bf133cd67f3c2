"""What a COLUMN object says of its values: their type, unit, scaling and special constants."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from scvdr.errors import Finding, error
from scvdr.pds3.label import objects, text_of, value_of
from scvdr.pds3.syntax import Label
from scvdr.records.values import valid_range, with_conversions
from scvdr.table.layout import Encoding, Field, Form

_BINARY_TYPES: dict[str, tuple[Form, Literal["<", ">"]]] = {
    **{f"{host}INTEGER": ("int", ">") for host in ("", "MSB_", "SUN_", "MAC_", "IBM_")},
    **{f"{host}UNSIGNED_INTEGER": ("uint", ">") for host in ("", "MSB_", "SUN_", "MAC_", "IBM_")},
    **{f"{host}INTEGER": ("int", "<") for host in ("LSB_", "PC_", "VAX_")},
    **{f"{host}UNSIGNED_INTEGER": ("uint", "<") for host in ("LSB_", "PC_", "VAX_")},
    **dict.fromkeys(("IEEE_REAL", "REAL", "FLOAT", "SUN_REAL", "MAC_REAL"), ("float", ">")),
    **dict.fromkeys(("IEEE_COMPLEX", "COMPLEX"), ("complex", ">")),
    **dict.fromkeys(("VAX_REAL", "VAX_DOUBLE"), ("vax", "<")),
    **dict.fromkeys(("BIT_STRING", "MSB_BIT_STRING", "N/A"), ("bytes", ">")),
    **dict.fromkeys(("LSB_BIT_STRING", "VAX_BIT_STRING"), ("bytes", "<")),
    "BOOLEAN": ("uint", ">"),
    "IBM_REAL": ("ibm", ">"),
    "PC_REAL": ("float", "<"),
    "PC_COMPLEX": ("complex", "<"),
}
_TEXT_TYPES: dict[str, Form] = {
    **dict.fromkeys(("CHARACTER", "TIME", "DATE"), "text"),
    "ASCII_INTEGER": "ascii_int",
    "ASCII_REAL": "ascii_real",
}
# These mean text in a table of text, and big-endian binary in any other.
_OF_EITHER_KIND = ("INTEGER", "UNSIGNED_INTEGER", "REAL", "FLOAT", "BOOLEAN")
_AS_TEXT: dict[Form, Form] = {
    **dict.fromkeys(("int", "uint"), "ascii_int"),
    **dict.fromkeys(("float", "vax", "ibm"), "ascii_real"),
}
# Each keyword with its nearest in PDS4. Before 1995 they had no _CONSTANT.
_CONSTANTS = {
    **{
        f"{word}{ending}": f"{word.lower()}_constant"
        for word in ("MISSING", "INVALID", "NOT_APPLICABLE", "UNKNOWN", "ERROR", "SATURATED")
        for ending in ("_CONSTANT", "")
    },
    "NULL_CONSTANT": "missing_constant",
    "NULL": "missing_constant",
    "INFINITY_CONSTANT": "saturated_constant",
    **{
        f"{side}_{short}_SATURATION": f"{side.lower()}_{word}_saturation"
        for side in ("HIGH", "LOW")
        for short, word in (("INSTR", "instrument"), ("REPR", "representation"))
    },
}


def data_type(column: Label) -> str:
    stated = column.get("DATA_TYPE", column.get("ITEM_TYPE", ""))
    return str(stated).upper().replace(" ", "_")


def is_binary_only(column: Label) -> bool:
    """Whether a column's type is one that no table of text should have."""
    stated = data_type(column)
    is_number = stated in _BINARY_TYPES and _BINARY_TYPES[stated][0] in _AS_TEXT
    return is_number and stated not in _OF_EITHER_KIND


def encoding_of(column: Label, size: int, as_text: bool) -> Encoding | None:
    """None for an unknown type, or a size that the type cannot have."""
    stated = data_type(column)
    if str(column.get("NAME")).upper() == "SPARE":
        return Encoding("bytes", size)
    if stated in _TEXT_TYPES:
        return Encoding(_TEXT_TYPES[stated], size)
    if stated not in _BINARY_TYPES:
        return None
    form, order = _BINARY_TYPES[stated]
    if not as_text:
        return encoding if (encoding := Encoding(form, size, order)).is_valid else None
    if stated in ("BOOLEAN", "N/A"):
        return Encoding("text", size)  # labels spell their truth values in many ways
    return Encoding(_AS_TEXT[form], size) if form in _AS_TEXT else None


def described(column: Label, field: Field, path: str) -> tuple[Field, list[Finding]]:
    """The field with all that its column says of it. Bit columns stay in their parent's value."""
    for inner, _ in objects(column):
        if inner not in ("ALIAS", "BIT_COLUMN"):
            raise error("unsupported", path, f"{inner} (in column {field.name}) is not supported")
    if value_of(column, "BIT_MASK") not in (None, 256**field.encoding.size - 1):
        raise error("unsupported", path, f"BIT_MASK (in column {field.name}) is not supported")
    aliases = (alias for inner, alias in objects(column) if inner == "ALIAS")
    names = (text_of(alias, "ALIAS_NAME") or text_of(alias, "NAME") for alias in aliases)
    field = replace(
        field,
        unit=text_of(column, "UNIT") or text_of(column, "UNITS"),
        description=text_of(column, "DESCRIPTION") or "",
        aliases=tuple(filter(None, names)),
        valid_range=valid_range(text_of(column, "VALID_MINIMUM"), text_of(column, "VALID_MAXIMUM")),
    )
    spelling: dict[str, list[str]] = getattr(column, "spelling", {})
    factor, offset = (
        ", ".join(spelling.get(key, ())) or None for key in ("SCALING_FACTOR", "OFFSET")
    )
    constants = [(kind, text) for key, kind in _CONSTANTS.items() for text in spelling.get(key, ())]
    return with_conversions(field, (factor, offset), constants, path)
