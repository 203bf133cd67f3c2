"""`scvdr.mount`: show any source as a read-only folder."""

from __future__ import annotations

import errno
import os
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from scvdr.batch.signatures import formerly
from scvdr.errors import MissingExtraError, ScvdrError, bad_request, error, warn
from scvdr.extras import require
from scvdr.products.integrity import Assessment, assess
from scvdr.storage.flaws import Buffer
from scvdr.storage.local import local_paths
from scvdr.storage.locate import Source, open_tree
from scvdr.storage.names import distinct_names
from scvdr.storage.node import Node
from scvdr.volumes.walk import volume_root_in

_INSTEAD = "`scvdr extract` copies the files out instead, and needs no FUSE."
_STOPPING = (signal.SIGINT, signal.SIGTERM)

_FILES_KEPT = 4


@formerly(folder="out")
def mount(
    source: Source,
    out: str | os.PathLike[str],
    *,
    lower: bool = False,
    on_ready: Callable[[], None] | None = None,
) -> None:
    """Show a source as a read-only folder, until it is unmounted, interrupted or terminated.

    Reading bad bytes gives an I/O error. This needs FUSE, and the extra ``scvdr[mount]``.

    Args:
        source: The path or URL of a disc image, a rip, an archive or a folder.
        out: An empty folder. It is made if it is not there, and then removed afterwards.
        lower: Spell the names in lower case, as NASA's server does.
        on_ready: Called once the files can be read.
    """
    root, point = volume_root_in(open_tree(source)), Path(out)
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
    """Return the FUSE library, or say what this system needs for it."""
    if sys.platform == "win32":
        message = f"mounting is not supported on Windows. {_INSTEAD}"
        raise error("no-fuse", "", message)
    try:
        return require("mfusepy")
    except ScvdrError as fault:
        if not isinstance(fault.__cause__, OSError):  # which says that libfuse was not found
            raise MissingExtraError(fault.finding.adding(_INSTEAD)) from fault
        advice = "install macFUSE" if sys.platform == "darwin" else "on Debian: apt install fuse3"
        raise error("no-fuse", "", f"FUSE is not installed ({advice}). {_INSTEAD}") from fault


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
    """Take our signal handlers away, since libfuse unmounts only on signals that have none."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {each: signal.signal(each, signal.SIG_DFL) for each in _STOPPING if is_main}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


@dataclass(frozen=True)
class _File:
    data: Buffer
    assessment: Assessment


class Tree:
    """The operations that mfusepy calls. Names match in any letter case, as on a disc."""

    use_ns = True

    def __init__(self, root: Node, is_lower: bool, on_ready: Callable[[], None] | None) -> None:
        self._root, self._is_lower, self._on_ready = root, is_lower, on_ready
        self.was_mounted = False
        self._listings: dict[Node, dict[str, tuple[str, Node]]] = {}
        self._loaded = lru_cache(_FILES_KEPT)(_load)

    def init(self, path: str) -> None:
        self.was_mounted = True
        if self._on_ready:
            self._on_ready()

    def getattr(self, path: str, fh: object = None) -> dict[str, int]:
        with _as_os_error():
            node = self._find(path)
            size, seconds = 0 if node.is_folder else node.size, node.store.modified(node.parts)
        return {
            "st_mode": stat.S_IFDIR | 0o555 if node.is_folder else stat.S_IFREG | 0o444,
            "st_nlink": 1,
            "st_size": size,
            "st_blocks": -(-size // 512),
            "st_uid": os.getuid(),
            "st_gid": os.getgid(),
            **dict.fromkeys(("st_atime", "st_mtime", "st_ctime"), int((seconds or 0) * 10**9)),
        }

    def readdir(self, path: str, fh: object = None) -> list[str]:
        with _as_os_error():
            return [".", "..", *(name for name, _ in self._listing(self._find(path)).values())]

    def open(self, path: str, info: Any) -> int:
        with _as_os_error():
            # The system's cache reads ahead in pages, and would fail good bytes along with bad.
            info.direct_io = self._loaded(self._find(path)).assessment.is_damaged
        return 0

    def read(self, path: str, size: int, offset: int, fh: object = None) -> bytes:
        with _as_os_error():
            file = self._loaded(self._find(path))
        if file.assessment.spoils(offset, offset + size):
            # A short read would pass for the end of the file in many old programs.
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        return bytes(file.data[offset : offset + size])

    def _find(self, path: str) -> Node:
        node = self._root
        for name in filter(None, path.split("/")):
            found = self._listing(node).get(name.upper()) if node.is_folder else None
            if found is None:
                raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
            node = found[1]
        return node

    def _listing(self, folder: Node) -> dict[str, tuple[str, Node]]:
        if folder not in self._listings:
            children = folder.children()
            if refusal := folder.store.refusal_to_list(folder.parts):
                warn(refusal)
            names = distinct_names(child.parts[-1:] for child in children).values()
            self._listings[folder] = {
                name.upper(): (name.lower() if self._is_lower else name, child)
                for (name,), child in zip(names, children, strict=True)
            }
        return self._listings[folder]


def _load(file: Node) -> _File:
    """Read and assess a whole file, since fill can only be told from data in all of it."""
    with file.held():
        found, data = assess(file), file.as_stored().data
    for finding in (*found.faults[:1], *found.doubts):
        warn(finding)
    return _File(data, found)


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except ScvdrError as fault:
        warn(fault.finding)
        raise OSError(errno.EIO, os.strerror(errno.EIO)) from fault
