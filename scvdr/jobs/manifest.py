"""`scvdr.manifest`: write the checksum of every file of a source."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from scvdr.batch.report import JobReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, bad_request, plural, unknown_name, warn
from scvdr.products.checksums import ChecksumLine, ChecksumList, listed_checksum, manifest_line
from scvdr.products.integrity import assess
from scvdr.storage.local import FolderStore, local_node, local_paths
from scvdr.storage.locate import Source, open_tree
from scvdr.storage.names import clean_name, name_key, path_key
from scvdr.storage.node import Node
from scvdr.storage.output import claim_file, lies_in, write_bytes
from scvdr.volumes.expected import files_below
from scvdr.volumes.missing import missing_files

ALGORITHMS = ("md5", "sha256")


@dataclass
class ManifestReport(JobReport):
    """What `manifest` found. A damaged or missing file is among the `failures`.

    Attributes:
        checksums: The checksum of each sound file, by its path.
        changed: The files that no longer agree with the earlier list, which was therefore kept.
    """

    checksums: dict[str, str] = field(default_factory=dict)
    changed: list[str] = field(default_factory=list)
    output: Path | None = None

    _JSON_KEYS = ("checksums", "changed", "output")

    def _done(self) -> str:
        if self.changed:
            changed = plural(len(self.changed), "file")
            return f"Kept the earlier {self.output}, by which {changed} changed"
        return f"Wrote {plural(len(self.checksums), 'checksum')} to {self.output}"

    def _left_out(self) -> list[tuple[list[Any], str]]:
        return [] if self.changed else [(self.failures, "left out")]


def manifest(
    source: Source,
    out: str | os.PathLike[str],
    *,
    algorithm: str = "md5",
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ManifestReport:
    """Write checksums in md5sum's format, with paths from the source's root.

    A file that is known to be damaged is left out, so that its damage is never vouched for.

    Args:
        source: The path or URL of a folder, a disc image or an archive.
        out: The file to write. It may replace an earlier manifest, but no other file.
        algorithm: "md5" or "sha256".
        overwrite: Replace an earlier manifest even if files have changed since. Otherwise it is
            kept, as the only evidence of the change, and the files are named.
        executor: Reads the files side by side.
        progress: Called with the number of files done and their total.

    Returns:
        A report, which is true if every file is listed.
    """
    if algorithm.lower() not in ALGORITHMS:
        raise unknown_name("algorithm", algorithm, ALGORITHMS, "")
    root, target, report = open_tree(source), Path(out), ManifestReport(output=Path(out))
    if any(lies_in(target, each) for each in local_paths(root) if each.is_file()):
        raise bad_request("is the source itself, and is not replaced", target)
    _earlier_list(target)
    found = list(files_below(root))
    report.add_findings(each for each in found if isinstance(each, Finding))
    files = [each for each in found if isinstance(each, Node) and not _is_at(each, target)]
    if not (files or report.failures):
        raise bad_request("holds no file", root)
    paths = {file: _path_in_list(file, root) for file in files}
    outcomes = run_tasks(
        partial(_checksum, algorithm.lower(), target.absolute()), files, executor, progress
    )
    for file, outcome in zip(files, outcomes, strict=True):
        for digest in results_of(iter([outcome]), report.failures):
            report.checksums[paths[file]] = digest
    report.checksums = dict(sorted(report.checksums.items()))
    report.add_findings(missing_files(root, report.failures))
    text = "".join(manifest_line(digest, path) for path, digest in report.checksums.items())
    with claim_file(target):
        if not overwrite:
            _hold_against(_earlier_list(target), target, paths, report)
        if not report.changed:
            write_bytes(target, text.encode("utf-8", "surrogateescape"))
    return report


def _earlier_list(target: Path) -> list[ChecksumLine]:
    if not (target.is_file() and target.stat().st_size):
        return []
    try:
        return ChecksumList(local_node(target)).lines
    except ScvdrError:
        raise bad_request("exists and is no manifest, so it is not replaced", target) from None


def _hold_against(
    earlier: list[ChecksumLine], target: Path, paths: dict[Node, str], report: ManifestReport
) -> None:
    """Enter the files whose earlier checksum the new list would replace or lose."""
    exact = {path: file for file, path in paths.items()}
    files = {name_key(path): file for path, file in exact.items()}
    failed = {path_key(failure.path) for failure in report.failures}
    for line in earlier:
        path = "/".join(map(name_key, line.parts))
        file = exact.get(line.path) or files.get(path)
        if file is None:
            if any(each.endswith(f"/{path}") for each in failed):
                report.changed.append("/".join(line.parts))
            else:
                message = f"no longer lists {'/'.join(line.parts)}, which is not there"
                warn(Finding("missing-file", str(target), message))
            continue
        digest = report.checksums.get(paths[file])
        if digest is None:
            report.changed.append(paths[file])
        elif digest != line.digest and line.mismatch(file):
            report.changed.append(paths[file])
            message = f"has changed since line {line.number:,} of {target} was written"
            report.failures.append(Finding("checksum", str(file), message))


def _is_at(file: Node, path: Path) -> bool:
    is_namesake = isinstance(file.store, FolderStore) and file.parts[-1] == path.name
    return is_namesake and local_paths(file)[0].resolve() == path.resolve()


def _path_in_list(file: Node, root: Node) -> str:
    """Return a file's path from the root. A local one keeps its very name, for `md5sum -c`."""
    parts = file.parts[len(root.parts) :]
    return "/".join(parts if isinstance(file.store, FolderStore) else map(clean_name, parts))


def _checksum(algorithm: str, target: Path, file: Node) -> str:
    def other_lists_line(file: Node) -> ChecksumLine | None:
        """Return a file's line in any list but the one that is being replaced."""
        line = listed_checksum(file)
        return None if line and lies_in(Path(line.source), target) else line

    with file.held():
        found = assess(file, checksum=other_lists_line)
        if found.is_damaged:
            raise ScvdrError(found.faults[0].adding("It is left out of the manifest."))
        for doubt in found.doubts:
            warn(doubt)
        return file.digest(algorithm, with_xar=True)
