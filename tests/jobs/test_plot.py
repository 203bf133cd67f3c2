import numpy as np
import pyproj
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import scvdr
from scvdr import views
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, cut, file_in, patch, refused, set_value, shared
from tests.support.places import features, polygon, rectangle

NEAR = (0, 20, 1500)
LEFT_LOOKING = "376-377"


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
    figure = scvdr.plot(SAMPLE, near=near, kind=["EDF", "SIF"], orbits=LEFT_LOOKING)
    canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
    for edge in axes.collections:
        edge.set_visible(False)
    canvas.draw()

    edf = line_of(axes, "EDF")
    x, y = axes.transData.transform(edf.get_xydata()).astype(int).T
    seen = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255
    assert abs(seen - to_rgb(edf.get_color())).max() < 0.2


def test_a_regions_page_shows_what_load_chooses():
    edf, anf = (
        scvdr.load(SAMPLE, kind=kind, near=NEAR, orbits=LEFT_LOOKING) for kind in ("EDF", "ANF")
    )

    chart, emissivity, curve = scvdr.plot(SAMPLE, near=NEAR, orbits=LEFT_LOOKING).axes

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

    with pytest.warns(scvdr.ScvdrWarning, match="in both polarizations"):
        figure = scvdr.plot(copy, kind="EDF", box=(-180, -90, 180, 90), orbits=LEFT_LOOKING)
    _, emissivity = figure.axes

    counts = {line.get_label(): len(line.get_xdata()) for line in emissivity.lines}
    assert counts == {"EDF, HH": 519, "EDF, VV": 1}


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


def legends_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_page_warns_of_two_geometries_and_colours_them_apart():
    edf = scvdr.load(SAMPLE, kind="EDF", near=NEAR, columns=["emissivity", "look"])

    with pytest.warns(scvdr.ScvdrWarning, match="from both sides. Separate them with --by"):
        figure = scvdr.plot(SAMPLE, kind="EDF", near=NEAR)

    chart, panel = figure.axes
    names = ["EDF, HH, left, 40 to 50°", "EDF, HH, right, 20 to 30°"]
    assert legends_of(chart) == legends_of(panel) == names
    assert [line.get_color() for line in chart.lines] == [line.get_color() for line in panel.lines]
    assert panel.lines[1].get_ydata().tolist() == edf["emissivity"][edf["look"] == "right"].tolist()
    assert "assumed, not measured" in panel.get_xlabel()
    assert "several geometries" in figure.get_supxlabel()


@pytest.mark.filterwarnings("error")
def test_each_group_has_its_panels_on_one_scale_and_no_warning():
    figure = scvdr.plot(SAMPLE, kind=["ANF", "EDF"], near=NEAR, by="look")

    left, right, altimetry = figure.subfigs
    assert [row.get_suptitle() for row in figure.subfigs] == ["look left", "look right", "no look"]
    chosen = scvdr.load(SAMPLE, kind="EDF", near=NEAR, where="look==right")
    assert right.axes[1].lines[0].get_ydata().tolist() == chosen["EMISSIVITY"].tolist()
    assert left.axes[1].get_ylim() == right.axes[1].get_ylim()
    assert altimetry.axes[1].get_ylabel() == "Sigma-zero (dB)"


def test_coverage_has_a_chart_for_each_group():
    figure = scvdr.plot(SAMPLE, kind="EDF", by="orbit")

    assert [len(row.axes[0].lines[0].get_xdata()) for row in figure.subfigs] == [260] * 3


def test_a_page_colours_units_states_its_conditions_and_hides_no_data():
    south, north = polygon(rectangle(-9, 0, 9, 15)), polygon(rectangle(-9, 15, 9, 30))
    criteria = {"kind": "EDF", "orbits": "376-377", "where": "emissivity>0.5"}

    figure = scvdr.plot(SAMPLE, region=features(south, north, name=["a", "b"]), **criteria)

    chart, panel = figure.axes
    assert legends_of(chart) == ["a", "b"]
    (points,) = (line for line in panel.lines if line.get_color() == chart.lines[1].get_color())
    expected = scvdr.load(SAMPLE, region=north, **criteria)["EMISSIVITY"]
    assert points.get_ydata().tolist() == expected.tolist()
    assert "emissivity>0.5, orbits 376-377" in figure.get_supxlabel()
    FigureCanvasAgg(figure).draw()
    for axes in figure.axes:
        assert not axes.texts
        assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


@pytest.mark.parametrize("place", [{}, {"near": NEAR}, {"box": (-9, 5, 9, 35)}])
def test_a_profile_has_the_distances_of_a_geodesic(place):
    criteria = {"kind": "ANF", "orbits": 376, **place}
    anf = scvdr.load(SAMPLE, columns=["elevation_km"], **criteria)

    _, panel = scvdr.plot(SAMPLE, column="elevation_km", **criteria).axes

    distances, values = panel.lines[0].get_data()
    east, north = anf["longitude"], anf["latitude"]
    steps = pyproj.Geod(a=6051, f=0).inv(east[:-1], north[:-1], east[1:], north[1:])[2]
    np.testing.assert_allclose(np.diff(distances), steps, rtol=0.01)
    assert np.interp(0, distances, north) == pytest.approx(20 if place else north[0], abs=0.5)
    assert values.tolist() == anf["elevation_km"].tolist()
    assert panel.get_ylabel() == "Elevation above a radius of 6051 km (km),\nfrom Pioneer Venus"


def test_a_profile_of_one_value_of_an_array_has_a_colour_for_each_orbit():
    name, criteria = "COEFFICIENTS_FOR_POLYNOMIAL_FIT", {"kind": "SIF", "near": NEAR}

    chart, panel = scvdr.plot(SAMPLE, column=f"{name}[1]", orbits="376-377", **criteria).axes

    assert legends_of(chart) == ["orbit 376", "orbit 377"]
    expected = scvdr.load(SAMPLE, orbits=377, **criteria)[name][:, 1]
    assert panel.lines[1].get_ydata().tolist() == expected.tolist()


def test_the_real_summit_of_irnini_mons_has_a_low_emissivity(tmp_path):
    source, near = shared("real/arcdr_irnini"), (16, 14.6, 250)

    figure = scvdr.plot(source, near=near, column="emissivity", by="incidence_deg:10")

    assert len(figure.subfigs) == 2
    for row in figure.subfigs:
        distances, values = row.axes[1].lines[0].get_data()
        assert values[abs(distances) < 150].min() < 0.7 < 0.75 < values[distances < -200].min()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": "POLARIZATION"}, "does not hold numbers"),
        ({"column": "SCATTERING_FUNCTION"}, "varying number"),
        ({"column": "S_C_POSITION_VECTOR[3]"}, "has 3 values"),
        ({"kind": "EDF", "by": "FOOTPRINT_NUMBER"}, "too many for one picture"),
    ],
)
def test_profiles_and_groups_that_cannot_be_drawn(options, words):
    with refused("bad-request", words):
        scvdr.plot(SAMPLE, orbits=376, **options)
