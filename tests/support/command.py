"""Run the command, in this process or as installed."""

import ctypes
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from scvdr.cli.main import cli

INSTALLED = Path(sys.executable).with_name("scvdr")


def run(*words, code=0):
    result = CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def json_lines(*words, code=0):
    """Strict JSON: NaN and Infinity are refused."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    lines = run(*words, "--json", code=code).stdout.splitlines()
    return [json.loads(line, parse_constant=refuse) for line in lines]


def python(code, *arguments):
    """The output of a fresh interpreter."""
    words = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


IS_WINE = sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
needs_dask = pytest.mark.skipif(
    IS_WINE,
    reason="Dask never starts under Wine, whose clock lacks the coarse ticks that it waits for",
)
