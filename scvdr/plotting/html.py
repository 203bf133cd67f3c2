"""The HTML reports of `check` and `compare`."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar

from scvdr.batch.outputs import new_result
from scvdr.errors import Finding, bad_request, plural
from scvdr.version import VERSION

Item = TypeVar("Item")

# These keep the page small however much is wrong. The JSON has the rest.
ROWS_OF_A_CAUSE = 100
ROWS_OF_A_LIST = 1000
_LONGEST_TEXT = 400

Look = Literal["good", "doubt", "bad", "gone", "idle"]

_BEST_FIRST = ("good", "idle", "doubt", "gone", "bad")
# Orbits in all, up to which a strip is so many orbits wide and labels each nth of them.
_SCALES = {"large": (60, 20, 1), "medium": (500, 50, 5), "small": (float("inf"), 100, 10)}

_LOOKS: dict[str, Look] = {"clean": "good", "warnings": "doubt", "errors": "bad", "missing": "gone"}


@dataclass(frozen=True)
class Run:
    """What was run on what, and when.

    Attributes:
        sources: The paths or URLs under each heading, such as "old" and "new".
        date: The time in UTC, as ISO 8601.
        release: The release of scvdr.
        command: The command line, or the call in Python.
    """

    sources: dict[str, list[str]]
    date: str
    release: str
    command: str | None

    @classmethod
    def now(cls, sources: Mapping[str, Iterable[object]], command: str | None = None) -> Run:
        """Describe a run that happens now."""
        named = {heading: list(map(str, paths)) for heading, paths in sources.items()}
        return cls(named, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", VERSION, command)


def check_target(path: str | os.PathLike[str]) -> Path:
    """Return a report's path, or refuse it. The suffix keeps a slip from overwriting an input."""
    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm") or target.is_dir():
        raise bad_request("a report is a file whose name ends in .html", path)
    return target


def varied(items: Sequence[Item], likeness: Callable[[Item], Hashable]) -> list[Item]:
    """Choose the items to show of one cause, in order, so that no common sort hides a rare one."""
    sorts: defaultdict[Hashable, list[int]] = defaultdict(list)
    for index, item in enumerate(items):
        sorts[likeness(item)].append(index)
    in_turns = chain.from_iterable(zip_longest(*sorts.values()))
    chosen = islice((index for index in in_turns if index is not None), ROWS_OF_A_CAUSE)
    return [items[index] for index in sorted(chosen)]


def write_page(path: str | os.PathLike[str], template: str, **facts: Any) -> None:
    """Fill in a template. Whatever it is given is escaped, and so stays text."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": "{:,}".format, "plural": plural, "brief": _brief}
    page = templates.get_template(template).render(longest_list=ROWS_OF_A_LIST, **facts)
    with new_result(check_target(path)) as draft:
        draft.write_bytes(page.encode("utf-8", "backslashreplace"))


def _brief(value: object) -> str:
    """Shorten a file's text in its middle, and spell out its control characters."""
    text = "" if value is None else str(value)
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT // 2]} … {text[-_LONGEST_TEXT // 2 :]}"
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Placed(Protocol):
    """A product's result, as the grid of orbits needs it."""

    @property
    def kind(self) -> str | None: ...
    @property
    def orbit(self) -> int | None: ...
    @property
    def state(self) -> str: ...


@dataclass(frozen=True)
class OrbitGrid:
    """The state of each kind and orbit. `strips` are runs of orbits that fit across a page."""

    looks: Mapping[str, Look]
    kinds: list[str]
    cells: dict[tuple[str, int], str]
    totals: dict[str, Counter[str]]
    scale: str
    strips: list[list[int]]
    label_step: int


def make_grid(products: Iterable[Placed], looks: Mapping[str, Look]) -> OrbitGrid:
    """Lay products out by kind and orbit. Of an orbit's versions, a cell shows the worst."""
    cells: dict[tuple[str, int], str] = {}
    totals: dict[str, Counter[str]] = {}
    for product in sorted(products, key=lambda each: _BEST_FIRST.index(looks[each.state])):
        totals.setdefault(product.kind or "other", Counter())[product.state] += 1
        if product.kind and product.orbit is not None:
            cells[product.kind, product.orbit] = product.state
    orbits = sorted({orbit for _, orbit in cells})
    scale = next(name for name, (most, _, _) in _SCALES.items() if len(orbits) <= most)
    _, width, step = _SCALES[scale]
    strips = [orbits[start : start + width] for start in range(0, len(orbits), width)]
    kinds = sorted({kind for kind, _ in cells})
    return OrbitGrid(looks, kinds, cells, dict(sorted(totals.items())), scale, strips, step)


@dataclass(frozen=True)
class CheckedProduct:
    """One product's result.

    Attributes:
        state: "clean", "warnings", "errors" or "missing".
        md5: The checksum of its data file; None if that was not asked for or could not be read.
    """

    name: str
    path: str
    kind: str | None
    orbit: int | None
    state: str
    md5: str | None = None


def write_check_page(
    path: str | os.PathLike[str],
    run: Run,
    verdict: str,
    ok: bool,
    findings: Sequence[Finding],
    products: Sequence[CheckedProduct],
    left_out: Sequence[str],
    physics: Sequence[str],
) -> None:
    """Write the page. `left_out` names whatever was not checked; `physics` is lines of text."""
    by_cause: defaultdict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        by_cause[finding.severity, finding.code].append(finding)
    causes = [
        (severity, code, len(found), varied(found, lambda f: re.sub(r"\d", "", f.message)))
        for (severity, code), found in sorted(by_cause.items())
    ]
    write_page(
        path,
        "check.html",
        run=run,
        headline="Clean" if ok else "Not clean",
        look="good" if ok else "bad",
        verdict=verdict,
        grid=make_grid(products, _LOOKS),
        causes=causes,
        left_out=left_out,
        products=products,
        physics=physics,
    )
