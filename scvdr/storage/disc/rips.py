"""Find the data track in a file, by its content."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from scvdr.errors import ScvdrError, error
from scvdr.storage.disc.cue_sheets import JoinedStore, read_sheet
from scvdr.storage.disc.descriptor import (
    FIRST_DESCRIPTOR,
    is_descriptor,
    read_sessions,
    stated_start,
)
from scvdr.storage.disc.directory import own_block
from scvdr.storage.disc.mapfile import find_map, read_map
from scvdr.storage.disc.sectors import FORMS, PLAIN, PREGAP, SYNC, Form
from scvdr.storage.disc.track import Track, read_past_faults
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import merged
from scvdr.storage.node import Node

_DESCRIPTORS = 4  # where the first is lost, the next ones still show the form
_LARGEST = max(form.size for form in FORMS)
HEAD_BYTES = (FIRST_DESCRIPTOR + _DESCRIPTORS) * _LARGEST
_WINDOWS, _WINDOW_SECTORS = 16, 128
# Scrambling spares the sync pattern, and turns mode 1 or 2 into 0x61 or 0x62.
_SCRAMBLED_HEADER = re.compile(re.escape(SYNC.tobytes()) + rb"...[\x61\x62]", re.DOTALL)
_OPENINGS = (b"CCSD", b"PDS_VERSION_ID")


def find_track(file: Node, head: bytes, folder: Node) -> Track | None:
    """Return the track that a file holds or, as a sheet, names.

    Its map is looked for in `folder`.
    """
    _refuse_scrambled(file, head)
    track = track_at_start(file, head)
    if track is None and (sheet := read_sheet(file, head)):
        image, others = sheet.image, (file, *sheet.others)
        its_head, _ = read_past_faults(image, sheet.start, HEAD_BYTES)
        _refuse_scrambled(image, its_head)
        found = track_at_start(image, its_head, sheet.start)
        found = found or _after_pregap(image, its_head) or Track(image, sheet.form, sheet.start)
        track = replace(found, stop=sheet.stop, others=others)
        if isinstance(image.store, JoinedStore):
            track = _with_each_ones_neighbours(track, image.store, folder)
            _refuse_later_track(track)
            _refuse_unreached_sessions(track, image.store)
            return track
    track = track or _after_pregap(file, head)
    if track is None:
        return None
    track = _with_neighbours(track, folder)
    _refuse_later_track(track)
    return track


def likely_track(file: Node, folder: Node) -> Track | None:
    """Guess the track of an image that has lost its descriptors, by the form that fits best."""
    tracks = [Track(file, form, gap * form.size) for gap in (0, PREGAP) for form in FORMS]
    score, best = max(((sum(_clues(track)), track) for track in tracks), key=lambda pair: pair[0])
    return _with_neighbours(best, folder) if score > 1 else None


def track_at_start(file: Node, head: bytes, start: int = 0) -> Track | None:
    """Return the track at byte `start`, if `head`, the bytes from there, holds its descriptor."""
    form = next((form for form in FORMS if _has_descriptor(head, form)), None)
    return Track(file, form, start) if form else None


def _after_pregap(file: Node, head: bytes) -> Track | None:
    """Return the track of an image that starts with the two-second pregap, as Nero's do."""
    if len(head) < HEAD_BYTES:
        return None
    first = PREGAP * SECTOR
    data, _ = read_past_faults(file, first, PREGAP * _LARGEST + HEAD_BYTES - first)
    for form in FORMS:
        if _has_descriptor(data[PREGAP * form.size - first :], form):
            return Track(file, form, PREGAP * form.size)
    return None


def _has_descriptor(head: bytes, form: Form) -> bool:
    numbers = range(FIRST_DESCRIPTOR, FIRST_DESCRIPTOR + _DESCRIPTORS)
    starts = (number * form.size + form.data_start for number in numbers)
    return any(is_descriptor(head[start : start + 16]) for start in starts)


def _clues(track: Track) -> Iterator[int]:
    """Yield a score for each sign that a track's form and start are right."""
    step, count = track.form.size, track.size // SECTOR
    for first in range(0, count, max(count // _WINDOWS, _WINDOW_SECTORS)):
        stored, _ = read_past_faults(track.file, track.start + first * step, _WINDOW_SECTORS * step)
        rows = track.form.rows_of(stored)
        if not track.form.lead:
            yield int(((rows[:, :12] == SYNC).all(axis=1) & (rows[:, 15] == track.form.mode)).sum())
        for number, data in enumerate(map(bytes, track.form.data_of(rows)[:, :64]), first):
            # Only a directory knows its own number, and so settles whether there is a pregap.
            yield _WINDOW_SECTORS if own_block(data) == number else data.startswith(_OPENINGS)


def _refuse_scrambled(file: Node, head: bytes) -> None:
    # A .scram file starts far before the track, so only its name shows what it is.
    if file.suffix == ".SCRAM" or len(_SCRAMBLED_HEADER.findall(head)) > _DESCRIPTORS:
        message = (
            "is a scrambled raw rip, which is not supported; use the descrambled .bin or .img "
            "that the ripper makes of it"
        )
        raise error("unsupported", file, message)


def _refuse_later_track(track: Track) -> None:
    if start := stated_start(track):
        message = (
            f"is a data track that starts at sector {start:,} of its disc, as one after audio "
            "does, which is not supported; copy the files from the mounted disc instead"
        )
        raise error("unsupported", track.file, message)


def _refuse_unreached_sessions(track: Track, joined: JoinedStore) -> None:
    """Raise if a later track holds a session that cannot be reached from the first."""
    try:
        sessions = read_sessions(track, joined.location)
    except ScvdrError:
        return  # opening the image reports it, and `repair` may mend it
    if len(sessions.spans) < len(joined.segments) and not sessions.faults:
        message = (
            f"the data track in {joined.segments[len(sessions.spans)].file.name} holds no session "
            "that follows on from the one before; is one of them cut off? To read the first "
            f"session alone, name {joined.origins[0].name}"
        )
        raise error("bad-image", joined.location, message)


def _with_each_ones_neighbours(track: Track, joined: JoinedStore, folder: Node) -> Track:
    parts = [_with_neighbours(Track(file, track.form), folder) for file in joined.origins]
    unread = [span for part in parts for span in joined.spans_of(part.file, part.unread or [])]
    others = (*track.others, *(file for part in parts for file in part.others))
    has_maps = all(part.unread is not None for part in parts)
    return replace(track, unread=merged(unread) if unread or has_maps else None, others=others)


def _with_neighbours(track: Track, folder: Node) -> Track:
    """Return a track with the map and the subchannel file that lie beside it."""
    file, found = track.file, None
    others = list(track.others)
    with suppress(ScvdrError):  # a server may refuse to say what lies beside the image
        # Beside both X.iso and X.bin, X.map is the plain image's: that is what ddrescue writes.
        twin = None if track.form == PLAIN else folder.find(f"{file.stem}.iso")
        found = find_map(folder, file.name, by_stem=twin in (None, file))
        others += filter(None, [found, folder.find(f"{file.stem}.sub")])
    file.store.expect_ranges(file.parts)
    return replace(track, unread=read_map(found) if found else None, others=tuple(others))
