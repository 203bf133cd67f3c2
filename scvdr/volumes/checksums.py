"""Lists of checksums, as md5sum and its relatives write them."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from scvdr.errors import Finding, error
from scvdr.storage.names import is_litter, lines_of, name_key
from scvdr.storage.node import Node, Parts
from scvdr.volumes.expected import named_files

MAX_MANIFEST_BYTES = 256 * 2**20
_ALGORITHMS = {32: "md5", 40: "sha1", 64: "sha256", 128: "sha512"}
_GNU_LINE = re.compile(r"(?P<escaped>\\?)(?P<digest>[0-9a-fA-F]+)(?: [ *]?|\t)(?P<path>.+)")
_BSD_LINE = re.compile(r"(?P<escaped>\\?)[\w-]+ ?\((?P<path>.+)\) ?= ?(?P<digest>[0-9a-fA-F]+)")
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r"}
_CHUNK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class ChecksumLine:
    """One line of a manifest."""

    parts: Parts
    digest: str
    line: int

    @property
    def algorithm(self) -> str:
        return _ALGORITHMS[len(self.digest)]


def read_manifest(file: Node) -> list[ChecksumLine]:
    """GNU's lines or BSD's, with either slash. A line that is neither is an error."""
    data = file.store.read(file.parts, 0, MAX_MANIFEST_BYTES + 1)
    if len(data) > MAX_MANIFEST_BYTES:
        raise error("limit", file, f"has over {MAX_MANIFEST_BYTES:,} bytes, a manifest's limit")
    listed = []
    for number, line in enumerate(lines_of(data), 1):
        if not (line := line.strip()) or line.startswith(("#", ";")):
            continue
        found = _GNU_LINE.fullmatch(line) or _BSD_LINE.fullmatch(line)
        if found is None or len(found["digest"]) not in _ALGORITHMS:
            message = f"{line[:40]!r} is not a checksum and a file name, as md5sum writes them"
            raise error("bad-manifest", file, message, line=number)
        path = _unescaped(found["path"]) if found["escaped"] else found["path"].lstrip()
        parts = tuple(part for part in re.split(r"[/\\]", path) if part not in ("", "."))
        listed.append(ChecksumLine(parts, found["digest"].lower(), number))
    if not listed:
        raise error("bad-manifest", file, "lists no file")
    return listed


def manifest_line(digest: str, path: str) -> str:
    escaped = path.translate(str.maketrans(_ESCAPES))
    return f"{digest}  {path}\n" if escaped == path else f"\\{digest}  {escaped}\n"


def files_below(root: Node) -> Iterator[Node | Finding]:
    """The files that a manifest covers, and why any may be missing."""
    depth, found = len(root.parts), list(root.walk())
    if root.store.is_remote and any(isinstance(each, Finding) for each in found):
        found += named_files(root)  # a server may give files that it does not list
    met = set()
    for each in found:
        if isinstance(each, Finding):
            yield each
        elif not (each.is_folder or any(map(is_litter, each.parts[depth:]))):
            if (key := tuple(map(name_key, each.parts))) not in met or not root.store.is_remote:
                yield each
            met.add(key)


def stored_digest(file: Node, algorithm: str) -> str:
    """Of the bytes as md5sum would see them: with any XAR that is stuck to the file."""
    digest = hashlib.new(algorithm, usedforsecurity=False)
    for offset in range(0, file.store.size(file.parts), _CHUNK_BYTES):
        digest.update(file.store.read(file.parts, offset, _CHUNK_BYTES))
    return digest.hexdigest()


def _unescaped(path: str) -> str:
    plain = {escape: letter for letter, escape in _ESCAPES.items()}
    return re.sub(r"\\[\\nr]", lambda found: plain[found[0]], path)
