"""The catalogue's file: what it keeps, and how it is read and written.

It is a GeoPackage whose one layer is for people to look at. Jobs use only the tables beside that
layer, through SQLite alone: so a query needs no GIS library, and no edit in a GIS misleads it.
"""

from __future__ import annotations

import json
import os
import sqlite3
import zlib
from collections.abc import Container, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from urllib.parse import quote

from scvdr.errors import Finding, ScvdrError, bad_request, error
from scvdr.extras import require
from scvdr.geo.geopackage import GEOMETRY, new_geopackage, write_layer
from scvdr.magellan.kinds import ProductFilter
from scvdr.storage.local import FolderStore
from scvdr.storage.node import Node
from scvdr.version import VERSION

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

LAYER = "products"

_ABOUT = {"format_version": str(FORMAT_VERSION), "scvdr_version": VERSION, "frame": "VBF85"}
_TABLES = {
    ABOUT: "name TEXT PRIMARY KEY, value TEXT",
    SOURCES: "number INTEGER PRIMARY KEY, facts TEXT",
    ENTRIES: f"row INTEGER PRIMARY KEY, source INTEGER, {ENTRY_COLUMNS}",
    TRACKS: "row INTEGER PRIMARY KEY, footprints INTEGER, line BLOB, packed BLOB",
}
_ROWS_AT_ONCE = 1024


@dataclass
class CatalogSource:
    """A source, by its absolute path or its address, and what its survey left aside.

    `fingerprints` and `watched` tell whether it has changed: see `freshness`. A source that
    `has_volumes` is a folder or an image; any other is a single product.
    """

    location: str
    has_volumes: bool = True
    fingerprints: dict[str, str] = field(default_factory=dict)
    watched: dict[str, str | None] = field(default_factory=dict)
    unread: list[Finding] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


class CatalogEntry(NamedTuple):
    """One copy of a product.

    Attributes:
        disc: The path of the volume or folder that holds it.
        stamp: Changes when one of its files does; None if that cannot be told.
        start: The time of its first footprint, UTC, to the microsecond.
        bands: The rough extent of its track; None if it has no track.
        fault: Why it could not be read.
        is_reached: False if an index lists it, but its file was not there.
        is_away: Whether another disc has since taken its disc's place, as in a drive.
        row: Where the catalogue keeps its track.
    """

    path: str
    name: str
    disc: str
    volume_id: str | None
    kind: str | None
    orbit: int | None
    version: int | None
    stamp: str | None = None
    sha256: str | None = None
    start: str | None = None
    stop: str | None = None
    bands: bytes | None = None
    fault: Finding | None = None
    is_reached: bool = True
    is_away: bool = False
    row: int = 0

    @property
    def key(self) -> tuple[str, str | None]:
        """The path and the volume's id, since discs that take turns in one drive share paths."""
        return self.path, self.volume_id


class StoredTrack(NamedTuple):
    """A product's number of `footprints`, all of them `packed`, and the `line` to draw, as WKB."""

    footprints: int = 0
    packed: bytes | None = None
    line: bytes | None = None


def orbits_in_words(orbits: Iterable[int]) -> str:
    """Return 'orbit 376' or 'orbits 376-399,412', as --orbits takes them; nothing for none."""
    numbers = sorted(set(orbits))
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    spans = ([orbit for _, orbit in run] for _, run in runs)
    listed = ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
    return listed and f"{'orbits' if numbers[1:] else 'orbit'} {listed}"


def is_catalog(node: Node) -> bool:
    """Return whether a source is meant as a catalogue. Opening it tells whether it is one."""
    if node.is_folder:
        return False
    if node.suffix != SUFFIX.upper() and isinstance(node.store, FolderStore):
        with suppress(ScvdrError):  # the survey says why it cannot be read
            return node.read(0, len(_SQLITE)) == _SQLITE
    return node.suffix == SUFFIX.upper()


@contextmanager
def open_catalog(node: Node) -> Iterator[Catalog]:
    """Open a catalogue read-only. It stays the same while it is open, even if it is replaced."""
    if not isinstance(node.store, FolderStore):
        raise bad_request("a catalogue must be a file on this computer; download it first", node)
    path = str(node)
    with _faults_of(path):
        database = sqlite3.connect(_read_only_uri(node.store.path(node.parts)), uri=True)
    with closing(database):
        yield Catalog(path, database)


def _read_only_uri(file: PurePath) -> str:
    """Return SQLite's URI for a file. It takes a network share as a path, and not as a host."""
    path = quote(os.fsencode(file.as_posix()))
    return f"file://{'' if path.startswith('/') else '/'}{path}?mode=ro"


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
        source: CatalogSource,
        kinds: list[str] | None = None,
        orbits: Container[int] | None = None,
    ) -> list[CatalogEntry]:
        """Return a source's products of these kinds and orbits, in the order of its survey."""
        of_kinds = "" if kinds is None else f"AND kind IN ({', '.join('?' * len(kinds))})"
        query = f"SELECT {ENTRY_COLUMNS}, row FROM {ENTRIES} WHERE source = ? {of_kinds}"
        with self.faults():
            values = [self._numbers[source.location], *(kinds or ())]
            rows = self._database.execute(f"{query} ORDER BY row", values)
            rows.row_factory = sqlite3.Row
            entries = list(map(_entry_from, rows))
        wanted = ProductFilter(None, orbits)
        return [entry for entry in entries if wanted.takes(entry.kind, entry.orbit)]

    def track(self, entry: CatalogEntry) -> StoredTrack:
        """Return an entry's ground track."""
        query = f"SELECT footprints, packed, line FROM {TRACKS} WHERE row = ?"
        with self.faults():
            return StoredTrack(*self._database.execute(query, [entry.row]).fetchone())

    def faults(self) -> AbstractContextManager[None]:
        """Return a context in which whatever cannot be decoded is blamed on this file."""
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
    """Return the node of a local file, by exactly this name."""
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


