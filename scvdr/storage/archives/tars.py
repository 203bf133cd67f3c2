"""Tar archives, read in place."""

from __future__ import annotations

import posixpath
import tarfile
from contextlib import suppress
from typing import NamedTuple

from scvdr.errors import Finding, error
from scvdr.storage.archives.spool import NodeFile
from scvdr.storage.archives.tree import ArchiveStore, parts_of
from scvdr.storage.flaws import Buffer, Flaw, heed
from scvdr.storage.node import Node, Parts


class _Member(NamedTuple):
    start: int
    size: int
    modified: float
    is_sparse: bool


def is_tar(head: bytes) -> bool:
    """By the first header's checksum, since the oldest tars have no signature."""
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


class TarStore(ArchiveStore[_Member]):
    def __init__(self, file: Node) -> None:
        super().__init__(file)
        file.store.expect_ranges(file.parts)
        members, end = self._listed()
        for member in members:
            if member.isfile() and member.size >= 0:
                found = _Member(member.offset_data, member.size, member.mtime, member.issparse())
                self._add(member.name, found)
        for link in (member for member in members if member.islnk() or member.issym()):
            folder = posixpath.dirname(link.name) if link.issym() else ""
            target = parts_of(posixpath.normpath(posixpath.join(folder, link.linkname)))
            if target in self._members:
                self._add(link.name, self._members[target])
        # Python's reader takes a damaged header for the end, but a real end is a block of zeros.
        closing = file.store.read(file.parts, end, 2 * tarfile.BLOCKSIZE)
        is_whole = len(closing) >= tarfile.BLOCKSIZE and not any(closing)
        message = "this tar is damaged or cut off, so any later files in it are not read"
        self._loss = None if is_whole else Finding("bad-archive", self.location, message, byte=end)

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        return None if parts else self._loss or super().refusal_to_list(parts)

    def size(self, parts: Parts) -> int:
        return self._members[parts].size

    def modified(self, parts: Parts) -> float | None:
        return self._members[parts].modified if parts in self._members else None

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        data, flaws = self._gather(parts, offset, size)
        heed(flaws)
        return data

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        return self._gather(parts, 0, None)

    def _listed(self) -> tuple[list[tarfile.TarInfo], int]:
        """The members, and the byte after the last."""
        members, end = [], 0
        with (
            suppress(tarfile.TarError, OSError, ValueError, OverflowError, RecursionError),
            tarfile.open(fileobj=NodeFile(self._file), mode="r:") as tar,
        ):
            while (member := tar.next()) and tar.offset > end:
                members.append(member)
                end = tar.offset
        return members, end

    def _gather(self, parts: Parts, offset: int, size: int | None) -> tuple[bytes, list[Flaw]]:
        member, path = self._members[parts], self.describe(parts)
        if member.is_sparse:
            raise error("unsupported", path, "is a sparse file in a tar; unpack the tar first")
        wanted = max(min(member.size - offset, member.size if size is None else size), 0)
        data = self._file.store.read(self._file.parts, member.start + offset, wanted)
        if len(data) == wanted:
            return data, []
        message = f"the tar is truncated: it ends before these {member.size:,} bytes do"
        end = offset + len(data)
        return data, [
            Flaw(end, offset + wanted, Finding("truncated-image", path, message, byte=end))
        ]
