"""Text out: results to stdout, notes and progress to stderr."""

from __future__ import annotations

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TextIO

import click

from scvdr.codes import Trait
from scvdr.errors import Finding
from scvdr.table.serialize import jsonable

if TYPE_CHECKING:
    from scvdr.batch.report import JobReport, OutputReport
    from scvdr.batch.runner import Progress

_ROWS_MEASURED = 200
_NARROWEST = 40


def printable(text: str) -> str:
    """Return text with its control characters spelt out, so that no terminal obeys them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    stream.write(printable(text).encode(encoding, "backslashreplace").decode(encoding) + "\n")


def say(text: str = "") -> None:
    """Print a line of the result, to stdout."""
    _write(text, sys.stdout)


def note(text: str) -> None:
    """Print a warning or an error, to stderr."""
    _write(f"scvdr: {text}", sys.stderr)


def say_json(value: Any) -> None:
    """Print a value as one line of strict JSON."""
    say(json.dumps(jsonable(value), allow_nan=False))


def terminal_width() -> int | None:
    """Return the terminal's width; None for a pipe or a file, whose reader may be a program."""
    columns = shutil.get_terminal_size((0, 0)).columns
    is_shown = sys.stdout.isatty() or "COLUMNS" in os.environ
    return max(columns, _NARROWEST) if is_shown and columns else None


def table_width(rows: Iterable[Sequence[Any]]) -> int:
    """Return how long the lines of `say_table` would be."""
    return sum(width + 2 for width in _widths(list(islice(rows, _ROWS_MEASURED)))) - 2


def _widths(rows: list[Sequence[Any]]) -> list[int]:
    return [max(len(_cell(value)) for value in column) for column in zip(*rows, strict=True)]


def say_table(rows: Iterable[Sequence[Any]], indent: str = "", width: int | None = None) -> None:
    """Print aligned columns, with numbers to the right. The first rows set the widths.

    A line longer than `width` is folded, so that no digit is lost.
    """
    rest = iter(rows)
    first = list(islice(rest, _ROWS_MEASURED))
    widths, columns = _widths(first), zip(*first, strict=True)
    is_number = [any(isinstance(value, int | float) for value in column[1:]) for column in columns]
    for row in chain(first, rest):
        cells = zip(map(_cell, row), widths, is_number, strict=True)
        line = "  ".join(c.rjust(size) if right else c.ljust(size) for c, size, right in cells)
        line = indent + line.rstrip()
        is_long = width is not None and len(line) > width
        for part in _folded(line, width or 0) if is_long else [line]:
            say(part)


def _folded(line: str, width: int) -> list[str]:
    return textwrap.wrap(line, width, subsequent_indent=" " * 6, break_on_hyphens=False)


def say_pairs(pairs: Iterable[tuple[str, Any]], indent: str = "", width: int | None = None) -> None:
    """Print names and values as two columns."""
    say_table(((name, _cell(value)) for name, value in pairs), indent, width)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return str(value)
    return "-" if value is None else printable(str(jsonable(value)))


def suggest_salvage(failures: Sequence[Finding]) -> None:
    """Advise --salvage, if it would help and the running command has that option."""
    is_available = click.get_current_context().params.get("salvage") is False
    if is_available and any(failure.has(Trait.SALVAGE) for failure in failures):
        note("--salvage keeps what is left of damaged files")


def note_failures(failures: Sequence[Finding]) -> None:
    """List what failed, and exit with 1 if anything did."""
    for failure in failures:
        note(f"failed: {failure}")
    suggest_salvage(failures)
    if failures:
        raise SystemExit(1)


def note_account(account: JobReport) -> None:
    """List what was passed over and what failed, and exit with 1 if anything failed."""
    for name in account.passed_over:
        note(f"passed over: {name}")
    note_failures(account.failures)


def finish(report: JobReport, as_json: bool) -> None:
    """Print a job's verdict or its JSON, list what it left out, and exit with 1 if that failed."""
    say(report.to_json() if as_json else report.verdict)
    note_account(report)


def say_written(report: OutputReport, as_json: bool) -> None:
    """Finish a job that fills a folder, and say so if it found nothing to write."""
    if not (report.written or report.skipped or report.failures):
        note("the selection is empty: nothing matches")
    finish(report, as_json)


@contextmanager
def progress_bar(unit: str) -> Iterator[Progress | None]:
    """Yield the callback of a progress bar on a terminal, and None elsewhere."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would keep workers from being forked
    with tqdm(unit=f" {unit}", leave=False, dynamic_ncols=True) as bar:

        def advance(done: int, total: int) -> None:
            if done == 0 or bar.total != total:
                bar.reset(total)
            bar.update(done - bar.n)

        yield advance
