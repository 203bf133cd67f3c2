"""Sphinx builds the manual from the pages that GitHub shows as they are."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.util import logging

from scvdr import __version__ as release

project = "scvdr"
author = "The scvdr developers"
version = release
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
default_role = "code"
html_show_copyright = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True

_PAGE_LINK = re.compile(r"([\w/]+)\.rst(?:#(.*))?")
_log = logging.getLogger(__name__)


def link_pages(app, tree):
    """A link to `page.rst#heading` works on GitHub; here it must lead to the built page."""
    for link in tree.findall(nodes.reference):
        if target := _PAGE_LINK.fullmatch(link.get("refuri", "")):
            page = Path(app.srcdir, f"{target[1]}.rst")
            lines = page.read_text("utf-8").splitlines() if page.exists() else []
            if not lines or (target[2] and target[2] not in map(nodes.make_id, lines)):
                _log.warning("the link to %s leads nowhere", target[0], location=link)
            link["refuri"] = target[0].replace(".rst", ".html", 1)


def setup(app):
    app.connect("doctree-read", link_pages)
