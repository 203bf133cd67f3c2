"""File names and small text files, as discs, old systems and downloads spell them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

_DISC_SUFFIX = re.compile(r"\.?;\d+$")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|\ud800-\udfff]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)", re.IGNORECASE)


def clean_name(name: str) -> str:
    """`README.;1` as `README`, and `ANF00376.1;1` as `ANF00376.1`."""
    return _DISC_SUFFIX.sub("", name) if ";" in name else name


def name_key(name: str) -> str:
    """What all spellings of one name have in common."""
    return clean_name(name).upper()


def is_url(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


def is_litter(name: str) -> bool:
    """Whether a system left this behind: `._*`, `.DS_Store` and their like."""
    return name.startswith(".") or name in ("", "__MACOSX")


def safe_name(name: str) -> str:
    """One path component that stays inside its folder on any system."""
    safe = _UNSAFE.sub("_", name).rstrip(". ") or "_"
    return f"_{safe}" if _DEVICE.match(safe) else safe


def distinct_names(paths: Iterable[tuple[str, ...]]) -> dict[tuple[str, ...], tuple[str, ...]]:
    """A clean, safe path for each, folders first. Names that then clash get a number."""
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
    """UTF-8 or, by its mark, UTF-16. Other bytes are kept as the system keeps them in names."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "surrogateescape").rstrip("\x1a")


def lines_of(data: bytes) -> list[str]:
    """Split at any system's line ends, but at nothing else."""
    return decoded(data).replace("\r\n", "\n").replace("\r", "\n").split("\n")
