"""`scvdr.migrate`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TypeGuard
from xml.etree.ElementTree import Element

import numpy as np

from scvdr.batch.report import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Selection
from scvdr.errors import Finding, bad_request, error, warn
from scvdr.jobs.migrate import labels
from scvdr.jobs.migrate.inventories import (
    announce_bundle,
    bundle_identifier,
    refuse_foreign_labels,
    write_bundle,
)
from scvdr.jobs.migrate.padding import pad
from scvdr.magellan.kinds import Orbits
from scvdr.pds3.label import text_of
from scvdr.pds4.writer import binary_table, text_header
from scvdr.products.product import Product
from scvdr.products.sfdu_product import HEADER_TABLE, TABLE, MagellanProduct
from scvdr.records.fixed_tables import Placement
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.chain import Chain, warnings_of
from scvdr.sources import Sources
from scvdr.storage.output import atomic, claim_folder

# The Schematron allows only the agencies' prefixes, so it is the bundle's name that disowns NASA.
DEFAULT_LID_PREFIX = "urn:nasa:pds:unofficial_scvdr_copy"
_LID_PREFIX = re.compile(r"urn(:[a-z0-9][a-z0-9._-]{0,60}){3}")
_ORBITS_A_FOLDER = 20


def migrate(
    sources: Sources,
    out: str | os.PathLike[str],
    *,
    lid_prefix: str | None = None,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> OutputReport:
    """Write SCVDR products as a PDS4 bundle, or add them to one.

    Args:
        sources: Volumes, products, or folders of them. Of several copies, the best is taken.
        out: The bundle's folder. Its inventories list all that it then holds.
        lid_prefix: The bundle's identifier, such as "urn:nasa:pds:my_copy". By default that of
            the bundle in `out`, or else one that says it is unofficial.
        kind: Only these kinds, such as "ANF" or ["ANF", "EDF"].
        orbits: Only these orbits: a number, several, or text such as "376-399,412".
        executor: Migrates the products side by side.
        progress: Called with the number of products done and their total.

    Returns:
        The labels `written`, the `failures`, and the files that were skipped as `empty`: a PDS4
        table needs a record.
    """
    report, folder = OutputReport(), Path(out)
    present = bundle_identifier(folder)
    prefix = (lid_prefix or present or DEFAULT_LID_PREFIX).removesuffix(":")
    if not _LID_PREFIX.fullmatch(prefix):
        raise bad_request(f"{prefix!r} is not a bundle's identifier, such as {DEFAULT_LID_PREFIX}")
    if present not in (None, prefix):
        raise bad_request(f"holds the bundle {present}, so {prefix} needs another folder", folder)
    products = Selection({"kind": kind, "orbits": orbits}).products(sources, report)
    if not products:
        return report
    task = partial(_migrate_product, folder.absolute(), prefix)
    ours = [product for product in products if _is_migratable(product)]
    with claim_folder(folder):
        refuse_foreign_labels(folder, prefix, map(_label_path, ours))
        announce_bundle(folder, prefix, {product.about.name for product in ours})
        for result in results_of(run_tasks(task, products, executor, progress), report.failures):
            if isinstance(result, Path):
                report.written.append(folder / result)
            else:
                report.empty.append(result)
        write_bundle(folder, prefix, report.failures)
    return report


def _is_migratable(product: Product) -> TypeGuard[MagellanProduct]:
    return isinstance(product, MagellanProduct) and product.about.is_scvdr and bool(product.orbit)


def _label_path(product: MagellanProduct) -> Path:
    """Return where a product's label goes in the bundle: as in NASA's, by twenty orbits."""
    orbit = product.orbit or 0
    first = (orbit - 1) // _ORBITS_A_FOLDER * _ORBITS_A_FOLDER + 1
    name = f"{product.about.name.lower()}{orbit:05d}_{product.version or 1}.xml"
    return Path("data", f"{first:04d}_{first + _ORBITS_A_FOLDER - 1:04d}", name)


def _migrate_product(out: Path, prefix: str, product: Product) -> Path | str:
    """The new label's path below `out`; or the product's name, if it has no records."""
    if not _is_migratable(product):
        raise error("unsupported", product.path, "only SCVDR's PDS3 products are migrated")
    with product.data_file.held():
        chain = product.follow()
        for oddity in warnings_of(chain):
            warn(oddity)
        if len(chain.rows):
            return _write_product(out, prefix, product, chain)
    message = "has no records, and a PDS4 table needs one; it is skipped"
    warn(Finding("no-records", product.path, message))
    return product.name


def _write_product(out: Path, prefix: str, product: MagellanProduct, chain: Chain) -> Path:
    layout, records = pad(chain.rows)
    opening = sfdu.build_label(product.about.data_type, layout.size - sfdu.LABEL_BYTES)
    records[:, : sfdu.LABEL_BYTES] = np.frombuffer(opening, np.uint8)
    data, start = chain.rows.data, chain.preamble.stop
    pieces = data[:start], records.reshape(-1).data, data[slice(*chain.trailer)]

    path = _label_path(product)
    name = path.stem.partition("_")[0]
    data_path = out / path.with_suffix(".dat")
    origin = f"{product.name} of volume {product.volume_id or 'unknown'}."
    label = labels.product_label(
        product,
        f"{prefix}:{labels.collection_id(product.about.name)}:{name}",
        labels.file_element(data_path.name, pieces, origin),
        _objects(product, chain, Placement(start, len(records), layout)),
    )
    # The label appears last, and an older one goes first: none ever describes other bytes.
    with atomic(out / path) as label_draft:
        label_draft.write_bytes(label)
        with atomic(data_path) as draft:
            with draft.open("wb") as file:
                file.writelines(pieces)
            (out / path).unlink(missing_ok=True)
    return path


def _objects(product: MagellanProduct, chain: Chain, table: Placement) -> list[Element]:
    keywords, title = chain.preamble.units[0], product.about.title.title()
    objects = [
        text_header(0, sfdu.LABEL_BYTES, "The primary SFDU label."),
        text_header(keywords.start, keywords.stop - keywords.start, "The keyword SFDU."),
    ]
    if product.about.header_type:
        header = product.locate(HEADER_TABLE)
        place = Placement(int(header.starts[0]), 1, header.layout)
        objects.append(
            binary_table(
                f"{title} Header Table", place, product.path, _description(product, HEADER_TABLE)
            )
        )
    description = _description(product, TABLE)
    return [*objects, binary_table(f"{title} Data Table", table, product.path, description)]


def _description(product: MagellanProduct, table: str) -> str | None:
    """That of an ANF's table names the G-matrix file that it was inverted with."""
    described = product.label_objects.get(table)
    return text_of(described.block, "DESCRIPTION") if described else None
