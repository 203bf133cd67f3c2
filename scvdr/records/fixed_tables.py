"""Tables of equal rows: where a label puts them, and what the file says of that."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, plural, warn
from scvdr.records.decode import Rows, decode
from scvdr.storage.flaws import Span
from scvdr.storage.node import Node
from scvdr.table.layout import Array, Buffer, Field, Layout
from scvdr.table.table import Losses

MAX_RECORD_BYTES = 2**28
_OVERLAPS_NAMED = 4
_OVERLAP_WORK = 2**24  # items compared, so that no label can make the search slow

_FILL = b"\0 \r\n\x1a^"
_SFDU_MARKER = b"CCSD"
_SAMPLE_BYTES = 2**16

_FORMAT_DOUBT = "interchange-format"
_CONTROL = re.compile(rb"[\0-\x08\x0b\x0c\x0e-\x1f]")
_HEAD_BYTES = 4096
# Binary numbers seldom spell this many characters of decimal ones by chance.
_CONVINCING_BYTES = 8


@dataclass(frozen=True)
class Blocking:
    """A PDS3 file of `count` records of `size` bytes, of which some come `before` a table.

    `before` is None where the pointer counts bytes. `prefix` and `suffix` are the table's
    ROW_PREFIX_BYTES and ROW_SUFFIX_BYTES.
    """

    size: int
    count: int | None
    before: int | None = None
    prefix: int = 0
    suffix: int = dataclasses.field(default=0, repr=False)  # exports have stored the repr

    @property
    def file_size(self) -> int | None:
        return None if self.count is None else self.count * self.size


@dataclass(frozen=True)
class Placement:
    """`rows` records of `layout.size` bytes each, from byte `offset` of a file.

    `limit` is where the label puts the file's next object. `is_by_lines` says that both offsets
    were found by counting the file's lines, and so hold whatever its line ends are.
    """

    offset: int
    rows: int
    layout: Layout
    is_text: bool = False
    limit: int | None = None
    blocking: Blocking | None = None
    is_by_lines: bool = False

    @property
    def size(self) -> int:
        return self.rows * self.layout.size

    @property
    def end(self) -> int:
        return self.offset + self.size


def with_doubts(layout: Layout, doubts: Iterable[Finding]) -> Layout:
    """Return the layout with more warnings."""
    added = tuple(replace(doubt, severity="warning") for doubt in doubts)
    return replace(layout, doubts=layout.doubts + added) if added else layout


def runs_into_next(place: Placement, path: str) -> ScvdrError:
    """Return the error for a table that would overlap the label's next object."""
    message = (
        f"the label's {plural(place.rows, 'record')} of {place.layout.size:,} bytes would run "
        "into the object that it puts next"
    )
    return error("row-count", path, message, byte=place.limit)


def even_rows(data: Buffer, place: Placement, path: str) -> Rows:
    """Return the records in `data`, which holds the file from the table's first byte on."""
    size = place.layout.size
    if len(data) < place.size:
        whole, rest = divmod(len(data), size)
        message = (
            f"needs {size:,} bytes, but the file ends after {rest:,}: it is cut off. "
            f"The label promises {plural(place.rows, 'record')}"
        )
        raise error("cut-off", path, message, record=whole + 1, byte=place.offset + whole * size)
    starts, is_mapped = range(0, place.size, size), isinstance(data, memoryview)
    return Rows(path, data, place.layout, starts, origin=place.offset, is_mapped=is_mapped)


