"""Label files as people keep them, and typed access to their keywords.

A volume's labels differ in a few values, so most are made from an earlier one (`parse_like`).
That gives what parsing the whole would give. Wherever this is not certain, the whole is parsed.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from scvdr.caching import Cache
from scvdr.errors import ScvdrError, error
from scvdr.pds3.parser import Label, Quantity, parse, parse_with_lines, simple_value
from scvdr.records.values import NOT_GIVEN
from scvdr.storage.downloads import wrong_content
from scvdr.storage.fill import as_error, find_fill
from scvdr.storage.node import Node

MAX_LABEL_BYTES = 2**20

_SFDU_LINE = re.compile(r"\A\s*(CCSD|NJPL)[0-9A-Z$]{16,}([ \t]*=[ \t]*\w*SFDU_LABEL)?")
_END_LINE = re.compile(rb"[\r\n][ \t]*END[ \t]*[\r\n\0]")

_LONGEST_LABEL = 2**14
_TEXT = r"""(?:"[^"\r]*"|'[^'\r]*')"""
_PLAIN_LINE = re.compile(
    rf"""(?P<keyword>[ ]*\^?\w+[ ]*=)[ ]*
    (?: (?P<value>{_TEXT}|(?!(?i:END))[\w:.+-]+)
      | \((?P<file>{_TEXT}),[ ]*(?P<position>\d{{1,18}})(?P<unit>[ ]*<BYTES>)?\)
    )[ ]*\r?""",
    re.VERBOSE | re.ASCII,
)

_models: Cache[tuple[str, int], _Model] = Cache(64)


def read_label(file: Node) -> Label:
    """Parse a label or format file. A label may be attached to its data."""
    data, path = label_bytes(file), str(file)
    if file.suffix == ".FMT":
        return parse_label(data, path, needs_end=False)
    return parse_like(file.name[:3], _text_of(data, path), path)


def label_bytes(file: Node) -> bytes:
    """Read a file up to the most that its label can take."""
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
    """Return whether a statement's value is an object or a group."""
    return isinstance(value, dict)


def objects(block: Label) -> Iterator[tuple[str, Label]]:
    """Yield the objects and groups directly inside a block, in order."""
    return ((name, value) for name, value in block.items() if is_block(value))


def value_of(block: Label, keyword: str) -> Any:
    """Return a keyword's value without its unit; None if it is absent, empty, UNK or N/A."""
    if keyword not in block:
        return None
    value = block[keyword]
    value = getattr(value, "value", value)
    return None if isinstance(value, str) and value.upper() in NOT_GIVEN else value


def text_of(block: Label, keyword: str) -> str | None:
    """Return a keyword's value as text; None if it is absent, empty, UNK or N/A."""
    value = value_of(block, keyword)
    return None if value is None else str(value)


def integer_of(block: Label, keyword: str, path: object, least: int = 0) -> int | None:
    """Return a whole number of at least `least`, or None where the label gives none."""
    value = value_of(block, keyword)
    if isinstance(value, str) and re.fullmatch(r"\d{1,18}", value, re.ASCII):
        value = int(value)
    if value is not None and not (isinstance(value, int) and least <= value < 2**62):
        owner = f" of {block['NAME']}" if "NAME" in block else ""
        message = f"{keyword}{owner} is {str(value)[:40]}, not a whole number from {least}"
        raise error("bad-label", path, message)
    return value


def parse_like(family: str, text: str, path: str) -> Label:
    """Parse a label, with the help of the last one of its `family` that had as many lines."""
    if len(text) > _LONGEST_LABEL:
        return parse(text, path)
    lines = text.split("\n")
    model = _models.get((family, len(lines)))
    if model and (label := model.varied(lines)) is not None:
        return label
    label, numbers = parse_with_lines(text, path)
    if not (label.doubts or _has_columns(label)):
        _models.put((family, len(lines)), _Model(lines, _copied(label, {}, count()), numbers))
    return label


class _Model:
    def __init__(self, lines: list[str], label: Label, numbers: list[int | None]) -> None:
        self._lines, self._label = lines, label
        plain = (
            (n, at, _PLAIN_LINE.fullmatch(lines[at - 1])) for n, at in enumerate(numbers) if at
        )
        self._statements = {at - 1: (n, found["keyword"]) for n, at, found in plain if found}

    def varied(self, lines: list[str]) -> Label | None:
        """Return the label of these lines; None unless they differ only in plain values."""
        values = {}
        for index, (ours, theirs) in enumerate(zip(self._lines, lines, strict=True)):
            if ours != theirs:
                number, keyword = self._statements.get(index, (0, None))
                found = _PLAIN_LINE.fullmatch(theirs)
                if found is None or found["keyword"] != keyword:
                    return None
                values[number] = _value_of(found)
        return _copied(self._label, values, count())


def _has_columns(block: Label) -> bool:
    """Return whether a block holds a COLUMN, which keeps the spelling of its values too."""
    blocks = ((name, value) for name, value in block if isinstance(value, dict))
    return any(name == "COLUMN" or _has_columns(value) for name, value in blocks)


def _value_of(line: re.Match[str]) -> Any:
    if line["value"]:
        return simple_value(line["value"])
    position = int(line["position"])
    return [simple_value(line["file"]), Quantity(position, "BYTES") if line["unit"] else position]


def _copied(block: Label, values: dict[int, Any], numbers: Iterator[int]) -> Label:
    """Copy a block, with other `values` for some statements. Whoever gets a label may change it."""
    copy = type(block)()
    for keyword, stored in block:
        if isinstance(stored, dict):
            value = _copied(stored, values, numbers)
        elif isinstance(value := values.get(next(numbers), stored), list):
            value = _unshared(value)
        copy.append(keyword, value)
    copy.doubts = ()
    return copy


def _unshared(value: Any) -> Any:
    return list(map(_unshared, value)) if isinstance(value, list) else value
