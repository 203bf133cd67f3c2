import hashlib
import shutil

import numpy as np
import pytest
from lxml import etree

import scvdr
from tests.support.command import run
from tests.support.data import (
    SAMPLE,
    SCVDR_KINDS,
    cut,
    edit,
    expected_records,
    file_in,
    files_of,
    refused,
    shared,
)
from tests.support.records import write_records
from tests.support.references import pds4_tables, pds4_violations


def text_at(label, name):
    return etree.parse(label).findtext(f".//{{*}}{name}")


def assert_padded_copy(label, records):
    """As pds4_tools reads it: each record's values, and then only fill."""
    columns = pds4_tables(label)[-1]
    for name, column in list(zip(records[0], columns, strict=True))[1:]:
        column = np.strings.strip(column.astype(str)) if column.dtype.kind in "SU" else column
        for record, stored in zip(records, column.tolist(), strict=True):
            value = record[name]
            if isinstance(value, list):
                assert set(stored[len(value) :]) <= {999999, "N/A"}, name
                stored = stored[: len(value)]
            assert stored == value, name


@pytest.mark.parametrize("kind", SCVDR_KINDS)
def test_pds4_tools_reads_every_kind(bundle, volume, kind):
    label = bundle / f"data/0361_0380/{kind.lower()}00376_1.xml"

    assert_padded_copy(label, list(volume[f"{kind}00376"].records()))
    data = label.with_suffix(".dat").read_bytes()
    assert text_at(label, "md5_checksum") == hashlib.md5(data).hexdigest()


def test_the_conformance_volume(tmp_path, conformance):
    labels = scvdr.migrate(conformance, tmp_path).written

    assert len(labels) == 12
    for label in labels:
        assert_padded_copy(label, expected_records(label.stem.upper().replace("_", ".")))
    assert scvdr.compare(conformance, tmp_path).faithful


def test_the_archives_own_gmf_comes_out(tmp_path):
    twin = shared("conformance/migration/pds4/gmf02000_1.xml")

    (label,) = scvdr.migrate(shared("conformance/migration/MG_2123"), tmp_path, kind="GMF").written

    assert label == tmp_path / "data/1981_2000/gmf02000_1.xml"
    for ours, theirs in zip(pds4_tables(label), pds4_tables(twin), strict=True):
        assert [column.tolist() for column in ours] == [column.tolist() for column in theirs]


@pytest.mark.parametrize("name", [*(f"{k.lower()}00376_1" for k in SCVDR_KINDS), "bundle", "*_anf"])
def test_labels_keep_the_schema_and_the_schematron(bundle, name):
    assert pds4_violations(file_in(bundle, f"{name}.xml")) == []


def test_the_validators_can_fail(bundle, tmp_path):
    label = shutil.copy(file_in(bundle, "ohf00376_1.xml"), tmp_path / "a.xml")
    edit(label, b"<type>Planet", b"<type>Pizza")
    edit(label, b"<records>", b"<records>x")

    found = " ".join(pds4_violations(label))

    assert ("Target_Identification/pds:type" in found, "'x1'" in found) == (True, True)


def test_inventories_list_all_discs_so_far(tmp_path):
    prefix = "urn:esa:psa:venus_copy"
    for orbit in (377, 376):
        run("migrate", SAMPLE, "-o", tmp_path, "--orbits", orbit, "--lid-prefix", prefix)

    lidvids = [f"P,{prefix}:data_anf:anf00{orbit}::1.0" for orbit in (376, 377)]
    assert (tmp_path / "data/collection_data_anf.csv").read_text().split() == lidvids
    assert (tmp_path / "bundle.xml").read_text().count("<Bundle_Member_Entry>") == 7


def test_the_default_identifier_is_not_nasas(bundle, tmp_path):
    assert "unofficial" in text_at(bundle / "bundle.xml", "logical_identifier")
    with refused("bad-request", "identifier"):
        scvdr.migrate(SAMPLE, tmp_path, lid_prefix="My Bundle")


def test_text_from_the_disc_stays_text(copy, tmp_path):
    edit(copy / "LABEL/SCVDROHF.FMT", b'DESCRIPTION = "', b'DESCRIPTION = "<a> & \x01 ')

    (label,) = scvdr.migrate(copy, tmp_path / "out", kind="OHF", orbits=376).written

    assert text_at(label, "Field_Binary/{*}description").startswith("<a> & \ufffd")


def test_a_damaged_product_is_listed_and_the_rest_is_the_same_with_two_jobs(copy, bundle, tmp_path):
    cut(file_in(copy, "SIF00377.1"), 50_000)

    assert "SIF00377.1" in run("migrate", copy, "-o", tmp_path / "out", "-j2", code=1).stderr

    written, whole = files_of(tmp_path / "out/data/0361_0380"), files_of(bundle / "data/0361_0380")
    assert written == {name: data for name, data in whole.items() if "sif00377" not in name}


def test_the_mission_area_names_the_original_volume(bundle):
    (label,) = bundle.glob("data/*/gmf00376_1.xml")

    assert "<mgn:original_pds_volume_id>mg_2101<" in label.read_text()
    assert "<name>Magellan Spacecraft Radar System<" in label.read_text()


def test_a_file_without_records_is_skipped_with_a_notice(tmp_path):
    (tmp_path / "in").mkdir()
    write_records(tmp_path / "in", "EDF00376.1", [])
    write_records(tmp_path / "in", "EDF00377.1", [{}])

    result = run("migrate", tmp_path / "in", "-o", tmp_path / "out")

    assert "EDF00376.1" in result.stderr
    assert [path.name for path in (tmp_path / "out").rglob("*.dat")] == ["edf00377_1.dat"]
    assert scvdr.compare(tmp_path / "in", tmp_path / "out").faithful
