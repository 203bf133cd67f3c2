"""Small tables of any mission, labelled in either standard without scvdr's help."""

from typing import NamedTuple

from tests.support.images import write, write_tree

_TYPES = {
    "int": ("MSB_INTEGER", "SignedMSB{size}"),
    "real": ("IEEE_REAL", "IEEE754MSBSingle"),
    "digits": ("ASCII_INTEGER", "ASCII_Integer"),
    "decimal": ("ASCII_REAL", "ASCII_Real"),
}


class Column(NamedTuple):
    name: str
    type: str
    start: int
    size: int
    scale: str | None = None
    offset: str | None = None
    missing: str | None = None


def pds3_table(folder, columns, data, rows, row_bytes, interchange="", top=""):
    body = ""
    for each in columns:
        stated = zip(("SCALING_FACTOR", "OFFSET", "MISSING_CONSTANT"), each[4:], strict=True)
        body += (
            f"OBJECT = COLUMN\nNAME = {each.name}\nDATA_TYPE = {_TYPES[each.type][0]}\n"
            f"START_BYTE = {each.start}\nBYTES = {each.size}\nUNIT = KELVIN\n"
            + "".join(f"{key} = {value}\n" for key, value in stated if value)
            + "END_OBJECT\n"
        )
    if interchange == "":
        interchange = "ASCII" if _is_text(columns) else "BINARY"
    form = f"INTERCHANGE_FORMAT = {interchange}\n" if interchange else ""
    label = (
        f'PDS_VERSION_ID = PDS3\n{top}\n^TABLE = "T.DAT"\nOBJECT = TABLE\n{form}'
        f"ROWS = {rows}\nROW_BYTES = {row_bytes}\n{body}END_OBJECT\nEND\n"
    )
    return write_tree(folder, {"T.LBL": label.encode(), "T.DAT": data}) / "T.LBL"


def pds4_table(folder, columns, data, rows, row_bytes):
    form, fields = "Character" if _is_text(columns) else "Binary", ""
    for each in columns:
        stated = zip(("scaling_factor", "value_offset"), each[4:6], strict=True)
        more = "".join(f"<{tag}>{value}</{tag}>" for tag, value in stated if value)
        if each.missing:
            constant = f"<missing_constant>{each.missing}</missing_constant>"
            more += f"<Special_Constants>{constant}</Special_Constants>"
        fields += (
            f"<Field_{form}><name>{each.name}</name><field_location>{each.start}</field_location>"
            f"<data_type>{_TYPES[each.type][1].format(size=each.size)}</data_type>"
            f"<field_length>{each.size}</field_length><unit>K</unit>{more}</Field_{form}>"
        ).replace('"', "")
    label = (
        '<?xml version="1.0"?><Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">'
        "<File_Area_Observational><File><file_name>T.DAT</file_name></File>"
        f"<Table_{form}><offset>0</offset><records>{rows}</records><Record_{form}>"
        f"<record_length>{row_bytes}</record_length>{fields}</Record_{form}></Table_{form}>"
        "</File_Area_Observational></Product_Observational>"
    )
    write(folder / "T.DAT", data)
    return write(folder / "T.xml", label.encode())


def _is_text(columns):
    return all(each.type in ("digits", "decimal") for each in columns)
