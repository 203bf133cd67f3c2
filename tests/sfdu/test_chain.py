"""Files packed by hand, whole and with known faults."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.errors import collect_warnings
from tests.support.damage import damaged
from tests.support.data import SAMPLE, SCVDR_KINDS, bits, edit, file_in, patch, refused
from tests.support.images import write
from tests.support.packed import nff_file, nff_record, sif_file, sif_record


def nff(folder, *bodies):
    return scvdr.open(write(folder / "NFF00376.1", nff_file(bodies)))


def sif(folder, *bodies):
    return scvdr.open(write(folder / "SIF00376.1", sif_file(bodies)))


def test_a_container_repeats_by_its_count(tmp_path):
    product = nff(tmp_path, nff_record(7, [b"AAAA", b"BB  "]), nff_record(8, []))
    table = product.read()

    assert table["FOOTPRINT_NUMBER"].tolist() == [7, 8]
    assert table["SCATTERING_LAW_ID"].tolist() == [["AAAA", "BB"], []]
    assert table["RMS_SLOPE"].tolist() == [[5.0, 5.0], []]
    assert product.keywords == {"ORBIT_NUMBER": "00376", "NOTE": "SYNTHETIC"}


def test_image_bins_are_interleaved_and_the_histogram_follows(tmp_path):
    table = sif(tmp_path, sif_record([(1.5, 2, 3.5), (4.5, 5, 6.5)], [7, 8, 9])).read()

    assert table["CUMULATIVE_INTENSITY"].tolist() == [[1.5, 4.5]]
    assert table["NUMBER_OF_PIXELS"].tolist() == [[2, 5]]
    assert table["STANDARD_DEVIATION"].tolist() == [[3.5, 6.5]]
    assert table["HISTOGRAM_OF_PIXEL_VALUES"].tolist() == [[7, 8, 9]]


def test_a_count_of_zero_is_256_levels_or_none_by_the_length(tmp_path):
    table = sif(tmp_path, sif_record([], range(256)), sif_record([], [])).read()

    assert table["HISTOGRAM_OF_PIXEL_VALUES"].tolist() == [list(range(256)), []]


def test_the_literal_reading_where_only_it_fits(tmp_path):
    product = sif(tmp_path, *(sif_record([(1.5, n, 3.5)], [7, 8], stated_bins=40) for n in (1, 2)))

    assert product.read()["NUMBER_OF_PIXELS"].tolist() == [[1], [2]]
    assert [record["HISTOGRAM_OF_PIXEL_VALUES"] for record in product.records()] == [[7, 8]] * 2


def test_one_damaged_count_does_not_pass_as_the_literal_reading(tmp_path):
    good, bad = sif_record([(1, 1, 1)] * 2, [7]), sif_record([(1, 1, 1)], [7], stated_bins=9)

    with refused("short-record", "record 3"):
        sif(tmp_path, good, good, bad).read()


@pytest.mark.parametrize("stated", [2, 2**31, 2**32 - 1])
def test_a_record_shorter_than_its_counts_need(tmp_path, stated):
    product = nff(tmp_path, nff_record(1, [b"AAAA"]), nff_record(2, [b"AAAA"], stated))

    with refused("short-record", "NFF00376.1: record 2 at byte 256: .* gives it 68"):
        product.read()


def test_surplus_bytes_give_one_warning(tmp_path):
    product = nff(tmp_path, *(nff_record(n, [b"AAAA"]) + b"more" for n in range(3)))

    with pytest.warns(scvdr.ScvdrWarning, match="4 surplus bytes.*3 records") as caught:
        table = product.read()

    assert (len(caught), table["FOOTPRINT_NUMBER"].tolist()) == (1, [0, 1, 2])


def test_nan_keeps_its_bits(tmp_path):
    signalling = struct.pack(">I", 0x7FA00001)

    table = nff(tmp_path, nff_record(1, [b"AAAA"])[:-4] + signalling).read()

    assert table["RESIDUAL_ERROR_IN_FIT"].values.view("u4").tolist() == [0x7FA00001]


@pytest.mark.parametrize(
    "unit", [b"CCSD1Z000001", b"NJPL1K00KL00", b"NJPL1I000005", b"CCSD1R000003"]
)
def test_the_labels_pointers_overrule_a_wrong_header_length(copy, volume, unit):
    path = file_in(copy, "ANF00376.1")
    patch(path, path.read_bytes().index(unit) + 12, b"00000010")
    product = scvdr.open(path)

    with pytest.warns(scvdr.ScvdrWarning, match="SFDU length"):
        assert bits(product.read()) == bits(volume["ANF00376.1"].read())
    assert product.header["NUMBER_OF_DATA_RECORDS"] == 84


def test_a_label_that_promises_other_rows(copy):
    edit(file_in(copy, "ANF00376.LBL"), b"ROWS = 84", b"ROWS = 83")

    with refused("row-count", "holds 84 records, but 83"):
        scvdr.open(copy)["ANF00376.1"].read()


@pytest.mark.parametrize("kind", SCVDR_KINDS)
@given(data=st.data())
def test_a_cut_never_passes_as_a_whole_file(tmp_path, kind, data):
    source = file_in(SAMPLE, f"{kind}00376.1")
    chain, whole = scvdr.open(source).follow(), source.read_bytes()
    edges = [*map(int, chain.rows.starts), chain.trailer[0] - 1, chain.trailer[1] - 1]
    size = data.draw(st.sampled_from(edges) | st.integers(0, chain.trailer[1] - 1))

    with refused("cut-off"):
        scvdr.open(write(tmp_path / source.name, whole[:size])).read()


@pytest.mark.parametrize("salvage", [False, True])
@pytest.mark.parametrize("kind", SCVDR_KINDS)
@given(data=st.data())
def test_damage_gives_data_or_our_error(tmp_path, kind, salvage, data):
    source = file_in(SAMPLE, f"{kind}00376.1")
    whole = source.read_bytes()
    within = data.draw(st.sampled_from([(0, 800), (0, len(whole))]))
    path = write(tmp_path / source.name, data.draw(damaged(whole, within)))

    with collect_warnings() as warnings:
        try:
            table = scvdr.open(path).read(salvage=salvage)
        except scvdr.ScvdrError as fault:
            assert source.name in str(fault)  # noqa: PT017
            return

    is_whole = len(table) == scvdr.open(source).record_count()
    assert is_whole or (salvage and "salvaged" in [each.code for each in warnings])


def reworded(path, change):
    start, stop = scvdr.open(path).follow().trailer
    data = path.read_bytes()
    path.write_bytes((data[:start] + change(data[start:stop])).ljust(len(data), b"^"))


@pytest.mark.parametrize(
    "change",
    [
        lambda marker: b"",
        lambda marker: marker.replace(b"EMARKER", b"THE_END"),
        lambda marker: b"CCSD$$MARKERSCVDRANF",
    ],
)
def test_another_ending_is_a_warning_where_the_rows_agree(copy, volume, change):
    path = file_in(copy, "ANF00376.1")
    reworded(path, change)

    with pytest.warns(scvdr.ScvdrWarning, match="end marker.*as many as promised"):
        assert bits(scvdr.open(path).read()) == bits(volume["ANF00376.1"].read())
    assert [(f.code, f.severity) for f in scvdr.check(path).findings] == [("marker", "warning")]

    edit(file_in(copy, "ANF00376.LBL"), b"ROWS = 84", b"ROWS = 85")
    assert not scvdr.check(path).ok


def test_a_last_record_that_lost_bytes_does_not_pass_for_an_absent_marker(copy):
    path = file_in(copy, "ANF00376.1")
    end, data = scvdr.open(path).follow().trailer[0], path.read_bytes()
    path.write_bytes(data[: end - 300] + data[end - 100 :])

    with refused("marker"):
        scvdr.open(path).read()


def test_a_stored_999999_is_data_though_the_records_have_a_surplus(tmp_path):
    stored = struct.pack(">f", 999999.0)
    product = nff(tmp_path, *(nff_record(n, [b"AAAA"])[:-4] + stored + b"more" for n in range(3)))

    with pytest.warns(scvdr.ScvdrWarning, match="surplus"):
        assert product.read()["RESIDUAL_ERROR_IN_FIT"].tolist() == [[999999.0]] * 3


@pytest.mark.parametrize("kind", ["ANF", "GMF", "SIF"])
def test_a_migrated_file_is_not_read_by_its_counts(tmp_path, bundle, kind):
    padded = file_in(bundle, f"{kind.lower()}00376_1.dat").read_bytes()

    with refused("unsupported", "XML label"):
        scvdr.open(write(tmp_path / f"{kind}00376.1", padded)).read()
