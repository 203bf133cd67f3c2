"""SFDU framing: a 12-byte type, the body's length in 8 digits, and the body."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from scvdr.table.layout import Buffer

TYPE_BYTES = 12
LABEL_BYTES = 20
PRIMARY = b"CCSD1Z000001"
KEYWORDS = b"NJPL1K00KL00"
MARKER = b"CCSD1R000003"
PADDING = b"^"
BLOCK_BYTES = 32500


@dataclass(frozen=True)
class Unit:
    """An SFDU's type, and the bytes that it takes, label included."""

    type: bytes
    start: int
    stop: int

    def body(self, data: Buffer) -> bytes:
        return bytes(data[self.start + LABEL_BYTES : self.stop])


def unit_at(data: Buffer, start: int) -> Unit | None:
    """The SFDU that starts here, whether or not its body is all there; None if none does."""
    label = bytes(data[start : start + LABEL_BYTES])
    if len(label) < LABEL_BYTES or not label[TYPE_BYTES:].isdigit():
        return None
    return Unit(label[:TYPE_BYTES], start, start + LABEL_BYTES + int(label[TYPE_BYTES:]))


def build_label(sfdu_type: bytes, length: int) -> bytes:
    """The 20 bytes that open an SFDU with a body of `length` bytes."""
    label = b"%b%08d" % (sfdu_type, length)
    if len(sfdu_type) != TYPE_BYTES or len(label) != LABEL_BYTES or length < 0:
        raise ValueError(f"{label!r} is no SFDU label")
    return label


def build_keywords(sfdu_type: bytes, keywords: Mapping[str, str]) -> bytes:
    """A keyword or marker SFDU, padded with a blank to an even length."""
    text = "\r\n".join(f"{key}={value}" for key, value in keywords.items())
    body = f"{text}{' ' * (len(text) % 2)}\r\n".encode("ascii")
    return build_label(sfdu_type, len(body)) + body


def parse_keywords(body: bytes) -> dict[str, str]:
    """The KEY=VALUE lines of a keyword or marker SFDU."""
    pairs = (line.decode("latin-1").partition("=") for line in body.splitlines())
    return {key.strip(): value.strip().strip('"').strip() for key, equals, value in pairs if equals}
