"""Stored bytes as native numpy values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np

from scvdr.errors import Finding
from scvdr.table.layout import Array, Constant, Encoding, Field, stored_constant

BLANKS = "\0 "
# What PDS writes in place of a value that is unknown or does not apply.
NOT_GIVEN = ("UNK", "N/A", "NULL", "")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_REAL = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|nan|inf|infinity)", re.I | re.A)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,2})?", re.I | re.A)
_INTEGER = re.compile(r"[+-]?[0-9a-f]+", re.I)
_NUMERALS = {"ascii_int": b" +-0123456789", "ascii_real": b" +-0123456789.eE"}
_FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"eE")

_BASED = re.compile(r"([+-]?)(?:(\d\d?)#([+-]?\w+)#|0([xob]\w+))", re.IGNORECASE | re.ASCII)
_UNIT = re.compile(r"\s*<[^<>]*>$")
_AS_INTEGER, _AS_REAL = Encoding("ascii_int", 1), Encoding("ascii_real", 1)


class BadValueError(ValueError):
    """Item `index` of an array is not a value of its encoding."""

    def __init__(self, index: int, text: str) -> None:
        super().__init__(f"holds {text!r}, which is not a number of its type")
        self.index = index


def to_native(stored: Array, encoding: Encoding, constants: Iterable[Constant] = ()) -> Array:
    """Convert an array of dtype `encoding.stored`; the result shares no memory with it.

    Where a number is blank, UNK, N/A, NULL or a text among the `constants`, the result is masked.
    """
    if encoding.is_plain:
        return stored.astype(encoding.native)
    if encoding.form == "vax":
        return from_vax(stored)
    if encoding.form == "ibm":
        return from_ibm(stored)
    if encoding.form == "bytes":
        return stored.copy()
    if encoding.is_text:
        return _text(stored, encoding)
    return _numbers(stored, encoding, constants).reshape(stored.shape)


def missing_words(constants: Iterable[Constant]) -> list[str]:
    """Return the texts that stand for no number, in upper case."""
    return [*NOT_GIVEN, *(each.upper() for each in constants if isinstance(each, str))]


def parse_number(text: str, encoding: Encoding) -> int | float | bool:
    """Parse one number written in ASCII. Reals may have Fortran's D exponent, and 1.00 is whole."""
    text = text.strip()
    if encoding.form == "ascii_bool" and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    if encoding.form == "ascii_real" and _REAL.fullmatch(text):
        return float(text.lower().replace("d", "e"))
    if encoding.form == "ascii_int" and encoding.base == 10 and _DECIMAL.fullmatch(text):
        exact = Decimal(text.lower().replace("d", "e"))
        if exact == int(exact):
            return int(exact)
    elif encoding.form == "ascii_int" and _INTEGER.fullmatch(text):
        return int(text, encoding.base)
    raise ValueError(f"{text!r} is not a number")


def parse_numbers(texts: Array, encoding: Encoding) -> Array:
    """Parse texts into a flat array of numbers; Python integers where 64 bits are too few."""
    numbers = []
    for index, text in enumerate(texts.reshape(-1).tolist()):
        try:
            numbers.append(parse_number(text, encoding))
        except ValueError:
            raise BadValueError(index, text) from None
    if encoding.form != "ascii_int":
        return np.array(numbers, bool if encoding.form == "ascii_bool" else np.float64)
    for dtype in (np.int64, np.uint64):
        with suppress(OverflowError):
            return np.array(numbers, dtype)
    return np.array(numbers, object)


def _text(stored: Array, encoding: Encoding) -> Array:
    packed = np.ascontiguousarray(stored).reshape(-1)
    if encoding.ends_at_nul:
        grid = packed.view(np.uint8).reshape(-1, encoding.size)
        packed = (grid * np.logical_and.accumulate(grid, axis=1)).reshape(-1).view(packed.dtype)
    if encoding.form == "utf8":
        decoded = np.strings.decode(packed.view(f"S{encoding.size}"), "utf-8", "backslashreplace")
        text = np.asarray(decoded, np.str_)
    else:
        # Widening each byte to a code point is Latin-1, without Python per value.
        codes = packed.view(np.uint8)
        text = codes.astype(np.uint32).view(f"U{encoding.size}")
        if not (codes == ord(" ")).any():
            return text.reshape(stored.shape)
    return np.strings.lstrip(np.strings.rstrip(text, BLANKS), " ").reshape(stored.shape)


