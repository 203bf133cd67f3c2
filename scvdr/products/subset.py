"""The note that `fetch` leaves in a mirror, which says that the rest is absent on purpose."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from scvdr.errors import error
from scvdr.storage.names import name_key
from scvdr.storage.node import Node, Parts, Store

SUBSET_FILE = "scvdr-subset.json"
SUBSET_VERSION = 1
_MOST_FOLDERS_UP = 3

# Like its folders' listings, a source's notes are read once after it is opened.
_sizes: WeakKeyDictionary[Store, dict[Parts, dict[str, int]]] = WeakKeyDictionary()


@dataclass
class Subset:
    """What was asked of a volume or a bundle, whether or not it has arrived yet.

    `products` and the keys of `sizes` are paths below the root, with forward slashes.
    """

    source: str
    volume_id: str | None = None
    products: list[str] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        stored = {
            "subset_version": SUBSET_VERSION,
            "source": self.source,
            "volume_id": self.volume_id,
            "products": self.products,
            "sizes": self.sizes,
        }
        return json.dumps(stored, indent=1).encode() + b"\n"


def has_subset(root: Node) -> bool:
    """Return whether a folder lists a subset's note. No server is asked for an unlisted one."""
    return SUBSET_FILE.upper() in root.store.children(root.parts)


def read_subset(root: Node) -> Subset | None:
    """Return the note at the top of a volume or a bundle, or None if there is none."""
    file = root.find(SUBSET_FILE) if has_subset(root) else None
    if file is None:
        return None
    try:
        stored = json.loads(file.read())
        if (version := stored["subset_version"]) != SUBSET_VERSION:
            message = f"has format version {version}, which needs a later release of scvdr"
            raise error("bad-subset", file, message)
        products = [str(path) for path in stored["products"]]
        sizes = {path: int(size) for path, size in stored["sizes"].items()}
        return Subset(str(stored["source"]), stored["volume_id"], products, sizes)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as cause:
        message = "is damaged, so it is not known which products were left out on purpose"
        raise error("bad-subset", file, message) from cause


def promised_size(file: Node) -> int | None:
    """Return the size that the note of a subset gives for a file in it, if any does."""
    if file.store.is_remote and not file.store.origins:
        return None  # each folder above would cost a request
    known = _sizes.setdefault(file.store, {})
    for depth in range(1, min(_MOST_FOLDERS_UP, len(file.parts)) + 1):
        top = file.parts[:-depth]
        if top not in known:
            known[top] = {}
            subset = read_subset(Node(file.store, top, True))
            known[top] = (
                {path.upper(): size for path, size in subset.sizes.items()} if subset else {}
            )
        if known[top]:
            return known[top].get("/".join(map(name_key, file.parts[-depth:])))
    return None
