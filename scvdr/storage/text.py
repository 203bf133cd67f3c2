"""Small text files beside the data, as editors and other systems save them."""

import codecs


def decoded(data: bytes) -> str:
    """UTF-8 or, by its mark, UTF-16. Other bytes are kept as the system keeps them in names."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "surrogateescape").rstrip("\x1a")


def lines_of(data: bytes) -> list[str]:
    """Split at any system's line ends, but at nothing else."""
    return decoded(data).replace("\r\n", "\n").replace("\r", "\n").split("\n")
