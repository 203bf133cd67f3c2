"""`scvdr.open`, and its plural for the jobs that take a whole shelf."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from scvdr.errors import Finding, ScvdrError, bad_request, error
from scvdr.magellan.kinds import identify
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.discovery import LABEL_SUFFIXES, product_at
from scvdr.products.product import Product
from scvdr.products.volume import Volume, volume_id_around
from scvdr.storage.base import Node
from scvdr.storage.folder import FolderStore
from scvdr.storage.locate import Source, locate, unpack

Opened = Volume | Product
Sources = Source | Opened | Iterable[Source | Opened]

_PACKED_SUFFIXES = (".ISO", ".CUE", ".ZIP")
_NEVER_PACKED = (*LABEL_SUFFIXES, ".FMT", ".TAB", ".TXT", ".CAT", ".CSV")
_NOT_THERE = ("missing-file", "missing-extra", "download-failed", "io-error", "bad-request")


def open(source: Source) -> Opened:
    """A `Volume` for a folder, disc image, zip or URL; a `Product` for a label or data file."""
    first, *others = _contents(locate(source))
    if others:
        paths = [each.path for each in (first, *others)]
        names = ", ".join(paths[:3]) + (", ..." if paths[3:] else "")
        raise bad_request(f"holds {len(paths)} volumes ({names}); name one of them", source)
    if isinstance(first, Finding):
        raise ScvdrError(first)
    return first


def open_all(sources: Sources) -> Iterator[Opened | Finding]:
    """Every volume and product that the sources hold, and a finding for each damaged one.

    A source that is not there at all is an error: it is more likely mistyped than damaged.
    """
    for source in [sources] if isinstance(sources, str | os.PathLike | Opened) else sources:
        if isinstance(source, Opened):
            yield source
            continue
        node = locate(source)
        for each in _contents(node):
            if (
                isinstance(each, Finding)
                and each.code in _NOT_THERE
                and each.path in (str(node), "")
            ):
                raise ScvdrError(each)
            yield each


def listed_products(found: Iterable[Opened | Finding], failures: list[Finding]) -> list[Product]:
    """The products of what `open_all` found; its findings are added to `failures`."""
    products: list[Product] = []
    for opened in found:
        if isinstance(opened, Finding):
            failures.append(opened)
        elif isinstance(opened, Volume):
            products += opened.products
        else:
            opened.volume_id = opened.volume_id or volume_id_around(opened)
            products.append(opened)
    return products


def _contents(node: Node) -> list[Opened | Finding]:
    found: list[Opened | Finding] = []
    try:
        root = node if node.is_folder else _unpack(node)
        found += [product_at(node)] if root is None else _volumes_below(root)
    except ScvdrError as fault:
        found.append(fault.finding)
    if not found:
        raise error("no-products", node, "holds no volume, label or Magellan data file")
    return found


def _unpack(file: Node) -> Node | None:
    return None if identify(file.name) or file.suffix in LABEL_SUFFIXES else unpack(file)


def _volumes_below(folder: Node) -> list[Opened | Finding]:
    """A folder is one volume, unless discs or images lie below it."""
    found = [Volume(folder)] if is_volume_root(folder) else _shelved(folder) or [Volume(folder)]
    return [each for each in found if not isinstance(each, Volume) or _holds_anything(each)]


def _holds_anything(volume: Volume) -> bool:
    return is_volume_root(volume.root) or bool(volume.products)


def _shelved(folder: Node) -> list[Opened | Finding]:
    """The discs below a folder that is none itself, and then whatever lies loose among them."""
    discs: list[Opened | Finding] = []
    loose: list[Opened | Finding] = [Volume(folder, is_shallow=True)]
    images = set()
    for child in folder.children():
        try:
            if child.is_folder:
                below = [Volume(child)] if is_volume_root(child) else _shelved(child)
                discs += below
                loose += [] if below else [Volume(child)]
            elif (root := _image_on_shelf(child)) and _image_file(root) not in images:
                images.add(_image_file(root))  # a cue sheet and its rip are one disc
                discs += _volumes_below(root)
        except ScvdrError as fault:
            discs.append(fault.finding)
    return discs + loose if discs else []


def _image_on_shelf(file: Node) -> Node | None:
    """Looking into a file is cheap only on a local disk; elsewhere its suffix must suggest it."""
    is_suggested = file.suffix in _PACKED_SUFFIXES
    is_local = isinstance(file.store, FolderStore)
    if file.suffix in _NEVER_PACKED or not (is_local or is_suggested):
        return None
    root = _unpack(file)
    if root is None and is_suggested:
        product_at(file)  # raises, and names what the file holds instead
    return root


def _image_file(root: Node) -> str:
    track = getattr(root.store, "track", None)
    return str(track.file if track else root)
