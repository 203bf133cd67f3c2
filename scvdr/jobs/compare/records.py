"""Compare two tables, led by their layouts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scvdr.jobs.compare.align import Alignment, RecordPositions, align, by_position
from scvdr.jobs.compare.fields import FieldMatcher
from scvdr.jobs.compare.report import SHOWN_OF_A_KIND, Comparison, Difference
from scvdr.jobs.compare.values import FieldComparer, Side, compare_constants
from scvdr.records.decode import Rows, decode
from scvdr.table.layout import Encoding, Field

MAX_ALIGNED_RECORDS = 1_000_000

Pairs = list[tuple[Side, Side]]


def compare_tables(old: Rows, new: Rows, place: Difference, owner: str = "") -> Comparison:
    """Compare every field of two tables.

    `place` names the product and table; `owner` is the kind of product, or else its name.
    """
    result = Comparison()
    fields = FieldMatcher(old.layout, new.layout, place, owner, result).paired_fields()
    sides = list(
        zip(_sides(old, new, fields), _sides(new, old, [f[::-1] for f in fields]), strict=True)
    )
    records = _Records(sides, RecordPositions(old), RecordPositions(new), place)
    for a, b in sides:
        if len({(repr(x.field.named_constants), x.field.valid_range) for x in (a, b)}) > 1:
            columns = (
                decode(rows, [side.field.name])[side.field.name] if side.is_stored else side.column
                for rows, side in ((old, a), (new, b))
            )
            pair = (a.field, b.field), (next(columns), next(columns))
            compare_constants(*pair, records.old, replace(place, field=a.field.name), result)
    result.merge(records.compare())
    return result


def _is_compared_as_stored(own: Encoding, theirs: Encoding) -> bool:
    """Return whether two fields are compared byte for byte.

    Decoding hides blanks, NULs and a VAX D's last bits.
    """
    if own.size != theirs.size:
        return False
    if own.is_text or theirs.is_text:
        return all(each.is_text or each.is_numeral for each in (own, theirs))
    is_same_type = (own.form, own.base) == (theirs.form, theirs.base)
    return is_same_type and (own.is_numeral or own.form == "vax")


def _sides(rows: Rows, other: Rows, fields: list[tuple[Field, Field]]) -> list[Side]:
    as_stored = {a.name for a, b in fields if _is_compared_as_stored(a.encoding, b.encoding)}
    if rows.is_repacked or other.is_repacked:
        as_stored = set()  # the blanks around its values are ours
    # Text that is now called a number must read as one.
    if numerals := [a.name for a, b in fields if a.encoding.is_numeral and b.encoding.is_text]:
        list(decode(rows, numerals).items())
    layout = replace(rows.layout, fixed=(*rows.layout.fixed, *rows.layout.spares)).map(
        lambda f: (
            replace(f, encoding=Encoding("bytes", f.encoding.size)) if f.name in as_stored else f
        )
    )
    table = decode(replace(rows, layout=layout), [own.name for own, _ in fields])
    padded_length = layout.size if other.layout.groups and not layout.groups else None
    return [Side(own, table[own.name], padded_length, own.name in as_stored) for own, _ in fields]


class _Records:
    """The records of two tables, which can be paired in more than one way."""

    def __init__(
        self, sides: Pairs, old: RecordPositions, new: RecordPositions, place: Difference
    ) -> None:
        self.old, self._new = old, new
        self._sides, self._place = sides, place
        self._lengths = len(old.rows), len(new.rows)

    def compare(self) -> Comparison:
        """Compare the records by position, unless their contents show that they have shifted."""
        is_damaged = self.old.is_damaged or self._new.is_damaged
        placed = by_position(self.old, self._new) if is_damaged else None
        result = self._aligned(placed) if placed else self._in_order()
        touched = {(each.record, each.byte) for each in result.differences}
        may_have_shifted = len(touched) > 1 or self._lengths[0] != self._lengths[1]
        keys = may_have_shifted and max(self._lengths) <= MAX_ALIGNED_RECORDS and _keys(self._sides)
        if not keys:
            return result
        # What each copy has left beside the other's hole is not the same records.
        aligned = align(*keys, pairs_the_rest=not (self.old.is_damaged and self._new.is_damaged))
        if placed and _matches(aligned, keys) <= _matches(placed, keys):
            return result
        is_in_order = not (placed or aligned.lost or aligned.extra or aligned.moved)
        return result if is_in_order else self._aligned(aligned)

    def _in_order(self) -> Comparison:
        common = range(min(self._lengths))
        result = self._compare(common, common)
        lost, extra = (range(len(common), length) for length in self._lengths)
        self._report_unpaired(lost, extra, result)
        return result

    def _aligned(self, alignment: Alignment) -> Comparison:
        result = Comparison()
        self._report_unpaired(alignment.lost, alignment.extra, result)
        moves = (
            self.old.of(i, self._at("reordered-record", f"is now record {j + 1:,}"))
            for i, j in alignment.moved[:SHOWN_OF_A_KIND]
        )
        result.add(*moves, total=len(alignment.moved))
        pairs = alignment.pairs
        result.merge(self._compare([i for i, _ in pairs], [j for _, j in pairs]))
        return result

    def _compare(self, old_rows: Sequence[int], new_rows: Sequence[int]) -> Comparison:
        def at(index: int, difference: Difference) -> Difference:
            return self.old.of(old_rows[index], difference)

        result = Comparison()
        for old, new in self._sides:
            pair = _taken(old, old_rows), _taken(new, new_rows)
            FieldComparer(*pair, self._place, at, result).compare()
        return result

    def _report_unpaired(
        self, lost: Sequence[int], extra: Sequence[int], result: Comparison
    ) -> None:
        sorts = (
            (lost, self.old, self._at("lost-record", "the new side lacks this record")),
            (extra, self._new, self._at("extra-record", "only the new side has this record")),
        )
        for indexes, places, difference in sorts:
            shown = (places.of(index, difference) for index in indexes[:SHOWN_OF_A_KIND])
            result.add(*shown, total=len(indexes))

    def _at(self, code: str, message: str) -> Difference:
        return replace(self._place, code=code, message=message)


def _taken(side: Side, rows: Sequence[int]) -> Side:
    if rows == range(len(side.column)):
        return side
    picked = slice(len(rows)) if isinstance(rows, range) else np.array(rows, np.int64)
    return replace(side, column=side.column[picked])


def _matches(alignment: Alignment, keys: tuple[list[bytes], list[bytes]]) -> int:
    return sum(keys[0][i] == keys[1][j] for i, j in alignment.pairs)


def _keys(sides: Pairs) -> tuple[list[bytes], list[bytes]] | None:
    """Return a key for each record of each side: the numbers that a faithful copy keeps exactly."""
    numbers = [
        pair
        for pair in sides
        if all(s.field.encoding.is_plain and not (s.field.shape or s.is_ragged) for s in pair)
        and all(s.column.dtype.kind in "iuf" for s in pair)
    ]
    with np.errstate(invalid="ignore"):
        blocks = [[side.grid.astype(np.float64) for side in pair] for pair in numbers]
    # One field that is wrong throughout must not make strangers of all the records.
    blocks = [pair for pair in blocks if np.isin(pair[0], pair[1]).any()]
    if not blocks:
        return None
    old, new = ([row.tobytes() for row in np.hstack(side)] for side in zip(*blocks, strict=True))
    return old, new
