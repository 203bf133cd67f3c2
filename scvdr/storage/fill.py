"""What rescue tools write where they cannot read a disc."""

import numpy as np

from scvdr.errors import Finding, plural
from scvdr.storage.base import Buffer

SECTOR = 2048
_WORD = 4

Span = tuple[int, int]


def zeroed_sectors(data: Buffer) -> list[Span]:
    """The runs of whole sectors that hold only zeros."""
    sectors = np.frombuffer(data, np.uint64, len(data) // SECTOR * SECTOR // 8)
    sectors = sectors.reshape(-1, SECTOR // 8)
    suspects = np.flatnonzero(sectors[:, 0] == 0)
    runs: list[Span] = []
    for sector in suspects[~sectors[suspects].any(axis=1)].tolist():
        start = runs.pop()[0] if runs and runs[-1][1] == sector * SECTOR else sector * SECTOR
        runs.append((start, (sector + 1) * SECTOR))
    return runs


def has_sharp_edges(data: Buffer, run: Span) -> bool:
    """Whether the zeros end where the sectors do, which a sparse matrix's own zeros rarely do."""
    start, stop = run
    return any(data[max(start - _WORD, 0) : start]) and any(data[stop : stop + _WORD])


def describe_zeros(run: Span, path: str) -> Finding:
    start, stop = run
    message = (
        f"{plural((stop - start) // SECTOR, 'sector')} of zeros, up to byte {stop:,}, "
        "as a rescue tool writes where it cannot read the disc"
    )
    return Finding("zeroed-sector", path, message, byte=start)
