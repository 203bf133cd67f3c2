"""The files of an output folder, and what earlier runs left there."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scvdr.errors import ScvdrError, os_error
from scvdr.jobs.export.formats import Metadata, sidecar
from scvdr.storage.output import write_bytes

OTHER_KINDS = "other"
_EMPTY_NOTES = ".scvdr-empty"


@dataclass(frozen=True)
class Target:
    """The output at `name` below the folder `out`."""

    out: Path
    name: Path
    read_metadata: Callable[[Path], Any]

    @property
    def path(self) -> Path:
        return self.out / self.name

    def earlier(self) -> Metadata:
        """What the file says of itself; nothing if it is missing, damaged or not ours."""
        with suppress(OSError, ValueError, KeyError, TypeError, ScvdrError):
            if self.path.exists():
                metadata = self.read_metadata(self.path)
            else:
                metadata = json.loads(self._note.read_bytes())
            if isinstance(metadata, dict):
                return metadata
        return {}

    def is_foreign(self) -> bool:
        """Whether a sound file is there that another program wrote."""
        with suppress(OSError, ValueError, TypeError, ScvdrError):
            try:
                self.read_metadata(self.path)
            except KeyError:
                return True
        return False

    def leave_empty(self, note: Metadata | None = None) -> None:
        """Remove our file of another selection, which would pass for part of this one.

        A `note` is kept as `earlier`, to save downloading a source only to find it empty again.
        """
        if self.path.exists() and self.earlier():
            try:
                self.path.unlink()
                sidecar(self.path).unlink(missing_ok=True)
            except OSError as cause:
                raise os_error(self.path, cause) from cause
        if note:
            write_bytes(self._note, json.dumps({**note, "records": 0}).encode())

    @property
    def _note(self) -> Path:
        return self.out / _EMPTY_NOTES / f"{self.name.name}.json"


def agrees(earlier: Metadata, wanted: Metadata) -> bool:
    return all(earlier.get(key) == value for key, value in wanted.items())


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, numbered where one differs from another only by letter case, or not at all."""
    seen, given = {name.lower() for name in taken}, []
    for name in names:
        spelling, number = name, 1
        while spelling.lower() in seen:
            number += 1
            spelling = f"{name}_{number}"
        seen.add(spelling.lower())
        given.append(spelling)
    return given
