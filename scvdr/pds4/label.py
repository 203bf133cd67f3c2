"""PDS4 labels as element trees, and the data objects that they describe."""

from __future__ import annotations

import codecs
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from scvdr.errors import ScvdrError, error
from scvdr.storage.downloads import wrong_content
from scvdr.storage.node import Node
from scvdr.table.layout import Encoding, Form

MAX_XML_BYTES = 8 * 2**20
DELIMITED = "Table_Delimited"
TABLE_CLASSES = ("Table_Binary", "Table_Character", DELIMITED)
DELIMITERS = {"comma": ",", "horizontal tab": "\t", "semicolon": ";", "vertical bar": "|"}
_WHOLE = re.compile(r"\+?\d{1,18}", re.ASCII)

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


@dataclass(frozen=True)
class FileAreaObject:
    """A header, table, array or other object of a file area."""

    name: str
    kind: str
    file: str
    element: Element


def read_label(file: Node) -> Element:
    """Parse a label and return its root element. Entities are refused, and nothing is fetched."""
    data = file.read(0, MAX_XML_BYTES + 1)
    if accident := wrong_content(data, str(file)):
        raise ScvdrError(accident)
    if len(data) > MAX_XML_BYTES:
        raise error("limit", file, f"is over {MAX_XML_BYTES:,} bytes, an XML label's limit")
    if not data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.removeprefix(codecs.BOM_UTF8).strip(b" \t\r\n\0\x1a")
    try:
        root: Element = ElementTree.fromstring(data)
    except DefusedXmlException as cause:
        raise error("unsupported", file, "declares XML entities, which are not expanded") from cause
    except ParseError as cause:
        message = f"is not well-formed XML: {str(cause).partition(':')[0]}"
        raise error("label-syntax", file, message, line=cause.position[0]) from cause
    except (LookupError, ValueError) as cause:
        raise error("label-syntax", file, f"its encoding cannot be read: {cause}") from cause
    if not class_of(root).startswith("Product_"):
        raise error("unknown-format", file, f"is not a PDS4 label: its root is <{class_of(root)}>")
    return root


def class_of(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def text_of(element: Element, path: str) -> str | None:
    """Return the text at a path such as `File/file_name`, in any namespace; None if it is empty."""
    found = element.findtext(_in_any_namespace(path))
    return " ".join((found or "").split()) or None


@lru_cache(maxsize=256)
def _in_any_namespace(path: str) -> str:
    return re.sub(r"(\w+)", r"{*}\1", path)


def child_texts(element: Element) -> dict[str, str]:
    """Return the text of every child by its name, without the empty ones."""
    texts = ((class_of(child), " ".join((child.text or "").split())) for child in element[::-1])
    return {name: text for name, text in texts if text}


def integer_of(element: Element, name: str, path: str, least: int = 0) -> int:
    """Return the whole number in a child that is required."""
    return integer_in({name: text_of(element, name) or ""}, name, element, path, least)


def integer_in(texts: dict[str, str], name: str, element: Element, path: str, least: int) -> int:
    """Return a required whole number among the `child_texts` of an element."""
    text = texts.get(name) or "missing"
    if not _WHOLE.fullmatch(text) or int(text) < least:
        owner = text_of(element, "name") or class_of(element)
        message = f"<{name}> of {owner} is {text[:40]}, not a whole number from {least}"
        raise error("bad-label", path, message)
    return int(text)


def size_of(element: Element) -> int | None:
    """Return the bytes of a header, array or other object that is no table.

    The result is None if it does not say.
    """
    if _WHOLE.fullmatch(length := text_of(element, "object_length") or ""):
        return int(length)
    axes = [text_of(axis, "elements") or "" for axis in element.iterfind("{*}Axis_Array")]
    data_type = text_of(element, "Element_Array/data_type") or ""
    if not (axes and all(map(_WHOLE.fullmatch, axes))):
        return None
    for size in (1, 2, 4, 8, 16):
        encoding = encoding_of(data_type, size)
        if encoding and encoding.is_plain:
            return math.prod(map(int, axes), start=size)
    return None


def data_objects(root: Element) -> dict[str, FileAreaObject]:
    """Return every object, under its name, its local identifier, or else its class and a number."""
    found: dict[str, FileAreaObject] = {}
    for area in (child for child in root if class_of(child).startswith("File_Area")):
        file = text_of(area, "File/file_name") or ""
        for element in (child for child in area if class_of(child) != "File"):
            kind = class_of(element)
            if kind == DELIMITED and class_of(root) == "Product_Collection":
                kind = "Inventory"
            name = text_of(element, "name") or text_of(element, "local_identifier") or kind
            name = f"{name}_{len(found) + 1}" if name in found else name
            found[name] = FileAreaObject(name, kind, file, element)
    return found


def named_files(root: Element) -> list[list[str]]:
    """Return the path below the label's folder of every file that it describes, documents too."""
    files = root.iterfind(".//{*}file_name/..")
    paths = (f"{text_of(f, 'directory_path_name') or ''}/{text_of(f, 'file_name')}" for f in files)
    return [[name for name in path.split("/") if name] for path in paths]


def encoding_of(data_type: str, length: int) -> Encoding | None:
    """Return how a data type is stored; None for an unknown type or an impossible length."""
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
    """Return a binary integer or real as it would be in characters; None for any other type."""
    if data_type.startswith("IEEE754"):
        return Encoding("ascii_real", length)
    is_integer = data_type.startswith(("Signed", "Unsigned")) and "BitString" not in data_type
    return Encoding("ascii_int", length) if is_integer else None


def data_type_of(encoding: Encoding) -> str | None:
    """Return the PDS4 name of an encoding; None for one that we do not write."""
    order = "MSB" if encoding.order == ">" else "LSB"
    if encoding.form == "float":
        return f"IEEE754{order}{'Single' if encoding.size == 4 else 'Double'}"
    if encoding.form in ("int", "uint"):
        sign = "Signed" if encoding.form == "int" else "Unsigned"
        return f"{sign}Byte" if encoding.size == 1 else f"{sign}{order}{encoding.size}"
    return "ASCII_String" if encoding.form == "text" else None
