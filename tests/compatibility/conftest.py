import pytest

from tests.compatibility import RELEASES
from tests.compatibility.programs import demo_site


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """Runs the test once for each recorded release, and gives its folder."""
    return request.param


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    """`flowmend serve --demo` with no settings."""
    with demo_site(tmp_path_factory.mktemp("demo")) as site:
        yield site
