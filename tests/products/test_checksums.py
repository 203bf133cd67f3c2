"""Lists of checksums that lie in a volume or beside it, as NASA and other people write them."""

import hashlib
import os
import shutil
from pathlib import Path

import pytest

import scvdr
from tests.support.data import SAMPLE, file_in, files_of, patch, refused, set_value
from tests.support.images import first_sectors, pycdlib_image, write, write_tree

EDF = "S0376_01/EDF00376.1"
FILES = files_of(SAMPLE)


def listing(files, line="{digest}  {path}\n", algorithm="md5"):
    digests = {path: hashlib.new(algorithm, data).hexdigest() for path, data in files.items()}
    return "".join(line.format(digest=digests[path], path=path) for path in files).encode()


def as_md5deep(files):
    return listing(files, "{digest}  mg_2101/{path}\r\n").lower().replace(b"/", b"\\")


def flipped(data, at=5000):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    "place",
    [
        "mg_2101_100312.md5",
        "checksums/MG_2101.md5",
        "MG_2101/INDEX/MD5.TAB",
        "MG_2101/CHECKSUMS.TXT",
    ],
)
def test_every_job_uses_a_list_without_being_told_to(copy, tmp_path, place):
    write(tmp_path / place, as_md5deep(FILES))
    assert scvdr.check(copy).verdict.endswith("0 warnings; by the manifest, 54 verified.")

    write(copy / EDF, flipped(FILES[EDF]))

    report = scvdr.check(copy)
    assert [(each.code, each.path) for each in report.findings] == [("checksum", str(copy / EDF))]
    assert (report.manifest.verified, report.manifest.changed) == (53, [str(copy / EDF)])
    assert not scvdr.check(copy / "S0376_01/EDF00376.LBL")
    assert EDF not in scvdr.manifest(copy, tmp_path / "new.txt").checksums
    assert [loss.file for loss in scvdr.repair(copy, tmp_path / "out").lost] == [EDF]


def test_another_volumes_list_is_not_used(copy, tmp_path):
    write(tmp_path / "mg_21010.md5", b"0" * 32 + b"  VOLDESC.CAT\n")

    assert scvdr.check(copy).verdict.endswith("0 warnings. No checksums were verified.")


def test_a_list_names_a_document_that_is_gone(copy, tmp_path):
    write(tmp_path / "MG_2101.md5", listing(FILES | {"DOCUMENT/A.TXT": b"a"}))

    assert scvdr.check(copy).manifest.missing == [f"{copy}/DOCUMENT/A.TXT"]


@pytest.mark.parametrize("out", ["out", "out.iso"])
def test_repair_chooses_between_copies_by_a_list(tmp_path, out):
    image = pycdlib_image(FILES)
    wrong = flipped(image, first_sectors(image)[EDF] * 2048 + 5000)
    rips = [write(tmp_path / f"{n}.iso", data) for n, data in enumerate([wrong, wrong, image])]
    listed = write(tmp_path / "true.txt", as_md5deep(FILES))

    assert scvdr.repair(rips, tmp_path / out, manifest=listed).ok
    assert scvdr.check(tmp_path / out, manifest=listed).manifest.verified == 54


@pytest.mark.parametrize(
    ("line", "algorithm"),
    [
        ("BLAKE2b ({path}) = {digest}\n", "blake2b"),
        ("SHA3-256({path})= {digest}\n", "sha3_256"),
        ("SHA2-256({path})= {digest}\n", "sha256"),
        ("{digest}  ./{path}\n", "blake2b"),
        ("{digest}  {path:40}\r\n", "md5"),
    ],
)
def test_other_peoples_lists_verify(tmp_path, line, algorithm):
    litter = {".DS_Store": b"x", "LABEL/Thumbs.db": b"y"}
    listed = write(tmp_path / "list", listing(FILES | litter, line, algorithm))

    report = scvdr.check(SAMPLE, manifest=listed)

    assert (report.findings, report.manifest.verified) == ([], 54)


def test_an_unknown_algorithm_is_refused_by_name(tmp_path):
    listed = write(tmp_path / "list", listing(FILES, "SM3 ({path}) = {digest}\n", "sha256"))

    with refused("unsupported", "SM3"):
        scvdr.check(SAMPLE, manifest=listed)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows none of these names")
def test_our_own_list_verifies_whatever_the_names(copy, tmp_path):
    names = ["a\\b.txt", "new\nline.txt", " blank .txt ", "*star.txt", "a.txt", "A.txt", "x;1"]
    write_tree(copy, {name: repr(name).encode() for name in names})
    assert scvdr.manifest(copy, tmp_path / "list").ok

    report = scvdr.check(copy, manifest=tmp_path / "list")

    assert (report.findings, report.manifest.verified) == ([], 54 + len(names))


def test_fetch_verifies_by_the_servers_list_and_keeps_it(tmp_path, server):
    served = shutil.copytree(SAMPLE, tmp_path / "www/mg_2101")
    write(tmp_path / "www/mg_2101_100312.md5", as_md5deep(FILES))
    url, wanted = f"{server.url}/www/mg_2101/", {"kind": "EDF", "orbits": 376}

    assert scvdr.fetch(url, tmp_path / "good", **wanted).ok
    report = scvdr.check(tmp_path / "good")
    assert (report.findings, report.manifest.verified) == ([], 9)

    patch(served / EDF, 5000, flipped(FILES[EDF])[5000:5001])
    assert [each.code for each in scvdr.fetch(url, tmp_path / "bad", **wanted).failures] == [
        "checksum"
    ]
    assert not (tmp_path / "bad" / EDF).exists()


def test_a_bundles_verdict_counts_the_checksums_of_its_labels(bundle):
    assert scvdr.check(bundle).verdict.endswith("The checksums of 19 files were verified.")


@pytest.fixture
def changed(copy, tmp_path):
    """A volume with a changed value that only the list beside it can show."""
    scvdr.manifest(copy, copy.with_suffix(".md5"))
    set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", 0.25)
    return copy


@pytest.mark.parametrize("job", [scvdr.export, scvdr.migrate])
def test_no_job_passes_on_what_a_list_shows_to_be_changed(changed, tmp_path, job):
    report = job(changed, tmp_path / "out", kind="EDF")

    assert [(f.code, Path(f.path).name) for f in report.failures] == [("checksum", "EDF00376.1")]
    assert len(report.written) == 2


@pytest.mark.parametrize("job", [scvdr.extract, scvdr.repair])
def test_a_verified_file_is_not_replaced_by_another(changed, tmp_path, job):
    image = write(tmp_path / "other/rip.iso", pycdlib_image(files_of(changed)))
    shutil.copytree(SAMPLE, changed, dirs_exist_ok=True)

    report = job(image, changed, overwrite=True)

    assert [each.code for each in report.findings] == ["checksum"]
    assert files_of(changed) == files_of(SAMPLE)
