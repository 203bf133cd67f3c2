"""The traces that a text-mode transfer leaves in an SFDU file."""

import re

from scvdr.errors import Finding
from scvdr.sfdu import units as sfdu
from scvdr.table.layout import Buffer

_FIRST_KEYWORD = re.compile(sfdu.KEYWORDS + rb"[ -~]*([\r\n]+)[A-Z]")
_SNIFF_BYTES = 512


def _line_end(data: Buffer) -> bytes | None:
    """How the first keyword line of an SFDU file ends."""
    ending = _FIRST_KEYWORD.match(bytes(data[:_SNIFF_BYTES]), sfdu.LABEL_BYTES)
    return ending[1] if ending else None


def has_swapped_line_ends(data: Buffer) -> bool:
    """Whether CR became LF or LF became CR, which changes values without moving a byte."""
    return _line_end(data) in (b"\n\n", b"\r\r", b"\n\r")


def text_mode_transfer(data: bytes, path: str) -> Finding | None:
    """A finding if the line ends in an SFDU file show that it was copied as text."""
    was_changed = _line_end(data) not in (None, b"\r\n")
    # A careful converter leaves CRLF alone, but still turns each lone LF in the data into one.
    growth = len(data) % sfdu.BLOCK_BYTES
    has_grown = data.endswith(sfdu.PADDING * 8) and 0 < growth <= data.count(b"\r\n") - 8
    if was_changed or (has_grown and data.count(b"\n") == data.count(b"\r\n")):
        message = "a text-mode transfer has changed its line-end bytes; copy it again as binary"
        return Finding("text-mode", path, message)
    return None
