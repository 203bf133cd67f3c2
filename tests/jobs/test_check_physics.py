"""check --physics."""

import shutil
import struct

import numpy as np
import pytest

import scvdr
from scvdr.jobs.sample.run import build_file
from scvdr.science.invariants import IDENTITIES
from tests.support.command import json_lines, run
from tests.support.data import (
    ROOT,
    SAMPLE,
    cut,
    edit,
    file_in,
    patch,
    record_starts,
    set_value,
    shared,
    writable_copy,
)
from tests.support.records import vax

ANF, EDF, GMF, NFF, SIF = (f"{kind}00376.1" for kind in ("ANF", "EDF", "GMF", "NFF", "SIF"))
BINS = ("CUMULATIVE_INTENSITY", "NUMBER_OF_PIXELS", "STANDARD_DEVIATION")


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return scvdr.write_sample(tmp_path_factory.mktemp("tiny"), orbits=1, tiny=True)


@pytest.fixture
def disc(tiny, tmp_path):
    return shutil.copytree(tiny, tmp_path / "disc")


def rewrite(path, changes, records=slice(1, 2)):
    """Pass some columns of some records through a function each."""
    product = scvdr.open(path)
    rows = [dict(row) for row in product.read().rows()]
    for row in rows[records]:
        row.update({name: change(row[name]) for name, change in changes.items()})
    path.write_bytes(build_file(product.identity, product.header, rows).data)


def plus(amount):
    return lambda value: np.add(value, amount).tolist()


def physics_of(source):
    return scvdr.check(source, physics=True).physics


def failures(physics):
    return {(each.name, each.kind): each.failed for each in physics.identities if each.failed}


def test_the_sample_keeps_every_identity():
    report = scvdr.check(SAMPLE, physics=True)

    wanted = {(each.name, kind) for each in IDENTITIES for kind in each.kinds}
    untested = wanted - {(each.name, each.kind) for each in report.identities}
    assert {pair for pair in untested if pair[1] not in ("ADF", "RDF")} == {("label-times", "GMF")}
    assert (report.findings, report.physics.layout_confirmed) == ([], True)
    assert report.physics.met.law_ids == {f"SYN{n}": 252 for n in range(1, 6)}


def test_a_plain_check_tests_none(disc):
    rewrite(file_in(disc, ANF), {"LATITUDE_OF_NADIR": plus(1)})
    report = scvdr.check(disc)

    assert (report.findings, report.physics, report.identities) == ([], None, [])


