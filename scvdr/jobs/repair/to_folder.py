"""Merge copies of any kind file by file, into a folder."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from scvdr.batch.outputs import why_to_keep
from scvdr.batch.runner import Progress
from scvdr.errors import Finding, ScvdrError
from scvdr.jobs.repair.directories import Rebuilt, rebuild
from scvdr.jobs.repair.file_versions import (
    MergedFile,
    Version,
    difference,
    fallbacks,
    merge_versions,
)
from scvdr.jobs.repair.inputs import DiscCopy, MergedRips, have_one_layout, judge, other_disc
from scvdr.jobs.repair.report import Loss, RepairReport, note_file, note_missing, with_holes
from scvdr.jobs.repair.vote import CONFLICT, runs_of
from scvdr.products.checksums import ChecksumList
from scvdr.products.identify import data_identity
from scvdr.products.integrity import Assessment
from scvdr.products.subset import SUBSET_FILE, Subset
from scvdr.storage.archives import ArchiveStore
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.track import Medium
from scvdr.storage.fill import SECTOR, holds_text, pattern_of, with_lost_marked
from scvdr.storage.flaws import Span, merged
from scvdr.storage.local import local_node
from scvdr.storage.names import distinct_names, is_litter
from scvdr.storage.node import Node, Parts
from scvdr.storage.output import move_into, scratch_folder, set_date, write_bytes
from scvdr.volumes.expected import named_files, softened
from scvdr.volumes.volume import Volume
from scvdr.volumes.walk import volume_root_in

_KEPT = "That is so in the copies; the sound file that was there is kept."


@dataclass
class _CopyListing:
    """One copy's files and whole folders, by their clean paths."""

    copy: str
    files: dict[Parts, Node] = field(default_factory=dict)
    folders: set[Parts] = field(default_factory=set)
    unlisted: dict[Parts, Finding] = field(default_factory=dict)
    rebuilt: Rebuilt = field(default_factory=Rebuilt)
    unnamed: dict[Parts, Node] = field(default_factory=dict)
    subset: Subset | None = None


def repair_folder(
    copies: Sequence[DiscCopy],
    checksums: ChecksumList | None,
    report: RepairReport,
    progress: Progress | None,
) -> None:
    """Write `report.output`, and fill in the report."""
    listings = list(_listings(copies, report))
    _note_unlisted(listings, report)
    files = _by_name(listings)
    with scratch_folder(report.output.absolute().parent) as draft:
        # Labels and formats come first, since the data files are judged by them.
        order = sorted(files, key=lambda parts: not holds_text(parts[-1]))
        holes: dict[Parts, list[Span]] = {}
        for done, parts in enumerate(order, 1):
            by_list = partial(judge, path=parts, checksums=checksums)
            versions = [Version(copy, file, by_list) for copy, file in files[parts]]
            missing = _write(draft.joinpath(*parts), parts, versions, report)
            if missing is not None:
                holes[parts] = missing
            if progress:
                progress(done, len(files))
        _write_unnamed(draft, listings, report)
        _write_subset_note(draft, listings)
        root = local_node(draft)
        for parts in sorted(holes):
            file = Node(root.store, (*root.parts, *parts), False)
            found = with_holes(judge(file, parts, checksums), holes[parts])
            if fault := why_to_keep(earlier := report.output.joinpath(*parts), file, found):
                shutil.copy2(earlier, draft.joinpath(*parts))
                report.findings.append(_warning(replace(fault, path=str(earlier)), _KEPT))
                found = Assessment()
            note_file("/".join(parts), found, report)
        note_missing(root, report)
        move_into(draft, report.output)


