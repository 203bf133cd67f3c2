"""From what a user names to the node that holds its bytes."""

import os

from scvdr.storage.base import Node
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.sectors import find_track
from scvdr.storage.folder import local_node

Source = str | os.PathLike[str]


def locate(source: Source) -> Node:
    """The file or folder at a path or URL."""
    if isinstance(source, str) and source.lower().startswith(("http://", "https://")):
        from scvdr.storage.remote import remote_node

        return remote_node(source)
    return local_node(source)


def unpack(file: Node) -> Node | None:
    """The root of the image or zip that a file is, or None if it is neither."""
    if track := find_track(file):
        return Node(IsoStore(track, str(file)), (), True)
    if file.store.read(file.parts, 0, 4) == b"PK\x03\x04":
        from scvdr.storage.archive import ZipStore

        return Node(ZipStore(file), (), True)
    return None
