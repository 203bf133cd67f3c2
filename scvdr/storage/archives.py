"""Zips, tars and compressed files, read without unpacking them by hand."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import posixpath
import re
import tarfile
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from scvdr.errors import Finding, ScvdrError, error, plural
from scvdr.storage.cache import Scratch
from scvdr.storage.flaws import Buffer, Flaw, raise_or_warn
from scvdr.storage.local import local_node
from scvdr.storage.node import MAX_FOLDER_DEPTH, Node, Parts, Store
from scvdr.storage.output import atomic

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


Member = TypeVar("Member")

_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {1: "Shrink", 6: "Implode", 9: "Deflate64", 93: "Zstandard", 98: "PPMd"}
_ENCRYPTED = 0x01
_NEAR_BYTES = 2**20  # a read that starts further in unpacks its member for the reads to come

_DUMPED_FOLDER, _CONTINUED_FILE = b"D", b"M"  # GNU tar's own types of member
# An incremental tar keeps a time where others keep the start of a long name.
_TIME_AS_NAME = re.compile(r"[0-7]{11}/")

_SIGNATURES = {b"\x1f\x8b\x08": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz"}
_SUFFIXES = (".GZ", ".TGZ", ".BZ2", ".TBZ2", ".XZ", ".TXZ")
_HEAD_BYTES = 2**19  # enough to tell what is inside, without unpacking it all
_BUFFER_BYTES = 2**18

MAX_UNPACKED_BYTES = 2 * 2**30  # over twice the largest raw rip of a CD
STREAM_FAULTS = (zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, OverflowError)
_UNPACK_BYTES = 2**20
_unpacking = threading.RLock()


class ArchiveStore(Store, Generic[Member]):
    """The folders and files of an archive.

    Members that have no name, or one that leads upwards, are left out and reported.
    """

    def __init__(self, file: Node) -> None:
        super().__init__(str(file), [file])
        self._file = file
        self._members: dict[Parts, Member] = {}
        self._folders: dict[Parts, dict[str, bool]] = {(): {}}
        self._left_out: list[str] = []

    def entries(self, parts: Parts) -> dict[str, bool]:
        return self._folders[parts]

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        if parts or not self._left_out:
            return None
        message = (
            f"holds {plural(len(self._left_out), 'file')} with no name, or one that leads out of "
            f"the archive ({self._left_out[0][:80]!r}); such files are not read"
        )
        return Finding("bad-archive", self.location, message)

    def _add(self, path: str, member: Member) -> None:
        parts = parts_of(path)
        if not parts or ".." in parts:
            self._left_out.append(path)
            return
        if len(parts) > MAX_FOLDER_DEPTH:
            message = f"its folders are nested more than {MAX_FOLDER_DEPTH} deep"
            raise error("limit", self.location, message)
        self._members[parts] = member
        for depth, name in enumerate(parts):
            self._folders.setdefault(parts[:depth], {})[name] = depth + 1 < len(parts)


def parts_of(path: str) -> Parts:
    """Split a member's path into names, at either kind of slash."""
    return tuple(part for part in re.split(r"[/\\]", path) if part not in ("", "."))


def is_packed(head: bytes) -> bool:
    """Return whether a file that starts with these bytes is a zip, a tar or compressed."""
    return is_zip(head) or is_tar(head) or head.startswith(tuple(_SIGNATURES))


def is_zip(head: bytes) -> bool:
    """Return whether a file is a zip. One that was to be split, but fits one part, has a mark."""
    return head.removeprefix(b"PK\x07\x08").removeprefix(b"PK00").startswith(b"PK\x03\x04")


class ZipStore(ArchiveStore[tuple[str, int]]):
    """The files in a zip."""

    def __init__(self, file: Node) -> None:
        super().__init__(file)
        self._spool = Spool()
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
        return zipfile.ZipFile(NodeFile(self._file))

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
            yield from chunks_of(member)

    @contextmanager
    def _opened(self, parts: Parts) -> Iterator[IO[bytes]]:
        name, length = self._members[parts]
        if length > MAX_UNPACKED_BYTES:
            raise too_large(self.describe(parts))
        with self._faults(parts), self._zip.open(name) as member:
            yield member

    @contextmanager
    def _faults(self, parts: Parts) -> Iterator[None]:
        try:
            yield
        except (*STREAM_FAULTS, zipfile.BadZipFile, RuntimeError) as cause:
            message = f"the zip is damaged or cut off ({cause})"
            raise error("bad-zip", self.describe(parts), message) from cause


class _TarMember(NamedTuple):
    start: int
    size: int
    modified: float
    is_sparse: bool


def is_tar(head: bytes) -> bool:
    """Return whether a file is a tar, by its header's checksum: old tars have no signature."""
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


class TarStore(ArchiveStore[_TarMember]):
    """The files in a tar."""

    def __init__(self, file: Node) -> None:
        super().__init__(file)
        file.store.expect_ranges(file.parts)
        members, end = self._listed()
        for member in members:
            self._refuse_if_partial(member)
            if member.isfile() and member.size >= 0:
                found = _TarMember(member.offset_data, member.size, member.mtime, member.issparse())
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
        raise_or_warn(flaws)
        return data

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        return self._gather(parts, 0, None)

    def _refuse_if_partial(self, member: tarfile.TarInfo) -> None:
        """Raise for a tar that needs others, since it would seem to have lost files."""
        has_undumped_files = "\0N" in "\0" + member.pax_headers.get("GNU.dumpdir", "")
        if member.type == _DUMPED_FOLDER or has_undumped_files or _TIME_AS_NAME.match(member.name):
            what = "an incremental tar"
        elif member.type == _CONTINUED_FILE:
            what = "a part of a split tar"
        else:
            return
        message = f"is {what}, which is not supported; unpack it first, with GNU tar"
        raise error("unsupported", self.location, message)

    def _listed(self) -> tuple[list[tarfile.TarInfo], int]:
        """Return the members, and the byte after the last."""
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
        finding = Finding("truncated-image", path, message, byte=end)
        return data, [Flaw(end, offset + wanted, finding)]


def decompressed(file: Node, head: bytes) -> Node | None:
    """Return the one file inside a compressed file that starts with `head`; None for any other."""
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
    """The one file inside a gzip, bzip2 or xz stream."""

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


class Spool(Scratch):
    """A temporary folder of unpacked files, which are found by name."""

    def found(self, name: str) -> Node | None:
        """Return the unpacked file of this name, if it is there yet."""
        is_there = self._folder is not None and self.path(name).exists()
        return local_node(self.path(name)) if is_there else None

    def unpacked(self, name: str, chunks: Iterator[bytes]) -> Node:
        """Return the file of this name, after writing it from `chunks` if it is not there yet."""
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
    """Yield a stream's bytes, a piece at a time."""
    return iter(lambda: stream.read(_UNPACK_BYTES), b"")


def too_large(path: str) -> ScvdrError:
    """Return the error for a file that unpacks to more than the limit."""
    message = f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes, the limit; unpack it yourself"
    return error("limit", path, message)
