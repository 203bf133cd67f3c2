import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import scvdr
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, bits, cut, edit, file_in, files_of, patch, refused
from tests.support.images import pycdlib_image, write, write_tree


def online(folder):
    """A volume's files as the archive spells them."""
    return {path.lower(): data for path, data in files_of(folder).items()}


@pytest.fixture(scope="module")
def volumes(tmp_path_factory):
    """Three volumes of two orbits each, from orbit 376 on."""
    shelf, files, previous = tmp_path_factory.mktemp("shelf"), {}, None
    for number in range(3):
        name = f"MG_{2101 + number}"
        scvdr.write_sample(
            shelf / name,
            orbits=2,
            tiny=True,
            first_orbit=376 + 2 * number,
            volume_id=name,
            after=previous,
        )
        previous = shelf / name
        files |= {f"{name.lower()}/{path}": data for path, data in online(previous).items()}
    return files


@pytest.fixture
def root(tmp_path, server, volumes):
    write_tree(tmp_path / "scvdr-v1", volumes)
    return f"{server.url}/scvdr-v1/"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "mirror"


def data_files(folder):
    return sorted(path.name for path in folder.rglob("*0[0-9][0-9][0-9].1"))


def downloads(server):
    return sorted(name for name, _ in server.sent if name.endswith((".1", ".dat")))


def test_without_a_choice_the_mirror_is_the_volume(root, out, tmp_path, server):
    write(tmp_path / "scvdr-v1/mg_2101/document/scvdr.asc", b"Stanford's")

    report = scvdr.fetch(f"{root}mg_2101", out)

    original, mirrored = files_of(tmp_path / "scvdr-v1/mg_2101"), files_of(out)
    assert json.loads(mirrored.pop("scvdr-subset.json"))["subset_version"] == 1
    assert mirrored == original
    assert report.bytes == server.bytes_sent == sum(map(len, original.values()))


@pytest.mark.parametrize("lists_folders", [True, False])
def test_fits_bring_their_anf_and_its_g_matrices(root, out, server, lists_folders):
    server.lists_folders = lists_folders

    assert scvdr.fetch(root, out, kind="NFF", orbits=379).ok

    assert [path.name for path in out.iterdir()] == ["mg_2102"]
    assert data_files(out) == downloads(server) == ["anf00379.1", "gmf00378.1", "nff00379.1"]
    assert (out / "mg_2102/label/scvdranf.fmt").exists()
    assert np.isfinite(scvdr.load(out, kind="NFF", orbits=379)["latitude"]).all()


@pytest.mark.parametrize(("orbit", "guess"), [(828, ["gmf00827.1"]), (829, [])])
def test_no_g_matrix_is_guessed_against_the_errata(tmp_path, server, out, orbit, guess):
    scvdr.write_sample(tmp_path / "made", orbits=3, tiny=True, first_orbit=827)
    shutil.rmtree(tmp_path / "made/INDEX")
    files = online(tmp_path / "made")
    for path in (path for path in files if "/anf" in path and path.endswith(".lbl")):
        files[path] = files[path].replace(b"GMF00827.1", b"G-matrices")
    write_tree(tmp_path / "mg_2101", files)

    with pytest.warns(scvdr.ScvdrWarning, match="no index or label names a G-matrix file"):
        scvdr.fetch(f"{server.url}/mg_2101", out, kind="ANF", orbits=orbit)

    assert data_files(out) == [f"anf00{orbit}.1", *guess]


def test_the_cumulative_index_spares_the_other_volumes_and_every_orbit_folder(root, out, server):
    scvdr.fetch(root, out, kind="EDF", orbits=378)

    paths = [path for _, path in server.asked]
    assert not [path for path in paths if "mg_2101" in path]
    assert not [path for path in paths if "/s0" in path and path.endswith("/")]


def test_the_result_is_a_subset_and_not_a_damaged_volume(root, out):
    scvdr.fetch(root, out, kind="EDF", orbits="377-378")

    report = scvdr.check(out)

    assert (report.findings, report.products) == ([], 2)
    assert "24 more were not fetched" in report.verdict
    assert [product.name for product in scvdr.open(out / "mg_2101")] == ["EDF00377.1"]
    assert scvdr.export(out, out.with_name("tables")).ok


def test_a_file_lost_from_the_subset_is_still_missing(root, out):
    scvdr.fetch(root, out, kind="EDF")
    file_in(out, "edf00378.1").unlink()

    assert [finding.code for finding in scvdr.check(out).errors] == ["missing-file"]


