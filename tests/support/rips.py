"""Raw rips, with the EDC and the parity of ECMA-130 worked out the long way."""

from functools import cache
from itertools import pairwise

import numpy as np

from tests.support.images import SECTOR

RAW_SECTOR = 2352


@cache
def _edc_table():
    def step(value):
        for _ in range(8):
            value = (value >> 1) ^ (0xD8018001 if value & 1 else 0)
        return value

    return np.array([step(value) for value in range(256)], np.uint32)


def _times(values, factor):
    """In GF(256), by shifting and adding."""
    product, values = np.zeros(values.shape, np.uint16), values.astype(np.uint16)
    for bit in range(2):
        product ^= values * (factor >> bit & 1)
        values = (values << 1) ^ (values >> 7) * 0x11D
    return product.astype(np.uint8)


def _add_parity(words, places, targets):
    """The remainder of each vector, divided by (x + 1)(x + 2), which is x^2 + 3x + 2."""
    high = low = np.zeros((len(words), len(targets[0]), 2), np.uint8)
    for place in places:
        carry = words[:, place] ^ high
        high, low = low ^ _times(carry, 3), _times(carry, 2)
    words[:, targets[0]], words[:, targets[1]] = high, low


def raw_rip(image, with_edc=True, *, mode=1, size=RAW_SECTOR, with_parity=False, first=0):
    """`first` is the number of the first sector. Above 2352 bytes, subchannel noise follows."""
    sectors = np.zeros((len(image) // SECTOR, RAW_SECTOR), np.uint8)
    start, covered = (16, 0) if mode == 1 else (24, 16)
    sectors[:, 1:11], sectors[:, 15], sectors[:, 18:24:4] = 0xFF, mode, 8
    times = np.arange(len(sectors)) + first + 150
    for byte, part in zip((12, 13, 14), (times // 4500, times // 75 % 60, times % 75), strict=True):
        sectors[:, byte] = part // 10 * 16 + part % 10
    sectors[:, start : start + SECTOR] = np.frombuffer(image, np.uint8).reshape(-1, SECTOR)
    edc = np.zeros(len(sectors), np.uint32)
    for column in sectors.T[covered : start + SECTOR] if with_edc else ():
        edc = (edc >> 8) ^ _edc_table()[(edc ^ column) & 0xFF]
    sectors[:, start + SECTOR :][:, :4] = edc.astype("<u4")[:, None].view(np.uint8)
    if with_parity:
        words = sectors[:, 12:].reshape(len(sectors), -1, 2).copy()
        words[:, :2] *= mode == 1
        columns, rows = np.arange(43), np.arange(26)
        _add_parity(words, [43 * m + columns for m in range(24)], (1032 + columns, 1075 + columns))
        diagonals = [(44 * m + 43 * rows) % 1118 for m in range(43)]
        _add_parity(words, diagonals, (1118 + rows, 1144 + rows))
        sectors[:, 2076:] = words[:, 1032:].reshape(len(sectors), -1)
    noise = np.random.default_rng(0).integers(256, size=(len(sectors), 96), dtype=np.uint8)
    return np.hstack([sectors, noise])[:, 16 * (size < RAW_SECTOR) :][:, :size].tobytes()


def audio(sectors):
    return np.random.default_rng(1).bytes(sectors * RAW_SECTOR)


def nero(data, size):
    """Disc at once: the pregap comes first, and a list of chunks last."""
    body = bytes(150 * size) + data
    return body + b"END!" + bytes(4) + b"NER5" + len(body).to_bytes(8, "big")


def map_of(size, bad, status="-"):
    """As ddrescue writes it. `bad` are sorted spans of bytes."""
    edges = [0, *(edge for span in bad for edge in span), size]
    blocks = [
        f"0x{start:08X}  0x{stop - start:08X}  {status if number % 2 else '+'}\n"
        for number, (start, stop) in enumerate(pairwise(edges))
        if start < stop
    ]
    return "".join(["# A synthetic map\n0x00000000     +    1\n", *blocks]).encode()
