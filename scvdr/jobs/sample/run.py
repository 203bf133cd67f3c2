"""Write a synthetic volume: its data files, their labels and the index."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.batch.signatures import formerly
from scvdr.errors import Finding, ScvdrError, bad_request
from scvdr.jobs.sample import model
from scvdr.jobs.sample import records as contents
from scvdr.jobs.sample.records import Columns, Scale
from scvdr.magellan.kinds import KINDS, Identity
from scvdr.magellan.layouts import FORMATS, INDEX_FORMAT, builtin_layout
from scvdr.magellan.rules import HEADER_MAXIMA
from scvdr.magellan.time import tdb_to_utc
from scvdr.records.codec import RecordBuilder
from scvdr.sfdu import framing as sfdu
from scvdr.storage.local import local_node
from scvdr.storage.output import atomic, claim_file, write_bytes

MAX_ORBITS = 9000
_LAST_ORBIT = 9999  # an index and a folder's name have four digits for it
_INDEX_MARK = "SYNTHETIC".ljust(19)  # stands for the name of the original product
_HEADER_CONSTANTS = {
    "ORBIT_VERSION": 1,
    "VERSION_NUMBER": 1,
    "COVARIANCE_MATRIX_FLAG": 1,
    "INVERSION_METHOD_ID": 1,
    "VARIANCE_ESTIMATION_METHOD_ID": 2,
    "THERMAL_NOISE_METHOD_ID": 3,
    "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS": 5,
    "NUMBER_OF_IMAGE_LINES_PER_RECORD": 9,
    "VENUS_TEMPERATURE": 635.0,
    "COSMIC_BACKGROUND_TEMPERATURE": 3.0,
    "BEAM_EFFICIENCY": 0.8,
    "ANTENNA_RADIATION_EFFICIENCY": 0.977,
}

DATA_SET = "MGN-V-RDRS-5-SCVDR-V1.0"
SYNTHETIC = "Synthetic data, made by scvdr sample. Not an observation."
_SFDU_LINE = "CCSD3ZF0000100000001NJPL3IF0PDSX00000001"

Values = Mapping[str, Any]


@dataclass(frozen=True)
class _SamplePlan:
    """What all the orbits of a volume share."""

    root: Path
    volume_id: str
    scale: Scale
    seed: int
    gmf: Identity


@formerly(folder="out")
def write_sample(
    out: str | os.PathLike[str],
    *,
    orbits: int = 3,
    full_size: bool = False,
    seed: int = 0,
    first_orbit: int = model.FIRST_ORBIT,
    volume_id: str = "MG_2101",
    tiny: bool = False,
    after: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write a synthetic volume, which keeps every identity that ``check`` tests.

    The radar looks left, at up to 45 degrees of incidence. Only orbit 378 looks right, at 25
    degrees, and near the equator it sees the same ground as orbits 376 and 377.

    Args:
        out: A new or empty folder.
        orbits: How many orbits.
        full_size: As many records as the real orbit 376 has, about 10 MB an orbit.
        seed: Chooses the planet and the noise. The same seed gives the same bytes.
        first_orbit: The first orbit's number. Each orbit's track lies 0.2 degrees further east.
        volume_id: Seven capitals, digits or underscores.
        tiny: Only a few records in each file, to make many volumes quickly.
        after: The folder of the synthetic volume that comes before this one in a set. The
            cumulative index then lists the earlier volumes' products too.
        executor: Runs the orbits in parallel.
        progress: Called with the number of orbits done, and the total.

    Returns:
        The folder.
    """
    target = Path(os.path.realpath(out))
    if not (1 <= orbits <= MAX_ORBITS and 0 <= seed < 2**32):
        raise bad_request(f"orbits must be 1 to {MAX_ORBITS:,}, and the seed 0 to {2**32 - 1:,}")
    numbers = range(first_orbit, first_orbit + orbits)
    if numbers[0] < 1 or numbers[-1] > _LAST_ORBIT:
        raise bad_request(f"the orbits' numbers must lie from 1 to {_LAST_ORBIT:,}")
    if not re.fullmatch(r"[A-Z0-9_]{7}", volume_id):
        raise bad_request(f"{volume_id!r} is not a volume's id such as MG_2101")
    if tiny and full_size:
        raise bad_request("a sample is either tiny or of full size")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise bad_request("exists already, and is not an empty folder", out)
    scale = contents.FULL if full_size else contents.TINY if tiny else contents.SMALL
    earlier = [] if after is None else _cumulative_rows(after)
    failures: list[Finding] = []
    with claim_file(target), atomic(target) as root:
        plan = _SamplePlan(root, volume_id, scale, seed, Identity("GMF", first_orbit, 1))
        outcomes = run_tasks(partial(_write_orbit, plan), numbers, executor, progress)
        written = [identity for orbit in results_of(outcomes, failures) for identity in orbit]
        if failures:
            raise ScvdrError(failures[0])
        written.sort(key=lambda identity: (identity.orbit, identity.kind))
        rows = [_index_row(plan, identity) for identity in written]
        _write_index(root / "INDEX" / "INDEX.TAB", rows)
        _write_index(root / "INDEX" / "CUMINDEX.TAB", earlier + rows)
        _write_descriptions(plan)
    return Path(out)


