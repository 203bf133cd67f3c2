"""From what a user names to the node that holds its bytes."""

import os
from itertools import islice

from scvdr.errors import bad_request, error
from scvdr.storage.archives import (
    ArchiveStore,
    TarStore,
    ZipStore,
    decompressed,
    is_packed,
    is_tar,
    is_zip,
)
from scvdr.storage.disc.cue_sheets import SHEET_SUFFIXES
from scvdr.storage.disc.descriptor import read_sessions
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.rips import HEAD_BYTES, find_track, likely_track, track_at_start
from scvdr.storage.disc.track import Track, read_past_faults
from scvdr.storage.http import DEFAULT_CONNECTIONS
from scvdr.storage.local import local_node
from scvdr.storage.names import is_url
from scvdr.storage.node import Node, Store
from scvdr.storage.split_files import refuse_split_file, refuse_split_zip

Source = str | os.PathLike[str]

_MOST_FILES_OF_A_RIP = 8
_UNSUPPORTED = {
    b"7z\xbc\xaf\x27\x1c": ("a 7z archive", "7z x"),
    b"Rar!\x1a\x07": ("a RAR archive", "unrar x"),
    b"MComprHD": ("a CHD image", "chdman extractcd"),
    b"ECM\0": ("an ECM image", "ecm2bin"),
    b"\x28\xb5\x2f\xfd": ("a Zstandard file", "unzstd"),
    b"\x1f\x9d\x90": ("a .Z file", "uncompress"),
}


def locate(source: Source, connections: int = DEFAULT_CONNECTIONS) -> Node:
    """Return the file or folder at a path or URL. `connections` limits the use of a server."""
    if isinstance(source, str) and is_url(source):
        from scvdr.storage.remote import remote_node

        return remote_node(source, connections)
    return local_node(source)


def unpack(file: Node) -> Node | None:
    """Return the root of the image or archive that a file is, or None if it is neither."""
    return _root(_opened(file), file)


def open_tree(source: Source) -> Node:
    """Return the root of a source's files.

    An archive that only wraps an image stands for that image.
    """
    node = locate(source)
    root = node if node.is_folder else _root(open_medium(node), node)
    if root is None:
        raise bad_request("is not a folder, a disc image or an archive", node)
    return root


def open_medium(file: Node, *, guesses: bool = False) -> Track | Store | None:
    """Return the track that a file is, names or wraps; or else the archive that it is.

    With `guesses`, an image is recognised even if it has lost all its volume descriptors.
    """
    found = _opened(file, guesses)
    if isinstance(found, ArchiveStore):
        return _only_track(found, guesses) or found
    return found


def _root(found: Track | Store | None, file: Node) -> Node | None:
    store = IsoStore(found, str(file)) if isinstance(found, Track) else found
    return Node(store, (), True) if store else None


def _opened(file: Node, guesses: bool = False) -> Track | Store | None:
    """Return the track or archive that a file is, without its compression."""
    folder, (head, fault) = file.parent, read_past_faults(file, 0, HEAD_BYTES)
    if not fault:
        refuse_split_zip(file)
    refuse_split_file(file, _is_split)
    if inner := decompressed(file, head):
        file, head = inner, inner.store.read(inner.parts, 0, HEAD_BYTES)
    for signature, (what, tool) in _UNSUPPORTED.items():
        if head.startswith(signature):
            message = f"is {what}, which is not supported; unpack it first, as with `{tool}`"
            raise error("unsupported", file, message)
    if is_zip(head):
        return ZipStore(file)
    if is_tar(head):
        return TarStore(file)
    track = find_track(file, head, folder) or (likely_track(file, folder) if guesses else None)
    if fault and (track is None or track.file != file):  # only an image can do without a sector
        raise fault
    return track


def _is_split(first: Node, second: Node) -> bool:
    """Return whether one file starts an archive or a short image, and the next one does not."""
    head, next_head = (read_past_faults(file, 0, HEAD_BYTES)[0] for file in (first, second))
    if is_packed(next_head) or track_at_start(second, next_head):
        return False
    track = track_at_start(first, head)
    return read_sessions(track, str(first)).is_short if track else is_packed(head)


def _only_track(archive: Store, guesses: bool) -> Track | None:
    """Return the one rip in an archive that holds nothing else but a few notes."""
    files = list(islice(Node(archive, (), True).files(), _MOST_FILES_OF_A_RIP + 1))
    has_data = any(file.suffix[1:].isdigit() for file in files)  # as ANF00376.1
    if has_data or len(files) > _MOST_FILES_OF_A_RIP or archive.refusal_to_list(()):
        return None
    tracks: dict[Node, Track] = {}
    for file in sorted(files, key=lambda file: file.suffix not in SHEET_SUFFIXES):
        if not any(file in track.files for track in tracks.values()):
            found = _opened(file, guesses)
            if isinstance(found, Track):
                tracks.setdefault(found.files[0], found)
    return next(iter(tracks.values())) if len(tracks) == 1 else None
