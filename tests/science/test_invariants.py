import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from scvdr import Ragged
from scvdr.science.invariants import sums


@given(st.lists(st.lists(st.integers(0, 2**32 - 1), max_size=4), max_size=5))
@example([[2**31, 2**31], [], [1]])
@example([[2**31 - 1, 2**31 - 1]])
def test_sums_are_exact_however_large(records):
    values = np.array([value for record in records for value in record], np.uint32)
    column = Ragged.from_counts(values, np.array(list(map(len, records)), np.int64))

    assert sums(column).tolist() == list(map(sum, records))
