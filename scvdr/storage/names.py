"""File names and small text files, as discs, old systems and downloads spell them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

_DISC_SUFFIX = re.compile(r"\.?;\d+$")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|\ud800-\udfff]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)", re.IGNORECASE)

# wget saves a folder's listing under this name. An upper-case one would be a disc's own.
SAVED_LISTING = "index.html"
_LITTER_BY_ORIGIN = {
    "any system": r"\..*|lost\+found|",
    "Windows": (r"(eh)?thumbs\.db|desktop\.ini|\$recycle\.bin|recycler|system volume information"),
    # A file's extra streams. Their colon may be dropped, or replaced by any other sign.
    "WSL": r".*(zone\.identifier|com\.dropbox\.attr\w*|[:\uf03a]smartscreen)(.?\$data)?",
    "macOS": r"__macosx|icon[\r\uf00d]|_ds_store?|network trash folder|temporary items",
    "a NAS": (r"@eadir|[#@]recycle|[#~]snapshot|@recently-snapshot|.*@syno(eastream|resource)"),
    # A listing again for each order of its columns, and for each further download.
    "wget": (
        r"(?-i:index\.html)(([?@_\uf03f]|%3f).*|\.\d+|\.tmp|\.orig)?"
        r"|robots\.txt(\.\d+|\.tmp)?|wget-log(\.\d+)?"
    ),
    "the mastering of a disc": r"(ym)?trans\.tbl",
}
_LITTER = re.compile("|".join(_LITTER_BY_ORIGIN.values()), re.IGNORECASE | re.DOTALL)


def clean_name(name: str) -> str:
    """Return a name without its ISO 9660 version: `ANF00376.1;1` becomes `ANF00376.1`."""
    return _DISC_SUFFIX.sub("", name) if ";" in name else name


def name_key(name: str) -> str:
    """Return a key that is equal for all spellings of one name."""
    return clean_name(name).upper()


def path_key(path: str) -> str:
    """Return a key that is equal for a path in any letter case, and with either kind of slash."""
    return path.upper().replace("\\", "/")


def is_url(source: object) -> bool:
    """Return whether a source is an HTTP or HTTPS address."""
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


def is_litter(name: str) -> bool:
    """Return whether a file or folder of this name is left behind by a system or a tool."""
    return _LITTER.fullmatch(clean_name(name)) is not None


def safe_name(name: str) -> str:
    """Return a name that is valid, and stays inside its folder, on any system."""
    safe = _UNSAFE.sub("_", name).rstrip(". ") or "_"
    return f"_{safe}" if _DEVICE.match(safe) else safe


def distinct_names(paths: Iterable[tuple[str, ...]]) -> dict[tuple[str, ...], tuple[str, ...]]:
    """Return a clean, safe path for each, folders first. Names that then clash get a number."""
    clean: dict[tuple[str, ...], tuple[str, ...]] = {}
    taken = set()
    for parts in paths:
        folder, name = clean.get(parts[:-1], ()), safe_name(clean_name(parts[-1]))
        choice, number = name, 1
        while (folder, choice.upper()) in taken:
            number += 1
            choice = f"{name}~{number}"
        taken.add((folder, choice.upper()))
        clean[parts] = (*folder, choice)
    return clean


def decoded(data: bytes) -> str:
    """Decode UTF-8 or, by its mark, UTF-16. Other bytes are kept as file names keep them."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "surrogateescape").rstrip("\x1a")


def lines_of(data: bytes) -> list[str]:
    """Split at any system's line ends, but at nothing else."""
    return decoded(data).replace("\r\n", "\n").replace("\r", "\n").split("\n")
