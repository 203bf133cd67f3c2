"""Merge rips sector by sector into one image, with a map of what is still lost."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scvdr.batch.runner import Progress
from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.repair import verdict
from scvdr.jobs.repair.merging import LOST, Merged, runs_of
from scvdr.jobs.repair.rebuilding import rebuild
from scvdr.jobs.repair.report import RepairReport
from scvdr.jobs.repair.rips import MergedRips
from scvdr.products.damage import Damage
from scvdr.storage.disc.descriptor import read_sessions
from scvdr.storage.disc.directory import Entry
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.mapfile import map_text
from scvdr.storage.disc.track import Medium, Track
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Span
from scvdr.storage.folder import local_node
from scvdr.storage.names import clean_name
from scvdr.storage.node import Node
from scvdr.storage.output import atomic, write_bytes
from scvdr.version import VERSION

_SECTORS_AT_ONCE, _CHUNKS_AHEAD = 2048, 2


def map_beside(image: Path) -> Path:
    return image.with_name(f"{image.name}.map")


def repair_image(rips: dict[str, Medium], report: RepairReport, progress: Progress | None) -> None:
    """Write `report.output` and its map, and fill in the report."""
    with atomic(report.output) as path:
        origins, suspects = _write_merged(MergedRips(list(rips.values())), path, progress)
        draft = _Draft(path, str(report.output), origins)
        draft.rebuild_directories(report)
        draft.judge(suspects, report)
        size = len(origins) * SECTOR
        report.note_origins(report.output.name, origins, size, list(rips))
        report.lost_sectors = [(start // SECTOR, stop // SECTOR) for start, stop in draft.unread()]
        report.map_file = map_beside(report.output)
        write_bytes(report.map_file, map_text(size, draft.unread(), f"scvdr {VERSION}").encode())


def _write_merged(
    rips: MergedRips, path: Path, progress: Progress | None
) -> tuple[NDArray[np.int16], list[int]]:
    """Each sector's origin, and the suspects. After the volume, only what all rips have is kept."""
    end = total = rips.size // SECTOR
    with suppress(ScvdrError):
        end = read_sessions(rips, "").last.end or end
        total = min((n for rip in rips.rips if (n := rip.size // SECTOR) >= end), default=end)
    origins, suspects = [np.zeros(0, np.int16)], list[int]()
    firsts = range(0, total, _SECTORS_AT_ONCE)
    with path.open("wb") as file, closing(_merged_ahead(rips, firsts)) as chunks:
        for first, found in zip(firsts, chunks, strict=True):
            beyond = [n for n in np.flatnonzero(found.is_missing).tolist() if first + n >= end]
            count = min(beyond, default=len(found.origins))  # audio, or sectors never written
            file.write(found.data[:count].data)
            origins.append(found.origins[:count])
            suspects += (first + index for index in found.suspects if index < count)
            if progress:
                progress(first + len(found.origins), total)
            if beyond:
                break
    return np.concatenate(origins), suspects


def _merged_ahead(rips: MergedRips, firsts: range) -> Generator[Merged, None, None]:
    """While one chunk is being written, the next ones are read and merged."""
    with ThreadPoolExecutor(1) as pool:
        waiting: deque[Future[Merged]] = deque()
        for first in firsts:
            waiting.append(pool.submit(rips.merged, first, min(firsts.step, firsts.stop - first)))
            if len(waiting) > _CHUNKS_AHEAD:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


class _Draft:
    """The merged image. Whatever turns out to be lost is entered in `origins`."""

    def __init__(self, path: Path, location: str, origins: NDArray[np.int16]) -> None:
        self._path, self._location, self._origins = path, location, origins

    def unread(self) -> list[Span]:
        runs = runs_of(self._origins <= LOST)
        return [(start * SECTOR, stop * SECTOR) for start, stop, is_lost in runs if is_lost]

    def rebuild_directories(self, report: RepairReport) -> None:
        rebuilt = rebuild(self._track(), self._location)
        with self._path.open("r+b") as file:
            for sector, data in rebuilt.patches.items():
                file.seek(sector * SECTOR)
                file.write(data)
        for sector in (*rebuilt.patches, *rebuilt.gaps):
            self._lose(sector, sector + 1)
        report.rebuilt = ["/".join(path) or "the root" for path in rebuilt.folders]
        report.findings += rebuilt.faults

    def judge(self, suspects: list[int], report: RepairReport) -> None:
        """Fill that every rip has can only be told from data by the file that holds it."""
        try:
            store = IsoStore(self._track(), self._location)
        except ScvdrError as fault:
            report.findings.append(replace(fault.finding, message="no file could be found in it"))
            return
        found = list(Node(store, (), True).walk())
        report.findings += [*store.sessions.faults, *(f for f in found if isinstance(f, Finding))]
        files = [each for each in found if isinstance(each, Node) and not each.is_folder]
        self._lose_stray_fill(store, files, suspects)
        root = Node(IsoStore(self._track(), self._location), (), True)
        for parts in (file.parts for file in files):
            damage = verdict.damage_in(Node(root.store, parts, False))
            if self._lose_ranges(store.entry(parts), damage):
                root = Node(IsoStore(self._track(), self._location), (), True)
                damage = verdict.damage_in(Node(root.store, parts, False))
            verdict.note_damage("/".join(map(clean_name, parts)), damage, report)
        verdict.note_missing(root, report)

    def _lose_stray_fill(self, store: IsoStore, files: list[Node], suspects: list[int]) -> None:
        """A pattern is no data where it runs past a file's end; nor are zeros in a path table."""
        is_inside = np.zeros(len(self._origins), bool)
        for start, size in (each for file in files for each in store.entry(file.parts).extents):
            is_inside[start // SECTOR : (start + size) // SECTOR] = True
        descriptor = store.sessions.last
        vital = (descriptor.sector + 1, *descriptor.path_tables)
        blank = [sector for sector in vital if not store.track.peek(sector, 1).any()]
        for sector in (*blank, *(each for each in suspects if not is_inside[each])):
            self._lose(sector, sector + 1)

    def _lose_ranges(self, entry: Entry, damage: Damage) -> bool:
        """Enter a file's lost bytes, and say whether any is news."""
        is_news, position = False, 0
        for place, size in entry.extents:
            for start, stop in damage.lost:
                first, last = max(start - position, 0), min(stop - position, size)
                if first < last:
                    is_news |= self._lose((place + first) // SECTOR, -(-(place + last) // SECTOR))
            position += size
        return is_news

    def _lose(self, start: int, stop: int) -> bool:
        origins = self._origins[start:stop]
        is_news = origins > LOST
        origins[is_news] = LOST
        return bool(is_news.any())

    def _track(self) -> Track:
        return Track(local_node(self._path), unread=self.unread())
