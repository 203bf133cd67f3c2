"""Checks of a volume as a whole: its medium, its index, and its files against each other."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scvdr.batch.runner import run_tasks
from scvdr.errors import Finding, ScvdrError, plural
from scvdr.jobs.check.product import ProductDigest
from scvdr.magellan.kinds import identify
from scvdr.magellan.rules import ORBIT_SUMMARY
from scvdr.products.integrity import assess
from scvdr.products.pds3 import read_index
from scvdr.products.product import Product
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.table.table import Table
from scvdr.volumes.expected import missing_own_files
from scvdr.volumes.survey import VolumeInventory
from scvdr.volumes.volume import Volume

Summarised = tuple[Product, ProductDigest]

# The OHF's times equal the records' by definition; this only allows for rounding.
_SAME_SECONDS = 1e-3


def check_volume(inventory: VolumeInventory, volume: Volume) -> list[Finding]:
    """Return the findings about a volume's medium, its indexes and its files that are no products.

    Reading does without a damaged index or VOLDESC, and only warns. Here they are errors.
    """
    findings = []
    for step in (_medium, _index, _cumulative_index, _own_files, _other_files):
        try:
            for finding in step(inventory, volume):
                findings.append(finding)
        except ScvdrError as fault:
            findings.append(fault.finding)
    return [*volume.faults, *findings]


def _medium(inventory: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    if isinstance(volume.root.store, IsoStore):
        yield from volume.root.store.verify()


def _index(inventory: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    if volume.indexed_products is not None and volume.index is not None:
        yield from check_index_rows(volume.index, volume.id)
    for product in inventory.unindexed:
        yield Finding("not-indexed", product.path, "is not in the index")
    if not (inventory.products or inventory.unread or inventory.discs or inventory.passed_over):
        yield Finding("no-products", volume.path, "holds no data file")


def _cumulative_index(inventory: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    read_index(volume.root, "CUMINDEX")  # the volume would keep it, and a shelf has 49 long ones
    yield from ()


def _own_files(inventory: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    return missing_own_files(volume.root, inventory.products)


def _other_files(inventory: VolumeInventory, volume: Volume) -> Iterator[Finding]:
    """Judge the documents, formats, indexes and software."""
    files = list(dict.fromkeys(inventory.other_files))
    for outcome in run_tasks(assess, files):
        yield from outcome.result.findings if outcome.result else filter(None, [outcome.failure])


def check_index_rows(index: Table, volume_id: str | None) -> Iterator[Finding]:
    """Yield the rows of an index that repeat, or contradict their file's name or their volume."""
    seen = set()
    for number, row in enumerate(index.rows(), 1):
        name = str(row["FILE_NAME"])
        identity = identify(name)
        expected = {
            "ORBIT_NUMBER": identity.orbit if identity and identity.kind != "GMF" else None,
            "VOLUME_ID": volume_id,
        }
        for column, value in expected.items():
            if value is not None and row.get(column, value) != value:
                message = f"gives {name} the {column} {row[column]}, not {value}"
                yield Finding("bad-index", index.path, message, record=number)
        if (row["DIRECTORY_NAME"], name) in seen:
            yield Finding("bad-index", index.path, f"lists {name} twice", record=number)
        seen.add((row["DIRECTORY_NAME"], name))


def check_orbits(readable: list[Summarised]) -> Iterator[Finding]:
    """Hold the files of each orbit against its OHF, and each NFF against its ANF."""
    orbits: dict[tuple[object, ...], list[Summarised]] = {}
    for product, summary in readable:
        orbits.setdefault((product.folder.parts, product.orbit, product.standard), []).append(
            (product, summary)
        )
    for together in orbits.values():
        is_mixed = len({product.kind for product, _ in together}) < len(together)
        for version in {product.version for product, _ in together} if is_mixed else [None]:
            files = {p.kind: (p, s) for p, s in together if not is_mixed or p.version == version}
            if "OHF" in files:
                yield from _against_ohf(files)
            if "ANF" in files and "NFF" in files:
                yield from _same_footprints(files["ANF"], files["NFF"])


def check_g_matrices(
    index: Table, products: list[Product], readable: list[Summarised]
) -> Iterator[Finding]:
    """Yield each ANF whose G-matrices are not among the `products` that are there."""
    if "GEOMETRY_FILE_NAME" not in index:
        return
    used = dict(zip(index["FILE_NAME"].tolist(), index["GEOMETRY_FILE_NAME"].tolist(), strict=True))
    present = {product.name for product in products}
    numbers = {p.name: s.keys.get("G_MATRIX_ID_NUMBER") for p, s in readable}
    for anf in (product for product in products if product.kind == "ANF" and product.name in used):
        gmf = used[anf.name].upper()
        wanted, held = numbers.get(anf.name), numbers.get(gmf)
        if gmf not in present:
            message = f"its G-matrix file, {gmf or 'which the index leaves blank'}, is not there"
            yield Finding("missing-g-matrix", anf.path, message)
        elif wanted is not None and held is not None and not np.isin(wanted, held).all():
            first = int(np.argmin(np.isin(wanted, held)))
            message = f"uses G-matrix {wanted[first]}, which {gmf} does not hold"
            yield Finding("missing-g-matrix", anf.path, message, record=first + 1)


def _against_ohf(files: dict[str | None, Summarised]) -> Iterator[Finding]:
    ohf, record = files["OHF"][0], files["OHF"][1].record
    for kind, (count_name, time_names) in ORBIT_SUMMARY.items():
        if kind not in files:
            continue  # orbits may lack files
        product, summary = files[kind]
        if record.get(count_name, summary.records) != summary.records:
            held = plural(summary.records, "record")
            message = f"{count_name} is {record[count_name]:,}, but {product.name} has {held}"
            yield Finding("ohf-count", ohf.path, message)
        # An NFF has no times of its own.
        timed, timing = files.get("ANF", files[kind]) if kind == "NFF" else files[kind]
        for name, time in zip(time_names, timing.times or (), strict=False):
            if not abs(record.get(name, time) - time) <= _SAME_SECONDS:
                message = f"{name} is {record.get(name)}, but {timed.name} has {time}"
                yield Finding("ohf-time", ohf.path, message)


def _same_footprints(anf: Summarised, nff: Summarised) -> Iterator[Finding]:
    theirs, ours = (summary.keys.get("FOOTPRINT_NUMBER") for _, summary in (anf, nff))
    if theirs is None or ours is None or np.array_equal(theirs, ours):
        return
    common = min(len(theirs), len(ours))
    first = int(np.argmax(np.append(theirs[:common] != ours[:common], True)))
    message = f"its {len(ours):,} footprints differ from the {len(theirs):,} of {anf[0].name}"
    yield Finding("footprint-mismatch", nff[0].path, message, record=first + 1)
