"""Backing up and restoring. A backup of either database is a SQLite file: a Flowmend database, with checksums.

Neither direction migrates. The copy is made at the revision of the original's schema, with the tables and columns that
the migrations give that revision, so a backup from before an upgrade is one that the earlier release can use.
"""

import os
import sqlite3
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    DateTime,
    Dialect,
    Double,
    Float,
    MetaData,
    NullPool,
    Table,
    Text,
    TypeDecorator,
    create_engine,
    delete,
    event,
    func,
    insert,
    inspect,
    select,
)
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.types import TypeEngine

import flowmend_migrations as migrations
from flowmend_service.store.bulk import insert_rows
from flowmend_service.store.database import Database
from flowmend_service.store.tables import Moment, networks

Rows = Sequence[Sequence[Any]]

_ROWS_AT_ONCE = 500
"""Few, as one row may hold thousands of packed parts."""
_CHECKSUMS = Table(
    "backup_checksums",
    MetaData(),
    Column("name", Text, primary_key=True),
    Column("rows", BigInteger, nullable=False),
    Column("checksum", BigInteger, nullable=False),
)


class BackupError(Exception):
    """Nothing has been changed."""


class Tally(NamedTuple):
    """Of a table. It does not depend on the order of the rows, or on the kind of database."""

    rows: int = 0
    checksum: int = 0

    def adding(self, rows: Rows) -> "Tally":
        checksums = (zlib.crc32(msgspec.msgpack.encode(tuple(row))) for row in rows)
        return Tally(self.rows + len(rows), (self.checksum + sum(checksums)) % 2**63)


class Copied(dict[str, Tally]):
    """By table."""

    def __str__(self) -> str:
        count = self[networks.name].rows
        return f"{count:,} network{'' if count == 1 else 's'} in {sum(tally.rows for tally in self.values()):,} rows"


def back_up(database: Database, file: Path) -> Copied:
    """The file appears only once it is whole, checked and on disk."""
    if file.exists():
        raise BackupError(f"{file} exists; choose another name, or delete it first")
    if database.is_sqlite and not database.file.exists():
        raise BackupError(f"there is no database at {database.file} (FLOWMEND_DATABASE_URL)")
    database.check_set_up(any_encoding=True)
    with _draft_of(file) as draft:
        with database.read(patient=True) as source, _opened(draft, "rw") as target:
            revision = _revision(source, str(database))
            tables = _tables_at(revision)
            target.exec_driver_sql("BEGIN")
            copied = _copy(revision, tables, source, target)
            _CHECKSUMS.create(target)
            target.execute(insert(_CHECKSUMS), [{"name": name, **copied[name]._asdict()} for name in copied])
            target.commit()
        with _opened(draft, "ro") as written:
            _check_structure(written, file)
            _check(_tally(tables, written), copied, f"{file} does not hold what was written")
    return copied


def restore(database: Database, file: Path, *, replace: bool = False) -> Copied:
    """One transaction, which commits only after what it wrote has been read back."""
    if not file.is_file():
        raise BackupError(f"there is no file {file}")
    with _opened(file, "ro") as source:
        source.exec_driver_sql("BEGIN")
        _check_structure(source, file)
        revision = _revision(source, str(file))
        tables = _tables_at(revision)
        with database.changing_schema(alone=True) as target:
            _clear(target, replace)
            copied = _copy(revision, tables, source, target)
            if inspect(source).has_table(_CHECKSUMS.name):  # A copy that SQLite's own tools made has none.
                stated = {name: Tally(*tally) for name, *tally in source.execute(select(_CHECKSUMS))}
                _check(copied, stated, f"{file} has been damaged or changed since it was made")
            _check(_tally(tables, target), copied, "the database does not hold what was written")
            if not database.is_sqlite:
                _advance_sequences(tables, target)
    return copied


def _revision(connection: Connection, name: str) -> str:
    if (revision := migrations.revision_of(connection)) is None:
        raise BackupError(f"{name} holds nothing of Flowmend's")
    return revision


def _clear(connection: Connection, replace: bool) -> None:
    """Drop our tables, and no others."""
    if (revision := migrations.revision_of(connection)) is None:
        return
    tables, versions = _tables_at(revision), Table(migrations.version_table(connection), MetaData())
    if not replace and any(connection.execute(select(table).limit(1)).first() for table in tables):
        raise BackupError("the database is not empty; add --replace to delete its networks, history and keys")
    for table in (*reversed(tables), versions):
        table.drop(connection)


