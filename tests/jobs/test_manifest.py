import hashlib
import subprocess

import pytest

import scvdr
from tests.support.command import json_lines, needs, run
from tests.support.data import SAMPLE, files_of, patch, record_starts, refused
from tests.support.images import pycdlib_image, write, write_tree, zipped

FILES = files_of(SAMPLE)
EDF = "S0377_01/EDF00377.1"


def listing(line="{digest}  {path}\n", algorithm="md5", spelt=str):
    digests = {path: hashlib.new(algorithm, FILES[path]).hexdigest() for path in sorted(FILES)}
    return "".join(line.format(digest=digest, path=spelt(p)) for p, digest in digests.items())


@pytest.mark.parametrize("algorithm", ["md5", "sha256"])
def test_an_image_gives_the_checksums_of_its_files(tmp_path, algorithm):
    image = write(tmp_path / "a.iso", pycdlib_image(FILES))

    run("manifest", image, "-o", tmp_path / "sums", "--algorithm", algorithm)

    assert (tmp_path / "sums").read_text() == listing(algorithm=algorithm)


@needs("md5sum")
def test_md5sum_and_check_accept_each_others_lists(copy):
    write(copy / "odd\nname;1", b"text")
    for _ in range(2):  # the second time, the manifest is among the files
        assert len(scvdr.manifest(copy, copy / "ours.md5").checksums) == 55
    subprocess.run(["md5sum", "-c", "--strict", "--quiet", "ours.md5"], cwd=copy, check=True)

    subprocess.run("find MG_2101 -type f -exec md5sum -b {} + > a", cwd=copy.parent, shell=True)
    assert scvdr.check(copy, manifest=copy.parent / "a").manifest.verified == 56


@pytest.mark.parametrize(
    "text",
    [
        listing("{digest} *MG_2101\\{path}\r\n", spelt=lambda p: p.replace("/", "\\")).encode(),
        listing("{digest}  ./pds/mg_2101/{path}\n", "sha256", str.lower).encode("utf-8-sig"),
        listing("MD5 ({path};1) = {digest}\r").upper().encode("utf-16"),
        b"# a comment\n\n" + listing().encode().rstrip(),
    ],
    ids=["windows", "online", "bsd", "comments"],
)
def test_any_spelling_verifies_any_source(tmp_path, text):
    wrapped = zipped({f"copy/{path.lower()}": data for path, data in FILES.items()})
    with_xars = write_tree(tmp_path / "c", {path: bytes(512) + FILES[path] for path in FILES})
    image = write(tmp_path / "a.iso", pycdlib_image(FILES))
    for source in (SAMPLE, image, write(tmp_path / "b.zip", wrapped), with_xars):
        report = scvdr.check(source, manifest=write(tmp_path / "sums", text))

        assert (report.findings, report.manifest.verified) == ([], 54)


def test_changed_missing_and_unlisted_files_are_named(copy, tmp_path):
    sums, place = write(tmp_path / "sums", listing().encode()), record_starts(copy / EDF)[5] + 103
    patch(copy / EDF, place, bytes([FILES[EDF][place] ^ 1]))
    assert scvdr.check(copy).ok
    (copy / "INDEX/CUMINDEX.LBL").rename(copy / "INDEX/OLD.TXT")

    (report,) = json_lines("check", copy, "--manifest", sums, code=1)

    assert report["manifest"] == {
        "path": str(sums),
        "verified": 52,
        "changed": [str(copy / EDF)],
        "missing": [str(copy / "INDEX/CUMINDEX.LBL")],
        "unlisted": [str(copy / "INDEX/OLD.TXT")],
    }
    assert "52 verified, 1 changed, 1 missing, 1 not in it" in report["verdict"]


def test_an_image_is_verified_whole_where_the_manifest_lists_it(tmp_path):
    image = write(tmp_path / "a.iso", pycdlib_image(FILES))
    sums = write(
        tmp_path / "sums", f"{hashlib.md5(image.read_bytes()).hexdigest()}  A.ISO".encode()
    )
    assert scvdr.check(image, manifest=sums).manifest.verified == 1

    patch(image, 5, b"1")

    assert scvdr.check(image, manifest=sums).manifest.changed == [str(image)]


def test_a_manifest_of_something_else_verifies_nothing(tmp_path):
    assert not scvdr.check(SAMPLE, manifest=write(tmp_path / "sums", b"0" * 32 + b"  A.1\n")).ok


def test_damage_is_not_vouched_for(copy, tmp_path):
    patch(copy / EDF, 4096, bytes(2048))

    assert "1 left out" in run("manifest", copy, "-o", tmp_path / "sums", code=1).stdout
    assert EDF not in (tmp_path / "sums").read_text()


def test_only_a_manifest_is_replaced(copy):
    with refused("bad-request", "no manifest"):
        scvdr.manifest(copy, copy / EDF)


@pytest.mark.parametrize(("text", "words"), [(b"", "lists no file"), (b"\nabc  A.1", "line 2")])
def test_a_bad_manifest_is_refused(tmp_path, text, words):
    with refused("bad-manifest", words):
        scvdr.check(SAMPLE, manifest=write(tmp_path / "sums", text))
