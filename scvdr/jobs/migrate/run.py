"""`scvdr.migrate`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeGuard
from xml.etree.ElementTree import Element

import numpy as np

from scvdr.batch.report import OutputReport
from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.selection import Selection
from scvdr.errors import Finding, ScvdrError, bad_request, error, warn
from scvdr.jobs.migrate import labels
from scvdr.magellan.kinds import Orbits, identify
from scvdr.pds3.label import text_of
from scvdr.pds4.inventory import BUNDLE, Identifier, identify_label
from scvdr.pds4.writer import binary_table, text_header
from scvdr.products.identify import XML_SUFFIXES
from scvdr.products.integrity import refuse_hidden_damage
from scvdr.products.product import Product
from scvdr.products.sfdu_product import HEADER_TABLE, TABLE, MagellanProduct
from scvdr.records.decode import Rows
from scvdr.records.fixed_tables import Placement
from scvdr.records.migrated import FILL_KIND, fill_value
from scvdr.sfdu import framing as sfdu
from scvdr.sfdu.chain import Chain, warnings_of
from scvdr.sources import Sources
from scvdr.storage.local import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import atomic, claim_folder, write_bytes
from scvdr.table.layout import Array, Constant, Field, Layout
from scvdr.table.ragged import leading

# The Schematron allows only the agencies' prefixes, so it is the bundle's name that disowns NASA.
DEFAULT_LID_PREFIX = "urn:nasa:pds:unofficial_scvdr_copy"
_LID_PREFIX = re.compile(r"urn(:[a-z0-9][a-z0-9._-]{0,60}){3}")
_ORBITS_A_FOLDER = 20

_OTHER_TEXTS = "-*#?~"
_OTHER_NUMBERS = 100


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
    report, folder = OutputReport(output=Path(out), unit="product"), Path(out)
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
    """Migrate a product. Return its label's path below `out`, or its name if it has no records."""
    if not _is_migratable(product):
        raise error("unsupported", product.path, "only SCVDR's PDS3 products are migrated")
    with product.data_file.held():
        chain = product.follow()
        refuse_hidden_damage(product)  # or it would get a new checksum that vouches for it
        if fault := product.mix_up():
            raise ScvdrError(fault)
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
    """Return a table's DESCRIPTION. That of an ANF names the G-matrix file of its inversion."""
    described = product.label_objects.get(table)
    return text_of(described.block, "DESCRIPTION") if described else None


def pad(rows: Rows) -> tuple[Layout, Array]:
    """Return the records as one 2-D array of bytes, with each group as long as its longest."""
    layout = rows.layout
    blocks, fields = [rows.fixed_bytes(0, layout.size)], list(layout.fixed)
    position = layout.size
    for group, first, counts in rows.group_spans():
        width = int(counts.max(initial=1))  # PDS4 has no group of zero repetitions
        stored, filler = rows.group_bytes(group, first, counts), bytearray(group.size)
        for field in group.fields:
            fill = _fill(field, stored[:, field.offset : field.end], rows.path)
            filler[field.offset : field.end] = _as_stored(fill, field)
            fields.append(_declaring(field, fill).repeated(position, width, group.size))
        grid = np.full((len(rows), width), np.void(bytes(filler)))
        grid[leading(counts, width)] = stored.view(grid.dtype)[:, 0]
        blocks.append(grid.view(np.uint8))
        position += width * group.size
    return Layout(position, tuple(fields), spares=layout.spares), np.hstack(blocks)


def _fill(field: Field, stored: Array, path: str) -> Constant:
    """Choose a field's padding: the archive's 999999, unless that would hide a real value."""
    if declared := [value for kind, value in field.named_constants if kind == FILL_KIND]:
        return declared[0]
    usual, values = fill_value(field), stored.view(field.encoding.stored)[:, 0]
    fills: list[Constant] = [usual]
    fills += (
        _OTHER_TEXTS if isinstance(usual, str) else (usual - n for n in range(1, _OTHER_NUMBERS))
    )
    if isinstance(usual, str):  # reading drops the blanks around text
        values = np.strings.strip(stored.view(f"S{field.encoding.size}")[:, 0], b" \0")
    for fill in fills:
        if not np.any(values == (fill.encode() if isinstance(fill, str) else fill)):
            return fill
    raise error("unsupported", path, f"{field.name} holds every value that could pad it")


