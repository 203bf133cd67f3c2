import subprocess
import sys

import numpy as np
import pytest

import scvdr
from scvdr.cli.main import cli
from tests.support.command import INSTALLED, json_lines, python, run
from tests.support.data import SAMPLE, cut, edit, file_in, files_of, set_value, shared


@pytest.mark.parametrize("command", [[INSTALLED], [sys.executable, "-m", "scvdr"]])
def test_version(command):
    assert (
        subprocess.check_output([*command, "--version"], text=True)
        == f"scvdr {scvdr.__version__}\n"
    )


def test_help_needs_no_numpy_and_reading_no_extra():
    loaded = python("import sys, scvdr.cli.main; print(*sys.modules)").split()
    assert "numpy" not in loaded

    loaded = python(
        "import sys, scvdr; scvdr.check(sys.argv[1]); print(*sys.modules)", SAMPLE
    ).split()
    assert not {"pandas", "pyarrow", "xarray", "matplotlib", "requests", "rasterio"} & set(loaded)


def test_every_public_name_can_be_imported():
    assert all(getattr(scvdr, name) for name in scvdr.__all__)


def test_commands_agree_on_their_flags():
    meanings = {}
    for name, command in cli.commands.items():
        assert f"scvdr {name} " in command.help
        for option in command.params:
            if (name, option.opts[-1]) == ("summarize", "--columns"):
                assert option.help.startswith("Add ")  # to the usual quantities
            elif option.opts[-1] in ("--json", "--jobs", "--salvage", "--columns", "--box"):
                assert meanings.setdefault(option.opts[-1], option.help) == option.help


def test_info_of_a_volume():
    (volume,) = json_lines("info", SAMPLE)
    text = run("info", SAMPLE).stdout

    assert (volume["id"], volume["orbits"]) == ("MG_2101", [376, 377, 378])
    assert volume["kinds"]["ANF"].items() >= {"products": 3, "records": 252}.items()
    assert all(words in text for words in ("MG_2101", "376-378", "252"))


def test_info_of_a_product():
    lines = [" ".join(line.split()) for line in run("info", SAMPLE, "anf00376").stdout.splitlines()]

    assert {"TARGET_NAME VENUS", "ORBIT_NUMBER 00376", "COVARIANCE_MATRIX_FLAG 1"} <= set(lines)
    assert "LATITUDE_OF_NADIR float32 DEGREES NR_LAT" in lines


def test_info_of_a_label_without_its_data():
    result = run("info", shared("pds4_labels/gmf02000_1.xml"))

    assert ("GMF" in result.stdout, "gmf02000_1.dat" in result.stderr) == (True, True)


def test_ls_selects():
    (listing,) = json_lines("ls", SAMPLE, "--kind", "anf,ohf", "--orbits", "300-376,378")

    names = ["ANF00376.1", "OHF00376.1", "ANF00378.1", "OHF00378.1"]
    assert [product["name"] for product in listing["products"]] == names
    assert "empty" in run("ls", SAMPLE, "--orbits", "1").stderr


def test_dump_picks_columns_and_rows(volume):
    words = "dump", SAMPLE, "ANF00376.1", "--columns", "nr_lat,SOLUTION_ANGLES", "--rows", "2:4"
    table = volume["ANF00376.1"].read(columns=["nr_lat", "SOLUTION_ANGLES"]).take([2, 3])

    heading, first, _ = run(*words).stdout.splitlines()

    assert json_lines(*words) == list(table.rows())
    assert heading.split() == table.columns
    assert np.float32(first.split()[0]) == table["nr_lat"][0]


def test_dump_knows_the_quantities(volume):
    words = "dump", SAMPLE, "EDF00378.1", "--rows", ":1", "--columns"
    stored = volume["EDF00378.1"].read()["FOOTPRINT_INCIDENCE_ANGLE"][0]

    assert json_lines(*words, "look,incidence_deg") == [{"look": "right", "incidence_deg": stored}]
    assert "incidence_deg" in run(*words, "incidence_dg", code=2).stderr


def test_dump_prints_valid_json_for_nan(copy):
    for record, value in enumerate((np.nan, -np.inf)):
        set_value(file_in(copy, "EDF00376.1"), "EMISSIVITY", value, record)

    records = json_lines("dump", copy, "EDF00376.1", "--rows", ":2")

    assert [record["EMISSIVITY"] for record in records] == [None, "-Infinity"]


def test_head_ends_a_dump_quietly():
    words = [INSTALLED, "dump", SAMPLE, "SIF00376.1", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()

        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize("command", [["check"], ["compare", SAMPLE]], ids=["check", "compare"])
def test_a_closed_pipe_never_turns_a_fault_into_a_pass(copy, command):
    file_in(copy, "EDF00376.1").unlink()
    words = [INSTALLED, *command, copy]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()

        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_text_from_a_file_never_drives_the_terminal(copy):
    edit(file_in(copy, "ANF00376.LBL"), b"VENUS", b"\x1b[2JVENUS")

    assert "\\x1b[2JVENUS" in run("info", copy, "ANF00376.1").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["dump"], "name a product"),
        (["dump", "ANF00377.1"], "ANF00377.1: record 5 at byte"),
        (["dump", "ANF00376.1", "--columns", "nr_lot"], "no column named 'nr_lot'"),
        (["dump", "ANF00376.1", "--rows", "a"], "0:10"),
        (["dump", "OHF00376.1", "--header"], "no header"),
        (["ls", "--orbits", "399-376"], "376-399"),
        (["ls", "--kind", "XYZ"], "no kind named"),
        (["plot", "-o", "a.jpg"], ".png"),
    ],
)
def test_what_cannot_run_exits_with_2_and_says_why(copy, words, message):
    cut(file_in(copy, "ANF00377.1"), 5000)

    result = run(words[0], copy, *words[1:], code=2)

    assert (result.stdout, message in result.stderr) == ("", True), result.stderr


def test_no_command_writes_to_its_input(copy, tmp_path):
    for words in (["check"], ["export", "-o", tmp_path / "a"], ["migrate", "-o", tmp_path / "b"]):
        run(words[0], copy, *words[1:])

    assert files_of(copy) == files_of(SAMPLE)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only():
    import os
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    subprocess.run(
        [INSTALLED, "check", SAMPLE], stdout=subprocess.DEVNULL, stderr=theirs, check=True
    )
    os.close(theirs)

    with os.fdopen(ours, "rb") as terminal:
        assert b"/19" in terminal.read1()
    assert run("check", SAMPLE).stderr == ""


@pytest.mark.parametrize("width", [60, 100])
def test_dump_fits_the_terminal_and_loses_no_column(monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    words = ("dump", SAMPLE, "ANF00376.1", "--rows", "3:5")

    text, wide = run(*words).stdout, run(*words, "--wide").stdout.splitlines()

    assert max(map(len, text.splitlines())) <= width
    assert [line for line in text.splitlines() if line.startswith("Row")] == ["Row 3", "Row 4"]
    assert len(wide) == 3
    assert set(" ".join(wide).split()) <= set(text.split())


def test_info_can_describe_the_columns():
    words = ("info", SAMPLE, "ANF00376.1")

    assert "Sigma-zero at each" in run(*words, "--descriptions").stdout
    assert "Sigma-zero at each" not in run(*words).stdout


def test_info_names_what_a_volume_lacks(copy):
    (copy / "S0376_01/EDF00376.1").unlink()

    assert "EDF00376.1: is not there" in run("info", copy, code=1).stderr
