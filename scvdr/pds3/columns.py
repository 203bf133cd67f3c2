"""What a COLUMN object says of its values: their type, unit, scaling and special constants."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from scvdr.errors import Finding, error
from scvdr.pds3.label import integer_of, objects, text_of, value_of
from scvdr.pds3.parser import Label
from scvdr.pds3.pointers import count_of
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

TEXT_SLACK = 3  # a closing quote and the line end, or a comma and two quotes


def data_type(column: Label) -> str:
    """Return a column's DATA_TYPE in capitals, with underscores for blanks."""
    stated = column.get("DATA_TYPE", column.get("ITEM_TYPE", ""))
    return str(stated).upper().replace(" ", "_")


def is_binary_only(column: Label) -> bool:
    """Return whether a column's type is one that no table of text should have."""
    stated = data_type(column)
    is_number = stated in _BINARY_TYPES and _BINARY_TYPES[stated][0] in _AS_TEXT
    return is_number and stated not in _OF_EITHER_KIND


def encoding_of(column: Label, size: int, as_text: bool) -> Encoding | None:
    """Return how a column's values are stored; None for an unknown type or an impossible size."""
    stated = data_type(column)
    if str(column.get("NAME")).upper() == "SPARE":
        return Encoding("bytes", size)
    if stated in _TEXT_TYPES:
        return Encoding(_TEXT_TYPES[stated], size)
    if stated not in _BINARY_TYPES:
        return None
    form, order = _BINARY_TYPES[stated]
    if not as_text:
        encoding = Encoding(form, size, order)
        return encoding if encoding.is_valid else None
    if stated in ("BOOLEAN", "N/A"):
        return Encoding("text", size)  # labels spell their truth values in many ways
    return Encoding(_AS_TEXT[form], size) if form in _AS_TEXT else None


def describe_field(column: Label, field: Field, path: str) -> tuple[Field, list[Finding]]:
    """Return the field with all that its column says of it.

    Bit columns stay in their parent's value.
    """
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


@dataclass(frozen=True)
class TableMember:
    """A column or container. `room` is the bytes from its start to the next one's, if known."""

    kind: str
    block: Label
    paths: tuple[str, ...]
    room: int | None
    is_text: bool

    @property
    def path(self) -> str:
        return self.paths[-1]


def item_size(member: TableMember, name: str, habits: set[str], doubts: list[Finding]) -> int:
    """Return the bytes of one value of a column.

    `habits` is what BYTES means in the table's other arrays; see `item_habit`.
    """
    block, path = member.block, member.path
    items = integer_of(block, "ITEMS", path, least=1)
    if size := integer_of(block, "ITEM_BYTES", path, least=1):
        total, stride = count_of(block, "BYTES"), count_of(block, "ITEM_OFFSET") or size
        span = ((items or 1) - 1) * stride + size
        is_odd = total is not None and total not in (size, span, (items or 1) * stride)
        if is_odd and not is_open(block):
            message = f"BYTES of {name} is {total:,}, but its items take {span:,}"
            if items is None:
                raise error("bad-label", path, f"{message}; it has no number of ITEMS")
            doubts.append(Finding("item-size", path, f"{message}; ITEM_BYTES is used"))
        return size
    sizes = _item_sizes(member)
    if len(sizes) == 2 and len(habits) != 1:
        message = (
            f"{name} has no ITEM_BYTES, and its row has room for {items:,} items of either "
            f"{sizes['each']:,} or {sizes['all']:,} bytes"
        )
        raise error("item-size", path, message)
    habit = next(iter(habits if len(sizes) == 2 else sizes), None)
    return sizes[habit] if habit else required(block, "BYTES", path)


def item_habit(member: TableMember) -> str | None:
    """Return what BYTES means in an array without ITEM_BYTES, if only one meaning fits."""
    sizes = _item_sizes(member)
    return next(iter(sizes)) if len(sizes) == 1 else None


def _item_sizes(member: TableMember) -> dict[str, int]:
    """Return the sizes that an item can have where there is no ITEM_BYTES.

    BYTES is that of "each" item in labels from before 1995, and of "all" items since.
    """
    block, room = member.block, member.room
    if member.kind != "COLUMN" or "ITEMS" not in block or "ITEM_BYTES" in block:
        return {}
    items, size, stride = (count_of(block, key) for key in ("ITEMS", "BYTES", "ITEM_OFFSET"))
    if not items or items == 1 or not size:
        return {}
    if stride:
        sizes = {"each": size} if size <= stride else {"all": size - (items - 1) * stride}
    else:
        sizes = {"each": size, "all": 0 if size % items else size // items}
    sizes = {
        habit: each
        for habit, each in sizes.items()
        if each > 0 and encoding_of(block, each, member.is_text)
    }
    if len(sizes) == 2 and room is not None and room < items * size:
        del sizes["each"]
    elif len(sizes) == 2 and (room or 0) <= items * size + TEXT_SLACK * member.is_text:
        del sizes["all"]
    return sizes


def is_open(column: Label) -> bool:
    """Return whether the number of items is unknown, rather than absent or N/A."""
    return count_of(column, "ITEMS") is None and str(column.get("ITEMS", "N/A")).upper() != "N/A"


def required(block: Label, keyword: str, path: str) -> int:
    """Return a keyword's positive whole number, or raise an error if the block has none."""
    value = integer_of(block, keyword, path, least=1)
    if value is None:
        raise error("bad-label", path, f"{block.get('NAME', 'a container')} has no {keyword}")
    return value
