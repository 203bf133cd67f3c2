"""Values in brief, for a terminal or a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from scvdr.table.jsonable import jsonable
from scvdr.table.layout import Field
from scvdr.table.meaning import conversions

VALUES_SHOWN = 4


def brief(value: Any, is_single: bool = False, most: int | None = VALUES_SHOWN) -> Any:
    """A real with no more digits than it has, and an array of over `most` values cut short."""
    if isinstance(value, list):
        shown = value[: most - 1] if most and len(value) > most else value
        items = [brief(item, is_single, most) for item in shown]
        words = ["-" if item is None else str(_plain(item)) for item in items]
        more = [f"... {len(value)} values"] if len(shown) < len(value) else []
        return f"[{' '.join(words + more)}]"
    return float(str(np.float32(value))) if is_single and value is not None else value


def _plain(value: Any) -> Any:
    return value if isinstance(value, float) else jsonable(value)


def type_in_words(field: Field) -> str:
    """Such as float32[3]."""
    sizes = ["variable"] if field.counted_by else field.shape
    return f"{field.encoding}{''.join(f'[{size}]' for size in sizes)}"


def conversions_in_words(stated: dict[str, Any]) -> str:
    """What `meaning.conversions` gives, such as "x 0.5 + 100; missing -999"."""
    words = []
    if "scale_factor" in stated:
        offset = stated["add_offset"]
        words.append(f"x {stated['scale_factor']} {'-' if offset < 0 else '+'} {abs(offset)}")
    if "scaling" in stated:
        words.append("scaling unknown")
    for each in stated.get("special_constants", ()):
        words.append(
            f"{each['kind'].removesuffix('_constant').replace('_', ' ')} {each['value']!r}"
        )
    return "; ".join(words)


def unit_in_words(field: Field) -> str:
    """The unit, after what must be done to a stored value to reach it."""
    stated = conversions_in_words(conversions(field))
    return " ".join(filter(None, (stated and f"({stated})", field.unit)))


def html_table(caption: str, head: Sequence[Sequence[Any]], body: Iterable[Sequence[Any]]) -> str:
    """A table for a notebook. All text is escaped, since it comes from files."""

    def lines(rows: Iterable[Sequence[Any]], tag: str) -> str:
        cells = ("".join(f"<{tag}>{_html(value)}</{tag}>" for value in row) for row in rows)
        return "".join(f"<tr>{row}</tr>" for row in cells)

    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(caption)}</p>'
        '<div style="overflow-x: auto"><table style="white-space: nowrap">'
        f"<thead>{lines(head, 'th')}</thead><tbody>{lines(body, 'td')}</tbody></table></div></div>"
    )


def _html(value: Any) -> str:
    return "-" if value is None else escape(str(_plain(value)))
