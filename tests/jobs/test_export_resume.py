"""What an export reads, and how it treats what an earlier one left."""

import json
import shutil
import zipfile
from collections import Counter

import pytest

import scvdr
from scvdr.storage.local import FolderStore
from tests.jobs.test_export import READERS, from_parquet, read_back
from tests.support.bundles import RELEASED
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, file_in, files_of, set_value, shared
from tests.support.images import pycdlib_image, write


def is_data(name):
    return name.rpartition(".")[2].isdigit()


@pytest.mark.parametrize("format", READERS)
def test_what_the_first_release_wrote_holds_what_we_write(tmp_path, format):
    out = shutil.copytree(RELEASED / "exports" / format, tmp_path / "out")
    product = scvdr.open(RELEASED / "MG_2101")["NFF00376.1"]
    old_columns, old = read_back(out, format, product)
    options = {"format": format, "kind": "NFF", "columns": ["FOOTPRINT_NUMBER", "RMS_SLOPE"]}

    first, second = (scvdr.export(RELEASED / "MG_2101", out, **options) for _ in "12")

    assert (len(first.written), len(second.skipped)) == (1, 1)
    columns, new = read_back(out, format, product)
    assert (old["metadata_version"], new["metadata_version"], new["frame"]) == (1, 2, "VBF85")
    assert columns == old_columns
    assert old.keys() <= new.keys()
    for key in ("source_sha256", "anf_sha256", "options", "header", "keywords"):
        assert new[key] == old[key]


def test_the_first_releases_files_are_known_as_ours(tmp_path):
    out = shutil.copytree(RELEASED / "exports" / "csv", tmp_path / "out")
    words = "export", RELEASED / "MG_2101", "-o", out, "--format", "csv"

    assert "from another selection (nff/NFF00376.1.csv)" in run(*words, "--kind", "OHF").stderr
    run(*words, "--kind", "NFF", "--box", "100,0,110,10")
    assert not list((out / "nff").iterdir())


@pytest.mark.parametrize(
    ("first", "second", "left"),
    [
        ("--kind EDF", "--kind EDF --orbits 376", 2),
        ("--kind EDF --orbits 376 --box 0,0,90,50", "--kind EDF --orbits 377", 1),
        ("--kind OHF --format csv", "--kind NFF --format csv", 3),
        ("--kind EDF --format gpkg", "--kind NFF --format gpkg", 1),
        ("--kind EDF --orbits 376", "--kind EDF", 0),
        ("--kind EDF --format geoparquet", "--kind EDF", 0),
    ],
)
def test_a_mix_of_selections_is_announced(tmp_path, first, second, left):
    assert "also holds" not in run("export", SAMPLE, "-o", tmp_path, *first.split()).stderr

    said = run("export", SAMPLE, "-o", tmp_path, *second.split()).stderr

    assert f"also holds {left} file" in said if left else "also holds" not in said


def test_sources_added_one_by_one_are_no_mix_unless_an_orbit_repeats(tmp_path, bundle):
    def stderr_of(source):
        return run("export", source, "-o", tmp_path).stderr

    assert stderr_of(file_in(SAMPLE, "EDF00376.LBL")) == ""
    assert stderr_of(file_in(SAMPLE, "EDF00377.LBL")) == ""
    assert "another version of an orbit" in stderr_of(file_in(bundle, "edf00377_1.xml"))


@pytest.mark.parametrize("format", ["parquet", "gpkg"])
def test_what_was_not_read_fails_the_export(copy, tmp_path, format):
    write(tmp_path / "shelf" / "MG_2102.iso", bytes(range(256)) * 400)
    copy.rename(tmp_path / "shelf" / copy.name)
    words = "-o", tmp_path / "out", "--kind", "EDF", "--format", format

    result = run("export", tmp_path / "shelf", *words, code=1)

    assert result.stdout.endswith("; 1 failed.\n")
    assert "MG_2102.iso" in result.stderr


@pytest.mark.parametrize("format", ["parquet", "geoparquet"])
def test_flags_and_doubts_are_told_again_by_a_run_that_skips(copy, tmp_path, format):
    set_value(file_in(copy, "OIF00376.1"), "FOOTPRINT_LATITUDE", -89)
    set_value(file_in(copy, "OIF00377.1"), "ORBIT_NUMBER", 9, table="HEADER_TABLE")
    words = "export", copy, "-o", tmp_path / "out", "--kind", "OIF", "--format", format

    first, second = run(*words), run(*words)

    assert "kept 1 flagged OIF record" in first.stderr
    assert "kept 1 flagged OIF record" in second.stderr
    assert "gave warnings: orbit-mismatch" in second.stderr
    (report,) = json_lines(*words, "--flagged", "drop")
    assert (report["flagged"], report["frame"], report["skipped"]) == (1, "VBF85", [])


