"""Temporary folders that worker processes share, and the downloaded bytes kept in them."""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from scvdr.errors import os_error
from scvdr.extras import require

_making = threading.Lock()

KEPT_BYTES = 2**30
# A piece this large is an image from a server without ranges. Each product would fetch it again.
_NEVER_DROPPED_BYTES = 64 * 2**20

_written: deque[tuple[Path, int]] = deque()
_written_bytes = 0
_dropping = threading.Lock()

Value = TypeVar("Value")


class Scratch:
    """A temporary folder, made when it is first needed or when this object travels to a worker."""

    def __init__(self) -> None:
        self._folder: Path | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {"folder": self.folder}

    def __setstate__(self, state: dict[str, Any]) -> None:
        is_near = state["folder"].is_dir()  # or else the worker is on another machine
        self._folder = state["folder"] if is_near else _of_this_process().folder

    @property
    def folder(self) -> Path:
        with _making:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="scvdr-"))
                weakref.finalize(self, _remove, self._folder, os.getpid())
            return self._folder

    def path(self, name: str, suffix: str = "") -> Path:
        """Return a place in the folder for any name."""
        key = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:32]
        return self.folder / f"{key}{suffix}"

    @contextmanager
    def disk_faults(self) -> Iterator[None]:
        """Blame a full disk on this folder, and not on the input."""
        try:
            yield
        except OSError as cause:
            raise os_error(self.folder, cause) from cause


@cache
def _of_this_process() -> Scratch:
    return Scratch()


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class RangeCache(Scratch):
    """Byte ranges in a temporary folder. A process drops its oldest beyond `KEPT_BYTES`."""

    def gaps(self, name: str, start: int, stop: int) -> list[tuple[int, int]]:
        """Return the parts of a range that are not here."""
        gaps = []
        for first, last, _ in self._covering(name, start, stop):
            if first > start:
                gaps.append((start, first))
            start = max(start, last)
        return [*gaps, (start, stop)] if start < stop else gaps

    def read(self, name: str, start: int, stop: int) -> bytes | None:
        """Return a range, or None unless all of it is here."""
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
        folder, stop = self.path(name), start
        with self.disk_faults():
            folder.mkdir(exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=self.folder)
        try:
            with os.fdopen(handle, "wb") as file:
                for chunk in chunks:
                    with self.disk_faults():
                        file.write(chunk)
                        file.flush()
                    stop += len(chunk)
        finally:
            _count(Path(draft).replace(folder / f"{start}-{stop}"), stop - start)
        return stop

    def note(self, name: str, text: str) -> None:
        """Store a short fact, such as a file's size."""
        with self.disk_faults():
            handle, draft = tempfile.mkstemp(dir=self.folder)
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                file.write(text)
            _patiently(lambda: Path(draft).replace(self.path(name, ".note")))

    def recall(self, name: str) -> str | None:
        """Return the fact that `note` stored under this name, if any."""
        try:
            return _patiently(lambda: self.path(name, ".note").read_text("utf-8"))
        except FileNotFoundError:
            return None

    @contextmanager
    def alone(self, name: str) -> Iterator[None]:
        """Wait while another thread or process fetches the same thing."""
        lock = require("filelock").FileLock(self.path(name, ".lock"))
        with lock.acquire(poll_interval=0.005):
            yield

    def _covering(self, name: str, start: int, stop: int) -> list[tuple[int, int, Path]]:
        folder = self.path(name)
        try:
            spans = [tuple(map(int, piece.split("-"))) for piece in os.listdir(folder)]  # noqa: PTH208
        except FileNotFoundError:
            return []
        return [(a, b, folder / f"{a}-{b}") for a, b in sorted(spans) if a < stop and b > start]


def _patiently(action: Callable[[], Value]) -> Value:
    """Try again for a while, since Windows refuses a file that another thread is replacing."""
    for _ in range(200):
        with suppress(PermissionError):
            return action()
        time.sleep(0.005)
    return action()


def _count(piece: Path, size: int) -> None:
    """Count a new piece, and drop the oldest ones if too many bytes are kept."""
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
