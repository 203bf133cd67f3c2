"""What all jobs and all results have in common."""

import inspect
import json

import pytest

import scvdr
from tests.support.command import json_lines, python
from tests.support.data import SAMPLE, files_of, refused
from tests.support.images import write, zipped

OHF = {"kind": "OHF", "orbits": 376}
JOBS = {
    "check": lambda out: scvdr.check(SAMPLE),
    "repair": lambda out: scvdr.repair(copies=SAMPLE, out=out),
    "extract": lambda out: scvdr.extract(
        image=write(out.with_suffix(".zip"), zipped(files_of(SAMPLE))), folder=out
    ),
    "manifest": lambda out: scvdr.manifest(source=SAMPLE, out=out),
    "fetch": lambda out: scvdr.fetch(SAMPLE, folder=out, **OHF),
    "catalog": lambda out: scvdr.catalog(SAMPLE / "S0376_01", out.with_suffix(".gpkg")),
    "export": lambda out: scvdr.export(SAMPLE, out, **OHF),
    "summarize": lambda out: scvdr.summarize(SAMPLE, kind="EDF", orbits=376, near=(0, 10, 900)),
    "map": lambda out: scvdr.bin_footprints(SAMPLE, kind="EDF", orbits=376, column="EMISSIVITY"),
    "compare": lambda out: scvdr.compare(SAMPLE, SAMPLE, **OHF),
    "migrate": lambda out: scvdr.migrate(SAMPLE, out, **OHF),
    "ls": lambda out: scvdr.ls(SAMPLE, **OHF),
    "info": lambda out: scvdr.info(SAMPLE, "OHF00376.1"),
}


@pytest.mark.parametrize("job", JOBS)
def test_every_result_has_one_shape_and_can_be_imported(job, tmp_path):
    result = JOBS[job](tmp_path / "out")

    assert isinstance(result, scvdr.Result)
    assert getattr(scvdr, type(result).__name__) is type(result)
    assert (result.ok, bool(result), result.findings, str(result)) == (
        True,
        True,
        [],
        result.verdict,
    )
    assert json.loads(result.to_json()).keys() == result.to_dict().keys() >= {"ok", "verdict"}


def test_ls_and_info_give_what_their_commands_print():
    assert json_lines("ls", SAMPLE) == [json.loads(scvdr.ls(SAMPLE).to_json())]
    assert json_lines("info", SAMPLE) == [json.loads(scvdr.info(SAMPLE).to_json())]


def test_an_argument_may_have_either_name_but_not_both(tmp_path):
    assert scvdr.write_sample(folder=tmp_path / "a", orbits=1, tiny=True) == tmp_path / "a"
    scvdr.plot(subject=tmp_path / "a", path=tmp_path / "a.png")
    assert (tmp_path / "a.png").exists()
    with pytest.raises(TypeError, match="only one"):
        scvdr.write_sample(folder=tmp_path / "b", out=tmp_path / "c")


@pytest.mark.parametrize("job", [scvdr.load, scvdr.export, scvdr.summarize, scvdr.plot, scvdr.ls])
def test_help_shows_the_criteria(job):
    assert set(scvdr.Criteria.__annotations__) <= set(inspect.signature(job).parameters)
    assert "near: Longitude and latitude" in job.__doc__


def test_volumes_and_products_open_with_their_types():
    assert isinstance(scvdr.open_volume(SAMPLE), scvdr.Volume)
    assert scvdr.open_product(SAMPLE, "edf00376.1").name == "EDF00376.1"
    with refused("bad-request", "is a volume"):
        scvdr.open_product(SAMPLE)
    with refused("bad-request", "is one product"):
        scvdr.open_volume(SAMPLE / "S0376_01/EDF00376.1")


def test_a_warning_points_at_the_callers_line(copy):
    (copy / "S0376_01/EDF00376.LBL").unlink()

    with pytest.warns(scvdr.ScvdrWarning) as caught:
        scvdr.load(copy, kind="EDF")

    assert {warning.filename for warning in caught} == {__file__}


def test_a_product_that_the_index_lacks_is_in_its_volume(copy):
    for file in (copy / "S0376_01").glob("OHF*"):
        write(copy / "S0999_01" / file.name.replace("376", "999"), file.read_bytes())

    volume = scvdr.open(copy)

    assert "OHF00999.1" in volume
    assert volume["OHF00999.1"] in volume.products
    assert len(volume) == len(scvdr.open(SAMPLE)) + 1
    assert volume.unindexed_products() == [volume["OHF00999.1"]]


def test_views_can_be_imported():
    assert python("import scvdr.views, scvdr; print(scvdr.views.__name__)") == "scvdr.views\n"
