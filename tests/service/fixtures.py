"""A service in the test's own process, for the tests of the API, the store, the workers and the migrations."""

import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from sqlalchemy import make_url

from flowmend_service.store.database import Database
from tests.service.rig import Rig


@pytest.fixture(scope="session")
def migrated_file(tmp_path_factory):
    """An empty SQLite database to copy, as migrating one takes longer than most tests."""
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('migrated') / 'flowmend.db'}")) as database:
        database.migrate()
    return database.file


@pytest.fixture
def make_rig(sqlite_url, migrated_file):
    with ExitStack() as stack:

        def make(url=sqlite_url, **settings):
            if url == sqlite_url and not (file := Path(make_url(url).database)).exists():
                shutil.copy(migrated_file, file)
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
