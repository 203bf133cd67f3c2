"""Download a parcel into a hidden folder, verify it there, and only then give it its names."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path

from scvdr.errors import Finding, ScvdrError, collect_warnings, error, warn
from scvdr.jobs.fetch.mirror import Copy, Parcel
from scvdr.products.bundle import check_stated_files
from scvdr.products.discovery import product_at
from scvdr.products.pds4 import Pds4Product
from scvdr.storage.downloads import wrong_content
from scvdr.storage.folder import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import scratch_folder

_CHUNK_BYTES = 16 * 2**20
_MAY_BE_ANYTHING = (".HTM", ".HTML", ".TXT")


def deliver(parcel: Parcel, *, salvage: bool) -> tuple[list[Path], list[Finding]]:
    """The files that were named, and what is wrong with those that `salvage` let through."""
    home = parcel.copies[0].target.parent
    with scratch_folder(home) as stage:
        drafts = {copy: stage / copy.target.name for copy in parcel.copies}
        for copy, draft in drafts.items():
            if copy.file:
                _download(copy.file, copy.size, draft)
            else:
                shutil.copyfile(copy.target, draft)
        faults = _verify(parcel, drafts) if parcel.is_product else []
        if faults and not salvage:
            raise ScvdrError(faults[0].adding("It was not kept; --salvage would keep it."))
        for copy in parcel.wanted:
            if copy.target.exists():
                message = "was replaced, since its size was not the source's"
                warn(Finding("file-size", str(copy.target), message))
            copy.target.parent.mkdir(parents=True, exist_ok=True)
            drafts[copy].replace(copy.target)
    return [copy.target for copy in parcel.wanted], [f.adding("It was kept.") for f in faults[:1]]


def _download(file: Node, size: int, draft: Path) -> None:
    head = b""
    with draft.open("wb") as out:
        for offset in range(0, size, _CHUNK_BYTES):
            chunk = file.store.read(file.parts, offset, _CHUNK_BYTES)
            head = head or chunk
            out.write(chunk)
        if out.tell() != size:
            message = f"only {out.tell():,} of its {size:,} bytes arrived"
            raise error("download-failed", file, message)
    accident = wrong_content(head, str(file))
    if accident and file.suffix not in _MAY_BE_ANYTHING and (head or file.suffix != ".CSV"):
        raise ScvdrError(accident)


def _verify(parcel: Parcel, drafts: dict[Copy, Path]) -> list[Finding]:
    """Follow each table to its end, and hold the files to the label's sizes and checksums."""
    faults: list[Finding] = []
    with collect_warnings():  # doubts about the values are for `check`
        try:
            product = product_at(local_node(drafts[parcel.copies[0]]))
            if isinstance(product, Pds4Product):
                faults += check_stated_files(product)
            for table in product.tables if product.kind else ():
                product.locate(table)
        except ScvdrError as fault:
            faults.append(fault.finding)
    sources = {draft.name: str(copy.file or copy.target) for copy, draft in drafts.items()}
    return [replace(f, path=sources.get(Path(f.path).name, f.path)) for f in faults]
