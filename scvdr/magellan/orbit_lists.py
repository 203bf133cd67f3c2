"""Many orbits in few characters."""

from collections.abc import Iterable
from itertools import groupby


def orbit_list(orbits: Iterable[int]) -> str:
    """As --orbits takes them: "376-399,412"."""
    ranked = enumerate(sorted(set(orbits)))
    runs = ([orbit for _, orbit in run] for _, run in groupby(ranked, lambda p: p[1] - p[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)
