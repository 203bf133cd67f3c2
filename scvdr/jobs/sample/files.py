"""Build a Magellan data file from its records, and a label to go with it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scvdr.magellan.kinds import KINDS, Identity
from scvdr.magellan.layouts import builtin_layout
from scvdr.records.codec import RecordBuilder
from scvdr.sfdu import framing as sfdu

DATA_SET = "MGN-V-RDRS-5-SCVDR-V1.0"
SYNTHETIC = "Synthetic data, made by scvdr sample. Not an observation."
_SFDU_LINE = "CCSD3ZF0000100000001NJPL3IF0PDSX00000001"

Values = Mapping[str, Any]


@dataclass(frozen=True)
class DataFile:
    """A file's bytes, and what its label has to say of them."""

    identity: Identity
    data: bytes
    records: int
    header_offset: int
    data_offset: int


def build_records(format_name: str, sfdu_type: bytes, records: Iterable[Values]) -> bytes:
    """Records by a built-in layout. Their SFDU labels are filled in, and absent values are zero."""
    layout = builtin_layout(format_name)
    builder, opening = RecordBuilder(layout), layout.fixed[0].name
    blank = {
        f.name: "" if f.encoding.is_text else [0] * f.items if f.shape else 0 for f in layout.fixed
    }
    built = []
    for values in records:
        label = sfdu.build_label(sfdu_type, builder.size(values) - sfdu.LABEL_BYTES)
        built.append(builder.build({**blank, **values, opening: label}))
    return b"".join(built)


def build_file(identity: Identity, header: Values, records: Sequence[Values]) -> DataFile:
    kind = KINDS[identity.kind]
    keywords = {
        "PRODUCT_FILE_NAME": identity.disc_name,
        "PRODUCT_TYPE": kind.product_type,
        "SPACECRAFT_NAME": "MAGELLAN",
        "ORBIT_NUMBER": f"{identity.orbit:05d}",
        "DATA_FORMAT_TYPE": "IEEE",
        "DATA_ORIGIN": "SYNTHETIC",
    }
    head = sfdu.build_keywords(sfdu.KEYWORDS, keywords)
    header_offset = sfdu.LABEL_BYTES + len(head)
    if kind.header_format and kind.header_type:
        head += build_records(kind.header_format, kind.header_type, [header])
    body = build_records(kind.data_format, kind.data_type, records)
    covered = len(head) + len(body)
    if kind.has_markers:
        named = {"PRODUCT_NAME": kind.product_type}
        head += sfdu.build_keywords(sfdu.MARKER, {"DELIMITER": "SMARKER", **named})
        body += sfdu.build_keywords(sfdu.MARKER, {"DELIMITER": "EMARKER", **named})
        covered = len(head)
    data = sfdu.build_label(sfdu.PRIMARY, covered) + head + body
    data += sfdu.PADDING * (-len(data) % sfdu.BLOCK_BYTES)
    return DataFile(identity, data, len(records), header_offset, sfdu.LABEL_BYTES + len(head))


def product_label(file: DataFile, times: Sequence[str], description: str) -> bytes:
    """In the discs' own style: single quotes, and a comment that is never closed."""
    kind, name = KINDS[file.identity.kind], file.identity.disc_name
    tables = [("TABLE", kind.data_type, kind.data_format, file.records, file.data_offset)]
    if kind.header_type and kind.header_format:
        tables.insert(
            0, ("HEADER_TABLE", kind.header_type, kind.header_format, 1, file.header_offset)
        )
    lines = [
        f"DATA_SET_ID = '{DATA_SET}'",
        f"PRODUCT_ID = '{name}'",
        "/* The file, and the byte at which each of its objects starts",
        "RECORD_TYPE = FIXED_LENGTH",
        f"RECORD_BYTES = {sfdu.BLOCK_BYTES}",
        f"FILE_RECORDS = {len(file.data) // sfdu.BLOCK_BYTES}",
        f"^HEADER = ('{name}',{sfdu.LABEL_BYTES + 1} <BYTES>)",
        *(f"^{table} = ('{name}',{offset + 1} <BYTES>)" for table, *_, offset in tables),
        "SPACECRAFT_NAME = 'MAGELLAN'",
        "INSTRUMENT_NAME = 'RADAR SYSTEM'",
        "TARGET_NAME = 'VENUS'",
        f"ORBIT_NUMBER = {file.identity.orbit}",
        *(f"{end}_TIME = {time}" for end, time in zip(("START", "STOP"), times, strict=False)),
        f"NOTE = '{kind.product_type}'",
        f'DESCRIPTION = "{SYNTHETIC}"',
        *block(
            "HEADER",
            f"SFDU_FORMAT_ID = '{sfdu.KEYWORDS.decode()}'",
            "INTERCHANGE_FORMAT = ASCII",
            f"BYTES = {file.header_offset - sfdu.LABEL_BYTES}",
        ),
    ]
    for table, sfdu_type, format_name, rows, _ in tables:
        layout = builtin_layout(format_name)
        lines += block(
            table,
            f"SFDU_FORMAT_ID = '{sfdu_type.decode()}'",
            "INTERCHANGE_FORMAT = BINARY",
            "ROW_BYTES = 'UNK'" if layout.groups else f"ROW_BYTES = {layout.size}",
            f"ROWS = {rows}",
            f"COLUMNS = {len(layout.fields) + len(layout.spares)}",
            f"^STRUCTURE = '{format_name}'",
            f'DESCRIPTION = "{description if table == "TABLE" else "Synthetic header record."}"',
        )
    return label_text(lines)


def block(name: str, *lines: str) -> list[str]:
    return [f"OBJECT = {name}", *(f"  {line}" for line in lines), f"END_OBJECT = {name}"]


def label_text(lines: Iterable[str]) -> bytes:
    """Lines of 80 bytes; the SFDU line and the blank one after it share the first 80."""
    padded = (line.ljust(78) for line in ("PDS_VERSION_ID = PDS3", *lines, "END"))
    return "".join(f"{line}\r\n" for line in (_SFDU_LINE, " " * 36, *padded)).encode("ascii")
