import pytest

import scvdr
from tests.support.data import SAMPLE, bits, contents, files_of, refused
from tests.support.images import write_tree


@pytest.fixture
def url(tmp_path, server):
    write_tree(tmp_path / "mg_2101", {p.lower(): data for p, data in files_of(SAMPLE).items()})
    return f"{server.url}/mg_2101/"


def test_only_the_product_asked_for_is_fetched(url, server):
    scvdr.open(url)["EDF00377.1"].read()

    assert {name for name, _ in server.sent if name.endswith(".1")} == {"edf00377.1"}


def test_a_server_that_lists_no_folders(url, server):
    server.lists_folders = False

    assert contents(url) == contents(SAMPLE)


def test_a_label_alone(url, volume):
    product = scvdr.open(f"{url}s0376_01/anf00376.lbl")

    assert bits(product.read()) == bits(volume["ANF00376.1"].read())


def test_passing_faults_are_retried(url, server):
    server.faults["edf00377.1"] = [503, "short"]

    assert len(scvdr.open(url)["EDF00377.1"].read()) == 260


@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [
        (404, "missing-file", "404"),
        (500, "download-failed", "500.*tried 3 times"),
        ("short", "download-failed", "cut off"),
        ("stall", "download-failed", "timed out"),
    ],
)
def test_lasting_faults_are_named(url, server, monkeypatch, fault, code, words):
    product = scvdr.open(url)["EDF00377.1"]
    product.layout()
    monkeypatch.setattr("scvdr.storage.remote.TIMEOUT_SECONDS", 0.2 if fault == "stall" else 30)
    server.faults["edf00377.1"] = [fault] * 20

    with refused(code, f"edf00377.1: .*{words}"):
        product.read()


def test_an_address_that_is_not_there(server):
    with refused("missing-file", "404"):
        scvdr.open(f"{server.url}/disc.iso")


def test_a_password_stays_out_of_messages(server):
    with pytest.raises(scvdr.ScvdrError) as caught:
        scvdr.open(server.url.replace("//", "//me:secret@") + "/disc.iso")

    assert "secret" not in str(caught.value)
