"""Connections and transactions, and the few things that PostgreSQL and SQLite do differently.

Both drivers run in autocommit mode and transactions are begun by hand, so that each is exactly of the kind asked for.
"""

import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from psycopg.errors import DiskFull, ReadOnlySqlTransaction
from sqlalchemy import (
    ARRAY,
    Column,
    ColumnElement,
    Connection,
    Dialect,
    Text,
    any_,
    bindparam,
    create_engine,
    event,
    exc,
    make_url,
)
from sqlalchemy.pool import ConnectionPoolEntry

import flowmend_migrations
from flowmend_service.errors import Unavailable
from flowmend_service.store.postgresql import APPLICATION, Session
from flowmend_service.urls import without_secrets

CHANNEL = "flowmend"
"""Of PostgreSQL's LISTEN and NOTIFY."""

_ENCODINGS = ("UTF8", "SQL_ASCII")
"""Those that can hold any id. The second stores the bytes that it is given."""
_LEAST_FREE_BYTES = 1 << 20
_DISK_FULL = "the database's disk is full"
_SQLITE_SESSION = ("busy_timeout = 30000", "synchronous = FULL", "foreign_keys = ON", "cache_size = -32000")
_SQLITE_ALONE = "PRAGMA busy_timeout = 2000; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT"
_OTHER_SESSIONS = f"""
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = '{APPLICATION}' AND pid <> pg_backend_pid()
"""
_OUTAGES = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    psycopg.OperationalError,
    sqlite3.OperationalError,
)


class Unsuitable(Exception):
    """The database answers, but the service cannot work with it as it is set up."""


