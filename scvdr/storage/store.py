"""What every back end provides: a read-only tree of files."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from scvdr.errors import Finding, error
from scvdr.storage.flaws import Buffer, Flaw
from scvdr.storage.names import clean_name, is_litter, is_url, name_key
from scvdr.storage.node import MAX_FOLDER_DEPTH, Node, Parts


class Store(ABC):
    """A read-only tree of files. `parts` are names exactly as `entries` gave them.

    `origins` are the files that an image or archive is made of, such as a rip and its cue sheet.
    """

    def __init__(self, location: str, origins: Sequence[Node] = ()) -> None:
        self.location, self.origins = location, origins
        self._listings: dict[Parts, dict[str, list[tuple[str, bool]]]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Without the listings of a whole shelf, which would travel with every product."""
        return {**vars(self), "_listings": {}}

    @abstractmethod
    def entries(self, parts: Parts) -> dict[str, bool]:
        """The names in a folder, each with whether it is a folder itself."""

    @abstractmethod
    def size(self, parts: Parts) -> int:
        """A file's length in bytes."""

    @abstractmethod
    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        """Up to `size` bytes from `offset`; all the rest for None."""

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        """All that is left of a file, where `read` would refuse it for its flaws."""
        return self.load(parts), []

    def load(self, parts: Parts) -> Buffer:
        """A whole file, in whatever kind of buffer is quickest to fill."""
        return self.read(parts, 0, None)

    def load_range(self, parts: Parts, offset: int, size: int) -> Buffer:
        """As `read`, in whatever kind of buffer is quickest to fill."""
        return self.read(parts, offset, size)

    def modified(self, parts: Parts) -> float | None:
        """When a file or folder was last changed, in seconds since 1970, if that is known."""
        return None

    def map(self, parts: Parts, offset: int, size: int) -> Buffer:
        """As `read`, but without loading the bytes where the back end can avoid it."""
        return self.read(parts, offset, size)

    @property
    def is_remote(self) -> bool:
        """Whether a read may cost a request to a server."""
        return is_url(self.location)

    def stamp(self, parts: Parts) -> str | None:
        """What changes when a remote file does, without its bytes; None if nothing is known to."""
        stamps = [origin.stamp for origin in self.origins]
        return None if None in stamps else " ".join(map(str, stamps)) or None

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        """Why a folder may hold more than it lists."""
        return None

    def expect_listings(self, folders: Sequence[Parts]) -> None:  # noqa: B027
        """A hint that these folders will be listed, which a slow back end can do together."""

    def expect_ranges(self, parts: Parts) -> None:  # noqa: B027
        """A hint that a file will be read here and there, for which a packed one is unpacked."""

    def describe(self, parts: Parts) -> str:
        """The path to show in messages."""
        return "/".join((self.location, *(clean_name(part) for part in parts)))

    def children(self, parts: Parts) -> dict[str, list[tuple[str, bool]]]:
        """A folder's entries, without litter, grouped by `name_key`."""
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
        """As `find` for a file, but without listing folders where a listing costs a request."""
        return Node(self, parts, True).find(*names)
