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
