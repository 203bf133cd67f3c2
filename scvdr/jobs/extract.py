"""Copy the files out of a disc image or an archive."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scvdr.batch.outputs import why_to_keep
from scvdr.batch.report import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.signatures import formerly
from scvdr.errors import Finding, ScvdrError, bad_request, os_error, warn
from scvdr.products.integrity import assess
from scvdr.storage.fill import with_lost_marked
from scvdr.storage.local import local_paths
from scvdr.storage.locate import Source, open_tree
from scvdr.storage.names import distinct_names
from scvdr.storage.node import Node
from scvdr.storage.output import atomic, claim_folder, lies_in, set_date
from scvdr.volumes.missing import missing_files


@dataclass
class ExtractReport(OutputReport):
    """`damaged` are the written files that were salvaged; `failures` say what ails them."""

    damaged: list[Path] = field(default_factory=list)

    _JSON_KEYS = ("damaged",)


class _Copied(NamedTuple):
    target: Path
    faults: tuple[Finding, ...]


@formerly(image="source", folder="out")
def extract(
    source: Source,
    out: str | os.PathLike[str],
    *,
    salvage: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> ExtractReport:
    """Copy every file, with a clean name and its date. What `check` calls damaged is only listed.

    Args:
        source: The path or URL of a disc image, a rip, a drive or an archive.
        out: Where the files go.
        salvage: Write damaged files too, with their bad sectors marked as lost.
        overwrite: Replace files that exist, but never a sound one by a damaged one.
        progress: Called with the number of files done and their total.

    Returns:
        A report, which is true if every file is whole.
    """
    root = open_tree(source)
    if not root.store.origins:
        raise bad_request("is a folder, and not a disc image or an archive", root)
    out = Path(out)
    report = ExtractReport(output=out)
    targets = _plan(root, out, report)
    _check_targets(root, out, targets, overwrite)
    folders = {node: path for node, path in targets.items() if node.is_folder}
    files = [(node, path) for node, path in targets.items() if not node.is_folder]
    with claim_folder(out):
        _check_targets(root, out, targets, overwrite)  # another run may just have ended
        for path in folders.values():
            try:
                path.mkdir(exist_ok=True)
            except OSError as cause:
                raise os_error(path, cause) from cause
        outcomes = run_tasks(partial(_copy, salvage), files, progress=progress)
        for target, faults in results_of(outcomes, report.failures):
            report.written.append(target)
            report.damaged += [target] if faults else []
            report.failures += faults
    report.add_findings(missing_files(root, report.failures))
    for node, path in folders.items():
        set_date(path, node.store.modified(node.parts))
    return report


def _plan(root: Node, out: Path, report: ExtractReport) -> dict[Node, Path]:
    """Return the target of each file and folder, and report those that get none."""
    nodes = []
    for found in root.walk():
        if isinstance(found, Finding):
            report.failures.append(found)
        elif found.is_litter:
            report.passed_over.append(f"{found}: is litter, and no part of the volume")
        else:
            nodes.append(found)
    names = distinct_names(node.parts for node in nodes)
    return {node: out.joinpath(*names[node.parts]) for node in nodes}


def _check_targets(root: Node, out: Path, targets: dict[Node, Path], overwrite: bool) -> None:
    inside, inputs = os.path.realpath(out), local_paths(root)
    for node, path in targets.items():
        if not Path(os.path.realpath(path)).is_relative_to(inside):
            raise bad_request("is a link that leads out of the output folder", path)
        if node.is_folder or not os.path.lexists(path):
            continue
        if not overwrite:
            raise bad_request("exists already; use --force (overwrite=True) to replace it", path)
        if any(lies_in(path, each) for each in inputs):
            raise bad_request("is the image itself, and is not replaced", path)


def _copy(salvage: bool, item: tuple[Node, Path]) -> _Copied:
    file, target = item
    with file.held():
        found = assess(file)
        if found.is_damaged and not salvage:
            raise ScvdrError(found.faults[0].adding("--salvage writes what is left of it."))
        if fault := why_to_keep(target, file, found):
            raise ScvdrError(fault.adding(f"The sound file at {target} is kept."))
        for doubt in found.doubts:
            warn(doubt)
        with atomic(target) as draft:
            draft.write_bytes(with_lost_marked(file.as_stored()))
            set_date(draft, file.store.modified(file.parts))
    return _Copied(target, found.faults[:1])
