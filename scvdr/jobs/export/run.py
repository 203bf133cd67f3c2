"""Export the selected records: check the request, and write tables or layers."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from contextlib import nullcontext
from pathlib import Path
from typing import Unpack

from scvdr.batch.runner import Progress
from scvdr.batch.selection import Criteria, Selection
from scvdr.batch.signatures import with_criteria
from scvdr.errors import bad_request, unknown_name
from scvdr.extras import require_all
from scvdr.jobs.export.files import FileExport
from scvdr.jobs.export.formats import FORMATS, GEOMETRY_TYPES, LAYER_FORMATS, Format, LayerFormat
from scvdr.jobs.export.layers import LayerExport
from scvdr.jobs.export.report import ExportReport
from scvdr.jobs.export.resume import request_of, warn_of_leftovers
from scvdr.sources import Sources
from scvdr.storage.output import claim_folder, refuse_inputs

_ALL_FORMATS: dict[str, Format | LayerFormat] = {**FORMATS, **LAYER_FORMATS}


@with_criteria
def export(
    sources: Sources,
    out: str | os.PathLike[str],
    *,
    format: str = "parquet",
    shape: str = "point",
    law: str | None = None,
    salvage: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **criteria: Unpack[Criteria],
) -> ExportReport:
    """Write the selected records as tables, or as GIS layers.

    A file that is finished, from the same bytes and options, is skipped; any other is replaced.
    Records that the archive has flagged are kept, and counted, unless ``flagged="drop"``.

    Args:
        sources: Folders, images, archives, URLs, catalogues or products.
        out: The folder to write into.
        format: "parquet", "csv" or "netcdf" for a file ``out/<kind>/<product>.<ext>`` for each
            product; "gpkg" or "geoparquet" for one layer ``out/<kind>.<ext>`` for each kind.
        shape: What a layer draws: "point" for each footprint's centre, or "ellipse" for its
            outline, in the kinds that state their sizes.
        law: "hagfors", "gaussian" or "exponential": adds the columns of that fit to ANFs.
        salvage: Export the whole records of damaged files too.
        executor: Runs the work on each product; by default this process does.
        progress: Called with the number of products done and their total.

    Returns:
        The files written and skipped, and what failed. One failure does not stop the rest.
    """
    _check_request(Path(out), format, shape)
    selection = Selection(criteria, law=law)
    unit, folder = "layer" if format in LAYER_FORMATS else "file", Path(out).absolute()
    report = ExportReport(frame=selection.frame, output=Path(out), unit=unit)
    chosen = selection.choose(sources, report)
    if isinstance(region := criteria.get("region"), str | os.PathLike):
        for kind in {str(product.kind).lower() for product in chosen.products}:
            refuse_inputs(Path(out, kind + _ALL_FORMATS[format].suffix), [Path(region)])
    job = (
        LayerExport(folder, format, selection, salvage, shape)
        if format in LAYER_FORMATS
        else FileExport(folder, format, selection, salvage)
    )
    with claim_folder(Path(out)) if chosen.products else nullcontext():
        flagged = job.run(chosen, report, executor, progress)
    report.empty = sorted([*report.empty, *(product.name for product in chosen.ruled_out)])
    report.flagged = flagged.total
    selection.report(flagged)
    own = {*report.written, *report.skipped}
    warn_of_leftovers(Path(out), own, request_of(selection, salvage), selection)
    report.written = [Path(out, name) for name in report.written]
    report.skipped = [Path(out, name) for name in report.skipped]
    return report


def _check_request(out: Path, format: str, shape: str) -> None:
    if format not in _ALL_FORMATS:
        raise unknown_name("format", format, _ALL_FORMATS, "")
    if shape not in GEOMETRY_TYPES:
        raise unknown_name("shape", shape, GEOMETRY_TYPES, "")
    if shape != "point" and format not in LAYER_FORMATS:
        raise bad_request(f"{format} holds no shapes; use the format gpkg or geoparquet")
    if out.suffix in (each.suffix for each in _ALL_FORMATS.values()) and not out.is_dir():
        raise bad_request("is named like a file, but the output is a folder of files", out)
    require_all(_ALL_FORMATS[format].libraries)
