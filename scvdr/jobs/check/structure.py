"""Checks of one file's framing, and of its label against it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scvdr.errors import Finding, ScvdrError, plural
from scvdr.pds3.label import integer_of
from scvdr.pds4.label import text_of as pds4_text
from scvdr.products.magellan import HEADER_TABLE, MagellanProduct
from scvdr.products.pds4 import Pds4Product
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.chain import Chain, diagnose
from scvdr.storage import fill


def check_chain(product: MagellanProduct, chain: Chain) -> Iterator[Finding]:
    """What reading lets pass in a file whose records are all there."""
    data, end = chain.rows.data, chain.trailer[1]
    yield from chain.oddities
    stray = bytes(data[end:]).lstrip(sfdu.PADDING)
    if stray:
        message = f"only carets should follow the data, but {stray[:20].decode('latin-1')!r} does"
        symptom = Finding("padding", product.path, message, byte=len(data) - len(stray))
        yield diagnose(symptom, bytes(data))
    doubtful = [run for run in fill.zeroed_sectors(data) if run[1] <= end]
    if doubtful:
        zeros = fill.describe_zeros(doubtful[0], product.path)
        advice = f"They may be a sparse array's own zeros ({plural(len(doubtful), 'run')} in all)."
        yield replace(zeros.adding(advice), code="zero-run", severity="warning")
    if product.label is not None:
        yield from _size(product, len(data), end)
        yield from _pointers(product, chain)


def check_damage(product: MagellanProduct, first: Finding) -> Iterator[Finding]:
    """The first fault of a file that cannot be read, and then each further damaged stretch."""
    try:
        rows = product.rescue(first)
    except ScvdrError:
        yield first
        return
    ranges, data = rows.losses.ranges if rows.losses else (), bytes(rows.data)
    yield first.adding(f"Salvage reads {plural(len(rows), 'record')}, and has {rows.losses}.")
    if first.code in ("text-mode", "bad-sector", "truncated-image"):
        return  # one cause for every stretch, or the image's own check lists them
    zeros = fill.zeroed_sectors(data)
    for start, stop in ranges:
        if first.byte is not None and start <= first.byte <= stop:
            continue
        run = next((run for run in zeros if run[0] < stop and run[1] > start), None)
        if run:
            yield fill.describe_zeros(run, product.path)
        else:
            code = (
                "cut-off" if stop == len(data) and len(data) % sfdu.BLOCK_BYTES else "broken-chain"
            )
            yield Finding(code, product.path, f"no whole record up to byte {stop:,}", byte=start)


def check_stated_files(product: Pds4Product) -> Iterator[Finding]:
    """The sizes and checksums that a PDS4 label gives. Reading names a missing table's file."""
    for stated in product.label.iterfind("*/{*}File"):
        file = product.folder.find(pds4_text(stated, "file_name") or "")
        size, md5 = pds4_text(stated, "file_size"), pds4_text(stated, "md5_checksum")
        if file and size and size.lstrip("0") != str(file.size).lstrip("0"):
            message = f"has {file.size:,} bytes, but its label says {size}"
            yield Finding("file-size", str(file), message)
        elif file and md5 and md5.lower() != file.digest("md5"):
            yield Finding("checksum", str(file), "its MD5 is not the one in its label")


def _size(product: MagellanProduct, size: int, data_end: int) -> Iterator[Finding]:
    blocks, block_bytes = (
        integer_of(product.label, keyword, product.label_file)
        for keyword in ("FILE_RECORDS", "RECORD_BYTES")
    )
    if blocks is None or block_bytes is None or blocks * block_bytes == size:
        return
    message = f"has {size:,} bytes, but its label says {blocks * block_bytes:,}"
    if size < blocks * block_bytes < data_end + block_bytes:
        message += "; only padding is missing"
        yield Finding("padding-missing", product.path, message, "warning", byte=size)
    else:
        yield Finding("file-size", product.path, message)


def _pointers(product: MagellanProduct, chain: Chain) -> Iterator[Finding]:
    """The table's own pointer has been checked by reading."""
    units = chain.preamble.units
    places = {"HEADER": (units[0].start, 0)}  # ARCDR's HEADER includes the primary label
    if product.about.header_type:
        places[HEADER_TABLE] = (units[1].start, units[1].start)
    for name, offsets in places.items():
        described = product.label_objects.get(name)
        if described and described.pointer.position - 1 not in offsets:
            message = (
                f"^{name} says {described.pointer.position:,}, but should say {offsets[0] + 1:,}"
            )
            yield Finding("label-pointer", str(product.label_file), message)
