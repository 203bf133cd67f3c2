import re
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.pds3.label import parse_label, read_label
from scvdr.pds3.parser import PVLModule
from scvdr.storage.locate import locate
from tests.support.damage import damaged
from tests.support.data import SAMPLE, each_shared, refused
from tests.support.images import write

LABEL = (SAMPLE / "S0376_01/ANF00376.LBL").read_bytes()


def parsed(text):
    return parse_label(text.encode(), "A.LBL")


def statements(block):
    return [(k, statements(v) if hasattr(v, "items") else v) for k, v in block.items()]


def test_the_quirks_of_the_discs():
    label = parsed(
        "CCSD3ZF0000100000001NJPL3IF0PDSX00000001 = SFDU_LABEL\r\n"
        "/* it's never closed\r\n"
        "^TABLE = ('ANF03353.1',555)\r\n"
        "OBJECT = TABLE\r\n ROWS = 'UNK'\r\n NOTE = \"a /* b\r\n END\r\n c\"\r\nEND_OBJECT\r\n"
        "START_TIME = 1990-09-15T16:22:14\r\nEND\r\n"
    )

    assert isinstance(label, PVLModule)
    assert statements(label) == [
        ("^TABLE", ["ANF03353.1", 555]),
        ("TABLE", [("ROWS", "UNK"), ("NOTE", "a /* b END c")]),
        ("START_TIME", datetime(1990, 9, 15, 16, 22, 14, tzinfo=UTC)),
    ]


def test_values_are_those_of_plain_pvl():
    import pvl

    text = """A = 16#FF#  B = (1, (2.5E3, "x  y"))  C = {1, 2}  D = 3 <KM>  E = 1990-258T01:02:03
        F = 1990-09-15  G = N/A  GROUP = H  I = -.5  END_GROUP = H  /* closed */ END"""

    assert statements(parsed(text)) == statements(pvl.loads(text))


def test_the_sample_label_is_as_plain_pvl_reads_it_once_cleaned():
    import pvl

    cleaned = re.sub(r"^CCSD.*|/\*.*", "", LABEL.decode())

    assert statements(parse_label(LABEL, "")) == statements(pvl.loads(cleaned))


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("X = 0\nA = 1 = 2\nEND", 2, "expected a keyword"),
        ("X = 0\nOBJECT = T\nA = 1\nEND", 2, "no END_OBJECT"),
        ("OBJECT = T\nOBJECT = C\nEND_OBJECT = T\nEND", 3, "C of line 2 has no END_OBJECT"),
        ("A = 1\nEND_OBJECT\nEND", 2, "closes nothing"),
        ("A = 1\nB = 2", 2, "cut off"),
        ("A = 1\nB = (1,", 2, "cut off"),
        ('A = 1\nB = "text\nmore', 2, "cut off"),
        ("A = 1\nB", 2, "cut off"),
        ("/* nothing */\nEND", 2, "no statements"),
    ],
)
def test_bad_syntax_names_its_line(text, line, words):
    with refused("label-syntax", f"A.LBL: line {line}: .*{words}"):
        parsed(text)


def test_a_keyword_without_a_value_costs_only_itself():
    label = parsed("A =\nB = 2\nOBJECT = T\nC =\nEND_OBJECT\nEND")

    assert statements(label) == [("A", ""), ("B", 2), ("T", [("C", "")])]


@pytest.mark.parametrize("text", ["OBJECT = A\n" * 5000, "A = " + "(" * 5000])
def test_nesting_has_a_limit(text):
    with refused("limit", "32 deep"):
        parsed(text)


@pytest.mark.parametrize(("lines", "words"), [(300_000, "1,048,576"), (60_000, "100,000 words")])
def test_size_has_a_limit(tmp_path, lines, words):
    with refused("limit", words):
        scvdr.open(write(tmp_path / "A.LBL", b"A =\n" * lines))


def test_zeros_between_two_quotes_swallow_no_statement():
    text = b'A = "' + b"x" * 2043 + bytes(2048) + b'"\r\nEND\r\n'

    with refused("zeroed-sector"):
        parse_label(text, "A.LBL")


@each_shared("real/labels/*", "sis/examples/*.[LFC]*", "real/arcdr/*.lbl")
def test_every_real_label_parses_to_its_last_object(path):
    def count(block):
        return sum(1 + count(value) for _, value in block.items() if hasattr(value, "items"))

    label = read_label(locate(path))

    assert len(label)
    assert count(label) == len(re.findall(rb"(?m)^\s*(?:OBJECT|GROUP)\s*=", path.read_bytes()))


@given(st.integers(0, LABEL.rindex(b"\nEND_OBJECT")))
def test_a_cut_label_never_passes(size):
    with pytest.raises(scvdr.ScvdrError):
        parse_label(LABEL[:size], "A.LBL")


@given(damaged(LABEL))
def test_a_damaged_label_gives_statements_or_our_error(data):
    try:
        label = parse_label(data, "A.LBL")
    except scvdr.ScvdrError:
        return
    assert len(label)
