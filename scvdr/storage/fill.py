"""What rescue tools write where they cannot read a disc: zeros, or one short pattern.

Data can look the same. But fill starts and stops exactly where sectors do, and data hardly ever
does. So a run with sharp edges is bad, and one that carries on past an edge is only doubtful.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from scvdr.errors import Finding, plural
from scvdr.storage.flaws import Buffer, FileContents, Flaw, merged, without
from scvdr.storage.flaws import Span as Span
from scvdr.storage.names import clean_name

SECTOR = 2048
LONGEST_PATTERN = 64
ZEROS = b"\0"
# What we write ourselves in place of lost bytes: unlike zeros, it can never pass for data.
LOST_SECTOR = b"**LOST SECTOR**\n" * (SECTOR // 16)


# dvdisaster writes this line, and then a description, in place of a sector that it cannot read.
_PLACEHOLDER = b"dvdisaster dead sector marker\n"
SCAN_BYTES = 8 * 2**20

_FEW_SECTORS = 4
_EDGE = 4  # a pattern carries on past an edge if this many bytes there continue it
_SHORTEST_TAIL = 32  # fewer bytes in a file's last sector repeat themselves too easily
_NUMBER_SIZES = (2, 4, 8)
# Text with a grammar, which never lets it repeat one pattern for long.
_STRICT_TEXT = (".LBL", ".FMT", ".CAT", ".SFD", ".XML", ".LBLX", "INDEX.TAB")
_TEXT = (*_STRICT_TEXT, ".TXT", ".ASC", ".CSV", ".H", ".C", ".MAK", ".TEX")
_SAYS_SO = re.compile(rb"(?i:bad|sector|unread|rescue)|\xde\xad\xbe\xef|\xba\xad\xf0\x0d")
_PRINTABLE = re.compile(rb"[ -~\s]+")
_LABEL_END = re.compile(rb"[\r\n]END\s*\Z")
_PDS4_PADDING = [struct.pack(form, 999999.0) for form in (">f", "<f", ">d", "<d")]
_TEXT_PADDING = re.compile(rb"\^+|[\s,]*(999999(\.0*)?[\s,]*)*")
# A column of equal numbers in a text table, or a label's own signs, which its parser judges.
_OWN_TEXT = re.compile(rb"(?=.*[ ,])(?=.*\d)[\s,\d.+\-eE]+|[ -~\s]*[=({][ -~\s]*", re.DOTALL)
_CARETS = int.from_bytes(b"^" * 8)
_PLACEHOLDER_WORD = np.frombuffer(_PLACEHOLDER, np.uint64, 1)[0]


class FileBytes(Protocol):
    """A file's bytes, in memory or read as they are sliced."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> Buffer: ...


@dataclass(frozen=True)
class _FillRun:
    """Sectors in a row that repeat one pattern."""

    start: int
    stop: int
    pattern: bytes


def holds_text(name: str) -> bool:
    """Return whether a file of this name is text, which has no zeros of its own."""
    return clean_name(name).upper().endswith(_TEXT)


def with_fill(stored: FileContents, path: str) -> FileContents:
    """Return a whole file with the flaws that its store knows of, and any other fill."""
    bad = merged(stored.bad)
    new_flaws = [
        replace(flaw, start=start, stop=stop, finding=_moved(flaw, (start, stop), stored.data))
        for flaw in find_fill(stored.data, path)
        for start, stop in without([flaw.span], bad)
    ]
    return FileContents(
        stored.data, tuple(sorted([*stored.flaws, *new_flaws], key=lambda f: f.start))
    )


def find_fill(data: FileBytes, path: str, within: Span | None = None) -> list[Flaw]:
    """Return the fill in a file, or all of it that touches the bytes `within`."""
    start, stop = within or (0, len(data))
    is_text = holds_text(path)
    is_strict = is_text and clean_name(path).upper().endswith(_STRICT_TEXT)
    is_small = is_strict and _SHORTEST_TAIL <= len(data) < SECTOR
    if is_small and (only := pattern_of(bytes(data[:]))):
        runs = [_FillRun(0, len(data), only)]
    else:
        runs = _runs(data, is_text, start, stop)
    flaws = []
    for run in runs:
        if _is_own_text(run, path) or (is_text and _pads_text(data, run)):
            continue
        finding = _describe(
            (run.start, run.stop), run.pattern, path, is_strict or _is_bad(data, run, is_text)
        )
        flaws.append(Flaw(run.start, run.stop, finding, says_it_is_fill(run.pattern)))
    return [flaw for flaw in flaws if flaw.touches(start, stop)]


def as_error(flaw: Flaw, data: Buffer) -> Flaw:
    """Return doubtful fill as bad, for a caller that knows that no data could look like it."""
    return flaw if flaw.is_bad else replace(flaw, finding=_moved(flaw, flaw.span, data, True))


