"""A session with PostgreSQL: set up the same way on any server, and given up when the way to it goes silent."""

import selectors
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any, NoReturn, Self

import psycopg

APPLICATION = "flowmend"
"""Our sessions' `application_name`."""
STATEMENT_SECONDS = 10.0

_DEFAULT_OPTIONS = {"connect_timeout": 3, "keepalives_idle": 30, "keepalives_interval": 5, "keepalives_count": 3}
_SETTINGS = f"""
    SET application_name = '{APPLICATION}';
    SET TIME ZONE 'UTC';
    SET DateStyle = 'ISO';
    SET extra_float_digits = 3;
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
_AT_WORK = """
    SELECT true FROM pg_stat_activity
    WHERE pid = %s AND (
        state NOT LIKE 'idle%%' AND wait_event_type IS DISTINCT FROM 'Client' OR state_change > now() - interval '2s'
    )
"""
_OneOffSelector = getattr(selectors, "PollSelector", selectors.SelectSelector)  # epoll takes four system calls.


class Session(psycopg.Connection[Any]):
    """Gives up on a server that has gone silent, where psycopg would wait for ever."""

    patient = False
    """Whether a statement may take longer than STATEMENT_SECONDS, as long as the server is seen to be at work on it."""
    idle_since = float("inf")
    """When it last went back to the pool."""
    server_started_at: object
    began_read_only: bool
    _options: Mapping[str, Any]
    _backend: int

    @classmethod
    def open(cls, options: Mapping[str, Any]) -> Self:
        session = cls._bare(options)
        try:
            session.execute(_SETTINGS)
            session._backend, session.server_started_at, session.began_read_only = session._row(
                "SELECT pg_backend_pid(), pg_postmaster_start_time(), current_setting('transaction_read_only')::bool"
            )
        except psycopg.Error:
            session.close()
            raise
        return session

    @classmethod
    def would_be_shared(cls, options: Mapping[str, Any]) -> bool:
        """Whether a pooler hands sessions round between transactions. It sets nothing, as others would inherit that."""
        with cls._bare(options) as one:
            if one._row("SELECT pg_backend_pid()") == (one.info.backend_pid,):
                return False  # There is no pooler, as each makes up the id that it tells its clients.
            with cls._bare(options) as other:
                seen = [session._row("SELECT pg_backend_pid()") for session in (one, other, other, one) * 3]
        return seen[0] == seen[1] or seen != [seen[0], seen[1], seen[1], seen[0]] * 3

    def was_closed_by_server(self) -> bool:
        """An idle connection has something to read only in that case. This costs less than a ping."""
        with _OneOffSelector() as selector:
            selector.register(self.fileno(), selectors.EVENT_READ)
            return bool(selector.select(0))

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        if timeout is not None:
            return super().wait(gen, interval, timeout)
        if self.patient:
            return super().wait(self._watched(gen), interval)
        deadline = time.monotonic() + STATEMENT_SECONDS
        try:
            return super().wait(gen, interval, STATEMENT_SECONDS)
        except Exception:
            if time.monotonic() < deadline:
                raise
            self._give_up()

    @classmethod
    def _bare(cls, options: Mapping[str, Any]) -> Self:
        # Of several hosts, libpq would take the first that answers, though it be a standby.
        several = {"target_session_attrs": "read-write"} if "," in options.get("host", "") else {}
        chosen: dict[str, Any] = {**_DEFAULT_OPTIONS, **several, **options, "client_encoding": "UTF8"}
        session = cls.connect(**chosen, autocommit=True)
        session._options = options
        return session

    def _row(self, query: str) -> Any:
        return self.execute(query, prepare=False).fetchone()

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Pass on psycopg's exchange with the server, which is told at each interval whether the socket is ready."""
        try:
            awaited, last_sign = next(exchange), time.monotonic()
            while True:
                ready = yield awaited
                if ready or time.monotonic() > last_sign + STATEMENT_SECONDS:
                    if not ready and not self._server_is_at_work():
                        self._give_up()
                    last_sign = time.monotonic()
                awaited = exchange.send(ready)
        except StopIteration as end:
            return end.value

    def _server_is_at_work(self) -> bool:
        with suppress(psycopg.OperationalError), self._bare(self._options) as other:
            return other.execute(_AT_WORK, [self._backend], prepare=False).fetchone() is not None
        return False

    def _give_up(self) -> NoReturn:
        self.pgconn.finish()
        raise psycopg.OperationalError(f"no answer in {STATEMENT_SECONDS:g} seconds") from None
