"""Judging events on arrival, by the library's own rules, from the stored parts that they name.

Only what is sure to fail is refused. What a waiting revision will really add or remove is not known yet, so events on
such parts are let through, and the worker has the last word.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Text, select, type_coerce

from flowmend_service.store import parts, tables, uploads
from flowmend_service.store.networks import Head
from flowmend_service.store.rows import STORED
from flowmend_service.store.tables import UNSOLVED
from massbalance.model.checks import MAX_FAULTS
from massbalance.model.draft import Base, Draft, Key
from massbalance.model.errors import InvalidEvent
from massbalance.model.event_types import EVENT_TYPES, Event
from massbalance.model.events import parse_events, refusals
from massbalance.model.kinds import Rules
from massbalance.model.limits import Limits
from massbalance.model.parts import EDGE, NODE, Header, PartType
from massbalance.model.working_copy import WorkingCopy

_LAYOUT_TYPES = [name for name, type in EVENT_TYPES.items() if type.changes_layout]


def check_events(connection: Connection, head: Head, request: Sequence[object], limits: Limits) -> None:
    """Raises InvalidEvent."""
    rules = Rules(head.decimals, limits)
    events = parse_events(request, rules)
    if not any(refusals(events, Draft(_base(connection, head, events), limits))):
        return
    # In this order, a revision that is applied meanwhile is seen in one place or the other.
    doubts = _Doubts(
        parse_events(_waiting_layout_events(connection, head), Rules(head.decimals, limits.for_accepted_input())),
        events,
    )
    faults = [
        fault
        for event, fault in refusals(events, Draft(_base(connection, head, events), limits))
        if not doubts.cover(event)
    ]
    if faults:
        raise InvalidEvent(faults[:MAX_FAULTS])


class _NamedParts:
    """A draft's base that knows only the parts that some events name."""

    def __init__(self, connection: Connection, head: Head, events: Sequence[Event]) -> None:
        self._records: dict[Key, Any] = {}
        for part, stored in STORED.items():
            ids = {event.id for event in events if event.part is part and event.id is not None}
            self._records |= {
                (part, id): record for id, record in parts.by_id(connection, stored, head.id, ids).items()
            }

    def has(self, part: PartType[Any], id: str) -> bool:
        return (part, id) in self._records

    def value(self, part: PartType[Any], id: str, name: str) -> Any:
        return getattr(self._records[part, id], name)

    def first_free_number(self, stem: str) -> int:
        return 1


def _base(connection: Connection, head: Head, events: Sequence[Event]) -> Base:
    upload = uploads.load(connection, head.id, Header(decimals=head.decimals)) if head.revision == UNSOLVED else None
    return _NamedParts(connection, head, events) if upload is None else WorkingCopy(upload, {})


class _Doubts:
    """The parts that may or may not be there when a request's turn comes."""

    def __init__(self, waiting: Sequence[Event], own: Sequence[Event]) -> None:
        self._parts = {key for event in waiting for key in _named_by(event)}
        unnamed = (event.values for event in (*waiting, *own) if event.part is EDGE and event.id is None)
        self._stems = {f"{values['tail']}-{values['head']}" for values in unnamed}

    def cover(self, event: Event) -> bool:
        """Whether the event's fault may be none. If so, what the event would have brought is in doubt too."""
        has_made_id = event.part is EDGE and event.id and self._stems & {event.id, event.id.rpartition("#")[0]}
        if not has_made_id and (event.part, event.id) not in self._parts:
            return False
        self._parts.update(_named_by(event))
        return True


def _named_by(event: Event) -> Iterator[Key]:
    if event.id is not None:
        yield event.part, event.id
    yield from ((NODE, event.values[end]) for end in ("tail", "head") if end in event.values)


def _waiting_layout_events(connection: Connection, head: Head) -> Iterable[object]:
    c = tables.jobs.c
    mentions_layout = type_coerce(c.request, Text).regexp_match("|".join(_LAYOUT_TYPES))
    query = select(c.request).where(c.network_id == head.id, c.revision > head.revision, c.finished_at.is_(None))
    requests = connection.scalars(query.where(mentions_layout))
    return [event for request in requests for event in request if event["type"] in _LAYOUT_TYPES]
