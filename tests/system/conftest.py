import pytest

pytest.register_assert_rewrite("tests.system.faults", "tests.system.model", "tests.system.traffic")

from tests.harness import scaled_out  # noqa: E402
from tests.system.faults import wait_for_workers  # noqa: E402
from tests.system.traffic import Traffic  # noqa: E402


@pytest.fixture
def cluster(request, tmp_path):
    """A deployment for one test to break. The `cluster` mark gives its shape."""
    mark = request.node.get_closest_marker("cluster")
    with scaled_out(tmp_path, **(mark.kwargs if mark else {})) as site:
        wait_for_workers(site)
        yield site


@pytest.fixture
def traffic(cluster):
    """Clients at work on the cluster."""
    with Traffic(cluster) as traffic:
        traffic.send_more()
        yield traffic


def pytest_configure(config):
    config.addinivalue_line("markers", "cluster(**shape): the arguments of `scaled_out` for the `cluster` fixture")
