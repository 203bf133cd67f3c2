"""What a file that no label describes appears to be: a document, or data that went unread."""

import re

from scvdr.magellan.kinds import KINDS, identify
from scvdr.pds3.pointers import is_volume_root
from scvdr.products.subset import has_subset
from scvdr.storage.fill import holds_text
from scvdr.storage.names import name_key
from scvdr.storage.node import Node, Parts

# PDS-GEO-SCVDRCD, section 3.1, lists what a disc holds beside its data.
_OWN_FOLDERS = ("CATALOG", "DOCUMENT", "LABEL", "SOFTWARE")
_OWN_NAMES = re.compile(
    r"(AAREADME|ERRATA|\w*INFO)\.(TXT|LBL)|((CUM)?INDEX|CHECKSUM|MD5)\.(TAB|LBL)|VOLDESC\.\w+|.*\.FMT"
)
_CHECKSUM_LIST = re.compile(
    r".+\.(MD5|SHA256)(\.TXT)?|(.+[_-])?(CHECKSUM|MD5(SUM)?|SHA256SUM)S?\.(TAB|TXT)|(MD5|SHA256)SUMS",
    re.IGNORECASE,
)
_MAGELLAN_NAME = re.compile(rf"({'|'.join(KINDS)})\d{{5}}", re.IGNORECASE | re.ASCII)


def _suffixes(words: str) -> frozenset[str]:
    return frozenset(f".{word}" for word in words.upper().split())


_DISCS = _suffixes(
    "iso bin img raw cdr toast cue ccd mdf mds nrg chd dmg cdi ecm "
    "zip gz tgz tar bz2 xz zst z 7z rar"
)
_DATA = _DISCS | _suffixes("dat tab lbl")
# Office files are zips, but never hold a volume.
_OFFICE = _suffixes("docx xlsx pptx odt ods odp qgz kmz whl jar npz")
_DOCUMENTS = _OFFICE | _suffixes(
    "txt asc cat md rst rtf doc xls tex ps pdf htm html xml xsd sch log md5 sha256 "
    "png jpg jpeg gif svg tif tiff c h i pl mak py pyc pro ipynb sh exe dll so o ini db "
    "csv json parquet nc gpkg geojson shp shx dbf prj cpg qix sbn sbx npy "
    "gpkg-wal gpkg-shm gpkg-journal qmd qml qgs fgb kml gml"
)
_TEXT_BYTES = 4096
_OWN_DEPTH = 3


def is_volumes_own(file: Node, within: Parts | None) -> bool:
    """Return whether this is a document, format, index or program that every volume has.

    `within` are the folders between the volume's root and the file; None outside a volume.
    """
    if within and name_key(within[0]) in _OWN_FOLDERS:
        return file.suffix not in _DISCS and not _MAGELLAN_NAME.match(file.name)
    return bool(_OWN_NAMES.fullmatch(file.name.upper()))


def is_part_of_volume(file: Node) -> bool:
    """Return whether a file's name and place say that it is the archive's, and so has content."""
    if is_volumes_own(file, None) or identify(file.name) or file.suffix in (".LBL", ".CAT"):
        return True
    folder = file.parent
    for _ in range(_OWN_DEPTH):
        if folder.name.upper() in _OWN_FOLDERS and folder.parent.can_list():
            return is_volume_root(folder.parent)
        folder = folder.parent
    return False


def is_free_form(file: Node) -> bool:
    """Return whether a file is a picture, program or whole disc, in which any bytes may be data."""
    return (is_document(file) or file.suffix in _DISCS) and not holds_text(file.name)


def is_root(folder: Node) -> bool:
    """Return whether a folder is the top of a PDS3 volume or of a PDS4 bundle."""
    is_bundle = any(map(is_bundle_label, folder.children()))
    return is_bundle or has_subset(folder) or is_volume_root(folder)


def is_checksum_list(name: str) -> bool:
    """Return whether a file's name is one that lists of checksums have."""
    return bool(_CHECKSUM_LIST.fullmatch(name))


def is_bundle_label(file: Node) -> bool:
    """Return whether a file is named as the label of a PDS4 bundle."""
    return file.name.upper().startswith("BUNDLE") and file.suffix in (".XML", ".LBLX")


def is_document(file: Node) -> bool:
    """Return whether the suffix is that of text, a picture, a program or an exported table."""
    return file.suffix in _DOCUMENTS


def is_worth_opening(file: Node) -> bool:
    """Return whether to look inside a file that no label claims.

    Content decides over the name, except where each look costs a request to a server.
    """
    return file.suffix not in _OFFICE and not (is_document(file) and file.store.is_remote)


def looks_like_data(file: Node) -> bool:
    """Return whether a user would miss this file if it were left out without a word."""
    if is_document(file):
        return False
    if file.suffix in _DATA or _MAGELLAN_NAME.match(file.name):
        return True
    head = file.read(0, _TEXT_BYTES)
    return b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff", b"\x7fELF"))
