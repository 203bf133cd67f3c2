"""Everything that an output depends on, so that a later run can tell whether it is finished."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from scvdr.batch.selection import Selection
from scvdr.errors import Finding, collect_warnings, warn
from scvdr.jobs.export.formats import Metadata
from scvdr.products.identify import anf_files, companion
from scvdr.products.product import Product
from scvdr.products.table_product import TableProduct
from scvdr.records.fixed_tables import Blocking, Placement
from scvdr.science.flags import FlagCounts
from scvdr.storage.node import Node
from scvdr.table.layout import Encoding, Field, Group, Layout
from scvdr.version import VERSION

METADATA_VERSION = 2


def request_of(selection: Selection, salvage: bool) -> Metadata:
    """What all outputs of one run have in common."""
    return {
        "metadata_version": METADATA_VERSION,
        "scvdr_version": VERSION,
        "options": {**selection.describe(), "salvage": salvage},
    }


def origin_of(product: Product, table: str | None = None) -> Metadata:
    """What tells a table from any other. A server's stamp, if any, saves the download."""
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
    """What a run that skips the output must say again."""
    counts = {
        "totals": sorted([*key, n] for key, n in flagged.totals.items()),
        "reasons": sorted([*key, n] for key, n in flagged.reasons.items()),
    }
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
    )