def _moved(flaw: Flaw, span: Span, data: Buffer, is_bad: bool = False) -> Finding:
    """Return the finding for a part of a run of fill."""
    pattern = pattern_of(bytes(data[flaw.start : min(flaw.start + SECTOR, flaw.stop)])) or ZEROS
    return _describe(span, pattern, flaw.finding.path, is_bad or flaw.is_bad)


def filled_sectors(data: Buffer) -> dict[int, bytes]:
    """Return `pattern_of` each whole sector that has one, by the sector's number."""
    count = len(data) // SECTOR
    if count <= _FEW_SECTORS:  # as in a label, where numpy's sieve costs more than it saves
        sectors = (bytes(data[n * SECTOR : (n + 1) * SECTOR]) for n in range(count))
        return {n: pattern for n, pattern in enumerate(map(pattern_of, sectors)) if pattern}
    words = np.frombuffer(data, np.uint64, count * SECTOR // 8).reshape(count, SECTOR // 8)
    placeholders = np.flatnonzero(words[:, 0] == _PLACEHOLDER_WORD)
    found, earlier, pattern = {}, b"", None
    for number in sorted([*_suspects(words).tolist(), *placeholders.tolist()]):
        sector = bytes(data[number * SECTOR : (number + 1) * SECTOR])
        if sector != earlier:  # most sectors of a run are alike
            earlier, pattern = sector, pattern_of(sector)
        if pattern:
            found[number] = pattern
    return found


def pattern_of(sector: bytes) -> bytes | None:
    """Return the marker that these bytes start with, or the short pattern that they repeat.

    The archive's own padding is no such pattern.
    """
    if sector.startswith(_PLACEHOLDER):
        return _PLACEHOLDER
    probe = sector[: min(2 * LONGEST_PATTERN, (len(sector) + 1) // 2)]
    size = sector.find(probe, 1, LONGEST_PATTERN + len(probe))
    if size < 0 or sector[size:] != sector[:-size]:
        return None
    return None if _is_padding(sector[:size]) else sector[:size]


def _suspects(words: NDArray[np.uint64]) -> NDArray[np.intp]:
    """Return the sectors that may repeat a pattern. This is all that a clean file costs.

    A pattern of n bytes also repeats every n words. So a sector's first word comes again soon,
    and its first stretch holds every word that it has, and hence the greatest one.
    """
    first = words[:, :1]
    comes_again = (words[:, 1 : LONGEST_PATTERN + 1] == first).any(axis=1)
    suspects = np.flatnonzero(comes_again & (first[:, 0] != _CARETS))
    if not suspects.size:
        return suspects
    greatest = words[suspects, :LONGEST_PATTERN].max(axis=1)
    is_alike = greatest == words[suspects, -LONGEST_PATTERN:].max(axis=1)  # a quick first sieve
    suspects, greatest = suspects[is_alike], greatest[is_alike]
    alike: NDArray[np.intp] = suspects[words[suspects].max(axis=1) == greatest]
    return alike


def _is_padding(pattern: bytes) -> bool:
    """Return whether a pattern is carets, blanks or PDS4's 999999.0, from any of their bytes on."""
    if pattern == ZEROS:
        return False
    twice = pattern * 2
    if any(len(each) == len(pattern) and each in twice for each in _PDS4_PADDING):
        return True
    start = max(twice.find(b"999999"), 0)
    return _TEXT_PADDING.fullmatch(twice[start : start + len(pattern)]) is not None


def _scan(data: FileBytes, first: int, last: int) -> list[_FillRun]:
    """Return the runs among the sectors from `first` up to `last`, in bounded memory."""
    runs: list[_FillRun] = []
    for number in range(first, last, SCAN_BYTES // SECTOR):
        offset = number * SECTOR
        found = filled_sectors(data[offset : min(offset + SCAN_BYTES, last * SECTOR)])
        sectors = ((offset + index * SECTOR, pattern) for index, pattern in found.items())
        runs += _joined(_FillRun(start, start + SECTOR, pattern) for start, pattern in sectors)
    return runs


def _joined(pieces: Iterable[_FillRun]) -> list[_FillRun]:
    """Join the pieces, which are in order, where one carries on the pattern of the last."""
    runs: list[_FillRun] = []
    for piece in pieces:
        if runs and runs[-1].stop == piece.start and _is_turn_of(piece.pattern, runs[-1].pattern):
            runs[-1] = _FillRun(runs[-1].start, piece.stop, runs[-1].pattern)
        else:
            runs.append(piece)
    return runs


def _runs(data: FileBytes, is_text: bool, start: int, stop: int) -> list[_FillRun]:
    """Return the runs in a range of bytes. Each is followed to its ends, wherever those lie."""
    whole, step = len(data) // SECTOR, 64
    first, last = max(min(start // SECTOR, whole - 1), 0), min(-(-stop // SECTOR), whole)
    runs = _scan(data, first, last)
    while first > 0 and runs and runs[0].start == first * SECTOR:
        runs = _scan(data, max(first - step, 0), first) + runs
        first = max(first - step, 0)
    while last < whole and runs and runs[-1].stop == last * SECTOR:
        runs += _scan(data, last, min(last + step, whole))
        last = min(last + step, whole)
    if last == whole:
        before = runs[-1].pattern if runs and runs[-1].stop == whole * SECTOR else None
        if tail := _tail_pattern(data, before, is_text):
            runs.append(_FillRun(whole * SECTOR, len(data), tail))
    return _joined(runs)


def _tail_pattern(data: FileBytes, before: bytes | None, is_text: bool) -> bytes | None:
    """Return the fill in a file's last, partial sector. It is short, so it needs more evidence."""
    start = len(data) // SECTOR * SECTOR
    tail = bytes(data[start:])
    if not tail:
        return None
    if before and tail in before * (len(tail) // len(before) + 2):
        return before
    for marker in (LOST_SECTOR, _PLACEHOLDER):
        if len(tail) >= _EDGE and marker.startswith(tail):
            return pattern_of(marker)
    if is_text and not tail.strip(ZEROS):
        return ZEROS
    pattern = pattern_of(tail) if len(tail) >= _SHORTEST_TAIL else None
    if pattern is None or says_it_is_fill(pattern):
        return pattern
    starts_sharply = start > 0 and not _carries_on_before(data, _FillRun(start, len(data), pattern))
    return pattern if starts_sharply else None


def _is_turn_of(pattern: bytes, other: bytes) -> bool:
    """Return whether one pattern is a rotation of the other, as where fill crosses a sector."""
    return len(pattern) == len(other) and pattern in other * 2


def _carries_on_before(data: FileBytes, run: _FillRun) -> bool:
    return run.start > 0 and data[run.start - _EDGE : run.start] == (run.pattern * _EDGE)[-_EDGE:]


def _carries_on_after(data: FileBytes, run: _FillRun) -> bool:
    after = bytes(data[run.stop : run.stop + _EDGE])
    last_turn = bytes(data[run.stop - len(run.pattern) : run.stop])
    return bool(after) and (last_turn * _EDGE).startswith(after)


def _is_own_text(run: _FillRun, path: str) -> bool:
    is_text = holds_text(path) or clean_name(path).upper().endswith(".TAB")
    return is_text and bool(_OWN_TEXT.fullmatch(run.pattern)) and not _SAYS_SO.search(run.pattern)


def _pads_text(data: FileBytes, run: _FillRun) -> bool:
    """Return whether a run is the zeros with which some systems fill a text file's last block."""
    if run.pattern != ZEROS or run.stop < len(data):
        return False
    before = bytes(data[max(run.start - 128, 0) : run.start])
    return before.endswith(ZEROS * 2) or _LABEL_END.search(before) is not None


def _is_bad(data: FileBytes, run: _FillRun, is_text: bool) -> bool:
    if says_it_is_fill(run.pattern) and not _carries_on_before(data, run):
        return True
    if is_text and not _PRINTABLE.fullmatch(run.pattern):
        return True
    is_whole_file = run.stop - run.start == len(data)
    if is_whole_file or _carries_on_before(data, run) or _carries_on_after(data, run):
        return False
    if run.pattern == ZEROS:  # common in data, so both edges must be there to see
        return run.start > 0 and run.stop < len(data)
    return is_text or len(run.pattern) not in _NUMBER_SIZES


def _describe(span: Span, pattern: bytes, path: str, is_bad: bool) -> Finding:
    start, stop = span
    sectors = plural(-(-(stop - start) // SECTOR), "sector")
    message = (
        f"{sectors} of {_spelt(pattern)}, up to byte {stop:,}, "
        "as a rescue tool writes where it cannot read the disc"
    )
    if is_bad:
        code = "zeroed-sector" if pattern == ZEROS else "filled-sector"
        return Finding(code, path, message, byte=start)
    code = "zero-run" if pattern == ZEROS else "pattern-run"
    own = "a sparse array's own zeros" if pattern == ZEROS else "an array of equal values"
    return Finding(code, path, f"{message}. They may be {own}", "warning", byte=start)


def _spelt(pattern: bytes) -> str:
    if pattern == ZEROS:
        return "zeros"
    if pattern == _PLACEHOLDER:
        return "dvdisaster's placeholder"
    is_words = len(pattern) > 2 and _PRINTABLE.fullmatch(pattern)
    return f"{pattern.decode()!r} repeated" if is_words else f"0x{pattern.hex().upper()} repeated"


def with_lost_marked(stored: FileContents) -> Buffer:
    """Return a file's bytes with the bad ones marked as lost, so that a copy still shows them."""
    if not stored.bad:
        return stored.data
    data = bytearray(stored.data)
    for start, stop in stored.bad:
        for first in range(max(start, 0), min(stop, len(data)), SECTOR):
            size = min(SECTOR, stop - first, len(data) - first)
            data[first : first + size] = LOST_SECTOR[:size]
    return bytes(data)


def says_it_is_fill(pattern: bytes) -> bool:
    """Return whether a pattern is one that only a rescue tool would write, such as `BAD SECTOR`."""
    return _SAYS_SO.search(pattern * 2) is not None
