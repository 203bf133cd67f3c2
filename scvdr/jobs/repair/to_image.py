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
from scvdr.errors import Finding, ScvdrError, bad_request, collect_warnings
from scvdr.jobs.repair.directories import rebuild
from scvdr.jobs.repair.inputs import MergedRips, judge
from scvdr.jobs.repair.report import RepairReport, note_file, note_missing
from scvdr.jobs.repair.vote import LOST, Merged, runs_of
from scvdr.products.checksums import ChecksumList
from scvdr.products.integrity import Assessment, assess
from scvdr.storage.disc.descriptor import read_sessions
from scvdr.storage.disc.directory import DirectoryEntry
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.mapfile import map_text, read_map
from scvdr.storage.disc.track import Medium, Track
from scvdr.storage.fill import SECTOR, holds_text
from scvdr.storage.flaws import Span, without
from scvdr.storage.local import local_node
from scvdr.storage.locate import open_tree
from scvdr.storage.names import clean_name
from scvdr.storage.node import Node, Parts
from scvdr.storage.output import atomic, write_bytes
from scvdr.version import VERSION
from scvdr.volumes.walk import volume_root_in

_SECTORS_AT_ONCE, _CHUNKS_AHEAD = 2048, 2


def map_beside(image: Path) -> Path:
    """Return the path of an image's ddrescue map."""
    return image.with_name(f"{image.name}.map")


def repair_image(
    rips: dict[str, Medium],
    checksums: ChecksumList | None,
    report: RepairReport,
    progress: Progress | None,
) -> None:
    """Write `report.output` and its map, and fill in the report."""
    with atomic(report.output) as path:
        origins, suspects = _write_merged(MergedRips(list(rips.values())), path, progress)
        draft = _MergedImage(path, str(report.output), origins, rips, checksums)
        draft.rebuild_directories(report)
        draft.judge(suspects, report)
        size = len(origins) * SECTOR
        report.note_origins(report.output.name, origins, size, list(rips))
        report.lost_sectors = [(start // SECTOR, stop // SECTOR) for start, stop in draft.unread()]
        report.map_file = map_beside(report.output)
        _refuse_to_lose(report.map_file, draft.unread(), size, report)
        write_bytes(report.map_file, map_text(size, draft.unread(), f"scvdr {VERSION}").encode())


def _refuse_to_lose(earlier_map: Path, unread: list[Span], size: int, report: RepairReport) -> None:
    """Refuse to replace an earlier image by one that lacks sectors or files which that has."""
    if report.ok or not report.output.is_file():
        return
    is_better = earlier_map.is_file()
    with suppress(ScvdrError):
        if is_better:
            gained = without(unread, read_map(local_node(earlier_map)))
            is_better = bool(gained) and report.output.stat().st_size == size
    if is_better or _has_any_sound(report.output, [loss.file for loss in report.lost]):
        message = "has sectors that these copies lack; name it as one more copy"
        raise bad_request(f"{message}, with another output", report.output)


def _has_any_sound(image: Path, paths: list[str]) -> bool:
    """Return whether an image holds a sound file at any of these paths."""
    with suppress(ScvdrError), collect_warnings():
        root = volume_root_in(open_tree(image))
        files = (root.find(*path.split("/")) for path in paths)
        return any(file and not assess(file).is_damaged for file in files)
    return False


def _write_merged(
    rips: MergedRips, path: Path, progress: Progress | None
) -> tuple[NDArray[np.int16], list[int]]:
    """Write the merged image, and return each sector's origin and the suspect sectors.

    After the volume's end, only what all rips have is kept.
    """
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
    """Yield merged chunks, while a thread reads and merges the next ones."""
    with ThreadPoolExecutor(1) as pool:
        waiting: deque[Future[Merged]] = deque()
        for first in firsts:
            waiting.append(pool.submit(rips.merged, first, min(firsts.step, firsts.stop - first)))
            if len(waiting) > _CHUNKS_AHEAD:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


class _MergedImage:
    """The merged image. Whatever turns out to be lost is entered in `origins`."""

    def __init__(
        self,
        path: Path,
        location: str,
        origins: NDArray[np.int16],
        rips: dict[str, Medium],
        checksums: ChecksumList | None,
    ) -> None:
        self._path, self._location, self._origins = path, location, origins
        self._rips, self._checksums = rips, checksums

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
        met = list(Node(store, (), True).walk())
        report.findings += [*store.sessions.faults, *(f for f in met if isinstance(f, Finding))]
        files = [each for each in met if isinstance(each, Node) and not each.is_folder]
        self._lose_stray_fill(store, files, suspects)
        root = self._root()
        # Labels and formats come first, since the data files are judged by them.
        for parts in sorted((file.parts for file in files), key=lambda p: not holds_text(p[-1])):
            found = self._assess(Node(root.store, parts, False))
            if found.is_damaged and self._take_sound_copy(store, parts, report):
                root = self._root()
                found = self._assess(Node(root.store, parts, False))
            if self._lose_ranges(store.entry(parts), found):
                root = self._root()
                found = self._assess(Node(root.store, parts, False))
            note_file("/".join(map(clean_name, parts)), found, report)
        report.lost.sort(key=lambda loss: loss.file)
        note_missing(root, report)

    def _take_sound_copy(self, store: IsoStore, parts: Parts, report: RepairReport) -> bool:
        """Take a file from the rips that have it sound, if they agree. Return whether any has."""
        sound: dict[str, tuple[int, str, Medium]] = {}
        for number, (name, rip) in enumerate(self._rips.items()):
            file = Node(IsoStore(rip, name, store.sessions.medium), parts, False)
            if len(self._rips) > 1 and not self._assess(file).is_damaged:
                sound.setdefault(file.digest("md5"), (number, name, rip))
        if len(sound) != 1:
            return False
        ((number, name, rip),) = sound.values()
        with self._path.open("r+b") as image:
            for start, size in store.entry(parts).extents:
                first, stop = start // SECTOR, -(-(start + size) // SECTOR)
                image.seek(first * SECTOR)
                image.write(rip.sectors(first, stop - first).data.tobytes())
                self._origins[first:stop] = number
        path = "/".join((self._location, *map(clean_name, parts)))
        message = f"its copies differ; all of it is taken from {name}, where it is sound"
        report.findings.append(Finding("name-conflict", path, message, "warning"))
        return True

    def _assess(self, file: Node) -> Assessment:
        return judge(file, file.parts, self._checksums)

    def _root(self) -> Node:
        return Node(IsoStore(self._track(), self._location), (), True)

    def _lose_stray_fill(self, store: IsoStore, files: list[Node], suspects: list[int]) -> None:
        """Mark as lost the patterns outside any file, and the zeros in a path table."""
        is_inside = np.zeros(len(self._origins), bool)
        for start, size in (each for file in files for each in store.entry(file.parts).extents):
            is_inside[start // SECTOR : (start + size) // SECTOR] = True
        descriptor = store.sessions.last
        vital = (descriptor.sector + 1, *descriptor.path_tables)
        blank = [sector for sector in vital if not store.track.peek(sector, 1).any()]
        for sector in (*blank, *(each for each in suspects if not is_inside[each])):
            self._lose(sector, sector + 1)

    def _lose_ranges(self, entry: DirectoryEntry, found: Assessment) -> bool:
        """Enter a file's lost bytes, and say whether any is news."""
        is_news, position, lost = False, 0, found.lost
        if found.is_damaged and not (lost or found.chain or found.salvage):
            lost = ((0, entry.size),)  # a fault without a place, so all of it is worth another try
        for place, size in entry.extents:
            for start, stop in lost:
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
