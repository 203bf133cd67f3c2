"""Reals from before IEEE 754: VAX F and D, and IBM's hexadecimal ones."""

import numpy as np

from scvdr.table.layout import Array


def from_vax(stored: Array) -> Array:
    """4-byte items as float32 and 8-byte items as float64; a reserved operand becomes NaN.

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
    """4-byte and 8-byte items as float64, since their exponents reach beyond a float32's."""
    size = stored.dtype.itemsize
    bits = np.ascontiguousarray(stored).reshape(-1).view(f">u{size}").astype(np.uint64)
    width = size * 8 - 8
    is_negative = (bits >> (width + 7)).astype(bool)
    exponent = ((bits >> width) & 0x7F).astype(np.int32)  # of 16, in excess of 64
    fraction = (bits & ((1 << width) - 1)).astype(np.float64)
    values: Array = np.ldexp(np.where(is_negative, -fraction, fraction), 4 * exponent - 256 - width)
    return values.reshape(stored.shape)
