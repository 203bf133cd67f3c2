"""Each way of keeping a volume gives the clean volume's values, and no warning."""

import re

import pytest

from tests.support.data import SAMPLE, contents, files_of
from tests.support.images import write_tree

TEXT = (".LBL", ".FMT", ".TAB", ".CAT")
LABELS = (".LBL", ".FMT", ".CAT")


def renamed(rename):
    return lambda files: {rename(path): data for path, data in files.items()}


def rewritten(suffixes, change):
    return lambda files: {p: change(d) if p.endswith(suffixes) else d for p, d in files.items()}


def without(pattern):
    return lambda files: {p: data for p, data in files.items() if not re.search(pattern, p)}


def littered(files):
    forks = {re.sub(r"([^/]+)$", r"._\1", path): b"\0\5\x16\7" for path in files}
    return {**files, **forks, ".DS_Store": b"\0\0\0\1Bud1", "S0376_01/.DS_Store": b""}


def unpadded(data):
    """An OHF has no end marker, and its one record may itself end in carets."""
    header = data.find(b"NJPL1I000004")
    return data[: header + 280] if header > 0 else data.rstrip(b"^")


WAYS = {
    "lower case": renamed(str.lower),
    "mixed case": renamed(str.title),
    ";1 left on": renamed("{};1".format),
    "litter": littered,
    "litter, no index": lambda files: littered(without("^INDEX/")(files)),
    "LF": rewritten(TEXT, lambda data: data.replace(b"\r\n", b"\n")),
    "CR": rewritten(TEXT, lambda data: data.replace(b"\r\n", b"\r")),
    "trimmed": rewritten(TEXT, lambda data: re.sub(rb" +\r", b"\r", data)),
    "trimmed, LF": rewritten(TEXT, lambda data: re.sub(rb" *\r\n", b"\n", data)),
    "no last line end": rewritten(TEXT, bytes.rstrip),
    "BOM": rewritten(TEXT, lambda data: b"\xef\xbb\xbf" + data),
    "UTF-16": rewritten(LABELS, lambda data: data.decode().encode("utf-16")),
    "Latin-1": rewritten(TEXT, lambda data: re.sub(rb"\bthe\b", b"th\xe9", data)),
    "NULs after END": rewritten(TEXT, lambda data: data + bytes(5000)),
    "no <BYTES>": rewritten(LABELS, lambda data: data.replace(b" <BYTES>", b"")),
    "no padding": rewritten((".1",), unpadded),
    "no LABEL folder": without("^LABEL/"),
    "no INDEX folder": without("^INDEX/"),
    "no INDEX.LBL": without("INDEX.LBL"),
    "no VOLDESC": without("VOLDESC"),
    "data files only": without(r"[^1]$"),
    "all in one folder": lambda files: renamed(lambda p: p.split("/")[-1])(without("INDEX")(files)),
    "inside another folder": renamed("downloads/mg_2101/{}".format),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_same_values(tmp_path, way):
    clean = files_of(SAMPLE)
    kept = WAYS[way](clean)
    assert kept != clean

    assert contents(write_tree(tmp_path, kept)) == contents(SAMPLE)


@pytest.mark.parametrize("way", WAYS)
def test_the_same_values_from_the_specifications_labels(tmp_path, conformance, way):
    kept = WAYS[way](files_of(conformance))

    assert contents(write_tree(tmp_path, kept)) == contents(conformance)
