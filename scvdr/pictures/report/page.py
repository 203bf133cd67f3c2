"""What both reports share: the facts of the run, a limit on long lists, and the writing."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from scvdr.batch.outputs import new_result
from scvdr.errors import bad_request, plural
from scvdr.version import VERSION

Item = TypeVar("Item")

# These keep the page small however much is wrong. The JSON has the rest.
ROWS_OF_A_CAUSE = 100
ROWS_OF_A_LIST = 1000
_LONGEST_TEXT = 400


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
        named = {heading: list(map(str, paths)) for heading, paths in sources.items()}
        return cls(named, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", VERSION, command)


def check_target(path: str | os.PathLike[str]) -> Path:
    """Refuse before the work starts. The suffix also keeps a slip from overwriting an input."""
    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm") or target.is_dir():
        raise bad_request("a report is a file whose name ends in .html", path)
    return target


def varied(items: Sequence[Item], likeness: Callable[[Item], Hashable]) -> list[Item]:
    """The items to show of one cause, in order. No common sort crowds out a rare one."""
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
        loader=jinja2.PackageLoader(__package__, "."),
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
    """Text from a file, with control characters spelt out. The end of a path matters too."""
    text = "" if value is None else str(value)
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT // 2]} … {text[-_LONGEST_TEXT // 2 :]}"
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
