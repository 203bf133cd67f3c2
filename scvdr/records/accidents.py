"""The usual accidents that befall a file, known by their traces."""

import re

import numpy as np

from scvdr.errors import Finding, plural
from scvdr.records import sfdu
from scvdr.records.layout import Buffer

SECTOR = 2048
_WORD = 4
_HTML = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", re.I)
_FIRST_KEYWORD = re.compile(sfdu.KEYWORDS + rb"[ -~]*([\r\n]+)[A-Z]")
_SNIFF_BYTES = 512

Span = tuple[int, int]


def wrong_content(data: bytes, path: str) -> Finding | None:
    """A finding if a file holds nothing, or a web page."""
    if not data:
        return Finding("cut-off", path, "the file is empty, as a failed download leaves it")
    if _HTML.match(data[:_SNIFF_BYTES]):
        message = "this is an HTML page, probably a server's error page saved as the file"
        return Finding("html-page", path, message)
    return None


def _line_end(data: Buffer) -> bytes | None:
    """How the first keyword line of an SFDU file ends."""
    ending = _FIRST_KEYWORD.match(bytes(data[:_SNIFF_BYTES]), sfdu.LABEL_BYTES)
    return ending[1] if ending else None


def has_swapped_line_ends(data: Buffer) -> bool:
    """Whether CR became LF or LF became CR, which changes values without moving a byte."""
    return _line_end(data) in (b"\n\n", b"\r\r", b"\n\r")


def text_mode_transfer(data: bytes, path: str) -> Finding | None:
    """A finding if the line ends in an SFDU file show that it was copied as text."""
    was_changed = _line_end(data) not in (None, b"\r\n")
    # A careful converter leaves CRLF alone, but still turns each lone LF in the data into one.
    growth = len(data) % sfdu.BLOCK_BYTES
    has_grown = data.endswith(sfdu.PADDING * 8) and 0 < growth <= data.count(b"\r\n") - 8
    if was_changed or (has_grown and data.count(b"\n") == data.count(b"\r\n")):
        message = "a text-mode transfer has changed its line-end bytes; copy it again as binary"
        return Finding("text-mode", path, message)
    return None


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
