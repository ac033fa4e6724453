"""Fixtures for every test folder. `tests/harness` has the parts, for tests that need other scopes or settings."""

import signal

import pytest

pytest.register_assert_rewrite("tests.harness", "tests.massbalance.engine.support", "tests.service.rig")
pytest_plugins = ["tests.service.fixtures"]

from tests import harness  # noqa: E402
from tests.harness.machine import find_chromium  # noqa: E402


def pytest_configure():
    # A run that is told to stop ends its servers and drops its databases, as it does after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    if not (harness.SHARED / "data").is_dir():
        pytest.skip("the reference data, which may not be redistributed, is not beside this checkout")
    return harness.SHARED


@pytest.fixture(scope="session")
def shared_data(shared):
    """The folder of real network files and their right answers."""
    return shared / "data"


@pytest.fixture(scope="session")
def chromium_path():
    """The browser to pass to Playwright as `executable_path`."""
    return find_chromium()


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'flowmend.db'}"


@pytest.fixture
def postgres_url():
    """The SQLAlchemy URL of a new, empty PostgreSQL database."""
    with harness.postgres_database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """Runs the test once on an empty database of each kind."""
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def redis_server(tmp_path):
    with harness.RedisServer.started(tmp_path) as server:
        yield server


@pytest.fixture(scope="module")
def embedded_site(tmp_path_factory):
    """`flowmend serve` on SQLite, shared by a module's tests: give each network a name of its own."""
    with harness.embedded(tmp_path_factory.mktemp("embedded")) as site:
        yield site


@pytest.fixture(scope="module")
def scaled_site(tmp_path_factory):
    """A server and two workers on PostgreSQL and Redis, shared by a module's tests."""
    with harness.scaled_out(tmp_path_factory.mktemp("scaled")) as site:
        yield site


@pytest.fixture(scope="module", params=["embedded", "scaled"])
def site(request):
    """Runs the test once against each kind of deployment."""
    return request.getfixturevalue(f"{request.param}_site")
