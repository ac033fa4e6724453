"""The database's schema, as Alembic revisions. They ship in the package, so they need no alembic.ini."""

import sqlite3
import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

_ADVISORY_LOCK = 0x666C6F776D656E64  # "flowmend"


class UnknownSchema(Exception):
    """The database was migrated by a later release."""


def upgrade(connection: Connection) -> None:
    """Apply the missing revisions in one transaction, on an autocommit connection. Processes take turns."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    try:
        _lock(connection)
        command.upgrade(config, "head")
        connection.commit()
    except CommandError as error:
        raise UnknownSchema(f"the database was made by a later release of Flowmend: {error}") from error
    finally:
        connection.invalidate()  # Its session settings are not those of the pool.


def _lock(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        _use_write_ahead_log(connection)
        # Altering a table copies and drops it, and the drop would cascade.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql("RESET ALL; SET lock_timeout = 0; BEGIN ISOLATION LEVEL READ COMMITTED")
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
