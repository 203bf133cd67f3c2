"""A raw sector's own checks, and its error correction."""

import subprocess
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scvdr
from scvdr.errors import error
from scvdr.storage.disc.sectors import State
from scvdr.storage.local import FolderStore
from scvdr.storage.locate import locate, open_medium
from tests.support.command import run
from tests.support.data import SAMPLE, contents, files_of, patch, refused, shared
from tests.support.images import SECTOR, pycdlib_image, write
from tests.support.rips import RAW_SECTOR, raw_rip

FILES = files_of(SAMPLE)
IMAGE = pycdlib_image(FILES)
EDF = "S0377_01/EDF00377.1"
IN_EDF = IMAGE.index(FILES[EDF]) // SECTOR + 10
SMALL = pycdlib_image({"A.1": np.random.default_rng(0).bytes(20 * SECTOR)})


def sector_of(tmp_path, rip, number):
    data, states = open_medium(locate(write(tmp_path / "rip", rip))).sectors(number, 1)
    return data.tobytes(), State(states[0])


def data_of(rip):
    return b"".join(rip[at + 16 : at + 16 + SECTOR] for at in range(0, len(rip), RAW_SECTOR))


def test_the_tests_own_parity_is_that_of_a_real_rip():
    real = shared("real/iso/isofs-m1.bin").read_bytes()

    assert raw_rip(data_of(real), with_parity=True) == real


@given(st.integers(20, 301), st.integers(16, 2063), st.binary(min_size=1, max_size=40))
def test_any_burst_of_40_bytes_in_a_real_rip_is_mended(tmp_path, number, start, noise):
    real = shared("real/iso/isofs-m1.bin").read_bytes()
    rip, place = bytearray(real), number * RAW_SECTOR + start
    for offset, byte in enumerate(noise):
        rip[place + offset] ^= byte or 1

    assert sector_of(tmp_path, rip, number) == (
        data_of(real)[number * SECTOR :][:SECTOR],
        State.MENDED,
    )


@pytest.mark.parametrize(("mode", "size"), [(1, 2352), (2, 2352), (2, 2336), (1, 2336), (1, 2448)])
def test_scattered_errors_are_mended_or_refused_but_never_passed(tmp_path, mode, size):
    rip, random = raw_rip(SMALL, mode=mode, size=size, with_parity=True), np.random.default_rng(1)
    states = {}
    for count in (1, 10, 30, 60, 120, 500):
        broken = np.frombuffer(rip, np.uint8).copy()
        places = 40 * size + 24 + random.choice(SECTOR - 24, count, replace=False)
        broken[places] ^= random.integers(1, 256, count, dtype=np.uint8)
        data, states[count] = sector_of(tmp_path, broken.tobytes(), 40)
        assert states[count] == State.FAILS_EDC or data == SMALL[40 * SECTOR :][:SECTOR]

    assert (states[1], states[30], states[500]) == (State.MENDED, State.MENDED, State.FAILS_EDC)


@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize("with_edc", [True, False])
@pytest.mark.parametrize("accident", ["zeroed", "repeated"])
def test_a_sector_without_its_sync_or_its_address_is_bad(tmp_path, mode, with_edc, accident):
    path = write(tmp_path / "a.bin", rip := raw_rip(IMAGE, with_edc, mode=mode, with_parity=True))
    before = rip[(IN_EDF - 1) * RAW_SECTOR :][:RAW_SECTOR]
    patch(path, IN_EDF * RAW_SECTOR, bytes(RAW_SECTOR) if accident == "zeroed" else before)

    (finding,) = scvdr.check(path).findings

    assert (finding.code, finding.path, finding.byte) == ("bad-sector", f"{path}/{EDF}", 20480)


def test_a_zeroed_sector_in_a_rip_that_others_wrote():
    folder = shared("cases/raw-rip-zero-sector")

    assert scvdr.check(folder / "good.bin").findings == []
    assert "sector 25 " in scvdr.check(folder / "zero.bin").errors[0].message
    with refused("bad-sector"):
        scvdr.open(folder / "zero.bin")["X"].read()


@pytest.mark.parametrize("sector", [16, IMAGE.index(b"EDF00377.1;1") // SECTOR, IN_EDF])
def test_every_command_mends_and_says_so(tmp_path, sector):
    path = write(tmp_path / "a.bin", raw_rip(IMAGE, with_parity=True))
    patch(path, sector * RAW_SECTOR + 16, b"a scratch")

    with pytest.warns(scvdr.ScvdrWarning, match="mended") if sector > 16 else nullcontext():
        assert contents(path) == contents(SAMPLE)
    assert [(f.code, f.severity) for f in scvdr.check(path).findings] == [
        ("repaired-sector", "warning")
    ]
    run("extract", path, "-o", tmp_path / "out")
    assert files_of(tmp_path / "out") == FILES


def test_a_drive_that_refuses_one_sector_costs_only_that(tmp_path, monkeypatch):
    load = FolderStore.load_range

    def as_a_drive(store, parts, offset, size):
        if offset <= IN_EDF * SECTOR < offset + size:
            raise error("io-error", "", "input/output error")
        return load(store, parts, offset, size)

    monkeypatch.setattr(FolderStore, "load_range", as_a_drive)

    (finding,) = scvdr.check(write(tmp_path / "sr0", IMAGE)).findings

    assert (finding.code, finding.byte) == ("bad-sector", 20480)


def test_a_block_device(tmp_path):
    attach = ["losetup", "--find", "--show", "--read-only", write(tmp_path / "a.iso", IMAGE)]
    try:
        device = subprocess.run(attach, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs the right to set up a loop device")
    try:
        assert contents(device) == contents(SAMPLE)
    finally:
        subprocess.run(["losetup", "--detach", device], check=True)
