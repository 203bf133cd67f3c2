"""Compressed data can only be read from its start, so it is unpacked once, to a temporary file."""

from __future__ import annotations

import io
import lzma
import threading
import zlib
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from scvdr.errors import ScvdrError, error
from scvdr.storage.folder import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import atomic
from scvdr.storage.scratch import Scratch

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

MAX_UNPACKED_BYTES = 2 * 2**30  # over twice the largest raw rip of a CD
STREAM_FAULTS = (zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, OverflowError)
_CHUNK_BYTES = 2**20
_unpacking = threading.RLock()


class Spool(Scratch):
    """Unpacked files, by name."""

    def found(self, name: str) -> Node | None:
        is_there = self._folder is not None and self.path(name).exists()
        return local_node(self.path(name)) if is_there else None

    def unpacked(self, name: str, chunks: Iterator[bytes]) -> Node:
        """The file of this name. `chunks` are only asked for if it is not there yet."""
        with _unpacking:
            if found := self.found(name):
                return found
            with atomic(self.path(name)) as draft, draft.open("wb") as file:
                for chunk in chunks:
                    if file.tell() + len(chunk) > MAX_UNPACKED_BYTES:
                        raise too_large(name)
                    file.write(chunk)
            return local_node(self.path(name))


class NodeFile(io.RawIOBase):
    """A node as the seekable file that Python's own readers want; it holds nothing open."""

    def __init__(self, node: Node) -> None:
        self._node, self._position = node, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            offset += self._node.store.size(self._node.parts)
        elif whence == io.SEEK_CUR:
            offset += self._position
        if offset < 0:
            raise OSError("an offset lies before the start of the file")
        self._position = offset
        return offset

    def read(self, size: int = -1) -> bytes:
        data = self._node.store.read(self._node.parts, self._position, None if size < 0 else size)
        self._position += len(data)
        return data

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer)
        data = self.read(len(view))
        view[: len(data)] = data
        return len(data)


def chunks_of(stream: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
    return iter(lambda: stream.read(_CHUNK_BYTES), b"")


def too_large(path: str) -> ScvdrError:
    message = f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes, the limit; unpack it yourself"
    return error("limit", path, message)
