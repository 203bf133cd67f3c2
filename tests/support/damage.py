"""Hypothesis strategies for what happens to old files."""

from hypothesis import strategies as st


@st.composite
def damaged(draw, data, within=None):
    """The bytes cut, zeroed or with bits flipped, at a place in the range `within`."""
    first, last = within or (0, len(data))
    at = draw(st.integers(first, last - 1))
    how = draw(st.sampled_from(["cut", "zero", "flip"]))
    if how == "cut":
        return data[:at]
    if how == "zero":
        size = min(draw(st.sampled_from([1, 20, 512, 2048])), len(data) - at)
        return data[:at] + bytes(size) + data[at + size :]
    return data[:at] + bytes([data[at] ^ draw(st.integers(1, 255))]) + data[at + 1 :]


def filled(data, sector, pattern=b"\0", count=1):
    """The bytes with a rescue tool's pattern in some sectors; a file keeps its size."""
    start = sector * 2048
    fill = (pattern * 2048)[:2048] * count
    return (data[:start] + fill + data[start + len(fill) :])[: len(data)]


def with_own_zeros(data, bounds):
    """A G-matrix file whose records, between `bounds`, each end in two sectors' worth of zeros."""
    sparse = bytearray(data)
    for stop in bounds[1:]:
        sparse[stop - 4500 : stop - 40] = bytes(4460)
    return bytes(sparse)
