"""Recognise and read a catalogue.

It is a GeoPackage whose one layer is for people to look at. Jobs use only the tables beside that
layer, through SQLite alone: so a query needs no GIS library, and no edit in a GIS misleads it.
"""

from __future__ import annotations

import json
import os
import sqlite3
import zlib
from collections.abc import Container, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from scvdr.errors import Finding, ScvdrError, bad_request, error
from scvdr.products.catalog.entries import Catalogued, Entry, StoredTrack
from scvdr.storage.local import FolderStore
from scvdr.storage.node import Node

FORMAT_VERSION = 1
SUFFIX = ".gpkg"

# GIS programs do not offer tables with this prefix as layers.
ABOUT, SOURCES, ENTRIES, TRACKS = (
    f"gpkgext_scvdr_{name}" for name in ("about", "sources", "entries", "tracks")
)
ENTRY_COLUMNS = (
    "path, name, disc, volume_id, kind, orbit, version, stamp, sha256, start, stop, bands, fault, "
    "is_reached, is_away"
)

_SQLITE = b"SQLite format 3\0"


def is_catalog(node: Node) -> bool:
    """Whether a source is meant as a catalogue. Opening it tells whether it is one."""
    if node.is_folder:
        return False
    if node.suffix != SUFFIX.upper() and isinstance(node.store, FolderStore):
        with suppress(ScvdrError):  # the survey says why it cannot be read
            return node.read(0, len(_SQLITE)) == _SQLITE
    return node.suffix == SUFFIX.upper()


@contextmanager
def open_catalog(node: Node) -> Iterator[Catalog]:
    """A catalogue, read-only. It stays the same while it is open, even if it is replaced."""
    if not isinstance(node.store, FolderStore):
        raise bad_request("a catalogue must be a file on this computer; download it first", node)
    path = str(node)
    with _faults_of(path):
        database = sqlite3.connect(f"{node.store.path(node.parts).as_uri()}?mode=ro", uri=True)
    with closing(database):
        yield Catalog(path, database)


class Catalog:
    """An open catalogue. `sources` are in the order in which they were first given."""

    def __init__(self, path: str, database: sqlite3.Connection) -> None:
        self.path, self._database = path, database
        with self.faults():
            self._check_version()
            rows = database.execute(f"SELECT number, facts FROM {SOURCES} ORDER BY number")
            numbered = {number: _source_from(json.loads(facts)) for number, facts in rows}
        self.sources = list(numbered.values())
        self._numbers = {source.location: number for number, source in numbered.items()}

    def entries(
        self,
        source: Catalogued,
        kinds: list[str] | None = None,
        orbits: Container[int] | None = None,
    ) -> list[Entry]:
        """A source's products of these kinds and orbits, in the order of its survey."""
        of_kinds = "" if kinds is None else f"AND kind IN ({', '.join('?' * len(kinds))})"
        query = f"SELECT {ENTRY_COLUMNS}, row FROM {ENTRIES} WHERE source = ? {of_kinds}"
        with self.faults():
            values = [self._numbers[source.location], *(kinds or ())]
            rows = self._database.execute(f"{query} ORDER BY row", values)
            rows.row_factory = sqlite3.Row
            entries = list(map(_entry_from, rows))
        if orbits is None:
            return entries
        return [entry for entry in entries if entry.orbit is not None and entry.orbit in orbits]

    def track(self, entry: Entry) -> StoredTrack:
        query = f"SELECT footprints, packed, line FROM {TRACKS} WHERE row = ?"
        with self.faults():
            return StoredTrack(*self._database.execute(query, [entry.row]).fetchone())

    def faults(self) -> AbstractContextManager[None]:
        """A context in which whatever cannot be decoded is blamed on this file."""
        return _faults_of(self.path)

    def _check_version(self) -> None:
        is_ours = "SELECT 1 FROM sqlite_master WHERE name = ?"
        if not self._database.execute(is_ours, [ABOUT]).fetchone():
            message = "is no catalogue from `scvdr catalog`. If it holds polygons, use --region"
            raise error("bad-catalog", self.path, message)
        about = dict(self._database.execute(f"SELECT name, value FROM {ABOUT}"))
        if int(about["format_version"]) > FORMAT_VERSION:
            message = (
                f"has format version {about['format_version']}, but this release reads up to "
                f"version {FORMAT_VERSION}. Use scvdr {about['scvdr_version']} or later"
            )
            raise error("newer-format", self.path, message)


def catalog_at(path: Path) -> Node:
    """The node of a local file, by exactly this name."""
    absolute = path.absolute()
    return Node(FolderStore(absolute.anchor, None), absolute.parts[1:], False)


@contextmanager
def _faults_of(path: str) -> Iterator[None]:
    try:
        yield
    except ScvdrError:
        raise
    except (sqlite3.Error, zlib.error, ValueError, TypeError, LookupError) as cause:
        message = f"cannot be read as a catalogue ({cause}). Make a new one with `scvdr catalog`"
        raise error("bad-catalog", path, message) from cause


def _source_from(facts: dict[str, Any]) -> Catalogued:
    return Catalogued(
        location=facts["location"],
        has_volumes=facts["has_volumes"],
        fingerprints=facts["fingerprints"],
        watched=facts["watched"],
        unread=[_finding_from(each) for each in facts["unread"]],
        passed_over=facts["passed_over"],
    )


def _entry_from(row: sqlite3.Row) -> Entry:
    """Names are stored as bytes, since a file's name need not be valid text."""
    return Entry(
        path=os.fsdecode(row["path"]),
        name=os.fsdecode(row["name"]),
        disc=os.fsdecode(row["disc"]),
        volume_id=row["volume_id"],
        kind=row["kind"],
        orbit=row["orbit"],
        version=row["version"],
        stamp=row["stamp"],
        sha256=row["sha256"],
        start=row["start"],
        stop=row["stop"],
        bands=row["bands"],
        fault=_finding_from(json.loads(row["fault"])) if row["fault"] else None,
        is_reached=row["is_reached"],
        is_away=row["is_away"],
        row=row["row"],
    )


def _finding_from(facts: dict[str, Any]) -> Finding:
    return Finding(
        code=facts["code"],
        path=facts["path"],
        message=facts["message"],
        severity=facts["severity"],
        record=facts["record"],
        byte=facts["byte"],
        line=facts["line"],
    )
