"""Whether a field's new name would mislead: whether it belongs better to another field."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_FILLERS = frozenset(
    "AT BY COL COLUMN DATA FIELD FIELDS FOR GROUP IN NAME NEW OF OLD THE TO VALUE VALUES".split()  # noqa: SIM905
)
_SHORT_FORMS = {"LNG": "LONGITUDE", "NO": "NUMBER", "SC": "SPACECRAFT"}


class _Fit(NamedTuple):
    """The words of a new name that an old one has too, and what share of the old one they are."""

    shared: frozenset[str]
    share: float


@lru_cache(maxsize=1024)
def rightful_owner(new_name: str, own: str, old_names: tuple[str, ...]) -> str | None:
    """The one of `old_names` that `new_name` fits better than it fits `own`, if there is one."""
    words = _words(new_name)
    fits = {name: _fit(words, _words(name)) for name in old_names}
    users = Counter(word for fit in fits.values() for word in fit.shared)

    def weight(fit: _Fit) -> float:
        """A word that many fields share says little."""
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
    """The same word, a short form (LAT), a plural, or a misspelling (SPACECDRAFT)."""
    short, long = sorted((first, second), key=len)
    if len(short) < 3 or short.isdigit():
        return short == long
    return long.startswith(short) or SequenceMatcher(None, short, long).ratio() >= 0.87
