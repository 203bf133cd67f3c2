import os
from types import SimpleNamespace

import pytest

import scvdr
from scvdr.storage.http import _validators
from scvdr.storage.remote import remote_node
from tests.support.command import python, run
from tests.support.data import SAMPLE, bits, contents, files_of, refused
from tests.support.images import pycdlib_image, write, write_tree, zipped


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


@pytest.fixture(params=[("disc.iso", pycdlib_image), ("disc.zip", zipped)], ids=["iso", "zip"])
def packed(request, tmp_path):
    name, pack = request.param
    return write(tmp_path / name, pack(files_of(SAMPLE)))


@pytest.mark.parametrize("honours_ranges", [True, False])
def test_each_byte_of_an_image_travels_once(packed, server, tmp_path, honours_ranges):
    server.honours_ranges = honours_ranges

    assert scvdr.export(f"{server.url}/{packed.name}", tmp_path / "out").ok

    assert server.bytes_sent <= 1.1 * packed.stat().st_size


def test_worker_processes_share_what_was_downloaded(server, tmp_path):
    image = write(tmp_path / "disc.iso", pycdlib_image(files_of(SAMPLE)))
    server.honours_ranges = False

    run("check", f"{server.url}/disc.iso", "--jobs", 2)

    assert server.bytes_sent == image.stat().st_size


def test_each_byte_of_a_folder_travels_once(url, server):
    assert scvdr.check(url).ok

    assert server.bytes_sent <= sum(map(len, files_of(SAMPLE).values()))


def test_a_download_that_was_cut_off_goes_on_where_it_stopped(server, tmp_path):
    write(tmp_path / "big" / "data", data := bytes(range(256)) * 4096)
    server.faults["data"] = ["short"]

    assert remote_node(f"{server.url}/big/").find("data").read() == data
    assert server.bytes_sent < 1.1 * len(data)


def test_requests_overlap_without_being_asked_to(url, server):
    server.latency = 0.02

    assert scvdr.check(url).ok
    assert server.most_at_once >= 4


@pytest.mark.parametrize("compresses", ["if asked", "always"])
def test_a_server_that_applies_ranges_to_compressed_bytes(packed, server, compresses):
    server.compresses = compresses

    assert contents(f"{server.url}/{packed.name}") == contents(SAMPLE)


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [("7", 7), ("86400", 60), ("Fri, 01 Jan 2100 00:00:00 GMT", 60), ("soon", 0)],
)
def test_retry_after_is_honoured_up_to_a_cap(url, server, monkeypatch, asked, seconds):
    waits = []
    product = scvdr.open(url)["EDF00377.1"]
    monkeypatch.setattr("scvdr.storage.http.time", SimpleNamespace(sleep=waits.append))
    server.faults["edf00377.1"], server.retry_after = [429], asked

    product.read()

    assert waits == [seconds]


def test_links_are_resolved_against_the_address_after_a_redirect(url, server):
    server.moves = {"/old/place": "/mg_2101"}

    assert contents(f"{server.url}/old/place") == contents(SAMPLE)
    assert sum(path.startswith("/old") for _, path in server.asked) <= 2


@pytest.mark.parametrize("lists_folders", [True, False])
def test_a_folder_with_a_dot_in_its_name(tmp_path, server, lists_folders):
    write_tree(tmp_path / "scvdr-v1.0", files_of(SAMPLE))
    server.lists_folders = lists_folders

    assert contents(f"{server.url}/scvdr-v1.0") == contents(SAMPLE)


def test_an_image_without_a_dot_in_its_name(tmp_path, server):
    write(tmp_path / "disc", pycdlib_image(files_of(SAMPLE)))

    assert contents(f"{server.url}/disc") == contents(SAMPLE)


def test_a_server_that_refuses_head_requests(url, server):
    server.answers_head = False

    assert scvdr.check(url).ok


def test_a_file_that_changes_while_it_is_read_is_refused(tmp_path, server):
    write(tmp_path / "data.dat", bytes(20_000))
    file = remote_node(f"{server.url}/data.dat")
    write(tmp_path / "data.dat", bytes(30_000))

    with refused("download-failed", "changed on the server from 20,000 to 30,000 bytes"):
        file.read()


def test_downloads_leave_nothing_behind(url, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))

    assert python("import scvdr, sys; print(scvdr.check(sys.argv[1]).ok)", url) == "True\n"
    assert not list((tmp_path / "temporary").iterdir())


def test_a_file_that_is_replaced_by_one_of_its_size_fails(tmp_path, server):
    path = write(tmp_path / "a.iso", b"a" * 20_000)
    file = remote_node(f"{server.url}/a.iso")
    assert file.read(0, 10) == b"a" * 10

    os.utime(write(path, b"b" * 20_000), (0, 0))

    for _ in range(2):
        with refused("download-failed", "changed on the server"):
            file.read(10_000, 10)


def test_compression_does_not_make_another_version():
    tags = ['"5f"', 'W/"5f"', '"5f-gzip"', '"60"']

    assert [_validators({"ETag": tag})["ETag"] for tag in tags] == ["5f", "5f", "5f", "60"]


@pytest.mark.parametrize("folder", ["", "s0377_01"])
@pytest.mark.parametrize("links", ["", '<a href="../">up</a>'])
def test_a_page_in_place_of_a_listing_hides_no_product(tmp_path, url, folder, links):
    page = f'<a href="voldesc.cat">about</a> <a href="edf00377.lbl">one</a> {links}'
    if folder:
        page = page.replace("voldesc.cat", "ohf00377.1")
    else:
        page = page.replace("edf00377.lbl", "s0376_01/")
    write(tmp_path / "mg_2101" / folder / "index.html", page.encode())

    report = scvdr.check(url)

    assert (report.ok, report.products) == (True, 19)
    assert scvdr.fetch(url, tmp_path / "mirror").ok
    assert contents(tmp_path / "mirror") == contents(SAMPLE)
    (tmp_path / "mg_2101/s0377_01/anf00377.1").unlink()
    assert not scvdr.check(url).ok


@pytest.mark.filterwarnings("ignore::scvdr.ScvdrWarning")
@pytest.mark.parametrize("lost", ["index.tab", "cumindex.tab"])
def test_either_index_names_what_a_page_hides(tmp_path, url, lost):
    write(tmp_path / "mg_2101/s0377_01/index.html", b'<a href="/">Home</a>')
    (tmp_path / "mg_2101/index" / lost).unlink()

    report = scvdr.manifest(url, tmp_path / "list.md5")

    assert report.ok
    assert len(report.checksums) == 53
    assert len(scvdr.load(url, kind="EDF", orbits=377, salvage=True)) == 260
