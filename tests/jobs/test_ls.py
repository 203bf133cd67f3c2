import numpy as np

import scvdr
from tests.support.command import json_lines, run
from tests.support.data import SAMPLE, cut, file_in


def counts(*words, code=0):
    (listing,) = json_lines("ls", *words, code=code)
    return {product["name"]: product["footprints"] for product in listing["products"]}


def test_ls_counts_the_footprints_that_load_gives():
    criteria = {"near": "0,10,900", "frame": "iau", "start": "1990-09-15T18:00"}
    words = [f"--{name}={value}" for name, value in criteria.items()]
    orbits, loaded = np.unique(
        scvdr.load(SAMPLE, kind="NFF", **criteria)["orbit"], return_counts=True
    )

    assert orbits.tolist() == [377, 378]
    assert counts(SAMPLE, "--kind=NFF", *words) == {
        "NFF00377.1": loaded[0],
        "NFF00378.1": loaded[1],
    }
    last = run("ls", SAMPLE, "--kind=NFF", *words).stdout.splitlines()[-1]
    assert last == "Listed 2 products of orbits 377-378 on MG_2101 (frame IAU)."


def test_ls_by_value_names_the_kinds_without_that_column():
    result = run("ls", SAMPLE, "--where", "EMISSIVITY>0", "--where", "orbit=377")

    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "name",
        "EDF00377.1",
        "Listed",
    ]
    assert "for want of a column EMISSIVITY: ANF, GMF" in result.stderr


def test_ls_names_and_counts_what_it_could_not_read(copy):
    (copy.parent / "other.iso").write_bytes(bytes(50_000))
    file_in(copy, "SIF00377.1").unlink()
    cut(file_in(copy, "EDF00378.1"), 9000)

    plain = run("ls", copy.parent, code=1)
    by_place = run("ls", copy.parent, "--near=0,10,900", code=1)

    assert plain.stdout.endswith(
        "Listed 18 products of orbits 376-378 on MG_2101; 2 could not be read.\n"
    )
    assert by_place.stdout.endswith("; 3 could not be read.\n")
    assert all(name in by_place.stderr for name in ("other.iso", "SIF00377.1", "EDF00378.1"))
    assert "other.iso" in run("ls", copy.parent / "other.iso", code=2).stderr
