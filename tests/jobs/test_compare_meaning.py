"""A migration can keep every byte and still mislead. Each such change must be named."""

import re
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import scvdr
from scvdr.errors import collect_warnings
from tests.support.bundles import set_inventory
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, edit, file_in, patch, shared
from tests.support.images import write

PDS = "{http://pds.nasa.gov/pds4/pds/v1}"
OTHER_TYPES = {
    "IEEE754MSBSingle": "IEEE754LSBSingle",
    "IEEE754MSBDouble": "SignedMSB8",
    "SignedMSB4": "SignedLSB4",
}


class Planting:
    """A copy of the bundle, with one product's label open for a change."""

    def __init__(self, bundle, tmp_path, kind):
        self.folder = shutil.copytree(bundle, Path(tempfile.mkdtemp(dir=tmp_path)) / "b")
        (self.label,) = self.folder.glob(f"data/*/{kind.lower()}00376_1.xml")
        self.kind, self.tree = kind, etree.parse(self.label)
        self.old = scvdr.open(file_in(SAMPLE, f"{kind}00376.1")).read()
        fields = self.tree.findall(f".//{PDS}Table_Binary")[-1].iter(f"{PDS}Field_Binary")
        self.fields = {name: f for f in fields if (name := f.findtext(f"{PDS}name")) in self.old}

    def having(self, tag):
        return [name for name, field in self.fields.items() if field.find(PDS + tag) is not None]

    def varied(self):
        """The scalar numbers that are neither zero nor all alike."""
        types = (n for n in self.fields if self.part(n, "data_type").text in OTHER_TYPES)
        scalars = (n for n in types if getattr(self.old[n], "ndim", 0) == 1)
        return [name for name in scalars if len(set(self.old[name].tolist())) > 2]

    def part(self, name, tag):
        return self.fields[name].find(PDS + tag)

    def add(self, name, *tags, text):
        element = self.fields[name]
        for tag in tags:
            element = etree.SubElement(element, PDS + tag)
        element.text = text

    def compared(self):
        self.tree.write(self.label)
        with collect_warnings():
            return scvdr.compare(SAMPLE, self.folder, kind=self.kind, orbits=376)


def swap_names(planting, pick):
    one = pick(planting.varied())
    other = pick([name for name in planting.varied() if name != one])
    planting.part(one, "name").text, planting.part(other, "name").text = other.title(), one.title()
    return one


def change_unit(planting, pick):
    name = pick(planting.having("unit"))
    unit = planting.part(name, "unit")
    unit.text = "radian" if unit.text.upper().startswith("DEG") else "degree"
    return name


def drop_constant(planting, pick):
    padded = [
        n for n in planting.having("Special_Constants") if len(set(planting.old[n].counts)) > 1
    ]
    name = pick(padded)
    planting.fields[name].remove(planting.part(name, "Special_Constants"))
    return name


def hide_a_value(planting, pick):
    name = pick(planting.varied())
    value = pick(planting.old[name].tolist())
    planting.add(name, "Special_Constants", "missing_constant", text=repr(value))
    return name


def narrow_the_range(planting, pick):
    name = pick(planting.varied())
    middle = sorted(set(planting.old[name].tolist()))[1]
    bound = pick(["valid_minimum", "valid_maximum"])
    planting.add(name, "Special_Constants", bound, text=repr(middle))
    return name


def change_type(planting, pick):
    name = pick(planting.varied())
    planting.part(name, "data_type").text = OTHER_TYPES[planting.part(name, "data_type").text]
    return name


def move_field(planting, pick):
    name = pick(planting.varied())
    place = planting.part(name, "field_location")
    place.text = str(int(place.text) - pick([1, 4]))
    return name


def scale(planting, pick):
    name = pick(planting.varied())
    planting.add(name, pick(["scaling_factor", "value_offset"]), text=pick(["0.5", "-1", "1.001"]))
    return name


def change_time(planting, pick):
    end = pick(["start", "stop"])
    time = planting.tree.find(f".//{PDS}{end}_date_time")
    time.text = pick([None, time.text.replace("1990", "1991"), time.text[:17] + "59.999Z"])
    return f"{end.upper()}_TIME"


