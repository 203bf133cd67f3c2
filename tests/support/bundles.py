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


def add_release(bundle, kind):
    """Add a second release, whose inventory of a kind lists the first one's as secondary."""
    old, new = f"collection_data_{kind}", f"collection_data_{kind}_v2"
    inventory, label = bundle / f"data/{new}.csv", bundle / f"data/{new}.xml"
    inventory.write_bytes((bundle / f"data/{old}.csv").read_bytes().replace(b"P,", b"S,"))
    text = (bundle / f"data/{old}.xml").read_text().replace(f"{old}.csv", f"{new}.csv")
    label.write_text(text.replace("<version_id>1.0", "<version_id>2.0"))
    restate(label, inventory)
    text = (bundle / "bundle.xml").read_text().replace("<version_id>1.0", "<version_id>2.0")
    (bundle / "bundle_v2.xml").write_text(text.replace(f"_{kind}::1.0", f"_{kind}::2.0"))


def add_catalogue(bundle):
    """Add a delimited table to the ANF collection, and return its label."""
    lid = f"{LID}:data_anf:scvdr_catalog"
    listed = (bundle / "data/collection_data_anf.csv").read_bytes().decode()
    set_inventory(bundle, "anf", f"{listed}P,{lid}::1.0\r\n")
    (bundle / "data/scvdr_catalog.csv").write_bytes(b"376\r\n")
    label = bundle / "data/scvdr_catalog.xml"
    label.write_text(
        f"<Product_Ancillary><Identification_Area><logical_identifier>{lid}</logical_identifier>"
        "<version_id>1.0</version_id></Identification_Area><File_Area_Ancillary>"
        "<File><file_name>scvdr_catalog.csv</file_name></File><Table_Delimited><offset>0</offset>"
        "<records>1</records><field_delimiter>Comma</field_delimiter><Record_Delimited>"
        "<Field_Delimited><name>orbit</name><data_type>ASCII_Integer</data_type></Field_Delimited>"
        "</Record_Delimited></Table_Delimited></File_Area_Ancillary></Product_Ancillary>"
    )
    return label
