"""Merging copies. What happens where directories are lost is in test_rebuilding.py."""

import gzip
import shutil
import tempfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scvdr
from tests.support.command import json_lines, run
from tests.support.damage import filled
from tests.support.data import SAMPLE, codes, cut, edit, files_of, patch, record_starts, refused
from tests.support.images import (
    SECTOR,
    first_sectors,
    packed_image,
    pycdlib_image,
    symlink,
    tarred,
    write,
    write_tree,
    zipped,
)
from tests.support.rips import audio, map_of, nero, raw_rip

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
COUNT = len(IMAGE) // SECTOR
EDF, LABEL = "S0377_01/EDF00377.1", "S0377_01/EDF00377.LBL"
FIRST = first_sectors(IMAGE)
IN_EDF = FIRST[EDF] + 10
FILLS = [b"\0", b"U", b"\xff", b"BAD SECTOR ", b"\xde\xad\xbe\xef"]
RAW_FORMS = {"raw": (1, 2352), "mode 2": (2, 2352), "2448": (1, 2448)}


@cache
def clean_rip(form):
    mode, size = RAW_FORMS[form]
    return raw_rip(IMAGE, mode=mode, size=size, with_parity=True)


def damaged_rip(path, form, sectors, fill):
    size = RAW_FORMS[form][1] if form in RAW_FORMS else SECTOR
    data = bytearray(clean_rip(form) if form in RAW_FORMS else IMAGE)
    for sector in sectors:
        data[sector * size : (sector + 1) * size] = (fill * size)[:size]
    if form == "mapped":
        bad = [(sector * size, (sector + 1) * size) for sector in sorted(sectors)]
        write(path.with_suffix(".map"), map_of(len(data), bad))
    wrap = {"nrg": lambda: nero(data, size), "gzip": lambda: gzip.compress(data, 1)}
    return write(path, wrap.get(form, lambda: data)())


def sector_at(image, number):
    return image[number * SECTOR : (number + 1) * SECTOR]


def lost_in(report):
    return {sector for span in report.lost_sectors for sector in range(*span)}


runs = st.tuples(st.integers(0, COUNT - 8), st.integers(1, 8)).map(lambda r: range(r[0], sum(r)))
sector_sets = st.lists(runs, max_size=4).map(lambda each: set().union(*each))
forms = st.sampled_from(["plain", "mapped", "nrg", "gzip", *RAW_FORMS])
rips = st.lists(st.tuples(forms, sector_sets, st.sampled_from(FILLS)), min_size=2, max_size=3)


