"""A `Store` is a read-only tree of files, and a `Node` is one file or folder in it."""

from __future__ import annotations

import hashlib
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from scvdr.caching import cached_property
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, error
from scvdr.storage.fill import SCAN_BYTES, SECTOR, find_fill, with_fill
from scvdr.storage.flaws import Buffer, FileContents, Flaw
from scvdr.storage.names import SAVED_LISTING, clean_name, is_litter, is_url, name_key

MAX_FOLDER_DEPTH = 64
_HASH_BYTES = 32 * 2**20
_WHOLE_BYTES = 64 * 2**20  # a larger local file is read piece by piece, and never held

Parts = tuple[str, ...]

# The files that `Node.held` keeps in this thread; None until one is first read.
_held: ContextVar[dict[Node, FileContents | None] | None] = ContextVar("held", default=None)

_XAR_LENGTHS = (512, 2048)
XAR_SNIFF_BYTES = max(_XAR_LENGTHS) + 32

# An XAR may be all zeros, so it is known by what follows it. "Zeros, then text" is not enough:
# a gravity model starts that way, and so does a label whose first sector is lost.
_OPENING = rb"(\xef\xbb\xbf)?(CCSD\d[A-Z]|PDS_VERSION_ID|<\?xml%b)"
_ANY_OPENING = re.compile(_OPENING % b"")
_OPENING_BY_SUFFIX = {
    ".FMT": re.compile(_OPENING % rb"|/\*|OBJECT"),
    ".TAB": re.compile(_OPENING % rb"|[ -~\r\n]{29}"),
}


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
    def is_litter(self) -> bool:
        return bool(self.parts) and is_litter(self.parts[-1])

    @property
    def parent(self) -> Node:
        """The folder above; a store's root is its own parent."""
        return Node(self.store, self.parts[:-1], True)

    def find(self, *names: str) -> Node | None:
        """Return the file at a path below this folder, however its names are spelt."""
        found = self.store.find(self.parts, names)
        return None if found is None or found.is_folder else found

    def children(self) -> list[Node]:
        """Return the files and folders in this folder, without litter."""
        return [
            Node(self.store, (*self.parts, name), is_folder)
            for _, matches in sorted(self.store.children(self.parts).items())
            for name, is_folder in matches
        ]

    def outermost(self) -> list[Node]:
        """Return the files that hold this node, if it lies in an image or archive.

        A plain file gives itself.
        """
        return [file for origin in self.store.origins for file in origin.outermost()] or [self]

    def can_list(self) -> bool:
        """Return whether this folder can be listed."""
        try:
            self.store.children(self.parts)
        except ScvdrError:
            return False
        return True

    def files(self) -> Iterator[Node]:
        """Yield every file below this folder."""
        for child in self.children():
            yield from child.files() if child.is_folder else [child]

    def walk(self) -> Iterator[Node | Finding]:
        """Yield every file and folder below this one, and findings for what may be missing.

        Litter is yielded too, but a folder that is litter is not entered.
        """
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
            child = Node(self.store, (*self.parts, name), is_folder)
            yield child
            if is_folder and not child.is_litter:
                yield from child.walk()

    def path_below(self, *names: str) -> str:
        """Return the path to show for a file below this folder, which need not exist."""
        return self.store.describe((*self.parts, *names))

    @cached_property
    def _xar(self) -> int:
        try:
            head = self.store.read(self.parts, 0, XAR_SNIFF_BYTES)
        except ScvdrError as fault:
            if not fault.finding.has(Trait.MEDIUM):
                raise
            head = bytes(self.store.recover(self.parts)[0][:XAR_SNIFF_BYTES])
        return xar_length(head, self.suffix)

    @property
    def size(self) -> int:
        kept = self._kept()
        return self.store.size(self.parts) - self._xar if kept is None else len(kept)

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Return the bytes that exist in a range; fewer than `size` where the file ends first."""
        if (kept := self._kept()) is not None:
            return bytes(kept[offset:][:size])
        if not offset:
            try:  # one request serves both the look for an XAR and the read
                data = self.store.read(
                    self.parts, 0, None if size is None else size + XAR_SNIFF_BYTES
                )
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
        """Read the whole file, more quickly than `read` does where it is large."""
        if (kept := self._kept()) is not None:
            return kept
        data = self.store.load(self.parts)
        return data[xar_length(bytes(data[:XAR_SNIFF_BYTES]), self.suffix) :]

    def map(self, offset: int, size: int) -> Buffer:
        """Read a range as `read` does, but map a large range of a local file into memory."""
        if self._kept() is not None:
            return self.read(offset, size)
        return self.store.map(self.parts, self._xar + offset, size)

    def digest(self, algorithm: str, *, with_xar: bool = False) -> str:
        """Return a checksum in hex, without holding the whole file.

        `with_xar` includes an XAR that is stuck to the file, as md5sum would. Bad sectors count
        with whatever bytes stand in for them.
        """
        digest = hashlib.new(algorithm, usedforsecurity=False)
        if with_xar and self._xar:
            digest.update(self.store.read(self.parts, 0, self._xar))
        if not self._is_held():
            piecewise = digest.copy()
            with _unless_medium_fails():
                for offset in range(0, self.size, _HASH_BYTES):
                    piecewise.update(self.read(offset, _HASH_BYTES))
                return piecewise.hexdigest()
        digest.update(self.as_stored().data)
        return digest.hexdigest()

    def recover(self) -> tuple[bytes, list[Flaw]]:
        """Return all that is left of the file, and the flaws that its store knows of."""
        left = self.as_stored()
        return bytes(left.data), list(left.flaws)

    def examine(self, offset: int = 0, size: int | None = None) -> FileContents:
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
                    return FileContents(self.map(offset, size), flaws)
                return FileContents(view[offset : offset + size], flaws)
        whole = with_fill(self.as_stored(), str(self))
        if not offset and size is None:
            return whole
        stop = sys.maxsize if size is None else offset + size
        touching = (flaw for flaw in whole.flaws if flaw.touches(offset, stop))
        return FileContents(bytes(whole.data[offset:stop]), tuple(touching))

    def flaws(self) -> tuple[Flaw, ...]:
        """Return the flaws that `examine` gives for the whole file, without loading it all."""
        if not self._is_held():
            with _unless_medium_fails():
                return tuple(find_fill(_FileView(self), str(self)))
        return self.examine().flaws

    def as_stored(self) -> FileContents:
        """Return what `examine` does, without the search for fill."""
        held = _held.get() or {}
        left = held.get(self)
        if left is None:
            data, flaws = self.store.recover(self.parts)
            skip = xar_length(bytes(data[:XAR_SNIFF_BYTES]), self.suffix)
            moved = (replace(f, start=f.start - skip, stop=f.stop - skip) for f in flaws)
            left = FileContents(data[skip:], tuple(moved))
            if self in held:
                held[self] = left
        return left

    @contextmanager
    def held(self) -> Iterator[None]:
        """Fetch the file once, whole, however often it is read inside this block.

        This may only save reads, and must never change a result: that is what makes it safe to
        keep in a context variable. A large local file is not held, since mapping it is cheaper.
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
        """Return a held file's bytes, unless it has flaws: its store then says what to refuse."""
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


