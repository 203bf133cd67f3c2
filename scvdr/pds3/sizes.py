"""Where objects start in a file of lines, and how long those are that are no tables."""

import math
import re
from contextlib import suppress
from itertools import islice

from scvdr.errors import ScvdrError, error, plural
from scvdr.pds3.label import integer_of, text_of
from scvdr.pds3.pointers import DataObject
from scvdr.pds3.syntax import Label
from scvdr.storage.node import Node

_BLOCK_BYTES = 2**20


def line_offset(file: Node, number: int) -> int:
    """Where a line starts; lines count from 1."""
    offset, left, ending = 0, number - 1, b""
    while left and (block := file.read(offset, _BLOCK_BYTES)):
        ending = ending or (b"\n" if b"\n" in block else b"\r")
        if block.count(ending) >= left:
            return offset + next(islice(re.finditer(ending, block), left - 1, None)).end()
        offset, left = offset + len(block), left - block.count(ending)
    if left:
        message = (
            f"has {plural(number - 1 - left, 'line')}, but its label points to line {number:,}"
        )
        raise error("label-pointer", file, message)
    return 0


def count_of(block: Label, keyword: str) -> int | None:
    """A whole number; None if it is absent or is something else."""
    with suppress(ScvdrError):
        return integer_of(block, keyword, "")
    return None


def size_of(pointed: DataObject) -> int | None:
    """The bytes of an image, header, histogram, array or qube; None if its label does not say."""
    block = pointed.block
    if (text_of(block, "ENCODING_TYPE") or "NONE").upper() != "NONE":
        return None
    if pointed.kind == "IMAGE":
        return _image_size(block)
    if pointed.kind == "QUBE":  # without its suffix planes, so at least this
        return _product(block.get("CORE_ITEMS"), count_of(block, "CORE_ITEM_BYTES"))
    if pointed.kind == "ARRAY":
        return _product(block.get("AXIS_ITEMS"), count_of(block.get("ELEMENT", {}), "BYTES"))
    if "ITEMS" in block and "ITEM_BYTES" in block:
        return _product(count_of(block, "ITEMS"), count_of(block, "ITEM_BYTES"))
    # In a file of lines, a header's BYTES depends on the line ends.
    return None if pointed.record_type == "STREAM" else count_of(block, "BYTES")


def _image_size(block: Label) -> int | None:
    bits = _product(count_of(block, "LINE_SAMPLES"), count_of(block, "SAMPLE_BITS"))
    if bits is None:
        return None
    line = bits * (count_of(block, "BANDS") or 1) // 8
    margins = sum(count_of(block, f"LINE_{side}_BYTES") or 0 for side in ("PREFIX", "SUFFIX"))
    return _product(count_of(block, "LINES"), line + margins)


def _product(items: object, item_bytes: int | None) -> int | None:
    factors = [*(items if isinstance(items, list) else [items]), item_bytes]
    numbers = [each for each in factors if isinstance(each, int) and 0 <= each < 2**62]
    return math.prod(numbers) if len(numbers) == len(factors) <= 17 else None
