"""`scvdr.manifest`: write the checksum of every file of a source."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from scvdr.batch.account import Account
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, bad_request, unknown_name, warn
from scvdr.products.damage import damage_of
from scvdr.products.manifest import files_below, manifest_line, read_manifest, stored_digest
from scvdr.storage.folder import FolderStore, local_node, local_paths
from scvdr.storage.locate import Source, open_tree
from scvdr.storage.names import clean_name
from scvdr.storage.node import Node
from scvdr.storage.output import write_bytes

ALGORITHMS = ("md5", "sha256")


@dataclass
class ManifestReport(Account):
    """The `checksums` that were written, by path. A damaged file is among the `failures`."""

    checksums: dict[str, str] = field(default_factory=dict)


def manifest(
    source: Source,
    out: str | os.PathLike[str],
    *,
    algorithm: str = "md5",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ManifestReport:
    """Write checksums in md5sum's format, with paths from the source's root.

    A file that is known to be damaged is left out, so that its damage is never vouched for.

    Args:
        source: The path or URL of a folder, a disc image or an archive.
        out: The file to write. It may replace an earlier manifest, but no other file.
        algorithm: "md5" or "sha256".
        executor: Reads the files side by side.
        progress: Called with the number of files done and their total.

    Returns:
        A report, which is true if every file is listed.
    """
    if algorithm.lower() not in ALGORITHMS:
        raise unknown_name("algorithm", algorithm, ALGORITHMS, "")
    root, target, report = open_tree(source), Path(out), ManifestReport()
    _check_target(target)
    found = list(files_below(root))
    report.failures += (each for each in found if isinstance(each, Finding))
    files = [each for each in found if isinstance(each, Node) and not _is_at(each, target)]
    if not (files or report.failures):
        raise bad_request("holds no file", root)
    task = partial(_checksum, len(root.parts), algorithm.lower())
    outcomes = run_tasks(task, files, executor, progress)
    report.checksums = dict(sorted(results_of(outcomes, report.failures)))
    text = "".join(manifest_line(digest, path) for path, digest in report.checksums.items())
    write_bytes(target, text.encode("utf-8", "surrogateescape"))
    return report


def _check_target(target: Path) -> None:
    if target.is_file() and target.stat().st_size:
        try:
            read_manifest(local_node(target))
        except ScvdrError:
            raise bad_request("exists and is no manifest, so it is not replaced", target) from None


def _is_at(file: Node, path: Path) -> bool:
    is_namesake = isinstance(file.store, FolderStore) and file.parts[-1] == path.name
    return is_namesake and local_paths(file)[0].resolve() == path.resolve()


def _checksum(depth: int, algorithm: str, file: Node) -> tuple[str, str]:
    """A local file keeps its very name, so that `md5sum -c` finds it."""
    damage = damage_of(file)
    if damage.faults:
        raise ScvdrError(damage.faults[0].adding("It is left out of the manifest."))
    for doubt in damage.doubts:
        warn(doubt)
    parts = file.parts[depth:]
    path = "/".join(parts if isinstance(file.store, FolderStore) else map(clean_name, parts))
    return path, stored_digest(file, algorithm)
