import re
import shutil

import numpy as np
import pytest
import vax
from hypothesis import given, settings
from hypothesis import strategies as st

import scvdr
from scvdr.jobs.sample.run import build_file
from scvdr.magellan.kinds import KINDS, Identity
from tests.support import strategies
from tests.support.command import json_lines, run
from tests.support.data import (
    SAMPLE,
    SCVDR_KINDS,
    cut,
    edit,
    file_in,
    files_of,
    patch,
    set_value,
    shared,
)
from tests.support.images import pycdlib_image, write

ANF = file_in(SAMPLE, "ANF00376.1")


def twin(bundle, folder, kind="ANF"):
    """A migrated product, free to be damaged."""
    for path in bundle.glob(f"data/*/{kind.lower()}00376_1.*"):
        shutil.copy(path, folder)
    return folder / f"{kind.lower()}00376_1.xml"


def places(report):
    assert not report.faithful
    return [(each.code, each.field, each.record, each.element) for each in report.differences]


def with_records(label, choose):
    """Rearrange the records of the main table."""
    place, path = scvdr.open(label).placement(), label.with_suffix(".dat")
    data, size = path.read_bytes(), place.layout.size
    records = choose([data[place.offset + n * size :][:size] for n in range(place.rows)])
    path.write_bytes(data[: place.offset] + b"".join(records) + data[place.offset + place.size :])
    edit(label, b"<records>%d<" % place.rows, b"<records>%d<" % len(records))
    edit(label, b">%d<" % len(data), b">%d<" % path.stat().st_size)


def test_a_migration_is_faithful_and_every_value_is_counted(bundle, volume):
    def count(table):
        stored = (getattr(column, "values", column).size for _, column in table.items())
        return sum(stored)

    (report,) = json_lines("compare", SAMPLE, bundle, "--jobs", 2)

    tables = [(p.read(name), p.layout(name)) for p in volume for name in p.tables]
    assert report["values_compared"] == sum(count(t) + len(t) * len(s.spares) for t, s in tables)
    assert (report["faithful"], report["products"], report["differences"]) == (True, 19, [])
    assert set(report["explained"]) == {"padding past a record's count", "rewritten SFDU lengths"}
    assert scvdr.compare(bundle, SAMPLE).faithful


@pytest.mark.parametrize("kind", SCVDR_KINDS)
@settings(max_examples=8)
@given(data=st.data())
def test_without_a_fault_it_reports_none(tmp_path, kind, data):
    records = data.draw(strategies.records(kind))
    file = build_file(Identity(kind, 376, 1), {KINDS[kind].record_count: len(records)}, records)
    old = write(tmp_path / file.identity.disc_name, file.data)

    (new,) = scvdr.migrate(old, tmp_path / "out").written
    report = scvdr.compare(old, new)

    assert (report.differences, report.faithful) == ([], True)


@pytest.mark.parametrize("kind", SCVDR_KINDS)
@settings(max_examples=30)
@given(data=st.data())
def test_one_planted_fault_is_found_and_placed(bundle, tmp_path, kind, data):
    new, old = (
        scvdr.open(twin(bundle, tmp_path, kind)),
        scvdr.open(file_in(SAMPLE, f"{kind}00376.1")),
    )
    table = data.draw(st.sampled_from(new.tables[::-1]))
    place, variable = new.placement(table), old.layout().variable
    arrays = [field for field in place.layout.fixed if field.name in variable]
    field = data.draw(
        st.sampled_from(data.draw(st.sampled_from([arrays, []])) or place.layout.fixed)
    )
    record, item = (data.draw(st.integers(0, size - 1)) for size in (place.rows, field.items))
    at = place.offset + record * place.layout.size + field.offset + item * sum(field.strides)
    at += data.draw(st.integers(0, field.encoding.size - 1))
    path = tmp_path / new.file_of().name
    patch(path, at, bytes([path.read_bytes()[at] ^ 1 << data.draw(st.integers(0, 7))]))

    report = scvdr.compare(old, new)

    is_padding = field in arrays and item >= len(old.read()[field.name][record])
    code = "data-in-padding" if is_padding else "value"
    assert places(report) == [(code, field.name, record + 1, item + 1 if field.shape else None)]
    assert report.differences[0].table == ("TABLE" if table == new.main_table else "HEADER_TABLE")


