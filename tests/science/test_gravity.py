import re

import numpy as np
import pytest

import scvdr
from tests.support import sisters
from tests.support.data import cut, refused, shared

NAMES = sisters.parameter_names(10)
VALUES = np.arange(len(NAMES)) + 0.5
_ROOT = np.random.default_rng(0).normal(size=(len(NAMES), len(NAMES)))
MATRIX = _ROOT @ _ROOT.T


def real_label(name):
    """The archive's label, with the sizes and offsets of a smaller model."""

    def make(file, tables):
        text = shared(f"pds4_labels/{name}.xml").read_text()
        head, *parts = re.sub(r"(<file_name>)[^<]*", rf"\1{file}", text, count=1).split("<Table_B")
        for number, (_, offset, rows, _) in enumerate(tables):
            part = re.sub(r"(<offset.*?>)\d+", rf"\g<1>{offset}", parts[number], count=1)
            parts[number] = re.sub(r"<records>\d+", f"<records>{rows}", part)
        return "<Table_B".join([head, *parts])

    return make


LABELS = {
    "pds4.xml": sisters.pds4_label,
    "pds3.lbl": lambda file, tables: sisters.pds3_label(file, tables, record_bytes=512),
    "magellan.xml": real_label("shgj120u"),
    "grail.xml": real_label("gggrx_1200a_shb_l420"),
}


def product(folder, order="row", label="pds4.xml", matrix=MATRIX):
    rows = (matrix[n, n:] if order == "row" else matrix[: n + 1, n] for n in range(len(NAMES)))
    return scvdr.open(sisters.write_gravity_model(folder / label, 10, rows, LABELS[label]))


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize("order", ["row", "column"])
def test_a_model_in_either_order(tmp_path, order, label):
    model = scvdr.GravityModel(product(tmp_path, order, label))
    c, s = NAMES.index("C010005"), NAMES.index("S002001")

    assert (model.order, model.degree, model.reference_radius, model.gm) == (
        order,
        10,
        6051,
        324858.59,
    )
    assert model.coefficients.shape == model.sigmas.shape == (2, 11, 11)
    assert (model.coefficients[0, 10, 5], model.coefficients[1, 2, 1]) == (VALUES[c], VALUES[s])
    assert (model.coefficients[0, 0, 0], model.coefficients[1, 2, 0]) == (1, 0)
    assert model.sigmas[0, 10, 5] == np.sqrt(MATRIX[c, c])
    assert model.parameters == {"GM": model["GM"]} == {"GM": 0.5}
    assert model.covariance("C010005", "S002001") == MATRIX[s, c]
    np.testing.assert_allclose(model.covariance_matrix(NAMES), MATRIX, rtol=1e-12)


def test_an_ambiguous_order_is_asked_for(tmp_path):
    opened = product(tmp_path, matrix=np.ones_like(MATRIX))

    with refused("bad-request", "both orders; pass order="):
        scvdr.GravityModel(opened).covariance("GM", "GM")
    assert scvdr.GravityModel(opened, order="column").covariance("GM", "GM") == 1


def test_an_unknown_parameter_lists_the_nearest(tmp_path):
    with refused("unknown-name", "Nearest: .*C010005"):
        scvdr.GravityModel(product(tmp_path)).covariance("C01005", "GM")


def test_cut_off_covariances(tmp_path):
    opened = product(tmp_path)
    cut(tmp_path / "pds4.b01", 10_000)

    with refused("cut-off"):
        scvdr.GravityModel(opened).covariance("GM", "GM")
