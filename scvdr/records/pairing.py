"""Which field of one layout became which field of another."""

import re
from collections.abc import Callable, Hashable, Iterable

from scvdr.table.layout import Field, Layout


def bare_name(name: str) -> str:
    """A name without letter case or punctuation."""
    return re.sub(r"[\W_]", "", name).upper()


def pair_fields(old: Layout, new: Layout) -> dict[str, str]:
    """Old names to new ones: by name, then by alias, and else by position and size."""
    left, right = dict(old.fields), dict(new.fields)
    pairs: dict[str, str] = {}

    def match(keys: Callable[[Field, Layout], Iterable[Hashable]]) -> None:
        waiting: dict[Hashable, list[str]] = {}
        for field in right.values():
            for key in keys(field, new):
                waiting.setdefault(key, []).append(field.name)
        for field in list(left.values()):
            found = (name for key in keys(field, old) for name in waiting.get(key, ()))
            partner = next((name for name in found if name in right), None)
            if partner is not None:
                pairs[field.name] = partner
                del left[field.name], right[partner]

    tail = min((layout.size for layout in (old, new) if layout.groups), default=None)

    def place(field: Field, layout: Layout) -> list[Hashable]:
        # Padding moves every array after the fixed part, so there only their order counts.
        if field.name in layout.variable or (tail is not None and field.offset >= tail):
            return [("tail", field.encoding.size)]
        return [(field.offset, field.encoding.size, field.items)]

    match(lambda field, _: [bare_name(field.name)])
    match(lambda field, _: map(bare_name, (field.name, *field.aliases)))
    match(place)
    return {name: pairs[name] for name in old.fields if name in pairs}