def test_padding_where_data_should_be(bundle, tmp_path, volume):
    set_value(label := twin(bundle, tmp_path), "SOLUTION_ANGLES", 999999.0, record=2)

    report = scvdr.compare(ANF, label)

    assert places(report) == [("padding-for-data", "SOLUTION_ANGLES", 3, 1)]
    was = volume["ANF00376.1"].read()["SOLUTION_ANGLES"][2][0]
    assert (report.differences[0].old, report.differences[0].new) == (was, 999999.0)


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("7fc00000", "7fc00000", True),
        ("7fc00000", "7fc00001", False),
        ("00000000", "80000000", False),
    ],
)
def test_nan_and_signed_zero_go_by_their_bits(bundle, tmp_path, old, new, is_same):
    paths = shutil.copy(ANF, tmp_path / ANF.name), twin(bundle, tmp_path)
    for path, word in zip(paths, (old, new), strict=True):
        set_value(path, "SMOOTHING_FACTOR", bytes.fromhex(word))

    assert scvdr.compare(*paths).faithful == is_same


@pytest.mark.parametrize(
    ("choose", "code", "record"),
    [
        (lambda rows: rows[:9] + rows[10:], "lost-record", 10),
        (lambda rows: rows[:-1], "lost-record", 84),
        (lambda rows: [*rows, rows[5]], "extra-record", 85),
        (lambda rows: [*rows[:9], *rows[10:], rows[9]], "reordered-record", 10),
    ],
)
def test_a_record_out_of_place_is_one_difference(bundle, tmp_path, choose, code, record):
    with_records(label := twin(bundle, tmp_path), choose)

    assert places(scvdr.compare(ANF, label)) == [(code, None, record, None)]


def test_a_short_data_file(bundle, tmp_path):
    label = twin(bundle, tmp_path)
    place = scvdr.open(label).placement()
    cut(label.with_suffix(".dat"), place.offset + place.size - 1)

    with pytest.warns(scvdr.ScvdrWarning, match="but its label says"):
        assert scvdr.compare(ANF, label).counts == {"unreadable": 1, "lost-record": 1}


@pytest.mark.parametrize(
    ("old", "new", "code", "field"),
    [
        (b"<start_date_time>1990", b"<start_date_time>1991", "label", "START_TIME"),
        (b"<name>Venus", b"<name>Mars", "label", "TARGET_NAME"),
        (b"data_anf:anf00376", b"data_anf:anf00377", "label", "ORBIT_NUMBER"),
        (rb"<Field_Binary>\s*<name>BURST_NUMBER<.*?</Field_Binary>", b"", "field", "BURST_NUMBER"),
    ],
)
def test_a_label_that_disagrees(bundle, tmp_path, old, new, code, field):
    edit(label := twin(bundle, tmp_path), old, new)

    assert places(scvdr.compare(ANF, label)) == [(code, field, None, None)]


def test_differences_are_counted_in_full_and_shown_in_brief(bundle, tmp_path):
    label = twin(bundle, tmp_path)
    edit(label, rb"(<name>LATITUDE_OF_NADIR<.*?)IEEE754MSB", rb"\1IEEE754LSB")

    report = scvdr.compare(ANF, label)

    assert (report.counts, len(report.differences)) == ({"value": 84}, 5)


def test_renamed_fields_pair_by_spelling_alias_and_place(bundle, tmp_path):
    label = twin(bundle, tmp_path)
    names = {"BURST_NUMBER": "Burst Number", "LATITUDE_OF_NADIR": "nr_lat", "FLAG_FIELDS": "x"}
    for old, new in {**names, "SOLUTION_ANGLES": "y"}.items():
        edit(label, f"<name>{old}<".encode(), f"<name>{new}<".encode())

    report = scvdr.compare(ANF, label)

    assert (report.faithful, report.explained["renamed fields"]) == (True, 4)


