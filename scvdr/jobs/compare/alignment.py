"""Which record became which, where some were lost, added or moved."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise

Pair = tuple[int, int]


@dataclass(frozen=True)
class Alignment:
    """Indexes of old and new records. The `moved` pairs are among the `pairs`."""

    pairs: list[Pair]
    moved: list[Pair]
    lost: list[int]
    extra: list[int]


def align(old: Sequence[Hashable], new: Sequence[Hashable], *, pairs_the_rest: bool) -> Alignment:
    """Match equal keys. The records that are left between two matches may pair up in order."""
    stayed = {i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a == b}
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for j, key in enumerate(new):
        if j not in stayed:
            waiting[key].append(j)
    matches = [
        (i, i if i in stayed else waiting[key].popleft())
        for i, key in enumerate(old)
        if i in stayed or waiting[key]
    ]
    in_order = _longest_rising(matches)
    matched_old, matched_new = {i for i, _ in matches}, {j for _, j in matches}
    pairs, lost, extra = list(matches), [], []
    for (i0, j0), (i1, j1) in pairwise([(-1, -1), *in_order, (len(old), len(new))]):
        left = [i for i in range(i0 + 1, i1) if i not in matched_old]
        right = [j for j in range(j0 + 1, j1) if j not in matched_new]
        paired = min(len(left), len(right)) if pairs_the_rest else 0
        pairs += zip(left[:paired], right[:paired], strict=True)
        lost += left[paired:]
        extra += right[paired:]
    return Alignment(sorted(pairs), sorted(set(matches) - set(in_order)), lost, extra)


def _longest_rising(matches: list[Pair]) -> list[Pair]:
    """The most matches that keep their order on both sides."""
    tails: list[int] = []
    lengths = []
    for _, j in matches:
        length = bisect_left(tails, j)
        tails[length : length + 1] = [j]
        lengths.append(length)
    chain: list[Pair] = []
    for match, length in zip(reversed(matches), reversed(lengths), strict=True):
        if length == len(tails) - len(chain) - 1:
            chain.append(match)
    return chain[::-1]