def change_inventory(planting, pick):
    kind = planting.kind.lower()
    text = (planting.folder / f"data/collection_data_{kind}.csv").read_bytes().decode()
    line, *rest = text.splitlines(keepends=True)
    wrong = pick(["", line * 2, line.replace("::1.0", "::2.0"), line.replace("00376", "00999")])
    set_inventory(planting.folder, kind, "".join([wrong, *rest]))
    return f"{kind}00376"


CHANGES = [
    swap_names, change_unit, drop_constant, hide_a_value, change_type, move_field, scale,
    narrow_the_range, change_time, change_inventory,
]  # fmt: skip


@pytest.mark.parametrize("change", CHANGES)
@settings(max_examples=10)
@given(data=st.data())
def test_any_one_change_of_meaning_is_named(bundle, tmp_path, change, data):
    def pick(choices):
        return data.draw(st.sampled_from(choices))

    kinds = ["ANF", "SIF"] if change is drop_constant else ["ANF", "EDF", "SIF"]
    planting = Planting(bundle, tmp_path, pick(kinds))
    name = change(planting, pick)

    result = planting.compared()

    assert not result.faithful
    assert any(name in str(difference) for difference in result.differences)


@settings(max_examples=15)
@given(st.sampled_from(["ANF", "EDF", "SIF"]), st.data())
def test_harmless_respellings_and_renames_stay_faithful(bundle, tmp_path, kind, data):
    planting = Planting(bundle, tmp_path, kind)
    spellings = {"DEGREES": "deg", "RADIANS": "rad", "KM": "kilometer", "SECONDS": "s", "K": "K"}
    for unit in (planting.part(name, "unit") for name in planting.having("unit")):
        unit.text = spellings.get(unit.text, unit.text.lower())
    name = data.draw(st.sampled_from(planting.varied()))
    new = data.draw(st.sampled_from([name.title().replace("_", " "), f"Mgn_{name}", "Quantity"]))
    planting.part(name, "name").text = new
    start = planting.tree.find(f".//{PDS}start_date_time")
    start.text = start.text.replace("000Z", "Z")

    result = planting.compared()

    assert (result.faithful, result.differences) == (True, [])
    assert [(each.old, each.new) for each in result.renames] == [(name, new)]


def test_latitude_renamed_to_longitude(bundle, tmp_path):
    planting = Planting(bundle, tmp_path, "EDF")
    planting.part("FOOTPRINT_LATITUDE", "name").text = "Longitude"
    planting.part("FOOTPRINT_LONGITUDE", "name").text = "Latitude"

    assert planting.compared().counts == {"name": 2}


@pytest.mark.parametrize(
    ("old", "new"), [(b">Magellan<", b">Cassini<"), (b".venus", b".mars"), (b">SCVDR<", b">ARCDR<")]
)
def test_another_mission_target_or_data_set(bundle, tmp_path, old, new):
    planting = Planting(bundle, tmp_path, "EDF")
    edit(planting.label, old, new)

    assert scvdr.compare(file_in(SAMPLE, "EDF00376.1"), planting.label).counts == {"label": 1}


def test_a_valid_range_that_holds_every_value_is_harmless(bundle, tmp_path):
    planting = Planting(bundle, tmp_path, "EDF")
    planting.add("EMISSIVITY", "Special_Constants", "valid_maximum", text="1")
    planting.part("EMISSIVITY", "name").text = "Albedo"

    result = planting.compared()

    assert result.faithful
    assert "1 new name to read" in result.verdict


def test_a_condition_is_about_scaled_values(bundle, tmp_path):
    planting = Planting(bundle, tmp_path, "EDF")
    planting.add("EMISSIVITY", "scaling_factor", text="0.5")
    planting.tree.write(planting.label)

    chosen = scvdr.load(planting.label, where="EMISSIVITY<0.42")

    assert 0 < len(chosen) == (planting.old["EMISSIVITY"] < 0.84).sum() < len(planting.old)


def test_a_dropped_unit_is_a_warning(bundle, tmp_path):
    planting = Planting(bundle, tmp_path, "ANF")
    planting.fields["SOLUTION_ANGLES"].remove(planting.part("SOLUTION_ANGLES", "unit"))

    result = planting.compared()

    assert (result.faithful, [each.code for each in result.warnings]) == (True, ["dropped-unit"])


@pytest.mark.parametrize("lost", ["bundle.xml", "data/collection_data_edf.xml", "checksum"])
def test_a_broken_bundle_fails_both_compare_and_check(bundle, tmp_path, lost):
    planting = Planting(bundle, tmp_path, "EDF")
    if lost == "checksum":
        planting.tree.find(f".//{PDS}md5_checksum").text = "0" * 32
    else:
        (planting.folder / lost).unlink()

    assert not planting.compared().faithful
    assert not scvdr.check(planting.folder).ok