def test_a_repeated_group_that_became_several(bundle, tmp_path):
    label = twin(bundle, tmp_path, "NFF")
    place, text = scvdr.open(label).placement(), label.read_text()
    members = re.findall(r"<Field_Binary>.*?</Field_Binary>", text, re.S)[-9:]
    groups = "".join(
        f"<Group_Field_Binary><repetitions>5</repetitions><group_location>{33 + 20 * n}"
        "</group_location><group_length>20</group_length>"
        + re.sub(r"(<field_location.*?>)\d+", r"\g<1>1", member)
        + "</Group_Field_Binary>"
        for n, member in enumerate(members)
    )
    start, stop = text.rindex("<Group_Field_Binary>"), text.rindex("</Record_Binary>")
    with_records(
        label,
        lambda rows: [r[:32] + np.frombuffer(r[32:], "V4").reshape(5, 9).T.tobytes() for r in rows],
    )
    label.write_text(text[:start] + groups + text[stop:])

    assert scvdr.open(label).placement().layout != place.layout
    assert scvdr.compare(file_in(SAMPLE, "NFF00376.1"), label).faithful


def test_products_that_only_one_side_has(bundle, tmp_path):
    twin(bundle, tmp_path)

    assert scvdr.compare(SAMPLE, tmp_path).counts == {"product": 18}
    assert "only the new side" in run("compare", tmp_path, SAMPLE, code=1).stdout


def test_comparing_nothing_is_no_pass(bundle, tmp_path):
    twin(bundle, tmp_path, "EDF")

    report = scvdr.compare(ANF, tmp_path)

    assert (report.values_compared, report.faithful) == (0, False)
    assert not scvdr.compare(SAMPLE, bundle, orbits=1)


def test_two_rips_of_one_disc(copy, tmp_path):
    image = write(tmp_path / "disc.iso", pycdlib_image(files_of(SAMPLE)))
    assert "Faithful" in run("compare", image, copy).stdout

    set_value(file_in(copy, "EDF00378.1"), "EMISSIVITY", 0.5, record=7)
    assert places(scvdr.compare(image, copy)) == [("value", "EMISSIVITY", 8, None)]


def test_the_twin_under_the_archives_label():
    folder = shared("conformance/migration")

    report = scvdr.compare(folder / "MG_2123/GEOMETRY/GMF02000.1", folder / "pds4/gmf02000_1.xml")

    assert report.faithful
    assert report.explained["signedness, with equal values"]


@pytest.fixture
def radiometry(tmp_path):
    """A real RDF, and the same converted by rms-vax under the archive's label of another orbit."""
    old = scvdr.open(shared("real/arcdr/rdf04187.lbl"))
    rows = old.locate()
    records = rows.fixed_bytes(0, 264).copy()
    for field in rows.layout.fixed:
        if field.encoding.form == "vax":
            stored = records[:, field.offset : field.end]
            convert = vax.from_vax32 if field.encoding.size == 4 else vax.from_vax64
            values = np.asarray(convert(stored.tobytes()), f"<f{field.encoding.size}")
            stored[:] = np.where(abs(values) < 1e-38, 0, values).view("u1").reshape(stored.shape)
    text = shared("pds4_labels/rdf02007_1.xml").read_text().replace("2007", "4187")
    text = text.replace("<records>2410", f"<records>{len(rows)}")
    write(tmp_path / "rdf04187_1.dat", records.tobytes())
    return old, write(tmp_path / "rdf04187_1.xml", text.encode())


def test_arcdr_radiometry_with_other_names_and_ieee_reals(radiometry):
    old, new = radiometry

    report = scvdr.compare(old, new)

    assert (report.differences, report.faithful) == ([], True)
    assert report.explained.keys() >= {"VAX reals as IEEE", "renamed fields"}
    assert (scvdr.load(new)["time_utc"] == scvdr.load(old)["time_utc"]).all()


@pytest.mark.parametrize(("units", "is_same"), [(1, True), (2, False)])
def test_vax_to_ieee_may_be_off_by_one_unit_only(radiometry, units, is_same):
    old, new = radiometry
    word = old.read()["SURFACE_EMISSIVITY"].view("u4")[3] + units
    set_value(new, "Surface_Emissivity", int(word).to_bytes(4, "little"), record=3)

    assert scvdr.compare(old, new).faithful == is_same
