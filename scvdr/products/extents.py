"""Whether a file is as long as its label says, also beyond its tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scvdr.errors import Finding
from scvdr.records.fixed_tables import Blocking
from scvdr.storage.local import MAP_FROM_BYTES
from scvdr.storage.node import Node


@dataclass(frozen=True)
class Extent:
    """Where a label puts an object. `size` is None if we cannot tell."""

    name: str
    file: Node
    offset: int
    size: int | None


def size_findings(
    file: Node,
    others: Sequence[Extent],
    tables_end: int,
    blocking: Blocking | None,
    has_text: bool,
) -> Iterator[Finding]:
    """`others` are the file's objects that are no tables; reading a table checks its own bytes."""
    size, stated = file.size, blocking and blocking.file_size
    cut = [each for each in others if each.offset + (1 if each.size is None else each.size) > size]
    if not cut and stated in (None, size):
        return
    if has_text and size < MAP_FROM_BYTES:
        text = file.read()
        if blocking and len(text.rstrip(b"\r\n\0\x1a").splitlines()) == blocking.count:
            return  # every record is there, with other line ends
        size += text.count(b"\n") - text.count(b"\r\n")
        cut = [each for each in cut if each.offset + (each.size or 1) > size]
    for each in cut:
        end = f"ends at byte {each.offset + each.size:,}" if each.size else "starts beyond that"
        message = f"is too short: it has {file.size:,} bytes, but {each.name} {end}"
        yield Finding("cut-off", str(file), message, byte=file.size)
    if cut or not (blocking and stated) or size == stated or size < tables_end:
        return
    message = f"has {file.size:,} bytes, but its label says {stated:,}"
    last = max(others, key=lambda each: each.offset, default=None)
    last = last if last and last.offset >= tables_end else None
    if size > stated:
        if last or tables_end > stated:  # reading the last table tells of what follows it
            yield Finding("file-size", str(file), message, "warning")
    elif last and last.size is None:
        yield Finding("file-size", str(file), f"{message}, so {last.name} may be cut short")
    elif stated - size < blocking.size:
        message += "; only padding is missing"
        yield Finding("padding-missing", str(file), message, "warning", byte=file.size)
    else:
        message += "; it is short, though all that the label describes is there"
        yield Finding("file-size", str(file), message, "warning")
