"""Zip archives, read in place."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO, Any

from scvdr.errors import error
from scvdr.storage.archives import spool
from scvdr.storage.archives.tree import ArchiveStore
from scvdr.storage.node import Node, Parts

_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {1: "Shrink", 6: "Implode", 9: "Deflate64", 93: "Zstandard", 98: "PPMd"}
_ENCRYPTED = 0x01
_NEAR_BYTES = 2**20  # a read that starts further in unpacks its member for the reads to come


class ZipStore(ArchiveStore[tuple[str, int]]):
    def __init__(self, file: Node) -> None:
        super().__init__(file)
        self._spool = spool.Spool()
        with self._faults(()):
            # `is_dir` fails on a member with no name.
            members = [each for each in self._zip.infolist() if not each.filename.endswith("/")]
        for member in members:
            self._refuse_if_unreadable(member)
            self._add(member.filename, (member.filename, member.file_size))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in super().__getstate__().items() if key != "_zip"}

    def size(self, parts: Parts) -> int:
        return self._members[parts][1]

    def expect_ranges(self, parts: Parts) -> None:
        self._spool.unpacked(self.describe(parts), self._chunks(parts))

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        if offset > _NEAR_BYTES:
            self.expect_ranges(parts)
        if file := self._spool.found(self.describe(parts)):
            return file.store.read(file.parts, offset, size)
        length = self.size(parts)
        with self._opened(parts) as member:
            member.seek(min(offset, length))
            return member.read(length if size is None else min(size, length))

    @cached_property
    def _zip(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(spool.NodeFile(self._file))

    def _refuse_if_unreadable(self, member: zipfile.ZipInfo) -> None:
        if member.flag_bits & _ENCRYPTED:
            what = "is encrypted"
        elif (method := member.compress_type) not in _METHODS:
            what = f"is packed with {_OTHER_METHODS.get(method, f'method {method}')}"
        else:
            return
        message = f"this zip {what}, which is not supported; unpack it first, as with `7z x`"
        raise error("unsupported", self.location, message)

    def _chunks(self, parts: Parts) -> Iterator[bytes]:
        with self._opened(parts) as member:
            yield from spool.chunks_of(member)

    @contextmanager
    def _opened(self, parts: Parts) -> Iterator[IO[bytes]]:
        name, length = self._members[parts]
        if length > spool.MAX_UNPACKED_BYTES:
            raise spool.too_large(self.describe(parts))
        with self._faults(parts), self._zip.open(name) as member:
            yield member

    @contextmanager
    def _faults(self, parts: Parts) -> Iterator[None]:
        try:
            yield
        except (*spool.STREAM_FAULTS, zipfile.BadZipFile, RuntimeError) as cause:
            message = f"the zip is damaged or cut off ({cause})"
            raise error("bad-zip", self.describe(parts), message) from cause
