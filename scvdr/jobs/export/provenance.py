"""Everything that an output depends on, so that a later run can tell whether it is finished."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from scvdr.batch.selection import Selection
from scvdr.errors import Finding, collect_warnings, warn
from scvdr.jobs.export.formats import Metadata
from scvdr.products.discovery import anf_files, companion
from scvdr.products.placed import PlacedProduct
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.storage.node import Node
from scvdr.version import VERSION

METADATA_VERSION = 2


def request_of(selection: Selection, salvage: bool) -> Metadata:
    """What all outputs of one run have in common."""
    return {
        "metadata_version": METADATA_VERSION,
        "scvdr_version": VERSION,
        "options": {**selection.describe(), "salvage": salvage},
    }


def origin_of(product: Product, table: str | None = None) -> Metadata:
    """What tells a table from any other. A server's stamp, if any, saves the download."""
    describe = product.placement if isinstance(product, PlacedProduct) else product.layout
    stamp = _stamp_of([*product.files(), *anf_files(product)])
    return {
        "volume": product.volume_id,
        "product": product.name,
        "table": product.table_name(table),
        "layout_sha256": digest_of([describe(product.header_table), describe(table)]),
        "source_stamp": stamp,
        **({} if stamp else checksums_of(product, table)),
    }


def checksums_of(product: Product, table: str | None = None) -> Metadata:
    anf = companion(product, "ANF") if product.kind == "NFF" else None
    own = product.sha256() if table is None else product.file_of(table).digest("sha256")
    return {"source_sha256": own, "anf_sha256": anf and anf.sha256()}


def digest_of(items: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(items)).encode()).hexdigest()


def _stamp_of(files: list[Node]) -> str | None:
    stamps = [(str(file), file.stamp) for file in files]
    return digest_of(stamps) if stamps and all(stamp for _, stamp in stamps) else None


@contextmanager
def noting_warnings() -> Iterator[list[Finding]]:
    """Yield a list that gathers the warnings given inside. They are still given."""
    try:
        with collect_warnings() as findings:
            yield findings
    finally:
        for finding in findings:
            warn(finding)


def cautions_of(flagged: FlagCounts, warning_codes: Iterable[str]) -> Metadata:
    """What a run that skips the output must say again."""
    counts = {
        name: sorted([*key, n] for key, n in by.items()) for name, by in vars(flagged).items()
    }
    return {"flagged": counts, "warnings": sorted(set(warning_codes))}


def recall_cautions(metadata: Metadata, path: object) -> FlagCounts:
    """Warn of what `cautions_of` stored, and give back its counts."""
    codes = set(metadata["warnings"])
    if "salvaged" in codes:
        warn(Finding("salvaged", str(path), "is finished, but from a damaged file"))
    if others := ", ".join(sorted(codes - {"salvaged"})):
        message = f"is finished, but reading its source gave warnings: {others}"
        warn(Finding("earlier-warning", str(path), message))
    stored = metadata["flagged"].items()
    return FlagCounts(**{name: Counter({tuple(k): n for *k, n in rows}) for name, rows in stored})
