"""The other files of two PDS3 volumes: VOLDESC, indexes, formats, documents and software."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from itertools import zip_longest

from scvdr.errors import ScvdrError
from scvdr.jobs.compare.report import Comparison, Difference
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.integrity import assess
from scvdr.products.subset import SUBSET_FILE
from scvdr.storage.names import name_key
from scvdr.storage.node import Node
from scvdr.volumes.survey import Survey, VolumeInventory

_LONGEST_TEXT = 64 * 2**20
_SHOWN_OF_A_LINE = 200


def compare_other_files(old: Survey, new: Survey, result: Comparison) -> set[Node]:
    """Compare the files that are no products, volume by volume. Gives the files it compared."""
    compared = set()
    for before, after in _twins(old, new):
        left, right = _by_path(before), _by_path(after)
        for path in sorted({*left, *right}):
            was, now = left.get(path), right.get(path)
            if was and now:
                _compare(was, now, result)
            else:
                message = f"only the {'old' if was else 'new'} side has this file"
                result.add(Difference("file", str(was or now), message))
        compared |= {*before.other_files, *after.other_files}
    return compared


def _twins(old: Survey, new: Survey) -> Iterator[tuple[VolumeInventory, VolumeInventory]]:
    """The one volume of each side, or else those with the same id."""
    left, right = (
        [
            (each.volume, each)
            for each in side.holdings
            if each.volume is not None and _is_pds3(each)
        ]
        for side in (old, new)
    )
    for was, before in left:
        for now, after in right:
            is_twin = len(left) == len(right) == 1 or (was.id and was.id == now.id)
            if is_twin and is_volume_root(was.root) and is_volume_root(now.root):
                yield before, after


def _is_pds3(holding: VolumeInventory) -> bool:
    return not holding.products or any(each.standard == "PDS3" for each in holding.products)


def _by_path(holding: VolumeInventory) -> dict[str, Node]:
    depth = 0 if holding.volume is None else len(holding.volume.root.parts)
    files = (file for file in holding.other_files if file.name != SUBSET_FILE)
    return {"/".join(map(name_key, file.parts[depth:])): file for file in files}


def _compare(old: Node, new: Node, result: Comparison) -> None:
    if faults := assess(old).faults or assess(new).faults:
        result.fail(faults[0])
        return
    try:
        if max(old.size, new.size) > _LONGEST_TEXT:
            was, now = (b"\0" + file.digest("sha256").encode() for file in (old, new))
        else:
            was, now = old.read(), new.read()
    except ScvdrError as fault:
        result.fail(fault.finding)
        return
    if was == now:
        return
    before, after = _lines(was), _lines(now)
    if before is None or after is None:
        result.add(Difference("file", str(old), "the bytes differ"))
    elif before == after:
        result.explain("line ends of other files")
    else:
        pairs = enumerate(zip_longest(before, after), 1)
        line, (a, b) = next(each for each in pairs if each[1][0] != each[1][1])
        message = "the text differs, first at this line"
        result.add(Difference("file", str(old), message, line=line, old=_text(a), new=_text(b)))


def _lines(data: bytes) -> list[bytes] | None:
    """Without what editors and transfers change at the ends of lines; None for a binary file."""
    text = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a \r\n")
    return None if b"\0" in text else [line.rstrip(b" ") for line in text.splitlines()]


def _text(line: bytes | None) -> str | None:
    return None if line is None else line[:_SHOWN_OF_A_LINE].decode("latin-1")