def _source_from(facts: dict[str, Any]) -> CatalogSource:
    return CatalogSource(
        location=facts["location"],
        has_volumes=facts["has_volumes"],
        fingerprints=facts["fingerprints"],
        watched=facts["watched"],
        unread=[_finding_from(each) for each in facts["unread"]],
        passed_over=facts["passed_over"],
    )


def _entry_from(row: sqlite3.Row) -> CatalogEntry:
    """Return a row's entry. Names are stored as bytes, since they need not be valid text."""
    return CatalogEntry(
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


@contextmanager
def new_catalog(target: Path) -> Iterator[Draft]:
    """Yield a draft to fill. It replaces `target` only if all goes well."""
    with new_geopackage(target) as file:
        # GDAL must make the file, and the tracks are too large to wait for it in memory.
        spool = file.with_name("spool.sqlite")
        try:
            with closing(_with_tables(spool)) as database:
                yield Draft(database)
                database.commit()
                _write_coverage(file, database)
            with closing(_with_tables(file)) as database:
                database.execute("ATTACH ? AS spool", [os.fspath(spool)])
                database.executemany(f"INSERT INTO main.{ABOUT} VALUES (?, ?)", _ABOUT.items())
                for table in (SOURCES, ENTRIES, TRACKS):
                    database.execute(f"INSERT INTO main.{table} SELECT * FROM spool.{table}")
                database.execute(f"CREATE INDEX main.{ENTRIES}_kind ON {ENTRIES} (source, kind)")
                database.commit()
        except sqlite3.Error as cause:
            raise error("io-error", target, f"cannot be written: {cause}") from cause


class Draft:
    """A catalogue that is being written. It takes each source, and then that source's products."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._source = -1

    def add_source(self, number: int, source: CatalogSource) -> None:
        """Start a source. Jobs take the sources in the order of their numbers."""
        self._source = number
        facts = json.dumps(_source_facts(source))
        self._database.execute(f"INSERT INTO {SOURCES} VALUES (?, ?)", [self._source, facts])

    def add(self, entry: CatalogEntry, track: StoredTrack) -> None:
        """Add a product of the latest source."""
        values = {"source": self._source, **_entry_columns(entry)}
        marks = ", ".join(f":{name}" for name in values)
        insert = f"INSERT INTO {ENTRIES} ({', '.join(values)}) VALUES ({marks})"
        row = self._database.execute(insert, values).lastrowid
        stored = [row, track.footprints, track.line, track.packed]
        self._database.execute(f"INSERT INTO {TRACKS} VALUES (?, ?, ?, ?)", stored)


# The keys below belong to the stored format, and stay as they are when an attribute is renamed.


def _source_facts(source: CatalogSource) -> dict[str, Any]:
    return {
        "location": source.location,
        "has_volumes": source.has_volumes,
        "fingerprints": source.fingerprints,
        "watched": source.watched,
        "unread": [_finding_facts(each) for each in source.unread],
        "passed_over": source.passed_over,
    }


def _entry_columns(entry: CatalogEntry) -> dict[str, Any]:
    return {
        "path": os.fsencode(entry.path),
        "name": os.fsencode(entry.name),
        "disc": os.fsencode(entry.disc),
        "volume_id": entry.volume_id,
        "kind": entry.kind,
        "orbit": entry.orbit,
        "version": entry.version,
        "stamp": entry.stamp,
        "sha256": entry.sha256,
        "start": entry.start,
        "stop": entry.stop,
        "bands": entry.bands,
        "fault": entry.fault and json.dumps(_finding_facts(entry.fault)),
        "is_reached": entry.is_reached,
        "is_away": entry.is_away,
    }


def _finding_facts(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "path": finding.path,
        "message": finding.message,
        "severity": finding.severity,
        "record": finding.record,
        "byte": finding.byte,
        "line": finding.line,
    }


def _with_tables(file: Path) -> sqlite3.Connection:
    database = sqlite3.connect(file, check_same_thread=False)  # GDAL may pull rows in its own
    for name, columns in _TABLES.items():
        database.execute(f"CREATE TABLE {name} ({columns})")
    return database


def _write_coverage(file: Path, database: sqlite3.Connection) -> None:
    arrow = require("pyarrow")
    text, number, time = arrow.string(), arrow.int32(), arrow.timestamp("ms", "UTC")
    types = {
        "name": text, "kind": text, "orbit": number, "version": number, "volume": text,
        "start": time, "stop": time, "footprints": number, "location": text, "fault": text,
        GEOMETRY: arrow.binary(),
    }  # fmt: skip
    rows = database.execute(
        "SELECT name, kind, orbit, version, volume_id, start, stop, footprints, path, fault, line "
        f"FROM {ENTRIES} JOIN {TRACKS} USING (row) ORDER BY source, row"
    )
    schema = arrow.schema(types)
    batches = (
        arrow.RecordBatch.from_pylist(
            [_shown(dict(zip(types, row, strict=True))) for row in some], schema
        )
        for some in iter(lambda: rows.fetchmany(_ROWS_AT_ONCE), [])
    )
    write_layer(file, LAYER, schema, batches, "MultiLineString", _ABOUT)


def _shown(row: dict[str, Any]) -> dict[str, Any]:
    for name in ("name", "location"):
        row[name] = row[name].decode(errors="replace")
    for name in ("start", "stop"):
        row[name] = row[name] and datetime.fromisoformat(row[name])
    message = row["fault"] and json.loads(row["fault"])["message"]
    return {**row, "fault": message and message.encode(errors="replace").decode()}
