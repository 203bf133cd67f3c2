"""Drop, damage or disguise any one file of a shelf: no job may then succeed without naming it."""

import gzip
import shutil
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import scvdr
from scvdr.cli.main import cli
from tests.support.data import cut, files_of, patch
from tests.support.images import pycdlib_image, write


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    """One volume as a folder, and one as an image."""
    folder, image = tmp_path_factory.mktemp("shelf"), tmp_path_factory.mktemp("image") / "MG_2102"
    scvdr.write_sample(folder / "MG_2101", orbits=1, tiny=True)
    scvdr.write_sample(image, orbits=1, tiny=True, first_orbit=400, volume_id="MG_2102")
    write(folder / "MG_2102.ISO", pycdlib_image(files_of(image)))
    return folder


def packed_away(path, suffix, pack):
    write(path.with_name(path.name + suffix), pack(path.read_bytes()))
    path.unlink()


MISHAPS = {
    "dropped": Path.unlink,
    "emptied": lambda path: cut(path, 0),
    "cut off": lambda path: cut(path, min(400, path.stat().st_size // 2)),
    "zeroed": lambda path: patch(path, 0, bytes(min(path.stat().st_size, 40_000))),
    "filled": lambda path: write(path, (b"BAD SECTOR " * 10**5)[: path.stat().st_size]),
    "an error page": lambda path: write(path, b"<html>403 Forbidden</html>"),
    "gzipped": lambda path: packed_away(path, ".gz", gzip.compress),
    "in a 7z": lambda path: packed_away(path, ".7z", lambda data: b"7z\xbc\xaf\x27\x1c" + data),
}
# Each job, with the kinds that it reads; None for all.
JOBS = [
    (None, "check {shelf}"),
    (None, "export {shelf} --format csv -o {out}/e"),
    (None, "migrate {shelf} -o {out}/m"),
    (None, "compare {whole} {shelf}"),
    (None, "catalog {shelf} -o {out}/c.gpkg"),
    ("EDF", "map {shelf} --column EMISSIVITY --kind EDF -o {out}/m.tif"),
    ("EDF", "summarize {shelf} --box 0,-90,360,90"),
]


@settings(max_examples=15)
@given(data=st.data())
def test_no_job_succeeds_without_naming_the_file(shelf, tmp_path, data):
    out = Path(tempfile.mkdtemp(dir=tmp_path))
    changed = shutil.copytree(shelf, out / "shelf")
    names = [name for name in sorted(files_of(shelf)) if name[-3:] == "ISO" or "00376" in name]
    file = changed / data.draw(st.sampled_from(names))
    mishap = data.draw(st.sampled_from(list(MISHAPS)))
    MISHAPS[mishap](file)
    # A compressed disc is read; and only a comparison can know of a disc that is not there.
    is_disc = file.suffix == ".ISO"

    for kind, command in JOBS:
        words = command.format(shelf=changed, whole=shelf, out=out).split()
        result = CliRunner().invoke(cli, words, catch_exceptions=False)

        assert "Usage:" not in result.output
        if is_disc and mishap == "gzipped":
            assert result.exit_code == 0
        elif is_disc and mishap == "dropped":
            assert result.exit_code == (words[0] == "compare")
        elif is_disc or kind in (None, file.name[:3]):
            assert file.stem in result.output, (command, result.output)
            assert result.exit_code == 1 or file.suffix == ".LBL", (command, result.output)
    shutil.rmtree(out)
