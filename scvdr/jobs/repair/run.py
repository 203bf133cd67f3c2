"""`scvdr.repair`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

from scvdr.batch.runner import Progress
from scvdr.batch.signatures import formerly
from scvdr.errors import bad_request, collect_warnings
from scvdr.jobs.repair import inputs as inputs
from scvdr.jobs.repair.inputs import DiscCopy, have_one_layout
from scvdr.jobs.repair.report import RepairReport
from scvdr.jobs.repair.to_folder import repair_folder
from scvdr.jobs.repair.to_image import map_beside, repair_image
from scvdr.products.checksums import ChecksumList
from scvdr.storage.disc.track import Medium
from scvdr.storage.locate import Source, locate
from scvdr.storage.output import claim_file, refuse_inputs


@formerly(copies="sources")
def repair(
    sources: Source | Iterable[Source],
    out: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    manifest: Source | None = None,
    progress: Progress | None = None,
) -> RepairReport:
    """Make the best volume from one or more damaged copies of one disc.

    Args:
        sources: Paths or URLs of rips in any form. For a folder as `out`, also of folders and
            archives. They are only read.
        out: An image, if it ends in .iso, which gets a ddrescue map beside it; or a folder.
        overwrite: Replace the image, or files of the same name in the folder, unless those
            are sound and the new ones are not.
        manifest: A list of the true checksums, which decides between copies that differ. By
            default it is one that lies in a copy, or beside it under its name.
        progress: Called with the number of sectors or files done, and their total.

    Returns:
        A `RepairReport`, which is true if no file and no record is lost.
    """
    given = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if not given:
        raise bad_request("repair needs at least one copy")
    target = Path(out)
    is_image = target.suffix.lower() == ".iso"
    with collect_warnings():  # the copies' own damage is what is being mended
        opened = [inputs.open_copy(source) for source in given]
        inputs.refuse_repeats(opened)
        outputs = (target, map_beside(target)) if is_image else (target,)
        for path in outputs:
            refuse_inputs(path, (each for copy in opened for each in copy.paths))
        inputs.refuse_other_volumes(opened)
        checksums = ChecksumList(locate(manifest)) if manifest else inputs.own_list(opened)
        report = RepairReport(target, [copy.name for copy in opened])
        opened = inputs.with_vote(opened)
        with claim_file(target):
            for path in outputs:
                _check_target(path, is_image, overwrite)
            if is_image:
                repair_image(_rips_of(opened), checksums, report, progress)
            else:
                repair_folder(opened, checksums, report, progress)
    return report


def _rips_of(copies: Sequence[DiscCopy]) -> dict[str, Medium]:
    rips = {copy.name: copy.rip for copy in copies if copy.rip}
    for name in (copy.name for copy in copies if copy.name not in rips):
        raise bad_request("holds files, not sectors; give a folder as the output", name)
    for one, other in combinations(rips, 2):
        if not have_one_layout(rips[one], rips[other]):
            evidence = "most sectors differ. Images made anew of one volume merge into a folder"
            raise inputs.other_disc(one, other, evidence)
    return rips


def _check_target(path: Path, is_file: bool, overwrite: bool) -> None:
    if path.exists() and path.is_dir() == is_file:
        raise bad_request(f"is {'a folder' if is_file else 'a file; an image ends in .iso'}", path)
    if path.exists() and not overwrite and (is_file or any(path.iterdir())):
        raise bad_request("exists already; use --force (overwrite=True) to write there", path)
