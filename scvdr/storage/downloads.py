"""What a failed download leaves in place of a file."""

import re

from scvdr.errors import Finding

_HTML = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", re.I)
SNIFF_BYTES = 512
_SHORTEST_REPEAT, _PROBE_BYTES, _MOST_TRIES = 256, 64, 1000
# wget adds ".1" to a name that is taken, and browsers add " (1)" or "(1)" to its stem.
_SECOND_NAME = re.compile(r"(?P<name>.+\.\w+)\.\d{1,2}|(?P<stem>.+?) ?\(\d+\)(?P<suffix>\.\w+)")


def wrong_content(data: bytes, path: str) -> Finding | None:
    """Return a finding if a file holds nothing, or a web page."""
    if not data:
        return Finding("cut-off", path, "the file is empty, as a failed download leaves it")
    if _HTML.match(data[:SNIFF_BYTES]):
        message = "this is an HTML page, probably a server's error page saved as the file"
        return Finding("html-page", path, message)
    return None


def repeated_text(data: bytes, path: str) -> Finding | None:
    """Return a finding if a text holds its start or its end twice, as a bad resumption leaves."""
    for end, text in (("start", data), ("end", data[::-1])):
        if size := _doubled_start(text):
            message = (
                f"the {size:,} bytes at its {end} stand there twice, "
                "as a badly resumed download leaves them"
            )
            return Finding("repeated-text", path, message)
    return None


def _doubled_start(text: bytes) -> int:
    """Return the length of the stretch that opens a text twice in a row, or else 0."""
    probe, size = text[:_PROBE_BYTES], _SHORTEST_REPEAT - 1
    for _ in range(_MOST_TRIES):
        size = text.find(probe, size + 1, len(text) // 2 + _PROBE_BYTES)
        if size < 0:
            break
        stretch = text[:size]
        if text.startswith(stretch, size):
            # Blank lines, rules and equal rows repeat themselves within the stretch too.
            return size if (stretch * 2).find(stretch, 1) == size else 0
    return 0


def first_download_name(name: str) -> str | None:
    """Return the name that was taken, if this is one that a repeated download gets."""
    match = _SECOND_NAME.fullmatch(name)
    return match and (match["name"] or match["stem"] + match["suffix"])
