"""Write a catalogue, whole or not at all."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from scvdr.errors import Finding, error
from scvdr.extras import require
from scvdr.products.catalog.entries import Catalogued, Entry, StoredTrack
from scvdr.products.catalog.file import (
    ABOUT,
    ENTRIES,
    ENTRY_COLUMNS,
    FORMAT_VERSION,
    SOURCES,
    TRACKS,
)
from scvdr.storage.geopackage import GEOMETRY, new_geopackage, write_layer
from scvdr.version import VERSION

LAYER = "products"

_ABOUT = {"format_version": str(FORMAT_VERSION), "scvdr_version": VERSION, "frame": "VBF85"}
_TABLES = {
    ABOUT: "name TEXT PRIMARY KEY, value TEXT",
    SOURCES: "number INTEGER PRIMARY KEY, facts TEXT",
    ENTRIES: f"row INTEGER PRIMARY KEY, source INTEGER, {ENTRY_COLUMNS}",
    TRACKS: "row INTEGER PRIMARY KEY, footprints INTEGER, line BLOB, packed BLOB",
}
_ROWS_AT_ONCE = 1024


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
    """Takes each source, and then that source's products."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._source = -1

    def add_source(self, number: int, source: Catalogued) -> None:
        """Jobs take the sources in the order of their numbers."""
        self._source = number
        facts = json.dumps(_source_facts(source))
        self._database.execute(f"INSERT INTO {SOURCES} VALUES (?, ?)", [self._source, facts])

    def add(self, entry: Entry, track: StoredTrack) -> None:
        values = {"source": self._source, **_entry_columns(entry)}
        marks = ", ".join(f":{name}" for name in values)
        insert = f"INSERT INTO {ENTRIES} ({', '.join(values)}) VALUES ({marks})"
        row = self._database.execute(insert, values).lastrowid
        stored = [row, track.footprints, track.line, track.packed]
        self._database.execute(f"INSERT INTO {TRACKS} VALUES (?, ?, ?, ?)", stored)


# The keys below belong to the stored format, and stay as they are when an attribute is renamed.


def _source_facts(source: Catalogued) -> dict[str, Any]:
    return {
        "location": source.location,
        "has_volumes": source.has_volumes,
        "fingerprints": source.fingerprints,
        "watched": source.watched,
        "unread": [_finding_facts(each) for each in source.unread],
        "passed_over": source.passed_over,
    }


def _entry_columns(entry: Entry) -> dict[str, Any]:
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
