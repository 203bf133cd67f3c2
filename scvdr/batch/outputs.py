"""Guard what lies where a job is about to write: nothing good is replaced by something worse."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scvdr.errors import bad_request, collect_warnings
from scvdr.products.file_types import is_part_of_volume
from scvdr.products.identify import owner_of
from scvdr.products.integrity import assess
from scvdr.storage.local import local_node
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
