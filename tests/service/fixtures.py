"""A service in the test's own process, for the tests of the API, the store, the workers and the migrations."""

from contextlib import ExitStack

import pytest

from tests.service.rig import Rig


@pytest.fixture
def make_rig(sqlite_url):
    with ExitStack() as stack:

        def make(url=sqlite_url, **settings):
            rig = Rig(url, **settings)
            stack.callback(rig.database.close)
            stack.enter_context(rig.client)
            return rig

        yield make


@pytest.fixture
def rig(database_url, make_rig):
    """An empty service, once on each database."""
    return make_rig(database_url)


@pytest.fixture
def town(rig):
    """The same, with the network TOWN solved."""
    rig.create()
    return rig


@pytest.fixture
def lite(make_rig):
    """TOWN on SQLite alone, for what does not depend on the database."""
    rig = make_rig()
    rig.create()
    return rig
