"""Label files as people keep them, and typed access to their keywords."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from scvdr.errors import ScvdrError, error
from scvdr.pds3.siblings import parse_like
from scvdr.pds3.syntax import Label, parse
from scvdr.records.values import NOT_GIVEN
from scvdr.storage.downloads import wrong_content
from scvdr.storage.fill import as_error, find_fill
from scvdr.storage.node import Node

MAX_LABEL_BYTES = 2**20

_SFDU_LINE = re.compile(r"\A\s*(CCSD|NJPL)[0-9A-Z$]{16,}([ \t]*=[ \t]*\w*SFDU_LABEL)?")
_END_LINE = re.compile(rb"[\r\n][ \t]*END[ \t]*[\r\n\0]")


def read_label(file: Node) -> Label:
    """Parse a label or format file. A label may be attached to its data."""
    data, path = label_bytes(file), str(file)
    if file.suffix == ".FMT":
        return parse_label(data, path, needs_end=False)
    return parse_like(file.name[:3], _text_of(data, path), path)


def label_bytes(file: Node) -> bytes:
    """As much of a file as its label can be."""
    data = file.read(0, MAX_LABEL_BYTES + 1)
    if len(data) <= MAX_LABEL_BYTES:
        return data
    end = _END_LINE.search(data)
    if end is None:
        raise error("limit", file, f"has no END within {MAX_LABEL_BYTES:,} bytes, a label's limit")
    return data[: end.end()]


def has_end(data: bytes) -> bool:
    """Return whether a label's text reaches its END."""
    return _END_LINE.search(data + b"\n") is not None


def parse_label(data: bytes, path: str, *, needs_end: bool = True) -> Label:
    """Parse a label's bytes."""
    return parse(_text_of(data, path), path, needs_end=needs_end)


def _text_of(data: bytes, path: str) -> str:
    if accident := wrong_content(data, path):
        raise ScvdrError(accident)
    text = _SFDU_LINE.sub(lambda found: "\n" * found[0].count("\n"), _decode(data), count=1)
    if "\n" not in text:
        text = text.replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    # A rescue tool's fill between two quotes would swallow statements without an error.
    for flaw in find_fill(data, path)[:1]:
        if not _END_LINE.search(data, 0, flaw.start + 1):
            raise ScvdrError(as_error(flaw, data).finding)
    return text


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def is_block(value: Any) -> bool:
    """Whether a statement's value is an object or a group."""
    return isinstance(value, dict)


def objects(block: Label) -> Iterator[tuple[str, Label]]:
    """The objects and groups directly inside a block, in order."""
    return ((name, value) for name, value in block.items() if is_block(value))


def value_of(block: Label, keyword: str) -> Any:
    """A keyword's value without its unit; None if it is absent, empty, UNK or N/A."""
    if keyword not in block:
        return None
    value = block[keyword]
    value = getattr(value, "value", value)
    return None if isinstance(value, str) and value.upper() in NOT_GIVEN else value


def text_of(block: Label, keyword: str) -> str | None:
    value = value_of(block, keyword)
    return None if value is None else str(value)


def integer_of(block: Label, keyword: str, path: object, least: int = 0) -> int | None:
    """A whole number of at least `least`, or None where the label gives none."""
    value = value_of(block, keyword)
    if isinstance(value, str) and re.fullmatch(r"\d{1,18}", value, re.ASCII):
        value = int(value)
    if value is not None and not (isinstance(value, int) and least <= value < 2**62):
        owner = f" of {block['NAME']}" if "NAME" in block else ""
        message = f"{keyword}{owner} is {str(value)[:40]}, not a whole number from {least}"
        raise error("bad-label", path, message)
    return value
