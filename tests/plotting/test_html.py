"""The pages that --report writes, as a browser shows them."""

import os
import shutil
import subprocess

import pytest
from lxml import html

from tests.support.command import json_lines, needs, run
from tests.support.data import SAMPLE, edit, patch

SCRIPT = "<script>document.title='ran'</script>"
# The page needs no network, and the browser is to make no use of one either.
QUIET = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]  # fmt: skip


def chromium(page, *flags):
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # its sandbox refuses to run as root
    profile = f"--user-data-dir={page.parent / 'profile'}"
    words = ["chromium", *QUIET, *as_root, profile, *flags, page.as_uri()]
    return subprocess.run(words, capture_output=True, check=True, timeout=120).stdout


@pytest.fixture
def faulty(bundle, tmp_path):
    folder = shutil.copytree(bundle, tmp_path / "bundle")
    (data,) = {path.parent for path in folder.glob("data/*/*00377_1.xml")}
    markup = SCRIPT.replace("<", "&lt;").encode()
    edit(data / "edf00377_1.xml", b">EMISSIVITY<", b">%b<" % markup)
    edit(data / "anf00377_1.xml", b"<name>Venus<", b"<name>%b<" % markup)
    patch(data / "edf00376_1.dat", 1174, b"\x42\x42")
    for file in data.glob("sif00378_1.*"):
        file.unlink()
    return folder


@needs("chromium")
def test_the_page_shows_the_facts_and_runs_no_text(faulty, tmp_path):
    (report,) = json_lines("compare", SAMPLE, faulty, "--report", tmp_path / "r.html", code=1)

    page = html.fromstring(chromium(tmp_path / "r.html", "--dump-dom"))

    text = " ".join(page.body.text_content().split())
    assert page.findtext(".//title") != "ran"
    assert page.xpath("//script | //*[@src] | //link | //a[not(starts-with(@href, '#'))]") == []
    assert text.index("Not faithful") < text.index(report["release"]) < text.index(SCRIPT)
    digests = [each[side] for each in report["results"] for side in ("old_md5", "new_md5")]
    values = [str(each["new"]) for each in report["differences"] if each["code"] == "value"]
    assert len(values) == 2
    assert all(fact in text for fact in [*filter(None, digests), *values, report["command"]])


@needs("chromium")
def test_checks_page_prints(faulty, tmp_path):
    run("check", faulty, "--physics", "--report", tmp_path / "r.html", code=1)

    chromium(tmp_path / "r.html", f"--print-to-pdf={tmp_path / 'r.pdf'}")

    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert "sif00378" in (tmp_path / "r.html").read_text("utf-8")


def test_a_report_never_replaces_an_input(copy):
    run("check", copy, "--report", copy / "VOLDESC.CAT", code=2)

    assert (copy / "VOLDESC.CAT").read_bytes() == (SAMPLE / "VOLDESC.CAT").read_bytes()
