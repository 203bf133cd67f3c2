"""The volumes and bundles that a source holds, and where the mirror of each one goes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scvdr.batch.duplicates import account_for
from scvdr.batch.report import JobReport
from scvdr.batch.selection import Selection
from scvdr.catalogs.database import is_catalog
from scvdr.catalogs.query import statuses_of, survey_window
from scvdr.errors import bad_request
from scvdr.jobs.fetch.archive import volume_folders, volumes_holding
from scvdr.jobs.fetch.wishes import Choice
from scvdr.magellan.kinds import Identity
from scvdr.pds3.pointers import folders_up
from scvdr.products.product import Product
from scvdr.storage.locate import Source, locate
from scvdr.storage.names import safe_name
from scvdr.volumes.survey import Survey, open_node, survey
from scvdr.volumes.volume import Volume, select
from scvdr.volumes.walk import is_root


class Origin(NamedTuple):
    volume: Volume
    choice: Choice
    folder: Path


def origins(source: Source, folder: Path, selection: Selection, account: JobReport) -> list[Origin]:
    """One volume or bundle goes into `folder` itself, and several into a folder each."""
    node = locate(source)
    choice = Choice(selection.kinds, selection.orbits)
    if is_catalog(node):
        return list(_catalogued(source, selection, folder, account))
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
        others = (each for each in opened.root.children() if each.name.upper() not in folders)
        account.passed_over += (f"{each}: is no volume of the archive" for each in others)
        return [Origin(Volume(root), choice, folder / safe_name(root.name)) for root in roots]
    return list(_surveyed(survey(opened, choice.orbits), opened, choice, folder, account))


def _catalogued(
    catalog: Source, selection: Selection, folder: Path, account: JobReport
) -> Iterator[Origin]:
    """Each volume gets its folder, even if only one is met, so that later runs can add others."""
    with statuses_of(catalog, selection.kinds, selection.orbits) as standings:
        found, _ = survey_window(standings, selection.window)
    account_for(found, account, selection.kinds, selection.orbits)
    for holding in found.holdings:
        if products := select(holding.products, selection.kinds, selection.orbits):
            volume = holding.volume or _volume_of(products[0])
            orbits = {product.orbit for product in products if product.orbit}
            yield Origin(volume, Choice(None, orbits, _only(products)), folder / _name_of(volume))


def _volume_of(product: Product) -> Volume:
    root = next(filter(is_root, folders_up(product.folder)), product.folder)
    return Volume(root, is_shallow=not is_root(root))


def _surveyed(
    found: Survey, top: Volume, choice: Choice, folder: Path, account: JobReport
) -> Iterator[Origin]:
    """Anything else, such as a folder of images, has to be walked."""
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
    return safe_name(volume.root.name or volume.id or volume.path.rpartition("/")[2])
