"""Resume an export: what each output depends on, and what earlier runs left in the folder."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scvdr.batch.selection import Selection
from scvdr.errors import Finding, ScvdrError, collect_warnings, os_error, plural, warn
from scvdr.jobs.export.formats import FORMATS, LAYER_FORMATS, Metadata, sidecar
from scvdr.magellan.kinds import KINDS, ProductFilter, identify
from scvdr.products.identify import anf_files, companion
from scvdr.products.product import Product
from scvdr.products.table_product import TableProduct
from scvdr.records.fixed_tables import Blocking, Placement
from scvdr.science.flags import FlagCounts
from scvdr.storage.node import Node
from scvdr.storage.output import write_bytes
from scvdr.table.layout import Encoding, Field, Group, Layout
from scvdr.version import VERSION

METADATA_VERSION = 2

OTHER_KINDS = "other"
_EMPTY_NOTES = ".scvdr-empty"

_EXAMPLES = 3


def request_of(selection: Selection, salvage: bool) -> Metadata:
    """Return the metadata that all outputs of one run have in common."""
    return {
        "metadata_version": METADATA_VERSION,
        "scvdr_version": VERSION,
        "options": {**selection.describe(), "salvage": salvage},
    }


def origin_of(product: Product, table: str | None = None) -> Metadata:
    """Return what tells a table from any other. A server's stamp, if any, saves the download."""
    shapes = [_shape_text(product, product.header_table), _shape_text(product, table)]
    stamp = _stamp_of([*product.files(), *anf_files(product)])
    return {
        "volume": product.volume_id,
        "product": product.name,
        "table": product.table_name(table),
        "layout_sha256": _sha256(f"[{', '.join(shapes)}]"),
        "source_stamp": stamp,
        **({} if stamp else checksums_of(product, table)),
    }


def checksums_of(product: Product, table: str | None = None) -> Metadata:
    """Return the checksums of a table's data file, and of an NFF's ANF."""
    anf = companion(product, "ANF") if product.kind == "NFF" else None
    own = product.sha256() if table is None else product.file_of(table).digest("sha256")
    return {"source_sha256": own, "anf_sha256": anf and anf.sha256()}


def digest_of(items: Iterable[object]) -> str:
    """Hash plain values only: the `repr` of a class of ours would change with its name."""
    return _sha256(repr(list(items)))


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


# Exports hold a hash of the text below. Its words belong to the stored format, and stay as they
# are when a class or an attribute is renamed.


def _shape_text(product: Product, table: str | None) -> str:
    if isinstance(product, TableProduct):
        return _placement_text(product.placement(table))
    return _layout_text(product.layout(table))


def _placement_text(place: Placement) -> str:
    blocking = None if place.blocking is None else _blocking_text(place.blocking)
    return (
        f"Placement(offset={place.offset!r}, rows={place.rows!r}, "
        f"layout={_layout_text(place.layout)}, is_text={place.is_text!r}, limit={place.limit!r}, "
        f"blocking={blocking}, is_by_lines={place.is_by_lines!r})"
    )


def _blocking_text(blocking: Blocking) -> str:
    return (
        f"Blocking(size={blocking.size!r}, count={blocking.count!r}, "
        f"before={blocking.before!r}, prefix={blocking.prefix!r})"
    )


def _layout_text(layout: Layout) -> str:
    fixed = _tuple_text(map(_field_text, layout.fixed))
    groups = _tuple_text(map(_group_text, layout.groups))
    spares = _tuple_text(map(_field_text, layout.spares))
    fallback = None if layout.fallback is None else _layout_text(layout.fallback)
    return (
        f"Layout(size={layout.size!r}, fixed={fixed}, groups={groups}, spares={spares}, "
        f"fallback={fallback})"
    )


def _group_text(group: Group) -> str:
    count = f"Count(factors={group.count.factors!r}, wraps={group.count.wraps!r})"
    fields = _tuple_text(map(_field_text, group.fields))
    return f"Group(count={count}, size={group.size!r}, fields={fields})"


def _field_text(field: Field) -> str:
    return (
        f"Field(name={field.name!r}, offset={field.offset!r}, "
        f"encoding={_encoding_text(field.encoding)}, shape={field.shape!r}, "
        f"strides={field.strides!r}, unit={field.unit!r}, description={field.description!r}, "
        f"aliases={field.aliases!r}, scale={field.scale!r}, value_offset={field.value_offset!r}, "
        f"special_constants={field.special_constants!r}, counted_by={field.counted_by!r}, "
        f"constant_kinds={field.constant_kinds!r}, is_scaling_known={field.is_scaling_known!r}, "
        f"valid_range={field.valid_range!r})"
    )


def _encoding_text(encoding: Encoding) -> str:
    return (
        f"Encoding(form={encoding.form!r}, size={encoding.size!r}, order={encoding.order!r}, "
        f"base={encoding.base!r}, ends_at_nul={encoding.ends_at_nul!r})"
    )


def _tuple_text(items: Iterable[str]) -> str:
    texts = list(items)
    return f"({texts[0]},)" if len(texts) == 1 else f"({', '.join(texts)})"


def _stamp_of(files: list[Node]) -> str | None:
    stamps = [(str(file), file.stamp) for file in files]
    return digest_of(stamps) if stamps and all(stamp for _, stamp in stamps) else None


@contextmanager
def noting_warnings() -> Iterator[list[Finding]]:
    """Yield a list that gathers the warnings given inside. They are still given."""
    try:
        with collect_warnings() as findings:
            yield findings
    finally:
        for finding in findings:
            warn(finding)


