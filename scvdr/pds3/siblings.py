"""The labels of one kind differ in a few values, so only the lines that differ are parsed.

The result is that of parsing the whole. Wherever that is not certain, the whole is parsed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from scvdr.pds3.syntax import Label, Quantity, parse, parse_with_lines, simple_value

_LONGEST_LABEL, _MOST_MODELS = 2**14, 64
_TEXT = r"""(?:"[^"\r]*"|'[^'\r]*')"""
_PLAIN_LINE = re.compile(
    rf"""(?P<keyword>[ ]*\^?\w+[ ]*=)[ ]*
    (?: (?P<value>{_TEXT}|(?!(?i:END))[\w:.+-]+)
      | \((?P<file>{_TEXT}),[ ]*(?P<position>\d{{1,18}})(?P<unit>[ ]*<BYTES>)?\)
    )[ ]*\r?""",
    re.VERBOSE | re.ASCII,
)

_models: dict[tuple[str, int], _Model] = {}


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
        if len(_models) >= _MOST_MODELS:
            _models.clear()
        _models[family, len(lines)] = _Model(lines, _copied(label, {}, count()), numbers)
    return label


class _Model:
    def __init__(self, lines: list[str], label: Label, numbers: list[int | None]) -> None:
        self._lines, self._label = lines, label
        plain = (
            (n, at, _PLAIN_LINE.fullmatch(lines[at - 1])) for n, at in enumerate(numbers) if at
        )
        self._statements = {at - 1: (n, found["keyword"]) for n, at, found in plain if found}

    def varied(self, lines: list[str]) -> Label | None:
        """The label of these lines; None unless they differ only in plain values."""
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
    """A column also keeps the spelling of its values."""
    blocks = ((name, value) for name, value in block if isinstance(value, dict))
    return any(name == "COLUMN" or _has_columns(value) for name, value in blocks)


def _value_of(line: re.Match[str]) -> Any:
    if line["value"]:
        return simple_value(line["value"])
    position = int(line["position"])
    return [simple_value(line["file"]), Quantity(position, "BYTES") if line["unit"] else position]


def _copied(block: Label, values: dict[int, Any], numbers: Iterator[int]) -> Label:
    """With other `values` for some statements. A copy, since whoever gets a label may change it."""
    copy = type(block)()
    for keyword, value in block:
        if isinstance(value, dict):
            copy.append(keyword, _copied(value, values, numbers))
        else:
            copy.append(keyword, _unshared(values.get(next(numbers), value)))
    copy.doubts = ()
    return copy


def _unshared(value: Any) -> Any:
    return list(map(_unshared, value)) if isinstance(value, list) else value
