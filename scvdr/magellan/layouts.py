"""The layouts of Magellan records, from a volume's own format files or from ours."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from scvdr.caching import Cache
from scvdr.magellan import rules
from scvdr.pds3.label import parse_label
from scvdr.pds3.layout import FormatLoader, read_structure, table_layout
from scvdr.pds3.parser import Label
from scvdr.records.migrated import pair_fields
from scvdr.table.layout import Field, Layout

FORMATS = Path(__file__).with_name("formats")
INDEX_FORMAT = "INDEX.FMT"
_SHAPELESS = ("ROWS", "DESCRIPTION")


@dataclass(frozen=True)
class _Made:
    """A layout, with all that it was made from."""

    statements: list[tuple[str, Any]]
    formats: dict[str, tuple[Label, str]]
    layout: Layout

    def has_same_formats(self, load: FormatLoader) -> bool:
        """Return whether the formats are the same. Their paths count only if doubts name them."""
        for name, (label, path) in self.formats.items():
            label_now, path_now = load(name)
            if label_now is not label or (self.layout.doubts and path_now != path):
                return False
        return True


_formats: Cache[tuple[bytes, str], Label] = Cache(128)
_builtin_layouts: Cache[str, Layout] = Cache(32)
# Several for each format, since a comparison takes turns between two volumes.
_layouts: Cache[str, list[_Made]] = Cache(32)
_LAYOUTS_OF_A_FORMAT = 8


def parse_format(data: bytes, path: str) -> Label:
    """Parse a format file. The same bytes give the same object, so nobody may change it."""
    label = _formats.get((data, "")) or _formats.get((data, path))
    if label is None:
        label = parse_label(data, path, needs_end=False)
        # Every disc has the same formats, so they share one unless its warnings name its path.
        _formats.put((data, path if label.doubts else ""), label)
    return label


def has_builtin_format(name: str) -> bool:
    """Return whether we ship a format file of this name."""
    return name.upper().endswith(".FMT") and name.upper() in {f.name for f in FORMATS.iterdir()}


def builtin_format(name: str) -> tuple[Label, str]:
    """Return our own format file of this name, and the path to show for it."""
    path = f"built-in {name.upper()}"
    return parse_format((FORMATS / name.upper()).read_bytes(), path), path


def builtin_layout(name: str) -> Layout:
    """Return the layout that our own format file of this name describes."""
    make = partial(record_layout, name, {"^STRUCTURE": name}, builtin_format, f"built-in {name}")
    return _builtin_layouts.get_or_make(name, make)


def record_layout(format_name: str, table: Label, load: FormatLoader, path: str) -> Layout:
    """Return the layout of a table object that describes the records of one of our formats.

    A volume's labels differ only in statements that shape no record, so one layout serves all.
    """
    statements = [(key, value) for key, value in table.items() if key not in _SHAPELESS]
    earlier = _layouts.get(format_name) or []
    for made in earlier:
        if made.statements == statements and made.has_same_formats(load):
            return made.layout
    formats: dict[str, tuple[Label, str]] = {}

    def noting(name: str) -> tuple[Label, str]:
        formats[name] = load(name)
        return formats[name]

    layout = rules.check_numbers(_make_layout(format_name, table, noting, path), path)
    _layouts.put(format_name, [_Made(statements, formats, layout), *earlier][:_LAYOUTS_OF_A_FORMAT])
    return layout


def _make_layout(format_name: str, table: Label, load: FormatLoader, path: str) -> Layout:
    structure = read_structure(table, load, path, is_text=format_name == INDEX_FORMAT)
    if format_name in rules.COUNTS:
        return rules.variable_layout(format_name, structure)
    return table_layout(table, structure, path)


def with_disc_names(migrated: Layout, format_name: str) -> Layout:
    """Return a migrated layout whose fields also answer to their names on the discs."""
    original = builtin_layout(format_name)
    was = {new: original.fields[old] for old, new in pair_fields(original, migrated).items()}

    def with_aliases(field: Field) -> Field:
        if field.name not in was:
            return field
        return replace(field, aliases=(was[field.name].name, *was[field.name].aliases))

    return migrated.map(with_aliases)
