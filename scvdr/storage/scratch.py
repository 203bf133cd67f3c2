"""Temporary folders that worker processes share, and that go with the object that made them."""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from scvdr.errors import os_error

_making = threading.Lock()


class Scratch:
    """The folder is made when it is first needed, or when this object travels to a worker."""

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
        """A place in the folder for any name."""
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