def _as_stored(fill: Constant, field: Field) -> bytes:
    if isinstance(fill, str):
        return fill.encode().ljust(field.encoding.size)
    return np.array(fill, field.encoding.stored).tobytes()


def _declaring(field: Field, fill: Constant) -> Field:
    kinds, values = zip(*dict.fromkeys([(FILL_KIND, fill), *field.named_constants]), strict=True)
    return replace(field, special_constants=values, constant_kinds=kinds)


def bundle_identifier(out: Path) -> str | None:
    """Return the identifier of the bundle in a folder, if its label can be read."""
    with suppress(ScvdrError):
        if (out / "bundle.xml").is_file():
            return identify_label(local_node(out / "bundle.xml"))[1].lid
    return None


def refuse_foreign_labels(out: Path, prefix: str, product_labels: Iterable[Path]) -> None:
    """Refuse a folder that holds someone else's bundle, or labels of theirs in our places."""
    tops = [path for path in out.iterdir() if path.suffix.upper() in XML_SUFFIXES]
    places = [*out.glob("data/collection_*.xml"), *(out / path for path in product_labels)]
    for path in filter(Path.is_file, [*tops, *places]):
        file = local_node(path)
        try:
            kind, identifier = identify_label(file)
        except ScvdrError:
            continue  # other XML is never written to, and a broken label is better replaced
        is_in_place = path.name == "bundle.xml" if kind == BUNDLE else path not in tops
        is_ours = f"{identifier.lid}:".startswith(f"{prefix}:") and labels.is_ours(file.read())
        if (kind == BUNDLE or is_in_place) and not (is_in_place and is_ours):
            message = f"is part of another bundle ({identifier.lid}); migrate into another folder"
            raise bad_request(message, path)


def announce_bundle(out: Path, prefix: str, kinds: set[str]) -> None:
    """Name the collections of a new bundle first, so that an interrupted one checks as lacking."""
    if kinds and not (out / "bundle.xml").exists():
        write_bytes(out / "bundle.xml", labels.bundle_label(prefix, sorted(kinds)))


def write_bundle(out: Path, prefix: str, failures: list[Finding]) -> None:
    """Write a collection for each kind that the folder holds, and then the bundle's label."""
    members: dict[str, list[Identifier]] = {}
    for path in sorted(out.glob("data/*/*.xml")):
        if identity := identify(path.name):
            try:
                member = _member(local_node(path), prefix)
            except ScvdrError as fault:
                failures.append(fault.finding)
            else:
                members.setdefault(identity.kind, []).append(member)
    for kind, listed in members.items():
        path = out / "data" / f"collection_{labels.collection_id(kind)}.csv"
        inventory = "".join(f"P,{member}\r\n" for member in listed).encode()
        write_bytes(path, inventory)
        file = labels.file_element(path.name, [inventory])
        label = labels.collection_label(prefix, kind, file, len(listed))
        write_bytes(path.with_suffix(".xml"), label)
    if members:
        write_bytes(out / "bundle.xml", labels.bundle_label(prefix, sorted(members)))
    elif not any(out.glob("data/collection_*.xml")):
        (out / "bundle.xml").unlink(missing_ok=True)  # as announced, but nothing came of it


def _member(label_file: Node, prefix: str) -> Identifier:
    _, identifier = identify_label(label_file)
    if not identifier.lid.startswith(f"{prefix}:"):
        message = f"belongs to another bundle than {prefix}, and is left out of the inventory"
        raise error("name-conflict", label_file, message)
    return identifier
