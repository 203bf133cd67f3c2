"""Synthetic gravity models and steering coefficients, packed without scvdr's help."""

import struct

import numpy as np

HEADER = [
    ("reference radius", "d"), ("constant", "d"), ("uncertainty in constant", "d"),
    ("degree of field", "i"), ("order of field", "i"), ("normalization state", "i"),
    ("number of names", "i"), ("reference longitude", "d"), ("reference latitude", "d"),
]  # fmt: skip
_PDS4_TYPES = {"d": "IEEE754LSBDouble", "i": "SignedLSB4", "s": "ASCII_String"}
_PDS3_TYPES = {"d": "PC_REAL", "i": "LSB_INTEGER", "s": "CHARACTER"}


def parameter_names(degree, others=("GM",)):
    names = list(others)
    for n in range(2, degree + 1):
        for m in range(n + 1):
            names += [f"{letter}{n:03d}{m:03d}" for letter in ("CS" if m else "C")]
    return names


def gravity_bytes(degree, names, values):
    """The header, names and coefficients, each padded to 512 bytes; and each table's offset."""
    parts = [
        struct.pack("<3d4i2d", 6051.0, 324858.59, 0.006, degree, degree, 1, len(names), 0, 0),
        "".join(name.ljust(8) for name in names).encode(),
        np.asarray(values, "<f8").tobytes(),
    ]
    parts = [part + bytes(-len(part) % 512) for part in parts]
    return b"".join(parts), [0, *np.cumsum([len(part) for part in parts]).tolist()]


def gravity_tables(count, offsets):
    columns = {
        "HEADER": (1, HEADER),
        "NAMES": (count, [("parameter name", "8s")]),
        "COEFFICIENTS": (count, [("coefficient value", "d")]),
        "COVARIANCE": (count * (count + 1) // 2, [("covariance value", "d")]),
    }
    pairs = zip(columns.items(), offsets, strict=True)
    return [(f"SHBDR_{name}_TABLE", offset, *rest) for (name, rest), offset in pairs]


def _placed(columns):
    start = 1
    for name, code in columns:
        yield name, code[-1], start, struct.calcsize(code)
        start += struct.calcsize(code)


def _row_bytes(columns):
    return sum(struct.calcsize(code) for _, code in columns)


def pds4_label(file, tables):
    text = ""
    for name, offset, rows, columns in tables:
        fields = "".join(
            f"<Field_Binary><name>{column}</name><field_location>{start}</field_location>"
            f"<data_type>{_PDS4_TYPES[code]}</data_type><field_length>{size}</field_length>"
            "</Field_Binary>"
            for column, code, start, size in _placed(columns)
        )
        text += (
            f"<Table_Binary><name>{name}</name><offset>{offset}</offset><records>{rows}</records>"
            f"<Record_Binary><record_length>{_row_bytes(columns)}</record_length>{fields}"
            "</Record_Binary></Table_Binary>"
        )
    return (
        '<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1"><File_Area_Observational>'
        f"<File><file_name>{file}</file_name></File>{text}"
        "</File_Area_Observational></Product_Observational>"
    )


def pds3_label(file, tables, record_bytes):
    text = f"PDS_VERSION_ID = PDS3\nRECORD_BYTES = {record_bytes}\n"
    for name, offset, rows, columns in tables:
        text += f'^{name} = ("{file}", {offset // record_bytes + 1})\n'
        text += f"OBJECT = {name}\nROWS = {rows}\nROW_BYTES = {_row_bytes(columns)}\n"
        for column, code, start, size in _placed(columns):
            text += (
                f'OBJECT = COLUMN\nNAME = "{column.upper()}"\nDATA_TYPE = {_PDS3_TYPES[code]}\n'
                f"START_BYTE = {start}\nBYTES = {size}\nEND_OBJECT\n"
            )
        text += "END_OBJECT\n"
    return text + "END\n"


def write_gravity_model(path, degree, covariances, make_label=pds4_label):
    """Parameter n has the value n + 0.5. `covariances` are the packed triangle, in pieces."""
    names = parameter_names(degree)
    head, offsets = gravity_bytes(degree, names, np.arange(len(names)) + 0.5)
    with path.with_suffix(".b01").open("wb") as file:
        file.write(head)
        file.writelines(np.asarray(piece, "<f8").tobytes() for piece in covariances)
    path.write_text(make_label(f"{path.stem}.b01", gravity_tables(len(names), offsets)))
    return path


def steering_bytes(rows):
    """Eleven header lines, and then F0 to F3, T1 and T2 with Fortran exponents."""
    lines = ["".join(f"{value:23.15E}" for value in row).replace("E", "D") for row in rows]
    return "".join(f"{line:138}\r\n" for line in ["SYNTHETIC"] * 11 + lines).encode()
