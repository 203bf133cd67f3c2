"""Hypothesis strategies for the records of each kind."""

import math

import numpy as np
from hypothesis import strategies as st

from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout

_BINS = ["NUMBER_OF_ANGLES_IN_IR_BINS"]
_IMAGE = {
    **dict.fromkeys(("CUMULATIVE_INTENSITY", "NUMBER_OF_PIXELS", "STANDARD_DEVIATION"), _BINS),
    "HISTOGRAM_OF_PIXEL_VALUES": ["NUMBER_OF_LEVELS_IN_IR_I_COUNT"],
}
# Stated again here, so that a wrong rule in the package cannot agree with itself.
SIZED_BY = {
    "ANF": {
        "SCATTERING_FUNCTION": ["NUMBER_OF_ANGLES_IN_SOLUTION"],
        "SOLUTION_ANGLES": ["NUMBER_OF_ANGLES_IN_SOLUTION"],
        "COVARIANCE_MATRIX": ["NUMBER_OF_ELEMENTS_SAVED_IN_CVM"],
    },
    "GMF": {
        "ANGLE_VECTOR": ["NUMBER_OF_ANGLES"],
        "RANGE_VECTOR": ["NUMBER_OF_RANGES"],
        "FREQUENCY_VECTOR": ["NUMBER_OF_FREQUENCIES"],
        "ANGLE_RANGE_G_MATRIX": ["NUMBER_OF_RANGES", "NUMBER_OF_ANGLES"],
        "ANGLE_DOPPLER_G_MATRIX": ["NUMBER_OF_FREQUENCIES", "NUMBER_OF_ANGLES"],
    },
    "NFF": {
        name: ["NUMBER_OF_SCATTERING_LAWS"] for name in builtin_layout("SCVDRNFF.FMT").variable
    },
    "OIF": _IMAGE,
    "SIF": _IMAGE,
}


def _stored(style, kind, size, random):
    if style == "carets":
        return b"^" * size
    if style == "labels":
        return ((KINDS[kind].data_type + b"00000012") * (size // 20 + 1))[:size]
    return random.bytes(size)


def _values(field, count, data):
    size = field.encoding.size
    if field.encoding.is_text:
        text = bytes(byte % 94 + 33 if not 32 < byte < 127 else byte for byte in data).decode()
        return [text[n * size : (n + 1) * size] for n in range(count)]
    values = np.frombuffer(data, field.encoding.stored).copy()
    if values.dtype.kind == "f":
        values[np.isnan(values)] = np.inf  # NaN equals nothing; it has tests of its own
    return values.tolist()


@st.composite
def record(draw, kind):
    """Every column but the SFDU label: random bits, carets, or bytes that look like labels."""
    style = draw(st.sampled_from(["random", "carets", "labels"]))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    sized_by, counts = SIZED_BY.get(kind, {}), {}
    for name in sorted({name for factors in sized_by.values() for name in factors}):
        counts[name] = draw(
            st.sampled_from([0, 1, 255, 256]) if "LEVELS" in name else st.integers(0, 5)
        )
    values = {}
    for field in list(builtin_layout(KINDS[kind].data_format).fields.values())[1:]:
        factors = sized_by.get(field.name)
        count = math.prod(counts[name] for name in factors) if factors else field.items
        items = _values(field, count, _stored(style, kind, count * field.encoding.size, random))
        values[field.name] = items if factors or field.shape else items[0]
    return values | {name: count % 256 for name, count in counts.items()}


def records(kind):
    return st.lists(record(kind), min_size=1, max_size=1 if kind == "OHF" else 4)
