"""What construct builds, construct and numpy both read back."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.jobs.sample.run import build_file
from scvdr.magellan.kinds import KINDS, Identity
from scvdr.records.codec import parse_records, record_struct
from tests.support import strategies
from tests.support.data import SCVDR_KINDS, bits
from tests.support.images import write


def built(folder, kind, records):
    file = build_file(Identity(kind, 376, 1), {KINDS[kind].record_count: len(records)}, records)
    return scvdr.open(write(folder / file.identity.disc_name, file.data))


@pytest.mark.parametrize("kind", SCVDR_KINDS)
@given(data=st.data())
def test_build_then_parse_returns_the_input(tmp_path, kind, data):
    records = data.draw(strategies.records(kind))

    product = built(tmp_path, kind, records)

    parsed = list(product.records())
    assert [dict(list(each.items())[1:]) for each in parsed] == records
    assert list(product.read().rows()) == parsed


@pytest.mark.parametrize("kind", SCVDR_KINDS)
@given(data=st.data())
def test_some_columns_are_those_of_the_whole(volume, kind, data):
    product = volume.select(kind)[0]
    whole = product.read()
    names = data.draw(st.lists(st.sampled_from(whole.columns), unique=True, max_size=4))

    some = product.read(columns=names)

    assert (some.columns, len(some)) == (names, len(whole))
    assert bits(some) == bits(whole.select(names))


@pytest.mark.parametrize("kind", sorted(set(SCVDR_KINDS) - {"OHF"}))
def test_a_file_without_records(tmp_path, kind):
    product = built(tmp_path, kind, [])

    assert [len(column) for _, column in product.read().items()] == [0] * len(
        product.layout().fields
    )
    assert list(product.records()) == []


def test_the_compiled_parser_agrees(volume):
    rows = volume["SIF00376.1"].locate()

    compiled = parse_records(rows, record_struct(rows.layout).compile())

    assert list(compiled) == list(parse_records(rows))
