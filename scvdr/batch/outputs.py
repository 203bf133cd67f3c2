"""Guard what lies where a job is about to write: nothing good is replaced by something worse."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scvdr.errors import Finding, bad_request, collect_warnings
from scvdr.products.file_types import is_part_of_volume
from scvdr.products.identify import owner_of
from scvdr.products.integrity import Assessment, assess
from scvdr.storage.local import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import atomic, claim_file


@contextmanager
def new_result(target: Path) -> Iterator[Path]:
    """Yield a draft for a picture, table or report. It may replace any file but an archive's."""
    if target.is_file():
        file = local_node(target.resolve())
        with collect_warnings():
            is_archived = owner_of(file) is not None or is_part_of_volume(file)
        if is_archived:
            raise bad_request("belongs to a volume or a bundle, and is not replaced", target)
    with claim_file(target), atomic(target) as draft:
        yield draft


def holds_sound_file(path: Path) -> bool:
    """Return whether a sound file lies at a path, which a damaged one must not replace."""
    return path.is_file() and not assess(local_node(path)).is_damaged


def why_to_keep(path: Path, new: Node, found: Assessment) -> Finding | None:
    """Return why the file at a path is better than a new one, which was `found` so; if it is."""
    if not path.is_file() or (found.is_verified and not found.is_damaged):
        return None
    earlier = assess(old := local_node(path))
    if found.is_damaged:
        return None if earlier.is_damaged else found.faults[0]
    if earlier.is_verified and old.digest("md5") != new.digest("md5"):
        return Finding("checksum", str(new), "differs from the output's file, which is verified")
    return None
