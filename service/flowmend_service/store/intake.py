"""Accepting requests as jobs. When one of these functions returns, the job is on disk."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection, Text, bindparam, select, type_coerce, update

from flowmend_service.errors import Busy
from flowmend_service.settings import Settings
from flowmend_service.store import jobs, networks, parts, questions, tables, uploads
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job, JobKind, Origin
from flowmend_service.store.networks import Head
from flowmend_service.store.precheck import Foresight
from flowmend_service.store.rows import EDGES, NODES, Kind, Part
from flowmend_service.store.tables import UNSOLVED
from massbalance import analyses
from massbalance.model.errors import InvalidEvent, LimitExceeded, quote
from massbalance.model.events import LAYOUT_TYPES, Event, parse_events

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
        waiting, limit, setting = (
            questions.count_open(connection, head.id, kind),
            settings.max_waiting_analyses,
            "ANALYSES",
        )
    if waiting >= limit:
        raise Busy(
            f"network {quote(head.name)} has the limit of {limit} such jobs waiting (FLOWMEND_MAX_WAITING_{setting})"
        )


def _check_events(connection: Connection, settings: Settings, head: Head, request: Sequence[object]) -> None:
    if len(request) > settings.max_events:
        raise LimitExceeded(f"{len(request)} events are past the limit of {settings.max_events} (FLOWMEND_MAX_EVENTS)")
    events = parse_events(request, head.decimals, settings.limits)
    if _foresee(connection, head, events).faults(events):
        # In this order, a revision that is applied meanwhile is seen in one place or the other.
        waiting = parse_events(_waiting_layout_events(connection, head), head.decimals, settings.limits)
        if faults := _foresee(connection, head, events, waiting).faults(events):
            raise InvalidEvent(faults)


def _foresee(connection: Connection, head: Head, events: list[Event], waiting: Iterable[Event] = ()) -> Foresight:
    edges = _named(connection, EDGES, head, {event.edge_id for event in events if event.edge_id})
    nodes = _named(connection, NODES, head, {event.node_id for event in events if event.node_id})
    return Foresight(edges, nodes, waiting)


def _named(connection: Connection, kind: Kind[Part], head: Head, ids: set[str]) -> dict[str, Part]:
    if ids and head.revision == UNSOLVED and (packed := uploads.load(connection, kind, head.id)):
        return uploads.by_id(kind, packed, ids)
    return parts.by_id(connection, kind, head.id, ids)


def _waiting_layout_events(connection: Connection, head: Head) -> list[object]:
    c = tables.jobs.c
    mentions_layout = type_coerce(c.request, Text).regexp_match("|".join(sorted(LAYOUT_TYPES)))
    query = select(c.request).where(c.network_id == head.id, c.revision > head.revision, c.finished_at.is_(None))
    requests = connection.scalars(query.where(mentions_layout))
    return [event for request in requests for event in request if event["type"] in LAYOUT_TYPES]
