"""A short, seeded turn of each fuzz target. tests/fuzz.py runs them for as long as one likes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.damage import damaged
from tests.support.fuzzing import TARGETS, seeds

SEEDS = {name: seeds(target) for name, target in TARGETS.items()}


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.data())
def test_damaged_input_raises_only_our_error(name, data):
    seed = data.draw(st.sampled_from(SEEDS[name]))

    TARGETS[name](data.draw(damaged(seed)))