def _listings(copies: Sequence[DiscCopy], report: RepairReport) -> Iterator[_CopyListing]:
    """Yield the files of each copy. Rips of one layout share their directories."""
    guides: list[MergedRips] = []
    guide_of = {}
    for name, rip in ((copy.name, copy.rip) for copy in copies if copy.rip):
        alike = (each for each in guides if all(have_one_layout(rip, r) for r in each.rips))
        if (guide := next(alike, None)) is None:
            guides.append(guide := MergedRips([]))
        guide.rips, guide_of[name] = [*guide.rips, rip], guide
    rebuilt = {id(guide): rebuild(guide, str(report.output)) for guide in guides}
    for copy in copies:
        listing, root = _CopyListing(copy.name), copy.root
        try:
            if copy.rip and rebuilt[id(guide_of[copy.name])].folders and _lists_all(copy.rip):
                # Images that were made anew differ in their directories' dates.
                root = volume_root_in(Node(IsoStore(copy.rip, copy.name), (), True))
            elif copy.rip:
                guide = guide_of[copy.name]
                listing.rebuilt = rebuilt[id(guide)]
                guide.patches = listing.rebuilt.patches
                root = volume_root_in(Node(IsoStore(copy.rip, copy.name, guide), (), True))
        except ScvdrError as fault:
            listing.unlisted[()] = replace(fault.finding, message="no file could be found in it")
        if root:
            _list(root, listing)
        yield listing


def _lists_all(rip: Medium) -> bool:
    """Return whether all of a rip's own directories are there, and none was rebuilt."""
    return not rebuild(MergedRips([rip]), "").folders


def _list(root: Node, listing: _CopyListing) -> None:
    found = list(root.walk())
    depth = len(root.parts)
    nodes = [n for n in found if isinstance(n, Node) and not any(map(is_litter, n.parts[depth:]))]
    names = {(): (), **distinct_names(node.parts[depth:] for node in nodes)}
    refusals = {each.path: each for each in found if isinstance(each, Finding)}
    # An archive that is cut off says so at its top, which may lie above the volume's root.
    is_archive = isinstance(root.store, ArchiveStore)
    if cut := is_archive and root.store.refusal_to_list(()):
        refusals[str(root)] = cut
    if root.store.is_remote and refusals:  # a server may show other pages than its listings
        named = list(named_files(root))
        listing.files |= {file.parts[depth:]: file for file in named}
        refusals = {path: softened(each, named) for path, each in refusals.items()}
    for node in (root, *nodes):
        parts = names[node.parts[depth:]]
        if _key(parts) == (SUBSET_FILE.upper(),):
            listing.subset = Volume(root).subset
        elif not node.is_folder:
            listing.files[parts] = node
        elif refusal := refusals.get(str(node)):
            listing.unlisted[_key(parts)] = refusal
        elif parts not in listing.rebuilt.folders and not cut:
            listing.folders.add(_key(parts))


def _note_unlisted(listings: list[_CopyListing], report: RepairReport) -> None:
    """Enter the folders that a copy cannot list. They are no loss if another copy can."""
    whole = set().union(*(listing.folders for listing in listings))
    for listing in listings:
        for parts, refusal in listing.unlisted.items():
            advice = "Another copy lists it."
            report.findings.append(_warning(refusal, advice) if parts in whole else refusal)
        rebuilt = listing.rebuilt
        if lost := [path for path in rebuilt.folders if _key(path) not in whole]:
            names = ("/".join(path) or "the root" for path in lost)
            report.rebuilt += [name for name in names if name not in report.rebuilt]
            report.findings += [each for each in rebuilt.faults if each not in report.findings]
        else:
            for parts in filter(listing.files.__contains__, rebuilt.unnamed):
                listing.unnamed[parts] = listing.files.pop(parts)


def _write_unnamed(draft: Path, listings: list[_CopyListing], report: RepairReport) -> None:
    """Keep the pieces without a name that hold anything which the named files do not."""
    pieces = {parts: node for listing in listings for parts, node in listing.unnamed.items()}
    known: set[int] = set()
    for path in filter(Path.is_file, draft.rglob("*")) if pieces else ():
        known |= _sector_hashes(path.read_bytes())
    for parts, node in pieces.items():
        data = with_lost_marked(node.as_stored())
        if not _sector_hashes(bytes(data)) <= known:
            write_bytes(draft.joinpath(*parts), data)
            report.files += 1
            message = f"these {len(data):,} bytes carry no name, and no other copy has them"
            report.findings.append(Finding("unnamed", str(report.output.joinpath(*parts)), message))