def salvage_even_rows(data: Buffer, place: Placement, path: str, flaws: Sequence[Span]) -> Rows:
    """Return the records of a whole file that are all there and touch no flaw."""
    size = place.layout.size
    whole = min(place.rows, max(len(data) - place.offset, 0) // size)
    starts = min(place.offset, len(data)) + np.arange(whole) * size
    is_clean = np.ones(whole, bool)
    for start, stop in flaws:
        is_clean &= (starts >= stop) | (starts + size <= start)
    ranges = [(int(start), int(start) + size) for start in starts[~is_clean]]
    if whole < place.rows:
        ranges.append((place.offset + whole * size, place.offset + place.size))
    lost = place.rows - int(is_clean.sum())
    losses = Losses(tuple(ranges), lost) if lost else None
    return Rows(path, data, place.layout, starts[is_clean], losses=losses)


def check_layout(layout: Layout, path: str) -> Layout:
    """Refuse a layout that no file could have, before anything is allocated for it."""
    if not (layout.fields or layout.spares):
        raise error("bad-label", path, "describes a table or container without any column")
    if layout.size > MAX_RECORD_BYTES:
        message = f"a record of {layout.size:,} bytes is over the limit of {MAX_RECORD_BYTES:,}"
        raise error("limit", path, message)
    for field in (*layout.fixed, *layout.spares):
        if field.end > layout.size:
            message = (
                f"{field.name} ends at byte {field.end:,}, past the {layout.size:,} of its row"
            )
            raise error("bad-label", path, message)
    return layout


def overlaps(layout: Layout, path: str) -> list[Finding]:
    """Return a warning if columns share bytes. Items of different columns may interleave."""
    pairs = [*islice(_overlapping(layout), _OVERLAPS_NAMED + 1)]
    if not pairs:
        return []
    named = "; ".join(pairs[:_OVERLAPS_NAMED]) + ("; ..." if pairs[_OVERLAPS_NAMED:] else "")
    message = f"{named} overlap; each is read where the label puts it, which may be wrong"
    return [Finding("overlap", path, message, "warning")]


def _overlapping(layout: Layout) -> Iterator[str]:
    reaching: list[Field] = []
    work = 0
    for field in sorted(layout.fixed, key=lambda field: field.offset):
        reaching = [other for other in reaching if other.end > field.offset]
        for other in reaching:
            work += max(field.items + other.items, 1024)
            if work > _OVERLAP_WORK:
                return
            if _share_bytes(other, field) and not _is_second_view(other, field):
                yield f"{other.name} and {field.name}"
        reaching.append(field)


def item_offsets(field: Field) -> Array:
    """Return where each of a field's items starts, in rising order."""
    offsets = np.array([field.offset])
    for times, stride in zip(field.shape, field.strides, strict=True):
        offsets = (offsets[:, None] + np.arange(times) * stride).reshape(-1)
    return offsets


def _is_second_view(one: Field, other: Field) -> bool:
    """Return whether two fields are one value with different scalings.

    Labels describe one value twice on purpose, to give it with and without its scaling.
    """
    is_same = all(getattr(one, a) == getattr(other, a) for a in ("offset", "encoding", "shape"))
    return is_same and (one.scale, one.value_offset) != (other.scale, other.value_offset)


def _share_bytes(one: Field, other: Field) -> bool:
    starts, others = item_offsets(one), item_offsets(other)
    begun = np.searchsorted(others, starts + one.encoding.size)
    ended = np.searchsorted(others + other.encoding.size, starts, "right")
    return bool((begun > ended).any())


def settle_spacing(place: Placement, file: Node, path: str) -> Placement:
    """Return the placement that fits the file's size, where rows and records differ in length.

    The standard packs such rows end to end. Many files give each row a record instead.
    """
    blocking, size = place.blocking, place.layout.size
    if blocking and blocking.size != size and place.rows:
        # A ROW_BYTES that equals RECORD_BYTES may wrongly count the prefix and the suffix.
        may_count_twice = size == blocking.prefix + blocking.size + blocking.suffix
        if place.is_text and _has_lines(place, file):
            is_a_row_each = blocking.file_size == place.offset + place.rows * blocking.size
            if may_count_twice or is_a_row_each or abs(blocking.size - size) <= 2:
                return _with_spacing_doubt(place, blocking, path, "the file's lines decide")
        elif place.rows > 1 or size > blocking.size:
            place = _binary_spacing(place, blocking, file, path, may_count_twice)
    if not place.is_text and place.limit is not None and place.end > place.limit:
        raise runs_into_next(place, str(file))
    return place


def _has_lines(place: Placement, file: Node) -> bool:
    most = place.layout.size + _SAMPLE_BYTES
    rows = file.read(place.offset, min(most, place.limit - place.offset) if place.limit else most)
    return not rows or b"\n" in rows or b"\r" in rows


def _binary_spacing(
    place: Placement, blocking: Blocking, file: Node, path: str, may_count_twice: bool
) -> Placement:
    layout, record = place.layout, blocking.size
    before, by_size = blocking.before, "by the file's size, rows are"
    is_counted = before is not None and blocking.count == before + place.rows
    if before and is_counted and file.size == (before + place.rows) * layout.size:
        moved = replace(place, offset=before * layout.size)
        return _with_spacing_doubt(moved, blocking, path, f"{by_size} as long as records")
    # If ROW_BYTES wrongly counts the prefix, START_BYTE may count it too.
    first = min(field.offset for field in (*layout.fixed, *layout.spares))
    is_prefix_unclear = layout.size > record and 0 < 2 * blocking.prefix <= first
    can_spread = layout.end <= record and not is_prefix_unclear
    spread = replace(place, layout=replace(layout, size=record))
    ends = [end for end in (place.limit or file.size, place.limit or blocking.file_size) if end]
    has_room = max(ends, default=0) >= spread.end
    is_in_doubt = may_count_twice or spread.end in ends or (layout.size < record and has_room)
    for end in ends:
        is_packed = end in (place.end, -(-place.end // record) * record)
        is_spread = can_spread and end == spread.end
        if is_packed and is_spread:
            break
        if is_spread:
            return _with_spacing_doubt(
                spread, blocking, path, f"{by_size} {record:,} bytes apart", place
            )
        if is_packed and is_in_doubt:
            return _with_spacing_doubt(
                place, blocking, path, f"{by_size} {layout.size:,} bytes apart"
            )
        if is_packed:
            return place
    if layout.size > record:
        if may_count_twice and can_spread and _fills_records(spread, place, blocking, file):
            return _with_spacing_doubt(
                spread, blocking, path, f"{by_size} {record:,} bytes apart", place
            )
        if is_in_doubt or can_spread:
            verdict = f"rows are taken to be {layout.size:,} bytes apart, as the standard has it"
            return _with_spacing_doubt(place, blocking, path, verdict)
        return place
    if not has_room:
        return place
    chosen = _by_padding(place, spread, file)
    if chosen is None:
        raise error(
            "row-length", path, f"{_both_sizes(place, blocking)}, and the file could hold either"
        )
    verdict = f"by their padding, rows are {chosen.layout.size:,} bytes apart"
    return _with_spacing_doubt(chosen, blocking, path, verdict, place)


def _fills_records(spread: Placement, longer: Placement, blocking: Blocking, file: Node) -> bool:
    """Return whether each row can have a record, while longer rows lack the room or the data."""
    end = min(longer.limit or file.size, file.size)
    if end <= spread.end:
        return False
    is_uncut = end in (longer.limit, blocking.file_size)
    if end < longer.end and is_uncut:
        return True
    return not file.read(spread.end, min(end - spread.end, _SAMPLE_BYTES)).strip(_FILL)


def _by_padding(packed: Placement, spread: Placement, file: Node) -> Placement | None:
    """Return the placement that leaves only padding undescribed, if just one does."""
    record = spread.layout.size
    data = file.read(spread.offset, min(spread.rows, _SAMPLE_BYTES // record + 2) * record)
    grid = np.frombuffer(data, np.uint8, len(data) // record * record).reshape(-1, record)
    is_spread = not grid[:, packed.layout.size :].tobytes().strip(_FILL)
    is_packed = not file.read(packed.end, min(spread.end - packed.end, _SAMPLE_BYTES)).strip(_FILL)
    if is_packed == is_spread:
        return None
    return packed if is_packed else spread


def _both_sizes(stated: Placement, blocking: Blocking) -> str:
    size = stated.layout.size
    return (
        f"ROW_BYTES, with any prefix and suffix, is {size:,}, but RECORD_BYTES is {blocking.size:,}"
    )


def _with_spacing_doubt(
    place: Placement, blocking: Blocking, path: str, verdict: str, stated: Placement | None = None
) -> Placement:
    doubt = Finding("row-length", path, f"{_both_sizes(stated or place, blocking)}; {verdict}")
    return replace(place, layout=with_doubts(place.layout, [doubt]))


def check_surplus(place: Placement, file: Node) -> None:
    """Warn of bytes after a binary table that no object holds; refuse if they lengthen its rows."""
    most = _SAMPLE_BYTES if place.limit is None else min(place.limit - place.end, _SAMPLE_BYTES)
    tail = file.read(place.end, most) if most > 0 else b""
    if not tail or tail.startswith(_SFDU_MARKER):
        return
    surplus, size = min(place.limit or file.size, file.size) - place.end, place.layout.size
    more, rest = divmod(surplus, size)
    is_in_record = place.blocking is not None and surplus < place.blocking.size
    if not tail.strip(_FILL) and (is_in_record or rest or place.limit or tail.strip(b"\0")):
        return  # padding; but whole rows of zeros at the end may be data
    if not is_in_record and place.rows > 1 and rest and surplus < place.size:
        longer, left = divmod(surplus, place.rows)
        if not left:
            message = (
                f"has room for exactly {place.rows:,} rows of {size + longer:,} bytes, "
                f"but the label says that they have {size:,}"
            )
            raise error("row-length", file, message, byte=place.end)
    if more and not rest:
        message = (
            f"holds {plural(more, 'more row')} than the {place.rows:,} that the label describes; "
            "only those are read"
        )
        if place.rows > 1 and not surplus % place.rows:
            message += (
                f". Or else its rows are {size + surplus // place.rows:,} bytes, not {size:,}"
            )
        warn(Finding("more-rows", str(file), message, record=place.rows + 1, byte=place.end))
    elif more or not (is_in_record or place.limit):
        message = f"{plural(surplus, 'byte')} that the label does not describe follow the table"
        warn(Finding("surplus-bytes", str(file), message, byte=place.end))


def binary_type_in_text(name: str, data_type: str, path: str) -> Finding:
    """Return the warning that a column's binary type was read as text."""
    message = f"{name} has the binary type {data_type} in a table of text; it is read as text"
    return Finding(_FORMAT_DOUBT, path, message, "warning")


def choose_layout(
    describe: Callable[[bool], Layout],
    says_text: bool | None,
    read: Callable[[int], bytes],
    rows: int,
    path: str,
) -> tuple[Layout, bool]:
    """Return the layout that the table's bytes agree with, and whether it is one of text.

    `describe` reads the label as that of a text table or of a binary one, and `read` gives the
    table's first bytes. `says_text` is None if the label does not say.
    """

    def sample(layout: Layout) -> tuple[bytes, bool]:
        size = min(rows, max(_HEAD_BYTES // layout.size, 2)) * layout.size
        head = read(size + 2) if size else b""  # the label may leave out the line end
        return head, not head or _CONTROL.search(head, 0, size) is not None

    def settled(layout: Layout, is_text: bool, said: str) -> tuple[Layout, bool]:
        found = "text" if is_text else "binary"
        doubt = Finding(
            _FORMAT_DOUBT, path, f"{said}; the table's bytes are {found}, and are read so"
        )
        others = tuple(each for each in layout.doubts if each.code != _FORMAT_DOUBT)
        return with_doubts(replace(layout, doubts=others), [doubt]), is_text

    if says_text:
        text = describe(True)
        head, is_binary = sample(text) if _has_binary_types(text) else (b"", False)
        if head and is_binary:
            return settled(describe(False), False, "gives binary types to a table of text")
        return text, True

    said = "has no INTERCHANGE_FORMAT" if says_text is None else "describes a binary table"
    try:
        binary = describe(False)
    except ScvdrError:  # an INTEGER of five bytes can only be text
        text = describe(True)
        head, is_binary = sample(text)
        if is_binary or not (_looks_like_lines(head, text, text.fixed) or _numerals(head, text)):
            raise
        return settled(text, True, said)
    head, is_binary = sample(binary)
    numbers = tuple(field for field in binary.fixed if field.encoding.is_binary_number)
    if not head or (is_binary and not (numbers and says_text is None)):
        return binary, False
    try:
        text = describe(True)
    except ScvdrError:
        return binary, False
    # INTEGER and REAL mean either; MSB_INTEGER and its like say what the label did not.
    is_open = says_text is None and not _has_binary_types(text)
    if not is_binary and _looks_like_lines(head, text, numbers):
        return settled(text, True, said) if numbers or is_open else (text, True)
    spelt = 0 if is_binary else _numerals(head, text, numbers)
    if is_open and numbers:
        return settled(text, True, said) if spelt else settled(binary, False, said)
    if spelt >= _CONVINCING_BYTES:
        raise error(
            _FORMAT_DOUBT, path, f"{said}, but the bytes of {numbers[0].name} spell numbers in text"
        )
    return binary, False


def _has_binary_types(text: Layout) -> bool:
    return any(doubt.code == _FORMAT_DOUBT for doubt in text.doubts)


def _looks_like_lines(head: bytes, text: Layout, numbers: tuple[Field, ...]) -> bool:
    """Return whether a line end follows the columns, in a way that chance does not explain."""
    *lines, _ = (line.removesuffix(b"\r") for line in head.split(b"\n"))
    if not lines or len(lines[0]) < max((field.end for field in numbers), default=text.end):
        return False
    if not numbers or (lines[1:] and len(lines[1]) == len(lines[0])):
        return True
    is_one_row = len(lines[0]) <= text.size
    return is_one_row and _numerals(lines[0].ljust(text.size), text) > 0


def _numerals(head: bytes, text: Layout, numbers: tuple[Field, ...] | None = None) -> int:
    """Count the bytes of these columns that spell numbers; 0 if any spells something else."""
    fields = [text.fields[field.name] for field in (text.fixed if numbers is None else numbers)]
    fields = [field for field in fields if field.encoding.is_numeral]
    rows = Rows("", head, text, range(0, len(head) // text.size * text.size, text.size))
    try:
        table = decode(rows, [field.name for field in fields])
    except ScvdrError:
        return 0
    # One byte between 48 and 57 is as likely a count as a digit.
    wide = (field for field in fields if field.encoding.size > 1 or numbers is None)
    return sum(int(np.ma.count(table[field.name])) * field.encoding.size for field in wide)
