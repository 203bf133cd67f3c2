"""How many bytes each item of a column has. Labels give BYTES two meanings."""

from __future__ import annotations

from dataclasses import dataclass

from scvdr.errors import Finding, error
from scvdr.pds3 import columns
from scvdr.pds3.label import integer_of
from scvdr.pds3.sizes import count_of
from scvdr.pds3.syntax import Label

TEXT_SLACK = 3  # a closing quote and the line end, or a comma and two quotes


@dataclass(frozen=True)
class Member:
    """A column or container. `room` is the bytes from its start to the next one's, if known."""

    kind: str
    block: Label
    paths: tuple[str, ...]
    room: int | None
    is_text: bool

    @property
    def path(self) -> str:
        return self.paths[-1]


def item_size(member: Member, name: str, habits: set[str], doubts: list[Finding]) -> int:
    """The bytes of one value. `habits` are those of the other columns; see `item_habit`."""
    block, path = member.block, member.path
    items = integer_of(block, "ITEMS", path, least=1)
    if size := integer_of(block, "ITEM_BYTES", path, least=1):
        total, stride = count_of(block, "BYTES"), count_of(block, "ITEM_OFFSET") or size
        span = ((items or 1) - 1) * stride + size
        is_odd = total is not None and total not in (size, span, (items or 1) * stride)
        if is_odd and not is_open(block):
            message = f"BYTES of {name} is {total:,}, but its items take {span:,}"
            if items is None:
                raise error("bad-label", path, f"{message}; it has no number of ITEMS")
            doubts.append(Finding("item-size", path, f"{message}; ITEM_BYTES is used"))
        return size
    sizes = _item_sizes(member)
    if len(sizes) == 2 and len(habits) != 1:
        message = (
            f"{name} has no ITEM_BYTES, and its row has room for {items:,} items of either "
            f"{sizes['each']:,} or {sizes['all']:,} bytes"
        )
        raise error("item-size", path, message)
    habit = next(iter(habits if len(sizes) == 2 else sizes), None)
    return sizes[habit] if habit else required(block, "BYTES", path)


def item_habit(member: Member) -> str | None:
    """What BYTES means in an array without ITEM_BYTES, if only one meaning fits."""
    sizes = _item_sizes(member)
    return next(iter(sizes)) if len(sizes) == 1 else None


def _item_sizes(member: Member) -> dict[str, int]:
    """The sizes that an item can have where there is no ITEM_BYTES.

    BYTES is that of "each" item in labels from before 1995, and of "all" items since.
    """
    block, room = member.block, member.room
    if member.kind != "COLUMN" or "ITEMS" not in block or "ITEM_BYTES" in block:
        return {}
    items, size, stride = (count_of(block, key) for key in ("ITEMS", "BYTES", "ITEM_OFFSET"))
    if not items or items == 1 or not size:
        return {}
    if stride:
        sizes = {"each": size} if size <= stride else {"all": size - (items - 1) * stride}
    else:
        sizes = {"each": size, "all": 0 if size % items else size // items}
    sizes = {
        habit: each
        for habit, each in sizes.items()
        if each > 0 and columns.encoding_of(block, each, member.is_text)
    }
    if len(sizes) == 2 and room is not None and room < items * size:
        del sizes["each"]
    elif len(sizes) == 2 and (room or 0) <= items * size + TEXT_SLACK * member.is_text:
        del sizes["all"]
    return sizes


def is_open(column: Label) -> bool:
    """Whether the number of items is unknown, rather than absent or N/A."""
    return count_of(column, "ITEMS") is None and str(column.get("ITEMS", "N/A")).upper() != "N/A"


def required(block: Label, keyword: str, path: str) -> int:
    value = integer_of(block, keyword, path, least=1)
    if value is None:
        raise error("bad-label", path, f"{block.get('NAME', 'a container')} has no {keyword}")
    return value
