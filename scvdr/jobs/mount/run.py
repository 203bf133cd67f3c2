"""`scvdr.mount`."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from scvdr.errors import MissingExtraError, ScvdrError, bad_request, error, warn
from scvdr.extras import require
from scvdr.jobs.mount.tree import Tree
from scvdr.storage.local import local_paths
from scvdr.storage.locate import Source, open_tree
from scvdr.volumes.walk import volume_root_in

_INSTEAD = "`scvdr extract` copies the files out instead, and needs no FUSE."
_STOPPING = (signal.SIGINT, signal.SIGTERM)


def mount(
    source: Source,
    folder: str | os.PathLike[str],
    *,
    lower: bool = False,
    on_ready: Callable[[], None] | None = None,
) -> None:
    """Show a source as a read-only folder, until it is unmounted, interrupted or terminated.

    Reading bad bytes gives an I/O error. This needs FUSE, and the extra ``scvdr[mount]``.

    Args:
        source: The path or URL of a disc image, a rip, an archive or a folder.
        folder: An empty folder. It is made if it is not there, and then removed afterwards.
        lower: Spell the names in lower case, as NASA's server does.
        on_ready: Called once the files can be read.
    """
    root, point = volume_root_in(open_tree(source)), Path(folder)
    if point.exists() and (not point.is_dir() or any(point.iterdir())):
        raise bad_request("is not an empty folder", point)
    if any(point.resolve().is_relative_to(path.resolve()) for path in local_paths(root)):
        raise bad_request("lies inside the source, which would then hold itself", point)
    root.children()  # a source that cannot be listed is refused before it is mounted
    if root.parts and root.store.origins and (cut := root.store.refusal_to_list(())):
        warn(cut)
    fuse, tree = _fuse(), Tree(root, lower, on_ready)
    point = point.absolute()  # FUSE changes the working folder to /
    with _mount_point(point), _signals_left_to_fuse():
        try:
            options = {"foreground": True, "nothreads": True, "ro": True, "fsname": "scvdr"}
            fuse.FUSE(tree, str(point), raw_fi=True, **options)
        except RuntimeError as cause:
            if not tree.was_mounted:  # libfuse also takes a signal for a failure
                raise error("no-fuse", point, f"FUSE could not mount here. {_INSTEAD}") from cause


def _fuse() -> Any:
    try:
        return require("mfusepy")
    except ScvdrError as fault:
        raise MissingExtraError(fault.finding.adding(_INSTEAD)) from fault
    except OSError as cause:
        message = f"FUSE is not installed (on Debian: apt install fuse3). {_INSTEAD}"
        raise error("no-fuse", "", message) from cause


@contextmanager
def _mount_point(folder: Path) -> Iterator[None]:
    """Make the folder if need be. Afterwards remove only that, and undo FUSE's change of folder."""
    is_ours, working_folder = not folder.exists(), Path.cwd()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        with suppress(OSError):
            os.chdir(working_folder)
        if is_ours:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _signals_left_to_fuse() -> Iterator[None]:
    """libfuse unmounts on a signal, but only on those that have no handler yet."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {each: signal.signal(each, signal.SIG_DFL) for each in _STOPPING if is_main}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
