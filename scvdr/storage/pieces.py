"""The bytes that have been downloaded, kept on disk so that none has to travel twice."""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from scvdr.extras import require
from scvdr.storage.base import os_error

KEPT_BYTES = 2**30
# A piece this large is an image from a server without ranges. Each product would fetch it again.
_NEVER_DROPPED_BYTES = 64 * 2**20

_written: deque[tuple[Path, int]] = deque()
_written_bytes = 0
_dropping = threading.Lock()


class Pieces:
    """A temporary folder of byte ranges, which worker processes on this machine share.

    It is removed with the object that made it. Each process drops its oldest pieces once it has
    written `KEPT_BYTES`.
    """

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="scvdr-"))
        weakref.finalize(self, _remove, self._folder, os.getpid())

    def __setstate__(self, state: dict[str, Any]) -> None:
        folder = state["_folder"]
        self._folder = folder if folder.is_dir() else _own_pieces()._folder  # another machine

    def gaps(self, name: str, start: int, stop: int) -> list[tuple[int, int]]:
        """The parts of a range that are not here."""
        gaps = []
        for first, last, _ in self._covering(name, start, stop):
            if first > start:
                gaps.append((start, first))
            start = max(start, last)
        return [*gaps, (start, stop)] if start < stop else gaps

    def read(self, name: str, start: int, stop: int) -> bytes | None:
        """A range, or None unless all of it is here."""
        parts = []
        with suppress(FileNotFoundError):  # another thread may drop a piece at any time
            for first, last, path in self._covering(name, start, stop):
                if first <= start < last:
                    with path.open("rb") as file:
                        file.seek(start - first)
                        parts.append(file.read(min(stop, last) - start))
                    start += len(parts[-1])
        return b"".join(parts) if start >= stop else None

    def keep(self, name: str, start: int, chunks: Iterable[bytes]) -> int:
        """Store what arrives, even if the rest never does, and give the offset after it."""
        folder, stop = self._path(name), start
        with self._disk_faults():
            folder.mkdir(exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=self._folder)
        try:
            with os.fdopen(handle, "wb") as file:
                for chunk in chunks:
                    with self._disk_faults():
                        file.write(chunk)
                        file.flush()
                    stop += len(chunk)
        finally:
            _count(Path(draft).replace(folder / f"{start}-{stop}"), stop - start)
        return stop

    def note(self, name: str, text: str) -> None:
        """Store a short fact, such as a file's size."""
        with self._disk_faults():
            handle, draft = tempfile.mkstemp(dir=self._folder)
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                file.write(text)
            Path(draft).replace(self._path(name, ".note"))

    def recall(self, name: str) -> str | None:
        try:
            return self._path(name, ".note").read_text("utf-8")
        except FileNotFoundError:
            return None

    @contextmanager
    def alone(self, name: str) -> Iterator[None]:
        """Wait while another thread or process fetches the same thing."""
        lock = require("filelock").FileLock(self._path(name, ".lock"))
        with lock.acquire(poll_interval=0.005):
            yield

    def _path(self, name: str, suffix: str = "") -> Path:
        key = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:32]
        return self._folder / f"{key}{suffix}"

    def _covering(self, name: str, start: int, stop: int) -> list[tuple[int, int, Path]]:
        folder = self._path(name)
        try:
            spans = [tuple(map(int, piece.split("-"))) for piece in os.listdir(folder)]  # noqa: PTH208
        except FileNotFoundError:
            return []
        return [(a, b, folder / f"{a}-{b}") for a, b in sorted(spans) if a < stop and b > start]

    @contextmanager
    def _disk_faults(self) -> Iterator[None]:
        try:
            yield
        except OSError as cause:
            raise os_error(self._folder, cause) from cause


@cache
def _own_pieces() -> Pieces:
    return Pieces()


def _count(piece: Path, size: int) -> None:
    global _written_bytes
    if size >= _NEVER_DROPPED_BYTES:
        return
    with _dropping:
        _written.append((piece, size))
        _written_bytes += size
        while _written_bytes > KEPT_BYTES:
            oldest, size = _written.popleft()
            _written_bytes -= size
            with suppress(OSError):
                oldest.unlink()


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
