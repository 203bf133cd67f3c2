"""Where the test data lie, and small ways to look at and change them."""

import json
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import scvdr

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "sample_volumes" / "MG_2101"
SCVDR_KINDS = ["ANF", "EDF", "GMF", "NFF", "OHF", "OIF", "SIF"]
_SHARED = ROOT.parent / "shared"


def shared(path):
    """Reference data that is not ours, and so not in the repository."""
    if not (_SHARED / path).exists():
        pytest.skip(f"needs the reference data ../shared/{path}")
    return _SHARED / path


def each_shared(*patterns):
    """Parametrize `path` over reference files."""
    paths = sorted(path for pattern in patterns for path in _SHARED.glob(pattern))
    absent = pytest.param(None, marks=pytest.mark.skip("needs the reference data in ../shared"))
    return pytest.mark.parametrize("path", [pytest.param(p, id=p.name) for p in paths] or [absent])


def writable_copy(source, target):
    """Without the source's permissions, which may forbid writing."""
    for file in source.rglob("*"):
        if file.is_file():
            (target / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.relative_to(source))
    return target


def expected_records(name):
    lines = shared(f"conformance/expected/{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def expected_header(name):
    path = shared("conformance/expected") / f"{name}.header.json"
    return json.loads(path.read_text()) if path.exists() else None


def bits(table):
    """A table in a form that compares bit for bit."""
    return {name: _column_bits(column) for name, column in table.items()}


def _column_bits(column):
    if isinstance(column, scvdr.Ragged):
        return column.offsets.tolist(), _column_bits(column.values)
    return column.tolist() if column.dtype.kind == "U" else (column.dtype, column.tobytes())


def contents(source):
    """Everything that a volume's products hold."""
    return {p.name: (p.keywords, p.header, bits(p.read())) for p in scvdr.open(source)}


def files_of(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def file_in(volume, name):
    return next(volume.rglob(name))


def edit(path, old, new):
    """Replace the first match of a regular expression."""
    data, count = re.subn(old, new, path.read_bytes(), count=1, flags=re.S)
    assert count, f"{old!r} is not in {path}"
    path.write_bytes(data)


def patch(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


def record_starts(path):
    return [int(start) for start in scvdr.open(path).locate().starts]


def set_value(path, column, value, record=0, table=None):
    """Overwrite one value in the fixed part of a record."""
    product = scvdr.open(path)
    rows = product.locate(table)
    field = rows.layout.fields[column]
    stored = value if isinstance(value, bytes) else np.array(value, field.encoding.stored).tobytes()
    offset = rows.origin + int(rows.starts[record]) + field.offset
    patch(Path(str(product.file_of(table))), offset, stored)


@contextmanager
def refused(code, match=None):
    with pytest.raises(scvdr.ScvdrError, match=match) as caught:
        yield caught
    assert caught.value.finding.code == code, caught.value


def codes(source):
    return sorted({finding.code for finding in scvdr.check(source).findings})
