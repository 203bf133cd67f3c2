"""Maps that heed a footprint's area and its viewing geometry."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import rasterio

import scvdr
from scvdr.errors import collect_warnings
from tests.support.command import json_lines
from tests.support.data import SAMPLE, file_in, refused, set_value, shared

EMISSIVITY = {"kind": "EDF", "column": "EMISSIVITY"}
BOX = (-2, 0, 4, 20)


def mapped(source=SAMPLE, **options):
    """Return a map, and the codes of its warnings."""
    with collect_warnings() as warnings:
        binned = scvdr.bin_footprints(source, **(EMISSIVITY | options))
    return binned, sorted(each.code for each in warnings)


def test_small_cells_suggest_the_other_method():
    options = {"orbits": 376, "box": BOX}

    assert mapped(**options)[1] == []
    assert mapped(**options, resolution=0.1)[1] == ["small-cells"]
    assert mapped(**options, resolution=0.1, method="footprint")[1] == []


@pytest.mark.parametrize("kind", ["EDF", "SIF"])
def test_a_cell_does_not_depend_on_the_box(kind):
    options = {"kind": kind, "column": "elevation_km", "method": "footprint", "resolution": 0.125}

    wide, _ = mapped(**options, box=(-10, 0, 10, 20))
    narrow, _ = mapped(**options, box=(-1, 10, 0.375, 15))

    assert narrow.count.sum() > narrow.footprints > 0
    np.testing.assert_array_equal(narrow.count, wide.count[40:80, 72:83])
    np.testing.assert_allclose(narrow.mean, wide.mean[40:80, 72:83], atol=1e-5)


def test_a_footprint_without_a_size_counts_in_one_cell(copy):
    set_value(file_in(copy, "EDF00376.1"), "FOOTPRINT_INCIDENCE_ANGLE", np.nan, record=130)

    binned, codes = mapped(
        copy, orbits=376, box=(0, 9.4, 1, 9.7), resolution=0.05, method="footprint"
    )

    assert (codes, binned.footprints, binned.count.sum()) == (["no-shape"], 1, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"touching": True, "box": BOX},
        {"kind": "GMF", "column": "BURST_TIME", "method": "footprint"},
        {"by": "FOOTPRINT_NUMBER", "resolution": 0.05},
    ],
)
def test_what_cannot_be_mapped_is_refused(options):
    with refused("bad-request"):
        mapped(**options)


@pytest.mark.parametrize("method", ["centre", "footprint"])
def test_groups_keep_geometries_apart(method):
    options = {"box": BOX, "method": method, "resolution": 1}

    binned, codes = mapped(**options, by="look")

    assert (mapped(**options)[1], codes) == (["mixed-geometry"], [])
    assert [group["name"] for group in binned.groups] == ["look left", "look right"]
    for group, mean in zip(binned.groups, binned.mean, strict=True):
        alone, _ = mapped(**options, where=f"look=={group['look']}")
        np.testing.assert_array_equal(mean, alone.mean)
        assert group["footprints"] == alone.footprints
    panels = [axes for axes in binned.figure().axes if axes.get_title()]
    assert [axes.get_title() for axes in panels] == ["look left", "look right"]
    assert panels[0].collections[0].norm is panels[1].collections[0].norm


def test_each_group_has_a_named_geotiff(tmp_path):
    words = "--kind=EDF", "--column=dielectric_smooth", "--box=-2,0,4,20", "--by=incidence_deg:10"

    (report,) = json_lines("map", SAMPLE, *words, "-o", tmp_path / "e.tif")

    names = ["e_incidence_deg_20_to_30.tif", "e_incidence_deg_40_to_50.tif"]
    assert report["written"] == [str(tmp_path / name) for name in names]
    for path, group in zip(report["written"], report["groups"], strict=True):
        with rasterio.open(path) as raster:
            assert raster.tags()["GROUP"] == group["name"]
            assert raster.read(3).sum() == group["footprints"]


def test_the_scale_carries_a_values_caveat():
    binned, _ = mapped(shared("real/arcdr"), kind="ADF", column="DERIVED_FRESNEL_REFLECTIVITY")

    assert binned.quantity.count("without the diffuse correction") == 1


def test_irnini_mons_has_no_stripes_and_a_low_summit():
    binned, codes = mapped(
        shared("real/arcdr_irnini"), kind="RDF", column="emissivity", where="incidence_deg>40",
        box=(15, 12, 17, 17), resolution=0.1, method="footprint",
    )  # fmt: skip

    assert "mixed-geometry" not in codes
    assert binned.count.all()
    row, column = np.unravel_index(binned.mean.argmin(), binned.mean.shape)
    assert (17 - row / 10, 15 + column / 10) == pytest.approx((14.6, 16), abs=1)
    assert binned.mean.min() < np.median(binned.mean) - 0.05


_QGIS_PROGRAM = """
import sys
from qgis.core import QgsApplication, QgsRasterLayer
application = QgsApplication([], False)
application.initQgis()
layer = QgsRasterLayer(sys.argv[1])
print(layer.renderer().type(), layer.renderer().usesBands(), layer.bandCount(), flush=True)
"""


def test_qgis_shows_the_mean(tmp_path):
    if os.name == "nt" or not Path("/usr/lib/python3/dist-packages/qgis").is_dir():
        pytest.skip("Debian's python3-qgis is not installed")
    mapped(box=BOX)[0].save(tmp_path / "a.b.tif")

    command = ["/usr/bin/python3", "-I", "-c", _QGIS_PROGRAM, tmp_path / "a.b.tif"]
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    shown = subprocess.run(command, env=offscreen, capture_output=True, text=True)

    assert shown.stdout.split() == ["singlebandpseudocolor", "[1]", "3"]


def test_only_our_own_style_is_replaced(tmp_path):
    style = tmp_path / "map.qml"
    mapped(box=BOX)[0].save(tmp_path / "map.tif")
    first = style.read_text()
    other, _ = mapped(box=BOX, column="elevation_km")
    other.save(tmp_path / "map.tif")
    assert style.read_text() != first

    style.write_text("<qgis/>")
    with pytest.warns(scvdr.ScvdrWarning, match="is kept"):
        other.save(tmp_path / "map.tif")
    assert style.read_text() == "<qgis/>"