@pytest.mark.parametrize("format", ["parquet", "geoparquet"])
def test_each_data_file_is_read_once(tmp_path, monkeypatch, format):
    taken = Counter()

    def counting(method):
        def counted(store, parts, *arguments):
            before = taken[parts[-1]]  # one of these methods may call another
            result = method(store, parts, *arguments)
            taken[parts[-1]] = before + len(result[0] if type(result) is tuple else result)
            return result

        return counted

    for name in ("read", "load", "recover", "map"):
        monkeypatch.setattr(FolderStore, name, counting(getattr(FolderStore, name)))

    scvdr.export(SAMPLE, tmp_path, format=format, kind=["ANF", "NFF", "SIF"], orbits=376)

    names = ["ANF00376.1", "NFF00376.1", "SIF00376.1"]
    assert [taken[name] for name in names] == [file_in(SAMPLE, n).stat().st_size for n in names]


@pytest.mark.parametrize("format", ["parquet", "geoparquet"])
@pytest.mark.parametrize("place", [{}, {"box": (100, 0, 110, 10)}], ids=["all", "nothing"])
def test_a_finished_export_downloads_no_data_again(copy, tmp_path, server, format, place):
    def downloads():
        server.sent.clear()
        options = {"format": format, "kind": "NFF", "orbits": 376, **place}
        report = scvdr.export(f"{server.url}/MG_2101/", tmp_path / "out", **options)
        assert len(report.written + report.skipped + report.empty) == 1
        return sum(length for name, length in server.sent if is_data(name))

    anf, nff = (file_in(copy, f"{kind}00376.1") for kind in ("ANF", "NFF"))
    assert downloads() == anf.stat().st_size + nff.stat().st_size
    assert downloads() == 0
    anf.write_bytes(anf.read_bytes() + b"^" * 32500)
    assert downloads() >= anf.stat().st_size


@pytest.mark.parametrize("name", ["disc.iso", "disc.zip"])
def test_a_remote_image_travels_once(tmp_path, server, name):
    files = files_of(SAMPLE)
    write(tmp_path / "disc.iso", pycdlib_image(files))
    with zipfile.ZipFile(tmp_path / "disc.zip", "w") as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    size = (tmp_path / name).stat().st_size

    report = scvdr.export(f"{server.url}/{name}", tmp_path / "out")

    assert (len(report.written), server.bytes_sent <= 1.1 * size) == (19, True)
    assert from_parquet(report.written[0])[1]["source_stamp"]


def test_every_table_of_a_product_is_exported(tmp_path):
    columns = (
        "OBJECT=COLUMN NAME={} DATA_TYPE=MSB_INTEGER START_BYTE=1 BYTES=1 {} END_OBJECT=COLUMN"
    )
    table = "OBJECT={0} INTERCHANGE_FORMAT=BINARY ROWS=2 COLUMNS=1 ROW_BYTES=1 {1} END_OBJECT={0}"
    lines = [
        "PDS_VERSION_ID=PDS3 RECORD_TYPE=FIXED_LENGTH RECORD_BYTES=1 FILE_RECORDS=4",
        '^A_TABLE=("X.DAT",1) ^B_TABLE=("X.DAT",3)',
        table.format("A_TABLE", columns.format("A", "")),
        table.format("B_TABLE", columns.format("B", "SCALING_FACTOR=0.5")),
        "END",
    ]
    write(tmp_path / "X.LBL", " ".join(lines).replace(" ", "\r\n").encode())
    write(tmp_path / "X.DAT", bytes([1, 2, 3, 4]))

    with pytest.warns(scvdr.ScvdrWarning, match="holds B as stored"):
        written = scvdr.export(tmp_path / "X.LBL", tmp_path / "out").written
    first, second = map(from_parquet, written)

    assert (first[0], second[0]) == ({"A": [1, 2]}, {"B": [3, 4]})
    assert (second[1]["table"], second[1]["frame"]) == ("B_TABLE", None)
    assert second[1]["columns"]["B"]["scale_factor"] == 0.5
    with pytest.warns(scvdr.ScvdrWarning, match="not exported: B_TABLE"):
        scvdr.export(tmp_path / "X.LBL", tmp_path / "some", where="A>1")


def test_another_missions_tables(tmp_path):
    scvdr.export(shared("real/pds4/Product_Table_Multiple_Tables"), tmp_path, format="csv")

    tables = [json.loads(path.read_text())["table"] for path in tmp_path.glob("other/*.json")]
    assert len(tables) == 2
    assert "TABLE_CHAR_2" in tables
