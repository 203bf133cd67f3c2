"""Plan a fetch: which volumes a source holds, and which of their files are wanted."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.batch.selection import Selection
from scvdr.catalogs.database import is_catalog
from scvdr.catalogs.query import survey_window
from scvdr.errors import Finding, ScvdrError, bad_request, warn
from scvdr.magellan.kinds import KINDS, Identity, ProductFilter, identify
from scvdr.pds3.pointers import folders_up
from scvdr.products.file_types import is_checksum_list, is_root
from scvdr.products.pds3 import read_index
from scvdr.products.product import Product
from scvdr.sources import statuses_of, survey
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import safe_name
from scvdr.storage.node import Node, Parts
from scvdr.table.table import Table
from scvdr.volumes.survey import Survey, inventories_of, open_node
from scvdr.volumes.volume import Volume, select
from scvdr.volumes.walk import ORBIT_FOLDER

_VOLUME_FILES = (
    *(("VOLDESC.CAT",), ("AAREADME.TXT",), ("ERRATA.TXT",)),
    *(("INDEX", f"{stem}.{end}") for stem in ("INDEX", "CUMINDEX") for end in ("TAB", "LBL")),
)
_DESCRIBES_THE_WHOLE = re.compile(r"BUNDLE|COLLECTION|INVENTORY|README|VOLDESC|\.FMT$")
_G_MATRIX_NAME = re.compile(rb"GMF\d{5}(\.\d+|_\d+\.dat)", re.IGNORECASE)
_ORBITS_BACK = 100
_LAST_ORBIT_SERVED = {827: 828}  # the errata say that GMF00827.1 serves only these two

_VOLUME_NAME = re.compile(r"MG_\d{4}", re.IGNORECASE)
_LAST_VOLUME, _FIRST_VOLUME = 2149, 2101


class Origin(NamedTuple):
    volume: Volume
    choice: Choice
    folder: Path


def origins(
    source: Source, folder: Path, selection: Selection, account: JobReport, connections: int
) -> list[Origin]:
    """Return the volumes to fetch from. One goes into `folder`, and several into a folder each."""
    node = locate(source, connections)
    choice = Choice(selection.kinds, selection.orbits)
    if is_catalog(node):
        return list(_catalogued(source, selection, folder, account, connections))
    if selection.picks_footprints:
        message = "only a catalogue knows places and times before the data are read; name one"
        raise bad_request(f"{message} as the source, or choose by --orbits", node)
    opened = open_node(node)
    if isinstance(opened, Product):
        alone = Choice(None, {opened.orbit or 0} if opened.orbit else None, _only([opened]))
        return [Origin(_volume_of(opened), alone, folder)]
    if is_root(opened.root):
        return [Origin(opened, choice, folder)]
    if folders := volume_folders(opened.root):
        roots, absent = volumes_holding(opened.root, folders, choice.takes)
        account.failures += absent
        others = (
            each
            for each in opened.root.children()
            if each.name.upper() not in folders and not is_checksum_list(each.name)
        )
        account.passed_over += (f"{each}: is no volume of the archive" for each in others)
        return [Origin(Volume(root), choice, folder / safe_name(root.name)) for root in roots]
    return list(_surveyed(survey(opened, choice.orbits), opened, choice, folder, account))


def _catalogued(
    catalog: Source, selection: Selection, folder: Path, account: JobReport, connections: int
) -> Iterator[Origin]:
    """Yield a catalogue's volumes. Even a single one gets a folder, so that others can follow."""
    with statuses_of(catalog, selection.kinds, selection.orbits) as statuses:
        found, _ = survey_window(statuses, selection.window, connections)
    account_for(found, account, selection.kinds, selection.orbits)
    for inventory in found.inventories:
        if products := select(inventory.products, selection.kinds, selection.orbits):
            volume = inventory.volume or _volume_of(products[0])
            orbits = {product.orbit for product in products if product.orbit}
            yield Origin(volume, Choice(None, orbits, _only(products)), folder / _name_of(volume))


def _volume_of(product: Product) -> Volume:
    root = next(filter(is_root, folders_up(product.folder)), product.folder)
    return Volume(root, is_shallow=not is_root(root))


