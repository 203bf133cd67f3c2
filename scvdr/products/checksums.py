"""Lists of checksums, as md5sum, md5deep and their relatives write them, and where they lie.

The discs' files carry no checksum of their own, so such a list is the only evidence of a flipped
bit. NASA publishes one for each volume.
"""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from scvdr.errors import Finding, ScvdrError, error
from scvdr.pds3.pointers import folders_up
from scvdr.products.file_types import is_checksum_list, is_root
from scvdr.storage.names import lines_of, name_key
from scvdr.storage.node import Node, Parts, Store

MAX_MANIFEST_BYTES = 256 * 2**20

# A line without a tag shows only its length. The first is the usual one.
_BY_LENGTH = {
    32: ("md5",),
    40: ("sha1",),
    56: ("sha224", "sha3_224"),
    64: ("sha256", "sha3_256", "blake2s"),
    96: ("sha384", "sha3_384"),
    128: ("sha512", "blake2b", "sha3_512"),
}
_GNU_LINE = re.compile(r"(?P<escaped>\\?)(?P<digest>[0-9a-fA-F]+)(?: [ *]?|\t)(?P<path>.+)")
_BSD_LINE = re.compile(
    r"(?P<escaped>\\?)(?P<tag>[\w/-]+) ?\((?P<path>.+)\) ?= ?(?P<digest>[0-9a-fA-F]+)\s*"
)
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r"}
_LIST_FOLDER = re.compile(r"CHECKSUM|MD5", re.IGNORECASE)

# Like its folders' listings, a source's lists are read once after it is opened.
_lists: WeakKeyDictionary[Store, dict[Parts, tuple[int, ChecksumList] | None]] = WeakKeyDictionary()


@dataclass(frozen=True)
class ChecksumLine:
    """Line `number` of the list at `source`. `path` is as written, and `parts` are its names."""

    source: str
    number: int
    path: str
    parts: Parts
    digest: str
    algorithms: tuple[str, ...]

    def mismatch(self, file: Node) -> Finding | None:
        """Return a finding unless a file has this checksum, with or without a stuck-on XAR."""
        found = file.digest(self.algorithms[0], with_xar=True)
        others = (file.digest(algorithm) for algorithm in self.algorithms)
        if found == self.digest or self.digest in others:
            return None
        message = (
            f"has changed: its {self.algorithms[0].upper()} is {found}, "
            f"but line {self.number:,} of {self.source} says {self.digest}"
        )
        return Finding("checksum", str(file), message)


class ChecksumList:
    """A list in GNU's form or BSD's, with either slash. A line in neither form is an error."""

    def __init__(self, file: Node, volume_name: str = "") -> None:
        self.file, self.lines = file, list(_read_lines(file))
        if not self.lines:
            raise error("bad-manifest", file, "lists no file")
        self._volume_name = name_key(volume_name)
        self._by_name: defaultdict[str, list[ChecksumLine]] = defaultdict(list)
        for line in self.lines:
            self._by_name[name_key(line.parts[-1]).strip()].append(line)

    def line_for(self, path: Parts) -> ChecksumLine | None:
        """Return the line for a path from the volume's root; None if there is none, or two."""
        key = path_key(path)
        named = [each for each in self.named(path[-1]) if path_key(each.parts)[-len(key) :] == key]
        exact = [each for each in named if each.path.removeprefix("./") == "/".join(path)]
        ours = [each for each in named if self._volume_name in path_key(each.parts)]
        # A list may cover several volumes, and two files may differ only in their folder or case.
        lines = exact or ours or named
        shortest = min((len(each.parts) for each in lines), default=0)
        lines = [each for each in lines if len(each.parts) == shortest]
        return lines[0] if len({each.digest for each in lines}) == 1 else None

    def named(self, name: str) -> list[ChecksumLine]:
        """Return the lines for files of this name, in any folder."""
        return self._by_name.get(name_key(name).strip(), [])


def path_key(parts: Parts) -> Parts:
    """Return what all spellings of a path have in common."""
    return tuple(name_key(part).strip() for part in parts)


def manifest_line(digest: str, path: str) -> str:
    """Return a line as md5sum writes it."""
    escaped = path.translate(str.maketrans(_ESCAPES))
    return f"{digest}  {path}\n" if escaped == path else f"\\{digest}  {escaped}\n"


