"""Leases: how a worker keeps a piece of work to itself without holding a lock or a connection.

A lease runs out unless it is renewed, so the work of a killed or frozen worker passes to another. The old holder may
still wake up, so every transaction that stores work first checks, under the row's lock, that the lease is its own.
"""

import logging
import os
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Double, Table, update
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from flowmend_service.errors import Unavailable
from flowmend_service.logs import log
from flowmend_service.store.database import Database

LEASE_SECONDS = 6.0
_RENEW_SECONDS = LEASE_SECONDS / 4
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
        while not ended.is_set():
            try:
                with database.write(durable=False) as connection:
                    connection.execute(update(table).filter_by(**row).values(lease_expires=expiry()))
            except Unavailable as outage:
                log(logger, logging.WARNING, "lease not renewed", cause=outage.__cause__)
            ended.wait(_RENEW_SECONDS)

    unstarted = _starter(os.getpid())
    unstarted.add(renew)
    try:
        yield
    finally:
        unstarted.discard(renew)
        ended.set()


@cache
def _starter(_process_id: int) -> set[Callable[[], None]]:
    """Whatever is in this set when renewals are due gets a thread. Most jobs end sooner, and so cost none."""
    unstarted: set[Callable[[], None]] = set()

    def keep_starting() -> None:
        while True:
            time.sleep(_RENEW_SECONDS)
            for renew in unstarted.copy():
                with suppress(RuntimeError):  # No thread is to be had now, so it stays for the next round.
                    threading.Thread(target=renew, name="lease", daemon=True).start()
                    unstarted.discard(renew)

    threading.Thread(target=keep_starting, name="leases", daemon=True).start()
    return unstarted
