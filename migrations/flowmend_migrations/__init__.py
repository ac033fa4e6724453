"""The database's schema, as Alembic revisions. They ship in the package, so they need no alembic.ini."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.util import CommandError
from sqlalchemy import Connection, inspect
from sqlalchemy.exc import OperationalError

_SCRIPTS = Path(__file__).parent
_ADVISORY_LOCK = 0x666C6F776D656E64  # "flowmend"
_USUAL_VERSION_TABLE, _OWN_VERSION_TABLE = "alembic_version", "flowmend_version"
_POSTGRESQL_SETTINGS = """
    SET lock_timeout = 0; SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0;
    RESET enable_seqscan; RESET enable_bitmapscan; RESET plan_cache_mode
"""
"""Those of the service's sessions are made for short statements, and a migration may go through every row."""


class UnknownSchema(Exception):
    """The database was migrated by a later release."""


@contextmanager
def changing_schema(connection: Connection) -> Iterator[None]:
    """A transaction, on an autocommit connection, that keeps other migrations out. The connection ends with it."""
    try:
        _lock(connection)
        yield
        connection.commit()
    finally:
        connection.invalidate()  # Its session settings are not those of the pool.


def apply(connection: Connection, revision: str = "head") -> None:
    """Apply the missing revisions up to this one, within `changing_schema`."""
    config = Config(attributes={"connection": connection, "version_table": version_table(connection)})
    config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
    try:
        command.upgrade(config, revision)
    except CommandError as error:
        raise UnknownSchema(f"the database was made by a later release of Flowmend: {error}") from error


def revision_of(connection: Connection) -> str | None:
    """The last revision applied, or None if Flowmend has not used this database."""
    options = {"version_table": version_table(connection)}
    return MigrationContext.configure(connection, opts=options).get_current_revision()


def version_table(connection: Connection) -> str:
    """The table that holds our revision: Alembic's usual one, unless another application had that first."""
    found = inspect(connection)
    if found.has_table(_OWN_VERSION_TABLE):
        return _OWN_VERSION_TABLE
    columns = found.get_columns("networks") if found.has_table("networks") else []
    is_ours = any(column["name"] == "accepted_revision" for column in columns)
    return _OWN_VERSION_TABLE if found.has_table(_USUAL_VERSION_TABLE) and not is_ours else _USUAL_VERSION_TABLE


def _lock(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        _use_write_ahead_log(connection)
        # Altering a table copies and drops it, and the drop would cascade.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql(_POSTGRESQL_SETTINGS)
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")


def _use_write_ahead_log(connection: Connection) -> None:
    """The switch lasts, but does not wait its turn when several processes make it at once."""
    deadline = time.monotonic() + 30
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        except OperationalError as error:
            if getattr(error.orig, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
        else:
            return