def _copy(revision: str, tables: Sequence[Table], source: Connection, target: Connection) -> Copied:
    migrations.apply(target, revision)
    for table in reversed(tables):
        target.execute(delete(table))  # Whatever a migration put there.
    copied = Copied()
    for table in tables:
        tally, names = Tally(), table.c.keys()
        for rows in _read(table, source):
            tally = tally.adding(rows)
            if target.dialect.name == "sqlite":  # It is SQLAlchemy that gives SQLite's times their form.
                target.execute(insert(table), [dict(zip(names, row, strict=True)) for row in rows])
            else:
                insert_rows(target, table, rows)
        copied[table.name] = tally
    return copied


def _read(table: Table, connection: Connection) -> Iterable[Rows]:
    return connection.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE)).partitions()


def _tally(tables: Sequence[Table], connection: Connection) -> dict[str, Tally]:
    return {table.name: reduce(Tally.adding, _read(table, connection), Tally()) for table in tables}


def _check(found: dict[str, Tally], expected: dict[str, Tally], complaint: str) -> None:
    if differing := sorted({name for name, _ in found.items() ^ expected.items()}):
        raise BackupError(f"{complaint}: see the rows of {', '.join(differing)}")


def _check_structure(connection: Connection, file: Path) -> None:
    if (finding := connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()) != "ok":
        raise BackupError(f"{file} is damaged: {finding}")


def _advance_sequences(tables: Sequence[Table], connection: Connection) -> None:
    for column in (column for table in tables for column in table.c):
        if sequence := connection.scalar(select(func.pg_get_serial_sequence(column.table.name, column.name))):
            connection.execute(select(func.setval(sequence, func.max(column))))


class _Real(TypeDecorator[float]):
    """SQLite may drop the sign of a zero."""

    impl, cache_ok = Double, True

    def process_result_value(self, value: float | None, dialect: Dialect) -> float | None:
        return None if value is None else value + 0.0


def _tables_at(revision: str) -> list[Table]:
    """Our tables, each after those that it refers to, with types that give the same values on both databases."""

    def portable(kind: TypeEngine[Any]) -> TypeEngine[Any]:
        return Moment() if isinstance(kind, DateTime) else _Real() if isinstance(kind, Float) else kind.as_generic()

    with create_engine("sqlite://", poolclass=NullPool).begin() as connection:
        migrations.apply(connection, revision)
        (found := MetaData()).reflect(connection)
        found.remove(found.tables[migrations.version_table(connection)])
    return [
        Table(table.name, MetaData(), *(Column(column.name, portable(column.type)) for column in table.c))
        for table in found.sorted_tables
    ]


@contextmanager
def _opened(file: Path, mode: str) -> Iterator[Connection]:
    """Its errors are raised as BackupError, or they would pass for those of the database."""

    def blame(context: ExceptionContext) -> BackupError:
        return BackupError(f"cannot {'read' if mode == 'ro' else 'write'} {file.name}: {context.original_exception}")

    connect = partial(sqlite3.connect, f"{file.resolve().as_uri()}?mode={mode}", uri=True)
    engine = create_engine("sqlite://", creator=connect, isolation_level="AUTOCOMMIT", poolclass=NullPool)
    event.listen(engine, "handle_error", blame)
    with engine.connect() as connection:
        yield connection


@contextmanager
def _draft_of(file: Path) -> Iterator[Path]:
    """An empty file that only its owner can read, and that takes the place of `file` unless the block raises."""
    try:
        with tempfile.TemporaryDirectory(prefix=".flowmend-", dir=file.parent) as folder:
            draft = Path(folder) / file.name
            draft.touch(0o600)
            yield draft
            draft.replace(file)
    except OSError as error:
        raise BackupError(f"cannot write {file}: {error.strerror}") from error
    # SQLite has flushed the contents. This flushes the name, on the systems that can.
    with suppress(OSError), ExitStack() as stack:
        stack.callback(os.close, descriptor := os.open(file.parent, os.O_RDONLY))
        os.fsync(descriptor)
