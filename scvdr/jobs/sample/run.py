"""`scvdr.write_sample`."""

from __future__ import annotations

import os
import re
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from scvdr.batch.runner import Progress, results_of, run_tasks
from scvdr.errors import Finding, ScvdrError, bad_request
from scvdr.jobs.sample import contents, files, model
from scvdr.jobs.sample.contents import Columns, Scale
from scvdr.magellan.kinds import KINDS, Identity
from scvdr.magellan.layouts import FORMATS, INDEX_FORMAT
from scvdr.magellan.rules import HEADER_MAXIMA
from scvdr.magellan.time import tdb_to_utc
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


@dataclass(frozen=True)
class _Plan:
    """What all the orbits of a volume share."""

    root: Path
    volume_id: str
    scale: Scale
    seed: int
    gmf: Identity


def write_sample(
    folder: str | os.PathLike[str],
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

    Args:
        folder: A new or empty folder.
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
    target = Path(os.path.realpath(folder))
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
        raise bad_request("exists already, and is not an empty folder", folder)
    scale = contents.FULL if full_size else contents.TINY if tiny else contents.SMALL
    earlier = [] if after is None else _cumulative_rows(after)
    failures: list[Finding] = []
    with claim_file(target), atomic(target) as root:
        plan = _Plan(root, volume_id, scale, seed, Identity("GMF", first_orbit, 1))
        outcomes = run_tasks(partial(_write_orbit, plan), numbers, executor, progress)
        written = [identity for orbit in results_of(outcomes, failures) for identity in orbit]
        if failures:
            raise ScvdrError(failures[0])
        written.sort(key=lambda identity: (identity.orbit, identity.kind))
        rows = [_index_row(plan, identity) for identity in written]
        _write_index(root / "INDEX" / "INDEX.TAB", rows)
        _write_index(root / "INDEX" / "CUMINDEX.TAB", earlier + rows)
        _write_descriptions(plan)
    return Path(folder)


def _write_orbit(plan: _Plan, orbit: int) -> list[Identity]:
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


def _write_product(plan: _Plan, identity: Identity, columns: Columns, track: model.Track) -> None:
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
    file = files.build_file(identity, header, records)
    times = np.datetime_as_string(tdb_to_utc(track.time[[0, -1]]), "ms").tolist()
    inversion = f", inverted with {plan.gmf.disc_name}" if kind.name == "ANF" else ""
    path = plan.root / _folder(identity) / identity.disc_name
    write_bytes(path, file.data)
    write_bytes(
        path.with_suffix(".LBL"),
        files.product_label(
            file, [] if kind.name == "GMF" else times, f"Synthetic records{inversion}."
        ),
    )


def _folder(identity: Identity) -> str:
    return "GEOMETRY" if identity.kind == "GMF" else f"S{identity.orbit:04d}_01"


def _index_row(plan: _Plan, identity: Identity) -> str:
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
        f'DESCRIPTION = "{files.SYNTHETIC}"',
        *files.block("TABLE", "INTERCHANGE_FORMAT = ASCII", *sizes, *columns),
    ]
    write_bytes(path.with_suffix(".LBL"), files.label_text(label))
    write_bytes(path, "".join(rows).encode("ascii"))


def _write_descriptions(plan: _Plan) -> None:
    volume = files.block(
        "VOLUME",
        f'VOLUME_ID = "{plan.volume_id}"',
        'VOLUME_NAME = "SYNTHETIC SCVDR SAMPLE"',
        f'DATA_SET_ID = "{files.DATA_SET}"',
        f'DESCRIPTION = "{files.SYNTHETIC}"',
    )
    write_bytes(plan.root / "VOLDESC.CAT", files.label_text(volume))
    for format_file in FORMATS.glob("SCVDR*.FMT"):
        lines = format_file.read_text("ascii").splitlines()
        write_bytes(
            plan.root / "LABEL" / format_file.name, "\r\n".join([*lines, ""]).encode("ascii")
        )