class Database:
    """A pool of connections. Whatever looks like an outage is raised as Unavailable."""

    def __init__(self, url: str) -> None:
        self.url = make_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = create_engine(
            self.url,
            isolation_level="AUTOCOMMIT",
            skip_autocommit_rollback=False,
            pool_size=10,
            max_overflow=10,
            pool_timeout=5,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        self.local_listeners: list[Callable[[str], object]] = []
        """Told of each announcement, on SQLite. PostgreSQL tells every process that listens on CHANNEL."""
        self.server_started_at: object = None
        """Of PostgreSQL. A server that has started since may be a replica or a backup, with another history."""
        self._lost_at = float("-inf")
        """When a session last broke or turned read-only. Those that were idle then have likely met the same fate."""
        # SQLite's own busy handler starves some writers.
        self._write_lock: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            event.listen(self.engine, "do_connect", lambda *_: self.connect_to_postgresql())
            event.listen(self.engine, "checkout", self._check_still_good)
            event.listen(self.engine, "checkin", _put_by)

    def __str__(self) -> str:
        return without_secrets(self.url)

    @property
    def file(self) -> Path:
        """Of SQLite."""
        return Path(self.url.database or "")

    @property
    def version(self) -> str:
        """Known once a connection has been made."""
        dialect = self.engine.dialect
        return f"{dialect.name} {'.'.join(map(str, dialect.server_version_info or ()))}"

    def connect_to_postgresql(self) -> Session:
        """A connection outside the pool."""
        session = Session.open(self._options)
        self.server_started_at = session.server_started_at
        return session

    def check_set_up(self, *, any_encoding: bool = False) -> None:
        """Raise Unsuitable now for what would fail at some later request."""
        if self.is_sqlite:
            return
        with _outages():
            if Session.would_be_shared(self._options):
                raise Unsuitable(
                    "a pooler shares its sessions between transactions, and Flowmend needs LISTEN and session "
                    "settings; connect directly, or give PgBouncer pool_mode=session for this database"
                )
        with self.look() as connection:
            encoding = _driver(connection).info.parameter_status("server_encoding")
        if encoding not in _ENCODINGS and not any_encoding:
            raise Unsuitable(
                f"its encoding is {encoding}, which cannot hold every id; use a database made with ENCODING 'UTF8'. "
                "`flowmend backup` and `flowmend restore` move your data there"
            )

    def check_takes_writes(self) -> None:
        """Raise Unavailable unless the database answers, and an event could be stored."""
        with self.look() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("PRAGMA schema_version").scalar()
                if shutil.disk_usage(self.file.parent).free < _LEAST_FREE_BYTES:
                    raise Unavailable(_DISK_FULL)
            elif connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on":
                raise ReadOnlySqlTransaction("the server is read-only")

    def migrate(self) -> None:
        """Bring the schema up to date, making a SQLite file if need be."""
        with self.changing_schema() as connection:
            flowmend_migrations.apply(connection)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def look(self, *, patient: bool = False) -> Iterator[Connection]:
        """No transaction: for a single query. `patient` lifts the time limit on statements."""
        with _outages(), self.engine.connect() as connection:
            if not self.is_sqlite:
                _driver(connection).patient = patient
            try:
                yield connection
            except (exc.DBAPIError, psycopg.Error) as error:
                if connection.invalidated or isinstance(getattr(error, "orig", error), ReadOnlySqlTransaction):
                    self._lost_at = time.monotonic()
                raise

    @contextmanager
    def read(self, *, patient: bool = False) -> Iterator[Connection]:
        """A transaction in which every query sees the same moment. A `patient` one may also pause between them."""
        begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        begin += "; SET LOCAL idle_in_transaction_session_timeout = 0" if patient else ""
        with self.look(patient=patient) as connection:
            _command(connection, "BEGIN" if self.is_sqlite else begin)
            yield connection
            _command(connection, "COMMIT")  # A rollback would make psycopg forget its prepared statements.

    @contextmanager
    def write(self, *, durable: bool = True, patient: bool = False) -> Iterator[Connection]:
        """A transaction that commits unless the block raises. One that is not `durable` need not wait for the disk.

        PostgreSQL keeps the plans of one that is not `patient`, even those made while the tables were empty. So it must
        reach edges and nodes by id only, for which there is just one index to choose.
        """
        begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
        begin += "" if durable else "; SET LOCAL synchronous_commit = off"
        begin += "" if patient else "; SET LOCAL plan_cache_mode = force_generic_plan"
        with self._write_lock, self.look(patient=patient) as connection:
            notices = connection.info["notices"] = []
            _command(connection, "BEGIN IMMEDIATE" if self.is_sqlite else begin)
            yield connection
            notify = (f"NOTIFY {CHANNEL}, {sql.quote(notice)}; " for notice in notices if not self.is_sqlite)
            _command(connection, "".join(notify) + "COMMIT")
        for notice in notices if self.is_sqlite else ():
            for listener in self.local_listeners:
                listener(notice)

    @contextmanager
    def changing_schema(self, *, alone: bool = False) -> Iterator[Connection]:
        """A transaction for migrations. With `alone`, raise Unsuitable if another process has the database open."""
        self.check_set_up()
        if self.is_sqlite:
            try:
                self.file.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise Unavailable("the database's folder cannot be made") from error
        with self._write_lock, self.look(patient=True) as connection:
            if alone and not _is_alone(connection):
                raise Unsuitable("it is in use; stop every `flowmend serve` and `flowmend worker` first")
            with flowmend_migrations.changing_schema(connection):
                yield connection

    @property
    def _options(self) -> Mapping[str, Any]:
        return self.engine.dialect.create_connect_args(self.url)[1]

    def _check_still_good(self, session: Session, *_: object) -> None:
        if session.idle_since < self._lost_at or session.was_closed_by_server():
            raise exc.DisconnectionError


def announce(connection: Connection, topic: int | str, news: str = "") -> None:
    """Wake those who wait for a network or a job, by its id, once this transaction has committed.

    Listeners hear the topic, a space and the news, which PostgreSQL limits to 8,000 bytes.
    """
    connection.info["notices"].append(f"{topic} {news}")


def is_among(column: Column[Any], parameter: str, dialect: Dialect) -> ColumnElement[bool]:
    """Whether a column's value is in a list. PostgreSQL takes an array, so that one plan serves every length."""
    if dialect.name == "sqlite":
        return column.in_(bindparam(parameter, expanding=True))
    return column == any_(bindparam(parameter, type_=ARRAY(Text if column.type.python_type is str else column.type)))


def end_stalled_sessions(connection: Connection) -> None:
    """Free the locks of our own processes that froze in the middle of a statement, where no server timeout applies."""
    connection.exec_driver_sql(f"""
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND usename = current_user AND application_name = '{APPLICATION}'
          AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND backend_xid IS NOT NULL
          AND query_start < clock_timestamp() - interval '10 seconds'
    """)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except (exc.SQLAlchemyError, psycopg.Error, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        if isinstance(cause, ReadOnlySqlTransaction):
            raise Unavailable("the database is read-only") from error
        if isinstance(cause, DiskFull) or getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            raise Unavailable(_DISK_FULL) from error
        if isinstance(error, _OUTAGES) or getattr(error, "connection_invalidated", False):
            raise Unavailable("the database is not available") from error
        raise


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection


@contextmanager
def directly(connection: Connection) -> Iterator[Any]:
    """The driver's own connection. SQLAlchemy cannot see it break, and has to be told."""
    driver = _driver(connection)
    try:
        yield driver
    except psycopg.Error as error:
        if not driver.closed:
            raise
        connection.invalidate()
        raise psycopg.OperationalError(str(error)) from error


def _command(connection: Connection, text: str) -> None:
    with directly(connection) as driver:
        driver.execute(text)


def _is_alone(connection: Connection) -> bool:
    """Allows a moment for processes that have just been stopped. On SQLite, others stay shut out from here on."""
    if connection.dialect.name == "sqlite":
        try:
            _driver(connection).executescript(_SQLITE_ALONE)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
        return True
    for _ in range(20):
        if not connection.exec_driver_sql(_OTHER_SESSIONS).scalar():
            return True
        time.sleep(0.1)
    return False


def _put_by(session: Session | None, entry: ConnectionPoolEntry) -> None:
    if session is None:
        return
    session.idle_since = time.monotonic()
    if session.began_read_only:  # It may stay so when the database no longer is.
        entry.invalidate()


def _prepare_sqlite(driver: Any, _: object) -> None:
    for pragma in _SQLITE_SESSION:
        driver.execute(f"PRAGMA {pragma}")
