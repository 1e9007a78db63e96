import pytest

from tests.app.driving import CHROMIUM, Server, User, chromium
from tests.app.offline import Offline


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("chromium is not on PATH")
    with chromium() as own:
        yield own


@pytest.fixture
def server(tmp_path):
    (tmp_path / "work").mkdir()
    with Server(tmp_path / "work") as own:
        yield own


@pytest.fixture
def user(browser, server):
    own = User(browser, server)
    yield own
    own.context.close()
    assert own.faults == []


@pytest.fixture
def offline(tmp_path, monkeypatch):
    return Offline(tmp_path, monkeypatch)