def _surveyed(
    found: Survey, top: Volume, choice: Choice, folder: Path, account: JobReport
) -> Iterator[Origin]:
    """Yield the volumes of any other source, such as a folder of images, by walking it."""
    if not (found.volumes or found.unread):
        raise bad_request("holds no volume, bundle or product", top.path)
    if any(volume is top for volume in found.volumes):
        yield Origin(top, choice, folder)
        return
    account_for(found, account, choice.kinds, choice.orbits)
    for volume in found.volumes:
        yield Origin(volume, choice, folder / _name_of(volume))


def _only(products: list[Product]) -> frozenset[Identity | None]:
    return frozenset(product.identity for product in products)


def _name_of(volume: Volume) -> str:
    return safe_name(volume.root.name or volume.id or Path(volume.path).name)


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
        kind, orbit, _ = identity or (None, None, None)
        return ProductFilter.of(self.kinds, self.orbits).takes(kind, orbit)


class WantedFiles(NamedTuple):
    """`indexed` are the paths of data files as the index spells them; no folder was listed for
    them. `found` are products that were met in folders. `others` are indexes, formats and texts.
    """

    indexed: list[Parts]
    found: list[Product]
    others: list[Node]


def wanted_files(volume: Volume, choice: Choice, account: JobReport) -> WantedFiles:
    """Return the files to fetch: by the index, or else by the folders of the chosen orbits."""
    if volume.indexed_products is None or volume.index is None:
        return _from_folders(volume, choice, account)
    paths = _from_index(volume.index, choice)
    if choice.is_all:
        beside = _all_beside_the_data(volume.root, account)
        return WantedFiles(paths, [], [*beside, *_needed_by(volume, paths)])
    return WantedFiles(paths, [], _needed_by(volume, paths) if paths else [])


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


def _from_folders(volume: Volume, choice: Choice, account: JobReport) -> WantedFiles:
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
    return WantedFiles([], list({product.path: product for product in chosen}.values()), others)


def _g_matrix_files(volume: Volume, anfs: Iterable[Product]) -> Iterator[Product]:
    """Yield the GMFs that the ANFs' labels name, or else the likeliest, with a warning."""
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
        held = _g_matrices_in(volume, range(last - _ORBITS_BACK + 1, last + 1))
        held = [each for each in held if orbit <= _LAST_ORBIT_SERVED.get(each.orbit or 0, orbit)]
        if held:
            return [product for product in held if product.orbit == held[-1].orbit]
    return []


def _g_matrices_in(volume: Volume, orbits: Container[int]) -> list[Product]:
    products = volume.contents(orbits).products
    return [p for p in products if p.kind == "GMF" and (p.orbit or 0) in orbits]


def volume_folders(root: Node) -> dict[str, Node]:
    """Return the folders named like MG_2101, by that name. Without a listing, ask for each."""
    children = (child for child in root.children() if child.is_folder)
    folders = {each.name.upper(): each for each in children if _VOLUME_NAME.fullmatch(each.name)}
    if root.store.refusal_to_list(root.parts):
        for name in (f"MG_{number}" for number in range(_FIRST_VOLUME, _LAST_VOLUME + 1)):
            path = (name, "INDEX", "INDEX.TAB")
            if name not in folders and (index := root.store.guess(root.parts, path)):
                folders[name] = index.parent.parent
    return folders


def volumes_holding(
    root: Node, folders: dict[str, Node], is_chosen: Callable[[Identity], bool]
) -> tuple[list[Node], list[Finding]]:
    """Return the volumes to look into, and a finding for each that is needed but is not there.

    Volumes that the last one's cumulative index does not cover are looked into too.
    """
    covered, needed = set(), set()
    for volume_id, name in _cumulative_rows(folders[max(folders)]):
        covered.add(volume_id)
        identity = identify(name)
        if identity is None or is_chosen(identity):
            needed.add(volume_id)
    message = "is not there, though the cumulative index puts chosen products on it"
    absent = [Finding("missing-file", f"{root}/{n}", message) for n in sorted(needed - {*folders})]
    return [folders[n] for n in sorted(folders) if n in needed or n not in covered], absent


def _cumulative_rows(volume: Node) -> list[tuple[str, str]]:
    try:
        index = read_index(volume, "CUMINDEX")
    except ScvdrError as fault:
        warn(fault.finding.adding("Each volume's own index is used instead."))
        return []
    if index is None or "VOLUME_ID" not in index or "FILE_NAME" not in index:
        return []
    rows = zip(index["VOLUME_ID"].tolist(), index["FILE_NAME"].tolist(), strict=True)
    return [(str(volume_id).upper(), str(name)) for volume_id, name in rows]
