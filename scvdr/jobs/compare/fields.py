"""What two labels say of one field: its name, unit, scaling, shape and type."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from scvdr.errors import Finding
from scvdr.jobs.compare.report import Comparison, Difference, Rename
from scvdr.records.migrated import bare_name, pair_fields
from scvdr.table.layout import Field, Layout
from scvdr.table.units import is_dimensionless, is_given, same_unit

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_FILLERS = frozenset(
    "AT BY COL COLUMN DATA FIELD FIELDS FOR GROUP IN NAME NEW OF OLD THE TO VALUE VALUES".split()  # noqa: SIM905
)
_SHORT_FORMS = {"LNG": "LONGITUDE", "NO": "NUMBER", "SC": "SPACECRAFT"}


class FieldMatcher:
    """Pairs the fields of two layouts, and notes in `tally` what their labels change.

    `place` names the product and table; `owner` is the kind of product, or else its name.
    """

    def __init__(
        self, old: Layout, new: Layout, place: Difference, owner: str, tally: Comparison
    ) -> None:
        self._old, self._new = old, new
        self._place, self._owner, self._tally = place, owner, tally

    def paired_fields(self) -> list[tuple[Field, Field]]:
        """Return the pairs of fields to compare, with the spares that both sides keep."""
        old, new = self._old, self._new
        names = pair_fields(old, new)
        for which, layout, paired in (("old", old, set(names)), ("new", new, set(names.values()))):
            for name in (name for name in layout.fields if name not in paired):
                self._differ("field", name, f"only the {which} side has this field")
        pairs = [(old.fields[a], new.fields[b]) for a, b in names.items()]
        for pair in pairs:
            self._compare_names(*pair)
            self._compare_units(*pair)
            self._compare_conversions(*pair)
        kept = [(spare, spare) for spare in old.spares if spare in new.spares]
        self._tally.explain("dropped spares", len(old.spares) - len(kept))
        return pairs + kept

    def _differ(self, code: str, name: str, message: str, old: Any = None, new: Any = None) -> None:
        self._tally.add(
            replace(self._place, code=code, field=name, message=message, old=old, new=new)
        )

    def _compare_names(self, old: Field, new: Field) -> None:
        if old.name == new.name:
            return
        paired_by = _paired_by(old, new)
        rename = Rename(self._owner, self._place.table, old.name, new.name, paired_by)
        self._tally.renames[rename] = 1
        if paired_by == "position" and (
            rival := better_matching_field(new.name, old.name, tuple(self._old.fields))
        ):
            message = f"its new name belongs better to {rival}"
            self._differ("name", old.name, message, old.name, new.name)
        else:
            self._tally.explain("renamed fields")

    def _compare_units(self, old: Field, new: Field) -> None:
        was, now = (field.unit if is_given(field.unit) else None for field in (old, new))
        if was and now:
            if same_unit(was, now):
                self._tally.explain("respelt units", was != now)
            else:
                self._differ("unit", old.name, "has another unit", was, now)
        elif was and not is_dimensionless(was):
            message = f"{old.name} has lost its unit, {was}"
            self._tally.warnings.append(Finding("dropped-unit", self._owner, message, "warning"))
        elif now and not is_dimensionless(now):
            self._tally.omit("units that only the new side gives", f"{old.name} in {now}")

    def _compare_conversions(self, old: Field, new: Field) -> None:
        was, now = (
            (field.scale, field.value_offset) if field.is_scaling_known else "unknown"
            for field in (old, new)
        )
        if was != now and (was, now) != ("unknown", (1, 0)):  # PDS4 has no word for unknown
            self._differ("label", old.name, "its scaling differs", was, now)
        if old.items == new.items and old.shape != new.shape:
            before, after = (tuple(n for n in field.shape if n > 1) for field in (old, new))
            if before != after and before[1:] and after[1:]:
                self._differ("label", old.name, "its array has another shape", before, after)


def _paired_by(old: Field, new: Field) -> Literal["spelling", "alias", "position"]:
    """Return the evidence by which two fields of different names were paired.

    The aliases of a migrated field are no evidence: reading gave it those by its position.
    """
    if bare_name(old.name) == bare_name(new.name):
        return "spelling"
    return "alias" if bare_name(new.name) in map(bare_name, old.aliases) else "position"


def type_changes(old: Field, new: Field) -> list[str]:
    """Return what explains a change of type, provided that all values are equal."""
    a, b = old.encoding, new.encoding
    forms = {a.form, b.form}
    changes = (
        ["byte order"] if a.is_plain and b.is_plain and a.size > 1 and a.order != b.order else []
    )
    if forms == {"int", "uint"}:
        changes.append("signedness, with equal values")
    elif forms == {"vax", "float"}:
        changes.append("VAX reals as IEEE")
    elif len(forms) > 1 or (a.size, a.base) != (b.size, b.base):
        changes.append("another type, with equal values")
    return changes


def type_name(field: Field) -> str:
    """Return a field's type as a message shows it, with its byte order or base."""
    encoding = field.encoding
    if encoding.is_plain and encoding.size > 1:
        return f"{'big' if encoding.order == '>' else 'little'}-endian {encoding}"
    return str(encoding) if encoding.base == 10 else f"{encoding} in base {encoding.base}"


class _Fit(NamedTuple):
    """The words of a new name that an old one has too, and what share of the old one they are."""

    shared: frozenset[str]
    share: float


@lru_cache(maxsize=1024)
def better_matching_field(new_name: str, own: str, old_names: tuple[str, ...]) -> str | None:
    """Return the one of `old_names`, if any, that `new_name` fits better than it fits `own`."""
    words = _words(new_name)
    fits = {name: _fit(words, _words(name)) for name in old_names}
    users = Counter(word for fit in fits.values() for word in fit.shared)

    def weight(fit: _Fit) -> float:
        """Weigh the shared words; one that many fields have says little."""
        return sum(1 / users[word] for word in sorted(fit.shared))

    def is_better(rival: _Fit, ours: _Fit) -> bool:
        if all(map(str.isdigit, rival.shared)):
            return False
        if rival.share == 1 and rival.shared >= ours.shared:  # it holds the rival's whole name
            return rival.shared > ours.shared or (
                ours.share < 1 and len(rival.shared) == len(words)
            )
        if ours.share == 1 or 2 * len(rival.shared) < len(words):
            return False
        is_rarer = weight(rival) > weight(ours) and rival.share >= max(ours.share, 0.5)
        return rival.shared > ours.shared or is_rarer

    rivals = [name for name, fit in fits.items() if name != own and is_better(fit, fits[own])]
    return max(rivals, key=lambda name: (weight(fits[name]), fits[name].share), default=None)


def _words(name: str) -> list[str]:
    words = (word.upper() for word in _WORD.findall(name))
    return list(dict.fromkeys(_SHORT_FORMS.get(w, w) for w in words if w not in _FILLERS))


def _fit(new: Sequence[str], old: Sequence[str]) -> _Fit:
    matches = [(a, b) for a in new for b in old if _is_alike(a, b)]
    return _Fit(frozenset(a for a, _ in matches), len({b for _, b in matches}) / max(len(old), 1))


@lru_cache(maxsize=2**16)
def _is_alike(first: str, second: str) -> bool:
    """Return whether two words are one: shortened (LAT), plural or misspelt (SPACECDRAFT)."""
    short, long = sorted((first, second), key=len)
    if len(short) < 3 or short.isdigit():
        return short == long
    return long.startswith(short) or SequenceMatcher(None, short, long).ratio() >= 0.87
