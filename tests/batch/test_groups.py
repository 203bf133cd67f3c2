import numpy as np
import pytest

import scvdr
from scvdr.batch.groups import Grouping
from scvdr.batch.report import JobReport
from scvdr.batch.selection import Selection
from scvdr.table.layout import Encoding, Field
from tests.support.data import SAMPLE, refused

TABLE = scvdr.Table(
    {
        "x": np.array([0.7, 0.3, -0.05, np.nan, 0.79, -0.0], "f4"),
        "look": np.array(["right", "left", "left", "left", "", "left"]),
    },
    {"x": Field("x", 0, Encoding("float", 4)), "look": Field("look", 0, Encoding("text", 5))},
    6,
)


def rows_by_label(by):
    grouping = Grouping.parse(by)
    groups = grouping.split(TABLE)
    assert list(groups) == sorted(groups)
    return [(grouping.label(key), np.flatnonzero(rows).tolist()) for key, rows in groups.items()]


def test_bins_start_at_multiples_of_the_width_and_hold_their_start():
    assert rows_by_label("x:0.1") == [
        ("x -0.1 to 0", [2]),
        ("x 0 to 0.1", [5]),
        ("x 0.3 to 0.4", [1]),
        ("x 0.7 to 0.8", [0, 4]),
        ("no x", [3]),
    ]


def test_every_record_is_in_one_group():
    assert rows_by_label(None) == [("", [0, 1, 2, 3, 4, 5])]
    assert rows_by_label("absent") == [("no absent", [0, 1, 2, 3, 4, 5])]
    assert rows_by_label(["look", "x:1"]) == [
        ("look left, x -1 to 0", [2]),
        ("look left, x 0 to 1", [1, 5]),
        ("look left, no x", [3]),
        ("look right, x 0 to 1", [0]),
        ("no look, x 0 to 1", [4]),
    ]


@pytest.mark.parametrize(
    ("by", "code", "words"),
    [
        ("incidence_deg", "bad-request", "give a width"),
        ("incidence_deg:0", "bad-request", "positive width"),
        ("incidence_deg:nan", "bad-request", "positive width"),
        ("incidence_deg:ten", "bad-request", "positive width"),
        ("look:2", "bad-request", "takes no width"),
        (["look", "LOOK"], "bad-request", "twice"),
        ("time_utc", "bad-request", "by orbit"),
        ("S_C_POSITION_VECTOR:5", "bad-request", "is an array"),
        ("incidence:10", "unknown-name", "incidence_deg"),
    ],
)
def test_a_bad_grouping_is_refused_before_anything_is_read(by, code, words):
    with refused(code, words):
        Selection({"kind": "EDF"}, by=Grouping.parse(by)).choose(SAMPLE, JobReport())