_METRE = np.degrees(1 / 6051e3)
BREAKS = [
    ("nadir", ANF, {"LATITUDE_OF_NADIR": plus(20 * _METRE)}, 20),
    ("nadir", GMF, {"NADIR_LATITUDE": plus(50 * _METRE)}, 50),
    ("sub-spacecraft", ANF, {"SUB_SPACECRAFT_POSITION_VECTOR": plus([0, 0.03, 0.04])}, 50),
    ("doppler-rotation", ANF, {"DOPPLER_ROTATION_USED_FOR_SOLUTION": plus(-1900)}, 30),
    ("unit-vectors", EDF, {"ALTIMETER_POINTING_VECTOR": lambda v: [1.01 * x for x in v]}, 0.01),
    ("unit-vectors", SIF, {"SAR_ANTENNA_UNIT_BORESIGHT_VECTOR": lambda _: [0, 0, 0]}, 1),
    (
        "antenna-offset", GMF,
        {"SAR_POINTING_VECTOR": lambda _: [1, 0, 0],
         "ALTIMETER_POINTING_VECTOR": lambda _: [0, 1, 0]},
        65,
    ),
    (
        "covariance-size", ANF,
        {"NUMBER_OF_ELEMENTS_SAVED_IN_CVM": plus(-2), "COVARIANCE_MATRIX": lambda v: v[2:]},
        2,
    ),
    ("angle-bins", SIF, {"HIGHEST_VALID_BIN_FOR_ANGLE_FIT": plus(3)}, 3),
    ("histogram-levels", SIF, {"LOWEST_VALID_INTENSITY_BIN": plus(1)}, 1),
    ("intercept", SIF, {"BIP_LATITUDE": plus(100 * _METRE)}, 100),
    ("pixel-sum", SIF, {"NUMBER_OF_PIXELS": lambda v: [v[0] + 7, *v[1:]]}, 7),
    ("axes-increase", GMF, {"RANGE_VECTOR": lambda v: [v[0], *v[:-1]]}, 1),
    ("frequencies-symmetric", GMF, {"FREQUENCY_VECTOR": plus(100)}, 200),
    (
        "frequencies-odd", GMF,
        {
            "NUMBER_OF_FREQUENCIES": plus(-1),
            "FREQUENCY_VECTOR": lambda v: [hertz for hertz in v if hertz],
            "ANGLE_DOPPLER_G_MATRIX": lambda v: v[len(v) // 17 :],
        },
        1,
    ),
    ("footprint-numbers", EDF, {"FOOTPRINT_NUMBER": plus(5)}, 5),
]  # fmt: skip


@pytest.mark.parametrize(("name", "file", "changes", "miss"), BREAKS, ids=[b[0] for b in BREAKS])
def test_one_wrong_record_breaks_its_identity_alone(disc, name, file, changes, miss):
    rewrite(file_in(disc, file), changes)

    report = scvdr.check(file_in(disc, file), physics=True)

    (broken,) = (each for each in report.identities if each.failed)
    (warning,) = (each for each in report.findings if each.code == "identity")
    assert (broken.name, broken.kind, broken.failed) == (name, file[:3], 1)
    assert broken.worst_miss == pytest.approx(miss, rel=0.06)
    assert (warning.severity, warning.record, warning.path) == ("warning", 2, broken.worst_path)


def test_the_headers_flag_says_whether_the_covariance_is_a_diagonal(disc):
    anf = file_in(disc, ANF)
    set_value(anf, "COVARIANCE_MATRIX_FLAG", 0, table="HEADER_TABLE")
    assert failures(physics_of(anf)) == {("covariance-size", "ANF"): 20}

    def order(elements):
        return int((2 * elements) ** 0.5)

    diagonal = {
        "NUMBER_OF_ELEMENTS_SAVED_IN_CVM": order,
        "COVARIANCE_MATRIX": lambda triangle: triangle[: order(len(triangle))],
    }
    rewrite(anf, diagonal, slice(None))
    assert failures(physics_of(anf)) == {}


def test_an_nff_is_held_against_its_anf(disc):
    set_value(file_in(disc, NFF), "THERMAL_NOISE_METHOD_ID", 9, table="HEADER_TABLE")
    edit(file_in(disc, "NFF00376.LBL"), b"STOP_TIME = 1990", b"STOP_TIME = 1991")
    assert failures(physics_of(disc)) == {("method-codes", "NFF"): 1, ("label-times", "NFF"): 1}

    file_in(disc, ANF).unlink()
    alone = physics_of(file_in(disc, NFF))
    assert alone.untested["method-codes", "NFF", "its ANF is not beside it"] == 1


@pytest.mark.parametrize("kind", ["EDF", "OHF"])
def test_a_labels_times_may_lack_their_fractions_but_not_be_late(disc, kind):
    label = file_in(disc, f"{kind}00376.LBL")
    for end in (b"START", b"STOP"):
        edit(label, rb"(%s_TIME = \S{19})\.\d+" % end, rb"\1")
    assert failures(physics_of(label)) == {}

    edit(label, rb"(START_TIME = \S{14})22", rb"\g<1>23")
    assert failures(physics_of(label)) == {("label-times", kind): 1}


def test_a_value_that_is_no_number_fails(disc):
    set_value(file_in(disc, ANF), "LONGITUDE_OF_NADIR", np.nan, record=3)

    (report,) = json_lines("check", file_in(disc, ANF), "--physics")

    nadir = {"name": "nadir", "kind": "ANF", "tested": 20, "failed": 1, "worst_miss": None}
    assert report["identities"][0].items() >= nadir.items()


def test_bins_stored_as_three_parallel_arrays_are_caught(disc):
    path = file_in(disc, SIF)
    for start, row in zip(record_starts(path), list(scvdr.open(path).read().rows()), strict=True):
        layout = ">{0}f{0}i{0}f".format(row["NUMBER_OF_ANGLES_IN_IR_BINS"])
        patch(path, start + 208, struct.pack(layout, *(v for name in BINS for v in row[name])))

    shown = run("check", disc, "--physics").stdout

    assert failures(physics_of(disc)) == {("pixel-sum", "SIF"): 8}
    assert "The inferred SIF layout is not confirmed" in shown
    assert "In 1 file they add up if the bins are read as three parallel arrays" in shown


def test_records_that_only_the_literal_layout_fits_do_not_confirm_ours(disc):
    rewrite(file_in(disc, SIF), dict.fromkeys(BINS, lambda values: [sum(values)]), slice(None))

    report = scvdr.check(disc, physics=True)

    assert (report.physics.layout_confirmed, report.ok) == (False, True)
    assert "In 1 file the records have room for one bin only." in report.physics.lines()


def test_one_stray_record_does_not_refute_the_layout(copy):
    rewrite(file_in(copy, SIF), {"NUMBER_OF_PIXELS": plus(1)})

    assert physics_of(copy).layout_confirmed


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: cut(path, 3000),
        lambda path: rewrite(
            path,
            dict.fromkeys([BINS[1], "HISTOGRAM_OF_PIXEL_VALUES"], lambda v: [0] * len(v)),
            slice(None),
        ),
    ],
    ids=["unreadable", "without pixels"],
)
def test_what_cannot_tell_confirms_nothing(disc, spoil):
    spoil(file_in(disc, SIF))

    physics = physics_of(file_in(disc, SIF))

    assert physics.layout_confirmed is None
    assert not any("confirmed" in line for line in physics.lines())


