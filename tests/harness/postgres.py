"""Databases of a test's own, in a PostgreSQL server that is already running."""

import os
import uuid
from contextlib import contextmanager

import psycopg
from sqlalchemy import make_url

from tests.harness.machine import missing

SERVER_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
"""A role that may create databases. The database named here is not changed."""


def libpq_url(url):
    """The form of a SQLAlchemy URL that psycopg and pg_dump take."""
    return make_url(url).set(drivername="postgresql").render_as_string(hide_password=False)


def connect(url):
    return psycopg.connect(libpq_url(url), autocommit=True, connect_timeout=30)


@contextmanager
def postgres_database(options=""):
    """Create an empty database, with the options of CREATE DATABASE, yield its SQLAlchemy URL, and drop it."""
    name = f"flowmend_test_{uuid.uuid4().hex}"
    try:
        server = connect(SERVER_URL)
    except psycopg.OperationalError as error:
        server = missing(f"no PostgreSQL at TEST_POSTGRES_URL: {str(error).splitlines()[0]}")
    with server:
        server.execute(f"CREATE DATABASE {name} {options}")
        try:
            url = make_url(SERVER_URL).set(drivername="postgresql+psycopg", database=name)
            yield url.render_as_string(hide_password=False)
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
