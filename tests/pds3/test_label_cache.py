"""Parsing only the lines that differ must give what parsing the whole gives."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

import scvdr
from scvdr.pds3.label import parse_like
from scvdr.pds3.parser import parse
from tests.support.data import SAMPLE

LINES = (SAMPLE / "S0376_01/ANF00376.LBL").read_bytes().decode().split("\n")[1:]
VALUES = [
    "7", "-1.5E3", "A_WORD", "END", "end_object", "1991-02-03T04:05:06.7", "'a  b'", '"it\'s"', "",
    "('F.1',9 <BYTES>)", '("F.1", 9)', "('F.1',9", "5 <KM>", "'open", '"a" b"', "{1, 2}", "16#FF#",
    "1 /* note", "1 */", "1; B = 2", "=",
]  # fmt: skip
changes = st.dictionaries(st.integers(0, len(LINES) - 1), st.sampled_from(VALUES), max_size=3)


def text_with(values):
    changed = {n: f"{LINES[n].partition('=')[0]}= {value}\r" for n, value in values.items()}
    return "\n".join(changed.get(number, line) for number, line in enumerate(LINES))


def outcome(parser, text):
    try:
        label = parser(text, "A.LBL")
    except scvdr.ScvdrError as fault:
        return fault.finding
    return repr(label), label.doubts


@settings(max_examples=400)
@given(changes, changes)
@example({}, {3: "('F.1',9 <BYTES>)", 6: "7"})
def test_a_sibling_changes_nothing(first, second):
    for text in map(text_with, ({}, first, first | second, second)):
        assert outcome(lambda *words: parse_like("ANF", *words), text) == outcome(parse, text)


def test_changing_one_label_changes_no_other():
    for _ in range(3):
        label = parse_like("ANF", text_with({}), "A.LBL")
        assert label == parse(text_with({}), "A.LBL")
        label["^TABLE"].clear()
        label["TABLE"]["ROWS"] = 0
