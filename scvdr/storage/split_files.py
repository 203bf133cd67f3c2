"""Recognise the parts of a split archive or image, which must be joined before they are read.

The first part would otherwise pass for a file that is cut off, and the others for junk.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from scvdr.errors import ScvdrError, error
from scvdr.storage.node import Node

_ZIP_PART = re.compile(r"\.Z\d{2,3}")
# The record that ends a zip starts with the number of its part. Zip64 puts 0xFFFF there.
_END_OF_LATER_PART = re.compile(rb"PK\x05\x06(?!\0\0|\xff\xff).{16}\0\0\Z", re.DOTALL)
_ZIP_END_BYTES = 22
# As 7-Zip, `split` and file hosts count: X.001, X.part1.iso, X.aa, X.partaa and xaa.
_COUNTED_NAMES = (
    re.compile(r"(.*part[._-]?)(\d{1,4})((?:\.\w+)?)", re.IGNORECASE | re.ASCII),
    re.compile(r"(.*[._-]|x)(\d{1,4})()", re.ASCII),
    re.compile(r"(.*(?:[._-]|part|iso|bin|zip|tar|gz)|x)([a-h][a-z]|a[a-z]{2})()"),
)


def refuse_split_zip(file: Node) -> None:
    """Raise if a file is a part of a zip that was written in parts."""
    is_part = bool(_ZIP_PART.fullmatch(file.suffix))
    if file.suffix == ".ZIP":
        start = max(file.store.size(file.parts) - _ZIP_END_BYTES, 0)
        is_part = bool(_END_OF_LATER_PART.match(file.store.read(file.parts, start, None)))
    if is_part:
        message = (
            "is a part of a split zip, which is not supported; join the parts first, as with "
            f"`zip -s 0 {file.stem}.zip --out whole.zip`"
        )
        raise error("unsupported", file, message)


def refuse_split_file(file: Node, is_split: Callable[[Node, Node], bool]) -> None:
    """Raise if a file's name counts it into a series, and `is_split` says so of its first two.

    The name alone does not tell, since whole rips and data files are numbered too.
    """
    try:
        series = _first_two(file)
        is_part = bool(series) and is_split(*series)
    except ScvdrError:  # as where a server refuses to say what lies beside the file
        return
    if is_part:
        names = ", ".join(part.name for part in series)
        message = (
            f"is a part of a split archive or image ({names}, ...), which is not supported; "
            "join the parts first, as with `cat` or `copy /b`"
        )
        raise error("unsupported", file, message)


def _first_two(file: Node) -> list[Node]:
    """Return the first two files of the series that a file's name belongs to, or none."""
    for pattern in _COUNTED_NAMES:
        match = pattern.fullmatch(file.name)
        if match is None:
            continue
        before, counter, after = match.groups()
        if counter.isdigit():
            counters = [f"{number:0{len(counter)}}" for number in range(3)]
        else:
            counters = [letter.rjust(len(counter), "a") for letter in "ab"]
        found = [file.parent.find(before + each + after) for each in counters]
        parts = [part for part in found if part]
        if len(parts) > 1:
            return parts[:2]
    return []
