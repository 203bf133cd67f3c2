"""Which volumes of the online archive hold the chosen products, by its cumulative index."""

from __future__ import annotations

import re
from collections.abc import Callable

from scvdr.errors import Finding, ScvdrError, warn
from scvdr.magellan.kinds import Identity, identify
from scvdr.products.pds3 import read_index
from scvdr.storage.node import Node

_VOLUME_NAME = re.compile(r"MG_\d{4}", re.IGNORECASE)
_LAST_VOLUME, _FIRST_VOLUME = 2149, 2101


def volume_folders(root: Node) -> dict[str, Node]:
    """The folders named like MG_2101, by that name. Without a listing, they are asked for."""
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
    """The volumes to look into, and a finding for each that is needed but is not there.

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
