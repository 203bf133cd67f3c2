"""Whether a table's numbers are text or binary, where its label is silent or wrong."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scvdr.errors import Finding, ScvdrError, error
from scvdr.records.bulk import Rows, decode
from scvdr.records.placement import doubting
from scvdr.table.layout import Field, Layout

CODE = "interchange-format"

_CONTROL = re.compile(rb"[\0-\x08\x0b\x0c\x0e-\x1f]")
_SAMPLE_BYTES = 4096
# Binary numbers seldom spell this many characters of decimal ones by chance.
_CONVINCING_BYTES = 8


def binary_type_in_text(name: str, data_type: str, path: str) -> Finding:
    """The doubt with which a layout says that it took a binary type for text."""
    message = f"{name} has the binary type {data_type} in a table of text; it is read as text"
    return Finding(CODE, path, message, "warning")


def choose_layout(
    describe: Callable[[bool], Layout],
    says_text: bool | None,
    read: Callable[[int], bytes],
    rows: int,
    path: str,
) -> tuple[Layout, bool]:
    """The layout that the bytes bear out, and whether it is one of text.

    `describe` reads the label as that of a text table or of a binary one, and `read` gives the
    table's first bytes. `says_text` is None if the label does not say.
    """

    def sample(layout: Layout) -> tuple[bytes, bool]:
        size = min(rows, max(_SAMPLE_BYTES // layout.size, 2)) * layout.size
        head = read(size + 2) if size else b""  # the label may leave out the line end
        return head, not head or _CONTROL.search(head, 0, size) is not None

    def settled(layout: Layout, is_text: bool, said: str) -> tuple[Layout, bool]:
        found = "text" if is_text else "binary"
        doubt = Finding(CODE, path, f"{said}; the table's bytes are {found}, and are read so")
        others = tuple(each for each in layout.doubts if each.code != CODE)
        return doubting(replace(layout, doubts=others), [doubt]), is_text

    if says_text:
        text = describe(True)
        head, is_binary = sample(text) if _has_binary_types(text) else (b"", False)
        if head and is_binary:
            return settled(describe(False), False, "gives binary types to a table of text")
        return text, True

    said = "has no INTERCHANGE_FORMAT" if says_text is None else "describes a binary table"
    try:
        binary = describe(False)
    except ScvdrError:  # an INTEGER of five bytes can only be text
        text = describe(True)
        head, is_binary = sample(text)
        if is_binary or not (_has_lines(head, text, text.fixed) or _numerals(head, text)):
            raise
        return settled(text, True, said)
    head, is_binary = sample(binary)
    numbers = tuple(field for field in binary.fixed if field.encoding.is_binary_number)
    if not head or (is_binary and not (numbers and says_text is None)):
        return binary, False
    try:
        text = describe(True)
    except ScvdrError:
        return binary, False
    # INTEGER and REAL mean either; MSB_INTEGER and its like say what the label did not.
    is_open = says_text is None and not _has_binary_types(text)
    if not is_binary and _has_lines(head, text, numbers):
        return settled(text, True, said) if numbers or is_open else (text, True)
    spelt = 0 if is_binary else _numerals(head, text, numbers)
    if is_open and numbers:
        return settled(text, True, said) if spelt else settled(binary, False, said)
    if spelt >= _CONVINCING_BYTES:
        raise error(CODE, path, f"{said}, but the bytes of {numbers[0].name} spell numbers in text")
    return binary, False


def _has_binary_types(text: Layout) -> bool:
    return any(doubt.code == CODE for doubt in text.doubts)


def _has_lines(head: bytes, text: Layout, numbers: tuple[Field, ...]) -> bool:
    """Whether a line end follows the columns, in a way that chance does not explain."""
    *lines, _ = (line.removesuffix(b"\r") for line in head.split(b"\n"))
    if not lines or len(lines[0]) < max((field.end for field in numbers), default=text.end):
        return False
    if not numbers or (lines[1:] and len(lines[1]) == len(lines[0])):
        return True
    is_one_row = len(lines[0]) <= text.size
    return is_one_row and _numerals(lines[0].ljust(text.size), text) > 0


def _numerals(head: bytes, text: Layout, numbers: tuple[Field, ...] | None = None) -> int:
    """How many bytes of these columns spell numbers; 0 if any of them spells something else."""
    fields = [text.fields[field.name] for field in (text.fixed if numbers is None else numbers)]
    fields = [field for field in fields if field.encoding.is_numeral]
    rows = Rows("", head, text, range(0, len(head) // text.size * text.size, text.size))
    try:
        table = decode(rows, [field.name for field in fields])
    except ScvdrError:
        return 0
    # One byte between 48 and 57 is as likely a count as a digit.
    wide = (field for field in fields if field.encoding.size > 1 or numbers is None)
    return sum(int(np.ma.count(table[field.name])) * field.encoding.size for field in wide)
