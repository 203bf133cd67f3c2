"""Checks of one file's framing, and of its label against it."""

from __future__ import annotations

from collections.abc import Iterator

from scvdr.errors import Finding
from scvdr.pds3.label import integer_of
from scvdr.products.damage import damage_in_padding, damage_past
from scvdr.products.magellan import HEADER_TABLE, MagellanProduct
from scvdr.sfdu.chain import Chain


def check_chain(product: MagellanProduct, chain: Chain) -> Iterator[Finding]:
    """What reading lets pass in a file whose records are all there."""
    yield from chain.oddities
    yield from damage_in_padding(chain).faults
    if product.label is not None:
        yield from _size(product, len(chain.rows.data), chain.trailer[1])
        yield from _pointers(product, chain)


def check_damage(product: MagellanProduct, first: Finding) -> Iterator[Finding]:
    """The first fault of a file that cannot be read, and then each further damaged stretch."""
    damage = damage_past(product, first)
    yield from (*damage.faults, *damage.doubts)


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
