"""The docs say what the product does: their examples run, and their lists are complete."""

import configparser
import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
import textwrap

import docutils.core
import numpy as np
import pytest

import scvdr
from scvdr.cli.main import cli
from scvdr.codes import CODES
from tests.support import sisters
from tests.support.command import INSTALLED, run
from tests.support.data import ROOT, SAMPLE, files_of
from tests.support.images import pycdlib_image, write

PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").glob("*.rst"))]
_BLOCK = re.compile(r"^\.\. code-block:: (\w+)\n\n((?:   .*\n)+)", re.M)


def blocks(page):
    return [(kind, textwrap.dedent(text)) for kind, text in _BLOCK.findall(page.read_text("utf-8"))]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The sample volume, and synthetic stand-ins for the archive's files that the docs name."""
    shutil.copytree(SAMPLE, tmp_path / "sample_volumes" / SAMPLE.name)
    size = len(sisters.parameter_names(10))
    sisters.write_gravity_model(
        tmp_path / "shgj120u.xml", 10, (np.eye(1, size - n)[0] for n in range(size))
    )
    write(tmp_path / "a.sc2", sisters.steering_bytes([(1, 0, 0, 0, t, t + 1) for t in range(3)]))
    columns = [(name, "23s") for name in ("F0", "F1", "F2", "F3", "T1", "T2")] + [("SPARE", "2s")]
    label = sisters.pds4_label("a.sc2", [("COEFFICIENTS_TABLE", 1540, 3, columns)])
    write(tmp_path / "41561302.xml", label.encode())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{INSTALLED.parent}{os.pathsep}{os.environ['PATH']}")
    return tmp_path


def run_console(text):
    if os.name == "nt":
        pytest.skip("the manual's commands are for a POSIX shell, which Windows lacks")
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
        output = subprocess.check_output(command, shell=True, stderr=subprocess.STDOUT, text=True)
        assert not shown or doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), (
            output
        )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_examples_run_as_printed(clone, page):
    names = {}
    for kind, text in blocks(page):
        if kind == "console":
            run_console(text)
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs


@pytest.mark.parametrize("command", ["", *sorted(set(cli.commands) - {"mount"})])
def test_help_examples_run(clone, command):
    """`mount` runs until it is stopped, and has its own tests."""
    write(clone / "MG_2101.iso", pycdlib_image(files_of(SAMPLE)))
    examples = re.findall(r"^ +scvdr (.*)", run(*command.split(), "--help").stdout, re.M)

    assert examples
    for example in examples:
        assert run(*shlex.split(example)).stdout


def test_the_readmes_two_commands(clone):
    show, test = (text.strip() for kind, text in blocks(PAGES[0]) if kind == "sh")

    assert "EMISSIVITY" in run(*shlex.split(show.rpartition("/scvdr ")[2])).stdout
    assert test in (ROOT / ".ci/run").read_text().splitlines()


def test_the_readme_is_valid_and_its_links_lead_somewhere():
    """Sphinx does the same for the manual."""
    text = PAGES[0].read_text("utf-8")
    docutils.core.publish_doctree(text, settings_overrides={"halt_level": 2})

    targets = re.findall(r"docs/\w+\.\w+", text)
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_api_page_has_every_public_name():
    page = (ROOT / "docs/api.rst").read_text("utf-8")

    assert [name for name in scvdr.__all__ if f"scvdr.{name}\n" not in page] == ["__version__"]


def test_every_code_is_in_the_table_and_every_row_is_used():
    modules = [path for path in (ROOT / "scvdr").rglob("*.py") if path.name != "codes.py"]
    source = "".join(path.read_text("utf-8") for path in modules)
    codes = set(
        re.findall(r'(?:\berror\(|Finding\(|differ\(|flag\(|code ?= ?\(?)\s*"([a-z-]+)"', source)
    )
    assert len(codes) > 50
    assert codes - CODES.keys() == set()
    assert [code for code in CODES if f'"{code}"' not in source] == []


def test_the_page_of_findings_is_made_from_the_table(capsys):
    runpy.run_path(str(ROOT / "docs/findings.py"))
    assert capsys.readouterr().out == (ROOT / "docs/findings.rst").read_text("utf-8")


def test_the_lowest_environment_pins_what_setup_cfg_allows():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    wanted = [setup["options"]["install_requires"], *setup["options.extras_require"].values()]
    floors = {line.replace(">=", "==") for line in "\n".join(wanted).split() if ">=" in line}

    assert floors == set(re.findall(r"^\S+==\S+", (ROOT / "tests/lowest.txt").read_text(), re.M))
