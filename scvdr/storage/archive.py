"""Zip archives, read in place."""

from __future__ import annotations

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from scvdr.errors import error
from scvdr.storage.base import MAX_FOLDER_DEPTH, Node, Parts, Store

MAX_MEMBER_BYTES = 2**30
_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


class _NodeFile(io.RawIOBase):
    """A node as the seekable file that `zipfile` wants; it holds nothing open."""

    def __init__(self, node: Node) -> None:
        self._node, self._position = node, 0
        self._size = node.store.size(node.parts)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = (0, self._position, self._size)[whence] + offset
        if position < 0:
            raise OSError("an offset lies before the start of the file")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        data = self._node.store.read(self._node.parts, self._position, None if size < 0 else size)
        self._position += len(data)
        return data


class ZipStore(Store):
    """Members whose names lead upwards are left out."""

    def __init__(self, file: Node) -> None:
        super().__init__(str(file), [file])
        self._file = file
        self._members: dict[Parts, tuple[str, int]] = {}
        self._folders: dict[Parts, dict[str, bool]] = {(): {}}
        with self._faults(()):
            for member in self._zip.infolist():
                parts = tuple(p for p in re.split(r"[/\\]", member.filename) if p not in ("", "."))
                if parts and ".." not in parts and not member.is_dir():
                    self._add(parts, member)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_zip"}

    @cached_property
    def _zip(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(_NodeFile(self._file))

    def _add(self, parts: Parts, member: zipfile.ZipInfo) -> None:
        if len(parts) > MAX_FOLDER_DEPTH:
            message = f"its folders are nested more than {MAX_FOLDER_DEPTH} deep"
            raise error("limit", self.location, message)
        self._members[parts] = (member.filename, member.file_size)
        for depth, name in enumerate(parts):
            self._folders.setdefault(parts[:depth], {})[name] = depth + 1 < len(parts)

    @contextmanager
    def _faults(self, parts: Parts) -> Iterator[None]:
        try:
            yield
        except (*_FAULTS, ValueError, OverflowError) as cause:
            message = f"the zip is damaged, cut off or encrypted ({cause})"
            raise error("bad-zip", self.describe(parts), message) from cause

    def entries(self, parts: Parts) -> dict[str, bool]:
        return self._folders[parts]

    def size(self, parts: Parts) -> int:
        return self._members[parts][1]

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        name, length = self._members[parts]
        if length > MAX_MEMBER_BYTES:
            message = f"claims {length:,} bytes; the limit in a zip is {MAX_MEMBER_BYTES:,}"
            raise error("limit", self.describe(parts), message)
        with self._faults(parts), self._zip.open(name) as member:
            member.seek(min(offset, length))
            return member.read(length if size is None else min(size, length))
