"""A release's databases, brought back from their dumps."""

import json
import sqlite3
from contextlib import closing, contextmanager

from tests.harness import Deployment, postgres_database
from tests.harness.postgres import connect

DATABASES = ("sqlite", "postgres")


@contextmanager
def empty_site(database, folder, **settings):
    """A deployment on an empty database of that kind, with nothing started yet."""
    if database == "sqlite":
        with Deployment(folder, **settings) as site:
            yield site
    else:
        with postgres_database() as url, Deployment(folder, database_url=url, **settings) as site:
            yield site


@contextmanager
def restored_site(release, database, folder):
    """A deployment on the database as the release left it, with nothing started yet."""
    with empty_site(database, folder) as site:
        execute(site.database_url, (release / f"{database}.sql").read_text(encoding="utf-8"))
        yield site


def keys_of(release, database):
    return json.loads((release / "keys.json").read_text())[database]


def execute(url, script):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"), timeout=30)) as connection:
            connection.executescript(script)
    else:
        with connect(url) as connection:
            connection.execute(script)
