"""What zips and tars have in common: a flat list of paths."""

from __future__ import annotations

import re
from typing import Generic, TypeVar

from scvdr.errors import Finding, error, plural
from scvdr.storage.node import MAX_FOLDER_DEPTH, Node, Parts
from scvdr.storage.store import Store

Member = TypeVar("Member")


class ArchiveStore(Store, Generic[Member]):
    """Members that have no name, or one that leads upwards, are left out and reported."""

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
    return tuple(part for part in re.split(r"[/\\]", path) if part not in ("", "."))
