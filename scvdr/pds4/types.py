"""PDS4 data type names, both ways."""

import re

from scvdr.table.layout import Encoding, Form

_FAMILIES: dict[str, Form] = {"Signed": "int", "Unsigned": "uint", "Complex": "complex"}
_SIZED = re.compile(r"(Signed|Unsigned|Complex)(MSB|LSB)(\d\d?)|IEEE754(MSB|LSB)(Single|Double)")
_NAMED: dict[str, tuple[Form, int]] = {
    "SignedByte": ("int", 10),
    "UnsignedByte": ("uint", 10),
    "SignedBitString": ("bytes", 10),
    "UnsignedBitString": ("bytes", 10),
    "UTF8_String": ("utf8", 10),
    "ASCII_Real": ("ascii_real", 10),
    "ASCII_Boolean": ("ascii_bool", 10),
    "ASCII_Integer": ("ascii_int", 10),
    "ASCII_NonNegative_Integer": ("ascii_int", 10),
    "ASCII_Numeric_Base2": ("ascii_int", 2),
    "ASCII_Numeric_Base8": ("ascii_int", 8),
    "ASCII_Numeric_Base16": ("ascii_int", 16),
}


def encoding_of(data_type: str, length: int) -> Encoding | None:
    """None for an unknown type, or a length that the type cannot have."""
    if sized := _SIZED.fullmatch(data_type):
        size = int(sized[3]) if sized[3] else {"Single": 4, "Double": 8}[sized[5]]
        form = _FAMILIES.get(sized[1], "float")
        encoding = Encoding(form, size, ">" if "MSB" in data_type else "<")
        return encoding if size == length and encoding.is_valid else None
    if data_type in _NAMED:
        form, base = _NAMED[data_type]
        is_misfit = data_type.endswith("Byte") and length != 1
        return None if is_misfit else Encoding(form, length, base=base)
    return Encoding("text", length) if data_type.startswith("ASCII_") else None


def numeral_for(data_type: str, length: int) -> Encoding | None:
    """A binary integer or real as it would be in characters; None for any other type."""
    if data_type.startswith("IEEE754"):
        return Encoding("ascii_real", length)
    is_integer = data_type.startswith(("Signed", "Unsigned")) and "BitString" not in data_type
    return Encoding("ascii_int", length) if is_integer else None


def data_type_of(encoding: Encoding) -> str | None:
    """None for an encoding that we do not write."""
    order = "MSB" if encoding.order == ">" else "LSB"
    if encoding.form == "float":
        return f"IEEE754{order}{'Single' if encoding.size == 4 else 'Double'}"
    if encoding.form in ("int", "uint"):
        sign = "Signed" if encoding.form == "int" else "Unsigned"
        return f"{sign}Byte" if encoding.size == 1 else f"{sign}{order}{encoding.size}"
    return "ASCII_String" if encoding.form == "text" else None
