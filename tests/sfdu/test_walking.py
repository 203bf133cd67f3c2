import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from scvdr.records.decode import gather_spans
from scvdr.sfdu.chain import walk
from tests.support.packed import unit

TYPE = b"NJPL1I000006"
DECOYS = [
    unit(TYPE, b""),
    unit(TYPE, b"four"),
    TYPE + b"0000000x",
    b"NJPL1X00000600000000",
    b"NJPL1I00000700000000",
]
PIECES = st.sampled_from([b"word", b"odd", *DECOYS])
BODIES = st.lists(st.lists(PIECES, max_size=3).map(b"".join), max_size=8)


@given(
    st.sampled_from([b"", b"?", b"??", DECOYS[0]]),
    BODIES,
    st.sampled_from([b"", b"^^", b"junk" + DECOYS[0], *DECOYS[2:]]),
)
def test_the_walk_goes_by_lengths_whatever_the_bodies_hold(head, bodies, tail):
    units = [unit(TYPE, body) for body in bodies]

    bounds = walk(head + b"".join(units) + tail, len(head), TYPE)

    assert bounds.tolist() == np.cumsum([len(head), *map(len, units)]).tolist()


@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 40) | st.integers(0, 400_000))))
def test_spans_of_any_lengths_are_joined(spans):
    data = np.random.default_rng(0).bytes(401_000)
    starts, lengths = np.array(spans, np.int64).reshape(-1, 2).T

    joined = gather_spans(data, starts, lengths)

    assert joined.tobytes() == b"".join(data[at : at + length] for at, length in spans)


@given(
    st.lists(st.sampled_from([4, 4, 4, 4, 4, 8, 9000]), max_size=30), st.sampled_from(DECOYS[2:])
)
def test_even_records_and_long_ones_are_walked_like_any_others(sizes, tail):
    units = [unit(TYPE, bytes(size)) for size in sizes]

    bounds = walk(b"".join(units) + tail, 0, TYPE)

    assert bounds.tolist() == np.cumsum([0, *map(len, units)]).tolist()
