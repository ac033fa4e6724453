"""Judging events on arrival, by the library's own rules, from the stored parts that they name.

Only what is sure to fail is refused. What a waiting revision will really add or remove is not known yet, so events on
such parts are let through, and the worker has the last word.
"""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, Text, select, type_coerce

from flowmend_service.store import parts, tables, uploads
from flowmend_service.store.fetched_parts import FetchedParts
from flowmend_service.store.networks import Head
from flowmend_service.store.rows import EDGES
from flowmend_service.store.tables import UNSOLVED
from massbalance.model import valves
from massbalance.model.checks import MAX_FAULTS
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.draft import Base, Draft, Key
from massbalance.model.errors import InvalidEvent
from massbalance.model.event_types import EVENT_TYPES, Event
from massbalance.model.events import parse_events, refusals
from massbalance.model.kinds import Rules
from massbalance.model.limits import Limits
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, PART_TYPES, VALVE, Header, Node
from massbalance.model.spellings import other_spellings
from massbalance.model.working_copy import WorkingCopy

_PART_CALLED = {part.name: part for part in PART_TYPES}
_LAYOUT_TYPES = [name for name, type in EVENT_TYPES.items() if type.changes_layout]


def check_events(connection: Connection, head: Head, request: Sequence[object], limits: Limits) -> None:
    """Raises InvalidEvent."""
    rules = Rules(head.decimals, limits)
    events = parse_events(request, rules)
    if not any(refusals(events, Draft(_base(connection, head, events), limits))):
        return
    # In this order, a revision that is applied meanwhile is seen in one place or the other.
    if (requested := _waiting_layout_events(connection, head)) is None:
        return
    waiting = parse_events(requested, Rules(head.decimals, limits.for_accepted_input()))
    doubts, draft = _Doubts(waiting, events), Draft(_base(connection, head, events), limits)
    faults = [fault for event, fault in refusals(events, draft) if not doubts.cover(event)]
    if faults:
        raise InvalidEvent(faults[:MAX_FAULTS])


def check_valves(connection: Connection, head: Head, listed: valves.Listed, limits: Limits) -> None:
    """Judge those that name their edge and their node, unless the layout may change first. Raises InvalidNetwork."""
    if head.revision == UNSOLVED or _waiting_layout_events(connection, head) != []:
        return
    named = [(values, at) for values, at in listed if "edge" in values and "node" in values]
    ids = {spelling for values, _ in named for spelling in (values["edge"], *other_spellings(values["edge"]))}
    edges = parts.by_id(connection, EDGES, head.id, ids).values()
    ends = dict.fromkeys(end for edge in edges for end in (edge.tail, edge.head))
    network, diagnostics = Network.from_records(Header(), map(Node, ends), edges), Diagnostics()
    valves.placed(named, network.nodes, network.edges, diagnostics, limits.max_id_length)
    diagnostics.raise_faults()


def _base(connection: Connection, head: Head, events: Sequence[Event]) -> Base:
    upload = uploads.load(connection, head.id, Header(decimals=head.decimals)) if head.revision == UNSOLVED else None
    if upload is not None:
        return WorkingCopy(upload, {})
    return FetchedParts(connection, head.id, {key for event in events for key in _spellings_in(event)})


class _Doubts:
    """The parts that may or may not be there when a request's turn comes, or may have another role then."""

    def __init__(self, waiting: Sequence[Event], own: Sequence[Event]) -> None:
        self._parts = {key for event in waiting for key in _named_by(event)}
        unnamed = (event.values for event in (*waiting, *own) if event.part is EDGE and event.id is None)
        self._stems = {f"{values['tail']}-{values['head']}" for values in unnamed}
        self._may_have_gone = {
            dependant
            for event in (*waiting, *own)
            if event.type.cascades
            for dependant in PART_TYPES[PART_TYPES.index(event.part) + 1 :]
        }

    def cover(self, event: Event) -> bool:
        """Whether the event's fault may be none. If so, what the event would have brought is in doubt too."""
        named = _spellings_in(event)
        is_in_doubt = (
            not named.isdisjoint(self._parts)
            or any(part is EDGE and self._stems & {id, id.rpartition("#")[0]} for part, id in named)
            or (event.type.adds and event.part in self._may_have_gone)
        )
        if is_in_doubt:
            self._parts |= named
        return is_in_doubt


def _named_by(event: Event) -> Iterator[Key]:
    if event.id is not None:
        yield event.part, event.id
    elif event.part is VALVE:
        yield VALVE, valves.made_id(event.values["edge"], event.values["node"])
    for field in event.part.references if event.type.adds else ():
        yield _PART_CALLED[str(field.kind.refers_to)], event.values[field.name]


def _spellings_in(event: Event) -> set[Key]:
    return {(part, spelling) for part, id in _named_by(event) for spelling in (id, *other_spellings(id))}


def _waiting_layout_events(connection: Connection, head: Head) -> list[object] | None:
    """None if an undoing or a replacement waits, which may change anything."""
    c = tables.jobs.c
    mentions_layout = type_coerce(c.request, Text).regexp_match("|".join(_LAYOUT_TYPES))
    query = select(c.request).where(c.network_id == head.id, c.revision > head.revision, c.finished_at.is_(None))
    requests = connection.scalars(query.where(mentions_layout | c.undoes.is_not(None) | c.replaces.is_not(None))).all()
    if None in requests:
        return None
    return [event for request in requests for event in request if event["type"] in _LAYOUT_TYPES]
