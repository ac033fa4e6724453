"""Accepting requests as jobs. When one of these functions returns, the job is on disk."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, update

from flowmend_service.errors import Busy, NotFound
from flowmend_service.settings import Settings
from flowmend_service.store import jobs, networks, outages, precheck, questions, replacements, tables, undoing
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job, JobKind, Origin, Replaced
from flowmend_service.store.networks import Head
from massbalance import analyses
from massbalance.analyses.outlook import Outlook
from massbalance.model.errors import LimitExceeded, quote
from massbalance.model.events import PlacedEvents

_COUNT_REVISION = update(tables.networks).where(tables.networks.c.id == bindparam("of_network"))
_CLOCK_ERROR = timedelta(minutes=1)
_EARLIEST_ZONE = timezone(timedelta(hours=14))


class Replacement(NamedTuple):
    """A network or its valves, read and ready to store."""

    of: Replaced
    packed: replacements.Packed
    warnings: list[str]


def accept(database: Database, settings: Settings, name: str, kind: JobKind, request: Any, origin: Origin) -> Job:
    """Store a list of events, a what-if's list of events, or an analysis, unless it can be refused already."""
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        if earlier := jobs.repeated(connection, origin):
            return earlier
        _check_room(connection, settings, head, kind)
        if kind == JobKind.ANALYSIS:
            counts = {"edge_count": head.totals["edge_count"], "node_count": head.totals["node_count"]}
            analysis = analyses.parse(request, **counts, limits=settings.analysis_limits)
            _check_events(connection, settings, head, request.get("events") or [])
            if isinstance(analysis, Outlook) and analysis.stored_outages is None:
                planned = outages.page(connection, head, analysis.start, analysis.end)
                request = request | {"stored_outages": [outage.to_dict() for outage in planned]}
        else:
            _check_events(connection, settings, head, request)
        warnings = list(request.warnings) if isinstance(request, PlacedEvents) else []
        warnings += _of_the_future(request) if kind == JobKind.REBALANCE else []
        return _add(connection, head, kind, origin, request=request, warnings=warnings or None)


def accept_undo(database: Database, settings: Settings, name: str, revision: int, origin: Origin) -> Job:
    """It is judged before the network is locked, as the revision may have been of any size."""
    with database.read(patient=True) as connection:
        if earlier := jobs.repeated(connection, origin):
            return earlier
        judged = networks.find(connection, name)
        undoing.check(connection, judged, revision)
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        if head.id != judged.id:
            raise NotFound("the network has been deleted, and another has its name")
        if earlier := jobs.repeated(connection, origin):
            return earlier
        _check_room(connection, settings, head, JobKind.REBALANCE)
        return _add(connection, head, JobKind.REBALANCE, origin, undoes=revision)


def accept_replacement(
    database: Database, settings: Settings, name: str, kind: JobKind, replacement: Replacement, origin: Origin
) -> Job:
    """As a revision, or as a what-if."""
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        if earlier := jobs.repeated(connection, origin):
            return earlier
        _check_room(connection, settings, head, kind)
        job = _add(connection, head, kind, origin, replaces=replacement.of, warnings=replacement.warnings or None)
        replacements.save(connection, job.id, replacement.packed)
        return job


def _add(connection: Connection, head: Head, kind: JobKind, origin: Origin, **fields: Any) -> Job:
    if kind == JobKind.REBALANCE:
        revision = head.accepted_revision + 1
        count = _COUNT_REVISION, {"of_network": head.id, "accepted_revision": revision}
        return jobs.add(connection, head.id, head.name, kind, origin, count, revision=revision, **fields)
    job = jobs.add(connection, head.id, head.name, kind, origin, **fields)
    questions.add_steps(connection, job, [questions.START], head.accepted_revision)
    return job


def _of_the_future(events: Sequence[dict[str, Any]]) -> list[str]:
    """A warning if any event says that it has yet to happen. A time with no zone must lie ahead in every zone."""
    stated = (datetime.fromisoformat(event["occurred_at"]) for event in events if event.get("occurred_at"))
    soon = tables.now() + _CLOCK_ERROR
    ahead = [time for time in stated if time.replace(tzinfo=time.tzinfo or _EARLIEST_ZONE) > soon]
    advice = "the event was applied at once all the same; work that is planned belongs in the outages"
    return [f"occurred_at lies in the future ({ahead[0].isoformat()}), but {advice}"] if ahead else []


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
