"""Hearing the store's announcements, whichever process made them."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psycopg

from flowmend_service.logs import log
from flowmend_service.store.database import CHANNEL, Database

EVERYTHING = "*"
"""The topic after a gap in listening, when any announcement may have been missed."""

logger = logging.getLogger(__name__)


@contextmanager
def listening(database: Database, hear: Callable[[str], object]) -> Iterator[None]:
    """Call `hear` with each announcement, from another thread."""
    ended = threading.Event()
    database.local_listeners.append(hear)
    if not database.is_sqlite:
        threading.Thread(target=_listen, args=(database, hear, ended), name="listener", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        database.local_listeners.remove(hear)


def _listen(database: Database, hear: Callable[[str], object], ended: threading.Event) -> None:
    while not ended.is_set():
        try:
            with database.connect_to_postgresql() as connection:
                connection.execute(f"LISTEN {CHANNEL}")
                hear(EVERYTHING)
                # After a failover, the old server may still answer, and has nothing more to announce.
                while not ended.is_set() and connection.server_started_at == database.server_started_at:
                    for notice in connection.notifies(timeout=2):
                        if not ended.is_set():
                            hear(notice.payload)
                    connection.execute("SELECT 1")  # A dead connection is silent too.
        except psycopg.Error as error:
            log(logger, logging.WARNING, "not listening to the database", cause=error)
            ended.wait(1)
