import errno

import pytest

from scvdr.storage.names import safe_name
from scvdr.storage.output import atomic, claim_folder
from tests.support.data import files_of, refused


def test_a_full_disk_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_bytes(b"old")

    with refused("io-error", "out: no space"), atomic(tmp_path / "out") as draft:
        draft.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    assert files_of(tmp_path) == {"out": b"old"}


def test_only_our_own_drafts_are_cleared(tmp_path):
    for name in (".scvdr-0123.part", "theirs.part"):
        (tmp_path / name).touch()

    with claim_folder(tmp_path):
        pass

    assert list(files_of(tmp_path)) == ["theirs.part"]


@pytest.mark.parametrize(
    ("name", "safe"),
    [("..", "_"), ("../a", ".._a"), ("C:\\a", "C__a"), ("NUL.1", "_NUL.1"), ("a\x1b[", "a_[")],
)
def test_safe_names(name, safe):
    assert safe_name(name) == safe
