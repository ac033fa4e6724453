"""Accepting requests as jobs. When one of these functions returns, the job is on disk."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, update

from flowmend_service.errors import Busy
from flowmend_service.settings import Settings
from flowmend_service.store import jobs, networks, precheck, questions, tables
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job, JobKind, Origin
from flowmend_service.store.networks import Head
from massbalance import analyses
from massbalance.model.errors import LimitExceeded, quote

_COUNT_REVISION = update(tables.networks).where(tables.networks.c.id == bindparam("of_network"))


def accept(database: Database, settings: Settings, name: str, kind: JobKind, request: Any, origin: Origin) -> Job:
    """Store a list of events, a what-if's list of events, or an analysis, unless it can be refused already."""
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        if earlier := jobs.repeated(connection, origin):
            return earlier
        _check_room(connection, settings, head, kind)
        if kind == JobKind.ANALYSIS:
            counts = {"edge_count": head.totals["edge_count"], "node_count": head.totals["node_count"]}
            analyses.parse(request, **counts, limits=settings.analysis_limits)
            _check_events(connection, settings, head, request.get("events") or [])
        else:
            _check_events(connection, settings, head, request)
        if kind == JobKind.REBALANCE:
            revision = head.accepted_revision + 1
            count = _COUNT_REVISION, {"of_network": head.id, "accepted_revision": revision}
            return jobs.add(connection, head.id, name, kind, origin, count, request=request, revision=revision)
        job = jobs.add(connection, head.id, name, kind, origin, request=request)
        questions.add_steps(connection, job, [questions.START], head.accepted_revision)
        return job


def _check_room(connection: Connection, settings: Settings, head: Head, kind: JobKind) -> None:
    if kind == JobKind.REBALANCE:
        waiting, limit, setting = head.pending, settings.max_waiting_revisions, "REVISIONS"
    else:
        waiting = questions.count_open(connection, head.id, kind)
        limit, setting = settings.max_waiting_analyses, "ANALYSES"
    if waiting >= limit:
        raise Busy(
            f"network {quote(head.name)} has the limit of {limit} such jobs waiting (FLOWMEND_MAX_WAITING_{setting})"
        )


def _check_events(connection: Connection, settings: Settings, head: Head, request: Sequence[object]) -> None:
    if len(request) > settings.max_events:
        raise LimitExceeded(f"{len(request)} events are past the limit of {settings.max_events} (FLOWMEND_MAX_EVENTS)")
    precheck.check_events(connection, head, request, settings.limits)
