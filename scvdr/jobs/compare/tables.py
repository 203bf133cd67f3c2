"""Compare two tables, led by their layouts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scvdr.jobs.compare.alignment import Alignment, align
from scvdr.jobs.compare.columns import FieldComparer, Side
from scvdr.jobs.compare.report import SHOWN_OF_A_KIND, Comparison, Difference
from scvdr.records.bulk import Rows, decode
from scvdr.records.pairing import pair_fields
from scvdr.table.layout import Encoding, Field, Layout

MAX_ALIGNED_RECORDS = 1_000_000
_CHARACTERS = ("text", "utf8", "ascii_int", "ascii_real", "ascii_bool")

Pairs = list[tuple[Side, Side]]


def compare_tables(old: Rows, new: Rows, place: Difference) -> Comparison:
    """`place` names the product and table."""
    result = Comparison()
    fields = _paired_fields(old.layout, new.layout, place, result)
    sides = list(
        zip(_sides(old, new, fields), _sides(new, old, [f[::-1] for f in fields]), strict=True)
    )
    common = range(min(len(old), len(new)))
    values = _compare(sides, common, common, place)
    touched = {difference.record for difference in values.differences}
    if len(old) != len(new) or len(touched) > 1:
        keys = _keys(sides) if max(len(old), len(new)) <= MAX_ALIGNED_RECORDS else None
        if keys:
            alignment = align(*keys)
            values = _compare(sides, *_unzipped(alignment), place)
            _report_records(alignment.lost, alignment.extra, alignment.moved, place, result)
        else:
            surplus = (range(len(common), len(rows)) for rows in (old, new))
            _report_records(next(surplus), next(surplus), [], place, result)
    result.merge(values)
    return result


def _paired_fields(
    old: Layout, new: Layout, place: Difference, result: Comparison
) -> list[tuple[Field, Field]]:
    names = pair_fields(old, new)
    for which, layout, paired in (("old", old, set(names)), ("new", new, set(names.values()))):
        for name in layout.fields:
            if name not in paired:
                message = f"only the {which} side has this field"
                result.add(replace(place, code="field", field=name, message=message))
    pairs = [(old.fields[a], new.fields[b]) for a, b in names.items()]
    for a, b in pairs:
        _explain_field(a, b, result)
        scalings = (a.scale, a.value_offset), (b.scale, b.value_offset)
        if scalings[0] != scalings[1]:
            scaled = replace(place, code="label", field=a.name, message="its scaling differs")
            result.add(replace(scaled, old=scalings[0], new=scalings[1]))
    kept = [(spare, spare) for spare in old.spares if spare in new.spares]
    result.explain("dropped spares", len(old.spares) - len(kept))
    return pairs + kept


def _explain_field(old: Field, new: Field, result: Comparison) -> None:
    a, b = old.encoding, new.encoding
    forms = {a.form, b.form}
    result.explain("renamed fields", old.name != new.name)
    result.explain("byte order", a.is_plain and b.is_plain and a.size > 1 and a.order != b.order)
    if forms == {"int", "uint"}:
        result.explain("signedness, with equal values")
    elif forms == {"vax", "float"}:
        result.explain("VAX reals as IEEE")
    elif len(forms) > 1 or a.size != b.size:
        result.explain("another type, with equal values")


def _sides(rows: Rows, other: Rows, fields: list[tuple[Field, Field]]) -> list[Side]:
    """Decoding hides blanks, NULs and a VAX D's last bits, so those are compared as stored."""
    as_stored = {
        own.name
        for own, theirs in fields
        if own.encoding.size == theirs.encoding.size
        and (
            own.encoding.form == theirs.encoding.form == "vax"
            or {own.encoding.form, theirs.encoding.form} <= set(_CHARACTERS)
        )
    }
    layout = replace(rows.layout, fixed=(*rows.layout.fixed, *rows.layout.spares)).map(
        lambda f: (
            replace(f, encoding=Encoding("bytes", f.encoding.size)) if f.name in as_stored else f
        )
    )
    table = decode(replace(rows, layout=layout), [own.name for own, _ in fields])
    is_padded = bool(other.layout.groups) and not layout.groups
    return [Side(own, table[own.name], layout.size if is_padded else None) for own, _ in fields]


def _compare(
    sides: Pairs, old_rows: Sequence[int], new_rows: Sequence[int], place: Difference
) -> Comparison:
    result = Comparison()
    for old, new in sides:
        pair = _taken(old, old_rows), _taken(new, new_rows)
        FieldComparer(*pair, replace(place, field=old.field.name), old_rows, result).compare()
    return result


def _taken(side: Side, rows: Sequence[int]) -> Side:
    if rows == range(len(side.column)):
        return side
    picked = slice(len(rows)) if isinstance(rows, range) else np.array(rows, np.int64)
    return replace(side, column=side.column[picked])


def _unzipped(alignment: Alignment) -> tuple[list[int], list[int]]:
    return [i for i, _ in alignment.pairs], [j for _, j in alignment.pairs]


def _keys(sides: Pairs) -> tuple[list[bytes], list[bytes]] | None:
    """For each record, the single numbers that a faithful copy keeps exactly."""
    numbers = [
        pair
        for pair in sides
        if all(s.field.encoding.is_plain and not (s.field.shape or s.is_ragged) for s in pair)
        and all(s.column.dtype.kind in "iuf" for s in pair)
    ]
    if not numbers:
        return None
    with np.errstate(invalid="ignore"):
        grids = [np.hstack([pair[n].grid.astype(np.float64) for pair in numbers]) for n in (0, 1)]
    old, new = ([row.tobytes() for row in grid] for grid in grids)
    return old, new


def _report_records(
    lost: Sequence[int],
    extra: Sequence[int],
    moved: Sequence[tuple[int, int]],
    place: Difference,
    result: Comparison,
) -> None:
    few = slice(SHOWN_OF_A_KIND)
    kinds = (
        ("lost-record", len(lost), [(i, "the new side lacks this record") for i in lost[few]]),
        (
            "extra-record",
            len(extra),
            [(j, "only the new side has this record") for j in extra[few]],
        ),
        ("reordered-record", len(moved), [(i, f"is now record {j + 1:,}") for i, j in moved[few]]),
    )
    for code, total, examples in kinds:
        shown = (replace(place, code=code, record=i + 1, message=text) for i, text in examples)
        result.add(*shown, total=total)
