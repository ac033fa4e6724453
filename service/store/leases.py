"""Leases: how a worker keeps a piece of work to itself without holding a lock or a connection.

A lease runs out unless it is renewed, so the work of a killed or frozen worker passes to another. The old holder may
still wake up, so every transaction that stores work first checks, under the row's lock, that the lease is its own.
"""

import logging
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import ColumnElement, Double, Table, update
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from service.errors import Unavailable
from service.logs import log
from service.store.database import Database

LEASE_SECONDS = 6.0
RELEASED = {"lease": None, "lease_expires": 0}

logger = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The work has passed to another worker, or has been cancelled or deleted."""


class _Clock(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the only one that all workers share."""

    type, inherit_cache = Double(), True


@compiles(_Clock, "postgresql")
def _postgresql_clock(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(_Clock, "sqlite")
def _sqlite_clock(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400)"


def new_token() -> str:
    return secrets.token_hex(8)


def is_free(table: Table) -> ColumnElement[bool]:
    return table.c.lease_expires < _Clock()


def expiry() -> ColumnElement[float]:
    return _Clock() + LEASE_SECONDS


@contextmanager
def renewed(database: Database, table: Table, **row: object) -> Iterator[None]:
    """Keep renewing the lease of a row, given by its key and its `lease`, for as long as the block runs."""
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(LEASE_SECONDS / 4):
            try:
                with database.write(durable=False) as connection:
                    connection.execute(update(table).filter_by(**row).values(lease_expires=expiry()))
            except Unavailable as outage:
                log(logger, logging.WARNING, "lease not renewed", cause=outage.__cause__)

    threading.Thread(target=renew, name="lease", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
