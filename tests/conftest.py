import shutil

import pytest
from hypothesis import HealthCheck, Phase, settings

import scvdr
from tests.support.data import SAMPLE, shared
from tests.support.server import Server

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    phases=set(Phase) - {Phase.explain},  # which can take minutes after a failure
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_terminal_width(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def volume():
    return scvdr.open(SAMPLE)


@pytest.fixture
def copy(tmp_path):
    """The sample volume, free to be damaged."""
    return shutil.copytree(SAMPLE, tmp_path / "MG_2101")


@pytest.fixture
def conformance():
    return shared("conformance/MG_2101")


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    """The sample volume as PDS4; not to be changed."""
    folder = tmp_path_factory.mktemp("bundle")
    assert scvdr.migrate(SAMPLE, folder).ok
    return folder


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves `tmp_path` on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("scvdr.storage.remote.RETRY_PAUSES", (0, 0))
    with Server(tmp_path) as running:
        yield running
