import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import scvdr
from scvdr import views
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, cut, file_in, patch, refused, set_value, shared

NEAR = (0, 20, 1500)


def drawn(figure):
    lines = [line.get_xydata() for axes in figure.axes for line in axes.lines]
    meshes = [each.get_array() for axes in figure.axes[:2] for each in axes.collections]
    return [np.nan_to_num(each).tolist() for each in (*lines, *meshes) if each is not None]


def line_of(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    return line


@pytest.mark.parametrize("kind", ["ANF", "EDF", "GMF", "NFF", "OIF", "SIF"])
def test_each_kind_is_labelled_and_looks_the_same_after_migration(volume, bundle, kind):
    figure = scvdr.plot(volume[f"{kind}00376"])

    assert drawn(figure) == drawn(scvdr.plot(scvdr.open(bundle)[f"{kind}00376"])) != []
    assert "synthetic" in figure.get_suptitle()
    assert "(degrees" in figure.axes[0].get_xlabel()
    assert not any("dimensionless" in axes.get_ylabel() for axes in figure.axes)


@pytest.mark.parametrize(
    ("name", "column"),
    [("adf00376.lbl", "DERIVED_PLANETARY_RADIUS"), ("rdf01761.1", "SURFACE_EMISSIVITY")],
)
def test_real_tracks(name, column):
    path = shared("real/arcdr") / name

    (line,) = scvdr.plot(path).axes[0].lines

    assert line.get_ydata().tolist() == scvdr.open(path).read()[column].tolist()


def test_a_negative_value_is_marked_on_an_axis_that_stays_logarithmic(copy):
    path = file_in(copy, "ANF00376.1")
    middle = scvdr.open(path).read()["SCATTERING_FUNCTION"][42]
    patch(path, path.read_bytes().index(middle.astype(">f4").tobytes()) + 4 * 9, b"\xbf\x80\0\0")

    (axes,) = scvdr.plot(path).axes

    assert axes.get_yscale() == "log"
    marked = [x for line in axes.lines if line.get_marker() == "v" for x in line.get_xdata()]
    assert marked == [pytest.approx(4.75)]


def test_coverage_keeps_a_track_across_longitude_zero_in_one_piece():
    lines = scvdr.plot(SAMPLE).axes[0].lines

    assert [line.get_label() for line in lines] == ["ANF", "EDF", "OIF", "SIF"]
    assert all(np.ptp(line.get_xdata()) < 90 for line in lines)


@pytest.mark.parametrize("near", [None, NEAR])
def test_image_tracks_do_not_hide_the_emissivitys(near):
    figure = scvdr.plot(SAMPLE, near=near, kind=["EDF", "SIF"])
    canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
    for edge in axes.collections:
        edge.set_visible(False)
    canvas.draw()

    edf = line_of(axes, "EDF")
    x, y = axes.transData.transform(edf.get_xydata()).astype(int).T
    seen = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255
    assert abs(seen - to_rgb(edf.get_color())).max() < 0.2


def test_a_regions_page_shows_what_load_chooses():
    edf, anf = (scvdr.load(SAMPLE, kind=kind, near=NEAR) for kind in ("EDF", "ANF"))

    chart, emissivity, curve = scvdr.plot(SAMPLE, near=NEAR).axes

    assert line_of(chart, "EDF").get_ydata().tolist() == edf["latitude"].tolist()
    assert -20 < chart.get_xlim()[0] < chart.get_xlim()[1] < 20
    expected = np.column_stack([edf["FOOTPRINT_PLANETARY_RADIUS"] - 6051, edf["EMISSIVITY"]])
    np.testing.assert_allclose(emissivity.lines[0].get_xydata(), expected)
    mean, *laws = curve.lines
    np.testing.assert_allclose(mean.get_ydata(), 10 * np.log10(views.mean_scattering(anf).sigma0))
    assert [law.get_label().split(":")[0] for law in laws] == ["Hagfors", "Gaussian", "Exponential"]
    assert abs(np.interp(mean.get_xdata(), *laws[0].get_data()) - mean.get_ydata()).max() < 1


def test_polarizations_are_drawn_apart(copy):
    set_value(file_in(copy, "EDF00376.1"), "POLARIZATION", b"VV")

    _, emissivity = scvdr.plot(copy, kind="EDF", box=(-180, -90, 180, 90)).axes

    counts = {line.get_label(): len(line.get_xdata()) for line in emissivity.lines}
    assert counts == {"EDF, HH": 779, "EDF, VV": 1}


def test_a_pole_is_seen_from_above():
    anf = scvdr.load(SAMPLE, kind="ANF", near=(0, 90, 2500))

    chart, curve = scvdr.plot(SAMPLE, kind="ANF", near=(0, 90, 2500), law="gaussian").axes

    assert chart.name == "polar"
    np.testing.assert_allclose(chart.lines[0].get_ydata(), 90 - anf["latitude"])
    assert [line.get_label()[:8] for line in curve.lines] == ["ANF mean", "Gaussian"]


def test_real_radiometry_across_longitude_180():
    figure = scvdr.plot(shared("real/arcdr"), box=(170, -60, -100, 50), frame="iau")

    chart, emissivity = figure.axes
    assert 240 < chart.lines[0].get_xdata().min() < chart.get_xlim()[1] < 270
    assert ("IAU" in chart.get_xlabel(), emissivity.get_ylabel()) == (True, "Emissivity")
    assert "ANF curves" in figure.get_supxlabel()
    assert "synthetic" not in figure.get_suptitle()


def test_too_many_points_are_thinned_and_the_caption_says_so(monkeypatch):
    monkeypatch.setattr("scvdr.jobs.plot._MOST_POINTS", 400)

    figure = scvdr.plot(SAMPLE, kind="EDF")

    assert len(figure.axes[0].lines[0].get_xdata()) == 390
    assert "390 of the 780 footprints" in figure.get_supxlabel()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format(tmp_path, suffix, start):
    run("plot", SAMPLE, "EDF00376.1", "-o", tmp_path / f"a.{suffix}")

    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_a_plot_is_made_of_the_rest_when_a_product_is_damaged(copy, tmp_path):
    cut(file_in(copy, "EDF00376.1"), 5000)
    folders = (copy / "S0376_01", copy / "S0377_01")

    (report,) = json_lines("plot", *folders, "--kind=EDF", "-o", tmp_path / "a.svg", code=1)

    assert (report["ok"], report["footprints"]) == (False, 260)
    assert [failure["path"][-10:] for failure in report["failures"]] == ["EDF00376.1"]
    assert "1 failed to be read" in (tmp_path / "a.svg").read_text()


def test_what_cannot_be_drawn_is_named(volume, tmp_path):
    with refused("bad-request", "empty"):
        scvdr.plot(SAMPLE, near=(180, 0, 100))
    with refused("bad-request", "there is a plot for"):
        scvdr.plot(volume["OHF00376"])
    with refused("bad-request", ".png, .svg or .pdf"):
        scvdr.plot(SAMPLE, tmp_path / "a.jpg")
    with refused("unknown-name", "hagfors"):
        scvdr.plot(SAMPLE, near=NEAR, law="hagfor")