class Store(ABC):
    """A read-only tree of files. `parts` are names exactly as `entries` gave them.

    `origins` are the files that an image or archive is made of, such as a rip and its cue sheet.
    """

    def __init__(self, location: str, origins: Sequence[Node] = ()) -> None:
        self.location, self.origins = location, origins
        self._listings: dict[Parts, dict[str, list[tuple[str, bool]]]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the listings, which would otherwise travel with every product."""
        return {**vars(self), "_listings": {}}

    @abstractmethod
    def entries(self, parts: Parts) -> dict[str, bool]:
        """Return the names in a folder, each with whether it is a folder itself."""

    @abstractmethod
    def size(self, parts: Parts) -> int:
        """Return a file's length in bytes."""

    @abstractmethod
    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        """Return up to `size` bytes from `offset`; all the rest for None."""

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        """Return all that is left of a file, where `read` would refuse it for its flaws."""
        return self.load(parts), []

    def load(self, parts: Parts) -> Buffer:
        """Return a whole file, in whatever kind of buffer is quickest to fill."""
        return self.read(parts, 0, None)

    def load_range(self, parts: Parts, offset: int, size: int) -> Buffer:
        """Read a range as `read` does, into whatever kind of buffer is quickest to fill."""
        return self.read(parts, offset, size)

    def modified(self, parts: Parts) -> float | None:
        """Return when a file or folder was last changed, in seconds since 1970, if known."""
        return None

    def map(self, parts: Parts, offset: int, size: int) -> Buffer:
        """Read a range as `read` does, but without loading it where the store can avoid that."""
        return self.read(parts, offset, size)

    @property
    def is_remote(self) -> bool:
        """Whether a read may cost a request to a server."""
        return is_url(self.location)

    def stamp(self, parts: Parts) -> str | None:
        """Return what changes when a remote file does, without its bytes.

        That is None if nothing is known to change.
        """
        stamps = [origin.stamp for origin in self.origins]
        return None if None in stamps else " ".join(map(str, stamps)) or None

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        """Return why a folder may hold more than it lists."""
        return None

    def expect_listings(self, folders: Sequence[Parts]) -> None:  # noqa: B027
        """Prepare to list these folders, which a slow store can do together."""

    def expect_ranges(self, parts: Parts) -> None:  # noqa: B027
        """Prepare for reads here and there in a file, as by unpacking it."""

    def describe(self, parts: Parts) -> str:
        """Return the path to show in messages."""
        return "/".join((self.location, *(clean_name(part) for part in parts)))

    def children(self, parts: Parts) -> dict[str, list[tuple[str, bool]]]:
        """Return a folder's entries, without litter, grouped by `name_key`."""
        if parts not in self._listings:
            if len(parts) > MAX_FOLDER_DEPTH:
                message = f"folders are nested more than {MAX_FOLDER_DEPTH} deep"
                raise error("limit", self.describe(parts), message)
            grouped: dict[str, list[tuple[str, bool]]] = {}
            for name, is_folder in sorted(self.entries(parts).items()):
                if not is_litter(name):
                    grouped.setdefault(name_key(name), []).append((name, is_folder))
            self._listings[parts] = grouped
        return self._listings[parts]

    def find(self, parts: Parts, names: Sequence[str]) -> Node | None:
        """Follow `names` down from a folder. Only listed names match, so none can lead out."""
        is_folder = True
        for name in names:
            matches = self.children(parts).get(name_key(name), []) if is_folder else []
            matches = [match for match in matches if match[0] == name] or matches
            if name == SAVED_LISTING and is_folder and self.entries(parts).get(name) is False:
                matches = [(name, False)]  # it is no litter where a label names it
            if not matches:
                return None
            if len(matches) > 1:
                rivals = " and ".join(match[0] for match in matches)
                message = f"{rivals} could both be {name}; remove one of them"
                raise error("ambiguous-name", self.describe(parts), message)
            stored, is_folder = matches[0]
            parts = (*parts, stored)
        return Node(self, parts, is_folder)

    def guess(self, parts: Parts, names: Sequence[str]) -> Node | None:
        """Find a file as `find` does, but without listing folders where that costs a request."""
        return Node(self, parts, True).find(*names)


def xar_length(head: bytes, suffix: str) -> int:
    """Return how many bytes precede a file's own, given at least its first `XAR_SNIFF_BYTES`."""
    opening = _OPENING_BY_SUFFIX.get(suffix, _ANY_OPENING)
    if opening.match(head) or b"\0" not in head[: min(_XAR_LENGTHS)]:
        return 0
    return next((length for length in _XAR_LENGTHS if opening.match(head, length)), 0)
