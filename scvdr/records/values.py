"""Stored bytes as native numpy values."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

import numpy as np

from scvdr.records.reals import from_ibm, from_vax
from scvdr.table.layout import Array, Constant, Encoding

BLANKS = "\0 "
# What PDS writes in place of a value that is unknown or does not apply.
NOT_GIVEN = ("UNK", "N/A", "NULL", "")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_REAL = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|nan|inf|infinity)", re.I | re.A)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,2})?", re.I | re.A)
_INTEGER = re.compile(r"[+-]?[0-9a-f]+", re.I)
_NUMERALS = {"ascii_int": b" +-0123456789", "ascii_real": b" +-0123456789.eE"}
_FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"eE")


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
        return stored.astype(stored.dtype.newbyteorder("="))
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
    """The texts that stand for no number, in upper case."""
    return [*NOT_GIVEN, *(each.upper() for each in constants if isinstance(each, str))]


def parse_number(text: str, encoding: Encoding) -> int | float | bool:
    """One number written in ASCII. Reals may have Fortran's D exponent, and 1.00 is whole."""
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
    """A flat array of the numbers written in `texts`; Python integers where 64 bits are few."""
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
    """The numbers, if numpy can parse them all, which is much quicker than Python."""
    if encoding.form in _NUMERALS and encoding.base == 10:
        is_real = encoding.form == "ascii_real"
        raw = raw.translate(_FORTRAN_EXPONENT if is_real else None)
        # numpy would also take "1_000", so it only gets columns of plain numerals.
        if not raw.translate(None, _NUMERALS[encoding.form]):
            with suppress(ValueError, OverflowError), np.errstate(over="ignore"):
                return np.frombuffer(raw, f"S{encoding.size}").astype("f8" if is_real else "i8")
    return None
