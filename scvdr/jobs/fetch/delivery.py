"""Download a parcel into a hidden folder, judge it, and only then give it its names."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path

from scvdr.batch.outputs import holds_sound_file
from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, error, warn
from scvdr.jobs.fetch.mirror import Copy, Parcel
from scvdr.products.integrity import assess
from scvdr.storage.fill import with_lost_marked
from scvdr.storage.local import local_node
from scvdr.storage.output import scratch_folder

_CHUNK_BYTES = 16 * 2**20


def deliver(parcel: Parcel, *, salvage: bool) -> tuple[list[Path], list[Finding]]:
    """Return the files that were named, and what is wrong with those that `salvage` let through."""
    with scratch_folder(parcel.copies[0].target.parent) as stage:
        drafts = {copy: stage / copy.target.name for copy in parcel.copies}
        for copy, draft in drafts.items():
            _download(copy, draft)
        faults = {copy: _faults_of(copy, drafts[copy], parcel) for copy in parcel.wanted}
        first = next((found[0] for found in faults.values() if found), None)
        if first and not salvage:
            raise ScvdrError(first.adding("It was not kept; --salvage would keep it."))
        wanted = [c for c in parcel.wanted if not (faults[c] and holds_sound_file(c.target))]
        for copy in wanted:
            if copy.target.exists():
                message = "was replaced, since it was damaged or its size was not the source's"
                warn(Finding("file-size", str(copy.target), message))
            drafts[copy].replace(copy.target)
    outcome = "It was kept." if wanted == parcel.wanted else "The mirror's sound file stays."
    return [copy.target for copy in wanted], [first.adding(outcome)] if first else []


def _faults_of(copy: Copy, draft: Path, parcel: Parcel) -> list[Finding]:
    """Judge a product where it has arrived, which spares the server a listing of its folder.

    Any other file is judged at its source, since its place there says what it should be.
    """
    found = assess(local_node(draft) if parcel.is_product or not copy.file else copy.file)
    return [replace(fault, path=str(copy.file)) for fault in found.faults]


def _download(copy: Copy, draft: Path) -> None:
    file = copy.file
    if file is None:
        shutil.copyfile(copy.target, draft)
        return
    with draft.open("wb") as out:
        try:
            for offset in range(0, copy.size, _CHUNK_BYTES):
                out.write(file.store.read(file.parts, offset, _CHUNK_BYTES))
        except ScvdrError as fault:
            if not fault.finding.has(Trait.MEDIUM):
                raise
            out.seek(0)
            out.write(with_lost_marked(file.as_stored()))
            return
        if out.tell() != copy.size:
            message = f"only {out.tell():,} of its {copy.size:,} bytes arrived"
            raise error("download-failed", file, message)
