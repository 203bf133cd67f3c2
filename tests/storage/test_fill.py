import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scvdr.storage.fill import LOST_SECTOR, find_fill
from scvdr.storage.flaws import merged, without
from scvdr.storage.local import FolderStore, local_node
from tests.support.damage import filled
from tests.support.images import write

NOISE = np.random.default_rng(0).bytes(5 * 2048 + 100)


def found(data, name="X.DAT"):
    return [(flaw.finding.code, *flaw.span) for flaw in find_fill(data, name)]


@pytest.mark.parametrize(
    ("pattern", "code"),
    [
        (b"\0", "zeroed-sector"),
        (b"\x55", "filled-sector"),
        (b"BAD SECTOR ", "filled-sector"),
        (b"\xde\xad\xbe\xef", "filled-sector"),
        (b"a pattern that is quite long, and has an odd size", "filled-sector"),
        (struct.pack(">f", 1.5), "pattern-run"),
    ],
)
def test_sectors_of_one_pattern(pattern, code):
    assert found(filled(NOISE, 2, pattern, count=2)) == [(code, 4096, 8192)]


@pytest.mark.parametrize(
    "pattern", [b"^", b" ", b"  999999.0", struct.pack(">f", 999999), struct.pack("<d", 999999)]
)
def test_the_archives_own_padding_is_no_fill(pattern):
    assert found(NOISE[:2001] + pattern * 5000 + NOISE) == []


def test_a_run_that_passes_the_sectors_edges_is_only_doubtful():
    assert found(NOISE[:2000] + bytes(2200) + NOISE) == [("zero-run", 2048, 4096)]


@pytest.mark.parametrize(("pattern", "code"), [(b"\0", "zeroed-sector"), (b"U", "filled-sector")])
def test_a_label_is_never_all_fill(pattern, code):
    assert found(pattern * 720, "X.LBL;1") == [(code, 0, 720)]


def test_our_own_mark_is_known_even_in_a_short_last_sector():
    assert found(NOISE[:2048] + LOST_SECTOR[:6]) == [("filled-sector", 2048, 2054)]


def test_a_range_has_only_the_flaws_that_touch_it(tmp_path):
    file = local_node(write(tmp_path / "X.DAT", filled(NOISE, 2)))

    assert (bytes(file.examine(100, 3000).data), file.examine(100, 3000).bad) == (
        NOISE[100:3100],
        [],
    )
    assert file.examine(4000, 100).bad == [(4096, 6144)]


def test_a_held_file_is_fetched_once(tmp_path, monkeypatch):
    file = local_node(write(tmp_path / "X.DAT", NOISE))

    with file.held():
        digest = file.digest("md5")
        monkeypatch.delattr(FolderStore, "load")
        (tmp_path / "X.DAT").unlink()

        assert (file.read(5, 5), file.size, file.digest("md5")) == (NOISE[5:10], len(NOISE), digest)


SPANS = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30))).map(merged)


@given(SPANS, SPANS)
def test_spans_without_holes(spans, holes):
    def numbers(some):
        return {number for span in some for number in range(*span)}

    assert numbers(without(spans, holes)) == numbers(spans) - numbers(holes)
