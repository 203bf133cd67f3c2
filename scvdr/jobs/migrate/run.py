"""`scvdr.migrate`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from scvdr.batch.account import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Selection
from scvdr.errors import ScvdrError, bad_request, error, warn
from scvdr.jobs.migrate import labels
from scvdr.magellan.kinds import Orbits, identify
from scvdr.pds4.label import read_label, text_of
from scvdr.pds4.writer import binary_table, text_header
from scvdr.products.magellan import HEADER_TABLE, MagellanProduct
from scvdr.products.opening import Sources
from scvdr.products.product import Product
from scvdr.records.padding import pad
from scvdr.records.placement import Placement
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.chain import Chain
from scvdr.storage.folder import local_node
from scvdr.storage.output import atomic, prepare_folder, write_bytes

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
    """Write SCVDR products as a PDS4 bundle. Its inventories list all that `out` then holds."""
    prefix = (lid_prefix or DEFAULT_LID_PREFIX).removesuffix(":")
    if not _LID_PREFIX.fullmatch(prefix):
        raise bad_request(f"{prefix!r} is not a bundle's identifier, such as {DEFAULT_LID_PREFIX}")
    report, folder = OutputReport(), Path(out)
    products = Selection({"kind": kind, "orbits": orbits}).products(sources, report)
    if not products:
        return report
    prepare_folder(folder)
    task = partial(_migrate_product, folder.absolute(), prefix)
    outcomes = run_tasks(task, products, executor, progress)
    report.written += (folder / path for path in results_of(outcomes, report.failures))
    _write_bundle(folder, prefix, report)
    return report


def _migrate_product(out: Path, prefix: str, product: Product) -> Path:
    if not (isinstance(product, MagellanProduct) and product.about.is_scvdr and product.orbit):
        raise error("unsupported", product.path, "only SCVDR's PDS3 products are migrated")
    chain = product.follow()
    for oddity in chain.oddities:
        warn(oddity)
    if not len(chain.rows):
        raise error("unsupported", product.path, "has no records, and a PDS4 table needs one")
    layout, records = pad(chain.rows)
    opening = sfdu.build_label(product.about.data_type, layout.size - sfdu.LABEL_BYTES)
    records[:, : sfdu.LABEL_BYTES] = np.frombuffer(opening, np.uint8)
    data, start = chain.rows.data, chain.preamble.stop
    pieces = data[:start], records.reshape(-1).data, data[slice(*chain.trailer)]

    name = f"{product.about.name.lower()}{product.orbit:05d}"
    first = (product.orbit - 1) // _ORBITS_A_FOLDER * _ORBITS_A_FOLDER + 1
    folder = Path("data", f"{first:04d}_{first + _ORBITS_A_FOLDER - 1:04d}")
    path = folder / f"{name}_{product.version or 1}.xml"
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
        objects.append(binary_table(f"{title} Header Table", place, product.path))
    return [*objects, binary_table(f"{title} Data Table", table, product.path)]


def _write_bundle(out: Path, prefix: str, report: OutputReport) -> None:
    members: dict[str, list[str]] = {}
    for path in sorted(out.glob("data/*/*.xml")):
        if identity := identify(path.name):
            try:
                members.setdefault(identity.kind, []).append(_lidvid(path, prefix))
            except ScvdrError as fault:
                report.failures.append(fault.finding)
    kinds = sorted(kind for kind, lidvids in members.items() if lidvids)
    for kind in kinds:
        path = out / "data" / f"collection_{labels.collection_id(kind)}.csv"
        inventory = "".join(f"P,{lidvid}\r\n" for lidvid in members[kind]).encode()
        write_bytes(path, inventory)
        file = labels.file_element(path.name, [inventory])
        label = labels.collection_label(prefix, kind, file, len(members[kind]))
        write_bytes(path.with_suffix(".xml"), label)
    if kinds:
        write_bytes(out / "bundle.xml", labels.bundle_label(prefix, kinds))


def _lidvid(path: Path, prefix: str) -> str:
    label = read_label(local_node(path))
    lid, version = (
        text_of(label, f"Identification_Area/{name}")
        for name in ("logical_identifier", "version_id")
    )
    if not (lid or "").startswith(f"{prefix}:"):
        message = f"belongs to another bundle than {prefix}, and is left out of the inventory"
        raise error("name-conflict", path, message)
    return f"{lid}::{version}"
