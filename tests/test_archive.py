"""Every command against a synthetic server that is shaped like NASA's archive."""

import hashlib
import shutil

import pytest

import scvdr
from scvdr.cli.main import cli
from tests.jobs.test_mount import mounted
from tests.support.command import json_lines, run
from tests.support.data import cut, edit, files_of
from tests.support.images import write, write_tree, zipped

DOCUMENTS = {
    "AAREADME.TXT": b"A synthetic volume.\r\n",
    "DOCUMENT/SCVDR.ASC": b"A synthetic specification.\r\n",
    "SOFTWARE/SCVDR.H": b"/* A synthetic header. */\r\n",
}
PLANET = "--box", "0,-90,360,90"


@pytest.fixture
def archive(tmp_path, server):
    """Two lower-case volumes with MD5 lists, and their bundle. Orbit 377 has two versions."""
    first = scvdr.write_sample(tmp_path / "discs/MG_2101", orbits=1, tiny=True)
    second = tmp_path / "discs/MG_2102"
    scvdr.write_sample(
        second, orbits=1, tiny=True, first_orbit=377, volume_id="MG_2102", after=first
    )
    add_second_version(second)
    for disc in (first, second):
        name = disc.name.lower()
        files = {
            f"{name}/{path.lower()}": data for path, data in (files_of(disc) | DOCUMENTS).items()
        }
        lines = [f"{hashlib.md5(data).hexdigest()}  {path}\r\n" for path, data in files.items()]
        files[f"{name}_100312.md5"] = "".join(lines).replace("/", "\\").encode()
        write_tree(tmp_path / "mgn/scvdr-v1", files)
    scvdr.migrate(tmp_path / "discs", tmp_path / "mgn/bundle")
    server.lists_folders = "as IIS"
    return f"{server.url}/mgn/scvdr-v1/", f"{server.url}/mgn/bundle/"


def add_second_version(disc):
    for file in list(disc.glob("S0377_01/EDF*")):
        data = file.read_bytes().replace(b"EDF00377.1", b"EDF00377.2")
        write(disc / "S0377_02" / file.name.replace(".1", ".2"), data)
    for stem in ("INDEX", "CUMINDEX"):
        table, label = (disc / "INDEX" / f"{stem}.{end}" for end in ("TAB", "LBL"))
        rows = table.read_bytes().splitlines(keepends=True)
        (row,) = (each for each in rows if b"EDF00377.1" in each)
        write(
            table, b"".join([*rows, row.replace(b"00377.1", b"00377.2", 1).replace(b"_01", b"_02")])
        )
        for keyword in (b"ROWS", b"FILE_RECORDS"):
            edit(label, rb"%b = \d+" % keyword, b"%b = %d" % (keyword, len(rows) + 1))


def test_every_command(archive, tmp_path, server):
    discs, bundle = archive
    first, out, ran = f"{discs}mg_2101/", tmp_path / "out", {"sample", "mount"}

    def result(command, *words):
        ran.add(command)
        (printed,) = json_lines(command, *words)
        return printed

    checked = result("check", discs)
    assert (checked["findings"], checked["products"]) == ([], 15)
    assert checked["manifest"]["verified"] == len(files_of(tmp_path / "mgn/scvdr-v1")) - 2
    assert result("check", bundle)["findings"] == []
    assert result("compare", discs, bundle, "--kind", "EDF")["products"] == 3
    assert result("info", first)["id"] == "MG_2101"
    assert len(result("ls", discs, "--kind", "EDF")["products"]) == 3
    assert result("dump", first, "OHF00376.1")["ORBIT_NUMBER"] == 376

    assert result("fetch", discs, "--kind", "EDF", "-o", out / "mirror")["passed_over"] == []
    assert result("check", out / "mirror")["manifest"]["verified"] > 6
    assert result("migrate", discs, "--kind", "OHF", "-o", out / "bundle")["ok"]
    assert result("catalog", discs, "-o", out / "tracks.gpkg")["products"] == 15

    records = len(scvdr.open(first)["EDF00376.1"].read())
    for number, source in enumerate([discs, bundle]):
        edfs = source, "--kind", "EDF"
        assert len(result("export", *edfs, "-o", out / f"tables{number}")["written"]) == 3
        # The later version of orbit 377 counts, and the earlier one does not.
        assert result("summarize", *edfs, *PLANET)["rows"][0]["footprints"] == 2 * records
        drawn = result("map", *edfs, "--column", "emissivity", "-o", out / "map.tif")
        assert drawn["footprints"] == 2 * records
    assert result("plot", first, "EDF00376.1", "-o", out / "plot.png")["ok"]

    whole = files_of(tmp_path / "mgn/scvdr-v1/mg_2101")
    assert len(result("manifest", first, "-o", out / "list.md5")["checksums"]) == len(whole)
    bad = shutil.copytree(tmp_path / "discs/MG_2101", out / "bad")
    cut(bad / "S0376_01/EDF00376.1", 1000)
    assert result("repair", bad, first, "-o", out / "repaired")["files"] == len(whole)
    write(tmp_path / "mgn/mg_2101.zip", zipped(whole))
    assert result("extract", f"{server.url}/mgn/mg_2101.zip", "-o", out / "unzipped")["ok"]
    run("sample", out / "next", "--tiny", "--orbits", 1)
    assert ran == set(cli.commands)
    with mounted(first, out / "disc") as disc:
        assert files_of(disc) == whole
