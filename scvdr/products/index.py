"""A volume's INDEX.TAB and CUMINDEX.TAB."""

from dataclasses import replace

from scvdr.errors import ScvdrError, error
from scvdr.magellan.layouts import INDEX_FORMAT, builtin_layout
from scvdr.magellan.rules import mend_index_field
from scvdr.products.pds3 import Pds3Product
from scvdr.records.ascii_tables import text_rows
from scvdr.records.decode import decode
from scvdr.records.fixed_tables import Placement
from scvdr.storage.downloads import wrong_content
from scvdr.storage.node import Node
from scvdr.table.table import Table

MAX_INDEX_BYTES = 64 * 2**20


def read_index(root: Node, stem: str, *, with_label: bool = True) -> Table | None:
    """Through its label, or by the built-in format where that is absent; None without the table."""
    file = root.find("INDEX", f"{stem}.TAB")
    if file is None:
        return None
    data = file.read(0, MAX_INDEX_BYTES).rstrip(b"\0\x1a")
    if accident := wrong_content(data, str(file)):
        raise ScvdrError(accident)
    lines = len(data.rstrip().splitlines())
    if with_label and (label_file := root.find("INDEX", f"{stem}.LBL")):
        place = Pds3Product(label_file).placement()
        place = replace(place, layout=place.layout.map(mend_index_field))
        if lines > place.rows and not place.offset:
            message = f"has {lines:,} lines, but its label says ROWS = {place.rows:,}"
            raise error("row-count", file, message)
    else:
        layout = builtin_layout(INDEX_FORMAT)
        place = Placement(0, lines, replace(layout, size=layout.size + len('"\r\n')))
    return decode(text_rows(data, place, str(file)))
