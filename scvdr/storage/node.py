"""The handle by which the rest of us reach a file or folder of any `Store`."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from scvdr.caching import cached_property
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError
from scvdr.storage.fill import SCAN_BYTES, SECTOR, find_fill, with_fill
from scvdr.storage.flaws import Buffer, Contents, Flaw
from scvdr.storage.names import clean_name
from scvdr.storage.xar import SNIFF_BYTES, xar_length

if TYPE_CHECKING:
    from scvdr.storage.store import Store

MAX_FOLDER_DEPTH = 64
_HASH_BYTES = 32 * 2**20
_WHOLE_BYTES = 64 * 2**20  # a larger local file is read piece by piece, and never held

Parts = tuple[str, ...]

# The files that `Node.held` keeps in this thread; None until one is first read.
_held: ContextVar[dict[Node, Contents | None] | None] = ContextVar("held", default=None)


@dataclass(frozen=True, repr=False)
class Node:
    """A file or folder. Letter case, `;1` and a stuck-on XAR are settled here, once."""

    store: Store
    parts: Parts
    is_folder: bool

    def __str__(self) -> str:
        return self.store.describe(self.parts)

    def __repr__(self) -> str:
        return f"<Node {self}>"

    @property
    def name(self) -> str:
        return clean_name(self.parts[-1]) if self.parts else ""

    @property
    def stem(self) -> str:
        return self.name.rpartition(".")[0] or self.name

    @property
    def suffix(self) -> str:
        """In upper case, with its dot."""
        return self.name[len(self.stem) :].upper()

    @property
    def parent(self) -> Node:
        """The folder above; a store's root is its own parent."""
        return Node(self.store, self.parts[:-1], True)

    def find(self, *names: str) -> Node | None:
        """The file at a path below this folder, however its names are spelt."""
        found = self.store.find(self.parts, names)
        return None if found is None or found.is_folder else found

    def children(self) -> list[Node]:
        return [
            Node(self.store, (*self.parts, name), is_folder)
            for _, matches in sorted(self.store.children(self.parts).items())
            for name, is_folder in matches
        ]

    def outermost(self) -> list[Node]:
        """The files that hold this node, if it lies in an image or archive; or else itself."""
        return [file for origin in self.store.origins for file in origin.outermost()] or [self]

    def can_list(self) -> bool:
        try:
            self.store.children(self.parts)
        except ScvdrError:
            return False
        return True

    def files(self) -> Iterator[Node]:
        """Every file below this folder."""
        for child in self.children():
            yield from child.files() if child.is_folder else [child]

    def walk(self) -> Iterator[Node | Finding]:
        """Every file and folder below this one, litter included, and why any may be missing."""
        try:
            if len(self.parts) > MAX_FOLDER_DEPTH:
                self.children()  # which refuses
            entries = self.store.entries(self.parts)
        except ScvdrError as fault:
            yield fault.finding
            return
        if refusal := self.store.refusal_to_list(self.parts):
            yield refusal
        for name, is_folder in entries.items():
            yield (child := Node(self.store, (*self.parts, name), is_folder))
            yield from child.walk() if is_folder else ()

    @cached_property
    def _xar(self) -> int:
        try:
            head = self.store.read(self.parts, 0, SNIFF_BYTES)
        except ScvdrError as fault:
            if not fault.finding.has(Trait.MEDIUM):
                raise
            head = bytes(self.store.recover(self.parts)[0][:SNIFF_BYTES])
        return xar_length(head, self.suffix)

    @property
    def size(self) -> int:
        kept = self._kept()
        return self.store.size(self.parts) - self._xar if kept is None else len(kept)

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """The bytes that exist in a range; fewer than `size` where the file ends first."""
        if (kept := self._kept()) is not None:
            return bytes(kept[offset:][:size])
        if not offset:
            try:  # one request serves both the look for an XAR and the read
                data = self.store.read(self.parts, 0, None if size is None else size + SNIFF_BYTES)
            except ScvdrError as fault:
                if not fault.finding.has(Trait.MEDIUM):  # the flaw may lie beyond the range
                    raise
            else:
                return data[xar_length(data, self.suffix) :][:size]
        return self.store.read(self.parts, self._xar + offset, size)

    @property
    def stamp(self) -> str | None:
        """What changes when a remote file does; None for a local one, which is cheap to read."""
        return self.store.stamp(self.parts)

    def load(self) -> Buffer:
        """As `read` of the whole file, but quicker where that is large."""
        if (kept := self._kept()) is not None:
            return kept
        data = self.store.load(self.parts)
        return data[xar_length(bytes(data[:SNIFF_BYTES]), self.suffix) :]

    def map(self, offset: int, size: int) -> Buffer:
        """As `read`, but a large range of a local file is mapped, not loaded."""
        if self._kept() is not None:
            return self.read(offset, size)
        return self.store.map(self.parts, self._xar + offset, size)

    def digest(self, algorithm: str) -> str:
        """A checksum in hex, without holding the whole file."""
        if (kept := self._kept()) is not None:
            return hashlib.new(algorithm, kept, usedforsecurity=False).hexdigest()
        digest = hashlib.new(algorithm, usedforsecurity=False)
        for offset in range(0, self.size, _HASH_BYTES):
            digest.update(self.read(offset, _HASH_BYTES))
        return digest.hexdigest()

    def recover(self) -> tuple[bytes, list[Flaw]]:
        """All that is left of the file, and the flaws that its store knows of."""
        left = self.as_stored()
        return bytes(left.data), list(left.flaws)

    def examine(self, offset: int = 0, size: int | None = None) -> Contents:
        """Return what is left of the file or of a range, with every flaw that touches it.

        This is the checked way to read. The flaws are those that the store knows of (a failed
        EDC, a map file, a cut image) and the fill that a rescue tool wrote. A large range of a
        local file is mapped.
        """
        if size is not None and not self._is_held():
            view = _FileView(self)
            with _unless_medium_fails():
                flaws = tuple(find_fill(view, str(self), (offset, offset + size)))
                if min(size, len(view) - offset) > SCAN_BYTES:
                    return Contents(self.map(offset, size), flaws)
                return Contents(view[offset : offset + size], flaws)
        whole = with_fill(self.as_stored(), str(self))
        if not offset and size is None:
            return whole
        stop = sys.maxsize if size is None else offset + size
        touching = (flaw for flaw in whole.flaws if flaw.touches(offset, stop))
        return Contents(bytes(whole.data[offset:stop]), tuple(touching))

    def flaws(self) -> tuple[Flaw, ...]:
        """Return the flaws that `examine` gives for the whole file, without loading it all."""
        if not self._is_held():
            with _unless_medium_fails():
                return tuple(find_fill(_FileView(self), str(self)))
        return self.examine().flaws

    def as_stored(self) -> Contents:
        """As `examine`, without the look for fill: for a reader that can rule fill out."""
        held = _held.get() or {}
        left = held.get(self)
        if left is None:
            data, flaws = self.store.recover(self.parts)
            skip = xar_length(bytes(data[:SNIFF_BYTES]), self.suffix)
            moved = (replace(f, start=f.start - skip, stop=f.stop - skip) for f in flaws)
            left = Contents(data[skip:], tuple(moved))
            if self in held:
                held[self] = left
        return left

    @contextmanager
    def held(self) -> Iterator[None]:
        """Inside this block, the file is fetched once, whole, however often it is read.

        A large local file is not held, since mapping it is cheaper than loading it.
        """
        if self._is_held() or self._is_large_and_near():
            yield
            return
        token = _held.set({self: None, **(_held.get() or {})})
        try:
            yield
        finally:
            _held.reset(token)

    def _is_large_and_near(self) -> bool:
        try:
            return not self.store.is_remote and self.store.size(self.parts) > _WHOLE_BYTES
        except ScvdrError:
            return False  # the read that follows says what is wrong

    def _is_held(self) -> bool:
        return self in (_held.get() or ())

    def _kept(self) -> Buffer | None:
        """A held file's bytes. Only its store can say which ranges of a flawed file to refuse."""
        if not self._is_held():
            return None
        left = self.as_stored()
        return None if left.flaws else left.data


class _FileView:
    """A file that is read as it is sliced. The last slice is kept, since it is often used again."""

    def __init__(self, file: Node) -> None:
        self._file, self._size = file, file.size
        self._start, self._chunk = 0, b""

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, span: slice) -> bytes:
        start, stop, _ = span.indices(self._size)
        if start < stop and not self._start <= start < stop <= self._start + len(self._chunk):
            # With a sector more, since the file's last, partial one is looked at separately.
            self._start, self._chunk = start, self._file.read(start, stop - start + SECTOR)
        return self._chunk[start - self._start : stop - self._start] if start < stop else b""


@contextmanager
def _unless_medium_fails() -> Iterator[None]:
    """Leave the block at a bad sector. Only the whole file can then say what else is bad."""
    try:
        yield
    except ScvdrError as fault:
        if not fault.finding.has(Trait.MEDIUM):
            raise
