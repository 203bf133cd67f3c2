import configparser
import re
import sys
from pathlib import Path

import pytest

import scvdr
from scvdr.extras import require, require_all
from tests.support.data import SAMPLE, refused


def declared_extras():
    setup = configparser.ConfigParser()
    setup.read(Path(__file__).parents[1] / "setup.cfg", "utf-8")
    extras = setup["options.extras_require"]
    return {name: re.findall(r"(\w+)>=", extras[name]) for name in extras}


@pytest.mark.parametrize("extra", ["gis", "netcdf", "parquet", "remote", "geotiff", "dask"])
def test_the_hint_names_the_extra_that_has_all_the_libraries(monkeypatch, extra):
    libraries = declared_extras()[extra]
    monkeypatch.setitem(sys.modules, libraries[0], None)

    with refused("missing-extra", rf'pip install "\.\[{extra}\]"'):
        require_all(libraries)


def test_layers_and_catalogues_ask_for_gis(monkeypatch, tmp_path):
    for module in ("pyarrow", "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, module, None)

    with refused("missing-extra", r"\[gis\]"):
        scvdr.catalog(SAMPLE, tmp_path / "all.gpkg")
    for layer in ("gpkg", "geoparquet"):
        with refused("missing-extra", r"\[gis\]"):
            scvdr.export(SAMPLE, tmp_path / "out", format=layer)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("raise ImportError('DLL load failed')", "DLL load failed"),
        ("raise ValueError('numpy.dtype size changed')", "size changed"),
        ("import its_own_dependency", "its_own_dependency"),
    ],
)
def test_a_library_that_fails_to_load_shows_its_error(monkeypatch, tmp_path, code, words):
    (tmp_path / "rasterio.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "rasterio", raising=False)

    with refused("missing-extra", f"is installed, but fails to load: .*{words}"):
        require("rasterio")