def _write_orbit(plan: _SamplePlan, orbit: int) -> list[Identity]:
    surface, random = model.Surface(plan.seed), np.random.RandomState([plan.seed, orbit])
    scale = plan.scale
    altimetry = model.track(orbit, scale.anf)
    tracks = {
        "ANF": altimetry,
        "NFF": altimetry,
        "EDF": model.track(orbit, scale.edf),
        "SIF": model.track(orbit, scale.sif, first=0.025),
        "OIF": model.track(orbit, scale.oif, last=0.11),
        "OHF": model.track(orbit, 2),
        "GMF": model.track(orbit, scale.gmf),
    }
    columns = {
        "ANF": contents.anf(altimetry, surface, random, scale),
        "NFF": contents.nff(altimetry, surface, random),
        "EDF": contents.edf(tracks["EDF"], surface, random),
        "SIF": contents.image(tracks["SIF"], surface, random, bins=40),
        "OIF": contents.image(tracks["OIF"], surface, random, bins=32),
        "OHF": contents.ohf(orbit, tracks),
    }
    if orbit == plan.gmf.orbit:
        columns["GMF"] = contents.gmf(orbit, tracks["GMF"], scale)
    identities = [Identity(kind, orbit, 1) for kind in columns]
    for identity in identities:
        _write_product(plan, identity, columns[identity.kind], tracks[identity.kind])
    return identities


def _write_product(
    plan: _SamplePlan, identity: Identity, columns: Columns, track: model.OrbitTrack
) -> None:
    kind = KINDS[identity.kind]
    count = 1 if kind.name == "OHF" else len(track.time)
    lists = [
        column.tolist() if isinstance(column, np.ndarray)
        else column if isinstance(column, list)
        else [column] * count
        for column in columns.values()
    ]  # fmt: skip
    records = [dict(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]
    maxima = {
        name: max(map(len, columns[of])) for name, of in HEADER_MAXIMA.items() if of in columns
    }
    header = {
        **_HEADER_CONSTANTS,
        **maxima,
        "ORBIT_NUMBER": identity.orbit,
        kind.record_count or "": count,
    }
    file = build_file(identity, header, records)
    times = np.datetime_as_string(tdb_to_utc(track.time[[0, -1]]), "ms").tolist()
    inversion = f", inverted with {plan.gmf.disc_name}" if kind.name == "ANF" else ""
    path = plan.root / _folder(identity) / identity.disc_name
    write_bytes(path, file.data)
    write_bytes(
        path.with_suffix(".LBL"),
        product_label(file, [] if kind.name == "GMF" else times, f"Synthetic records{inversion}."),
    )


def _folder(identity: Identity) -> str:
    return "GEOMETRY" if identity.kind == "GMF" else f"S{identity.orbit:04d}_01"


def _index_row(plan: _SamplePlan, identity: Identity) -> str:
    gmf = plan.gmf.disc_name if identity.kind == "ANF" else ""
    return (
        f'{identity.orbit:04d},01,"{identity.disc_name}","{_folder(identity)}",'
        f'"{_INDEX_MARK}","{gmf:10}","{plan.volume_id}"\r\n'
    )


def _cumulative_rows(volume: str | os.PathLike[str]) -> list[str]:
    file = local_node(Path(volume, "INDEX", "CUMINDEX.TAB"))
    lines = file.read().decode("ascii", "replace").splitlines()
    if not all(_INDEX_MARK in line and line.isascii() for line in lines):
        raise bad_request("is not the index of a synthetic volume", file)
    return [f"{line}\r\n" for line in lines]


def _write_index(path: Path, rows: list[str]) -> None:
    columns = (FORMATS / INDEX_FORMAT).read_text("ascii").splitlines()[1:-1]
    sizes = [f"ROW_BYTES = {len(rows[0])}", f"ROWS = {len(rows)}", "COLUMNS = 7"]
    label = [
        "RECORD_TYPE = FIXED_LENGTH",
        f"RECORD_BYTES = {len(rows[0])}",
        f"FILE_RECORDS = {len(rows)}",
        f'^TABLE = "{path.name}"',
        f'DESCRIPTION = "{SYNTHETIC}"',
        *block("TABLE", "INTERCHANGE_FORMAT = ASCII", *sizes, *columns),
    ]
    write_bytes(path.with_suffix(".LBL"), label_text(label))
    write_bytes(path, "".join(rows).encode("ascii"))


def _write_descriptions(plan: _SamplePlan) -> None:
    volume = block(
        "VOLUME",
        f'VOLUME_ID = "{plan.volume_id}"',
        'VOLUME_NAME = "SYNTHETIC SCVDR SAMPLE"',
        f'DATA_SET_ID = "{DATA_SET}"',
        f'DESCRIPTION = "{SYNTHETIC}"',
    )
    write_bytes(plan.root / "VOLDESC.CAT", label_text(volume))
    for format_file in FORMATS.glob("SCVDR*.FMT"):
        lines = format_file.read_text("ascii").splitlines()
        write_bytes(
            plan.root / "LABEL" / format_file.name, "\r\n".join([*lines, ""]).encode("ascii")
        )


@dataclass(frozen=True)
class DataFile:
    """A file's bytes, and what its label has to say of them."""

    identity: Identity
    data: bytes
    records: int
    header_offset: int
    data_offset: int


def build_records(format_name: str, sfdu_type: bytes, records: Iterable[Values]) -> bytes:
    """Encode records by a built-in layout, with their SFDU labels. Absent values are zero."""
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
    """Encode a whole data file: keywords, header, markers, records and padding."""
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
    """Make a PDS3 label in the discs' style: single quotes, and a comment that is never closed."""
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
    """Wrap a label's lines in an OBJECT."""
    return [f"OBJECT = {name}", *(f"  {line}" for line in lines), f"END_OBJECT = {name}"]


def label_text(lines: Iterable[str]) -> bytes:
    """Pad a label's lines to 80 bytes. The SFDU line and a blank one share the first 80."""
    padded = (line.ljust(78) for line in ("PDS_VERSION_ID = PDS3", *lines, "END"))
    return "".join(f"{line}\r\n" for line in (_SFDU_LINE, " " * 36, *padded)).encode("ascii")
