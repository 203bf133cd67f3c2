"""Hold a source's files against a list of checksums."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, Severity, plural
from scvdr.products.file_types import is_document
from scvdr.products.product import Product
from scvdr.storage.disc.cue_sheets import SHEET_SUFFIXES
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import name_key
from scvdr.storage.node import Node, Parts
from scvdr.volumes.checksums import ChecksumLine, files_below, read_manifest, stored_digest
from scvdr.volumes.survey import open_node

# These hold no data, so a list that has the image need not have them.
_NOTES_OF_A_RIP = (*SHEET_SUFFIXES, ".MAP", ".MAPFILE", ".LOG", ".SUB")


@dataclass
class ManifestResult:
    """How many files agree with a manifest, and the paths of those that do not."""

    path: str
    verified: int = 0
    changed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        others = {"changed": self.changed, "missing": self.missing, "not in it": self.unlisted}
        counts = "".join(f", {len(paths):,} {word}" for word, paths in others.items() if paths)
        return f"by the manifest, {self.verified:,} verified{counts}"


class ManifestCheck:
    """The manifest is read at once, so that a fault in it stops the job before the long part."""

    def __init__(self, manifest: Source) -> None:
        self._file = locate(manifest)
        self._listed = read_manifest(self._file)
        self._met: set[ChecksumLine] = set()
        self.result = ManifestResult(str(self._file))

    def findings(
        self, sources: Sequence[Source], executor: Executor | None, progress: Progress | None
    ) -> list[Finding]:
        findings: list[Finding] = []
        pairs: list[tuple[Node, ChecksumLine]] = []
        for source in sources:
            try:
                pairs += self._pairs_of(source, findings)
            except ScvdrError as fault:
                findings.append(fault.finding.adding("It is not held against the manifest."))
        own = _key([self._file.name])
        others = [x for x in self._listed if x not in self._met and _key(x.parts[-1:]) != own]
        if others:
            message = f"also lists {plural(len(others), 'file')} outside what was checked"
            findings.append(Finding("missing-file", self.result.path, message, "warning"))
        outcomes = run_tasks(partial(_verify, self.result.path), pairs, executor, progress)
        for changes in results_of(outcomes, findings):
            findings += changes
            self.result.changed += (finding.path for finding in changes)
            self.result.verified += not changes
        return findings

    def _pairs_of(self, source: Source, findings: list[Finding]) -> list[tuple[Node, ChecksumLine]]:
        """Pair all the files of what was named: a folder's, a product's or a rip's."""
        node = locate(source)
        opened = open_node(node)
        if isinstance(opened, Product):
            files = list(dict.fromkeys([node, *opened.files()]))
        else:
            files = [] if node.is_folder else opened.root.outermost()
            if not any(map(self._line_of, files)) or not opened.root.store.origins:
                return list(self._pair(opened.root, findings))
        pairs = []
        for file in files:
            if line := self._line_of(file):
                self._met.add(line)
                pairs.append((file, line))
            elif file.suffix not in _NOTES_OF_A_RIP:
                findings.append(self._unlisted(file))
        return pairs

    def _line_of(self, file: Node) -> ChecksumLine | None:
        """Return the line whose path has the most in common with a file's, unless two do."""
        ours = _key(file.parts)
        named = [each for each in self._listed if _key(each.parts[-1:]) == ours[-1:]]
        most = max((_shared_end(_key(each.parts), ours) for each in named), default=0)
        nearest = [each for each in named if _shared_end(_key(each.parts), ours) == most]
        return nearest[0] if len({each.digest for each in nearest}) == 1 else None

    def _unlisted(self, file: Node) -> Finding:
        """Nothing vouches for this file. That matters for data, but not for someone's notes."""
        self.result.unlisted.append(str(file))
        severity: Severity = "warning" if is_document(file) else "error"
        return Finding("not-in-manifest", str(file), "is not in the manifest", severity)

    def _pair(self, root: Node, findings: list[Finding]) -> Iterator[tuple[Node, ChecksumLine]]:
        found = list(files_below(root))
        findings += (each for each in found if isinstance(each, Finding))
        nodes = (each for each in found if isinstance(each, Node) and not self._is_own(each))
        files = {_key(node.parts[len(root.parts) :]): node for node in nodes}
        theirs, ours = _leading_folders([_key(each.parts) for each in self._listed], files)
        seen = set()
        for listed in self._listed:
            key = _key(listed.parts)
            if key[: len(theirs)] != theirs or key[-1:] == _key([self._file.name]):
                continue
            self._met.add(listed)
            own = (*ours, *key[len(theirs) :])
            if file := files.get(own) or (root.store.is_remote and root.find(*own)):
                seen.add(own)
                yield file, listed
            else:
                path = "/".join((str(root), *ours, *listed.parts[len(theirs) :]))
                message = f"is not there, though line {listed.line:,} of the manifest lists it"
                findings.append(Finding("missing-file", path, message))
                self.result.missing.append(path)
        findings += (self._unlisted(files[key]) for key in files if key not in seen)

    def _is_own(self, file: Node) -> bool:
        return name_key(file.name) == name_key(self._file.name)


def _leading_folders(listed: list[Parts], files: Iterable[Parts]) -> tuple[Parts, Parts]:
    """What to drop from the manifest's paths, and what to put in front, so that most match."""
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


def _verify(manifest: str, pair: tuple[Node, ChecksumLine]) -> list[Finding]:
    file, listed = pair
    found = stored_digest(file, listed.algorithm)
    if found == listed.digest or file.digest(listed.algorithm) == listed.digest:  # without its XAR
        return []
    message = (
        f"has changed: its {listed.algorithm.upper()} is {found}, "
        f"but line {listed.line:,} of {manifest} says {listed.digest}"
    )
    return [Finding("checksum", str(file), message)]


def _key(parts: Iterable[str]) -> Parts:
    return tuple(map(name_key, parts))