@settings(max_examples=60)
@given(rips, st.one_of(st.just(set()), sector_sets))
def test_the_result_is_the_original_but_for_exactly_what_no_copy_has(tmp_path, copies, in_all):
    folder = Path(tempfile.mkdtemp(dir=tmp_path))
    paths = [
        damaged_rip(folder / f"{number}.img", form, sectors | in_all, fill)
        for number, (form, sectors, fill) in enumerate(copies)
    ]
    lost = set.intersection(*(sectors | in_all for _, sectors, _ in copies))

    report = scvdr.repair(paths, folder / "out.iso")

    result = (folder / "out.iso").read_bytes()
    wrong = {n for n in range(COUNT) if sector_at(result, n) != sector_at(IMAGE, n)}
    assert len(result) == len(IMAGE)
    assert wrong <= lost_in(report) <= lost
    hit = {
        name
        for name, data in FILES.items()
        if not wrong.isdisjoint(range(FIRST[name], FIRST[name] + -(-len(data) // SECTOR)))
    }
    if not report.rebuilt:
        assert {loss.file for loss in report.lost} == hit
        assert report.ok == (not hit)
    shutil.rmtree(folder)


@settings(max_examples=25)
@given(st.data())
def test_folders_zips_and_rips_merge_into_the_original_files(tmp_path, data):
    folder, taken = Path(tempfile.mkdtemp(dir=tmp_path)), set()
    copies = []
    for number, form in enumerate(
        data.draw(st.permutations(["folder", "zip", "plain", "raw"]))[:3]
    ):
        sectors, fill = data.draw(sector_sets), data.draw(st.sampled_from(FILLS))
        sectors -= taken if number == 1 else set()
        taken |= sectors
        if form in ("plain", "raw"):
            copies.append(damaged_rip(folder / str(number), form, sectors, fill))
            continue
        image = damaged_rip(folder / "scrap", "plain", sectors, fill).read_bytes()
        files = {name: image[FIRST[name] * SECTOR :][: len(FILES[name])] for name in FILES}
        lower = {f"mg_2101/{name.lower()}": each for name, each in files.items()}
        is_zip = form == "zip"
        copies.append(
            write(folder / "z", zipped(lower)) if is_zip else write_tree(folder / "f", files)
        )

    report = scvdr.repair(copies, folder / "out")

    assert files_of(folder / "out") == FILES
    assert report.ok
    shutil.rmtree(folder)


def test_the_command_says_what_came_from_where_and_what_is_lost(tmp_path):
    one = damaged_rip(tmp_path / "a.iso", "plain", {IN_EDF, IN_EDF + 9}, b"BAD SECTOR ")
    other = damaged_rip(tmp_path / "b.bin", "raw", {IN_EDF, IN_EDF + 12}, b"\0")
    before, out = files_of(tmp_path), tmp_path / "out.iso"
    starts = record_starts(SAMPLE / EDF)
    records = [n for n, at in enumerate(starts, 1) if 10 * SECTOR - 240 < at < 11 * SECTOR]

    text = run("repair", one, other, "-o", out, code=1).stdout
    (report,) = json_lines("repair", one, other, "-o", out, "--force", code=1)

    assert f"from {other}: 2,048 bytes" in text
    assert f"lost: {EDF}: bytes 20,480 to 22,528; 10 records ({records[0]}-{records[-1]})" in text
    assert [(each["file"], each["records"]) for each in report["lost"]] == [(EDF, records)]
    assert report["lost_sectors"] == [[IN_EDF, IN_EDF + 1]]
    assert set(codes(out)) == {"bad-sector"}
    assert before.items() <= files_of(tmp_path).items()


def flipped(tmp_path, name, *offsets):
    data = bytearray(IMAGE)
    for offset in offsets:
        data[IN_EDF * SECTOR + offset] ^= 1
    return write(tmp_path / name, data)


@pytest.mark.parametrize("out", ["out.iso", "out"])
def test_a_majority_decides_each_byte(tmp_path, out):
    copies = [flipped(tmp_path, f"{offset}.iso", offset) for offset in (100, 101, 900)]

    report = scvdr.repair(copies, tmp_path / out)

    assert report.bytes_from["a majority of the copies"] == SECTOR
    assert report.ok
    assert scvdr.compare(SAMPLE, tmp_path / out).faithful


@pytest.mark.parametrize("out", ["out.iso", "out"])
def test_without_a_majority_the_bytes_are_in_conflict(tmp_path, out):
    report = scvdr.repair([flipped(tmp_path, "a"), flipped(tmp_path, "b", 100)], tmp_path / out)

    assert [each.stop - each.start for each in report.conflicts] == [SECTOR]
    assert [(loss.file, loss.ranges) for loss in report.lost] == [(EDF, ((20480, 22528),))]
    assert not scvdr.check(tmp_path / out).ok


def test_one_sector_whose_edc_holds_outweighs_two_that_nothing_confirms(tmp_path):
    rip = write(tmp_path / "c.bin", clean_rip("raw") + audio(600))

    copies = [flipped(tmp_path, "a", 100), flipped(tmp_path, "b", 100), rip]

    assert scvdr.repair(copies, tmp_path / "out.iso").ok
    assert (tmp_path / "out.iso").read_bytes() == IMAGE


def test_one_rip_becomes_a_plain_image_without_its_audio(tmp_path):
    patch(rip := write(tmp_path / "a.bin", clean_rip("raw") + audio(600)), 500_000, b"a scratch")

    assert scvdr.repair(rip, tmp_path / "out.iso").lost_sectors == []
    assert (tmp_path / "out.iso").read_bytes() == IMAGE


def test_a_rip_that_stops_early_is_completed_or_its_end_is_lost(tmp_path):
    short = write(tmp_path / "a.iso", IMAGE[: IN_EDF * SECTOR + 5])
    other = damaged_rip(tmp_path / "b.iso", "plain", {99}, b"U")

    assert scvdr.repair(short, tmp_path / "alone.iso").lost_sectors == [(IN_EDF, COUNT)]
    assert scvdr.repair([short, other], tmp_path / "both.iso").ok
    assert (tmp_path / "both.iso").read_bytes() == IMAGE


@pytest.mark.parametrize(
    "mishap",
    [
        lambda path: cut(path, 1000),
        lambda path: cut(path, 0),
        Path.unlink,
        lambda path: write(path, b"<html>404 Not Found</html>"),
        lambda path: write(path, path.read_bytes().replace(b"\r\n", b"\n")),
        lambda path: write(path, b"\1" + bytes(511) + path.read_bytes()),
    ],
    ids=["cut", "empty", "absent", "error page", "text mode", "stuck XAR"],
)
def test_a_whole_files_mishap_is_made_good_from_a_server(copy, tmp_path, server, mishap):
    shutil.copytree(SAMPLE, tmp_path / "online")
    mishap(copy / EDF), mishap(copy / LABEL)

    assert scvdr.repair([copy, f"{server.url}/online/"], tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES


def test_a_file_that_lost_bytes_on_the_way_is_set_aside(copy, tmp_path):
    write(copy / EDF, FILES[EDF][:5000] + FILES[EDF][5001:])

    report = scvdr.repair([copy, SAMPLE], tmp_path / "out")

    assert [(each.code, each.severity) for each in report.findings] == [("file-size", "warning")]
    assert files_of(tmp_path / "out") == FILES


def test_files_that_no_copy_has_are_named(copy, tmp_path):
    (copy / EDF).unlink(), (copy / "GEOMETRY/GMF00376.LBL").unlink()
    cut(copy / "S0376_01/EDF00376.1", 30_000)

    report = scvdr.repair(copy, tmp_path / "out")

    lost = {loss.file: loss for loss in report.lost}
    assert lost.keys() == {EDF, "GEOMETRY/GMF00376.LBL", "S0376_01/EDF00376.1"}
    assert lost["S0376_01/EDF00376.1"].records[-1] == 260


def test_images_made_anew_merge_only_into_a_folder(tmp_path):
    one = write(tmp_path / "a.iso", filled(IMAGE, IN_EDF))
    other = write(tmp_path / "b.iso", packed_image(FILES, xar_blocks=1))

    with refused("different-discs", "into a folder"):
        scvdr.repair([one, other], tmp_path / "out.iso")
    assert scvdr.repair([one, other], tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES


@pytest.mark.parametrize("out", ["out.iso", "out"])
def test_copies_of_different_discs_are_refused(copy, tmp_path, conformance, out):
    edit(copy / "VOLDESC.CAT", b"MG_2101", b"MG_2102")
    for other in (copy, conformance):  # the second has the same id, but other data
        paths = [
            write(tmp_path / "a", IMAGE),
            write(tmp_path / "b", pycdlib_image(files_of(other))),
        ]

        with refused("different-discs"):
            scvdr.repair(paths, tmp_path / out)

    assert sorted(path.name for path in tmp_path.iterdir()) == ["MG_2101", "a", "b"]


def test_inputs_are_never_written_to(copy, tmp_path):
    image = write(tmp_path / "a.iso", IMAGE)
    symlink(tmp_path / "link.iso", image)
    for copies, out in ((image, "a.iso"), (image, "link.iso"), (copy, "MG_2101/new"), (copy, ".")):
        with refused("bad-request", "never written to"):
            scvdr.repair(copies, tmp_path / out, overwrite=True)


@pytest.mark.parametrize(
    ("names", "out", "words"),
    [
        (["a.iso", "link"], "out", "same copy"),
        (["a.iso"], "old.iso", "--force"),
        (["MG_2101"], "out.iso", "give a folder"),
        (["old.iso"], "out", "not a folder, a disc image or an archive"),
    ],
)
def test_requests_that_make_no_sense(copy, tmp_path, names, out, words):
    symlink(tmp_path / "link", write(tmp_path / "a.iso", IMAGE))
    write(tmp_path / "old.iso", b"something else")

    with refused("bad-request", words):
        scvdr.repair([tmp_path / name for name in names], tmp_path / out)


def test_a_volumes_own_files_are_held_to_checks_standard(copy, tmp_path):
    cut(copy / "INDEX/INDEX.TAB", 3 * 78), cut(copy / "LABEL/SCVDREDF.FMT", 0)
    (copy / "VOLDESC.CAT").unlink(), (copy / EDF).unlink(), (copy / LABEL).unlink()

    report = scvdr.repair(copy, tmp_path / "out")

    lost = {loss.file for loss in report.lost}
    assert lost == {"INDEX/INDEX.TAB", "LABEL/SCVDREDF.FMT", "VOLDESC.CAT", EDF}
    assert "no usable index" in str(report.findings)


def test_the_cumulative_index_stands_in_for_a_lost_one(copy, tmp_path):
    (copy / "INDEX/INDEX.TAB").unlink(), shutil.rmtree(copy / "S0377_01")

    assert len(scvdr.check(copy).errors) == 6
    assert EDF in [loss.file for loss in scvdr.repair(copy, tmp_path / "out").lost]


def test_a_cut_off_tar_may_have_held_more(tmp_path):
    tar = tarred({f"MG_2101/{name}": data for name, data in FILES.items()} | {"MG_2101/Z": b"z"})
    path = write(tmp_path / "a.tar", tar[: tar.index(b"MG_2101/Z") + 100])

    assert not scvdr.repair(path, tmp_path / "alone").ok
    assert scvdr.repair([path, SAMPLE], tmp_path / "both").ok


@pytest.mark.parametrize("place", [16 * SECTOR + 41, IMAGE.index(b'"MG_2101"\r\n') + 7, 5000])
def test_one_flipped_bit_is_outvoted_in_an_id_or_among_zeros(tmp_path, place):
    copies = [write(tmp_path / name, IMAGE) for name in "abc"]
    patch(copies[0], place, bytes([IMAGE[place] ^ 2]))

    assert scvdr.repair(copies, tmp_path / "out.iso").ok
    assert (tmp_path / "out.iso").read_bytes() == IMAGE


@pytest.mark.parametrize("out", ["out.iso", "out"])
def test_three_raw_rips_that_all_fail_vote_on_each_bit(tmp_path, out):
    copies = [write(tmp_path / name, clean_rip("raw")) for name in "abc"]
    for number, path in enumerate(copies):
        patch(path, IN_EDF * 2352 + 100 + 600 * number, bytes(range(250)) * 2)

    assert not scvdr.repair(copies[:2], tmp_path / f"two-{out}").ok
    assert scvdr.repair(copies, tmp_path / out).ok
    assert scvdr.compare(SAMPLE, tmp_path / out).faithful


def test_a_hole_within_a_sector_loses_to_data(copy, tmp_path):
    patch(copy / EDF, 21 * 512, bytes(1024))

    assert scvdr.repair([copy, SAMPLE], tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES


def test_two_holed_copies_beat_one_that_is_too_long(tmp_path):
    data = FILES[EDF]
    versions = [data + data[-3000:], filled(data, 3), filled(data, 9)]
    copies = [write_tree(tmp_path / str(n), FILES | {EDF: each}) for n, each in enumerate(versions)]

    assert scvdr.repair(copies, tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES


def test_a_sound_image_without_a_map_is_not_replaced_by_a_holed_one(tmp_path):
    holed, sound = (
        write(tmp_path / "a.iso", filled(IMAGE, IN_EDF)),
        write(tmp_path / "b.iso", IMAGE),
    )

    with refused("bad-request", "has sectors that these copies lack"):
        scvdr.repair(holed, sound, overwrite=True)

    assert sound.read_bytes() == IMAGE


@pytest.mark.parametrize("kind", ["EDF", "OHF"])
def test_another_orbits_file_is_damage_to_every_job(tmp_path, kind):
    other = FILES[f"S0376_01/{kind}00376.1"]
    mixed = write_tree(tmp_path / "mixed", FILES | {f"S0377_01/{kind}00377.1": other})

    assert not scvdr.repair(mixed, tmp_path / "alone").ok
    assert not scvdr.manifest(mixed, tmp_path / "list.md5").ok
    assert not scvdr.migrate(mixed, tmp_path / "bundle", kind=kind).ok
    assert scvdr.repair([mixed, SAMPLE], tmp_path / "out").ok
    assert files_of(tmp_path / "out") == FILES
