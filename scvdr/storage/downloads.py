"""What a failed download leaves in place of a file."""

import re

from scvdr.errors import Finding

_HTML = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", re.I)
_SNIFF_BYTES = 512


def wrong_content(data: bytes, path: str) -> Finding | None:
    """A finding if a file holds nothing, or a web page."""
    if not data:
        return Finding("cut-off", path, "the file is empty, as a failed download leaves it")
    if _HTML.match(data[:_SNIFF_BYTES]):
        message = "this is an HTML page, probably a server's error page saved as the file"
        return Finding("html-page", path, message)
    return None
