"""Hold a source's files against a list of checksums, and the list against the files."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import takewhile

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, Severity, plural
from scvdr.products.checksums import ChecksumLine, ChecksumList, path_key
from scvdr.products.file_types import is_checksum_list, is_document
from scvdr.products.product import Product
from scvdr.products.subset import SUBSET_FILE, has_subset
from scvdr.storage.disc.cue_sheets import SHEET_SUFFIXES
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import is_litter
from scvdr.storage.node import Node, Parts
from scvdr.volumes.expected import files_below
from scvdr.volumes.survey import open_node

# These hold no data, so a list that has the image need not have them.
_NOTES_OF_A_RIP = (*SHEET_SUFFIXES, ".MAP", ".MAPFILE", ".LOG", ".SUB")

Pair = tuple[Node, ChecksumLine]


@dataclass
class ManifestResult:
    """How many files agree with a list of checksums, and the paths of those that do not."""

    path: str
    verified: int = 0
    changed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)

    def add(self, other: ManifestResult) -> None:
        """Take in the result for another volume's list."""
        self.path += f", {other.path}"
        self.verified += other.verified
        self.changed += other.changed
        self.missing += other.missing
        self.unlisted += other.unlisted

    def __str__(self) -> str:
        others = {"changed": self.changed, "missing": self.missing, "not in it": self.unlisted}
        counts = "".join(f", {len(paths):,} {word}" for word, paths in others.items() if paths)
        return f"by the manifest, {self.verified:,} verified{counts}"


class ManifestCheck:
    """One list against the files. One that was not `asked_for` need not cover them all."""

    def __init__(self, listed: ChecksumList, *, asked_for: bool) -> None:
        self._list, self._asked_for = listed, asked_for
        self._met: set[ChecksumLine] = set()
        self.result = ManifestResult(str(listed.file))
        self.findings: list[Finding] = []

    def add_sources(self, sources: Sequence[Source]) -> list[Pair]:
        """Pair all the files of what was named with their lines."""
        pairs: list[Pair] = []
        for source in sources:
            try:
                pairs += self._pairs_of(locate(source))
            except ScvdrError as fault:
                self.findings.append(fault.finding.adding("It is not held against the manifest."))
        others = [
            line for line in self._list.lines if line not in self._met and _counts(line.parts)
        ]
        if others:
            message = f"also lists {plural(len(others), 'file')} outside what was checked"
            self.findings.append(Finding("missing-file", self.result.path, message, "warning"))
        return pairs

    def add_volume(self, root: Node) -> list[Pair]:
        """Pair a volume's files with their lines; or its image, if the list is of that."""
        rip = root.outermost() if root.store.origins else []
        if any(map(self._line_of, rip)):
            return self._pair_each(rip)
        return list(self._pair_below(root))

    def verify(
        self, pairs: list[Pair], executor: Executor | None, progress: Progress | None
    ) -> None:
        """Compute the files' checksums, and enter how they agree."""
        for changes in results_of(run_tasks(_verify, pairs, executor, progress), self.findings):
            self.findings += changes
            self.result.changed += (finding.path for finding in changes)
            self.result.verified += not changes

    def _pairs_of(self, node: Node) -> list[Pair]:
        opened = open_node(node)
        if isinstance(opened, Product):
            return self._pair_each(list(dict.fromkeys([node, *opened.files()])))
        return self.add_volume(opened.root)

    def _pair_each(self, files: list[Node]) -> list[Pair]:
        pairs = []
        for file in files:
            if line := self._line_of(file):
                self._met.add(line)
                pairs.append((file, line))
            elif file.suffix not in _NOTES_OF_A_RIP:
                self._note_unlisted(file)
        return pairs

    def _line_of(self, file: Node) -> ChecksumLine | None:
        """Return the line whose path has the most in common with a file's, unless two do."""
        ours = path_key(file.parts)
        shared = {
            line: _shared_end(path_key(line.parts), ours) for line in self._list.named(file.name)
        }
        nearest = [line for line in shared if shared[line] == max(shared.values())]
        return nearest[0] if len({line.digest for line in nearest}) == 1 else None

    def _pair_below(self, root: Node) -> Iterator[Pair]:
        exact: dict[str, Node] = {}
        for each in files_below(root):
            if isinstance(each, Finding):
                self.findings.append(each)
            elif each != self._list.file:
                exact["/".join(each.parts[len(root.parts) :])] = each
        files = {path_key(file.parts[len(root.parts) :]): file for file in exact.values()}
        theirs, ours = _leading_folders([path_key(line.parts) for line in self._list.lines], files)
        unmet, is_subset = dict.fromkeys(exact.values()), has_subset(root)
        for line in self._list.lines:
            key = path_key(line.parts)
            if key[: len(theirs)] != theirs:
                continue
            self._met.add(line)
            own = (*ours, *key[len(theirs) :])
            file = exact.get(line.path.removeprefix("./")) or files.get(own)
            counts = _counts(line.parts[len(theirs) :])
            if file is None and root.store.is_remote and counts:
                file = root.find(*own)
            if file is not None:
                unmet.pop(file, None)
                yield from [(file, line)] if line.parts[-1] != self._list.file.name else []
            elif counts and not is_subset:  # whose note says what it must have
                path = root.path_below(*ours, *line.parts[len(theirs) :])
                message = f"is not there, though line {line.number:,} of the manifest lists it"
                self.findings.append(Finding("missing-file", path, message))
                self.result.missing.append(path)
        for file in unmet:
            if _counts((file.name,)):
                self._note_unlisted(file)

    def _note_unlisted(self, file: Node) -> None:
        """Enter a file that nothing vouches for. That matters for data, but not for notes."""
        self.result.unlisted.append(str(file))
        if self._asked_for or not is_document(file):
            severity: Severity = "error" if self._asked_for and not is_document(file) else "warning"
            message = "is not in the manifest"
            self.findings.append(Finding("not-in-manifest", str(file), message, severity))


def _counts(path: Parts) -> bool:
    """Return whether a file is the volume's, and not litter, a list, its label or our note."""
    name = path[-1].strip().upper()
    if name in (SUBSET_FILE.upper(), "CHECKSUM.LBL", "MD5.LBL") or is_checksum_list(name):
        return False
    return not any(is_litter(part.strip()) for part in path if part != "..")


def _leading_folders(listed: list[Parts], files: Iterable[Parts]) -> tuple[Parts, Parts]:
    """Return what to drop from the list's paths, and what to put in front, so that most match."""
    by_name = defaultdict(list)
    for path in files:
        by_name[path[-1:]].append(path)
    votes: Counter[tuple[Parts, Parts]] = Counter()
    for theirs in listed:
        for ours in by_name[theirs[-1:]]:
            shared = _shared_end(theirs, ours)
            votes[theirs[:-shared], ours[:-shared]] += 1
    return max(votes, key=lambda pair: (votes[pair], -len(sum(pair, ()))), default=((), ()))


def _shared_end(one: Parts, other: Parts) -> int:
    """Return how many names two paths have in common at their ends."""
    return len(list(takewhile(bool, map(str.__eq__, one[::-1], other[::-1]))))


def _verify(pair: Pair) -> list[Finding]:
    file, line = pair
    return list(filter(None, [line.mismatch(file)]))
