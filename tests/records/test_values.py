import numpy as np
import pytest
import vax
from hypothesis import given
from hypothesis import strategies as st

from scvdr.records.values import BadValueError, to_native
from scvdr.table.layout import Encoding
from scvdr.table.serialize import jsonable


def decoded(data, form, size):
    encoding = Encoding(form, size)
    return to_native(np.frombuffer(data, encoding.stored), encoding)


@pytest.mark.parametrize(
    ("stored", "value"),
    [
        ("80400000", 1.0),
        ("20c10000", -2.5),
        ("00000000", 0.0),
        ("00003412", 0.0),  # any fraction under a zero exponent
        ("ff7fffff", (1 - 2**-24) * 2.0**127),
        ("8040000000000000", 1.0),
        ("0000000000000000", 0.0),
        ("8040000000000800", 1 + 2**-52),
    ],
)
def test_known_vax_reals(stored, value):
    assert decoded(bytes.fromhex(stored), "vax", len(stored) // 2).tolist() == [value]


def test_a_reserved_operand_is_nan():
    assert np.isnan(decoded(bytes.fromhex("00800000"), "vax", 4)[0])


@given(st.booleans(), st.integers(3, 254), st.binary(min_size=7, max_size=7))
def test_vax_reals_agree_with_rms_vax(is_negative, exponent, fraction):
    first = is_negative << 15 | exponent << 7 | fraction[0] & 0x7F
    stored = first.to_bytes(2, "little") + fraction[1:]

    assert decoded(stored[:4], "vax", 4)[0] == vax.from_vax32(stored[:4])
    assert decoded(stored, "vax", 8)[0] == pytest.approx(vax.from_vax64(stored), rel=2**-52, abs=0)


@pytest.mark.parametrize(
    ("form", "text", "value"),
    [
        ("text", b" a b \0\0", "a b"),
        ("text", b"caf\xe9", "café"),
        ("ascii_real", b" -1.5D+02", -150.0),
        ("ascii_real", b".5", 0.5),
        ("ascii_int", b" +12 ", 12),
        ("ascii_int", b"18446744073709551616", 2**64),
    ],
)
def test_text_and_numbers_written_as_text(form, text, value):
    assert decoded(text, form, len(text)).tolist() == [value]


@pytest.mark.parametrize("text", [b"1_00", b"1 00", b"1,50", b"****"])
@pytest.mark.parametrize("form", ["ascii_int", "ascii_real"])
def test_what_is_no_number_is_never_made_one(form, text):
    with pytest.raises(BadValueError) as caught:
        decoded(b"   1" + text, form, 4)

    assert caught.value.index == 1


def test_json_has_no_nan():
    assert jsonable([np.nan, np.inf, -np.inf, b"\1"]) == [None, "Infinity", "-Infinity", "01"]
