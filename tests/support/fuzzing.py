"""Readers as fuzz targets: each takes any bytes, and may raise only a `ScvdrError`."""

from contextlib import suppress

import scvdr
from scvdr.errors import collect_warnings
from scvdr.products.discovery import product_at
from scvdr.storage.base import Store
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.sectors import Track
from tests.support import packed
from tests.support.data import SAMPLE, file_in
from tests.support.images import SECTOR, packed_image, pycdlib_image


class Memory(Store):
    def __init__(self, files):
        super().__init__("memory")
        self._files = files

    def entries(self, parts):
        return dict.fromkeys(self._files, False)

    def size(self, parts):
        return len(self._files[parts[0]])

    def read(self, parts, offset, size):
        return self._files[parts[0]][offset:][:size]


def _exercise(files, name):
    with collect_warnings(), suppress(scvdr.ScvdrError):
        product = product_at(Memory(files).find((), [name]))
        for use in (
            lambda: (product.facts, product.keywords, product.header),
            lambda: product.read(masked=True, scaled=True),
            lambda: list(product.records(salvage=True)),
            lambda: scvdr.check(product),
        ):
            with suppress(scvdr.ScvdrError):
                use()


def sfdu(data):
    _exercise({"FILE.BIN": data}, "FILE.BIN")


_NFF = packed.nff_file([packed.nff_record(n, [b"AAAA"] * n) for n in range(3)]).rstrip(b"^")
_INDEX = file_in(SAMPLE, "INDEX.TAB").read_bytes()


def label(data):
    files = {"NFF00376.1": _NFF, "INDEX.TAB": _INDEX}
    if data.lstrip().startswith(b"/*"):
        _exercise({**files, "SCVDRNFF.FMT": data}, "NFF00376.1")
    else:
        _exercise({**files, "A.LBL": data}, "A.LBL")


def iso(data):
    """Takes an image without its first 16 sectors, which hold nothing."""
    with suppress(scvdr.ScvdrError):
        file = Memory({"A.ISO": bytes(16 * SECTOR) + data}).find((), ["A.ISO"])
        store = IsoStore(Track(file, is_raw=False), "A.ISO")
        store.verify()
        for parts in store.walk():
            if isinstance(parts, tuple):
                store.recover(parts)


def _first_records(kind):
    path = file_in(SAMPLE, f"{kind}00376.1")
    return path.read_bytes()[:3000].rstrip(b"^")


def seeds(target):
    if target is sfdu:
        sif = packed.sif_file([packed.sif_record([(1, 2, 3)] * n, range(n)) for n in range(3)])
        return [_NFF, sif.rstrip(b"^"), *map(_first_records, ("ANF", "EDF", "GMF", "OHF"))]
    if target is label:
        texts = (file_in(SAMPLE, name) for name in ("NFF00376.LBL", "INDEX.LBL", "SCVDRNFF.FMT"))
        return [b"\n".join(map(bytes.strip, text.read_bytes().splitlines())) for text in texts]
    files = {"A/B.1": b"b" * 3000, "C.1": b"c"}
    images = pycdlib_image(files), packed_image(files, xar_blocks=1, extent_bytes=SECTOR)
    return [image[16 * SECTOR :] for image in images]


TARGETS = {target.__name__: target for target in (sfdu, label, iso)}
