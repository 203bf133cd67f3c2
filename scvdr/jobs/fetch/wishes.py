"""What to take from one volume or bundle: the chosen products, and all that they need."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.errors import Finding, ScvdrError, warn
from scvdr.magellan.kinds import KINDS, Identity, identify
from scvdr.products.product import Product
from scvdr.storage.node import Node, Parts
from scvdr.table.table import Table
from scvdr.volumes.survey import Survey, inventories_of
from scvdr.volumes.volume import Volume
from scvdr.volumes.walk import ORBIT_FOLDER

_VOLUME_FILES = (
    *(("VOLDESC.CAT",), ("AAREADME.TXT",), ("ERRATA.TXT",)),
    *(("INDEX", f"{stem}.{end}") for stem in ("INDEX", "CUMINDEX") for end in ("TAB", "LBL")),
)
_DESCRIBES_THE_WHOLE = re.compile(r"BUNDLE|COLLECTION|INVENTORY|README|VOLDESC|\.FMT$")
_G_MATRIX_NAME = re.compile(rb"GMF\d{5}(\.\d+|_\d+\.dat)", re.IGNORECASE)
_ORBITS_BACK = 100


@dataclass(frozen=True)
class Choice:
    """Products by kind, by orbit and by name; None leaves that open."""

    kinds: list[str] | None = None
    orbits: Container[int] | None = None
    identities: frozenset[Identity | None] | None = None

    @property
    def is_all(self) -> bool:
        return self == Choice()

    def takes(self, identity: Identity | None) -> bool:
        if self.identities is not None:
            return identity in self.identities
        if identity is None:
            return self.is_all
        is_our_orbit = self.orbits is None or (identity.orbit or 0) in self.orbits
        return is_our_orbit and (self.kinds is None or identity.kind in self.kinds)


class Wishes(NamedTuple):
    """`indexed` are the paths of data files as the index spells them; no folder was listed for
    them. `found` are products that were met in folders. `others` are indexes, formats and texts.
    """

    indexed: list[Parts]
    found: list[Product]
    others: list[Node]


def wishes_for(volume: Volume, choice: Choice, account: JobReport) -> Wishes:
    """By the index where there is one, and else by the folders of the chosen orbits."""
    if volume.indexed_products is None or volume.index is None:
        return _from_folders(volume, choice, account)
    paths = _from_index(volume.index, choice)
    if choice.is_all:
        beside = _all_beside_the_data(volume.root, account)
        return Wishes(paths, [], [*beside, *_needed_by(volume, paths)])
    return Wishes(paths, [], _needed_by(volume, paths) if paths else [])


def _from_index(index: Table, choice: Choice) -> list[Parts]:
    rows = {(str(row["DIRECTORY_NAME"]), str(row["FILE_NAME"])): row for row in index.rows()}
    named = {path: identity for path in rows if (identity := identify(path[1]))}
    chosen = {path for path, identity in named.items() if choice.takes(identity)}
    # An NFF has no times or places of its own, and an ANF is inverted with a G-matrix.
    with_fits = {path[0] for path in chosen if named[path].kind == "NFF"}
    chosen |= {path for path in named if named[path].kind == "ANF" and path[0] in with_fits}
    matrices = {str(rows[path].get("GEOMETRY_FILE_NAME", "")).upper() for path in chosen}
    return [path for path in named if path in chosen or path[1].upper() in matrices]


def _needed_by(volume: Volume, paths: list[Parts]) -> list[Node]:
    kinds = [KINDS[path[-1][:3].upper()] for path in paths]
    formats = {name for kind in kinds for name in (kind.data_format, kind.header_format) if name}
    wanted = (*_VOLUME_FILES, *(("LABEL", name) for name in sorted(formats)))
    return [file for names in wanted if (file := volume.root.find(*names))]


def _all_beside_the_data(root: Node, account: JobReport) -> Iterator[Node]:
    if refusal := root.store.refusal_to_list(root.parts):
        account.passed_over.append(f"{refusal}, so documents there may not have been fetched")
    for child in root.children():
        if not ORBIT_FOLDER.fullmatch(child.name):
            if child.is_folder:
                yield from _all_beside_the_data(child, account)
            elif identify(child.name) is None:
                yield child


def _from_folders(volume: Volume, choice: Choice, account: JobReport) -> Wishes:
    found = Survey(inventories_of(volume, choice.orbits))
    account_for(found, account, choice.kinds, choice.orbits)
    account.passed_over.clear()  # a mirror takes images and other objects as they are
    chosen = [product for product in found.products if choice.takes(product.identity)]
    with_fits = {product.orbit for product in chosen if product.kind == "NFF"}
    chosen += [p for p in found.products if p.kind == "ANF" and p.orbit in with_fits]
    if not choice.is_all:
        chosen += _g_matrix_files(volume, (p for p in dict.fromkeys(chosen) if p.kind == "ANF"))
    others = [
        file
        for file in found.other_files
        if choice.is_all or (chosen and _DESCRIBES_THE_WHOLE.search(file.name.upper()))
    ]
    return Wishes([], list({product.path: product for product in chosen}.values()), others)


def _g_matrix_files(volume: Volume, anfs: Iterable[Product]) -> Iterator[Product]:
    """Without an index, only an ANF's label can name its G-matrix file."""
    unnamed = []
    for anf in anfs:
        named = _named_in_label(anf)
        held = _g_matrices_in(volume, [named.orbit or 0]) if named else []
        if matches := [product for product in held if product.identity == named]:
            yield from matches
        else:
            unnamed.append(anf)
    for anf in unnamed:
        guess = _latest_g_matrices(volume, anf.orbit or 0)
        instead = f"{guess[0].name}, the latest up to its orbit, is taken" if guess else "none is"
        message = f"no index or label names a G-matrix file that is there; {instead}"
        warn(Finding("missing-g-matrix", anf.path, message + " taken" * (not guess)))
        yield from guess


def _named_in_label(anf: Product) -> Identity | None:
    try:
        named = anf.label_file and _G_MATRIX_NAME.search(anf.label_file.read())
    except ScvdrError:
        return None  # fetching the label will report it
    return identify(named[0].decode()) if named else None


def _latest_g_matrices(volume: Volume, orbit: int) -> list[Product]:
    for last in range(orbit, 0, -_ORBITS_BACK):
        if held := _g_matrices_in(volume, range(last - _ORBITS_BACK + 1, last + 1)):
            return [product for product in held if product.orbit == held[-1].orbit]
    return []


def _g_matrices_in(volume: Volume, orbits: Container[int]) -> list[Product]:
    products = volume.contents(orbits).products
    return [p for p in products if p.kind == "GMF" and (p.orbit or 0) in orbits]
