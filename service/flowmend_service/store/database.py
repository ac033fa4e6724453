"""Connections and transactions, and the few things that PostgreSQL and SQLite do differently.

Both drivers run in autocommit mode and transactions are begun by hand, so that each is exactly of the kind asked for.
"""

import selectors
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, cast

import psycopg
from psycopg import sql
from sqlalchemy import (
    ARRAY,
    Column,
    ColumnElement,
    Connection,
    Dialect,
    Table,
    Text,
    any_,
    bindparam,
    create_engine,
    event,
    exc,
    make_url,
)

import flowmend_migrations
from flowmend_service.errors import Unavailable

CHANNEL = "flowmend"
"""Of PostgreSQL's LISTEN and NOTIFY."""

_STATEMENT_SECONDS = 10.0
_CONNECT_OPTIONS: dict[str, Any] = {
    "connect_timeout": 3,
    "keepalives_idle": 30,
    "keepalives_interval": 5,
    "keepalives_count": 3,
}

_POSTGRESQL_SESSION = """
    SET application_name = 'flowmend';
    SET TIME ZONE 'UTC';
    -- A frozen process must not keep its locks.
    SET idle_in_transaction_session_timeout = '8s';
    SET lock_timeout = '9s';
    -- Each of our queries has one index made for it. The statistics know nothing of a network that was loaded a moment
    -- ago, and would have the planner scan or sort a million rows in the belief that there are none.
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET plan_cache_mode = force_custom_plan;
    SET jit = off;
"""
_SQLITE_SESSION = ("busy_timeout = 30000", "synchronous = FULL", "foreign_keys = ON", "cache_size = -32000")
_OneOffSelector = getattr(selectors, "PollSelector", selectors.SelectSelector)  # epoll takes four system calls.
_OUTAGES = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    psycopg.OperationalError,
    sqlite3.OperationalError,
)


class ImpatientConnection(psycopg.Connection[Any]):
    """Gives up on a server that has gone silent, where psycopg would wait for ever."""

    patience_seconds: float | None = _STATEMENT_SECONDS

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        if timeout is not None or self.patience_seconds is None:
            return super().wait(gen, interval, timeout)
        deadline = time.monotonic() + self.patience_seconds
        try:
            return super().wait(gen, interval, self.patience_seconds)
        except Exception:
            if time.monotonic() < deadline:
                raise
            self.pgconn.finish()
            raise psycopg.OperationalError(f"no answer in {self.patience_seconds:g} seconds") from None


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
        # SQLite's own busy handler starves some writers.
        self._write_lock: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            event.listen(self.engine, "do_connect", lambda *_: self.connect_to_postgresql())
            event.listen(self.engine, "checkout", _check_still_open)

    @property
    def version(self) -> str:
        """Known once a connection has been made."""
        dialect = self.engine.dialect
        return f"{dialect.name} {'.'.join(map(str, dialect.server_version_info or ()))}"

    def connect_to_postgresql(self) -> ImpatientConnection:
        """A connection outside the pool."""
        arguments, options = self.engine.dialect.create_connect_args(self.url)
        connection = ImpatientConnection.connect(*arguments, **{**_CONNECT_OPTIONS, **options}, autocommit=True)
        connection.execute(_POSTGRESQL_SESSION)
        self.server_started_at = connection.execute("SELECT pg_postmaster_start_time()").fetchone()
        return connection

    def migrate(self) -> None:
        """Bring the schema up to date, making a SQLite file if need be."""
        if self.is_sqlite:
            try:
                Path(self.url.database or "").parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise Unavailable("the database's folder cannot be made") from error
        with self._write_lock, self.look(patient=True) as connection:
            flowmend_migrations.upgrade(connection)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def look(self, *, patient: bool = False) -> Iterator[Connection]:
        """No transaction: for a single query. `patient` lifts the time limit on statements."""
        try:
            with self.engine.connect() as connection:
                if not self.is_sqlite:
                    _driver(connection).patience_seconds = None if patient else _STATEMENT_SECONDS
                yield connection
        except (exc.SQLAlchemyError, psycopg.Error, sqlite3.Error) as error:
            if isinstance(error, _OUTAGES) or getattr(error, "connection_invalidated", False):
                raise Unavailable("the database is not available") from error
            raise

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A transaction in which every query sees the same moment."""
        with self.look() as connection:
            _command(connection, "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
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


def announce(connection: Connection, topic: int | str, news: str = "") -> None:
    """Wake those who wait for a network or a job, by its id, once this transaction has committed.

    Listeners hear the topic, a space and the news, which PostgreSQL limits to 8,000 bytes.
    """
    connection.info["notices"].append(f"{topic} {news}")


def is_among(column: Column[str], parameter: str, dialect: Dialect) -> ColumnElement[bool]:
    """Whether a column's value is in a list. PostgreSQL takes an array, so that one plan serves every length."""
    if dialect.name == "sqlite":
        return column.in_(bindparam(parameter, expanding=True))
    return column == any_(bindparam(parameter, type_=ARRAY(Text)))


def insert_rows(connection: Connection, table: Table, rows: Sequence[Iterable[object]]) -> None:
    """Insert tuples of plain values, in the order of the table's columns, as fast as the database allows."""
    if not rows:
        return
    target = f"{table.name} ({', '.join(map(connection.dialect.identifier_preparer.quote, table.c.keys()))})"
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({', '.join('?' * len(table.c))})", cast(Any, rows))
        return
    with _directly(connection) as driver, driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def end_stalled_sessions(connection: Connection) -> None:
    """Free the locks of our own processes that froze in the middle of a statement, where no server timeout applies."""
    connection.exec_driver_sql("""
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND usename = current_user AND application_name = 'flowmend'
          AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND backend_xid IS NOT NULL
          AND query_start < clock_timestamp() - interval '10 seconds'
    """)


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection


@contextmanager
def _directly(connection: Connection) -> Iterator[Any]:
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
    with _directly(connection) as driver:
        driver.execute(text)


def _check_still_open(driver: ImpatientConnection, *_: object) -> None:
    """An idle connection has something to read only if the server has closed it. This costs less than a ping."""
    with _OneOffSelector() as selector:
        selector.register(driver.fileno(), selectors.EVENT_READ)
        if selector.select(0):
            raise exc.DisconnectionError


def _prepare_sqlite(driver: Any, _: object) -> None:
    for pragma in _SQLITE_SESSION:
        driver.execute(f"PRAGMA {pragma}")
