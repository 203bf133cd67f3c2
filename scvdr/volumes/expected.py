"""The files that an SCVDR volume should hold, beyond those that its own index lists."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from scvdr.errors import Finding, ScvdrError
from scvdr.magellan.kinds import KINDS, ProductFilter, identify
from scvdr.pds3.pointers import find_volume_description
from scvdr.products.product import Product
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.storage.names import is_litter, name_key, path_key
from scvdr.storage.node import Node
from scvdr.volumes.volume import Volume

_INDEX_FILES = ["INDEX.TAB", "INDEX.LBL", "CUMINDEX.TAB", "CUMINDEX.LBL"]
_COLUMNS = ("VOLUME_ID", "DIRECTORY_NAME", "FILE_NAME")


def files_below(root: Node) -> Iterator[Node | Finding]:
    """Yield every file below a folder, without litter, and why any may be missing."""
    depth, found = len(root.parts), list(root.walk())
    if root.store.is_remote and any(isinstance(each, Finding) for each in found):
        named = list(named_files(root))  # a server may give files that it does not list
        found = [softened(each, named) if isinstance(each, Finding) else each for each in found]
        found += named
    met = set()
    for each in found:
        if isinstance(each, Finding):
            yield each
        elif not (each.is_folder or any(map(is_litter, each.parts[depth:]))):
            if (key := tuple(map(name_key, each.parts))) not in met or not root.store.is_remote:
                yield each
            met.add(key)


def softened(refusal: Finding, named: Iterable[Node]) -> Finding:
    """Make a folder's missing listing a warning, if the index's products in it were reached."""
    folders = {path_key(str(file.parent)) for file in named if identify(file.name)}
    if path_key(refusal.path) not in folders:
        return refusal
    return replace(refusal.adding("Only the index's files were looked at."), severity="warning")


def named_files(root: Node) -> Iterator[Node]:
    """Yield the files that the discs' layout or the index names, without listing any folder."""
    formats = {name for kind in KINDS.values() for name in (kind.data_format, kind.header_format)}
    paths: list[tuple[str, ...]] = [("VOLDESC.CAT",), ("AAREADME.TXT",), ("ERRATA.TXT",)]
    paths += [("INDEX", name) for name in _INDEX_FILES]
    paths += [("LABEL", name) for name in sorted(filter(None, formats))]
    for path in paths:
        with suppress(ScvdrError):
            yield from filter(None, [root.find(*path)])
    volume = Volume(root)
    for product in volume.indexed_products or by_cumulative_index(volume, None):
        yield from product.files()
        with suppress(ScvdrError):  # a label that cannot be read is not among those
            yield from filter(None, [product.folder.find(f"{product.file_of().stem}.LBL")])


def missing_own_files(root: Node, products: Iterable[Product]) -> Iterator[Finding]:
    """Yield a warning for each index, format or description that an SCVDR volume lacks.

    A folder that was left behind whole is a choice, but a file missing from it is a loss.
    """
    kinds = [KINDS[kind] for kind in sorted({p.kind for p in products if p.kind})]
    if not any(kind.is_scvdr for kind in kinds):
        return
    expected = {
        "INDEX": _INDEX_FILES,
        "LABEL": [name for k in kinds for name in (k.data_format, k.header_format) if name],
    }
    message = "is not there, though every SCVDR disc has it"
    folders = [child for child in root.children() if child.name.upper() in expected]
    for folder in (each for each in folders if each.is_folder):
        for name in dict.fromkeys(expected[folder.name.upper()]):
            if folder.find(name) is None:
                yield Finding("missing-file", folder.path_below(name), message, "warning")
    if len(folders) == len(expected) and find_volume_description(root) is None:
        yield Finding("missing-file", root.path_below("VOLDESC.CAT"), message, "warning")


def by_cumulative_index(volume: Volume, orbits: Container[int] | None) -> Iterator[MagellanProduct]:
    """Yield the products that the cumulative index gives to a volume without its own index."""
    index = None
    with suppress(ScvdrError):  # `check` says what is wrong with it
        index = volume.cumulative_index
    if index is None or not all(column in index for column in _COLUMNS):
        return
    own = volume.id or max(index["VOLUME_ID"].tolist(), default=None)  # it ends with its own disc
    for volume_id, folder, name in zip(*(index[c].tolist() for c in _COLUMNS), strict=True):
        identity = identify(str(name))
        if volume_id == own and identity and ProductFilter(None, orbits).takes_name(str(name)):
            yield MagellanProduct(volume.root, (str(folder), str(name)), identity)
