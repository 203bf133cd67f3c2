"""A column's scaling and special constants, from the words of a label of either standard."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from scvdr.errors import Finding
from scvdr.records.values import NOT_GIVEN, parse_number, to_native
from scvdr.table.layout import Constant, Encoding, Field, stored_constant

_BASED = re.compile(r"([+-]?)(?:(\d\d?)#([+-]?\w+)#|0([xob]\w+))", re.IGNORECASE | re.ASCII)
_UNIT = re.compile(r"\s*<[^<>]*>$")
_INTEGER, _REAL = Encoding("ascii_int", 1), Encoding("ascii_real", 1)


def with_conversions(
    field: Field,
    scaling: tuple[str | None, str | None],
    constants: Iterable[tuple[str, str]],
    path: str,
) -> tuple[Field, list[Finding]]:
    """The field with its conversions, and a warning for each one that cannot be used.

    `scaling` is the factor and the offset as written. Each constant comes after its kind.
    """
    problems: list[str] = []
    if scaling != (None, None):
        field = _with_scaling(field, *scaling, problems)
    if usable := list(_usable_constants(field, constants, problems)):
        kinds, values = zip(*usable, strict=True)
        field = replace(field, special_constants=values, constant_kinds=kinds)
    return field, [Finding("bad-constant", path, problem, "warning") for problem in problems]


def valid_range(least: str | None, most: str | None) -> tuple[float | None, float | None]:
    """From the bounds as written; None for one that is absent or no decimal number."""
    low, high = (_number(text) if text and not _is_based(text) else None for text in (least, most))
    return low, high


def _with_scaling(
    field: Field, factor: str | None, shift: str | None, problems: list[str]
) -> Field:
    numbers: list[int | float] = []
    for what, text, neutral in (("scaling factor", factor, 1), ("offset", shift, 0)):
        word = (text or "").strip().upper()
        number = neutral if word in ("", "N/A") else _number(word)
        # A factor of 0 would turn every value into the offset.
        if number is not None and abs(number) < math.inf and (number or not neutral):
            numbers.append(number)
        elif word not in ("UNK", "NULL"):
            problems.append(f"the {what} of {field.name} is {word[:40]}, which cannot be applied")
    if len(numbers) < 2:
        return replace(field, is_scaling_known=False)
    return replace(field, scale=numbers[0], value_offset=numbers[1])


def _usable_constants(
    field: Field, constants: Iterable[tuple[str, str]], problems: list[str]
) -> Iterator[tuple[str, Constant]]:
    for kind, written in constants:
        text = written.strip()
        constant = _constant(text, field.encoding)
        if constant is not None:
            yield kind, constant
        elif text.upper() not in NOT_GIVEN:
            problems.append(
                f"the {kind} of {field.name} is {text[:40]}, which a value of type "
                f"{field.encoding} cannot be, so it masks nothing"
            )


def _constant(text: str, encoding: Encoding) -> Constant | None:
    """The value that a constant stands for; None if the column can hold no such value."""
    if encoding.is_text:
        return text
    if encoding.is_numeral:
        return _numeral(text, encoding)
    number = _number(text)
    if isinstance(number, int) and _is_based(text) and 0 <= number < 256**encoding.size:
        return _from_bits(number, encoding)
    if number is None or encoding.form == "bytes":
        return number if isinstance(number, int) and 0 <= number < 256**encoding.size else None
    is_integer = encoding.form in ("int", "uint")
    return None if is_integer and stored_constant(number, encoding.stored) is None else number


def _numeral(text: str, encoding: Encoding) -> Constant | None:
    """In the column's own base, unless it has too many digits for that; or else as a word."""
    if encoding.form == "ascii_bool" or (encoding.base != 10 and len(text) <= encoding.size):
        with suppress(ValueError):
            return parse_number(text, encoding)
    number = _number(text)
    return text or None if number is None else number


def _is_based(text: str) -> bool:
    return _BASED.fullmatch(_UNIT.sub("", text)) is not None


def _number(text: str) -> int | float | None:
    """A decimal or based number, such as 1.5D3, 16#FF# or 0xFF, with or without a unit."""
    text = _UNIT.sub("", text)
    with suppress(ValueError):
        if based := _BASED.fullmatch(text):
            sign, base, digits, prefixed = based.groups()
            number = int(digits, int(base)) if base else int(f"0{prefixed}", 0)
            return -number if sign == "-" else number
        return parse_number(text, _INTEGER if text.lstrip("+-").isdecimal() else _REAL)
    return None


def _from_bits(bits: int, encoding: Encoding) -> Constant | None:
    """A based integer gives the bits of the value, as its own computer would print them."""
    if encoding.form in ("bytes", "complex"):
        return bits if encoding.form == "bytes" else None
    stored = bits.to_bytes(encoding.size, "big" if encoding.order == ">" else "little")
    value: Constant = to_native(np.frombuffer(stored, encoding.stored), encoding).item()
    return value
