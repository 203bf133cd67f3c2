"""Extended attribute records (XARs) that some systems stick in front of a copied file."""

import re

_LENGTHS = (512, 2048)
SNIFF_BYTES = max(_LENGTHS) + 32

# An XAR may be all zeros, so it is known by what follows it. "Zeros, then text" is not enough:
# a gravity model starts that way, and so does a label whose first sector is lost.
_OPENING = rb"(\xef\xbb\xbf)?(CCSD\d[A-Z]|PDS_VERSION_ID|<\?xml%b)"
_ANY_OPENING = re.compile(_OPENING % b"")
_OPENING_BY_SUFFIX = {
    ".FMT": re.compile(_OPENING % rb"|/\*|OBJECT"),
    ".TAB": re.compile(_OPENING % rb"|[ -~\r\n]{29}"),
}


def xar_length(head: bytes, suffix: str) -> int:
    """How many bytes precede a file's own, given at least its first `SNIFF_BYTES`."""
    opening = _OPENING_BY_SUFFIX.get(suffix, _ANY_OPENING)
    if opening.match(head) or b"\0" not in head[: min(_LENGTHS)]:
        return 0
    return next((length for length in _LENGTHS if opening.match(head, length)), 0)
