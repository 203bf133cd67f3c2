"""What is left of an image's folders: by their directories, the path table, and their parents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from scvdr.jobs.repair.sorting import EMPTY, Look
from scvdr.magellan.kinds import identify
from scvdr.storage.disc import directory
from scvdr.storage.disc.descriptor import FIRST_DESCRIPTOR
from scvdr.storage.disc.directory import Branch, Dialect, DirectoryEntry
from scvdr.storage.disc.iso9660 import MAX_DIRECTORY_BYTES
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR
from scvdr.storage.names import name_key
from scvdr.storage.node import MAX_FOLDER_DEPTH

_MOST_SECTORS = 32  # of a path table, or of a directory whose size is lost


@dataclass(eq=False)
class Folder:
    """A directory. `holes` are its lost sectors, and `added` are the files found for them.

    `sector` is None while a folder has no place. Unless `is_sized`, it may need fewer holes.
    """

    name: str
    sector: int | None = None
    count: int = 0
    is_sized: bool = False
    is_in_path_table: bool = False
    kept: list[DirectoryEntry] = field(default_factory=list)
    holes: list[int] = field(default_factory=list)
    added: list[DirectoryEntry] = field(default_factory=list)
    below: list[Folder] = field(default_factory=list)

    @property
    def is_damaged(self) -> bool:
        return bool(self.holes) or self.sector is None

    @property
    def entry(self) -> DirectoryEntry:
        extent = ((self.sector or 0) * SECTOR, self.count * SECTOR)
        return DirectoryEntry(self.name, directory.FOLDER, [extent])

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Folder]]:
        yield path, self
        for folder in self.below:
            yield from folder.walk((*path, folder.name))


def standard_folder(file_name: str) -> str | None:
    """Where an SCVDR disc keeps a file; "" for its root."""
    name = name_key(file_name)
    if identity := identify(name):
        orbit = f"S{identity.orbit or 0:04d}_{identity.version or 1:02d}"
        return "GEOMETRY" if identity.kind == "GMF" else orbit
    if name.endswith(".FMT"):
        return "LABEL"
    return {"INDEX": "INDEX", "CUMINDEX": "INDEX", "VOLDESC": ""}.get(name.partition(".")[0])


def find_folders(medium: Medium, looks: list[Look], root: DirectoryEntry | None) -> Folder:
    """The tree below the `root` that the descriptor gives, if that is left."""
    finder = _Finder(medium, looks)
    if root is None:
        return finder.visit(Folder(directory.SELF, finder.root_sector()), None, 0)
    return finder.visit(Folder(directory.SELF, root.sector), root.size, 0)


class _Finder:
    def __init__(self, medium: Medium, looks: list[Look]) -> None:
        self._medium, self._looks, self._seen = medium, looks, set[int]()
        tables = (n for n, look in enumerate(looks) if look == Look.PATH_TABLE)
        paths = (directory.path_table(self._read(n, _MOST_SECTORS)) for n in tables)
        self._table: list[Branch] = max(paths, key=len, default=[])
        found = {n: self._entries(n) for n, look in enumerate(looks) if look == Look.DIRECTORY}
        # Joliet's second tree spells its names in two bytes for each letter.
        self._starts = {
            sector: entries
            for sector, entries in found.items()
            if entries and entries[1:] and entries[0].name == directory.SELF
            if not any("\0" in entry.name for entry in entries[2:])
        }

    def root_sector(self) -> int | None:
        parents = {sector: entries[1].sector for sector, entries in self._starts.items()}
        lost = Counter(each for each in parents.values() if each not in parents)
        clues = [
            *(branch.sector for branch in self._table[:1]),
            *(sector for sector, parent in parents.items() if sector == parent),
            *(sector for sector, _ in lost.most_common()),
        ]
        return next((each for each in clues if FIRST_DESCRIPTOR < each < len(self._looks)), None)

    def visit(self, folder: Folder, size: int | None, depth: int) -> Folder:
        if folder.sector is not None:
            self._seen.add(folder.sector)
            folder.is_in_path_table = any(each.sector == folder.sector for each in self._table)
            self._read_directory(folder, folder.sector, size)
        listed = {entry.sector: entry for entry in folder.kept if entry.is_folder}
        names = {sector: entry.name for sector, entry in listed.items()}
        if folder.is_damaged:
            names = self._unlisted(folder) | names
        for sector, name in names.items() if depth < MAX_FOLDER_DEPTH else ():
            if sector not in self._seen and FIRST_DESCRIPTOR < sector < len(self._looks):
                known = listed[sector].size if sector in listed else None
                folder.below.append(self.visit(Folder(name, sector), known, depth + 1))
        return folder

    def _read_directory(self, folder: Folder, first: int, size: int | None) -> None:
        if size is None and first in self._starts:
            size = self._starts[first][0].size
        folder.is_sized = size is not None
        size = None if size is None else min(size, MAX_DIRECTORY_BYTES)
        folder.count = self._room_at(first) if size is None else -(-size // SECTOR)
        before = b""
        for sector in range(first, min(first + folder.count, len(self._looks))):
            entries = None if self._looks[sector] == Look.LOST else self._entries(sector)
            if directory.is_sound(entries, before):
                own = (directory.SELF, directory.PARENT)
                folder.kept += (entry for entry in entries or () if entry.name not in own)
                before = self._read(sector)
            else:
                folder.holes.append(sector)
                before = b"\1" * SECTOR  # so that an empty sector after it counts as lost too

    def _room_at(self, first: int) -> int:
        """How many sectors a directory of unknown size could have."""
        others = {*self._starts, *(branch.sector for branch in self._table)}
        limit = min(first + _MOST_SECTORS, len(self._looks))
        ends = (
            sector
            for sector in range(first + 1, limit)
            if sector in others or self._looks[sector] not in (*EMPTY, Look.DIRECTORY)
        )
        return next(ends, limit) - first

    def _unlisted(self, folder: Folder) -> dict[int, str]:
        """The folders below one whose directory is damaged."""
        names = {}
        for sector, entries in self._starts.items():
            if entries[1].sector == folder.sector:
                places = Counter(filter(None, (standard_folder(e.name) for e in entries[:1:-1])))
                names[sector] = max(places, key=places.__getitem__, default=f"D{sector:07d}")
        for branch in self._table[1:]:
            if self._table[branch.parent - 1].sector == folder.sector:
                names[branch.sector] = branch.name
        return names

    def _entries(self, sector: int) -> list[DirectoryEntry] | None:
        return Dialect().entries(self._read(sector))

    def _read(self, sector: int, count: int = 1) -> bytes:
        return bytes(self._medium.read(sector * SECTOR, count * SECTOR)[0])
