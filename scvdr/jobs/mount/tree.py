"""What a mounted source answers: clean names, and an error in place of any bad byte."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from scvdr.errors import ScvdrError, warn
from scvdr.products.integrity import Assessment, assess
from scvdr.storage.flaws import Buffer
from scvdr.storage.names import distinct_names
from scvdr.storage.node import Node

_FILES_KEPT = 4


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
    """Fill can only be told from data in the whole file, so that is read at once."""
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
