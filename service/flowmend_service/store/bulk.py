"""Inserting many rows as fast as the database allows. Values are plain ones, in the order of the table's columns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any, cast

import psycopg
from sqlalchemy import Connection, Table

from flowmend_service.store.database import directly

_NULL = r"\N"
_ESCAPES = {"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"}


def insert_rows(connection: Connection, table: Table, rows: Sequence[Sequence[object]]) -> None:
    if not rows:
        return
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.c))
        connection.exec_driver_sql(f"INSERT INTO {_target(connection, table)} VALUES ({marks})", cast(Any, rows))
        return
    with _copying(connection, table) as copy:
        for row in rows:
            copy.write_row(row)


def insert_columns(connection: Connection, table: Table, columns: Sequence[object], count: int) -> None:
    """Each column is a list of `count` values, or one value for all. For PostgreSQL this is the faster by far."""
    if connection.dialect.name == "sqlite":
        whole = (own if isinstance(own, list) else repeat(own, count) for own in columns)
        insert_rows(connection, table, list(zip(*whole, strict=True)))
        return
    texts = (_as_text(own) if isinstance(own, list) else repeat(_as_text([own])[0], count) for own in columns)
    with _copying(connection, table) as copy:
        copy.write("\n".join([*map("\t".join, zip(*texts, strict=True)), ""]))


def _as_text(values: list[Any]) -> list[str]:
    """Values of one type, as COPY reads them. No text holds a NUL, which PostgreSQL cannot store."""
    if None in values:
        given = iter(_as_text([value for value in values if value is not None]))
        return [_NULL if value is None else next(given) for value in values]
    if not values or not isinstance(values[0], str):
        return list(map(str, values))
    joined = "\0".join(values)
    for sign, escaped in _ESCAPES.items():
        joined = joined.replace(sign, escaped)
    return joined.split("\0")


@contextmanager
def _copying(connection: Connection, table: Table) -> Iterator[psycopg.Copy]:
    statement = f"COPY {_target(connection, table)} FROM STDIN"
    with directly(connection) as driver, driver.cursor() as cursor, cursor.copy(statement) as copy:
        yield copy


def _target(connection: Connection, table: Table) -> str:
    return f"{table.name} ({', '.join(map(connection.dialect.identifier_preparer.quote, table.c.keys()))})"
