"""The data tracks of one disc, which a rip keeps apart, read as one file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from scvdr.storage.flaws import Span
from scvdr.storage.node import Node, Parts
from scvdr.storage.store import Store


@dataclass(frozen=True)
class Stretch:
    """The bytes of a file from `start` to `stop`, or to its end."""

    file: Node
    start: int = 0
    stop: int | None = None

    @property
    def size(self) -> int:
        end = self.file.store.size(self.file.parts)
        return max(min(end, self.stop or end) - self.start, 0)


class JoinedStore(Store):
    """One file, made of `stretches` end to end."""

    def __init__(self, location: str, stretches: Sequence[Stretch]) -> None:
        super().__init__(location, list(dict.fromkeys(each.file for each in stretches)))
        self.stretches = stretches
        self._sizes = [each.size for each in stretches]

    def describe(self, parts: Parts) -> str:
        return self.location

    def entries(self, parts: Parts) -> dict[str, bool]:
        return {}

    def size(self, parts: Parts) -> int:
        return sum(self._sizes)

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        stop = self.size(parts) if size is None else offset + size
        pieces, position = [], 0
        for stretch, length in zip(self.stretches, self._sizes, strict=True):
            first, last = max(offset - position, 0), min(stop - position, length)
            if first < last:
                file = stretch.file
                pieces.append(file.store.read(file.parts, stretch.start + first, last - first))
            position += length
        return b"".join(pieces)

    def expect_ranges(self, parts: Parts) -> None:
        for file in self.origins:
            file.store.expect_ranges(file.parts)

    def spans_of(self, file: Node, spans: Sequence[Span]) -> list[Span]:
        """Say where some bytes of one of the files lie in the joined one."""
        found, position = [], 0
        for stretch, length in zip(self.stretches, self._sizes, strict=True):
            for start, stop in spans if stretch.file == file else ():
                first, last = max(start - stretch.start, 0), min(stop - stretch.start, length)
                if first < last:
                    found.append((position + first, position + last))
            position += length
        return found
