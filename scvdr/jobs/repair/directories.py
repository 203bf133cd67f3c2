"""Make up lost directories and a lost descriptor, in the sectors where such things were lost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, repeat

from scvdr.errors import Finding, ScvdrError, plural
from scvdr.jobs.repair.carve import EMPTY, CarvedFile, SectorType, carve, sector_types
from scvdr.magellan.kinds import identify
from scvdr.storage.disc import directory
from scvdr.storage.disc.descriptor import FIRST_DESCRIPTOR, TERMINATOR, rebuilt_descriptor
from scvdr.storage.disc.directory import Branch, Dialect, DirectoryEntry
from scvdr.storage.disc.iso9660 import MAX_DIRECTORY_BYTES, IsoStore
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR
from scvdr.storage.names import name_key
from scvdr.storage.node import MAX_FOLDER_DEPTH, Node, Parts

_FEW = 2

_MOST_SECTORS = 32  # of a path table, or of a directory whose size is lost


@dataclass
class Rebuilt:
    """The new sectors, the folders that they list, and why some files may still be missing.

    `unnamed` are the paths given to pieces whose names are lost, and `gaps` the sectors that
    may have held further files.
    """

    patches: dict[int, bytes] = field(default_factory=dict)
    folders: list[Parts] = field(default_factory=list)
    unnamed: list[Parts] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)
    faults: list[Finding] = field(default_factory=list)


def rebuild(medium: Medium, location: str) -> Rebuilt:
    """Make up the descriptor and the directories that an image has lost, if it has lost any."""
    root = None
    with suppress(ScvdrError):
        store = IsoStore(medium, location)
        root, is_usual = store.entry(()), store.sessions.last.dialect == directory.Dialect()
        if not is_usual or all(isinstance(each, Node) for each in Node(store, (), True).walk()):
            return Rebuilt()
    looks = sector_types(medium)
    tree, result = find_folders(medium, looks, root), Rebuilt()
    used = _owned(tree)
    listed = (e for _, folder in tree.walk() for e in folder.kept if e.size and not e.is_folder)
    starts = [entry.sector for entry in listed]
    if any(folder.is_damaged for _, folder in tree.walk()):
        pieces = carve(medium, looks, used)
        used.update(*(piece.sectors for piece in pieces))
        _file_away(pieces, tree, location, result)
        _make_room(tree, looks, used)
        first_file = min([*starts, *(piece.sector for piece in pieces)], default=len(looks))
        result.gaps = _unaccounted(looks, used, tree, first_file)
        result.faults += _doubts(tree, result.gaps, location)
    result.folders = [path for path, folder in tree.walk() if folder.is_damaged]
    result.faults += _write_directories(tree, tree, location, result.patches)
    if root is None and tree.sector is not None:
        result.patches[FIRST_DESCRIPTOR] = rebuilt_descriptor(tree.entry, len(looks))
        if looks[FIRST_DESCRIPTOR + 1] in EMPTY:
            result.patches.setdefault(FIRST_DESCRIPTOR + 1, TERMINATOR)
    return result


def _owned(tree: Folder) -> set[int]:
    """Return the sectors that are accounted for. Those before the descriptor hold no file."""
    owned = set(range(FIRST_DESCRIPTOR + 2))
    for _, folder in tree.walk():
        entries = [*folder.kept, folder.entry] if folder.is_sized else folder.kept
        for start, size in (extent for entry in entries for extent in entry.extents):
            owned.update(range(start // SECTOR, min(-(-(start + size) // SECTOR), 2**20)))
    return owned


def _file_away(pieces: list[CarvedFile], tree: Folder, location: str, result: Rebuilt) -> None:
    """Put each piece into the damaged folder where it most likely belongs."""
    for piece in pieces:
        name = piece.name or f"U{piece.sector:07d}.DAT"
        path, folder = _home(tree, standard_folder(piece.describes or name))
        entry = DirectoryEntry(f"{name};1", 0, [(piece.sector * SECTOR, piece.size)])
        if all(each.name != entry.name for each in folder.kept):
            # Of two versions, the one further out on the disc was written later.
            folder.added = [*(each for each in folder.added if each.name != entry.name), entry]
        if piece.name is None:
            result.unnamed.append((*path, name))
            message = f"these {piece.size:,} bytes from sector {piece.sector:,} carry no name"
            result.faults.append(Finding("unnamed", "/".join((location, *path, name)), message))


def _home(tree: Folder, wanted: str | None) -> tuple[Parts, Folder]:
    damaged = [(path, folder) for path, folder in tree.walk() if folder.is_damaged]
    for path, folder in damaged:
        if "".join(path[-1:]).upper() == wanted:
            return path, folder
    # Only where the path table is lost as well can a whole folder be unknown.
    is_unknown = all(folder.name != wanted for folder in tree.below)
    if wanted and is_unknown and tree.is_damaged and not tree.is_in_path_table:
        tree.below.append(Folder(wanted))
        return (wanted,), tree.below[-1]
    return damaged[0]


def _make_room(tree: Folder, looks: list[SectorType], used: set[int]) -> None:
    """Settle the size of each directory that has lost it, and place those without a place."""
    folders = [folder for _, folder in tree.walk()]
    for folder in folders:
        if folder.sector is not None and not folder.is_sized:
            free = [hole for hole in folder.holes if hole not in used]
            held = set(range(folder.sector, folder.sector + folder.count)) - set(folder.holes)
            last = max([folder.sector, *held, *free[: len(_packed(folder, folder))]])
            folder.holes = [hole for hole in free if hole <= last]
            folder.count = last + 1 - folder.sector
            used.update(range(folder.sector, last + 1))
    spare = {n for n, look in enumerate(looks) if look in EMPTY} - used
    for folder in (each for each in folders if each.sector is None):
        count = len(_packed(folder, folder))
        places = (range(first, first + count) for first in sorted(spare))
        if place := next(filter(spare.issuperset, places), None):
            folder.sector, folder.count, folder.holes = place.start, count, list(place)
            spare.difference_update(place)
            used.update(place)


def _unaccounted(
    looks: list[SectorType], used: set[int], tree: Folder, first_file: int
) -> list[int]:
    """Return the lost and empty sectors among the files, where whole files may have lain."""
    found = [f for _, f in tree.walk() if f.sector and (f.is_sized or f.is_in_path_table)]
    ends = ((folder.sector or 0) + folder.count for folder in found)
    first = max((end for end in ends if end <= first_file), default=first_file)
    last = min(max(used) + 1, len(looks))
    while last < len(looks) and looks[last] == SectorType.LOST:  # empty ones there are padding
        last += 1
    gaps = {n for n in range(first, last) if looks[n] in EMPTY and n not in used}
    lone = {n for n in gaps if looks[n] == SectorType.BLANK and n + 1 in used and n - 1 not in gaps}
    return sorted(gaps - lone if len(lone) > _FEW else gaps)  # many such are empty XARs


def _doubts(tree: Folder, gaps: list[int], location: str) -> Iterator[Finding]:
    if gaps:
        message = (
            f"files whose names are lost may have lain in {plural(len(gaps), 'lost sector')} "
            f"(first: sector {gaps[0]:,})"
        )
        yield Finding("unnamed", location, message)
    for path, folder in tree.walk():
        if folder.is_damaged and not (folder.kept or folder.added or folder.below):
            message = "its directory is lost, and no file was found for it"
            yield Finding("bad-image", "/".join((location, *path)), message)


def _write_directories(
    folder: Folder, parent: Folder, path: str, patches: dict[int, bytes]
) -> Iterator[Finding]:
    if folder.is_damaged:
        sectors = _packed(folder, parent)
        if len(sectors) > len(folder.holes):
            yield Finding("bad-image", path, "there is no room to list all the files found for it")
        # A sector that is not needed gets one harmless record, which marks it as rebuilt.
        spare = directory.rebuilt_record(replace(folder.entry, name=directory.SELF))
        for hole, records in zip(folder.holes, chain(sectors, repeat(spare)), strict=False):
            patches[hole] = records.ljust(SECTOR, b"\0")
    for child in folder.below:
        yield from _write_directories(child, folder, f"{path}/{child.name}", patches)


def _packed(folder: Folder, parent: Folder) -> list[bytes]:
    """Return the records that a directory lacks, sector by sector."""
    listed = {entry.name for entry in folder.kept}
    entries = [*folder.added, *(each.entry for each in folder.below if each.name not in listed)]
    entries.sort(key=lambda entry: entry.name)
    if folder.sector is None or folder.sector in folder.holes:
        own = replace(folder.entry, name=directory.SELF)
        entries[:0] = [own, replace(parent.entry, name=directory.PARENT)]
    sectors = [b""]
    for record in map(directory.rebuilt_record, entries):
        if len(sectors[-1]) + len(record) > SECTOR:
            sectors.append(b"")
        sectors[-1] += record
    return sectors if entries else []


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
    """Return the folder in which an SCVDR disc keeps a file; "" for its root."""
    name = name_key(file_name)
    if identity := identify(name):
        orbit = f"S{identity.orbit or 0:04d}_{identity.version or 1:02d}"
        return "GEOMETRY" if identity.kind == "GMF" else orbit
    if name.endswith(".FMT"):
        return "LABEL"
    return {"INDEX": "INDEX", "CUMINDEX": "INDEX", "VOLDESC": ""}.get(name.partition(".")[0])


def find_folders(medium: Medium, looks: list[SectorType], root: DirectoryEntry | None) -> Folder:
    """Return the tree of folders, from the `root` that the descriptor gives if that is left."""
    finder = _Finder(medium, looks)
    if root is None:
        return finder.visit(Folder(directory.SELF, finder.root_sector()), None, 0)
    return finder.visit(Folder(directory.SELF, root.sector), root.size, 0)


class _Finder:
    def __init__(self, medium: Medium, looks: list[SectorType]) -> None:
        self._medium, self._looks, self._seen = medium, looks, set[int]()
        tables = (n for n, look in enumerate(looks) if look == SectorType.PATH_TABLE)
        paths = (directory.path_table(self._read(n, _MOST_SECTORS)) for n in tables)
        self._table: list[Branch] = max(paths, key=len, default=[])
        found = {
            n: self._entries(n) for n, look in enumerate(looks) if look == SectorType.DIRECTORY
        }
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
            entries = None if self._looks[sector] == SectorType.LOST else self._entries(sector)
            if directory.is_sound(entries, before):
                own = (directory.SELF, directory.PARENT)
                folder.kept += (entry for entry in entries or () if entry.name not in own)
                before = self._read(sector)
            else:
                folder.holes.append(sector)
                before = b"\1" * SECTOR  # so that an empty sector after it counts as lost too

    def _room_at(self, first: int) -> int:
        """Return how many sectors a directory of unknown size could have."""
        others = {*self._starts, *(branch.sector for branch in self._table)}
        limit = min(first + _MOST_SECTORS, len(self._looks))
        ends = (
            sector
            for sector in range(first + 1, limit)
            if sector in others or self._looks[sector] not in (*EMPTY, SectorType.DIRECTORY)
        )
        return next(ends, limit) - first

    def _unlisted(self, folder: Folder) -> dict[int, str]:
        """Return the folders below one whose directory is damaged."""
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