def listed_checksum(file: Node) -> ChecksumLine | None:
    """Return a file's line in the list of the volume that it lies in, if it has such a list."""
    known, folder = _lists.setdefault(file.store, {}), file.parent
    if folder.parts not in known:
        found = None
        with suppress(ScvdrError):  # `check` reports a list that cannot be read
            root = next(filter(is_root, folders_up(folder)), None)
            if root is not None and root.parts in known:
                found = known[root.parts]
            elif root is not None:
                known[root.parts] = None
                if listed := find_list(root):
                    found = known[root.parts] = len(root.parts), listed
        known[folder.parts] = found
    found = known[folder.parts]
    if found is None or file == found[1].file:
        return None
    return found[1].line_for(file.parts[found[0] :])


def find_list(root: Node) -> ChecksumList | None:
    """Read the list that lies in a volume, or else beside it under its name. The latest counts."""
    outer = root if root.parts or not root.store.origins else root.store.origins[0]
    name = outer.name if outer.is_folder else outer.name.partition(".")[0]
    candidates = _lists_inside(root) or _lists_beside(outer.parent, name)
    if not candidates:
        return None
    return ChecksumList(max(candidates, key=lambda file: file.name.upper()), name)


def _lists_inside(root: Node) -> list[Node]:
    children = root.children()
    for child in list(children):
        if child.is_folder and child.name.upper() == "INDEX" and child.can_list():
            children += child.children()
    return [file for file in children if _is_list(file)]


def _lists_beside(folder: Node, name: str) -> list[Node]:
    """NASA names a list by the volume and a date, and may keep all of them in a folder."""
    if not (name and folder.can_list()):
        return []
    files = folder.children()
    for child in list(files):
        if child.is_folder and _LIST_FOLDER.search(child.name) and child.can_list():
            files += child.children()
    named = re.compile(rf"{re.escape(name)}([_-](\d{{6,8}}|\d{{4}}-\d\d-\d\d|MD5))*\.", re.I)
    return [file for file in files if named.match(file.name) and _is_list(file)]


def _is_list(file: Node) -> bool:
    return not file.is_folder and is_checksum_list(file.name)


def _read_lines(file: Node) -> Iterator[ChecksumLine]:
    data = file.store.read(file.parts, 0, MAX_MANIFEST_BYTES + 1)
    if len(data) > MAX_MANIFEST_BYTES:
        raise error("limit", file, f"has over {MAX_MANIFEST_BYTES:,} bytes, a manifest's limit")
    source = str(file)
    for number, text in enumerate(lines_of(data), 1):
        text = text.lstrip().rstrip("\0")
        if not text or text.startswith(("#", ";")):
            continue
        found = _GNU_LINE.fullmatch(text) or _BSD_LINE.fullmatch(text)
        path = found and (_unescaped(found["path"]) if found["escaped"] else found["path"])
        parts = tuple(part for part in re.split(r"[/\\]", path or "") if part not in ("", "."))
        if not (found and path and parts and len(found["digest"]) in _BY_LENGTH):
            message = f"{text[:40]!r} is not a checksum and a file name, as md5sum writes them"
            raise error("bad-manifest", file, message, line=number)
        digest, algorithms = found["digest"].lower(), _BY_LENGTH[len(found["digest"])]
        if tag := found.groupdict().get("tag"):
            algorithms = (_algorithm_of(tag, len(digest), file, number),)
        yield ChecksumLine(source, number, path, parts, digest, algorithms)


def _algorithm_of(tag: str, length: int, file: Node, line: int) -> str:
    """Return hashlib's name for a tag such as SHA256, SHA2-256, SHA3-256 or BLAKE2b."""
    plain = re.sub(r"^sha2?-(?=\d)", "sha", tag.lower()).replace("-", "_")
    plain = re.sub(r"^(blake2[bs])_?\d*$", r"\1", plain)
    if plain not in _BY_LENGTH[length] or plain not in hashlib.algorithms_available:
        message = f"has checksums of the kind {tag}, which is not supported"
        raise error("unsupported", file, message, line=line)
    return plain


def _unescaped(path: str) -> str:
    plain = {escape: letter for letter, escape in _ESCAPES.items()}
    return re.sub(r"\\[\\nr]", lambda found: plain[found[0]], path)