def cautions_of(flagged: FlagCounts, warning_codes: Iterable[str]) -> Metadata:
    """Return the flag counts and warnings that a run which skips the output must repeat."""
    counts = {
        "totals": sorted([*key, n] for key, n in flagged.totals.items()),
        "reasons": sorted([*key, n] for key, n in flagged.reasons.items()),
    }
    if flagged.impossible:
        counts["impossible"] = sorted([*key, n] for key, n in flagged.impossible.items())
    return {"flagged": counts, "warnings": sorted(set(warning_codes))}


def recall_cautions(metadata: Metadata, path: object) -> FlagCounts:
    """Warn of what `cautions_of` stored, and give back its counts."""
    codes = set(metadata["warnings"])
    if "salvaged" in codes:
        warn(Finding("salvaged", str(path), "is finished, but from a damaged file"))
    if others := ", ".join(sorted(codes - {"salvaged"})):
        message = f"is finished, but reading its source gave warnings: {others}"
        warn(Finding("earlier-warning", str(path), message))
    counts = metadata["flagged"]
    return FlagCounts(
        totals=Counter({tuple(key): n for *key, n in counts["totals"]}),
        reasons=Counter({tuple(key): n for *key, n in counts["reasons"]}),
        impossible=Counter({tuple(key): n for *key, n in counts.get("impossible", ())}),
    )


@dataclass(frozen=True)
class Target:
    """The output at `name` below the folder `out`."""

    out: Path
    name: Path
    read_metadata: Callable[[Path], Any]

    @property
    def path(self) -> Path:
        return self.out / self.name

    def earlier(self) -> Metadata:
        """Return the file's own metadata; nothing if it is missing, damaged or not ours."""
        with suppress(OSError, ValueError, KeyError, TypeError, ScvdrError):
            if self.path.exists():
                metadata = self.read_metadata(self.path)
            else:
                metadata = json.loads(self._note.read_bytes())
            if isinstance(metadata, dict):
                return metadata
        return {}

    def is_foreign(self) -> bool:
        """Return whether a sound file is there that another program wrote."""
        with suppress(OSError, ValueError, TypeError, ScvdrError):
            try:
                self.read_metadata(self.path)
            except KeyError:
                return True
        return False

    def leave_empty(self, note: Metadata | None = None) -> None:
        """Remove our file of another selection, which would pass for part of this one.

        A `note` is kept as `earlier`, to save downloading a source only to find it empty again.
        """
        if self.path.exists() and self.earlier():
            try:
                self.path.unlink()
                sidecar(self.path).unlink(missing_ok=True)
            except OSError as cause:
                raise os_error(self.path, cause) from cause
        if note:
            write_bytes(self._note, json.dumps({**note, "records": 0}).encode())

    @property
    def _note(self) -> Path:
        return self.out / _EMPTY_NOTES / f"{self.name.name}.json"


def agrees(earlier: Metadata, wanted: Metadata) -> bool:
    """Return whether an earlier output's metadata has every wanted value."""
    return all(earlier.get(key) == value for key, value in wanted.items())


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Return the names, with a number on each that repeats another in any letter case."""
    seen, given = {name.lower() for name in taken}, []
    for name in names:
        spelling, number = name, 1
        while spelling.lower() in seen:
            number += 1
            spelling = f"{name}_{number}"
        seen.add(spelling.lower())
        given.append(spelling)
    return given


def warn_of_leftovers(out: Path, own: set[Path], request: Metadata, selection: Selection) -> None:
    """Warn of files in `out` from another selection or form.

    Files that other sources gave to the same `request` are no mix: discs come one by one.
    """
    observations = {_observation(name) for name in own} - {None}
    by_reason: dict[str, list[Path]] = {}
    for target in _targets_in(out):
        if target.name in own or not (earlier := target.earlier()):
            continue
        if earlier.get("options") != request["options"] or not _is_selected(earlier, selection):
            reason = "from another selection"
        elif earlier.get("metadata_version") != request["metadata_version"]:
            reason = "in the form of another release"
        elif _observation(target.name) in observations:
            reason = "with another version of an orbit that was exported now"
        else:
            continue
        by_reason.setdefault(reason, []).append(target.name)
    for reason, names in by_reason.items():
        shown = [name.as_posix() for name in names[:_EXAMPLES]] + ["..."] * bool(names[_EXAMPLES:])
        message = (
            f"also holds {plural(len(names), 'file')} {reason} ({', '.join(shown)}), so it is a "
            "mix of exports. Remove them, or export into an empty folder"
        )
        warn(Finding("mixed-export", str(out), message))


def _targets_in(out: Path) -> Iterator[Target]:
    readers: dict[str, Callable[[Path], Any]] = {
        format.suffix: format.read_metadata for format in FORMATS.values()
    }
    readers[".csv"] = _sidecar_of
    for kind in map(str.lower, (*KINDS, OTHER_KINDS)):
        for path in sorted((out / kind).glob("[!.]*")):
            if path.suffix in readers:
                yield Target(out, path.relative_to(out), readers[path.suffix])
        for format in LAYER_FORMATS.values():
            if (out / f"{kind}{format.suffix}").is_file():
                yield Target(out, Path(kind + format.suffix), format.read_metadata)


def _sidecar_of(path: Path) -> Any:
    """Read a CSV's metadata, without reading the CSV itself for its checksum."""
    return json.loads(sidecar(path).read_bytes())


def _is_selected(earlier: Metadata, selection: Selection) -> bool:
    kind, orbit, _ = identify(str(earlier.get("product"))) or (earlier.get("kind"), None, None)
    # A layer holds many orbits, and is judged by its kind alone.
    return ProductFilter.of(selection.kinds, selection.orbits if orbit else None).takes(kind, orbit)


def _observation(name: Path) -> tuple[str, int | None, str] | None:
    identity = identify(name.stem)
    return identity and (identity.kind, identity.orbit, name.suffix)