def _numbers(stored: Array, encoding: Encoding, constants: Iterable[Constant]) -> Array:
    if (numbers := _plain_numerals(stored.tobytes(), encoding)) is not None:
        return numbers
    texts = np.strings.strip(_text(stored, Encoding("text", encoding.size)).reshape(-1))
    is_missing = np.isin(np.strings.upper(texts), missing_words(constants))
    if not is_missing.any():
        return parse_numbers(texts, encoding)
    cells = stored.flatten()
    cells[is_missing], texts[is_missing] = np.void(b"0".rjust(encoding.size)), "0"
    numbers = _plain_numerals(cells.tobytes(), encoding)
    numbers = parse_numbers(texts, encoding) if numbers is None else numbers
    if numbers.dtype.kind == "f":
        numbers[is_missing] = np.nan  # for code that drops the mask
    return np.ma.masked_array(numbers, is_missing)


def _plain_numerals(raw: bytes, encoding: Encoding) -> Array | None:
    """Return the numbers, if numpy can parse them all, which is much quicker than Python."""
    if encoding.form in _NUMERALS and encoding.base == 10:
        is_real = encoding.form == "ascii_real"
        raw = raw.translate(_FORTRAN_EXPONENT if is_real else None)
        # numpy would also take "1_000", so it only gets columns of plain numerals.
        if not raw.translate(None, _NUMERALS[encoding.form]):
            with suppress(ValueError, OverflowError), np.errstate(over="ignore"):
                return np.frombuffer(raw, f"S{encoding.size}").astype("f8" if is_real else "i8")
    return None


def from_vax(stored: Array) -> Array:
    """Convert VAX reals of 4 or 8 bytes to float32 or float64; a reserved operand becomes NaN.

    D format has three more fraction bits than a double, which are rounded to nearest.
    """
    size = stored.dtype.itemsize
    words = np.ascontiguousarray(stored).reshape(-1).view("<u2").reshape(-1, size // 2)
    # The words run from most to least significant, though each is little-endian.
    bits = words.astype(">u2").view(f">u{size}")[:, 0].astype(np.uint64)
    width = size * 8 - 9
    is_negative = (bits >> (width + 8)).astype(bool)
    exponent = ((bits >> width) & 0xFF).astype(np.int32)
    fraction = ((bits & ((1 << width) - 1)) | (1 << width)).astype(np.float64)
    values = np.ldexp(np.where(is_negative, -fraction, fraction), exponent - 129 - width)
    values = np.where(exponent == 0, np.where(is_negative, np.nan, 0.0), values)
    return values.astype(f"f{size}").reshape(stored.shape)


def from_ibm(stored: Array) -> Array:
    """Convert IBM reals of 4 or 8 bytes to float64, since their exponents exceed a float32's."""
    size = stored.dtype.itemsize
    bits = np.ascontiguousarray(stored).reshape(-1).view(f">u{size}").astype(np.uint64)
    width = size * 8 - 8
    is_negative = (bits >> (width + 7)).astype(bool)
    exponent = ((bits >> width) & 0x7F).astype(np.int32)  # of 16, in excess of 64
    fraction = (bits & ((1 << width) - 1)).astype(np.float64)
    values: Array = np.ldexp(np.where(is_negative, -fraction, fraction), 4 * exponent - 256 - width)
    return values.reshape(stored.shape)


def with_conversions(
    field: Field,
    scaling: tuple[str | None, str | None],
    constants: Iterable[tuple[str, str]],
    path: str,
) -> tuple[Field, list[Finding]]:
    """Return the field with its conversions, and a warning for each one that cannot be used.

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
    """Parse a column's bounds; one that is absent or no decimal number becomes None."""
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
    """Return the value that a constant stands for; None if the column can hold no such value."""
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
    """Parse a constant of a text column: in the column's base, as any number, or as a word."""
    if encoding.form == "ascii_bool" or (encoding.base != 10 and len(text) <= encoding.size):
        with suppress(ValueError):
            return parse_number(text, encoding)
    number = _number(text)
    return text or None if number is None else number


def _is_based(text: str) -> bool:
    return _BASED.fullmatch(_UNIT.sub("", text)) is not None


def _number(text: str) -> int | float | None:
    """Parse a decimal or based number, such as 1.5D3, 16#FF# or 0xFF, with or without a unit."""
    text = _UNIT.sub("", text)
    with suppress(ValueError):
        if based := _BASED.fullmatch(text):
            sign, base, digits, prefixed = based.groups()
            number = int(digits, int(base)) if base else int(f"0{prefixed}", 0)
            return -number if sign == "-" else number
        return parse_number(text, _AS_INTEGER if text.lstrip("+-").isdecimal() else _AS_REAL)
    return None


def _from_bits(bits: int, encoding: Encoding) -> Constant | None:
    """Return the value whose bits a based integer gives, as its own computer would print them."""
    if encoding.form in ("bytes", "complex"):
        return bits if encoding.form == "bytes" else None
    stored = bits.to_bytes(encoding.size, "big" if encoding.order == ">" else "little")
    value: Constant = to_native(np.frombuffer(stored, encoding.stored), encoding).item()
    return value
