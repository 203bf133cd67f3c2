"""Bundles to plant faults in."""

import hashlib
import re

from tests.support.data import ROOT

RELEASED = ROOT / "tests" / "released" / "0.1.0"
LID = "urn:nasa:pds:unofficial_scvdr_copy"


def restate(label, file):
    """Make a label give a file's present size and checksum, as a careful editor would."""
    data, text = file.read_bytes(), label.read_text()
    text = re.sub(r"(<file_size[^>]*>)\d+", rf"\g<1>{len(data)}", text)
    label.write_text(re.sub(r"(<md5_checksum>)\w+", rf"\g<1>{hashlib.md5(data).hexdigest()}", text))


def set_inventory(bundle, kind, text):
    """Replace an inventory, and keep its label true to it."""
    inventory = bundle / f"data/collection_data_{kind}.csv"
    label = inventory.with_suffix(".xml")
    inventory.write_bytes(text.encode())
    records = f"<records>{text.count('urn:')}"
    label.write_text(re.sub(r"<records>\d+", records, label.read_text()))
    restate(label, inventory)
