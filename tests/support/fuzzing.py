"""Readers as fuzz targets: each takes any bytes, and may raise only a `ScvdrError`."""

import gzip
import lzma
from contextlib import suppress

import scvdr
from scvdr.errors import collect_warnings
from scvdr.jobs.repair.directories import rebuild
from scvdr.jobs.repair.inputs import MergedRips
from scvdr.products.checksums import ChecksumList
from scvdr.products.identify import product_at
from scvdr.storage.disc.iso9660 import IsoStore
from scvdr.storage.disc.track import Track
from scvdr.storage.locate import unpack
from scvdr.storage.node import Node, Store
from tests.support import packed
from tests.support.damage import filled
from tests.support.data import SAMPLE, file_in
from tests.support.images import SECTOR, packed_image, pycdlib_image, tarred, zipped
from tests.support.rips import RAW_SECTOR, map_of, raw_rip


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
        store = IsoStore(Track(file), "A.ISO")
        store.verify()
        for node in Node(store, (), True).walk():
            if isinstance(node, Node):
                store.recover(node.parts)


def _open_all(files, name):
    with collect_warnings(), suppress(scvdr.ScvdrError):
        root = unpack(Memory(files).find((), [name]))
        for node in root.walk() if root else ():
            if isinstance(node, Node) and not node.is_folder:
                with suppress(scvdr.ScvdrError):
                    node.examine()


_SMALL = {"A/B.1": b"b" * 3000, "C.1": b"c"}
_IMAGE = pycdlib_image(_SMALL)
_RIP = raw_rip(_IMAGE, with_parity=True)


def sidecar(data):
    """Takes a cue sheet, a map file or a manifest."""
    _open_all({"A.CUE": data, "A.BIN": _RIP}, "A.CUE")
    _open_all({"A.MAP": data, "A.ISO": _IMAGE}, "A.ISO")
    with suppress(scvdr.ScvdrError):
        listed = ChecksumList(Memory({"A": data}).find((), ["A"]))
        assert all(each.algorithms for each in listed.lines)


def archive(data):
    _open_all({"A": data}, "A")


def rip(data):
    """Takes a raw rip without its first 16 sectors."""
    _open_all({"A": _RIP[: 16 * RAW_SECTOR] + data}, "A")


def rebuilding(data):
    """Takes an image without its descriptor and the sectors before that."""
    medium = MergedRips([Track(Memory({"A": bytes(17 * SECTOR) + data}).find((), ["A"]))])
    with collect_warnings(), suppress(scvdr.ScvdrError):
        medium.patches = rebuild(medium, "A").patches
        assert all(len(patch) == SECTOR for patch in medium.patches.values())
        IsoStore(medium, "A").verify()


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
    if target is sidecar:
        cue = b'FILE "a.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n'
        sums = b"%032d  A/B.1\nMD5 (C.1) = %032d\n" % (1, 2)
        return [cue + b"TRACK 02 AUDIO\nINDEX 01 00:00:27\n", map_of(99999, [(5, 9)]), sums]
    if target is archive:
        return [zipped(_SMALL), tarred(_SMALL), gzip.compress(_IMAGE), lzma.compress(_IMAGE)]
    if target is rip:
        return [_RIP[16 * RAW_SECTOR :]]
    if target is rebuilding:
        files = {f"A/{path.name}": path.read_bytes()[:4000] for path in SAMPLE.glob("*6_01/OHF*")}
        whole = pycdlib_image(files)
        return [image[17 * SECTOR :] for image in (whole, filled(whole, 23, count=2))]
    images = _IMAGE, packed_image(_SMALL, xar_blocks=1, extent_bytes=SECTOR)
    return [image[16 * SECTOR :] for image in images]


TARGETS = {each.__name__: each for each in (sfdu, label, iso, sidecar, archive, rip, rebuilding)}
