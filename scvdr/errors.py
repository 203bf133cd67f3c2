"""One way to report a fault: a `Finding`, which is raised, warned of or collected."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Literal

from scvdr.codes import CODES, Trait

Severity = Literal["error", "warning"]
_NOT_CALLERS = ("scvdr", "contextlib", "functools")  # the last two only pass our calls on


@dataclass(frozen=True)
class Finding:
    """A fault and its place. Records and lines count from 1; bytes are offsets from 0."""

    code: str
    path: str
    message: str
    severity: Severity = "error"
    record: int | None = None
    byte: int | None = None
    line: int | None = None

    def __str__(self) -> str:
        places = (("line", self.line), ("record", self.record), ("byte", self.byte))
        place = " at ".join(f"{word} {number:,}" for word, number in places if number is not None)
        return ": ".join(part for part in (self.path, place, self.message) if part)

    @property
    def advice(self) -> str:
        """What to do about findings of this code."""
        return CODES[self.code].advice if self.code in CODES else ""

    def has(self, traits: Trait) -> bool:
        """Return whether the table of codes gives this finding any of these traits."""
        return self.code in CODES and bool(CODES[self.code].traits & traits)

    def adding(self, advice: str) -> Finding:
        """Return the same finding with one more sentence."""
        stop = "" if self.message.endswith((".", "?")) else "."
        return replace(self, message=f"{self.message}{stop} {advice}")


class ScvdrError(Exception):
    """Base of every error that bad input causes. `finding` holds its code and place."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding

    def __str__(self) -> str:
        return str(self.finding)


class SalvageableError(ScvdrError):
    """A file is damaged, but some records are whole.

    Only the exception advises salvage. Its finding also reaches jobs that have no such option.
    """

    def __str__(self) -> str:
        return str(self.finding.adding("Use --salvage (salvage=True) to read what is left."))


class UnknownNameError(ScvdrError, KeyError):
    """No product, table, column or parameter has the name asked for."""


class MissingExtraError(ScvdrError, ImportError):
    """An optional library is not installed."""


class ScvdrWarning(UserWarning):
    """The values are as stored, but something about the input deserves a look."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


def error(
    code: str,
    path: object,
    message: str,
    *,
    record: int | None = None,
    byte: int | None = None,
    line: int | None = None,
) -> ScvdrError:
    """Return an error to raise."""
    return ScvdrError(Finding(code, str(path), message, "error", record, byte, line))


def bad_request(message: str, path: object = "") -> ScvdrError:
    """Return the error for a fault in what was asked for, rather than in a file."""
    return error("bad-request", path, message)


def os_error(path: object, cause: OSError) -> ScvdrError:
    """Return the system's complaint about a path, as our error."""
    code = "missing-file" if isinstance(cause, FileNotFoundError) else "io-error"
    return error(code, path, (cause.strerror or str(cause)).lower())


def unknown_name(what: str, name: object, known: Iterable[str], path: object) -> UnknownNameError:
    """Return an error for a failed look-up, which lists the nearest names."""
    names = {each.upper(): each for each in known}
    wanted = str(name).upper()
    near = [each for each in names if wanted in each] + difflib.get_close_matches(wanted, names)
    shown = ", ".join(names[each] for each in list(dict.fromkeys(near or names))[:8])
    hint = f"Nearest: {shown}" if near else f"There {'are ' + shown if names else 'is none'}"
    more = ", ..." if not near and len(names) > 8 else "."
    message = f"no {what} named {name!r}. {hint}{more}"
    return UnknownNameError(Finding("unknown-name", str(path), message))


# `warnings.catch_warnings` is not safe in threads, and executors may run tasks in them.
_collector: ContextVar[list[Finding] | None] = ContextVar("collector", default=None)


def warn(finding: Finding) -> None:
    """Hand the finding to `collect_warnings` if that is active, else issue a `ScvdrWarning`."""
    finding = replace(finding, severity="warning")
    collected = _collector.get()
    if collected is None:
        warnings.warn(ScvdrWarning(finding), stacklevel=_callers_level())
    elif finding not in collected:
        collected.append(finding)


def _callers_level() -> int:
    """Return how many frames above `warn` the line lies that called into this package."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_CALLERS:
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def collect_warnings() -> Iterator[list[Finding]]:
    """Gather this thread's warnings in a list instead of issuing them."""
    collected: list[Finding] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)


def plural(count: int, noun: str) -> str:
    """Return a count with its noun, such as '1 record' or '1,024 records'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
