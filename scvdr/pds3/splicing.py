"""A table's statements, with those of its format files put in."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from scvdr.errors import Finding, error
from scvdr.pds3.label import is_block, value_of
from scvdr.pds3.pointers import TABLE_CLASSES, DataObject, class_of
from scvdr.pds3.syntax import Label, PVLObject

MAX_STRUCTURE_DEPTH = 8
MAX_STATEMENTS = 10_000

# Takes a format file's name, and gives its statements and the path to show for it.
FormatLoader = Callable[[str], tuple[Label, str]]

# These describe the bytes around a row, from another origin than its columns'.
_BESIDE_THE_ROW = ("^ROW_PREFIX_STRUCTURE", "^ROW_SUFFIX_STRUCTURE")
_OF_THE_TABLE = (
    "INTERCHANGE_FORMAT", "ROWS", "COLUMNS", "ROW_BYTES", "ROW_PREFIX_BYTES", "ROW_SUFFIX_BYTES",
    "TABLE_STORAGE_TYPE",
)  # fmt: skip


class Splicer:
    """Follows ^STRUCTURE and its named forms, such as ^HEADER_STRUCTURE."""

    def __init__(self, load: FormatLoader) -> None:
        self._load, self._count = load, 0
        self.doubts: list[Finding] = []

    def statements(
        self, block: Label, paths: tuple[str, ...], is_included: bool = False
    ) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
        """Each keyword and value, with the chain of files that led to it."""
        for name, value in block.items():
            self._count += 1
            if self._count > MAX_STATEMENTS:
                raise error("limit", paths[0], f"a table has over {MAX_STATEMENTS:,} statements")
            if _is_format(name):
                for file in value if isinstance(value, list) else [value]:
                    yield from self._included(str(file), paths)
            elif is_included and is_block(value) and class_of(name) in TABLE_CLASSES:
                yield from self.statements(value, paths)  # the format repeats the table's object
            else:
                yield name, value, paths

    def _included(
        self, name: str, paths: tuple[str, ...]
    ) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
        included, path = self._load(name)
        if path in paths[1:]:
            raise error("limit", path, "^STRUCTURE loops: this file includes itself")
        if len(paths) > MAX_STRUCTURE_DEPTH:
            raise error("limit", path, f"^STRUCTURE is over {MAX_STRUCTURE_DEPTH} deep")
        self.doubts += included.doubts
        yield from self.statements(included, (*paths, path), is_included=True)


def _is_format(keyword: str) -> bool:
    return keyword[0] == "^" and keyword.endswith("STRUCTURE") and keyword not in _BESIDE_THE_ROW


def whole_table(pointed: DataObject, load: FormatLoader, path: str) -> Label:
    """A table's object, with the keywords that only its format files give, such as ROW_BYTES."""
    # A label may leave the whole object to a format file.
    formats = (each for each in pointed.scope.items() if _is_format(each[0]))
    table = pointed.block or PVLObject(list(formats))
    whole = PVLObject(list(table.items()))
    for name, value, paths in Splicer(load).statements(table, (path,)):
        theirs = value_of({name: value}, name) if paths[1:] and name in _OF_THE_TABLE else None
        ours = value_of(whole, name) if theirs is not None else None
        if theirs is not None and ours is None:
            whole[name] = value
        # A format serves many products, each with its own number of ROWS.
        elif name.endswith("_BYTES") and str(ours) != str(theirs):
            message = f"gives {name} as {ours}, but {paths[-1]} gives it as {theirs}"
            raise error("row-length", path, message)
    return whole
