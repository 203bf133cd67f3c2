"""A file inside gzip, bzip2 or xz."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from collections.abc import Iterator
from contextlib import contextmanager

from scvdr.errors import ScvdrError, error
from scvdr.storage.archives.spool import STREAM_FAULTS, NodeFile, Spool, chunks_of
from scvdr.storage.flaws import Buffer
from scvdr.storage.node import Node, Parts
from scvdr.storage.store import Store

_SIGNATURES = {b"\x1f\x8b\x08": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz"}
_SUFFIXES = (".GZ", ".TGZ", ".BZ2", ".TBZ2", ".XZ", ".TXZ")
_HEAD_BYTES = 2**19  # enough to tell what is inside, without unpacking it all
_BUFFER_BYTES = 2**18


def decompressed(file: Node, head: bytes) -> Node | None:
    """The one file inside a compressed file that starts with `head`; None for any other."""
    method = next((name for start, name in _SIGNATURES.items() if head.startswith(start)), None)
    if method is None:
        return None
    has_suffix = file.suffix in _SUFFIXES
    try:
        return Node(_StreamStore(file, method), (file.stem if has_suffix else file.name,), False)
    except ScvdrError as fault:
        if has_suffix or fault.finding.code != "bad-archive":
            raise
        return None  # a table may start with these few bytes by chance


class _StreamStore(Store):
    def __init__(self, file: Node, method: str) -> None:
        super().__init__(str(file), [file])
        self._file, self._method, self._spool = file, method, Spool()
        with self._opened() as stream:
            self._head = stream.read(_HEAD_BYTES)

    def describe(self, parts: Parts) -> str:
        return self.location

    def entries(self, parts: Parts) -> dict[str, bool]:
        return {}

    def expect_ranges(self, parts: Parts) -> None:
        self._unpacked()
        self._head = b""  # or it would travel to the workers with every product

    def size(self, parts: Parts) -> int:
        file = self._unpacked()
        return file.store.size(file.parts)

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        if self._head and size is not None and offset + size <= _HEAD_BYTES:
            return self._head[offset : offset + size]
        file = self._unpacked()
        return file.store.read(file.parts, offset, size)

    def load_range(self, parts: Parts, offset: int, size: int) -> Buffer:
        file = self._unpacked()
        return file.store.load_range(file.parts, offset, size)

    def _unpacked(self) -> Node:
        return self._spool.unpacked(self.location, self._chunks())

    def _chunks(self) -> Iterator[bytes]:
        with self._opened() as stream:
            yield from chunks_of(stream)

    @contextmanager
    def _opened(self) -> Iterator[io.BufferedIOBase]:
        source = io.BufferedReader(NodeFile(self._file), _BUFFER_BYTES)
        module = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[self._method]
        try:
            with module.open(source) as stream:
                yield stream
        except STREAM_FAULTS as cause:
            message = (
                f"this {self._method} file is damaged or cut off ({cause}); "
                "unpack what is left of it yourself"
            )
            raise error("bad-archive", self.location, message) from cause