def _sector_hashes(data: bytes) -> set[int]:
    sectors = (data[start : start + SECTOR] for start in range(0, len(data), SECTOR))
    return {
        hash(each.rstrip(b"\0")) for each in sectors if not pattern_of(each.ljust(SECTOR, b"\0"))
    }


def _write_subset_note(draft: Path, listings: list[_CopyListing]) -> None:
    """Write a subset's note if every copy is a subset. Otherwise all of the disc is expected."""
    notes = [listing.subset for listing in listings if listing.subset]
    if len(notes) == len(listings):
        products = sorted({path for note in notes for path in note.products})
        sizes = {path: size for note in notes for path, size in note.sizes.items()}
        write_bytes(
            draft / SUBSET_FILE, replace(notes[0], products=products, sizes=sizes).to_bytes()
        )


def _by_name(listings: list[_CopyListing]) -> dict[Parts, list[tuple[str, Node]]]:
    """Return each file's copies. Where spellings differ, the discs' upper case is taken."""
    spellings: dict[Parts, str] = {}
    copies: dict[Parts, list[tuple[str, Node]]] = {}
    for listing in listings:
        for parts, node in listing.files.items():
            versions = copies.setdefault(key := _key(parts), [])
            if all(copy != listing.copy for copy, _ in versions):
                versions.append((listing.copy, node))
            for depth, name in enumerate(parts, 1):
                spellings[key[:depth]] = min(name, spellings.get(key[:depth], name))
    return {
        tuple(spellings[key[:depth]] for depth in range(1, len(key) + 1)): copies[key]
        for key in sorted(copies)
    }


def _write(
    path: Path, parts: Parts, given: list[Version], report: RepairReport
) -> list[Span] | None:
    """Write one file and give its holes; None if nothing of it is left to write."""
    name, versions = "/".join(parts), list(_readable(given, report))
    if not versions:
        report.lost.append(Loss(name, "no copy of it can be read"))
        return None
    if data_identity(parts[-1]) and (pair := difference(versions)):
        raise other_disc(pair[0].copy, pair[1].copy, f"their {name} have nothing in common")
    found = _best_merge(path, versions)
    report.findings += (_warning(each, "It was not used.") for each in found.set_aside)
    report.note_origins(name, found.merged.origins, found.size, [v.copy for v in found.used])
    holes = _holes(found)
    if holes == [(0, found.size)]:
        is_conflict = CONFLICT in found.merged.origins
        cause = "its copies differ, without a majority" if is_conflict else "all of it is lost"
        report.lost.append(Loss(name, cause, tuple(holes)))
        path.unlink()
        return None
    first = found.used[0].file
    set_date(path, first.store.modified(first.parts))
    return holes


def _best_merge(path: Path, versions: list[Version]) -> MergedFile:
    """Write the merge of all versions, unless fewer of them give a better file."""

    def written(merge: MergedFile) -> MergedFile:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.write_bytes(merge.merged.data.ravel()[: merge.size].data)
        return merge

    def judged(merge: MergedFile) -> Assessment:
        return with_holes(versions[0].judge(local_node(path)), _holes(merge))

    best = written(merge_versions(versions))
    if all(version.data == versions[0].data for version in versions):
        return best
    found = judged(best)
    if not found.is_damaged:
        return best
    rank = found.rank
    for chosen in fallbacks(versions):
        merge = written(merge_versions(chosen))
        if (other := judged(merge).rank) > rank:
            faults = [each.assessment.faults[:1] for each in versions if each not in chosen]
            best, rank = replace(merge, set_aside=[f for each in faults for f in each]), other
    return written(best)


def _readable(versions: list[Version], report: RepairReport) -> Iterator[Version]:
    for version in versions:
        try:
            _ = version.data
        except ScvdrError as fault:
            report.findings.append(_warning(fault.finding, "It was not used."))
        else:
            yield version


def _holes(found: MergedFile) -> list[Span]:
    runs = runs_of(found.merged.is_missing)
    return merged((a * SECTOR, min(b * SECTOR, found.size)) for a, b, is_lost in runs if is_lost)


def _key(parts: Parts) -> Parts:
    return tuple(part.upper() for part in parts)


def _warning(finding: Finding, advice: str) -> Finding:
    return replace(finding.adding(advice), severity="warning")