@pytest.mark.parametrize(("targets", "is_same"), [(["Phobos", "Mars"], True), (["Mars"], False)])
def test_sets_compare_as_sets(bundle, copy, tmp_path, targets, is_same):
    edit(copy / "S0376_01/EDF00376.LBL", b"'VENUS'", b"{MARS, PHOBOS}")
    planting = Planting(bundle, tmp_path, "EDF")
    venus = planting.tree.find(f".//{PDS}Target_Identification")
    for name in targets:
        venus.addnext(target := etree.Element(venus.tag))
        etree.SubElement(target, f"{PDS}name").text = name
    venus.getparent().remove(venus)
    planting.tree.write(planting.label)

    assert scvdr.compare(copy / "S0376_01/EDF00376.1", planting.label).faithful == is_same


def test_two_volumes_compare_their_other_files_but_for_line_ends(copy):
    voldesc = copy / "VOLDESC.CAT"
    write(voldesc, voldesc.read_bytes().replace(b"\r\n", b"\n"))
    assert scvdr.compare(SAMPLE, copy).faithful

    edit(voldesc, b"SAMPLE", b"SIMPLE")
    (copy / "INDEX/CUMINDEX.LBL").unlink()

    named = {Path(each.product).name for each in scvdr.compare(SAMPLE, copy).differences}
    assert named == {"VOLDESC.CAT", "CUMINDEX.LBL"}


@pytest.mark.parametrize("name", ["EDF00376.1", "ANF00376.1", "SIF00376.1"])
def test_rips_with_overlapping_holes_have_no_false_values(copy, tmp_path, name):
    other = shutil.copytree(SAMPLE, tmp_path / "other")
    patch(file_in(copy, name), 4 * 2048, bytes(3 * 2048))
    patch(file_in(other, name), 6 * 2048, bytes(4 * 2048))

    with collect_warnings():
        result = scvdr.compare(file_in(copy, name), file_in(other, name))

    assert (result.faithful, result.values_compared > 1000) == (False, True)
    assert "value" not in result.counts


def test_tables_pair_by_evidence():
    case = shared("cases/compare-pairs-last-table")

    with pytest.warns(scvdr.ScvdrWarning, match="1 more row"):
        assert scvdr.compare(case / "X.LBL", case / "X.xml").counts == {"table": 1}


def test_a_product_with_an_attached_label_is_compared():
    case = shared("cases/attached-label-skipped")

    with pytest.warns(scvdr.ScvdrWarning, match="its label says 5"):
        assert scvdr.compare(case / "a", case / "b").counts == {"value": 1}


def test_the_verdict_names_the_image_that_it_did_not_compare():
    good, cut = (shared(f"cases/file-cut-after-table/{each}/X.LBL") for each in ("good", "cut"))

    (report,) = json_lines("compare", good, cut, code=1)

    assert "IMAGE" in report["verdict"]
    assert "descriptions" in report["not_compared"]


def test_where_nothing_could_be_compared_it_says_so(copy):
    write(copy / "S0376_01/EDF00376.1", b"")
    pair = (file_in(volume, "EDF00376.1") for volume in (SAMPLE, copy))

    verdict = run("compare", *pair, code=1).stdout.splitlines()[-1]

    assert verdict.startswith("Nothing could be compared")


def test_nil_times_are_one_line_and_bury_no_wrong_value(tmp_path):
    scvdr.migrate(SAMPLE, tmp_path, kind="EDF")
    labels = sorted(tmp_path.glob("data/*/edf*.xml"))
    for label in labels:
        nil = r'<\1_date_time xsi:nil="true" nilReason="unknown"/>'
        label.write_text(re.sub(r"<(start|stop)_date_time>.*", nil, label.read_text()))
    edit(labels[-1], b"<name>Venus", b"<name>Mars")

    result = scvdr.compare(SAMPLE, tmp_path, kind="EDF")

    assert result.counts == {"nil-time": 6, "label": 1}
    assert [each.code for each in result.differences] == ["nil-time", "label"]
    assert "first of 6 nil times, in 3 new labels" in str(result.differences[0])
    assert "7 differences (6 nil times in labels)" in result.verdict