def test_what_a_label_leaves_out_is_named_as_not_tested(disc):
    edit(file_in(disc, "SCVDRIMF.FMT"), b"NAME = BIP_LATITUDE", b"NAME = OTHER")

    shown = run("check", file_in(disc, SIF), "--physics").stdout

    assert "Not tested: intercept in 1 SIF file, as there is no BIP_LATITUDE." in shown


def test_flag_values_are_listed_within_bounds(copy):
    flags = iter(range(2**31, 2**32))
    rewrite(file_in(copy, EDF), {"FLAGS": lambda _: next(flags)}, slice(None))

    counts = physics_of(file_in(copy, EDF)).met.flag_values["EDF FLAGS"]

    assert (len(counts), counts["0x80000001"], counts["others"]) == (257, 1, 4)


def test_a_bundle_and_two_jobs_give_the_same_results(bundle):
    def facts(report):
        results = [each | {"worst_path": ""} for each in report["identities"]]
        return results, report["law_ids"], report["flag_values"], report["sif_layout"]

    (old,) = json_lines("check", SAMPLE, "--physics")
    (new,) = json_lines("check", bundle, "--physics", "--jobs", 2)

    assert facts(new) == facts(old)
    assert "synthetic, so this says nothing of the real discs" in new["sif_layout"]["verdict"]


def test_real_nadirs_are_confirmed_to_five_metres(tmp_path):
    real = writable_copy(shared("real/arcdr"), tmp_path)
    report = scvdr.check(real, physics=True)

    (nadir,) = (each for each in report.identities if each.kind == "ADF")
    assert (nadir.kind, nadir.tested, nadir.failed, nadir.tolerance) == ("ADF", 1735, 0, 5)
    assert (report.findings, report.physics.layout_confirmed) == ([], None)

    adf = real / "adf00376.3"
    moved = float(scvdr.open(adf).read()["ALT_FOOTPRINT_LATITUDE"][900]) + 8 * _METRE
    set_value(adf, "ALT_FOOTPRINT_LATITUDE", vax(moved, 4), record=900)
    assert failures(physics_of(adf)) == {("nadir", "ADF"): 1}


def test_real_incidence_angles_follow_from_the_geometry(tmp_path):
    real = writable_copy(shared("real/arcdr"), tmp_path)
    (angles,) = physics_of(shared("real/arcdr_irnini")).identities
    assert (angles.name, angles.kind, angles.failed) == ("incidence", "RDF", 0)
    assert angles.tested > 50_000
    assert angles.worst_miss == pytest.approx(0.11, abs=0.01)

    rdf = real / "rdf01761.1"
    set_value(rdf, "INCIDENCE_ANGLE", vax(80, 4), record=900)
    set_value(rdf, "INCIDENCE_ANGLE", vax(80, 4), record=800)
    set_value(rdf, "RAD_FLAG_GROUP", 0x20, record=800)
    (warning,) = (f for f in scvdr.check(rdf, physics=True).findings if f.code == "identity")
    assert warning.record == 901
    assert "incidence fails in 1 of" in warning.message


def test_an_edfs_incidence_is_held_against_its_geometry(disc):
    rewrite(file_in(disc, EDF), {"FOOTPRINT_INCIDENCE_ANGLE": plus(1)})

    assert failures(physics_of(disc)) == {("incidence", "EDF"): 1}


def test_the_conformance_volumes_random_values_fail(conformance):
    report = scvdr.check(conformance, physics=True)

    assert failures(report.physics).items() >= {(("nadir", "ANF"), 24), (("pixel-sum", "SIF"), 18)}
    assert {(f.code, f.severity) for f in report.findings} == {("identity", "warning")}
    assert (report.ok, report.physics.layout_confirmed) == (True, False)


def test_the_manual_lists_every_identity():
    page = (ROOT / "docs/physics.rst").read_text("utf-8")

    assert [each.name for each in IDENTITIES if f"``{each.name}``" not in page] == []
