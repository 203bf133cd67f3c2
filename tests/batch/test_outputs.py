"""No job destroys an input, another run's work, or something better than it has."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scvdr
from scvdr.storage import output
from tests.support.command import run
from tests.support.damage import filled
from tests.support.data import SAMPLE, codes, cut, edit, files_of, patch, refused
from tests.support.images import first_sectors, pycdlib_image, write

EDF = "S0376_01/EDF00376.1"
IMAGE = pycdlib_image(files_of(SAMPLE))


def test_a_name_in_another_case_is_the_input_on_a_disk_that_ignores_case(tmp_path, monkeypatch):
    rip = write(tmp_path / "first.iso", IMAGE)
    exists = os.path.lexists
    monkeypatch.setattr(
        os.path, "lexists", lambda p: exists(Path(p).with_name(Path(p).name.lower()))
    )

    with refused("bad-request", "never written to"):
        scvdr.repair(rip, tmp_path / "FIRST.iso", overwrite=True)


def test_a_hard_link_is_the_input(tmp_path):
    rip = write(tmp_path / "first.iso", IMAGE)
    (tmp_path / "link.iso").hardlink_to(rip)

    with refused("bad-request", "never written to"):
        scvdr.repair(rip, tmp_path / "link.iso", overwrite=True)


def test_a_result_does_not_replace_a_file_of_a_bundle(bundle, tmp_path):
    mine = shutil.copytree(bundle, tmp_path / "b")
    inventory = mine / "data/collection_data_edf.csv"

    run("summarize", mine, "--kind", "EDF", "--box", "0,-90,360,90", "-o", inventory, code=2)

    assert files_of(mine) == files_of(bundle)


def test_a_worse_image_does_not_replace_a_better_one(tmp_path):
    out = tmp_path / "out.iso"
    scvdr.repair(write(tmp_path / "good.iso", IMAGE), out)
    bad = write(tmp_path / "bad.iso", filled(IMAGE, first_sectors(IMAGE)[EDF] + 2))

    with refused("bad-request", "has sectors that these copies lack"):
        scvdr.repair(bad, out, overwrite=True)

    assert out.read_bytes() == IMAGE


@pytest.mark.parametrize("mishap", ["renamed", "another's", "without its label"])
def test_migrate_leaves_another_bundle_alone(bundle, tmp_path, mishap):
    theirs = shutil.copytree(bundle, tmp_path / "b")
    if mishap == "renamed":
        (theirs / "bundle.xml").rename(theirs / "bundle_theirs.xml")
    elif mishap == "another's":
        edit(theirs / "bundle.xml", b"Migrated from PDS3", b"Made")
    else:
        (theirs / "bundle.xml").unlink()
        edit(theirs / "data/0361_0380/edf00376_1.xml", b"Migrated from PDS3", b"Made")
    before = files_of(theirs)

    with refused("bad-request", "another bundle"):
        scvdr.migrate(SAMPLE, theirs)

    assert files_of(theirs) == before


def test_an_interrupted_first_migration_is_not_clean(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scvdr.migrate(SAMPLE, tmp_path, orbits=376, progress=interrupt)

    assert "missing-collection" in codes(tmp_path)
    assert scvdr.migrate(SAMPLE, tmp_path, orbits=376).ok
    assert codes(tmp_path) == []


def test_fetch_mends_a_mirrors_damaged_file_of_the_right_size(tmp_path):
    scvdr.fetch(SAMPLE, tmp_path, kind="EDF")
    patch(tmp_path / EDF, 0, bytes(2048))

    with pytest.warns(scvdr.ScvdrWarning, match="was replaced"):
        assert scvdr.fetch(SAMPLE, tmp_path, kind="EDF").written == [tmp_path / EDF]


def test_salvage_does_not_fetch_a_damaged_file_over_a_sound_one(copy, tmp_path):
    mirror = shutil.copytree(SAMPLE, tmp_path / "mirror")
    cut(copy / EDF, 30_000)

    assert not scvdr.fetch(copy, mirror, salvage=True).ok
    assert codes(mirror) == []


def test_manifest_keeps_the_evidence_of_a_change(copy, tmp_path):
    listed = tmp_path / "a.md5"
    scvdr.manifest(copy, listed)
    before = listed.read_bytes()
    patch(copy / EDF, 5000, b"x")

    assert (
        "EDF00376.1: has changed" in run("manifest", copy, "-o", listed, "--sha256", code=1).stderr
    )
    assert listed.read_bytes() == before
    run("manifest", copy, "-o", listed, "--force")
    assert scvdr.check(copy, manifest=listed).ok


@pytest.mark.parametrize("job", ["export", "migrate", "fetch", "catalog", "repair", "manifest"])
def test_a_second_run_on_one_output_is_refused(tmp_path, monkeypatch, job):
    monkeypatch.setattr(output, "WAIT_SECONDS", 0)
    is_folder = job in ("export", "migrate", "fetch")
    target = tmp_path / ("out.gpkg" if job == "catalog" else "out")

    with (output.claim_folder if is_folder else output.claim_file)(target), refused("output-busy"):
        getattr(scvdr, job)(SAMPLE, target)

    assert files_of(tmp_path) == {}


def test_a_living_runs_draft_stays_and_a_killed_runs_is_cleared(tmp_path):
    code = """if True:
        import pathlib, sys
        from scvdr.storage.output import atomic
        with atomic(pathlib.Path(sys.argv[1], "theirs")) as draft:
            draft.touch()
            print(flush=True)
            sys.stdin.read()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], **pipes) as other:
        other.stdout.readline()
        scvdr.manifest(SAMPLE, tmp_path / "a.md5")
        assert len(list(tmp_path.glob(".scvdr-*.part"))) == 1
        other.kill()

    scvdr.manifest(SAMPLE, tmp_path / "a.md5")

    assert list(files_of(tmp_path)) == ["a.md5"]