def test_a_dry_run_states_the_size_and_fetches_nothing(root, out, server):
    planned = json_lines("fetch", root, "--kind", "SIF", "-o", out, "--dry-run")[0]

    assert not out.exists()
    assert not downloads(server)
    lines = run("fetch", root, "--kind", "SIF", "-o", out).stdout.splitlines()
    assert lines[0].startswith(f"6 products chosen: {planned['files']} files to fetch, ")
    sizes = [len(data) for path, data in files_of(out).items() if not path.endswith(".json")]
    assert (len(sizes), sum(sizes)) == (planned["files"], planned["bytes"])


def test_a_second_run_asks_for_no_product_again_and_a_third_adds_more(root, out, server):
    scvdr.fetch(root, out, kind="EDF")
    server.asked.clear()

    again = scvdr.fetch(root, out, kind="EDF")

    assert (again.written, again.bytes) == ([], 0)
    assert not [path for _, path in server.asked if "/s0" in path]
    scvdr.fetch(root, out, kind="OHF", orbits=376)
    assert scvdr.check(out).products == 7


@pytest.mark.parametrize("connections", [1, 4])
def test_it_keeps_as_many_connections_busy_as_asked(root, out, server, connections):
    server.latency = 0.02 * connections  # long enough for all to start on a busy machine

    scvdr.fetch(root, out, orbits=376, connections=connections)

    assert server.most_at_once == connections


def test_a_killed_fetch_checks_as_incomplete_and_goes_on(root, out, server):
    server.faults["sif00381.1"] = ["stall"]
    words = [sys.executable, "-m", "scvdr", "fetch", root, "--kind", "SIF", "-o", out]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        while len(list(out.glob("*/s*/sif*.1"))) < 5 or server.faults["sif00381.1"]:
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    assert [finding.path[-10:] for finding in scvdr.check(out).errors] == ["SIF00381.1"]
    server.sent.clear()

    assert scvdr.fetch(root, out, kind="SIF").ok

    assert downloads(server) == ["sif00381.1"]
    assert scvdr.check(out).ok
    assert not list(out.rglob(".*"))


def zero_a_sector(path):
    patch(path, 0, bytes(2048))


@pytest.mark.parametrize(
    "spoil",
    [
        zero_a_sector,
        lambda path: cut(path, 900),
        lambda path: path.write_bytes(b"<html>Service unavailable</html>"),
        lambda path: path.unlink(),
    ],
    ids=["zeroed", "cut", "error page", "absent"],
)
def test_a_file_that_does_not_verify_is_never_named(root, out, tmp_path, spoil):
    spoil(file_in(tmp_path, "edf00377.1"))

    result = run("fetch", root, "--kind", "EDF", "-o", out, code=1)

    assert f"{root}mg_2101/s0377_01/edf00377.1" in result.stderr.lower()
    assert "1 failed" in result.stdout
    assert len(data_files(out)) == 5
    assert not scvdr.check(out).ok


def test_salvage_keeps_a_damaged_file_and_lists_it(root, out, tmp_path):
    cut(file_in(tmp_path, "edf00377.1"), 900)

    report = scvdr.fetch(root, out, kind="EDF", salvage=True)

    assert [failure.path[-10:] for failure in report.failures] == ["edf00377.1"]
    assert file_in(out, "edf00377.1").stat().st_size == 900


def test_a_local_file_of_the_wrong_size_is_fetched_again(root, out):
    scvdr.fetch(root, out, kind="EDF", orbits=376)
    cut(file_in(out, "edf00376.1"), 900)

    with pytest.warns(scvdr.ScvdrWarning, match="was replaced"):
        scvdr.fetch(root, out, kind="EDF", orbits=376)

    assert scvdr.check(out).ok


def test_a_volume_that_is_needed_but_not_served_is_named(root, out, tmp_path, server):
    shutil.rmtree(tmp_path / "scvdr-v1/mg_2101")
    server.refuses = "/scvdr-v1/mg_2102"

    failures = scvdr.fetch(root, out, kind="OHF").failures

    assert [failure.path[-7:].upper() for failure in failures] == ["MG_2101", "MG_2102"]
    assert "403" in failures[1].message
    assert data_files(out) == ["ohf00380.1", "ohf00381.1"]


def test_an_index_cannot_lead_out_of_the_mirror(root, out, tmp_path):
    write(tmp_path / "scvdr-v1/edf00376.1", file_in(tmp_path, "edf00376.1").read_bytes())
    edit(tmp_path / "scvdr-v1/mg_2101/index/index.tab", rb'(EDF00376.1",")S0376_01', rb"\1..      ")

    assert not scvdr.fetch(f"{root}mg_2101/", out / "volume", kind="EDF", orbits=376).ok
    assert not data_files(out)


def test_two_volumes_are_not_mixed_in_one_folder(root, out):
    scvdr.fetch(f"{root}mg_2101/", out, kind="OHF")

    with refused("bad-request", "holds MG_2101"):
        scvdr.fetch(f"{root}mg_2102/", out, kind="OHF")


def test_a_whole_volume_does_not_become_a_subset(copy):
    file_in(copy, "SIF00377.1").unlink()

    assert scvdr.fetch(SAMPLE, copy, kind="EDF").written == []
    assert not scvdr.check(copy).ok


def test_the_source_is_never_written_to(copy):
    with refused("bad-request", "lies in the source"):
        scvdr.fetch(copy, copy / "mirror")


def test_a_place_needs_a_catalogue(root, out):
    with refused("bad-request", "only a catalogue"):
        scvdr.fetch(root, out, near=(330, 0, 100))


def test_one_label_brings_its_product(root, out):
    assert scvdr.fetch(f"{root}mg_2102/s0379_01/anf00379.lbl", out).ok

    assert data_files(out) == ["anf00379.1", "gmf00378.1"]


def test_from_an_image_on_a_server(tmp_path, server, out, volume):
    image = write(tmp_path / "discs/one.iso", pycdlib_image(files_of(SAMPLE)))

    assert scvdr.fetch(f"{server.url}/discs/", out, kind="EDF", orbits=377).ok

    assert bits(scvdr.open(out)["EDF00377.1"].read()) == bits(volume["EDF00377.1"].read())
    assert server.bytes_sent < image.stat().st_size / 2


@pytest.fixture
def served_bundle(tmp_path, server, bundle):
    shutil.copytree(bundle, tmp_path / "urn-nasa-pds-scvdr")
    return f"{server.url}/urn-nasa-pds-scvdr/"


@pytest.mark.filterwarnings("ignore:.*no index or label names a G-matrix")
def test_part_of_a_bundle(served_bundle, out, server):
    assert scvdr.fetch(served_bundle, out, kind="NFF", orbits=377).ok

    assert downloads(server) == ["anf00377_1.dat", "gmf00376_1.dat", "nff00377_1.dat"]
    assert (out / "bundle.xml").exists()
    report = scvdr.check(out)
    assert (report.findings, report.products) == ([], 3)
    assert "subset" in report.verdict
    file_in(out, "anf00377_1.xml").unlink()
    assert not scvdr.check(out).ok


def test_a_bundle_file_is_held_to_its_checksum(served_bundle, out, tmp_path):
    patch(file_in(tmp_path, "edf00376_1.dat"), 5000, b"\x01\x02")

    report = scvdr.fetch(served_bundle, out, kind="EDF", orbits=376)

    assert [failure.code for failure in report.failures] == ["checksum"]
    assert not list(out.rglob("edf00376_1.*"))


@pytest.mark.parametrize(
    ("text", "words"), [(b'{"subset_version": 2}', "later release"), (b"[", "is damaged")]
)
def test_a_note_that_cannot_be_read_hides_nothing(root, out, text, words):
    scvdr.fetch(f"{root}mg_2101/", out, kind="OHF")
    (out / "scvdr-subset.json").write_bytes(text)

    errors = scvdr.check(out).errors

    assert words in errors[0].message
    assert sum(error.code == "missing-file" for error in errors) == 11


def test_a_catalogue_chooses_by_place(root, out, tmp_path, server):
    scvdr.catalog(root, catalog := tmp_path / "magellan.gpkg")
    row = next(scvdr.load(tmp_path / "scvdr-v1", kind="EDF", orbits=379).rows())
    near = (float(row["longitude"]), float(row["latitude"]), 1)
    server.sent.clear()

    run("fetch", catalog, "--near", ",".join(map(str, near)), "--kind", "EDF", "-o", out)

    assert data_files(out) == downloads(server) == ["edf00379.1"]
    assert len(scvdr.load(out / "mg_2102", kind="EDF", orbits=379, near=near)) == 1
    assert scvdr.check(out).ok


def test_without_an_index_a_damaged_label_costs_only_its_product(copy, out):
    shutil.rmtree(copy / "INDEX")
    patch(file_in(copy, "SIF00376.LBL"), 0, bytes(2048))

    report = scvdr.fetch(copy, out, kind=["SIF", "EDF"], orbits=376)

    assert [Path(each.path).name for each in report.failures] == ["SIF00376.LBL"]
    assert data_files(out) == ["EDF00376.1"]
    assert not scvdr.check(out).ok


def test_a_volume_in_upper_case_is_mended_in_place(tmp_path, server, copy):
    write_tree(tmp_path / "online/mg_2101", online(SAMPLE))
    file_in(copy, "EDF00376.1").unlink()

    assert scvdr.fetch(f"{server.url}/online/mg_2101", copy, kind="EDF", orbits=376).ok

    assert len(list(copy.iterdir())) == len(list(SAMPLE.iterdir())) + 1  # the subset's note
    assert scvdr.check(copy).findings == []
